"""The default method: ``z_level + spread * (D + P + I)``, put in order. See docs/method.md."""

from functools import partial

import numpy as np

from recal.control.levels import keep_apart, order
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
        ordered = unroot(keep_apart(stages[-1], stages[0], panel.levels, job.settings.least_width), panel.multiplier)
        moved = np.nansum(np.abs(stages[-1] - stages[0]), axis=-1, keepdims=True) > 0
        issued[now] = np.where(moved, order(ordered), base)  # the way there and back would round an unmoved base
        values = unroot(np.array(stages), panel.multiplier)
        d, p, i = np.diff(values, axis=0)
        result.put(place, panel, issued[now], p, i, d, saturated)
        if scorecast.members is not None:
            result.members[place] = unroot(stages[0] + spread * scorecast.members[place], panel.multiplier) - values[0]
    return result


PID = Method(
    settings="pid", recipe=2, scorecast=scorecast, correct=partial(correct, integrate=True), needs_members=True
)
PI = Method(settings="pid", recipe=2, correct=partial(correct, integrate=True))
P = Method(settings="pid", recipe=2, correct=partial(correct, integrate=False))
