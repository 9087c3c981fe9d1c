import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.linear_model import QuantileRegressor
from sklearn.utils.estimator_checks import check_estimator

from recal.control import L1QuantileRegressor, solver


def problem(seed, rows, features):
    random = np.random.default_rng(seed)
    x = random.normal(size=(rows, features)) * random.uniform(0.1, 30, features)
    return x, 3 + x[:, 0] - 0.2 * x[:, -1] + random.standard_t(2, rows), random.uniform(0.2, 2, rows)


def loss(model, x, y, weight):
    error = y - model.predict(x)
    return np.average(error * (model.quantile - (error < 0)), weights=weight) + np.sum(model.alpha * abs(model.coef_))


@given(
    seed=st.integers(0, 1000),
    shape=st.sampled_from([(1, 1), (7, 3), (60, 5), (500, 6), (40, 90)]),
    quantile=st.sampled_from([0.01, 0.25, 0.5, 0.975]),
    alpha=st.sampled_from([1e-4, 0.05, 1.0]),
    intercept=st.booleans(),
    ties=st.booleans(),
    guess=st.sampled_from([None, 0.0, 50.0]),
)
def test_it_reaches_scikit_learns_objective_from_any_guess(seed, shape, quantile, alpha, intercept, ties, guess):
    x, y, weight = problem(seed, *shape)
    if ties:
        x, y = np.round(x / 20), np.round(y / 20)
    settings = {"quantile": quantile, "alpha": alpha, "fit_intercept": intercept}
    start = None if guess is None else np.full(shape[1], guess)
    ours = L1QuantileRegressor(**settings).fit(x, y, weight, coef_init=start)
    theirs = QuantileRegressor(**settings).fit(x, y, weight)
    assert loss(ours, x, y, weight) == pytest.approx(loss(theirs, x, y, weight), rel=1e-7, abs=1e-9)


@pytest.mark.parametrize("ties", [False, True])
def test_the_path_for_many_rows_is_exact_too(monkeypatch, ties):
    monkeypatch.setattr(solver, "_MANY_ROWS", 100)
    x, y, weight = problem(2, 2000, 5)
    y = np.round(y / 30) if ties else y
    ours = L1QuantileRegressor(quantile=0.75, alpha=0.01).fit(x, y, weight, coef_init=np.zeros(5))
    theirs = QuantileRegressor(quantile=0.75, alpha=0.01).fit(x, y, weight)
    assert loss(ours, x, y, weight) == pytest.approx(loss(theirs, x, y, weight), rel=1e-9)


def test_a_penalty_per_feature_drops_only_that_feature():
    x, y, _ = problem(0, 300, 2)
    model = L1QuantileRegressor(alpha=np.array([0.0, 1e3])).fit(x, y)
    assert model.coef_[0] == pytest.approx(1, abs=0.1)
    assert model.coef_[1] == 0


def test_it_is_a_scikit_learn_estimator():
    results = check_estimator(L1QuantileRegressor(alpha=0.01), on_fail=None, on_skip=None)
    assert [result["check_name"] for result in results if result["status"] == "failed"] == []


def test_a_stalled_solve_falls_back_to_the_same_answer(monkeypatch):
    x, y, _ = problem(1, 80, 4)
    expected = L1QuantileRegressor(alpha=0.01).fit(x, y).coef_
    monkeypatch.setattr(solver, "_THREAD", threading.local())
    monkeypatch.setitem(solver._OPTIONS, "simplex_iteration_limit", 0)
    assert L1QuantileRegressor(alpha=0.01).fit(x, y).coef_ == pytest.approx(expected)
