"""The chance that a forecast's week ends up above the latest week, calibrated on its own record.

Read straight off the quantiles, the chance ignores that the latest week is uncertain too, and that the two weeks'
errors go together. So a logistic regression maps it to how often such rises came true in earlier rounds.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from recal.control.arrays import Bools, Days, Floats, Ints
from recal.control.levels import interpolate, normal_quantile
from recal.methods.pid.scale import root
from recal.present.known import Known, weeks_behind
from recal.situation.forecasts import Forecasts

CLASSES = ("declining", "likely declining", "not changing or unclear", "likely growing", "growing")
_LIKELY_DECLINING = 0.25
_FURTHEST = 4.0  # normal quantiles
_START = np.array([0.0, 1.7])  # the logistic curve that is closest to the normal: the chance as read off
_START_ROUNDS = np.array([3.0, 1.0])  # how many rounds of evidence that start counts as
_STEPS = 5
_SMALL = 10  # counts
_STALE = 28  # days: an older week is no longer the present


class Trends(NamedTuple):
    """For each row of the forecasts."""

    latest_week: Days
    latest_reported: Floats
    latest_expected: Floats
    weeks_filling: Ints
    chance_of_rise: Floats
    too_small: Bools


def trends(forecasts: Forecasts, rounds: Iterable[Known | None], due: Days, *, whole: bool) -> Trends:
    """Return every row's latest week, and the chances of the rounds that are ``due``. A count is ``whole``."""
    count = len(forecasts.place)
    medians = interpolate(forecasts.values, forecasts.levels, np.array([0.5]))[:, 0]
    reported, expected, chance, raw = np.full((4, count), np.nan)
    result = Trends(np.full(count, "NaT", "M8[D]"), reported, expected, np.zeros(count, int), chance, medians < _SMALL)
    for known in filter(None, rounds):
        rows = slice(*np.searchsorted(forecasts.reference_date, [known.reference_date, known.reference_date + 1]))
        place = forecasts.place[rows]
        latest = known.newest - 7 * weeks_behind(known.reported)[place]
        reported[rows], expected[rows] = (known.at(weeks, place, latest) for weeks in (known.reported, known.nowcast))
        result.latest_week[rows] = np.where(np.isnan(reported[rows]), np.datetime64("NaT", "D"), latest)
        result.weeks_filling[rows] = known.weeks_filling[place]
        result.too_small[rows] = np.fmax(expected[rows], medians[rows]) < _SMALL

        asked = (forecasts.end[rows] > latest) & ((known.reference_date - latest).astype(int) <= _STALE)
        line = expected[rows] + 0.5 * whole  # a count must be higher by a whole one
        scores = normal_score_above(forecasts.values[rows], forecasts.levels, line)
        raw[rows] = np.where(asked & ~np.isnan(line), scores, np.nan)
        if known.reference_date in due:
            coefficients = _calibration(forecasts, result.latest_week, raw[: rows.start], known)
            chances = _logistic(coefficients[0] + coefficients[1] * raw[rows])
            # Weeks that are incomplete by nobody knows how much cannot show a fall.
            is_guessed = np.isin(place, known.nowcasts.place[known.nowcasts.is_guessed])
            chance[rows] = np.where(is_guessed & (chances < _LIKELY_DECLINING), np.nan, chances)
    return result


def normal_score_above(values: Floats, levels: Floats, line: Floats) -> Floats:
    """Return the normal quantile of the chance of being above ``line``. Past the outer levels the slope goes on."""
    z, gaps = normal_quantile(levels), root(values, 1) - root(line, 1)[:, None]
    rows, known = np.arange(len(values)), ~np.isnan(gaps)
    first, last = known.argmax(axis=1), len(z) - 1 - known[:, ::-1].argmax(axis=1)
    below, above = gaps <= 0, gaps > 0
    inside = below.any(axis=1) & above.any(axis=1)
    left = np.where(inside, len(z) - 1 - below[:, ::-1].argmax(axis=1), first)
    right = np.where(inside, above.argmax(axis=1), last)
    slope = (z[right] - z[left]) / np.maximum(gaps[rows, right] - gaps[rows, left], 1e-9)
    nearest = np.where(inside | ~below.any(axis=1), left, right)
    return np.where(right > left, np.clip(gaps[rows, nearest] * slope - z[nearest], -_FURTHEST, _FURTHEST), np.nan)


def _calibration(forecasts: Forecasts, latest_week: Days, raw: Floats, known: Known) -> Floats:
    """Fit ``logit(chance) = a + b raw`` to the earlier rounds by Newton's method, pulled towards the chance as read."""
    rows = np.flatnonzero(~np.isnan(raw))
    place, week = forecasts.place[rows], forecasts.end[rows]
    change = known.at(known.outcomes, place, week) - known.at(known.outcomes, place, latest_week[rows])
    used = ~np.isnan(change) & (week < known.newest - 7 * weeks_behind(known.reported)[place])
    x, rose = raw[rows][used], change[used] > 0
    # A round's forecasts share one epidemic, so each round has one vote however many rows it has.
    _, round_, sizes = np.unique(forecasts.reference_date[rows], return_inverse=True, return_counts=True)
    weight = 1 / sizes[round_[used]]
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
