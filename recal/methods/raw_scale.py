"""The loop that the published methods share: the asymmetric quantile score, in the target's own units.

As in their papers, each outcome is fed back once, as first reported.
"""

from collections.abc import Callable

import numpy as np

from recal.control import Controller, asymmetric_quantile_score
from recal.control.arrays import Bools, Floats
from recal.control.levels import order
from recal.methods.panel import Correction, Job, Scorecast


def scores(outcomes: Floats, quantiles: Floats, levels: Floats) -> Floats:
    """Score each level as a lower bound if it is under 0.5, and else as an upper bound."""
    sides = asymmetric_quantile_score(outcomes[..., None], quantiles, quantiles)
    return np.where(levels < 0.5, sides[..., 0], sides[..., 1])


def correct(
    job: Job, scorecast: Scorecast, controller_for: Callable[[Floats], Controller], chosen: Bools | None = None
) -> Correction:
    """Run ``controller_for(alpha)`` through the rounds, for the ``chosen`` (locations, levels)."""
    panel = job.panel
    base = panel.base if chosen is None else np.where(chosen, panel.base, np.nan)
    side = np.where(panel.levels < 0.5, -1.0, 1.0)
    controller = controller_for(np.minimum(panel.levels, 1 - panel.levels))
    issued, result = job.issued.copy(), Correction.empty(job)
    fed = np.zeros(panel.spread.shape, dtype=bool)
    places = np.cumsum(job.due) - 1
    for now, outcomes in panel.outcomes():
        fresh = ~np.isnan(outcomes) & ~fed[:now]
        fed[:now] |= fresh
        for past in np.flatnonzero(fresh.any(axis=1)):
            outcome = np.where(fresh[past], outcomes[past], np.nan)
            score, beyond = scores(outcome, base[past], panel.levels), scores(outcome, issued[past], panel.levels)
            controller.update(np.where(np.isnan(beyond), np.nan, beyond > 0), score)
        if job.due[now]:
            terms = controller.terms()
            p, i, d = side * terms.p, side * terms.i, side * scorecast.value[places[now]]
            issued[now] = order(base[now] + d + p + i)
            result.put(places[now], panel, issued[now], p, i, d, terms.saturated)
    return result
