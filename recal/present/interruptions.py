"""Find reporting that collapsed or stopped, and the backlog that followed. Such weeks say nothing of the disease.

Every round judges the whole past afresh, so a week stays masked for good, unless its report is put right.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from recal.control.arrays import Bools, Floats, Ints

LEAST = 25.0  # cases that should have been in: fewer can fall so far by chance
_FALL = 0.6  # of the weeks before: a report above that is never a collapse
COLLAPSED = 0.25  # of what was expected
_COLLAPSED_ALONE = 0.35  # the same, where the place's other targets show no such fall in the disease
_NOISES = 4.0  # a collapse is also this many of the series' usual changes
_NOISE_WEEKS = 13
_FASTEST = 0.7  # the largest log change that is ever expected of one week
_STILL_DOWN, _NEXT_TO_NONE, _BACKLOG = 0.5, 0.05, 1.6  # of the last sound week
_BACKLOG_WEEKS = 4  # after a collapse, within which its backlog may come
_STANDS_OUT = 1.5  # over the course of the weeks that follow
_CHANCES = 3.0  # standard deviations of a count, by which a collapse is below the weeks before the last
_SMALL_OUTBREAK = 100.0  # cases a week: a larger one seldom drops to nothing at once
_WEEKS_AS_LOW, _HALF_YEAR = 3, 26
_JUMP = 3.0  # a rise by this factor in one week is reporting coming back
_LONGEST = 8  # weeks: a low that lasts longer is the new level, unless it is next to nothing or ends in a jump
_LONGEST_AFTER_LARGE = 16  # weeks: the same after a large outbreak, even if it is next to nothing


class Scaled(NamedTuple):
    """A target's reports over the share that is usually in at their age. Arrays have shape (places, weeks)."""

    newest: np.datetime64
    values: Floats
    share: Floats
    doubt: Floats  # the standard deviation of the log of that share
    is_count: bool = True

    @classmethod
    def as_reported(cls, newest: np.datetime64, values: Floats, *, is_count: bool = True) -> "Scaled":
        return cls(newest, values, np.ones(values.shape), np.zeros(values.shape), is_count)

    def change_at(self, place: Ints, week: np.ndarray) -> Floats:
        """Return the log change into each ``week``; NaN if it is unknown, or the numbers are too small to say."""
        days = (self.newest - week).astype(int)
        column = self.values.shape[1] - 1 - days // 7
        inside = (days >= 0) & (days % 7 == 0) & (column > 0)
        column = np.where(inside, column, 1)
        before, after = self.values[place, column - 1], self.values[place, column]
        return np.where(inside & (before * self.share[place, column] >= LEAST / 2), _log_change(before, after), np.nan)


def interrupted(own: Scaled, others: Sequence[Scaled] = ()) -> Bools:
    """Mark the weeks of ``own`` that are a collapse or a backlog. ``others`` are the hub's other targets."""
    values, marked = own.values, np.zeros(own.values.shape, dtype=bool)
    columns = np.arange(values.shape[1])
    last_report = np.maximum.accumulate(np.where(np.isnan(values), 0, columns), axis=1)
    filled = np.take_along_axis(values, last_report, axis=1)

    for place, week, usual in zip(*_collapses(own, filled, others), strict=True):
        if not marked[place, week - 1 : week + 1].any():
            follows_a_burst = own.is_count and _is_a_burst(values[place, :week], marked[place, :week], usual)
            marked[place, week + _interrupted_weeks(values[place, week:], usual, follows_a_burst)] = True
    # After a gap the disease may simply have grown, so a backlog must be about the size of the missing weeks.
    missing, before = columns[1:] - last_report[:, :-1] - 1, filled[:, :-1]
    enough = np.maximum(0.7 * (missing + 1), 1.8)
    for place, week in np.argwhere((missing > 0) & (before >= LEAST) & (values[:, 1:] > enough * before)):
        noise = _noise(filled, np.array([place]), last_report[[place], week] + 1)[0]
        marked[place, week + 1] |= np.log(values[place, week + 1] / before[place, week]) > 2 * noise
    return marked & ~np.isnan(values)


