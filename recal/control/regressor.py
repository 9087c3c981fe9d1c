"""The l1 quantile-regression scorecaster, as a scikit-learn estimator."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from recal.control.arrays import Floats
from recal.control.solver import solve


class L1QuantileRegressor(RegressorMixin, BaseEstimator):
    """`sklearn.linear_model.QuantileRegressor`'s problem, solved exactly and much faster.

    It minimises ``mean pinball loss + sum(alpha * |coef|)``.

    Parameters
    ----------
    quantile : the level to predict, strictly between 0 and 1.
    alpha : the penalty: one number, or one per feature.
    fit_intercept : whether to add an unpenalised intercept.

    Attributes
    ----------
    coef_ : array of shape (n_features,)
    intercept_ : float
    """

    def __init__(self, *, quantile: float = 0.5, alpha: float | Floats = 1.0, fit_intercept: bool = True) -> None:
        self.quantile = quantile
        self.alpha = alpha
        self.fit_intercept = fit_intercept

    def fit(
        self,
        X: ArrayLike,
        y: ArrayLike,
        sample_weight: ArrayLike | None = None,
        *,
        coef_init: Floats | None = None,
        check_input: bool = True,
    ) -> Self:
        """Fit to ``X`` of shape (n_samples, n_features) and ``y`` of shape (n_samples,).

        ``coef_init`` is a guess that speeds the fit, such as last week's coefficients. Pass
        ``check_input=False`` only for finite float arrays.
        """
        if not 0 < self.quantile < 1 or np.any(np.asarray(self.alpha) < 0):
            raise ValueError("quantile must lie strictly between 0 and 1, and alpha must not be negative.")
        if check_input:
            X, y = validate_data(self, X, y, y_numeric=True, dtype=float)
        x, labels = np.asarray(X, dtype=float), np.asarray(y, dtype=float)
        self.n_features_in_ = x.shape[1]
        weight = np.ones(len(x)) if sample_weight is None else np.asarray(sample_weight, dtype=float)
        if weight.shape != labels.shape or weight.min() < 0 or not weight.any():
            raise ValueError("sample_weight needs one non-negative weight per row, not all zero.")
        penalty = np.full(x.shape[1], self.alpha) * weight.sum()
        guess = coef_init
        if self.fit_intercept:
            if guess is not None:
                guess = np.append(guess, np.quantile(labels - x @ guess, self.quantile))
            x, penalty = np.column_stack([x, np.ones(len(x))]), np.append(penalty, 0.0)
        beta = solve(x, labels, weight, self.quantile, penalty, guess)
        self.coef_ = beta[: self.n_features_in_]
        self.intercept_ = float(beta[-1]) if self.fit_intercept else 0.0
        return self

    def predict(self, X: ArrayLike) -> Floats:
        """Return the fitted quantile for each row of ``X``."""
        check_is_fitted(self)
        return validate_data(self, X, reset=False) @ self.coef_ + self.intercept_
