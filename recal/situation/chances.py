"""Turn a normal score into a chance, by how such scores came true in earlier rounds."""

from typing import NamedTuple

import numpy as np

from recal.control.arrays import Bools, Days, Floats

FURTHEST = 4.0  # normal quantiles: no score counts as further from 0
_START = np.array([0.0, 1.7])  # the logistic curve that is closest to the normal: the chance as read off
_STEPS = 5


class Judged(NamedTuple):
    """The earlier scores that can be judged."""

    reference_date: Days
    score: Floats
    too_small: Bools
    came_true: Bools


def calibrated(scores: Floats, too_small: Bools, record: Judged, *, pull: tuple[float, float]) -> Floats:
    """Return the chances of ``scores``. Small numbers learn from small ones, and the rest from the rest.

    Otherwise years without a case, in which nothing ever rose, would teach that an outbreak will not.
    """
    chances = np.full(len(scores), np.nan)
    for is_small in np.unique(too_small):
        alike, own = record.too_small == is_small, too_small == is_small
        weights = _votes(record.reference_date[alike])
        intercept, slope = _fitted(record.score[alike], record.came_true[alike], weights, pull)
        chances[own] = _logistic(intercept + max(slope, 0.1) * scores[own])
    return chances


def _votes(rounds: Days) -> Floats:
    """A round's forecasts share one epidemic, so each round has one vote however many rows it has."""
    _, which, sizes = np.unique(rounds, return_inverse=True, return_counts=True)
    return 1 / sizes[which]


def _fitted(earlier: Floats, came_true: Bools, weights: Floats, pull: tuple[float, float]) -> Floats:
    """Return ``a`` and ``b`` of ``logit(chance) = a + b score``, by Newton's method on the ``earlier`` scores.

    Each is pulled towards the chance as read off: ``pull`` is the weight of that, in rounds' votes.
    """
    coefficients = _START.copy()
    for _ in range(_STEPS):
        chance = _logistic(coefficients[0] + coefficients[1] * earlier)
        error, curve = weights * (came_true - chance), weights * chance * (1 - chance)
        slope = np.array([error.sum(), (error * earlier).sum()]) - (coefficients - _START) * pull
        across = (curve * earlier).sum()
        curvature = np.array([[curve.sum(), across], [across, (curve * earlier * earlier).sum()]])
        coefficients += np.clip(np.linalg.solve(curvature + np.diag(pull), slope), -0.5, 0.5)
    return coefficients


def _logistic(x: Floats) -> Floats:
    return 1 / (1 + np.exp(-x))