def _collapses(own: Scaled, filled: Floats, others: Sequence[Scaled]) -> tuple[Ints, Ints, Floats]:
    """Return the place and week of each report that is far below what was expected of it, and the week before it."""
    before = filled[:, 1:-1]
    place, week = np.nonzero((own.values[:, 2:] < _FALL * before) & (before >= LEAST / 2))
    week += 2
    # After a long pause, as between seasons, the last report says nothing of what to expect.
    follows_a_pause = np.isnan(_weeks_before(own.values, place, week)[:, -1 - _LONGEST :]).all(axis=1)
    place, week = place[~follows_a_pause], week[~follows_a_pause]
    elsewhere, theirs = _elsewhere(own, week), _other_targets(own, others, place, week)
    disease = _of_the_disease(theirs)
    is_alone = ~np.isnan(theirs).all(axis=1) & ~(disease < np.log(0.7))

    # Coming down from a data dump is no collapse. A rise is a dump as far as nothing around the place rose with it.
    around = _elsewhere(own, week - 1), _of_the_disease(_other_targets(own, others, place, week - 1))
    shared_rise = np.nan_to_num(_median(np.column_stack(around))).clip(0, _FASTEST)
    earlier = np.fmax(filled[place, week - 2], filled[place, np.maximum(week - 3, 0)])
    usual = np.minimum(filled[place, week - 1], 2.5 * earlier)

    # Places that collapse together say nothing of the disease, and leave less to chance in a small one.
    is_everywhere = elsewhere < np.log(COLLAPSED)
    elsewhere, least = np.where(is_everywhere, np.nan, elsewhere), np.where(is_everywhere, LEAST / 2, LEAST)
    lately = _log_change(filled[place, week - 2], filled[place, week - 1])
    # With no other target, all places' change decides: it is of the same week, so it has seen any turn.
    hints = np.column_stack([lately, elsewhere, np.where(np.isnan(disease), elsewhere, disease)])
    expected = usual * np.exp(np.nan_to_num(_median(hints.clip(-_FASTEST, _FASTEST))))
    shortfall = -_log_change(expected, own.values[place, week])
    level = earlier * np.exp(shared_rise)
    found = (
        (own.values[place, week] < np.minimum(_FALL * level, level - _CHANCES * np.sqrt(level)))
        & (shortfall > -np.log(np.where(is_alone, _COLLAPSED_ALONE, COLLAPSED)))
        & (shortfall > _NOISES * np.hypot(_noise(filled, place, week), own.doubt[place, week] / 2))
        & (np.minimum(expected, 1.5 * usual) * np.minimum(own.share[place, week], 1) >= least)
        & (own.is_count | (_cases_behind(filled, place, week) >= LEAST))
    )
    return place[found], week[found], usual[found]


def _other_targets(own: Scaled, others: Sequence[Scaled], place: Ints, week: Ints) -> Floats:
    """Return the log change into each ``week`` in the place's other targets, shape (weeks, targets)."""
    days = own.newest - 7 * (own.values.shape[1] - 1 - week)
    return np.array([other.change_at(place, days) for other in others]).reshape(len(others), len(place)).T


def _of_the_disease(changes: Floats) -> Floats:
    """A target that collapsed too says nothing of the disease, and speaks for a fault in reporting."""
    return _median(np.where(changes > np.log(COLLAPSED), changes, np.nan))


def _is_a_burst(past: Floats, marked: Bools, usual: float) -> bool:
    """Tell whether a place's ``past`` ends in an outbreak, out of weeks that were next to nothing."""
    was_as_low = (past <= _NEXT_TO_NONE * usual) & ~marked
    return bool(was_as_low[-_HALF_YEAR:].sum() >= _WEEKS_AS_LOW)


