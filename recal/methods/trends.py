"""The chance that a forecast's week ends up above the latest week, calibrated on its own record.

Read straight off the quantiles, the chance ignores that the latest week is uncertain too, and that the two weeks'
errors go together. So a logistic regression maps it to how often such rises came true in earlier rounds.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from recal.control.arrays import Days, Floats, Ints
from recal.control.levels import interpolate, normal_quantile
from recal.methods.pid.scale import root
from recal.methods.settling import SETTLED_AFTER, Settling, Vintages

CLASSES = ("declining", "likely declining", "not changing or unclear", "likely growing", "growing")
_NOWCAST = 0.5  # the share of the way to the hub's own forecast of the latest week, until its record says otherwise
_FURTHEST = 4.0  # normal quantiles
_START = np.array([0.0, 1.7])  # the logistic curve that is closest to the normal: the chance as read off
_START_ROUNDS = np.array([3.0, 1.0])  # how many rounds of evidence that start counts as
_STEPS = 5
_SMALL = 10  # counts
_STALE = 28  # days: an older week is no longer the present


@dataclass(frozen=True)
class Forecasts:
    """Issued forecasts, a row each, in the order of their rounds."""

    rounds: Days
    round: Ints
    location: Ints
    week: Ints  # among the history's
    levels: Floats
    values: Floats  # (rows, levels); NaN where a forecast lacks one
    multiplier: float
    whole: bool  # the target is a count


class Trends(NamedTuple):
    """For each row of the forecasts."""

    latest_week: Ints
    latest_reported: Floats
    latest_expected: Floats
    weeks_filling: Ints
    chance_of_rise: Floats
    too_small: Floats


def trends(forecasts: Forecasts, history: Vintages, due: Ints) -> Trends:
    """Return every row's latest week, and the chances of the rounds that are ``due``."""
    count, unit = len(forecasts.round), 1 / forecasts.multiplier
    reported, settled, chance, small = np.full((4, count), np.nan)
    result = Trends(np.full(count, -1), reported, settled, np.zeros(count, int), chance, small)
    bounds = np.searchsorted(forecasts.round, np.arange(len(forecasts.rounds) + 1))
    medians = interpolate(forecasts.values, forecasts.levels, np.array([0.5]))[:, 0]
    settling, (raw, unaided) = Settling(unit), np.full((2, count), np.nan)
    for now, known in enumerate(history.as_known(forecasts.rounds)):
        rows, latest = slice(bounds[now], bounds[now + 1]), settling.latest(known)
        location, week = forecasts.location[rows], forecasts.week[rows]
        expected, nowcast = latest.expected.copy(), week == latest.week[location]
        unaided[rows] = np.where(nowcast, expected[location], np.nan)
        share = _nowcast_share(forecasts, unaided[: bounds[now]], medians, known, latest.week)
        expected[location[nowcast]] += share * (medians[rows][nowcast] - expected[location[nowcast]])
        for column, values in zip(result, (latest.week, latest.reported, expected, latest.filling), strict=False):
            column[rows] = values[location]
        result.too_small[rows] = np.fmax(expected[location], medians[rows]) < _SMALL * unit

        recent = (forecasts.rounds[now] - history.weeks[latest.week]).astype(int) <= _STALE
        asked = (week > latest.week[location]) & (recent & (latest.week >= 0))[location]
        line = expected[location] + 0.5 * forecasts.whole  # a count must be higher by a whole one
        raw[rows] = np.where(
            asked, normal_score_above(forecasts.values[rows], forecasts.levels, line, forecasts.multiplier), np.nan
        )
        if now in due:
            coefficients = _calibration(forecasts, result, raw[: bounds[now]], known, latest.week)
            result.chance_of_rise[rows] = _logistic(coefficients[0] + coefficients[1] * raw[rows])
    return result


def _nowcast_share(forecasts: Forecasts, unaided: Floats, medians: Floats, known: Floats, newest: Ints) -> float:
    """Fit how far earlier weeks settled from their ``unaided`` estimates towards the hub's own, by least squares."""
    rows = np.flatnonzero(~np.isnan(unaided))
    rows = rows[forecasts.week[rows] <= newest[forecasts.location[rows]] - SETTLED_AFTER]
    floor, later = _SMALL / forecasts.multiplier, known[forecasts.week[rows], forecasts.location[rows]]
    pull, change = (
        np.clip(np.log((each + floor) / (unaided[rows] + floor)), -0.5, 0.5) for each in (medians[rows], later)
    )
    return float(np.clip((np.nansum(pull * change) + _NOWCAST) / (np.nansum(pull**2) + 1), 0, 1))


def normal_score_above(values: Floats, levels: Floats, line: Floats, multiplier: float) -> Floats:
    """Return the normal quantile of the chance of being above ``line``. Past the outer levels the slope goes on."""
    z, gaps = normal_quantile(levels), root(values, multiplier) - root(line, multiplier)[:, None]
    rows, known = np.arange(len(values)), ~np.isnan(gaps)
    first, last = known.argmax(axis=1), len(z) - 1 - known[:, ::-1].argmax(axis=1)
    below, above = gaps <= 0, gaps > 0
    inside = below.any(axis=1) & above.any(axis=1)
    left = np.where(inside, len(z) - 1 - below[:, ::-1].argmax(axis=1), first)
    right = np.where(inside, above.argmax(axis=1), last)
    slope = (z[right] - z[left]) / np.maximum(gaps[rows, right] - gaps[rows, left], 1e-9)
    nearest = np.where(inside | ~below.any(axis=1), left, right)
    return np.where(right > left, np.clip(gaps[rows, nearest] * slope - z[nearest], -_FURTHEST, _FURTHEST), np.nan)


def _calibration(forecasts: Forecasts, past: Trends, raw: Floats, known: Floats, newest: Ints) -> Floats:
    """Fit ``logit(chance) = a + b raw`` by Newton's method, pulled towards the chance as read off."""
    location, week = forecasts.location[: len(raw)], forecasts.week[: len(raw)]
    change = known[week, location] - known[past.latest_week[: len(raw)], location]
    # A first report runs low, and would count as a fall.
    used = ~np.isnan(raw + change) & (week < newest[location])
    x, rose = raw[used], change[used] > 0
    # A round's forecasts share one epidemic, so each round has one vote however many rows it has.
    weight = 1 / np.bincount(forecasts.round[: len(raw)][~np.isnan(raw)])[forecasts.round[: len(raw)][used]]
    coefficients = _START.copy()
    for _ in range(_STEPS):
        chance = _logistic(coefficients[0] + coefficients[1] * x)
        error, curve = weight * (rose - chance), weight * chance * (1 - chance)
        slope = np.array([error.sum(), (error * x).sum()]) - _START_ROUNDS * (coefficients - _START)
        across = (curve * x).sum()
        curvature = np.array([[curve.sum(), across], [across, (curve * x * x).sum()]]) + np.diag(_START_ROUNDS)
        coefficients += np.clip(np.linalg.solve(curvature, slope), -0.5, 0.5)
    return np.array([coefficients[0], max(coefficients[1], 0.1)])


def _logistic(x: Floats) -> Floats:
    return 1 / (1 + np.exp(-x))
