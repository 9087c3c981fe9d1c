"""The default method: ``z_level + spread * (D + P + I)``, put in order. See docs/method.md."""

from dataclasses import replace
from functools import partial

import numpy as np

from recal.control.arrays import Floats
from recal.control.levels import even_out, keep_apart, keep_off, order
from recal.history.projection import held_back
from recal.methods.panel import Correction, Job, Method, Scorecast
from recal.methods.pid.feedback import feedback
from recal.methods.pid.scale import root, unroot
from recal.methods.pid.scorecaster import scorecast
from recal.settings import PidSettings

_STEEPEST = 2.0  # the most that the density may change between neighbouring levels, unless the base's changes more
_NEAR_ZERO = 0.3  # of the way up to the median, on the root scale
_RECENT = 26  # rounds
_OWN_PACE = 0.5  # of P and I, where D has already stretched the tails to fit


def correct(job: Job[PidSettings], scorecast: Scorecast, *, integrate: bool) -> Correction:
    panel, issued, result = job.panel, job.issued.copy(), Correction.empty(job)
    is_stretched = panel.is_own and job.method == "pid"
    pace = _OWN_PACE if is_stretched else 1.0
    paced = replace(job.settings, rate=pace * job.settings.rate, gain=pace * job.settings.gain)
    for place, now, outcomes in job.due_rounds():
        p, i, saturated = feedback(issued[:now], outcomes, panel.levels, paced, integrate=integrate)
        base, spread = np.maximum(panel.base[now], 0), panel.spread[now, :, None]
        stages = [root(base, panel.multiplier)]
        for term in (scorecast.value[place], p, i):
            stages.append(stages[-1] + spread * term)
        values, moved = unroot(np.array(stages), panel.multiplier), stages[-1]
        if scorecast.members is not None and scorecast.history is not None:
            steps = np.cumsum([stages[0], spread * scorecast.members[place], spread * scorecast.history[place]], axis=0)
            result.members[place], result.history[place] = np.diff(unroot(steps, panel.multiplier), axis=0)
            if job.history is not None:
                usual = stages[0] if panel.is_own else steps[-1]
                moved = held_back(moved, usual, root(job.history.highest[now], panel.multiplier))

        shaped = unroot(_shaped(moved, stages[0], outcomes, job), panel.multiplier)
        has_moved = np.nansum(np.abs(moved - stages[0]), axis=-1, keepdims=True) > 0
        issued[now] = np.where(has_moved, order(shaped), base)  # the way there and back would round an unmoved base
        d, p, i = np.diff(values, axis=0)
        result.put(place, panel, issued[now], p, i, d, saturated)
    return result


def _shaped(moved: Floats, base: Floats, outcomes: Floats, job: Job[PidSettings]) -> Floats:
    """Make the moved levels, on the root scale, a distribution: in order, smooth, and with no false pile at zero."""
    levels, zero = job.panel.levels, float(root(np.zeros(()), 1))
    even = even_out(keep_apart(moved, base, levels, job.settings.least_width), base, levels, _STEEPEST)
    zero_is_likely = (outcomes[-_RECENT:] == 0).any(axis=0) | (base <= zero).any(axis=-1)
    return np.where(zero_is_likely[:, None], even, keep_off(even, levels, zero, _NEAR_ZERO))


PID = Method(
    settings="pid",
    recipe=8,
    scorecast=scorecast,
    correct=partial(correct, integrate=True),
    needs_members=True,
    needs_history=True,
)
PI = Method(settings="pid", recipe=8, correct=partial(correct, integrate=True))
P = Method(settings="pid", recipe=8, correct=partial(correct, integrate=False))
