import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import Ridge

from recal import RecalError, series_intervals
from recal.control import RegressionScorecaster, ThetaScorecaster

METHODS = ["p", "pi", "pid", "aci", "aci_clipped"]
NOISE = np.random.default_rng(0).normal(size=400)


def summary(y, sets, start=100):
    return ((sets.lower <= y) & (y <= sets.upper))[start:].mean(), (sets.upper - sets.lower)[start:].mean()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("symmetric", [False, True])
def test_a_biased_forecast_gets_its_coverage(method, symmetric):
    sets = series_intervals(NOISE + 2, np.zeros(400), method=method, alpha=0.2, window=30, symmetric=symmetric)
    assert summary(NOISE + 2, sets)[0] == pytest.approx(0.8, abs=0.05)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("known", [10, 50])
def test_a_row_ignores_outcomes_that_it_could_not_know(method, known):
    changed = np.append(NOISE[:known], 1e3 * NOISE[known:60])
    first, second = (series_intervals(y, 0 * y, method=method, window=20, delay=3) for y in (NOISE[:90], changed))
    pd.testing.assert_frame_equal(first[: known + 3], second[: known + 3])
    assert not first[:60].equals(second)


def test_rows_keep_their_index_and_an_interval_forecast_its_shape():
    y = pd.Series([5.0, np.nan, 9, 0], index=list("abcd"))
    sets = series_intervals(y, [[1, 3], [1, 3], [np.nan, np.nan], [2, 6]], alpha=0.2, learning_rate=1, scale="fixed")
    assert list(sets.index) == list("abcd")
    np.testing.assert_allclose(sets, [[1, 3], [1.1, 3.9], [np.nan, np.nan], [2.1, 6.9]])


@pytest.mark.slow
@pytest.mark.parametrize(
    "scorecaster", [ThetaScorecaster(period=12), RegressionScorecaster(), RegressionScorecaster(regressor=Ridge())]
)
def test_a_scorecaster_narrows_intervals_when_errors_have_a_pattern(scorecaster):
    y = 5 * np.sin(np.arange(200) * np.pi / 6) + 0.2 * NOISE[:200]
    coverage, width = summary(
        y, series_intervals(y, 0 * y, method="pid", window=30, learning_rate=0.02, scorecaster=scorecaster)
    )
    assert coverage > 0.8
    assert width < 0.5 * summary(y, series_intervals(y, 0 * y, method="pi", window=30))[1]


def test_covariates_reach_the_scorecaster():
    y = 10 * NOISE[:150] + 0.1 * NOISE[200:350]
    assert (
        summary(y, series_intervals(y, 0 * y, method="pid", learning_rate=0.01, window=200, covariates=NOISE[:150]))[1]
        < 5
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "pdi"}, '"pid"'),
        ({"alpha": 1.5}, "alpha"),
        ({"delay": 0}, "delay"),
        ({"window": 0}, "window"),
        ({"groups": [1, 2]}, "integrator"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(RecalError, match=message):
        series_intervals([1, 2], [1, 2], **arguments)


@pytest.mark.parametrize(
    ("name", "rate", "paper"),
    [
        ("amzn", 0.1, [(0.894, 17.6), (0.888, 51.7), (0.894, 17.8)]),
        ("amzn", 0.5, [(0.898, 28.4), (0.897, 42.6), (0.896, 27.8)]),
        ("googl", 0.01, [(0.895, 19.2), (0.882, 95.6), (0.891, 42.9)]),
    ],
)
def test_the_papers_tables_reproduce(real_data, name, rate, paper):
    rows = pd.read_csv(real_data / f"paper-series/{name}.csv")
    for forecaster, (coverage, width) in zip(["ar", "prophet", "theta"], paper, strict=True):
        sets = series_intervals(rows.observed, rows[forecaster], method="p", alpha=0.1, learning_rate=rate, window=100)
        assert summary(rows.observed, sets, 101) == (pytest.approx(coverage, abs=0.01), pytest.approx(width, rel=0.05))
