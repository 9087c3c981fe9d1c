"""Put a past on the log scale, with its gaps filled and its data dumps trimmed.

Arrays have shape (places, weeks), oldest week first. NaN marks a week with no report.
"""

from typing import NamedTuple

import numpy as np

from recal.control.arrays import Bools, Floats, Ints
from recal.present.known import weeks_behind

_LEAST_FLOOR = 5.0  # counts
_FLOOR_SHARE = 0.02  # of the mean of the last two years
_LARGEST_BEND = 1.0  # on the log scale: a larger second difference counts as this much noise
_CLEAR_RISE = 1.8  # times the noise: 2.5 standard deviations of a change over two weeks
_LEAST_TO_TELL = 6  # reported weeks
_SURGE = np.log(2) / 3  # a week: the pace of doubling in three


class Cleaned(NamedTuple):
    """Each place's past, moved so that it ends at that place's own latest report."""

    log: Floats  # log(y + floor); before the first report, it repeats that report
    reported: Bools
    floor: Floats  # (places,)
    noise: Floats  # (places,): the mean size of the last year's second differences
    trimmed: Floats  # (places,): how far the latest report lies from the value kept for it


def mean_of(values: Floats, weights: Floats | Bools, axis: int = -1) -> Floats:
    """Return the weighted mean, and 0 where nothing has weight. ``values`` must be finite."""
    return (values * weights).sum(axis=axis) / np.maximum(weights.sum(axis=axis), 1e-9)


def moved_later(values: Floats, weeks: Ints) -> Floats:
    """Move each row later by its number of ``weeks``, so that its last ones drop off."""
    source = np.arange(values.shape[1]) - weeks[:, None]
    return np.where(source >= 0, np.take_along_axis(values, np.maximum(source, 0), axis=1), np.nan)


def ending_at_latest(values: Floats) -> Floats:
    """Move each row later, so that it ends at its own latest report."""
    return moved_later(values, weeks_behind(values))


def floor_of(values: Floats) -> Floats:
    """Return ``floor = 5 + 2% of the mean``. Changes far below it are small on the log scale, as they should be."""
    recent = values[:, -104:]
    return _LEAST_FLOOR + _FLOOR_SHARE * mean_of(np.nan_to_num(recent), ~np.isnan(recent))


def filled(values: Floats) -> Floats:
    """Fill each gap with a straight line, and the weeks beyond the reports with the nearest report."""
    reported, weeks = ~np.isnan(values), np.arange(values.shape[1])
    result = values.copy()
    for place in np.flatnonzero(~reported.all(axis=1)):
        own = reported[place]
        result[place] = np.interp(weeks, weeks[own], values[place, own]) if own.any() else 0
    return result


def bend(log: Floats, reported: Bools, weeks: int) -> Floats:
    """Return the mean size of the last ``weeks`` second differences: noise, since a steady trend has none."""
    second = np.abs(np.diff(log[:, -weeks - 2 :], n=2))
    return mean_of(np.minimum(second, _LARGEST_BEND), reported[:, -weeks:])


def clean(values: Floats) -> Cleaned:
    """Every place needs a report in the last week."""
    floor = floor_of(values)
    reported = ~np.isnan(values)
    raw = filled(np.log(values + floor[:, None]))
    noise = bend(raw, reported, 52)

    # A week may stand out from both its neighbours by this much. Holidays do; dumps and false zeros go further.
    room = (0.35 + 1.5 * noise)[:, None]
    before, after = raw[:, :-2], raw[:, 2:]
    log = raw.copy()
    log[:, 1:-1] = np.clip(raw[:, 1:-1], np.minimum(before, after) - room, np.maximum(before, after) + room)

    # The latest week has no later neighbour, and may be the start of a wave, so it has twice the room.
    earlier = log[:, -3:-1]
    log[:, -1] = np.clip(raw[:, -1], earlier.min(axis=1) - 2 * room[:, 0], earlier.max(axis=1) + 2 * room[:, 0])
    return Cleaned(log, reported, floor, noise, raw[:, -1] - log[:, -1])


def clear_rise(own: Cleaned) -> Floats:
    """Return the smaller of the last two weeks' rises, if together they stand clear of the earlier noise; or else 0."""
    rises = np.diff(own.log[:, -3:])
    noise = bend(own.log[:, :-2], own.reported[:, :-2], 52)
    can_tell = own.reported.sum(axis=1) >= _LEAST_TO_TELL
    return np.maximum(rises.min(axis=1), 0) * (can_tell & (rises.sum(axis=1) > _CLEAR_RISE * noise))


def is_breaking_out(own: Cleaned) -> Bools:
    """Tell which places have risen clearly for two weeks, to their highest in a year."""
    return (clear_rise(own) > 0) & (own.log[:, -1] >= own.log[:, -52:].max(axis=1))


def is_surging(own: Cleaned) -> Bools:
    """Tell which places are breaking out, and have risen fast in each of three reported weeks."""
    is_fast = np.diff(own.log[:, -4:]).min(axis=1) > _SURGE
    return is_breaking_out(own) & is_fast & own.reported[:, -4:].all(axis=1)


def smoothed(log: Floats) -> Floats:
    """Return the mean of each week and its two neighbours. The first and last weeks count twice in their own."""
    padded = np.concatenate([log[:, :1], log, log[:, -1:]], axis=1)
    return (padded[:, :-2] + padded[:, 1:-1] + padded[:, 2:]) / 3


def correlation(left: Floats, right: Floats, known: Bools) -> Floats:
    """Return the correlation about zero along the last axis, pulled to 0 where there is little movement to go by."""
    products = (left * right * known).sum(axis=-1)
    sizes = (left**2 * known).sum(axis=-1) * (right**2 * known).sum(axis=-1)
    return products / (np.sqrt(sizes) + 0.1)