def _interrupted_weeks(values: Floats, usual: float, follows_a_burst: bool) -> Ints:
    """Return the weeks of a collapse that starts at the first of ``values``, and its backlog; none for a new level."""
    weeks = np.flatnonzero(~np.isnan(values))
    reports = values[weeks]
    jumped = np.append(False, reports[1:] > _JUMP * reports[:-1] + usual / 10)
    is_back = np.append(False, reports[1:] >= _STILL_DOWN * usual) | (jumped & (reports > COLLAPSED * usual))
    low = int(is_back.argmax()) if is_back.any() else len(reports)
    longest_in_doubt = _LONGEST if usual < _SMALL_OUTBREAK else _LONGEST_AFTER_LARGE
    if follows_a_burst and low > longest_in_doubt:  # an outbreak has ended, and a later jump is the next
        return weeks[:0]
    if low > _LONGEST and not (is_back.any() and jumped[low] and reports[low] >= LEAST / 2):  # a few jump by chance
        # Reports that stay next to nothing are still no reports. From the first that is more, they are the new level.
        is_more = reports > _NEXT_TO_NONE * usual
        return weeks[: is_more.argmax()] if is_more.any() else weeks
    after = slice(low, low + _BACKLOG_WEEKS + 2)
    return np.append(weeks[:low], weeks[after][_is_backlog(reports[after], usual)])


def _is_backlog(reports: Floats, usual: float) -> Bools:
    """Judge the weeks after a collapse. The disease may have grown since, so any but the first must also stand out."""
    marked = (reports > _BACKLOG * usual) & (np.arange(len(reports)) < _BACKLOG_WEEKS)
    for at in np.flatnonzero(marked[1:])[::-1] + 1:
        later = reports[at + 1 :][~marked[at + 1 :]][:2]
        if len(later) == 2:  # the next sound week, carried back if it is part of a fall
            course = later[0] * max((later[0] + 1) / (later[1] + 1), 1)
        else:  # too few have followed to rule out a fast rise from the week before
            course = later.max(initial=_STANDS_OUT * reports[at - 1])
        marked[at] = reports[at] > _STANDS_OUT * course
    return marked


def _elsewhere(own: Scaled, week: Ints) -> Floats:
    """Return the median change over all places into each ``week``, where at least three others are large enough."""
    weeks, position = np.unique(week, return_inverse=True)
    before = own.values[:, weeks - 1].T
    changes = np.where(before >= LEAST / 2, _log_change(before, own.values[:, weeks].T), np.nan)
    return np.where((~np.isnan(changes)).sum(axis=1) > 3, _median(changes), np.nan)[position]


def _noise(filled: Floats, place: Ints, week: Ints) -> Floats:
    """Return the median size of the changes before each ``week``; NaN with none."""
    before = _weeks_before(filled, place, week)
    return _median(np.abs(_log_change(before[:, :-1], before[:, 1:])))


def _cases_behind(filled: Floats, place: Ints, week: Ints) -> Floats:
    """A rate's noise says how many cases ``n`` it counts: its log's second difference has the variance ``6 / n``.

    A week with none is as far from its neighbours as can be.
    """
    before = _weeks_before(filled, place, week)
    bends = np.abs(np.diff(np.log(np.where(before > 0, before, np.nan)), 2))
    bends[sliding_window_view(before == 0, 3, axis=1).any(axis=2)] = np.inf
    return 6 / np.maximum(1.48 * _median(bends), 1e-3) ** 2


def _weeks_before(filled: Floats, place: Ints, week: Ints) -> Floats:
    return filled[place[:, None], np.maximum(week[:, None] + np.arange(-_NOISE_WEEKS - 1, 0), 0)]


def _log_change(before: Floats, after: Floats) -> Floats:
    return np.log((after + 1) / (before + 1))


def _median(rows: Floats) -> Floats:
    """Return the median of each row's known values; NaN with none. NumPy's own warns of those, and is slow."""
    ordered, count = np.sort(np.pad(rows, ((0, 0), (0, 1)), constant_values=np.nan)), (~np.isnan(rows)).sum(axis=1)
    at = np.arange(len(rows))
    return (ordered[at, np.maximum(count - 1, 0) // 2] + ordered[at, count // 2]) / 2
