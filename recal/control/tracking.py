"""Run a controller over a whole series, with feedback that may be late or missing."""

from collections.abc import Callable, Hashable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from recal.control.arrays import Floats
from recal.control.controllers import Controller
from recal.control.scorecasters import Scorecaster
from recal.errors import RecalError


def track(
    controller: Controller,
    scores: ArrayLike,
    *,
    delay: int = 1,
    scorecaster: Scorecaster | None = None,
    covariates: ArrayLike | None = None,
    groups: Sequence[Hashable] | None = None,
) -> Floats:
    """Return the threshold issued for each of ``scores``, shape (steps,).

    The score of step ``t`` is first used at step ``t + delay``; NaN gives no feedback. Row ``t`` of
    ``covariates``, shape (steps, columns), must be known when step ``t`` is forecast.
    """
    s = np.asarray(scores, dtype=float)
    known = np.empty((len(s), 0)) if covariates is None else np.asarray(covariates, dtype=float).reshape(len(s), -1)

    def missed(t: int, q: float) -> float:
        return np.nan if np.isnan(s[t]) else float(s[t] > q)

    def scorecast(t: int) -> float:
        if scorecaster is None or t < delay:
            return 0.0
        return scorecaster(s[: t - delay + 1], known[: t + 1], float(1 - controller.alpha), delay)

    return _run(controller, missed, s, scorecast, delay, groups)


def control_risk(
    controller: Controller,
    loss: Callable[[int, float], float],
    steps: int,
    *,
    delay: int = 1,
    groups: Sequence[Hashable] | None = None,
) -> Floats:
    """Return thresholds that hold the mean of ``loss(step, threshold)`` at the controller's alpha.

    The loss lies in [0, 1] (NaN if unknown), and must reach 0 for large thresholds and 1 for small ones.
    """

    def checked(t: int, q: float) -> float:
        value = loss(t, q)
        if value < 0 or value > 1:
            raise RecalError(f"The loss at step {t} is {value}; rescale it to lie in [0, 1].")
        return value

    return _run(controller, checked, np.full(steps, np.nan), lambda t: 0.0, delay, groups)


def _run(
    controller: Controller,
    loss: Callable[[int, float], float],
    scores: Floats,
    scorecast: Callable[[int], float],
    delay: int,
    groups: Sequence[Hashable] | None,
) -> Floats:
    if delay < 1:
        raise RecalError(f"delay must be at least 1, not {delay}: a step cannot see its own outcome.")
    labels = [None] * len(scores) if groups is None else list(groups)
    if len(labels) != len(scores):
        raise RecalError(f"groups has {len(labels)} entries for {len(scores)} steps.")
    thresholds = np.empty(len(scores))
    for t in range(len(scores)):
        if (past := t - delay) >= 0:
            controller.update(loss(past, thresholds[past]), scores[past], group=labels[past])
        thresholds[t] = controller.threshold(scorecast(t), group=labels[t])
    return thresholds
