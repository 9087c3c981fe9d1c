"""D where the history model is itself the base: stretch its tails by as much as they have been too short here.

P and I learn from one place's misses, which takes years. This learns from the size of every place's errors.
"""

import numpy as np

from recal.control.arrays import Floats
from recal.control.levels import interpolate, normal_quantile
from recal.history.projection import DEVIATION
from recal.methods.panel import Job
from recal.methods.pid.scale import root

_Z_95 = 1.96
_HALF_LIFE = 26.0  # rounds
_START_ROUNDS = 4.0  # the weight of a factor of 1
_LARGEST_ERROR = 6.0  # standard deviations: a data dump counts as this far off


def stretch(job: Job) -> Floats:
    """Return D, in spreads. A level's distance from the median is multiplied by ``factor ^ (|z| / 1.96)``."""
    panel, value = job.panel, job.zeros()
    base = root(panel.base, panel.multiplier)
    low, median, high = np.moveaxis(interpolate(base, panel.levels, np.array([0.025, 0.5, 0.975])), -1, 0)
    outward = np.abs(normal_quantile(panel.levels)) / _Z_95
    for place, now, outcomes in job.due_rounds():
        error = root(panel.lessons(outcomes), panel.multiplier) - median[:now]
        deviation = np.where(error > 0, high[:now] - median[:now], median[:now] - low[:now]) / _Z_95
        growth = factor(error / np.maximum(deviation, 0.02)) ** outward - 1
        value[place] = np.nan_to_num(growth * (base[now] - median[now, :, None]) / panel.spread[now, :, None])
    return value


def factor(errors: Floats) -> float:
    """Return the deviation that the mean size of ``errors``, shape (earlier rounds, places), implies, and at least 1.

    A round's places share one epidemic, so each round has one vote. Squares would let a few wild weeks decide.
    """
    scored = (~np.isnan(errors)).sum(axis=1)
    sizes = np.nansum(np.minimum(np.abs(errors), _LARGEST_ERROR), axis=1) / np.maximum(scored, 1)
    weight = (scored > 0) * 0.5 ** (np.arange(len(errors))[::-1] / _HALF_LIFE)
    mean = (DEVIATION * (weight * sizes).sum() + _START_ROUNDS) / (weight.sum() + _START_ROUNDS)
    return float(max(mean, 1))
