"""Exponential smoothing, against statsmodels and on SIMULATED series."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from statsmodels.tsa.exponential_smoothing.ets import ETSModel

from recal.history import cleaning, smoothing
from recal.present.known import ending_at

AHEAD = np.arange(1, 7)


def cleaned(values):
    values = np.atleast_2d(values).astype(float)
    return cleaning.clean(ending_at(values, values.shape[1] - 1))


def wandering(seed, weeks=smoothing.FITTED_WEEKS, alpha=0.5, beta=0.1, noise=0.08):
    """Return a log that is made as the model supposes."""
    level, trend, log = 8.0, 0.0, []
    for error in np.random.default_rng(seed).normal(0, noise, weeks):
        trend *= smoothing.DAMPING
        log.append(level + trend + error)
        level, trend = level + trend + alpha * error, trend + beta * error
    return np.array(log)


def theirs(log):
    start = {"initialization_method": "known", "initial_level": log[0], "initial_trend": 0}
    return ETSModel(pd.Series(log), trend="add", damped_trend=True, **start)


@pytest.mark.parametrize(("alpha", "beta"), [(0.2, 0.03), (0.95, 0.38)])
def test_its_errors_forecasts_and_variances_are_those_of_statsmodels(alpha, beta):
    log, rates = wandering(0), (np.array([alpha]), np.array([beta]))
    fitted = theirs(log).smooth([alpha, beta, smoothing.DAMPING])
    ahead = fitted.get_prediction(len(log), len(log) + len(AHEAD) - 1)
    ours = smoothing.run(log[None], *rates)
    np.testing.assert_allclose(ours.errors[0, 0], fitted.resid, atol=1e-10)
    np.testing.assert_allclose(smoothing.ahead_of(ours.level, ours.trend, AHEAD)[0, 0], ahead.predicted_mean)
    np.testing.assert_allclose(fitted.mse * smoothing.growth_of_variance(*rates, AHEAD)[0], ahead.var_pred_mean)


@pytest.mark.parametrize(("seed", "alpha", "beta"), [(1, 0.15, 0), (2, 0.5, 0.1), (3, 0.9, 0.3)])
def test_the_grid_comes_close_to_the_fit_of_statsmodels(seed, alpha, beta):
    own = cleaned(np.exp(wandering(seed, alpha=alpha, beta=beta)))
    fitted = theirs(own.log[0, -smoothing.FITTED_WEEKS :]).fit_constrained({"damping_trend": 0.8}, disp=False)
    ahead, ours = fitted.get_prediction(104, 103 + len(AHEAD)), smoothing.forecast(own, AHEAD)
    deviation = np.sqrt(np.array(ahead.var_pred_mean))
    assert (np.abs(ours.mean[0] - ahead.predicted_mean) < 0.3 * deviation).all()
    np.testing.assert_allclose(ours.deviation[0], deviation, rtol=0.2)


def test_a_season_is_used_where_it_repeats_and_only_there():
    random, time = np.random.default_rng(0), np.arange(300)
    yearly, other = (np.exp(6 + np.sin(2 * np.pi * time / period) ** 3) for period in (52.18, 35))
    found = smoothing.forecast(cleaned(random.poisson([yearly[:-6], other[:-6], np.full(294, 400)])), AHEAD)
    assert found.strength[0] > 0.9 > 0.3 > found.strength[1:].max()
    latest, *later = np.log(yearly[-7:] + 5 + 0.02 * yearly.mean())
    assert (np.abs(found.mean[0] - later) < 0.5 * np.abs(latest - later)).all()


@settings(max_examples=25)
@given(st.lists(st.sampled_from([0, 1, 7, 300, 1e5, np.nan]), min_size=5, max_size=130))
def test_any_past_gives_a_widening_forecast_that_no_other_place_sways(values):
    values = np.array([*values, 3])
    alone = smoothing.forecast(cleaned(values), AHEAD)
    together = smoothing.forecast(cleaned([values, np.arange(len(values))]), AHEAD)
    assert np.isfinite(alone.mean).all()
    assert (np.diff(alone.deviation, prepend=0) > 0).all()
    np.testing.assert_allclose(alone.mean[0], together.mean[0], atol=1e-9)
