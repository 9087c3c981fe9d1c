"""Numbered weeks, such as 202449 and 2024-W49. MMWR weeks end on Saturday, and ISO weeks on Sunday.

The two calendars give their 53rd week to different years, and from then on their numbers are a week apart.
"""

import re
from collections.abc import Collection, Mapping
from datetime import date, timedelta

from epiweeks import Week, Year

from recal.errors import shown
from recal.remedies import Setting

NAMES = {"mmwr": "MMWR weeks", "iso": "ISO weeks"}
Labels = Mapping[str, tuple[int, int]]  # each cell's year and week
YEAR_NAMES = ("year", "mmwr_year", "epi_year", "epiyear", "iso_year")  # of the column that a week's number needs
_YEAR, _NUMBER = r"(?P<year>(?:19|20)\d\d)", r"(?P<week>\d\d?)"
_WORD = (  # that comes before a week's number, or its initial
    r"(?:[suvw]|ew|kw|se|wk|(?:epi|iso|mmwr)?[ _]?week|sem(?:ana|aine)?|sett(?:imana)?|woche|uge|uke|vecka|viikko|vko"
    r"|tydzie[nń]|t[yý]den|hafta|minggu|неделя)\.?[-_ ]?"
)
_SIGN = r" ?[週周주]"  # that comes after it
_FORMS = tuple(
    re.compile(form, re.IGNORECASE)
    for form in (
        rf"(?:ew|mmwr|year|vuosi)?\s*{_YEAR}(?:,? ?[-_/]? ?{_WORD}|[-_/ ]?(?=\d\d)){_NUMBER}(?:\.0)?",
        rf"{_YEAR}[-_/ ](?P<week>\d)",
        rf"(?:{_WORD})?{_NUMBER}(?:,?[-_/ ]| of | de ){_YEAR}",
        rf"{_YEAR}[年년]? ?第?{_NUMBER}{_SIGN}",
    )
)
_PART = re.compile(rf"(?:{_WORD}|第)?(\d+)(?:\.0|{_SIGN}|[年년])?", re.IGNORECASE)
_SPELT_AS_ISO = r"\d-?W\d|^W\d|KW|(?i:(?<![a-z])[uv]|woche|semaine|sett|t[yý]d|hafta|неделя)"  # or by Europeans
_SYSTEMS = {"mmwr": "cdc", "iso": "iso"}  # as epiweeks names them
_BY_LAST_DAY = {6: "mmwr", 7: "iso"}


def _label(cell: str) -> tuple[int, int] | None:
    match = next(filter(None, (form.fullmatch(cell) for form in _FORMS)), None)
    return (int(match["year"]), int(match["week"])) if match else None


def bare_number(cell: str) -> str:
    """Return the digits of a year or a week that has a column of its own: 48 for "Week 48". Other cells stay."""
    return match[1] if (match := _PART.fullmatch(cell)) else cell


def number_in(cell: str) -> int:
    """Return the week's number that a cell gives, with its year or without; 0 if it gives none."""
    label, bare = _label(cell), bare_number(cell)
    return label[1] if label else int(bare) if bare.isdecimal() and len(bare) <= 2 else 0


def is_week(cell: str) -> bool:
    return (label := _label(cell)) is not None and 1 <= label[1] <= 53


def are_months(cells: Collection[str], said_to_be_weeks: bool) -> bool:
    """Months look just like numbered weeks, but stop at 12 and start again."""
    labels = [label for cell in cells if not re.search(r"[^\W\d]", cell) and (label := _label(cell))]
    if said_to_be_weeks or 2 * len(labels) <= len(cells):
        return False
    years, numbers = zip(*labels, strict=True)
    return len(set(years)) > 1 and max(numbers) == 12


