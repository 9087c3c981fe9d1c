"""The history model's part of D: move a share of the way to its quantiles, and learn that share from its record."""

import numpy as np

from recal.control.arrays import Floats
from recal.methods.panel import FITTED_LEVELS, Panel
from recal.methods.pid.scale import root
from recal.settings import PidSettings

_LEVELS = np.array(FITTED_LEVELS)
_FURTHEST = 4.0  # spreads
_LARGEST_ERROR = 8.0  # spreads: a data dump counts as this far off
_START_ROUNDS = 6.0  # the weight of the starting share


def distance(panel: Panel, quantiles: Floats) -> Floats:
    """Return how far the model's ``quantiles`` lie from the base's, in spreads; NaN where it has none.

    A forecast's distances are scaled down together where any passes the limit, as clipping each would leave a kink.
    """
    apart = (root(quantiles, panel.multiplier) - root(panel.base, panel.multiplier)) / panel.spread[..., None]
    furthest = np.fmax.reduce(np.abs(apart), axis=-1, keepdims=True)
    return apart * _FURTHEST / np.maximum(furthest, _FURTHEST)


def share(errors: Floats, pulls: Floats, settings: PidSettings) -> float:
    """Return the share of ``pulls`` that best meets ``errors``, each of shape (earlier rounds, places, levels).

    With ``n`` the rounds that could be scored, older ones counting less, it is
    ``(n best + 6 history_start) / (n + 6)``.
    """
    scored = ~np.isnan(errors + pulls)
    round_, _, level = np.nonzero(scored)
    fading = 0.5 ** (np.arange(len(errors), 0, -1) / settings.history_half_life)
    rounds = fading[scored.any(axis=(1, 2))].sum()
    weight = fading[round_]
    error, pull, tau = np.clip(errors[scored], -_LARGEST_ERROR, _LARGEST_ERROR), pulls[scored], _LEVELS[level]

    def loss(part: float) -> float:
        left = error - part * pull
        return float((weight * left * (tau - (left < 0))).sum())

    # The pinball loss is convex in the share, and close to the parabola through three of its points.
    none, half, whole = loss(0), loss(0.5), loss(1)
    curvature = none - 2 * half + whole
    best = np.clip(0.5 + (none - whole) / max(4 * curvature, 1e-12), 0, 1)
    return float((rounds * best + _START_ROUNDS * settings.history_start) / (rounds + _START_ROUNDS))
