"""The names of a table's targets, and of its places where they are headings."""

import re
from functools import partial

import numpy as np

from recal import sql
from recal.hubs.files import base_name
from recal.reading import memory
from recal.reading.contents import words
from recal.reading.contents.labels import AGES, LOCATION, TARGET
from recal.reading.contents.profile import LABEL
from recal.reading.contents.roles import CASES, SERIES, Roles
from recal.reading.contents.told import Told
from recal.reading.files.sheets import Column, is_blank, joined
from recal.reading.shared import Reading
from recal.settings import Settings
from recal.situation.subjects import names_a_subject, with_ages

UNNAMED, WHOLE_AREA = "incidence", "all"  # the target and the place of a file that names none
UNKNOWN, UNKNOWN_AGES = "Unknown", "unknown"
_FEWEST_PLACES = 3  # among the headings that begin alike
_NOT_OF_A_WEEK = re.compile(
    r"(?i)\b((over |in |of )?(the )?(last |past )?(7|seven)[ -]?(d|days?|tages?)|rolling|moving|smoothed|avg|mean"
    r"|average|cum|cumul\w*|kumul\w*|acumul\w*|ytd|to date|running|total|sum|current week)\b"
    r"|\b(total|cum)(?=cases|deaths)"
)


def implied(reading: Reading, told: Told, roles: Roles, settings: Settings) -> str:
    """Return the target of rows that name none. Not the file's name, which may change from week to week."""
    for names in (settings.targets, reading.memory.recall(memory.OBSERVATIONS, "target")):
        if len(names) == 1:
            return names[0]
    if stated := settings.columns.get("observation"):
        return stated
    topic = lone_topic(told, roles)
    if len(roles.values) != 1:
        return topic.cells[0] if topic else "cases" if roles.rows == CASES else UNNAMED
    # Programs know the series of a table of the usual columns by these names. Its disease is only its title.
    [value] = roles.values
    is_usual = value in told.usual("observation") or len(_spare(told, roles)) == 1
    if topic and not is_usual:
        return topic.cells[0]
    return value.name if names_a_subject(value.name) else UNNAMED if is_usual else value.heading


def _spare(told: Told, roles: Roles) -> list[Column]:
    ignored = ("", *told.description.task_ids, *told.description.where)
    usual = [roles.date, *told.usual(LOCATION)[:1], *told.usual(TARGET), *told.usual("as_of")[:1]]
    return [column for column in told.profile.columns if column not in usual and column.name not in ignored]


def lone_topic(told: Told, roles: Roles) -> Column | None:
    """Return a column that gives one disease for every row."""
    if roles.is_private or told.stated(TARGET) == []:
        return None
    if any(column.heading in words.DISEASE for column in roles.values):
        return None
    for column in (column for column in told.profile.of_kind(LABEL) if len(column) == 1):
        [cell], heading = column.cells, column.heading
        is_named = words.ILLNESS.are_all_of(heading) or column.name == "label"
        if is_named or words.DISEASE.are_all_of(cell) or (cell in words.DISEASE and heading in words.TOPIC):
            return column
    return None


def title(told: Told, roles: Roles, target: str) -> str | None:
    """Return a better title for an implied target, which may be a mere heading."""
    heading = roles.values[0].heading if len(roles.values) == 1 else ""
    if target not in (UNNAMED, "cases", heading, *(column.name for column in roles.values)):
        return None
    is_generic = heading.lower() in ("", "value", "observation", "observed", "count", "total", "y")
    measure = ("cases" if roles.rows == CASES else "") if is_generic else heading.replace("_", " ")
    measure = re.sub(r"(?i),? ?current week", "", measure)
    if measure in words.DISEASE:
        return measure
    topic = lone_topic(told, roles)
    disease = topic.cells[0] if topic else words.DISEASE.only_one_in(base_name(told.profile.sheet.file.name))
    if disease and words.COUNT.are_all_of(measure) and not names_a_subject(measure):
        return disease
    return " ".join(filter(None, [disease, re.sub(r"(?i)^disease ", "", measure) if disease else measure])) or None


def as_weekly(title: str) -> str:
    """Drop the words that are no longer true of a running or rolling figure, once it is a week's."""
    name, *ages = title.split(with_ages("", ""))
    plain = " ".join(_NOT_OF_A_WEEK.sub("", name.replace("_", " ")).split()).strip(" ,-()") or "cases"
    return with_ages(plain, *ages) if ages else plain


