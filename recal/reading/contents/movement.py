"""How a series moves shows what its values are: new cases, a running total, or a figure of the last seven days.

Arrays have shape (places, dates), with NaN for no value. Each test rests on counts having at least a Poisson's noise.
"""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from recal.control.arrays import Floats
from recal.reading.contents import words

NEW, RUNNING, SEVEN_DAYS, SEVEN_DAY_MEAN, DAILY_RATE = "new", "running-total", "7-day-total", "7-day-mean", "daily-rate"
OTHER_SPAN = "other span"  # counts of the last 14 days, say, which no setting can turn into weeks


class Evidence(NamedTuple):
    measure: str
    is_clear: bool = True
    or_else: str | None = None  # what it may as well be, if it is so doubtful that the user must say


def measure_of(values: Floats, heading: str, *, daily: bool, is_count: bool, has_daily_rates: bool) -> Evidence:
    """``has_daily_rates`` says that days which are no counts are to be averaged."""
    seen = values[~np.isnan(values)]
    are_whole = bool((seen % 1 == 0).all())
    is_mean = is_count and (heading in words.MEAN or (heading in words.COUNT and not are_whole))
    rolling = SEVEN_DAY_MEAN if is_mean else SEVEN_DAYS
    plain = (
        DAILY_RATE if daily and has_daily_rates and not (is_count and (are_whole or heading in words.COUNT)) else NEW
    )
    echo = _echo_of_a_week(values, are_counts=are_whole) if daily else 0.0

    if daily and heading in words.OTHER_SPAN:
        return Evidence(OTHER_SPAN if is_count and are_whole else SEVEN_DAYS)
    if daily and (heading in words.ROLLING or echo > 1):
        return Evidence(rolling)
    rises, falls = _rises_and_falls(values)
    if heading in words.RUNNING and falls <= rises / 4 + 1:
        return Evidence(RUNNING)
    if falls <= rises / 10 and (strength := _never_falling(values, 7 if daily else 1, are_counts=are_whole)) > 0.5:
        return Evidence(RUNNING) if strength > 1 else Evidence(RUNNING, False, plain)
    if echo > 0.75:
        return Evidence(rolling, False, plain)
    return Evidence(plain, is_clear=falls > max(rises / 4, 5) and (not daily or _is_jagged(values)))


def _rows(values: Floats) -> list[Floats]:
    return [row[~np.isnan(row)] for row in values]


def _rises_and_falls(values: Floats) -> tuple[int, float]:
    """A running total may start again about once a year, and that is no fall."""
    rises, falls = 0, 0.0
    for row in _rows(values):
        steps = np.diff(row)
        restarts = min((2 * row[1:] < row[:-1]).sum(), 1 + len(row) // 45, (steps > 0).sum() // 4)
        rises, falls = rises + int((steps > 0).sum()), falls + (steps < 0).sum() - restarts
    return rises, falls


def _never_falling(values: Floats, a_week: int, *, are_counts: bool) -> float:
    """Say how strongly a series that seldom falls must be a running total: above 1 beyond doubt, above 0.5 perhaps.

    A new count ``y`` would fall, in place of changing by ``d``, with a chance of about ``Phi(-(d + 1/2) / sqrt(2 y))``.
    An outbreak's counts outrun that noise, so their rising is no surprise. Large totals do too, but for far longer.
    """
    surprise, rises, longest, wiggles, turns = 0.0, 0, 0.0, 0.0, 0.0
    for row in _rows(values):
        rising = np.flatnonzero(np.diff(row) > 0)
        if len(rising) < 2:
            continue
        row = row[rising[0] : rising[-1] + 2]
        steps, level = np.diff(row), np.maximum(row[:-1], 0)
        kept = (steps >= 0) & (level > 0)
        surprise -= (
            _log_chance_below((steps[kept] + 0.5) / np.sqrt(2 * level[kept])).sum()
            + 3 * ((steps < 0) & (2 * row[1:] >= level)).sum()
        )
        rises += len(rising)
        # A smooth curve is a model's. Real weeks differ from one to the next, now up and now down.
        changes = np.diff(steps[steps >= 0])
        wiggles += (np.abs(changes) > 1 if are_counts and np.median(steps) > 1 else changes != 0)[1:] @ (
            changes[1:] * changes[:-1] <= 0
        ).astype(float)
        turns += len(changes)
        is_speeding_up = steps[-max(len(steps) // 4, 1) :].mean() > 3 * np.median(steps)
        longest = max(longest, len(rising) / (2 if is_speeding_up else 1))
    if rises < 6 or wiggles < turns / 5:
        return 0.0
    return max(surprise / 12 * are_counts, min(longest / a_week / 28, 1) if longest < 52 else 2)


def _log_chance_below(z: Floats) -> Floats:
    return np.log(np.vectorize(NormalDist().cdf, otypes=[float])(z))


def _second_differences(values: Floats, *, are_counts: bool) -> Floats:
    """Scale them by the size of a count's noise, so that quiet weeks count as much as a wave's."""
    level = np.abs(values[:, 1:-1]) + (1 if are_counts else np.nanmean(np.abs(values)) / 20 + 1e-9)
    return np.asarray(np.diff(values, 2, axis=1) / np.sqrt(level))


def _echo_of_a_week(values: Floats, *, are_counts: bool) -> float:
    """Say how strongly a daily series must be a sum or mean of seven days: above 1 beyond doubt, above 0.75 perhaps.

    A day's noise enters such a figure, and leaves it seven days later. So its second differences have a correlation of
    -1/2 at that lag, where a plain series has 0, or more if it has a weekly pattern. Its standard error is
    ``sqrt(2 / n)``. Such a figure is also smoother than counts can be: their variance is 4/7 of the level, not 6 times.
    """
    bends = _second_differences(values, are_counts=are_counts)
    products = bends[:, 7:] * bends[:, :-7]
    if (count := int((np.nan_to_num(products) != 0).sum())) < 20 or np.mean(
        np.diff(values, axis=1)[values[:, 1:] > 20] == 0 if (values[:, 1:] > 20).any() else 0
    ) > 0.7:
        return 0.0
    variance = np.nanmean(bends**2)
    correlation = np.nanmean(products) / variance
    is_smooth = are_counts and 0.2 < variance < 2 and np.nanmedian(values) >= 3
    return float(-correlation / np.sqrt(2 / count) / (2 if is_smooth else 4)) if correlation < -0.3 else 0.0


def _is_jagged(values: Floats) -> bool:
    bends = _second_differences(values, are_counts=True)
    return bool(
        (~np.isnan(bends)).sum() > 30 and np.nanmean(bends**2) > 3 and np.nanmean(bends[:, 7:] * bends[:, :-7]) > 0
    )
