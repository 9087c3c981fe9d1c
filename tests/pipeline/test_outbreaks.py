"""What is said of SIMULATED counts that are rare, or break out of calm."""

from datetime import date
from pathlib import Path
from types import SimpleNamespace

import duckdb
import numpy as np
import pandas as pd
import pytest

from recal import sql
from recal.present.known import WEEKS
from recal.rounds.own_forecasts import _smoothed
from recal.situation.trends import _is_breaking_out
from support import DB, query, save


def run(recal, places, *flags):
    days = pd.date_range(end="2025-08-16", periods=len(places["A"]), freq="7D")
    rows = pd.DataFrame(places, index=days.rename("date")).melt(
        var_name="location", value_name="count", ignore_index=False
    )
    save(rows.reset_index(), Path("counts.csv"))
    recal("run", "--counts", "counts.csv", *flags)


def test_a_year_of_zeros_does_not_wind_up_the_correction_and_its_totals_hold(recal):
    run(recal, {"A": np.zeros(70, int), "B": np.r_[np.zeros(64, int), 1, 0, 3, 6, 11, 19]})
    newest = query("from correction_parts where reference_date = '2025-08-17' and horizon = 1 order by level")
    silent, outbreak = (newest[newest.location == name].set_index("level") for name in "AB")
    assert silent.value.max() < 1
    assert not newest.saturated.any()
    assert outbreak.value[0.025] > 3
    assert outbreak.value[0.75] - outbreak.value[0.25] > 0.8 * (outbreak.base_value[0.75] - outbreak.base_value[0.25])
    assert set(query("from four_week_totals where location = 'A'").lower_95) == {0}


def test_a_fall_is_not_called_likely_after_two_clear_rises_to_the_years_highest(recal):
    calm = np.random.default_rng(0).poisson(200, (3, 60))
    ends = {"A": [270, 340], "B": [190, 340], "C": [200, 200]}
    places = {name: np.r_[weeks, ends[name]] for name, weeks in zip(ends, calm, strict=True)}
    run(recal, places, "--set", "since=2025-06-01")
    trends = query("from trends where reference_date = '2025-08-17'").groupby("location").chance_of_rise.min()
    assert trends["A"] >= 0.25
    assert trends["B"] < 0.25  # one high week alone is no outbreak


def test_a_rise_that_stays_below_the_years_highest_is_no_breakout():
    course = np.tile(np.r_[np.full(70, 200.0), 270, 340], (3, 1))
    course[1, 30:35] = course[2, 5:10] = 400
    assert _is_breaking_out(SimpleNamespace(course=course)).tolist() == [True, False, True]


def test_a_missing_week_or_a_late_report_hides_no_breakout():
    course = np.c_[np.full((2, 70), 200.0), [[200, 235, np.nan, 340], [270, 340, np.nan, np.nan]]]
    assert _is_breaking_out(SimpleNamespace(course=course)).all()


def test_smoothing_counts_the_weeks_ahead_from_a_places_own_latest_report():
    rising = 100 * 1.1 ** np.arange(30)
    course = np.full((2, WEEKS), np.nan)
    course[0, -30:] = course[1, -32:-2] = rising
    on_time, late = _smoothed(SimpleNamespace(course=course), np.arange(2), np.array([3, 3]), np.zeros(2))
    assert late == pytest.approx(on_time)


def test_the_pages_record_of_outlooks_has_those_that_were_stated_and_known_at_its_round(recal):
    run(recal, {"A": np.zeros(30, int), "B": np.random.default_rng(0).poisson(200, 30)})
    stated = query("from trends where location = 'B' and target_end_date <= '2025-07-19'")
    keys = {"hub": "counts", "model": "recal-history", "target": stated.target[0], "method": "pid"}
    with duckdb.connect(DB, read_only=True) as connection:
        record = sql.run(connection, "report/trend_record", **keys, reference_date=date(2025, 7, 20)).df()
    observed = query("from observations where location = 'B'").set_index("target_end_date").observation
    stated["rose"] = observed[stated.target_end_date].to_numpy() > stated.latest_reported
    expected = stated.groupby("trend").agg(
        forecasts=("rose", "size"), mean_chance=("chance_of_rise", "mean"), share_risen=("rose", "mean")
    )
    pd.testing.assert_frame_equal(record.set_index("trend").sort_index(), expected, check_dtype=False)


def test_an_outbreak_does_not_make_the_flat_forecast_a_straw_man(recal):
    weeks = np.array([1, 1, 2, 15, 90, 250, 420, 300, 260, 170, 90, 50, 30, 12, 5])
    run(recal, {"A": weeks})
    recal("compare", "--by", "horizon", "--csv", "scores.csv")
    scores = pd.read_csv("scores.csv").query("method == 'pid'")
    assert query("from recal_store.flat_forecasts").scale.max() > 2
    assert scores.relative_wis_flat.min() > 0.25
    keys = query("select hub, model, target, method from rounds").iloc[0].to_dict()
    with duckdb.connect(DB, read_only=True) as connection:
        assert sql.run(connection, "evaluation/flat", **keys, day=date.max).df().scale.max() == 1