def labels_in(cells: Collection[str], heading: str) -> Labels:
    """Return the cells that are numbered weeks; none unless most are."""
    filled = list(filter(None, cells))
    labels = {cell: label for cell in filled if (label := _label(cell))}
    return {} if 2 * len(labels) <= len(filled) or are_months(filled, "week" in heading) else labels


def named_in(heading: str) -> str | None:
    return "iso" if "iso" in heading else "mmwr" if "mmwr" in heading or "epi" in heading else None


def other_than(calendar: str) -> str:
    return "iso" if calendar == "mmwr" else "mmwr"


def likeliest(labels: Labels, last_day: int | None, newest: date | None) -> str:
    """Go by the day that weeks end on, or else by their spelling. Take the other calendar if that closes a hole."""
    spelt = "iso" if any(re.search(_SPELT_AS_ISO, cell) for cell in labels) else "mmwr"
    calendar = _BY_LAST_DAY.get(last_day or 0, spelt)
    if any(week == 53 for _, week in labels.values()):
        return (
            calendar
            if last_day
            else min(NAMES, key=lambda each: (fault_in(labels, each, None) is not None, each != spelt))
        )
    return (
        other_than(calendar)
        if _hole(labels, calendar, newest) and not _hole(labels, other_than(calendar), newest)
        else calendar
    )


def _weeks_in(year: int, calendar: str) -> int:
    return int(Year(year, _SYSTEMS[calendar]).totalweeks())


def _hole(labels: Labels, calendar: str, newest: date | None) -> str | None:
    """Return the cell of a week 1 that comes straight after week 52, in a year to which the calendar gives 53."""
    numbers = set(labels.values())
    if newest:
        stored = Week.fromdate(newest - timedelta(days=3), _SYSTEMS[calendar])
        numbers.add((stored.year, stored.week))
    for cell, (year, week) in labels.items():
        if (
            week == 1
            and (year - 1, 52) in numbers
            and (year - 1, 53) not in numbers
            and _weeks_in(year - 1, calendar) == 53
        ):
            return cell
    return None


def is_in_no_calendar(cell: str) -> bool:
    label = _label(cell)
    return label is not None and label[1] == 53 and all(_weeks_in(label[0], each) == 52 for each in NAMES)


def fault_in(labels: Labels, calendar: str, newest: date | None) -> tuple[str, str, str] | None:
    """Return a cell that does not fit the calendar, the cause and a remedy."""
    name, other = NAMES[calendar].removesuffix("s"), Setting("layout", "calendar", other_than(calendar))
    for cell, (year, week) in labels.items():
        if week == 53 and _weeks_in(year, calendar) == 52:
            cause = f"the week is {shown(cell)}, and {year} has no {name} 53"
            if _weeks_in(year - 1, calendar) == 53:
                end = Week(year - 1, 53, _SYSTEMS[calendar]).enddate()
                return cell, f"{cause}. The week ending {end} is {year - 1}'s", f"Give those rows the year {year - 1}"
            if _weeks_in(year, other_than(calendar)) == 52:
                return cell, cause, "Add its figure to that of week 52 or week 1"
            return cell, cause, f"Correct it, or if these are {NAMES[other_than(calendar)]}, say so with {other}"
    if newest and (hole := _hole(labels, calendar, newest)):
        cause = f"{shown(hole)} follows week 52, but that year has an {name} 53"
        return (
            hole,
            cause,
            f"Add that week, blank if need be; or if these are {NAMES[other_than(calendar)]}, say so with {other}",
        )
    return None


def last_days(labels: Labels, calendar: str, last_day: int | None) -> dict[str, str]:
    """Date each week by its end; or, if other weeks end on the other calendar's day, by the nearest such."""
    days = {}
    for cell, (year, week) in labels.items():
        if 1 <= week <= _weeks_in(year, calendar):
            end = Week(year, week, _SYSTEMS[calendar]).enddate()
            days[cell] = (end + timedelta(days=last_day - end.isoweekday() if last_day in (6, 7) else 0)).isoformat()
    return days
