"""The names of a table's places and targets: from its labels, its headings, or the file's own name."""

import re
from typing import NamedTuple

import numpy as np

from recal import sql
from recal.hubs.files import base_name
from recal.reading import memory
from recal.reading.contents import labels, values, words
from recal.reading.contents.profile import LABEL, NUMBER, Profile
from recal.reading.contents.roles import CASES, SERIES, Roles
from recal.reading.contents.told import Told
from recal.reading.files.sheets import Column, is_blank, joined
from recal.reading.shared import Reading
from recal.settings import Settings
from recal.situation.subjects import names_a_subject, with_ages

UNNAMED, WHOLE_AREA = "incidence", "all"  # the target and the place of a file that names none
_UNKNOWN = "Unknown"
_FEWEST_PLACES = 3  # among the headings that begin alike


class PlaceNames(NamedTuple):
    """What a table's other columns say of its places, by their spelling."""

    names: dict[str, str]
    figures_of: dict[str, str]  # the larger area whose figure each shows
    total: str | None


def implied_target(reading: Reading, told: Told, roles: Roles, settings: Settings) -> str:
    """Return the target of rows that name none. Not the file's name, which may change from week to week."""
    earlier = reading.memory.recall(memory.OBSERVATIONS, "target")
    if len(settings.targets) == 1 or len(earlier) == 1:
        return (settings.targets if len(settings.targets) == 1 else earlier)[0]
    if stated := settings.columns.get("observation"):
        return stated
    value = roles.values[0] if len(roles.values) == 1 else None
    topic = _lone_topic(told, roles)
    # A file of the usual columns keeps the name that programs know it by, and its disease becomes its title.
    is_usual = value is not None and (value in told.usual("observation") or len(_spare(told, roles)) == 1)
    if topic and not is_usual:
        return topic
    if value is not None and names_a_subject(value.name):
        return value.name
    return "cases" if roles.rows == CASES else UNNAMED


def _spare(told: Told, roles: Roles) -> list[Column]:
    ignored = (*told.description.task_ids, *told.description.where)
    usual = [roles.date, *told.usual("location")[:1], *told.usual("as_of")[:1]]
    return [column for column in told.profile.columns if column not in usual and column.name not in ("", *ignored)]


def _lone_topic(told: Told, roles: Roles) -> str | None:
    """Return the disease that a column gives for every row."""
    for column in () if roles.is_private or told.stated("target") == [] else told.profile.of_kind(LABEL):
        if len(column) == 1 and (
            words.ILLNESS.are_all_of(column.heading) or column.name == "label" or column.cells[0] in words.DISEASE
        ):
            return column.cells[0]
    return None


def title(told: Told, roles: Roles, target: str) -> str | None:
    """Return a better title for an implied target that does not say what it is of."""
    heading = roles.values[0].heading if len(roles.values) == 1 else ""
    if target not in (UNNAMED, "cases", heading, *(column.name for column in roles.values)) or target in words.DISEASE:
        return None
    disease = _lone_topic(told, roles) or words.DISEASE.only_one_in(base_name(told.profile.sheet.file.name))
    measure = "" if heading.lower() in ("value", "observation", "observed", "count", "y") else heading.replace("_", " ")
    if disease is None:
        return measure or None
    return f"{disease} {measure}" if names_a_subject(measure) or measure in words.SIGNAL else disease


def of_rows(told: Told, roles: Roles) -> dict[str, Column]:
    """Return the location, target and age_group that the labels give."""

    def one(columns: list[Column], between: str) -> Column:
        column = joined(columns[0].heading, columns, lambda *cells: between.join(filter(None, cells)))
        column = column.mapped(lambda cell: " ".join(cell.split()))
        return column if roles.rows == SERIES else column.mapped(lambda cell: _UNKNOWN if not cell else cell)

    location, target, ages = roles.labels
    found = {"location": (location, ", "), "target": (target, " "), labels.AGES: (ages, " ")}
    return {ours: one(*each) for ours, each in found.items() if each[0]}


def of_value(
    reading: Reading, roles: Roles, given: dict[str, Column], value: Column | None, implied: str, rows: int
) -> dict[str, Column]:
    """Complete the ``given`` labels with what the heading of a column of values says."""

    def constant(text: str) -> Column:
        return Column.of("", [text], np.zeros(rows, dtype=int))

    found = dict(given)
    if value is not None and roles.spread_over == values.LOCATION:
        is_of_ages = not roles.labels.ages and _are_ages(reading, roles)
        found[labels.AGES if is_of_ages else "location"] = constant(value.heading)
    elif value is not None and roles.spread_over:
        topic, place = _parted(reading, roles).get(value, (value.heading, WHOLE_AREA))
        is_varied = "target" in found and len(found["target"]) > 1
        found["target"] = found["target"].mapped(lambda cell: f"{cell} {topic}") if is_varied else constant(topic)
        found |= {"location": constant(place)} if _parted(reading, roles) else {}
    if roles.labels.ages or (labels.AGES in found and labels.AGES not in given):
        found["target"] = joined("", [found.get("target", constant(implied)), found.pop(labels.AGES)], _of_ages)
    return found


