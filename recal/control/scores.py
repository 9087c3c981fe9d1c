"""Conformal scores. Lower is better, and a threshold ``q`` covers an outcome when ``score <= q``.

The asymmetric scores have one more axis, last, of length two: the lower side, then the upper.
"""

import numpy as np
from numpy.typing import ArrayLike

from recal.control.arrays import Floats


def asymmetric_quantile_score(observed: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> Floats:
    """Return ``(lower - y, y - upper)``. Its set is ``[lower - q[0], upper + q[1]]``."""
    y = np.asarray(observed, dtype=float)
    return np.stack([np.asarray(lower, dtype=float) - y, y - np.asarray(upper, dtype=float)], axis=-1)


def quantile_score(observed: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> Floats:
    """Return ``max(lower - y, y - upper)``. Its set is ``[lower - q, upper + q]``."""
    return asymmetric_quantile_score(observed, lower, upper).max(axis=-1)


def signed_residual(observed: ArrayLike, forecast: ArrayLike) -> Floats:
    """Return ``(forecast - y, y - forecast)``."""
    return asymmetric_quantile_score(observed, forecast, forecast)


def absolute_residual(observed: ArrayLike, forecast: ArrayLike) -> Floats:
    """Return ``|y - forecast|``."""
    return quantile_score(observed, forecast, forecast)
