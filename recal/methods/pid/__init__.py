"""The default method: ``z_level + spread * (D + P + I)``, put in order. See docs/method.md."""

from functools import partial

import numpy as np

from recal.control.arrays import Floats
from recal.control.levels import order
from recal.methods.panel import Correction, Job, Method, Scorecast
from recal.methods.pid.feedback import feedback
from recal.methods.pid.scale import root, unroot
from recal.methods.pid.scorecaster import scorecast
from recal.settings import PidSettings


def correct(job: Job[PidSettings], scorecast: Scorecast, *, integrate: bool) -> Correction:
    panel, issued, result = job.panel, job.issued.copy(), Correction.empty(job)
    for place, now, outcomes in job.due_rounds():
        p, i, saturated = feedback(issued[:now], outcomes, panel.levels, job.settings, integrate=integrate)
        base, spread = np.maximum(panel.base[now], 0), panel.spread[now, :, None]
        stages = [root(base, panel.multiplier)]
        for term in (scorecast.value[place], p, i):
            stages.append(stages[-1] + spread * term)
        ordered = unroot(_ordered(stages[-1], stages[0], job.settings.least_width), panel.multiplier)
        moved = np.nansum(np.abs(stages[-1] - stages[0]), axis=-1, keepdims=True) > 0
        issued[now] = np.where(moved, order(ordered), base)  # the way there and back would round an unmoved base
        d, p, i = np.diff(unroot(np.array(stages), panel.multiplier), axis=0)
        result.put(place, panel, issued[now], p, i, d, saturated)
    return result


def _ordered(moved: Floats, base: Floats, least_width: float) -> Floats:
    """Ordering alone could leave an interval no width at all, so part of the base's is set aside first."""
    kept = least_width * base
    return order(moved - kept) + kept


PID = Method(settings="pid", scorecast=scorecast, correct=partial(correct, integrate=True))
PI = Method(settings="pid", correct=partial(correct, integrate=True))
P = Method(settings="pid", correct=partial(correct, integrate=False))
