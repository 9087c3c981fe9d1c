"""Which columns hold the figures to forecast."""

import re

import numpy as np

from recal.errors import shown
from recal.reading.contents import words
from recal.reading.contents.labels import LOCATION, TARGET, is_outbreak_flag
from recal.reading.contents.profile import BLANK, DATE, FEWEST_ALIKE, LABEL, NUMBER, numbers
from recal.reading.contents.told import Told, as_column, as_rows, quoted
from recal.reading.files.sheets import Column
from recal.remedies import Setting
from recal.situation.subjects import names_a_subject, subject_of

_NEW, _TOTAL = words.Words("new daily neue? nuev[oa]s nov[oa]s nuovi"), words.Words("total* gesamt")
_TESTED = words.Words("tested testati testes getestet*")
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
    free = [
        c for c in profile.of_kind(NUMBER) if c not in taken and c.name not in ("", *stated.where, *stated.task_ids)
    ]
    free = [column for column in free if not is_outbreak_flag(column)]
    has_a_row_a_date = max(map(len, profile.of_kind(DATE)), default=0) == profile.rows
    if len(free) == 1 and not profile.repeats(profile.of_kind(DATE, LABEL)) and free[0].heading in words.COUNT:
        return free
    # Where the headings may be places, a word within one says nothing: Cape Cod is no code.
    may_be_places = has_a_row_a_date and len(free) > 2 and not any(map(_is_a_measure, free))

    def is_auxiliary(column: Column) -> bool:
        heading = column.heading
        if words.COUNT.are_all_of(heading) or heading in words.DISEASE:
            return False
        if words.UNFINISHED.are_all_of(heading):
            return any(other is not column and not _is_time(other) for other in free)
        if may_be_places:
            return _is_time(column) or any(each.are_all_of(heading) for each in (words.CODE, words.CONTEXT))
        is_age = words.AGE.are_all_of(heading) or (heading in words.AGE and not re.search(r"\d|adj", heading))
        is_context = heading in words.CONTEXT and not (heading in words.RATE or words.is_subject(heading))
        is_place = words.PLACE.are_all_of(heading) and (not has_a_row_a_date or len(column) == 1)
        return _is_time(column) or is_age or is_context or is_place or heading in words.CODE

    places = [column for column in profile.of_kind(LABEL) if 1 < len(column) <= profile.rows / FEWEST_ALIKE]

    def is_inert(column: Column) -> bool:
        """Tell numbers that measure nothing: a place's code or population, a group's, a constant or a row's number."""
        is_of_a_place = len(column) > 1 and any(profile.follows_from(column, [place]) for place in places)
        if (is_of_a_place or (profile.is_axis(column) and not has_a_row_a_date)) and not says_count(column):
            return True
        is_constant = len(column) == 1 and column.cells != ["0"] and profile.rows > 5 and not says_count(column)
        is_constant &= not has_a_row_a_date or any(map(_is_a_measure, free))
        is_a_count = words.COUNT.are_all_of(column.heading) and (len(found) == 1 or column.heading in words.THINGS)
        is_row_number = profile.is_row_number(column) and not is_a_count
        return is_row_number or (is_constant and not words.COUNT.are_all_of(column.heading))

    found = [column for column in free if not is_auxiliary(column)]
    is_alone = len(found) == 1 and not profile.repeats(profile.of_kind(DATE, LABEL))
    return [column for column in found if is_alone or not is_inert(column)]


def _is_time(column: Column) -> bool:
    """Tell a year, or a number of a month, week or day: one that is named so, and moves as a calendar does."""
    values = numbers(column)
    if column.heading in words.YEAR and not ((values < 1900) | (values > 2099)).any():
        return True
    is_named = any(column.heading in each for each in (words.WEEK, words.MONTH, words.DAY)) and not says_count(column)
    is_in_step = np.isin(np.abs(np.diff(values)), (0, 1, 7)).sum() >= 0.7 * (len(values) - 1)
    is_of_a_year = np.unique(values).tolist()[:52] == [*range(1, 53)] and not (values > 53).any()
    return bool(is_named and not (values < 1).any() and (is_in_step or is_of_a_year))


def _is_a_measure(column: Column) -> bool:
    """Tell a heading that no place could have. Lyme and Beds could be places."""
    heading = column.heading
    is_counted = words.COUNT.are_all_of(heading) or heading in words.THINGS or names_a_subject(heading)
    return is_counted or heading in words.SIGNAL or _is_rate(column)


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


def _is_a_change(column: Column) -> bool:
    """Corrections are negative now and then, and changes often. Nines, or one number alone, are a source's mark."""
    values = numbers(column)
    negative = values[(values < 0) & ~np.isin(values, (-9, -99, -999, -9999))]
    return len(negative) > 0.15 * len(values) and len(set(negative)) > 1


