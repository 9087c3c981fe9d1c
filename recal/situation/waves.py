"""Is a wave under way, when will it peak, and how high?"""

from typing import NamedTuple

import numpy as np

from recal.control.arrays import Bools, Floats, Ints
from recal.history import cleaning
from recal.situation.paths import AGES, LATEST, Paths, Samples

LOOKED_BACK = 52  # weeks
RISE = 1.5  # a wave has risen to this many times its low, beyond the series' noise
_FALL = 2 / 3  # a wave is over once it has lost this share of its rise, on the log scale
SECOND_WAVE_WITHIN = 12  # weeks


class Peaks(NamedTuple):
    """For each place and path: the highest week from a start on, in weeks after the latest, and its value."""

    week: Ints
    height: Samples


def current(paths: Paths) -> tuple[Bools, Ints]:
    """Tell where a wave is under way, and at which low it began, in weeks after the latest (so 0 or less).

    A wave is also under way if the forecast's median four weeks ahead has risen so far, and not just out of a
    short dip, as after a holiday.
    """
    cleaned = cleaning.clean(paths.past[:, -2 * LOOKED_BACK :])
    smooth, enough = cleaning.smoothed(cleaned.log)[:, -LOOKED_BACK:], np.log(RISE) + cleaned.noise
    active = np.zeros(len(smooth), dtype=bool)
    start = low_week = np.full(len(smooth), 1 - LOOKED_BACK)
    base = peak = low = smooth[:, 0]  # the low is the least since the peak
    for week, now in zip(range(1 - LOOKED_BACK, 1), smooth.T, strict=True):
        low_week, low = np.where(now <= low, week, low_week), np.minimum(low, now)
        active &= peak - low < _FALL * (peak - base)
        begins = ~active & (now - low > enough)
        start, base = np.where(begins, low_week, start), np.where(begins, low, base)
        higher = begins | (active & (now > peak))
        peak, low = np.where(higher, now, peak), np.where(higher, now, low)
        active |= begins

    soon = np.log(np.median(paths.values[:, LATEST + 4], axis=1) + cleaned.floor)
    # A dip is a fall over the last two or three weeks that the course before them does not account for.
    slope = (smooth[:, -4] - smooth[:, -8]) / 4
    expected = cleaned.log[:, -4:-2] + slope[:, None] * [3, 2]
    is_dip = (low_week >= -1) & (expected.max(axis=1) - cleaned.log[:, -1] > enough / 2)
    before_dip = np.where(is_dip, np.maximum(low, np.median(cleaned.log[:, -7:], axis=1)), low)
    return active | (soon - before_dip > enough), np.where(active, start, low_week)


def peaks(paths: Paths, first: Ints, last: Ints) -> Peaks:
    """Find each path's highest week from ``first`` to ``last``, counted from the latest. The earlier wins a tie."""
    older_weeks = np.arange(1 - paths.past.shape[1], 1 - AGES)
    within = (first[:, None] <= older_weeks) & (older_weeks <= last[:, None])
    older = np.where(within, np.nan_to_num(paths.past[:, :-AGES], nan=-1), -1)
    height = older.max(axis=1)[:, None].astype(np.float32) * paths.older_revision
    week = np.repeat(older_weeks[older.argmax(axis=1)][:, None], height.shape[1], axis=1)
    for column in range(paths.values.shape[1]):
        inside = (first <= column - LATEST) & (column - LATEST <= last)
        higher = inside[:, None] & (paths.values[:, column] > height)
        np.copyto(height, paths.values[:, column], where=higher)
        np.copyto(week, column - LATEST, where=higher)
    return Peaks(week, height)


def highest_so_far(paths: Paths, first: Ints) -> tuple[Ints, Floats]:
    """Return the highest reported week from ``first`` on, counted from the latest, and its value."""
    weeks = np.arange(1 - paths.past.shape[1], 1)
    values = np.where(weeks >= first[:, None], np.nan_to_num(paths.past, nan=-1), -1)
    return weeks[values.argmax(axis=1)], values.max(axis=1)


def chance_of_second_wave(paths: Paths) -> Floats:
    """Return the chance that two weeks running, among the next 12, are half as high again as the latest."""
    ahead = paths.values[:, LATEST + 1 : LATEST + 1 + SECOND_WAVE_WITHIN]
    line = RISE * paths.past[:, -1] + cleaning.floor_of(paths.past)
    return (np.minimum(ahead[:, 1:], ahead[:, :-1]).max(axis=1) > line[:, None]).mean(axis=1)
