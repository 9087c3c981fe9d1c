"""What the labels that tell rows apart stand for: places, targets, ages, or groups among which the user must choose."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from recal.errors import FileError, shown
from recal.reading.contents import totals, words
from recal.reading.contents.profile import LABEL, NUMBER
from recal.reading.contents.told import Told, as_column, as_rows, quoted
from recal.reading.files.sheets import Column
from recal.remedies import Setting
from recal.text import plain_name, some

LOCATION, TARGET, AGES, GROUP = "location", "target", "age_group", "group"
_MOST_PLACES_UNASKED = 500


class Labels(NamedTuple):
    """Several columns make one name, as a county and its state do."""

    location: list[Column]
    target: list[Column]
    ages: list[Column]

    def columns(self) -> list[Column]:
        return [*self.location, *self.target, *self.ages]


def meaning(told: Told, column: Column) -> str | None:
    def most_are(test: Callable[[str], object]) -> bool:
        cells = {cell for cell in column.sample if not words.is_whole(cell)}
        return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)

    places, heading = told.description.places or (), column.heading
    if places and most_are(lambda cell: plain_name(cell).lstrip("0") in places):
        found = LOCATION
    elif most_are(words.is_ages) or heading in words.AGE:
        found = AGES
    elif heading in words.GROUP or most_are(words.is_sex):
        found = GROUP
    elif heading in words.TOPIC or most_are(words.is_subject):
        found = TARGET
    elif heading in words.PLACE or most_are(words.is_us_state):
        found = LOCATION
    else:
        return None
    return GROUP if told.stated(found) == [] else found


def is_headed(column: Column) -> bool:
    """Tell a label whose heading says what it is from one whose cells merely suggest it."""
    return any(column.heading in each for each in (words.AGE, words.GROUP, words.TOPIC, words.PLACE))


def known(told: Told) -> Labels:
    location = told.known(LOCATION)
    if told.settled(LOCATION) is None:  # a code may be blank where the name is "Unknown"
        location = [column for column in told.usual(LOCATION) if "" not in column.cells][:1] or location
        location = [column for column in location if not is_outbreak_flag(column)]
    return Labels(location, told.known(TARGET), told.settled(AGES) or [])


def is_outbreak_flag(column: Column) -> bool:
    """In R's package surveillance, a week's "state" is 1 in an outbreak, and 0 otherwise."""
    cells = {cell.lower().removesuffix(".0") for cell in column.cells}
    return column.name == "state" and cells in ({"0"}, {"0", "1"}, {"false"}, {"false", "true"})


def of_cases(told: Told) -> Labels:
    """A case is counted by its place and its disease, where a heading plainly says so. Nothing else of it is used."""
    profile = told.profile
    usable = [column for column in profile.of_kind(LABEL, NUMBER) if not _is_personal(told, column)]

    def first(ours: str, headings: words.Words) -> list[Column]:
        if (settled := told.settled(ours)) is not None or told.earlier_rows:
            return settled or []
        plain = [c for c in usable if profile.kind(c) == LABEL and headings.are_all_of(c.heading)]
        found = [column for column in (*told.usual(ours), *plain) if column in usable]
        found = [column for column in found if not _may_be_a_status(told, column, found)]
        return sorted(found, key=lambda column: len(column) == 1)[:1]

    found = Labels(first(LOCATION, words.AREA), first(TARGET, words.ILLNESS), told.settled(AGES) or [])
    if not found.target and told.stated(TARGET) is None and not told.earlier_rows:
        for column in usable:
            if 1 < len(column) <= 100 and 2 * sum(cell in words.DISEASE for cell in column.cells) > len(column):
                cause = f"it has a row a case, and {shown(column.heading)} may say which disease each is of"
                raise told.ask(cause, [as_column(TARGET, column)], [Setting("columns", TARGET, "")])
    return found


def _may_be_a_status(told: Told, column: Column, places: list[Column]) -> bool:
    """An "estado" is surely a state only if the other places are made of its states, but for a few rows."""

    def is_made_of_states(other: Column) -> bool:
        rows = pd.Series(other.codes).groupby(column.codes).value_counts()
        astray = told.profile.rows - rows.groupby(level=0).max().sum()
        # Any column fits a place that has nearly all rows. A country may, since a few cases come from abroad.
        telling = told.profile.rows - (0 if other.name == "pais" else np.bincount(other.codes).max())
        return bool(astray <= telling / 10)

    return column.name == "estado" and not all(map(is_made_of_states, places))


def _is_personal(told: Told, column: Column) -> bool:
    """A case's "location" may be its address, and its "state" or "condition" how it fares."""
    cells = set(column.sample)
    said = sum(cell in words.STATUS or words.is_address(cell) for cell in cells)
    return told.profile.is_identifier(column) or 2 * said > len(cells)


