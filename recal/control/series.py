"""Prediction intervals for any series, from the same controllers that the weekly run uses."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from recal.control.arrays import Floats
from recal.control.controllers import ACI, Controller
from recal.control.integrators import Integrator, Kernel, Saturation, Tan, same_group
from recal.control.rates import DecayingRate, Rate, WindowRate
from recal.control.scorecasters import RegressionScorecaster, Scorecaster
from recal.control.scores import asymmetric_quantile_score, quantile_score
from recal.control.tracking import track
from recal.errors import RecalError, unknown

METHODS = ("p", "pi", "pid", "aci", "aci_clipped")
SCALES = ("range", "max", "fixed", "decaying")
# Planned for 1000 steps, not the series' length: a row's interval must not depend on how many rows follow.
_TAN = Tan.heuristic(bound=1, steps=1000)


def series_intervals(
    observed: ArrayLike,
    forecast: ArrayLike,
    *,
    method: str = "p",
    alpha: float = 0.1,
    learning_rate: float | None = None,
    window: int = 100,
    delay: int = 1,
    symmetric: bool = False,
    scale: str = "range",
    saturation: Saturation | None = None,
    kernel: Kernel | None = None,
    groups: Sequence[Hashable] | None = None,
    scorecaster: Scorecaster | None = None,
    covariates: ArrayLike | None = None,
) -> pd.DataFrame:
    """Return ``lower`` and ``upper`` for each row, aiming to miss a share ``alpha`` of ``observed``.

    Parameters
    ----------
    observed : shape (rows,). NaN gives no feedback. A Series lends the result its index.
    forecast : shape (rows,) for a point forecast, or (rows, 2) for an interval. NaN gives a NaN interval.
    method : "p", "pi", "pid", "aci" or "aci_clipped".
    learning_rate : by default 0.1, and 0.005 for ACI, as in the paper.
    window : how many past scores scale the rate, or give ACI its quantile.
    delay : row ``t``'s outcome is first used at row ``t + delay``.
    symmetric : use one controller on the absolute residual (or the symmetric quantile score), instead of
        one per side with ``alpha / 2`` on the signed residual (or the asymmetric quantile score).
    scale : what multiplies the learning rate: the window's "range" or "max", 1 ("fixed"), or
        ``1 / sqrt(t)`` ("decaying").
    saturation : the integrator's function, for "pi" and "pid". By default `Tan.heuristic`, bounded by the
        largest absolute score so far.
    kernel, groups : weights for the integrator, and a label per row. Groups alone mean `same_group`.
    scorecaster, covariates : for "pid"; by default a `RegressionScorecaster`. Row ``t`` of the
        covariates must be known when row ``t`` is forecast.

    Bounds can be infinite (ACI, a saturated integrator), and ``lower > upper`` is the empty set.
    """
    if method not in METHODS:
        raise unknown("method", method, METHODS)
    if scale not in SCALES:
        raise unknown("scale", scale, SCALES)
    if not 0 < alpha < 1:
        raise RecalError(f"alpha must lie strictly between 0 and 1, not {alpha}.")
    if learning_rate is None:
        learning_rate = 0.005 if method.startswith("aci") else 0.1
    if not learning_rate >= 0:
        raise RecalError(f"learning_rate must not be negative, not {learning_rate}.")
    if method not in ("pi", "pid") and any(option is not None for option in (saturation, kernel, groups)):
        raise RecalError('saturation, kernel and groups set the integrator: use method "pi" or "pid".')
    if method != "pid" and (scorecaster is not None or covariates is not None):
        raise RecalError('scorecaster and covariates need method "pid".')
    if method == "pid" and scorecaster is None:
        scorecaster = RegressionScorecaster()
    if groups is not None and kernel is None:
        kernel = same_group
    y, lower, upper = _columns(observed, forecast)

    def thresholds(scores: Floats, share: float) -> Floats:
        controller: Controller
        if method.startswith("aci"):
            controller = ACI(alpha=share, rate=learning_rate, window=window, clipped=method == "aci_clipped")
        else:
            controller = Controller(
                alpha=share,
                rate=_rate(learning_rate, scale, window),
                integrator=None if method == "p" else Integrator(saturation or _TAN, kernel=kernel),
                relative=saturation is None,
            )
        return track(controller, scores, delay=delay, scorecaster=scorecaster, covariates=covariates, groups=groups)

    if symmetric:
        below = above = thresholds(quantile_score(y, lower, upper), alpha)
    else:
        below, above = (thresholds(side, alpha / 2) for side in asymmetric_quantile_score(y, lower, upper).T)
    index = observed.index if isinstance(observed, pd.Series) else None
    return pd.DataFrame({"lower": lower - below, "upper": upper + above}, index=index)


def _columns(observed: ArrayLike, forecast: ArrayLike) -> tuple[Floats, Floats, Floats]:
    y, f = np.asarray(observed, dtype=float), np.asarray(forecast, dtype=float)
    if y.ndim != 1 or f.shape not in ((len(y),), (len(y), 2)):
        raise RecalError(f"observed has shape {y.shape} and forecast {f.shape}; give (rows,) and (rows,) or (rows, 2).")
    if np.isinf(y).any() or np.isinf(f).any():
        raise RecalError("observed and forecast must be finite; use NaN for a missing value.")
    return (y, f, f) if f.ndim == 1 else (y, f[:, 0], f[:, 1])


def _rate(rate: float, scale: str, window: int) -> Rate | float:
    if scale == "fixed":
        return rate
    return DecayingRate(rate) if scale == "decaying" else WindowRate(rate, window=window, scale=scale)
