"""Which columns hold the figures to forecast."""

import re

import numpy as np

from recal.errors import shown
from recal.reading.contents import words
from recal.reading.contents.profile import BLANK, DATE, LABEL, NUMBER, numbers
from recal.reading.contents.told import Told, as_column, quoted
from recal.reading.files.sheets import Column
from recal.remedies import Setting
from recal.situation.subjects import names_a_subject, subject_of

LOCATION, TARGET = "location", "target"
_NEW, _TOTAL = words.Words("new daily neue? nuev[oa]s nov[oa]s nuovi"), words.Words("total* gesamt")
_MOST_UNASKED = 8  # columns that are each read as a target, beside a column of places


def named(told: Told) -> list[Column]:
    """Return the columns that are stated or remembered, or have a usual name. Text and dates are never counts."""
    found = told.known("observation", NUMBER, BLANK)
    for column in found:
        if told.profile.kind(column) == LABEL and not np.isfinite(numbers(column)).any() and len(column) > 1:
            offers = [[as_column("observation", each)] for each in ranked(candidates(told, found))]
            raise told.ask(
                f"{shown(column.heading)} holds text, not numbers", *offers, remedy="Name the column of counts"
            )
    return found


def candidates(told: Told, taken: list[Column]) -> list[Column]:
    """Return the columns of numbers that could be measurements of a disease."""
    profile, stated = told.profile, told.description

    dates_seen = max(map(len, profile.of_kind(DATE)), default=1)

    def is_auxiliary(column: Column) -> bool:
        heading = column.heading
        if not heading or column.name in (*stated.where, *stated.task_ids):
            return True
        if words.COUNT.are_all_of(heading) or heading in words.DISEASE:
            return False
        is_age = words.AGE.are_all_of(heading) or (heading in words.AGE and not re.search(r"\d|adj", heading))
        is_context = heading in words.CONTEXT and not (heading in words.RATE or words.is_subject(heading))
        is_place = words.PLACE.are_all_of(heading) and (dates_seen < profile.rows or len(column) == 1)
        return _is_time(column) or is_age or is_context or is_place or heading in words.CODE

    def is_inert(column: Column) -> bool:
        is_constant = len(column) == 1 and column.cells != ["0"] and profile.rows > 5 and not says_count(column)
        return (is_constant or profile.is_row_number(column)) and not words.COUNT.are_all_of(column.heading)

    found = [column for column in profile.of_kind(NUMBER) if column not in taken and not is_auxiliary(column)]
    is_alone = len(found) == 1 and not profile.repeats(profile.of_kind(DATE, LABEL))
    return [column for column in found if is_alone or not is_inert(column)]


def _is_time(column: Column) -> bool:
    if any(each.are_all_of(column.heading) for each in (words.YEAR, words.WEEK, words.MONTH, words.DAY)):
        return not column.name.endswith("ly")
    values = numbers(column)
    if column.heading in words.YEAR:
        return bool(((values < 1900) | (values > 2099)).sum() == 0)
    return (
        column.heading in words.WEEK and not says_count(column) and np.unique(values).tolist()[:52] == [*range(1, 53)]
    )


def says_count(column: Column) -> bool:
    heading = column.heading
    is_number_positive = heading in words.COUNT and heading in words.SIGNAL
    return words.COUNT.are_all_of(heading) or heading in words.THINGS or is_number_positive or words.is_subject(heading)


def looks_like_count(column: Column) -> bool:
    """Where rows are few, counts are whole and most often 1. Ages are not, and nor are marks of yes and no."""
    values = numbers(column)
    seen, times = np.unique(values[values > 0], return_counts=True)
    return len(seen) > 1 and bool((seen % 1 == 0).all()) and (seen[times.argmax()] == 1 or says_count(column))


def _is_derived(column: Column) -> bool:
    derived = (words.RUNNING, words.ROLLING, words.OTHER_SPAN, words.MEAN, words.DERIVED)
    return any(column.heading in each for each in derived)


def _is_rate(column: Column) -> bool:
    return column.heading in words.RATE or column.heading in words.SHARE or " per " in words.folded(column.heading)


def may_be_added(column: Column) -> bool:
    return not (_is_rate(column) or (numbers(column) % 1 > 0).any())


def _plainest(columns: list[Column]) -> list[Column]:
    plain = [column for column in columns if not _is_derived(column)]
    plain = plain or [column for column in columns if column.heading not in words.DERIVED] or columns
    # "Total" beside "new" is a running total.
    if any(column.heading in _NEW for column in plain):
        return [column for column in plain if column.heading in _NEW or column.heading not in _TOTAL]
    return plain


def ranked(columns: list[Column]) -> list[Column]:
    """Put the columns in order, from the one that is likeliest to be meant."""

    def doubts(column: Column) -> tuple[bool, ...]:
        heading, values = column.heading, numbers(column)
        is_signal = says_count(column) or heading in words.SIGNAL or heading in words.RATE
        has_fractions, has_negatives = bool((values % 1 > 0).any()), bool((values < 0).mean() > 0.05)
        is_of_all = any(map(words.is_whole, words.folded(heading).split()))
        is_odd = has_negatives or (has_fractions and not is_signal)
        return _is_derived(column), heading in words.DENOMINATOR, not is_signal, is_odd, not is_of_all

    return sorted(columns, key=doubts)


def choose(told: Told, taken: list[Column], *, has_places: bool) -> tuple[list[Column], str]:
    """Return the columns of figures, and what each stands for if there are several: a target or a place."""
    if stated := named(told):
        return stated, TARGET if len(stated) > 1 else ""
    found = candidates(told, taken)
    if not (told.is_counts or has_places) and (places := _of_forecast_places(told)):
        return places, LOCATION
    if not found:
        raise told.lacks("observation", "counts")
    if len(found) == 1:
        return found, ""
    counts, plainest = _plainest(list(filter(says_count, found))), _plainest(found)
    if told.is_counts and not has_places:
        are_measures = any(c.heading in words.SIGNAL or _is_rate(c) or c.heading in words.DENOMINATOR for c in found)
        if not (counts or are_measures):
            return found, LOCATION
        if any(names_a_subject(column.heading) or column.heading in words.DISEASE for column in found):
            return plainest, TARGET if plainest[1:] else ""

    chosen = [column for column in counts if not _is_rate(column)] or counts or (plainest if not plainest[1:] else [])
    if len(chosen) > _MOST_UNASKED:
        chosen = [column for column in chosen if _is_whole_subject(column)]
    if not 0 < len(chosen) <= (_MOST_UNASKED if told.is_counts else 1):
        offers = [[as_column("observation", column)] for column in ranked(found)]
        several = f", or several with {Setting('columns', 'observation', 'ONE,OTHER')}" * told.is_counts
        cause = f"any of {quoted(ranked(found), 12)} could be what to forecast"
        raise told.ask(cause, *offers, remedy=f"Name one{several}")
    return chosen, TARGET if chosen[1:] else ""


def _is_whole_subject(column: Column) -> bool:
    subject = subject_of(column.heading, column.heading)
    return subject.measure is not None and subject.ages is None


def _of_forecast_places(told: Told) -> list[Column]:
    columns = [column for column in told.profile.columns if told.profile.kind(column) != DATE]
    places = [column for column in columns if column.name.lstrip("0") in (told.description.places or ())]
    return places + [column for column in columns if places and words.is_whole(column.heading) and column not in places]