def of_series(
    told: Told, times: list[Column], needed: list[Column], value: Column, *, are_added: bool, may_add: bool
) -> Labels:
    """Give a meaning to each label that is ``needed`` to tell rows apart, beside those that are known."""
    location, target, ages = known(told)
    meanings = {column: meaning(told, column) for column in needed}

    def meant(what: str | None) -> list[Column]:
        return [column for column in needed if meanings[column] == what]

    if not told.is_counts:  # the forecasts say which of any other groups is meant
        return Labels(location or meant(LOCATION)[:1], target, [])
    _ask_among_nested(told, location, needed)
    if told.stated(TARGET) is None:
        target = [*target, *meant(TARGET)]
    ages = ages or meant(AGES)[:1]
    if told.stated(LOCATION) is None:
        places, unknown = [*meant(LOCATION), *location], meant(None)
        # One label of no known meaning is the place, if there is none, or if each of its cells lies within one.
        # Among tallies, what lies within a place may be a doctor or a school, and is not to be stored.
        is_within = not are_added and all(len(c) > 1 and told.profile.follows_from(c, unknown) for c in places)
        is_place = len(unknown) == 1 and (is_within or not places)
        location = _finest(told, [*unknown, *places] if is_place else places)
    found = Labels(location, target, ages)

    left = [column for column in needed if column not in found.columns()]
    wholes = {column: _whole_in(column) or totals.among_groups(column, times[0], value) for column in left}
    if are_added:
        left = [column for column in left if wholes[column]]
    elif told.profile.repeats([*times, *found.columns()]) <= told.profile.repeats([*times, *found.columns(), *left]):
        left = [column for column in left if column.name in told.description.task_ids]
    if left:
        raise _ask_among_groups(told, found, {column: wholes[column] for column in left}, meanings, may_add=may_add)
    return found


def _finest(told: Told, places: list[Column]) -> list[Column]:
    """Drop a column of places that follows from the others, as a state does from its counties' codes.

    It stays if it alone names some rows, such as the nation's.
    """
    kept = list(places)
    for column in sorted(places, key=len):
        others = [other for other in kept if other is not column]
        is_needed = np.all([other.where("".__eq__) for other in others], axis=0).any() and "" not in column.cells
        if others and not is_needed and told.profile.follows_from(column, others):
            kept.remove(column)
    return sorted(kept, key=len, reverse=True)


def _ask_among_nested(told: Told, location: list[Column], needed: list[Column]) -> None:
    """A file may have each state's counties, with a row "All" for the state."""
    profile = told.profile
    is_vast = any(len(column) > _MOST_PLACES_UNASKED for column in location) and told.settled("observation") is None
    places = [c for c in profile.of_kind(LABEL) if len(c) > 1 and meaning(told, c) == LOCATION]
    for child in places:
        if (whole := _whole_in(child)) is None:
            continue
        for parent in (column for column in places if column is not child and (is_vast or {child, column} & {*needed})):
            if len(parent.only(child.where(whole.__eq__))) > 1:
                one = min(parent.only(child.where(whole.__ne__)).cells)
                raise told.ask(
                    f"it has the parts of many areas: {shown(child.heading)} within {shown(parent.heading)}",
                    [Setting("where", child.heading, whole), as_column(LOCATION, parent)],
                    [Setting("where", parent.heading, one), as_column(LOCATION, child)],
                    remedy="Take the areas themselves, or the parts of any one",
                )


def _whole_in(column: Column) -> str | None:
    return next(filter(words.is_all_ages, column.cells), None)


def _ask_among_groups(
    told: Told, found: Labels, wholes: dict[Column, str | None], meanings: dict[Column, str | None], *, may_add: bool
) -> FileError:
    """``wholes`` has each column that is left without a part, and its cell that means all groups, if any does."""
    left = list(wholes)
    unknown = sorted((column for column in left if meanings[column] is None), key=len, reverse=True)
    offers: list[list[Setting]] = []
    if not found.location and len(unknown) > 1:
        for place, topic in (unknown[:2], unknown[1::-1]):
            offers.append([as_column(LOCATION, place), as_column(TARGET, *found.target, topic)])
    elif unknown and not any(wholes.values()):
        offers.append([as_column(TARGET, *found.target, *unknown)])
    elif places := [column for column in left if meanings[column] == LOCATION]:
        offers.append([as_column(LOCATION, *found.location, *places)])
    if any(wholes.values()):
        offers.append([Setting("where", column.heading, whole) for column, whole in wholes.items() if whole])
    elif may_add:
        offers.insert(0 if left[2:] else len(offers), [as_rows("tallies")])  # many groups are a case's traits
    first = left[0]
    offers += [[Setting("where", first.heading, cell)] for cell in first.cells if cell and cell != wholes[first]]
    cause = f"{quoted([first])} takes several values, {some(list(map(shown, first.cells)), 8)}"
    more = f", and so {'do' if left[2:] else 'does'} {quoted(left[1:])}" if left[1:] else ""
    adding = ", or add them up as tallies" if [as_rows("tallies")] in offers[:3] else ""
    return told.ask(cause + more, *offers, remedy=f"Choose among them, or say what they are{adding}")
