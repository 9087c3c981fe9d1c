"""A place's situation in a few words: how bad it is, where it is heading, and whether it has peaked."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import Any

import pandas as pd

from recal import sql
from recal.hubs.us_states import is_total
from recal.report.edition import Edition
from recal.report.numbers import Units, chance, day, short_day
from recal.situation.trends import CLASSES
from recal.situation.waves import SECOND_WAVE_WITHIN
from recal.text import listed

Row = dict[str, Any]  # of sql/report/situations.sql, with `shown_trend` and `is_part`
TOO_SMALL, NO_TREND, INTERRUPTED = "too few to tell", "no recent report", "reporting interrupted"
INCOMPLETE = "newest weeks incomplete"
_LIKELY = 0.75
_WORTH_A_WORD = 0.2  # the chance of a second wave


def situations(connection: sql.Connection, edition: Edition) -> dict[str, Row]:
    """Return each location's row, by code."""
    rows = sql.run(connection, "report/situations", **edition._asdict()).df()
    rows["is_part"] = ~rows["location"].map(is_total).astype(bool)
    rows["shown_trend"] = shown_trends(rows)
    rows["activity"] = rows["activity"].astype(object).where(rows["activity"].notna() & ~rows["interrupted"], None)
    return {row["location"]: row for row in rows.to_dict("records")}


def shown_trends(rows: pd.DataFrame) -> pd.Series:
    shown = rows["trend"].astype(object).mask(rows["too_small"].fillna(False).astype(bool), TOO_SMALL)
    shown = shown.where(rows["trend"].notna(), NO_TREND)
    return shown.mask(rows["trend"].isna() & rows["guessed_from"].notna(), INCOMPLETE).mask(
        rows["interrupted"], INTERRUPTED
    )


def leading(rows: Iterable[Row]) -> Row:
    """Return the place that leads a page: the total, or else the most populous, or the largest."""

    def rank(row: Row) -> tuple[bool, float, float]:
        population, latest = (0 if math.isnan(row[name]) else row[name] for name in ("population", "latest"))
        return not row["is_part"], population, 0 if row["interrupted"] else latest  # a backlog makes no place large

    return max(rows, key=rank)


def trend_counts(rows: Iterable[Row]) -> Counter[str]:
    return Counter(row["shown_trend"] for row in rows if row["is_part"])


def can_tell_peak(row: Row) -> bool:
    """A wave cannot be said to have turned at weeks that are incomplete by nobody knows how much, or just before."""
    is_near = pd.notna(row["guessed_from"]) and row["highest_week"] >= row["guessed_from"] - pd.Timedelta(weeks=2)
    may_have_just_turned = is_near and row["chance_peaked"] > 1 - _LIKELY
    return row["has_paths"] and not row["interrupted"] and not may_have_just_turned


def peak_in_brief(row: Row) -> tuple[str, str]:
    """Return a verdict, and a few words to go beneath it."""
    if not can_tell_peak(row):
        return "Cannot tell", ""
    if pd.isna(row["wave_start"]):
        return "No wave under way", ""
    passed, highest = row["chance_peaked"], short_day(row["highest_week"])
    if passed >= _LIKELY:
        return "Passed" if passed > 0.95 else "Probably passed", f"{highest}; chance {chance(passed)}"
    if passed >= 0.5:
        return "May have passed", f"{highest}; chance {chance(passed)}"
    return "May be to come" if passed > 1 - _LIKELY else "Still to come", _peak_weeks(row)


def peak(row: Row, units: Units) -> str:
    """Say the rest of what is known of the peak, after the verdict."""
    if not can_tell_peak(row) or pd.isna(row["wave_start"]):
        return ""
    so_far = f"about {units.show(row['highest'])}, in the week ending {day(row['highest_week'])}"
    if row["chance_peaked"] >= _LIKELY:
        said = f"The highest so far was {so_far}. The chance that it stays so is {chance(row['chance_peaked'])}."
    else:
        height = units.between(row["peak_height_lower_80"], row["peak_height_upper_80"])
        passed = chance(row["chance_peaked"])
        said = f"Its week is {_peak_weeks(row)}, and its height {height}. The chance that it has passed is {passed}."
    if row["chance_of_second_wave"] >= _WORTH_A_WORD:
        odds = chance(row["chance_of_second_wave"])
        said += f" A second rise within {SECOND_WAVE_WITHIN} weeks has a chance of {odds}."
    return said


def _peak_weeks(row: Row) -> str:
    first, last = (short_day(row[f"peak_week_{side}"]) for side in ("lower", "upper"))
    at_the_end = (row["peak_week_upper"] - row["latest_week"]).days >= 7 * 19  # of the weeks that paths cover
    return f"likely {first if first == last else f'{first} to {last}'}{' or later' * at_the_end}"


def next_weeks(row: Row, units: Units) -> tuple[str, str]:
    """Return the likely range of the next four weeks, and what it is a range of. Shares are averaged, not added."""
    if not row["has_paths"] or row["interrupted"]:
        return "Cannot tell", ""
    weeks, what = (1, "in all") if units.unit == "count" else (4, "on average")
    last = short_day(row["first_week"] + pd.Timedelta(weeks=3))
    return units.between(row["total_lower_80"] / weeks, row["total_upper_80"] / weeks), f"{what}, to {last}"


def size_of_change(row: Row) -> str:
    if pd.isna(row["change"]) or row["interrupted"] or row["too_small"] or pd.notna(row["guessed_from"]):
        return ""
    size = "little change" if row["change"] == "stable" else row["change"].replace("_", " ")
    article = "" if row["change"] == "stable" else "an " if size[0] == "i" else "a "
    return f"Likeliest size of change: {article}{size} ({chance(row['change_chance'])})."


def disagreement(named: list[tuple[str, Row]]) -> str | None:
    """Say so if a disease's targets, each with its name, point different ways."""
    said = []
    trends = {name: row["shown_trend"] for name, row in named if row["shown_trend"] in CLASSES}
    if len({trend.removeprefix("likely ") for trend in trends.values()}) > 1:
        said.append(f"on direction: {listed([f'“{trend}” by {name}' for name, trend in trends.items()])}")
    classes = {name: row["activity"] for name, row in named if row["activity"]}
    if len(set(classes.values())) > 1:
        said.append(f"on activity: {listed([f'{activity} by {name}' for name, activity in classes.items()])}")
    return f"The measures disagree {'; and '.join(said)}." if said else None


def one_line(rows: dict[str, Row], units: Units) -> str:
    """Say what is happening, for a run's summary."""
    first, counts = leading(rows.values()), trend_counts(rows.values())
    verdict, detail = peak_in_brief(first)
    parts = [f"activity {first['activity']}" if first["activity"] else "", first["shown_trend"]]
    if verdict != "Cannot tell":
        parts.append(verdict.lower() if verdict.startswith("No") else f"peak {verdict.lower()} ({detail})")
    line = f"{units.subject}, {first['location_name']}: {', '.join(filter(None, parts))}."
    if counts.total() > 1:
        up, down = (sum(counts[trend] for trend in pair) for pair in (CLASSES[3:], CLASSES[:2]))
        line += f" Of {counts.total()} places, {up} rising and {down} falling."
    return line
