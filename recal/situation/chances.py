"""Turn a normal score into a chance, by how such scores came true in earlier rounds."""

import numpy as np

from recal.control.arrays import Bools, Days, Floats

FURTHEST = 4.0  # normal quantiles: no score counts as further from 0
_START = np.array([0.0, 1.7])  # the logistic curve that is closest to the normal: the chance as read off
_STEPS = 5


def votes(rounds: Days) -> Floats:
    """A round's forecasts share one epidemic, so each round has one vote however many rows it has."""
    _, which, sizes = np.unique(rounds, return_inverse=True, return_counts=True)
    return 1 / sizes[which]


def calibrated(
    scores: Floats, earlier: Floats, came_true: Bools, weights: Floats, *, pull: tuple[float, float]
) -> Floats:
    """Return the chances of ``scores``, by ``logit(chance) = a + b score``.

    Newton's method fits ``a`` and ``b`` to the ``earlier`` scores. Each is pulled towards the chance as read off:
    ``pull`` is the weight of that, in rounds' votes.
    """
    coefficients = _START.copy()
    for _ in range(_STEPS):
        chance = _logistic(coefficients[0] + coefficients[1] * earlier)
        error, curve = weights * (came_true - chance), weights * chance * (1 - chance)
        slope = np.array([error.sum(), (error * earlier).sum()]) - (coefficients - _START) * pull
        across = (curve * earlier).sum()
        curvature = np.array([[curve.sum(), across], [across, (curve * earlier * earlier).sum()]])
        coefficients += np.clip(np.linalg.solve(curvature + np.diag(pull), slope), -0.5, 0.5)
    return _logistic(coefficients[0] + max(coefficients[1], 0.1) * scores)


def _logistic(x: Floats) -> Floats:
    return 1 / (1 + np.exp(-x))
