"""Scores, controllers, integrators and scorecasters: arrays in, arrays out, no I/O.

Equation and proposition names refer to Angelopoulos, Candès and Tibshirani, *Conformal PID Control
for Time Series Prediction* (2023).
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from recal.control.controllers import ACI, Controller
from recal.control.integrators import Integrator, Tan, same_group, trailing_window
from recal.control.rates import DecayingRate, WindowRate
from recal.control.scorecasters import RegressionScorecaster, ThetaScorecaster
from recal.control.scores import absolute_residual, asymmetric_quantile_score, quantile_score, signed_residual
from recal.control.tracking import control_risk, track

if TYPE_CHECKING:
    from recal.control.regressor import L1QuantileRegressor

__all__ = [
    "ACI",
    "Controller",
    "DecayingRate",
    "Integrator",
    "L1QuantileRegressor",
    "RegressionScorecaster",
    "Tan",
    "ThetaScorecaster",
    "WindowRate",
    "absolute_residual",
    "asymmetric_quantile_score",
    "control_risk",
    "quantile_score",
    "same_group",
    "signed_residual",
    "track",
    "trailing_window",
]


def __getattr__(name: str) -> Any:
    if name != "L1QuantileRegressor":  # it loads on first use: scikit-learn is slow to import
        raise AttributeError(f"module 'recal.control' has no attribute {name!r}")
    return getattr(import_module("recal.control.regressor"), name)
