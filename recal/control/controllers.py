"""The controllers. Each one steers a single series, or an array of series at once.

Ask for a `threshold`, and call `update` whenever an outcome becomes known, however late. An outcome
that never arrives is simply never passed in; in an array, NaN marks the series that have none.
"""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from recal.control.arrays import Bools, Floats
from recal.control.integrators import Integrator
from recal.control.rates import Rate, ScoreWindow
from recal.errors import RecalError


class Terms(NamedTuple):
    p: Floats
    i: Floats
    saturated: Bools  # the integrator reached its cap


class Controller:
    """The conformal PID controller: ``q = scorecast + sum(rate * (loss - alpha)) + r_t(sum(loss - alpha))``.

    Without an integrator it is quantile tracking (P); with one, PI; given a scorecast, PID. The loss is
    1 for a miss and 0 otherwise; any other loss in [0, 1] makes it conformal risk control.

    Parameters
    ----------
    alpha : the long-run mean loss to hold.
    rate : a fixed learning rate, a `WindowRate` or a `DecayingRate`.
    integrator : an `Integrator` of this controller's own.
    cap : the largest size of the integrator's term. A finite cap keeps sets finite, and gives up the
        guarantee for unbounded scores.
    relative : take that term and its cap in units of the largest absolute score so far, which stands
        for the appendix's bound on the scores when none is known ahead.
    """

    def __init__(
        self,
        *,
        alpha: Floats | float,
        rate: Rate | Floats | float,
        integrator: Integrator | None = None,
        cap: Floats | float = np.inf,
        relative: bool = False,
    ) -> None:
        if not np.all((np.asarray(alpha) > 0) & (np.asarray(alpha) < 1)):
            raise RecalError(f"alpha must lie strictly between 0 and 1, not {alpha}.")
        self.alpha = alpha
        self._rate, self._integrator, self._cap = rate, integrator, cap
        self._tracked: Floats = np.zeros(())
        self._count: Floats = np.zeros(())
        self._relative = relative
        self._unit: Floats = np.full((), 0.0 if relative else 1.0)

    def update(
        self, loss: ArrayLike, score: ArrayLike = np.nan, *, count: ArrayLike = 1, group: Hashable = None
    ) -> None:
        """Take in an outcome's loss, or the mean loss of ``count`` outcomes. Some options need its score too."""
        loss = np.asarray(loss, dtype=float)
        known = np.where(np.isnan(loss), 0.0, count)
        error = np.nan_to_num(loss - self.alpha) * known
        self._count = self._count + known
        score = np.where(known > 0, score, np.nan)
        if self._relative:
            self._unit = np.fmax(self._unit, np.abs(score))
        rate = self._rate
        if hasattr(rate, "step"):
            rate = rate.step(score, self._count)
        self._tracked = self._tracked + np.asarray(rate) * error
        if self._integrator is not None:
            self._integrator.add(error, known, group)

    def terms(self, *, group: Hashable = None) -> Terms:
        """Return the P and I parts of the next threshold."""
        integral = np.zeros(()) if self._integrator is None else self._integrator.value(group)
        capped = np.where(self._unit > 0, np.clip(integral, -self._cap, self._cap), 0)
        return Terms(self._tracked, capped * self._unit, np.abs(integral) >= self._cap)

    def threshold(self, scorecast: ArrayLike = 0.0, *, group: Hashable = None) -> Floats:
        """Return the next threshold on the score."""
        terms = self.terms(group=group)
        return np.asarray(scorecast) + terms.p + terms.i


class ACI(Controller):
    """Adaptive conformal inference (Gibbs and Candès, 2021): quantile tracking on the level.

    The threshold is that level's quantile of the last ``window`` scores (of all, if None). It is
    infinite before the first score and when the level leaves (0, 1), unless ``clipped`` holds it to
    the extreme scores seen so far (and to 0 before any).
    """

    def __init__(self, *, alpha: Floats | float, rate: float, window: int | None = None, clipped: bool = False) -> None:
        super().__init__(alpha=alpha, rate=rate)
        self._window, self._clipped = ScoreWindow(window), clipped
        self._lowest = self._highest = np.full((), np.nan)

    def update(
        self, loss: ArrayLike, score: ArrayLike = np.nan, *, count: ArrayLike = 1, group: Hashable = None
    ) -> None:
        super().update(loss, count=count)
        known = np.where(np.isnan(np.asarray(loss, dtype=float)), np.nan, score)
        self._window.add(known)
        self._lowest, self._highest = np.fmin(self._lowest, known), np.fmax(self._highest, known)

    def terms(self, *, group: Hashable = None) -> Terms:
        level = 1 - self.alpha + self._tracked
        q = self._window.quantile(level)
        above, below = (level >= 1) | np.isnan(q), level <= 0
        q = np.where(above, np.inf, np.where(below, -np.inf, q))
        if self._clipped:
            q = np.nan_to_num(np.clip(q, self._lowest, self._highest))
        return Terms(q, np.zeros(()), (level >= 1) | below)
