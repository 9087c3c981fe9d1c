"""What is said of SIMULATED counts that are rare, or break out of calm."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd

from recal.situation.trends import _is_breaking_out
from support import query, save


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
