"""Which columns hold the figures to forecast."""

import re

import numpy as np

from recal.errors import shown
from recal.reading.contents import words
from recal.reading.contents.profile import BLANK, DATE, LABEL, NUMBER, numbers
from recal.reading.contents.told import Told, as_column, quoted
from recal.reading.files.sheets import Column
from recal.remedies import Setting
from recal.situation.subjects import subject_of

LOCATION, TARGET = "location", "target"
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

    def is_auxiliary(column: Column) -> bool:
        heading = column.heading
        if not heading or column.name in (*stated.where, *stated.task_ids):
            return True
        if words.COUNT.are_all_of(heading) or heading in words.DISEASE:
            return False
        is_time = any(each.are_all_of(heading) for each in (words.YEAR, words.WEEK, words.MONTH, words.DAY))
        is_age = words.AGE.are_all_of(heading) or (heading in words.AGE and not re.search(r"\d|adj", heading))
        is_context = heading in words.CONTEXT and not (heading in words.RATE or words.is_subject(heading))
        return is_time or is_age or is_context or heading in words.CODE or words.PLACE.are_all_of(heading)

    found = [column for column in profile.of_kind(NUMBER) if column not in taken and not is_auxiliary(column)]
    return [c for c in found if not profile.is_row_number(c) or len(found) == 1 or words.COUNT.are_all_of(c.heading)]


def says_count(column: Column) -> bool:
    return column.heading in words.COUNT or words.is_subject(column.heading)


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


def _plainest(columns: list[Column]) -> list[Column]:
    plain = [column for column in columns if not _is_derived(column)]
    plain = plain or [column for column in columns if column.heading not in words.DERIVED] or columns
    # "Total" beside "new" is a running total.
    if any(re.search(r"\b(new|daily|neue?|nuev[oa]s|nov[oa]s|nuovi)\b", words.folded(c.heading)) for c in plain):
        return [column for column in plain if not words.folded(column.heading).startswith("total")] or plain
    return plain


def ranked(columns: list[Column]) -> list[Column]:
    def doubts(column: Column) -> tuple[bool, ...]:
        is_signal = says_count(column) or column.heading in words.SIGNAL or column.heading in words.RATE
        values = numbers(column)
        is_whole = bool((values[~np.isnan(values)] % 1 == 0).all())
        return _is_derived(column), not is_signal, bool((values < 0).mean() > 0.05), not (is_signal or is_whole)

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
    counts = _plainest(list(filter(says_count, found)))
    if told.is_counts and not has_places:
        if not counts:
            return found, LOCATION
        chosen = _plainest(found)
    else:
        chosen = [column for column in counts if not _is_rate(column)] or counts
        if len(chosen) > _MOST_UNASKED:
            chosen = [column for column in chosen if _is_whole_subject(column)]
        if not 0 < len(chosen) <= (_MOST_UNASKED if told.is_counts else 1):
            offers = [[as_column("observation", column)] for column in ranked(found)]
            several = f", or several with {Setting('columns', 'observation', 'ONE,OTHER')}" * told.is_counts
            cause = f"any of {quoted(ranked(found), 12)} could be what to forecast"
            raise told.ask(cause, *offers, remedy=f"Name one{several}")
    return chosen, TARGET if len(chosen) > 1 else ""


def _is_whole_subject(column: Column) -> bool:
    is_of_some_ages = re.search(r"adult|ped|unk|\d ?(-|to|\+)", column.name)
    return subject_of(column.heading, column.heading).measure is not None and not is_of_some_ages


def _of_forecast_places(told: Told) -> list[Column]:
    columns = [column for column in told.profile.columns if told.profile.kind(column) != DATE]
    places = [column for column in columns if column.name.lstrip("0") in (told.description.places or ())]
    return places + [column for column in columns if places and words.is_whole(column.heading) and column not in places]