def _of_ages(target: str, ages: str) -> str:
    if words.is_all_ages(ages) or is_blank(ages):
        return target
    plain = re.sub(r"(?i)^ages? ?|\ba(?=\d)| ?(years?( old)?|yrs?|jahre|a[nñ]os|ans|anni|jaar)\b", "", ages)
    return with_ages(target, re.sub(r"(?<!\d)0+(?=\d)", "", re.sub(r"(?<=\d) ?(to|_|\u2013|-) ?(?=\d)", "-", plain)))


def _is_stored(reading: Reading, names: list[str]) -> bool:
    """Tell whether headings were stored as they stand, as places or targets. They then go on so."""
    query = """select 1 from recal_store.observations
        where hub = $1 and (list_contains($2, target) or list_contains($2, location)) limit 1"""
    return bool(sql.column(reading.connection, query, reading.hub, names))


def _are_ages(reading: Reading, roles: Roles) -> bool:
    ages = [
        column.heading
        for column in roles.values
        if words.is_ages(column.heading.replace("_", " ", 1) if column.name.startswith("age") else column.heading)
    ]
    return reading.is_counts and 2 * len(ages) > len(roles.values) and not _is_stored(reading, ages)


def _parted(reading: Reading, roles: Roles) -> dict[Column, tuple[str, str]]:
    """Return a target and a place for headings such as "Flu visits overall", "Flu visits 0-4" and "Flu visits Bronx"."""
    parted: dict[Column, tuple[str, str]] = {}
    if roles.labels.location or "observation" in reading.description.columns:
        return parted
    for whole in roles.values:
        topic, _, last = whole.heading.rpartition(" ")
        if not (words.is_whole(last) and words.is_subject(topic)):
            continue
        ends = {c: c.heading.removeprefix(f"{topic} ") for c in roles.values if c.heading.startswith(f"{topic} ")}
        places = [
            end
            for end in ends.values()
            if not (words.is_all_ages(end) or words.is_ages(end) or words.is_sex(end) or words.is_subject(end))
        ]
        for column, end in ends.items():
            if words.is_all_ages(end) or words.is_ages(end):
                parted[column] = _of_ages(topic, end), WHOLE_AREA
            elif end in places and len(places) >= _FEWEST_PLACES:
                parted[column] = topic, end
    return {} if parted and _is_stored(reading, [column.heading for column in parted]) else parted


def of_places(profile: Profile, roles: Roles) -> PlaceNames:
    if len(roles.labels.location) != 1 or roles.is_private:
        return PlaceNames({}, {}, None)
    [place] = roles.labels.location
    beside = [c for c in profile.of_kind(LABEL) if c is not place and profile.follows_from(c, [place])]

    def by_place(column: Column) -> dict[str, str]:
        firsts = np.unique(place.codes, return_index=True)[1]
        return {cell: column.cells[code] for cell, code in zip(place.cells, column.codes[firsts], strict=True)}

    areas = [column for column in beside if column.heading in words.PLACE or "name" in words.folded(column.heading)]
    is_coded = profile.kind(place) == NUMBER or place.heading in words.CODE
    found = next((by_place(column) for column in areas if is_coded and len(column) == len(place)), {})
    named = dict(zip(place.cells, place.cells, strict=True)) | found
    parent = next(
        (
            c.cells[0]
            for c in areas
            if len(c) == 1 and words.AREA.are_all_of(c.heading) and not words.is_whole(c.cells[0])
        ),
        None,
    )
    wholes = [cell for cell in place.cells if words.is_whole(named[cell])]
    found |= (
        dict.fromkeys(wholes, parent) if parent and len(wholes) == 1 and named[wholes[0]].casefold() == "all" else {}
    )

    # The CDC gives a county the share of emergency visits of its health service area.
    is_of_counties = profile.named("county") is not None and any(
        c.name.startswith("percent_visits_") for c in roles.values
    )
    service = next((by_place(column) for column in beside if column.name == "hsa"), {})
    figures = {cell: service.get(cell) or "" for cell in place.cells if is_of_counties and cell not in wholes}
    is_states = (county := profile.named("county")) is not None and all(map(words.is_whole, county.cells))
    return PlaceNames(found, {} if is_states else figures, wholes[0] if len(wholes) == 1 else None)