def _is_rolling(column: Column) -> bool:
    """Rolling Meadows is a town."""
    heading = column.heading
    is_town = re.match(r"Rolling (?!Sum|Total|Week)[A-Z]", heading) and heading not in words.MEAN
    return heading in words.ROLLING and not is_town


def _is_rate(column: Column) -> bool:
    is_per_something = re.search(r" per (?!week|day)", words.folded(column.heading)) is not None
    return column.heading in words.RATE or column.heading in words.SHARE or is_per_something


def may_be_added(column: Column) -> bool:
    return not (_is_rate(column) or (numbers(column) % 1 > 0).any())


def _plainest(columns: list[Column]) -> list[Column]:
    columns = [column for column in columns if not _is_a_change(column)] or columns
    plain = [column for column in columns if not _is_derived(column)]
    plain = plain or [column for column in columns if column.heading not in words.DERIVED] or columns
    stems = {words.folded(column.heading) for column in plain}
    plain = [column for column in plain if not any(words.folded(column.heading) == f"{stem} sum" for stem in stems)]
    # "Total" beside "new" is a running total.
    if any(column.heading in _NEW for column in plain):
        return [column for column in plain if column.heading in _NEW or column.heading not in _TOTAL]
    return plain


def ranked(columns: list[Column]) -> list[Column]:
    """Put the columns in order, from the one that is likeliest to be meant."""

    def doubts(column: Column) -> tuple[bool, ...]:
        heading, values = column.heading, numbers(column)
        is_signal = says_count(column) or heading in words.SIGNAL or heading in words.RATE
        has_fractions = bool((values % 1 > 0).any())
        is_of_all = any(map(words.is_whole, words.folded(heading).split()))
        is_odd = _is_a_change(column) or (has_fractions and not is_signal)
        return (
            not (values > 1).any() and not has_fractions,  # a mark of yes or no
            _is_derived(column),
            heading in words.DENOMINATOR,
            not is_signal,
            is_odd,
            heading not in _NEW,
            not is_of_all,
        )

    return sorted(columns, key=doubts)


def choose(told: Told, taken: list[Column], *, has_places: bool) -> tuple[list[Column], str]:
    """Return the columns of figures, and what each stands for if there are several: a target or a place."""
    if stated := named(told):
        return stated, TARGET if len(stated) > 1 else ""
    found = candidates(told, taken)
    if not (told.is_counts or has_places) and (places := _of_forecast_places(told)):
        return places, LOCATION
    if not found:
        error = told.lacks("observation", "counts")
        raise error.offering([as_rows("cases")]) if told.profile.has_identifier else error
    if len(found) == 1:
        return found, ""
    counts, plainest = _plainest(_counts_of_disease(found)), _plainest(found)
    if told.is_counts and not has_places:
        are_diseases = 2 * sum(column.heading in words.DISEASE for column in found) >= len(found)
        are_unlike = len(set(map(_is_rolling, found))) > 1  # places share one measure
        if not (are_diseases or are_unlike or any(map(_is_a_measure, found))):
            return found, LOCATION
        if are_diseases or any(names_a_subject(column.heading) for column in found):
            return plainest, TARGET if plainest[1:] else ""

    if counts and all(words.DISEASE.are_all_of(column.heading) for column in counts) and told.is_counts:
        counts = [column for column in plainest if column.heading not in words.DENOMINATOR]  # its neighbours are too
    chosen = [column for column in counts if not _is_rate(column)] or counts or (plainest if not plainest[1:] else [])
    if len(chosen) > _MOST_UNASKED:
        chosen = [column for column in chosen if _is_whole_subject(column)]
    if not 0 < len(chosen) <= (_MOST_UNASKED if told.is_counts else 1):
        offers = [[as_column("observation", column)] for column in ranked(found)]
        several = f", or several with {Setting('columns', 'observation', 'ONE,OTHER')}" * told.is_counts
        cause = f"any of {quoted(ranked(found), 12)} could be what to forecast"
        raise told.ask(cause, *offers, remedy=f"Name one{several}")
    return chosen, TARGET if chosen[1:] else ""


def _counts_of_disease(columns: list[Column]) -> list[Column]:
    """Return the columns that are headed as counts. Those of people tested are of no disease."""
    counts = list(filter(says_count, columns))
    return [c for c in counts if c.heading not in _TESTED or c.heading in words.SIGNAL] or counts


def _is_whole_subject(column: Column) -> bool:
    subject = subject_of(column.heading, column.heading)
    return subject.measure is not None and subject.ages is None


def _of_forecast_places(told: Told) -> list[Column]:
    columns = [column for column in told.profile.columns if told.profile.kind(column) != DATE]
    places = [column for column in columns if column.name.lstrip("0") in (told.description.places or ())]
    return places + [column for column in columns if places and words.is_whole(column.heading) and column not in places]
