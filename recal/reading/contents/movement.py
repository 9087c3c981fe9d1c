"""How a series moves shows what its values are: new cases, a running total, or a figure of the last seven days.

Arrays have shape (places, dates), with NaN for no value. Each test rests on counts having at least a Poisson's noise.
Its strength is above `SURE` if it leaves no doubt, above `LIKELY` if the user must be asked, and above `POSSIBLE` if
they should be warned.
"""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from recal.control.arrays import Floats
from recal.reading.contents import words

NEW, RUNNING, SEVEN_DAYS, SEVEN_DAY_MEAN, DAILY_RATE = "new", "running-total", "7-day-total", "7-day-mean", "daily-rate"
OF_DAYS_ONLY = (SEVEN_DAYS, SEVEN_DAY_MEAN, DAILY_RATE)
MOVE_ALIKE = ({NEW, DAILY_RATE}, {SEVEN_DAYS, SEVEN_DAY_MEAN})
OTHER_SPAN = "other span"  # counts of the last 14 days, say, which no setting can turn into weeks
SURE, LIKELY, POSSIBLE = 1.0, 0.6, 0.45
_SURPRISE = 12  # minus the log of a chance: 1 in 160,000
_LONG_RISE = 24  # weeks, or half as many days again
_LEAST_RISES = 6
_TINY = 1e-9


class Evidence(NamedTuple):
    measure: str
    is_clear: bool = True
    or_else: str | None = None  # what it may as well be, if it is so doubtful that the user must say
    suspected: str | None = None  # what it is less likely to be, but may


def measure_of(
    values: Floats, heading: str, *, daily: bool, unit: str, averages_rates: bool, is_stated_count: bool = False
) -> Evidence:
    """With ``averages_rates``, a week of daily rates is their mean. One of daily shares always is."""
    are_whole = bool((np.nan_to_num(values) % 1 == 0).all())
    is_share = unit in ("percent", "proportion")
    says_average = words.MEAN.find(heading) not in (None, "smoothed")  # rates are smoothed as often as counts
    is_count = unit == "count" and (are_whole or heading in words.COUNT or says_average)
    plain = DAILY_RATE if daily and (is_share or (averages_rates and not is_count)) else NEW
    is_mean = is_count and (heading in words.MEAN or not are_whole)
    is_of_counts = is_stated_count or heading in words.COUNT or _are_sevenths(values)
    rolling = SEVEN_DAY_MEAN if is_mean and is_of_counts else SEVEN_DAYS

    echo = _echo_of_a_week(values, are_counts=are_whole) if daily else 0.0
    is_jagged = daily and _roughness(values, are_counts=are_whole) > 1  # as "deaths within 7 days" is
    if daily and heading in words.OTHER_SPAN and not is_jagged:
        return Evidence(OTHER_SPAN if is_count and heading not in words.MEAN else rolling)
    if daily and ((heading in words.ROLLING and not is_jagged) or echo > SURE):
        return Evidence(rolling)

    rows = [row[~np.isnan(row)] for row in values]
    rises, falls = sum(int((np.diff(row) > 0).sum()) for row in rows), sum(map(_falls, rows))
    if heading in words.RUNNING and falls <= rises / 4 + 1:
        return Evidence(RUNNING)
    seldom_falls = rises >= _LEAST_RISES and falls <= rises / 10 and not is_share
    running = _never_falling(rows, _LONG_RISE * (1.5 if daily else 1), are_counts=are_whole) if seldom_falls else 0.0
    if running > LIKELY:
        return Evidence(RUNNING) if running > SURE else Evidence(RUNNING, False, plain)
    if echo > LIKELY:
        return Evidence(rolling, False, plain)
    if not falls and rises >= _LEAST_RISES - 1 and not is_share:
        return Evidence(plain, False, suspected=RUNNING)
    if echo > POSSIBLE:
        return Evidence(plain, False, suspected=rolling)
    return Evidence(plain, is_clear=falls > max(rises / 4, 5) and (not daily or is_jagged))


def _are_sevenths(values: Floats) -> bool:
    """A mean of seven counts is in sevenths, rounded or cut off. One of rates is not, nor are a series' first six."""
    full = values[:, 6:] if values.shape[1] > 12 else values
    known = full[~np.isnan(full)]
    decimals = next((places for places in range(3) if np.allclose(known, known.round(places), rtol=0)), 3)
    last_digit = 10.0**-decimals
    rounded = np.abs(known - (7 * known).round() / 7) <= last_digit / 2 + _TINY
    cut_off = np.ceil(7 * known - _TINY) / 7 - known < last_digit - _TINY
    return bool(max(rounded.sum(), cut_off.sum()) >= 0.9 * len(known))


