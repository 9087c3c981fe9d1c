"""Scorecasters for a single series: they forecast the next score from past ones."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from recal.control.arrays import Floats
from recal.errors import RecalError

Scorecaster = Callable[[Floats, Floats, float, int], float]
"""``f(scores, covariates, level, ahead)``: forecast the score ``ahead`` steps after the last of ``scores``.

``scores`` may hold NaN. ``covariates`` has a row for every step up to the one being forecast.
"""


@dataclass(frozen=True, kw_only=True)
class RegressionScorecaster:
    """Regress the score on its ``lags`` newest known values and the covariates, refitting at each step.

    ``regressor`` is any scikit-learn regressor; one with a ``quantile`` parameter is set to the level being
    tracked. The default is an `L1QuantileRegressor`. It trains on the last ``window`` complete rows, and
    forecasts 0 until it has ``min_rows``.
    """

    regressor: Any = None
    lags: int = 3
    window: int = 500
    min_rows: int = 20

    def __call__(self, scores: Floats, covariates: Floats, level: float, ahead: int) -> float:
        from sklearn.base import clone

        from recal.control.regressor import L1QuantileRegressor

        steps = np.arange(len(covariates))
        padded = np.concatenate([np.full(ahead + self.lags, np.nan), scores])
        x = np.column_stack([*(padded[steps + self.lags - lag] for lag in range(self.lags)), covariates])
        rows = np.flatnonzero(np.isfinite(x[: len(scores)]).all(axis=1) & np.isfinite(scores))[-self.window :]
        if len(rows) < self.min_rows:
            return 0.0
        model = L1QuantileRegressor(alpha=0.01) if self.regressor is None else clone(self.regressor)
        if "quantile" in model.get_params():
            model.set_params(quantile=level)
        now = np.where(np.isfinite(x[-1]), x[-1], x[rows].mean(axis=0))
        return float(model.fit(x[rows], scores[rows]).predict(now[None])[0])


@dataclass(frozen=True, kw_only=True)
class ThetaScorecaster:
    """The Theta model on the last ``window`` scores, with additive seasons of ``period`` steps.

    It forecasts 0 until it has two seasons (and 10 scores). Missing scores are interpolated. Needs the
    ``theta`` extra.
    """

    period: int = 1
    window: int = 1000

    def __call__(self, scores: Floats, covariates: Floats, level: float, ahead: int) -> float:
        try:
            from statsmodels.tsa.forecasting.theta import ThetaModel
        except ImportError:
            raise RecalError('The Theta scorecaster needs statsmodels: pip install ".[theta]" in a clone.') from None
        recent = scores[-self.window :]
        known = np.flatnonzero(np.isfinite(recent))
        if len(known) < max(2 * self.period, 10):
            return 0.0
        filled = np.interp(np.arange(known[0], len(recent)), known, recent[known])
        if np.ptp(filled) == 0:
            return float(filled[0])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # its optimiser warns on flat stretches, and still gives a forecast
            model = ThetaModel(
                filled, period=self.period, deseasonalize=self.period > 1, use_test=False, method="additive"
            )
            return float(np.asarray(model.fit().forecast(ahead))[-1])
