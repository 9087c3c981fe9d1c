"""Exponential smoothing and the regression in the correction of recal's own forecast, on SIMULATED counts."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from recal import methods
from recal.history import editions
from recal.methods.pid import scorecaster
from support import WEEK, assert_same, counts, query, save

pytestmark = pytest.mark.usefixtures("up_to_issuing")


def steady(weeks, places):
    rows = counts(weeks, [f"L{n}" for n in range(places)])
    return rows.assign(count=np.random.default_rng(0).poisson(500, len(rows)))


@pytest.fixture
def too_high(monkeypatch):
    """Make the history model expect a rise of a fifth in every first week."""
    load = editions.load

    def biased(day):
        trained = load(day)
        bias = trained.weights["last_bias"] + np.array([1, 0, 0, 0, 0, 0], dtype=np.float32)
        return trained._replace(weights=trained.weights | {"last_bias": bias})

    monkeypatch.setattr(editions, "load", biased)


def loss(hub):
    return query(f"select sum(wis) / sum(base_wis) as ratio from forecast_scores where hub = '{hub}'").ratio[0]


def test_smoothing_and_the_regression_mend_a_history_model_that_is_wrong_here(recal, too_high):
    save(steady(30, 6), Path("counts.csv"))
    recal("run", "--counts", "counts.csv")
    recal("run", "--counts", "counts.csv", "--name", "off", "--set", "pid.smoothing=false")
    weights = query("from member_weights where horizon = 1 order by reference_date")
    assert set(zip(weights.hub, weights.member, strict=True)) == {("counts", "recal-smoothing")}
    assert weights.weight.iloc[0] == pytest.approx(1.25**-8 / (3 + 1.25**-8))
    assert weights.weight.iloc[-1] > 0.9
    assert loss("counts") < 0.9 * loss("off") < 0.9
    medians = query("from correction_parts where level = 0.5 and hub = 'off' order by reference_date")
    assert medians.d.iloc[0] == 0 > medians.d.iloc[-1]


def test_many_places_are_sampled_in_turns_and_weekly_runs_equal_a_backfill(recal, too_high, monkeypatch):
    monkeypatch.setattr(scorecaster, "_USUAL_LOCATIONS", 4)
    rows, flags = steady(20, 9), ["--counts", "counts.csv", "--set", "pid.penalty=1"]
    for back in (3, 2, 0):
        save(rows[rows.date <= rows.date.max() - back * WEEK], Path("counts.csv"))
        recal("run", *flags)
    jobs, fit = [], methods.fit_scorecaster
    monkeypatch.setattr(methods, "fit_scorecaster", lambda job: jobs.append(job) or fit(job))
    recal("run", *flags, "--db", "once.duckdb")
    for view in ("correction_parts", "member_weights", "scorecaster_coefficients"):
        weekly, once = (query(f"from {view} order by all", db) for db in ("data/recal.duckdb", "once.duckdb"))
        assert len(weekly) > 0
        assert_same(weekly, once)
    sampled = scorecaster._sample(replace(jobs[0].panel, sums=("L0",)))
    assert sampled.shape[1] == 4
    assert set(pd.unique(sampled[:2].ravel())) == set(range(1, 9))