def _falls(row: Floats) -> int:
    """A running total may start again about once a year, and that is no fall."""
    steps = np.diff(row)
    restarts = min((2 * row[1:] < row[:-1]).sum(), 1 + len(row) // 45, (steps > 0).sum() // 4)
    return int((steps < 0).sum() - restarts)


def _never_falling(rows: list[Floats], long_rise: float, *, are_counts: bool) -> float:
    """Say how strongly series that seldom fall must be running totals.

    Small ones show it by not falling when their noise would have them. Large ones show it by rising for very long.
    """
    rises = (np.flatnonzero(np.diff(row) > 0) for row in rows)
    spells = [row[at[0] : at[-1] + 2] for row, at in zip(rows, rises, strict=True) if len(at) > 2]
    spells = [row for row in spells if _is_uneven(row)]
    surprise = sum(map(_surprise, spells)) if are_counts else 0.0
    if 2 * sum(map(_grows_as_new_counts, spells)) >= len(spells):
        return min(surprise / (2 * _SURPRISE), SURE)
    longest = max(map(_length_of_rise, spells))
    by_length = min(longest / long_rise, SURE) if longest < 2 * long_rise else 2 * SURE
    return max(surprise / _SURPRISE, by_length)


def _is_uneven(row: Floats) -> bool:
    """A smooth curve is a model's. Real increases are now larger and now smaller, and by more than rounding."""
    steps = np.diff(row)
    changes = np.diff(steps)
    rounding = 2 * np.abs(changes[changes.round(9) != 0]).min(initial=np.inf)
    is_marked = np.abs(changes) > np.maximum(0.05 * np.abs(steps[1:]), min(rounding, np.median(steps) / 2))
    turns = changes[1:] * changes[:-1] <= 0
    return bool((turns & is_marked[1:]).sum() >= min(0.2 * len(turns), 4))


def _surprise(row: Floats) -> float:
    """Return minus the log of the chance that new counts would not have fallen, less 3 for each that did.

    One of ``y`` that changes by ``d`` stays up with a chance of about ``Phi((d + 1/2) / sqrt(2 y))``. An outbreak
    outruns its noise, so its rising is no surprise.
    """
    steps, level = np.diff(row), row[:-1]
    stays_up = (steps >= 0) & (level > 0)
    chances = [NormalDist().cdf(z) for z in (steps[stays_up] + 0.5) / np.sqrt(2 * level[stays_up])]
    dips = (steps < 0) & (2 * row[1:] >= level)
    return float(-np.log(chances).sum() - 3 * dips.sum())


def _grows_as_new_counts(row: Floats) -> bool:
    """A large count starts far above its steps, and its second differences have 6 times its level as their variance."""
    steps, quarter = np.diff(row), max(len(row) // 4, 1)
    noise = np.median(np.diff(steps) ** 2 / (np.abs(row[1:-1]) + 1)) / 0.45  # the median of a squared normal
    return bool(row[0] > 3 * np.median(steps[:quarter]) and 2 < noise < 18)


def _length_of_rise(row: Floats) -> float:
    """Count the rises, or half of them if they speed up as an outbreak's do."""
    steps, quarter = np.diff(row), max(len(row) // 4, 1)
    is_speeding_up = steps[-quarter:].mean() > 3 * np.median(steps)
    return float((steps > 0).sum() / (2 if is_speeding_up else 1))


def _noise(values: Floats, *, are_counts: bool) -> Floats:
    """Return the size of a count's noise, for all dates but the first and the last."""
    least = 1 if are_counts else np.nanmean(np.abs(values)) / 20 + _TINY
    return np.asarray(np.sqrt(np.abs(values[:, 1:-1]) + least))


def _bends(values: Floats, *, are_counts: bool) -> Floats:
    """Return the second differences over the noise, so that quiet days count as much as a wave's."""
    return np.asarray(np.diff(values, 2, axis=1) / _noise(values, are_counts=are_counts))


def _echo_of_a_week(values: Floats, *, are_counts: bool) -> float:
    """Say how strongly a daily series must be a sum or a mean of seven days.

    A day's noise enters such a figure, and leaves it seven days later. So its second differences have a correlation of
    -1/2 at that lag, with a standard error of ``sqrt(2 / n)``, where a plain series has 0 or more. Their variance is
    also 4/7 of the level, where that of counts is at least 6 times.
    """
    if values.shape[1] < 30:
        return 0.0
    bends = _bends(values, are_counts=are_counts)
    products = bends[:, 7:] * bends[:, :-7]
    count = np.count_nonzero(np.nan_to_num(products))
    steps = np.diff(values, axis=1)[values[:, 1:] > 20]
    is_held_for_a_week = (steps == 0).sum() > 0.7 * len(steps)
    if count < 20 or is_held_for_a_week:
        return 0.0
    variance = np.nanmean(bends**2)
    clipped = np.clip(bends, *np.nanquantile(bends, [0.03, 0.97]))  # a dump would outweigh all other days
    correlation = np.nanmean(clipped[:, 7:] * clipped[:, :-7]) / (np.nanmean(clipped**2) + _TINY)
    roughness = _roughness(values, are_counts=are_counts)
    is_poissons = are_counts and 3 < variance < 12
    is_smooth = roughness < 0.3 and not is_poissons and (variance > 0.2 or not are_counts)
    errors = -correlation / np.sqrt(2 / count) if correlation < -0.25 else 0
    # Where the weekdays differ and the counts are large, their swing hides the echo. Its absence shows instead.
    has_no_weekdays = are_counts and is_smooth and roughness < 0.15 and correlation < 0.3
    errors_needed = 2.2 if is_smooth else 3.8 if roughness < 0.8 else 6
    by_smoothness = SURE if has_no_weekdays else LIKELY if are_counts and is_smooth else 0
    return max(float(errors / errors_needed), by_smoothness)


def _roughness(values: Floats, *, are_counts: bool) -> float:
    """Return the second differences' variance over that of a week's change; 0 if there are too few to tell.

    It is 3 for noise alone, and 2/7 for its sum over seven days.
    """
    if values.shape[1] < 30:
        return 0.0
    bends = _bends(values, are_counts=are_counts)[:, 7:]
    changes = (values[:, 8:-1] - values[:, 1:-8]) / _noise(values, are_counts=are_counts)[:, 7:]
    both = ~np.isnan(bends + changes)
    return float((bends[both] ** 2).sum() / ((changes[both] ** 2).sum() + _TINY)) if both.sum() > 20 else 0.0
