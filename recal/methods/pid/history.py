"""The history model's part of D: move a share of the way to its quantiles, and learn that share from its record."""

from typing import NamedTuple

import numpy as np

from recal.control.arrays import Floats
from recal.history.projection import held_back
from recal.methods.panel import FITTED_LEVELS, HistoryForecast, Panel
from recal.methods.pid.scale import root
from recal.settings import PidSettings

_LEVELS = np.array(FITTED_LEVELS)
_FURTHEST = 12.0  # spreads
_LARGEST_ERROR = 12.0  # spreads: a data dump counts as this far off
_START_ROUNDS = 12.0  # the weight of the starting share
_POWER = 8.0  # of the relative loss, in the starting share and in the trust in the prior
_MOST_ODDS = 3.0  # times those of `history_start`: a few good rounds may be luck
_USUAL_LOSS = 1.1  # beside a hub's ensemble, the history model is seldom worse than this


class Blend(NamedTuple):
    share: float  # of the way to the history model
    prior_trust: float  # 1, unless the base is so much the better that it cannot have an ensemble's usual faults


def distance(panel: Panel, history: HistoryForecast) -> Floats:
    """Return how far the model's quantiles lie from the base's, in spreads; NaN where it has none.

    A forecast's distances are scaled down together where any passes the limit, as clipping each would leave a kink.
    """
    base, quantiles, highest = (root(each, panel.multiplier) for each in (panel.base, *history))
    apart = (held_back(quantiles, base, highest) - base) / panel.spread[..., None]
    furthest = np.fmax.reduce(np.abs(apart), axis=-1, keepdims=True)
    return apart * _FURTHEST / np.maximum(furthest, _FURTHEST)


def blend(errors: Floats, pulls: Floats, settings: PidSettings) -> Blend:
    """Return the share of ``pulls`` that best meets ``errors``, each of shape (earlier rounds, places, levels).

    With ``n`` the rounds that could be scored, older ones counting less, it is ``(n best + 12 start) / (n + 12)``.
    The base here is the forecast as its members have left it.
    The best share takes months to show, but a large gap in loss shows at once. So with ``r`` the history model's loss
    over the base's, to the power ``n / (n + 1)``, the odds of ``start`` are ``history_start``'s times ``r^-8``,
    and at most three times.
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

    relative = np.clip((whole + 1e-9) / (none + 1e-9), 0.1, 10) ** (rounds / (rounds + 1))
    weighted = settings.history_start * min(relative**-_POWER, _MOST_ODDS)
    start = weighted / (weighted + 1 - settings.history_start)
    share = (rounds * best + _START_ROUNDS * start) / (rounds + _START_ROUNDS)
    return Blend(float(share), float(min(_USUAL_LOSS / relative, 1) ** _POWER))