def of_rows(roles: Roles) -> dict[str, Column]:
    """Return the location, target and age_group that the labels give.

    A case is of "Unknown" if it has none, or if an address was typed in its place.
    """

    def name(between: str, *cells: str) -> str:
        text = " ".join(between.join(filter(None, cells)).split())
        return UNKNOWN if roles.rows != SERIES and (not text or (roles.is_private and words.is_address(text))) else text

    def one(columns: list[Column], between: str) -> Column:
        return joined("", columns, partial(name, between))

    location, target, ages = roles.labels
    found = {LOCATION: (location, ", "), TARGET: (target, " "), AGES: (ages, " ")}
    return {ours: one(columns, between) for ours, (columns, between) in found.items() if columns}


def of_headings(reading: Reading, roles: Roles) -> list[dict[str, str]]:
    """Return what the heading of each column of values says: its place, its target or its ages."""
    headings = [column.heading for column in roles.values]
    if not roles.spread_over:
        return [{}]
    if roles.spread_over == TARGET:
        parted = {} if roles.labels.location or "observation" in reading.description.columns else _parted(headings)
        if not parted or _is_stored(reading, list(parted)):
            return [{TARGET: heading} for heading in headings]
        return [parted.get(heading, {TARGET: heading, LOCATION: WHOLE_AREA}) for heading in headings]
    ages = list(filter(words.is_ages, headings))
    are_ages = reading.is_counts and not roles.labels.ages and 2 * len(ages) > len(headings)
    return [{AGES if are_ages and not _is_stored(reading, ages) else LOCATION: heading} for heading in headings]


def _is_stored(reading: Reading, headings: list[str]) -> bool:
    """Tell whether headings were stored as they stand, as places or targets. They then go on so."""
    query = """select 1 from recal_store.observations
        where hub = $1 and (list_contains($2, target) or list_contains($2, location)) limit 1"""
    return bool(sql.column(reading.connection, query, reading.hub, headings))


def _parted(headings: list[str]) -> dict[str, dict[str, str]]:
    """Take apart headings such as "Flu visits overall", "Flu visits 0-4" and "Flu visits Bronx"."""
    parted: dict[str, dict[str, str]] = {}
    for topic, _, last in (heading.rpartition(" ") for heading in headings):
        if not (words.is_whole(last) and words.is_subject(topic)):
            continue
        ends = [heading.removeprefix(f"{topic} ") for heading in headings if heading.startswith(f"{topic} ")]
        ages = [end for end in ends if words.is_all_ages(end) or words.is_ages(end)]
        places = [end for end in ends if not (end in ages or words.is_sex(end) or words.is_subject(end))]
        parted |= {f"{topic} {end}": {TARGET: _of_ages(topic, end), LOCATION: WHOLE_AREA} for end in ages}
        if len(places) >= _FEWEST_PLACES:
            parted |= {f"{topic} {end}": {TARGET: topic, LOCATION: end} for end in places}
    return parted if len(parted) > 2 else {}


def completed(labels: dict[str, Column], of_heading: dict[str, str], implied: str, rows: int) -> dict[str, Column]:
    """Add what a heading says to the ``labels``, and make each age group a target."""

    def constant(text: str) -> Column:
        return Column.of("", [text], np.zeros(rows, dtype=int))

    found = labels | {ours: constant(text) for ours, text in of_heading.items()}
    if TARGET in of_heading and len(labels.get(TARGET, ())) > 1:
        found[TARGET] = labels[TARGET].mapped(lambda disease: f"{disease} {of_heading[TARGET]}")
    if AGES in found:
        found[TARGET] = joined("", [found.get(TARGET, constant(implied)), found.pop(AGES)], _of_ages)
    return found


def _of_ages(target: str, ages: str) -> str:
    if words.is_all_ages(ages):
        return target
    if is_blank(ages) or words.UNKNOWN.are_all_of(ages):
        return with_ages(target, UNKNOWN_AGES)
    bare = re.sub(r"(?i)^ages?[ _]?|\ba(?=\d)| ?(years?( old)?|yrs?|jahre|a[nñ]os|ans|anni|jaar)\b", "", ages)
    dashed = re.sub(r"(?<=\d) ?(to|_|\u2013|-) ?(?=\d)", "-", bare)
    return with_ages(target, re.sub(r"(?<!\d)0+(?=\d)", "", dashed))
