"""Damped exponential smoothing, fitted to each place's own past, with its season where it has one.

With ``x = log - strength * season``, this is ETS(A, Ad, N) of Hyndman and Athanasopoulos:

    error = x - (level + DAMPING trend)
    level <- level + DAMPING trend + alpha error
    trend <- DAMPING trend + beta error

A library fits one series a call, and a first run on a thousand places needs a hundred thousand fits. So every place is
run through a grid of rates at once, and the grid's forecasts are averaged by how well each has fitted.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from recal.control.arrays import Bools, Floats, Ints
from recal.history.cleaning import Cleaned, mean_of, smoothed
from recal.history.seasons import YEARS_BACK

DAMPING = 0.8
FITTED_WEEKS = 104
_GRID = [(alpha, alpha * part) for alpha in (0.08, 0.2, 0.4, 0.65, 0.95) for part in (0, 0.15, 0.4)]
ALPHA, BETA = np.array(_GRID).T
_STRONGEST = 1.25  # above 1, as the season has been shrunk
_HALF_LIFE = 52.0  # weeks, after which an error counts half
_USUAL_ERROR = 0.15  # on the log scale. It counts as one week's, so that a short or constant past is not taken as sure.


class Smoothed(NamedTuple):
    """A normal forecast of the cleaned log, shape (places, weeks ahead)."""

    mean: Floats
    deviation: Floats
    strength: Floats  # (places,): the factor on the earlier years' season


class Filtered(NamedTuple):
    """The first axes are those of the rates and of the series."""

    errors: Floats  # of each week's forecast, with the weeks last
    level: Floats
    trend: Floats


def forecast(own: Cleaned, ahead: Ints) -> Smoothed:
    season = _season(own, ahead.max())
    log, known = own.log[:, -FITTED_WEEKS:], own.reported[:, -FITTED_WEEKS:]
    weight = known * 0.5 ** (np.arange(FITTED_WEEKS)[::-1] / _HALF_LIFE)

    # Smoothing is linear, so the errors of x are those of the log less the strength times those of the season.
    plain, seasonal = _on_the_grid(log), _on_the_grid(season[:, :FITTED_WEEKS])
    weighted = weight * seasonal.errors
    together, alone = _summed(weighted, plain.errors), _summed(weighted, seasonal.errors)
    strength = np.clip(together / (alone + _USUAL_ERROR**2), 0, _STRONGEST)
    squares = _summed(weight * plain.errors, plain.errors) - 2 * strength * together + strength**2 * alone
    weeks = weight.sum(axis=1)
    variance = (squares + _USUAL_ERROR**2) / (weeks + 1)

    level, trend = plain.level - strength * seasonal.level, plain.trend - strength * seasonal.trend
    mean = ahead_of(level, trend, ahead) + strength[..., None] * season[:, FITTED_WEEKS - 1 + ahead]
    variances = variance[..., None] * growth_of_variance(ALPHA, BETA, ahead)[:, None]
    likelihood = (variance.min(axis=0) / variance) ** (weeks / 2)
    return Smoothed(
        mean_of(mean, likelihood[..., None], axis=0),
        np.sqrt(mean_of(variances, likelihood[..., None], axis=0)),
        mean_of(strength, likelihood, axis=0),
    )


def run(series: Floats, alpha: Floats, beta: Floats) -> Filtered:
    """Smooth each row of ``series`` at each pair of rates, from its first value and no trend."""
    level = np.tile(series[:, 0], (len(alpha), 1))
    trend, errors = np.zeros(level.shape), np.empty((series.shape[1], *level.shape))
    alpha, beta = alpha[:, None], beta[:, None]
    for week, values in enumerate(series.T):
        trend *= DAMPING
        level += trend
        error = errors[week] = values - level
        level += alpha * error
        trend += beta * error
    return Filtered(np.moveaxis(errors, 0, -1), level, trend)


def _on_the_grid(series: Floats) -> Filtered:
    """Return what `run` would, as the sum of what each week does alone: one product in place of a loop."""
    alone = _each_week_alone()
    return Filtered(series @ alone.errors, alone.level @ series.T, alone.trend @ series.T)


@cache
def _each_week_alone() -> Filtered:
    return Filtered._make(map(np.ascontiguousarray, run(np.eye(FITTED_WEEKS), ALPHA, BETA)))


def ahead_of(level: Floats, trend: Floats, ahead: Ints) -> Floats:
    """Return ``level + (DAMPING + ... + DAMPING^h) trend`` for each ``h``."""
    return level[..., None] + damped_sum(ahead) * trend[..., None]


def growth_of_variance(alpha: Floats, beta: Floats, ahead: Ints) -> Floats:
    """Return ``1 + sum over j < h of (alpha + (DAMPING + ... + DAMPING^j) beta)^2``, shape (rates, weeks ahead)."""
    lasting = alpha[:, None] + damped_sum(np.arange(ahead.max())) * beta[:, None]
    lasting[:, 0] = 1
    return np.cumsum(lasting**2, axis=1)[:, ahead - 1]


def damped_sum(weeks: Ints) -> Floats:
    return DAMPING * (1 - DAMPING**weeks) / (1 - DAMPING)


def _summed(left: Floats, right: Floats) -> Floats:
    return np.einsum("...w,...w->...", left, right)


def _season(own: Cleaned, ahead: int) -> Floats:
    """Return the season of the fitted weeks and ``ahead`` more: the running sum of what each did in earlier years.

    No week is in its own season, so a season that does not repeat gets no strength.
    """
    changes, known = np.diff(smoothed(own.log)), own.reported[:, 1:] & own.reported[:, :-1]
    weeks = changes.shape[1] + np.arange(-FITTED_WEEKS, ahead)
    total, years = np.zeros((2, len(changes), len(weeks)))
    for back in YEARS_BACK:
        then: Ints = np.maximum(weeks - back, 0)
        had: Bools = known[:, then] & (weeks >= back)
        total += changes[:, then] * had
        years += had
    return np.cumsum(total / (years + 1), axis=1)  # the 1 shrinks a season that few years show
