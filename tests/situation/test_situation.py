"""Activity, paths and waves."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recal.control.levels import HUB_LEVELS
from recal.situation import activity, paths, statements
from support import FIRST, TARGET, WEEK, assert_same, counts, drawn, final, frames, query, save, write_hubverse

LEVELS = np.array(HUB_LEVELS)
FLU = "wk inc flu hosp"


@given(st.lists(st.floats(1, 1e5), min_size=1, max_size=4), st.floats(0.02, 0.6))
def test_paths_keep_the_issued_quantiles_and_are_reproducible(medians, spread):
    found, values = drawn([100], medians, spread)
    weeks = found.values[0, paths.LATEST + 1 :][: len(medians)]
    below, up_to = ((weeks[:, None] <= values[..., None] * near).mean(axis=2) for near in (0.9999, 1.0001))
    assert (below <= LEVELS + 1 / paths.COUNT).all()
    assert (up_to >= LEVELS - 1 / paths.COUNT).all()
    assert np.array_equal(found.values, drawn([100], medians, spread)[0].values)


@pytest.mark.parametrize(
    ("past", "medians", "peaked", "week"),
    [
        ([100, 150, 250, 400, 600], [900, 1500, 900, 300], 0, "2025-01-18"),
        ([100, 200, 400, 900, 1500, 1000, 700], [500, 300, 200, 100], 1, "2024-12-21"),
        ([100, 200, 400, 600, 450, 400], [500, 900, 1500, 300], 0, "2025-01-25"),  # a higher second wave
    ],
)
def test_a_peak_is_found_ahead_or_behind(past, medians, peaked, week):
    found = statements.peak(drawn(past, medians)[0], 1)
    assert found["chance_peaked"][0] == pytest.approx(peaked, abs=0.01)
    assert str(found["peak_week"][0])[:10] == week
    assert found["peak_height"][0] == pytest.approx(1500, rel=0.02)


@pytest.mark.parametrize("past", [[100, 104, 97, 101], [100, 400, 1500, 900, 300, 150, 110, 100, 100]])
def test_there_is_no_wave_in_a_flat_series_or_after_one(past):
    assert np.isnan(statements.peak(drawn(past, [100] * 4)[0], 1)["chance_peaked"][0])


@pytest.mark.parametrize(
    ("newest", "median", "is_wave"),
    [
        ([580, 570], 1000, False),
        ([580, 570], 1900, True),
        ([750, 600, 600], 1000, False),
        ([600, 600, 600], 1000, False),
        ([570, 580, 600], 1000, False),
        ([750, 1000, 580, 570], 1000, False),
        ([700] * 6 + [980] * 8 + [730, 730], 1130, True),  # the rise began at an earlier low
        ([940, 880, 830, 780, 730, 690, 650, 610, 350, 345], 610, False),  # a dip in a gentle fall
        ([750, 560, 420, 315, 235, 175, 130], 260, True),
    ],
)
def test_the_way_back_from_a_holidays_dip_is_no_wave(newest, median, is_wave):
    found = statements.peak(drawn([1000] * 30 + newest, [median] * 4)[0], 1)
    assert np.isnan(found["chance_peaked"][0]) != is_wave


def test_totals_thresholds_and_changes_use_the_whole_path():
    level, one = drawn([100], [100] * 4)[0], np.array([1])
    total = statements.total(level, one, 1)
    assert total["total"][0] == pytest.approx(400, rel=0.02)
    assert 400 + 2 * 12.8 < total["total_upper_80"][0] < 400 + 4 * 13.7  # between independent and identical weeks
    assert 0.6 < statements.threshold(level, one, np.array([100.0]))["chance_any_week"][0] < 1 - 0.5**4
    falling = drawn([1000], [800, 300, 200, 100])[0]
    assert str(statements.threshold(falling, one, np.array([500.0]))["cleared_week"][0])[:10] == "2025-01-25"
    for population, expected in ((1e6, "large_decrease"), (2e7, "decrease"), (5e8, "stable")):
        assert statements.change(drawn([1000], [800], 0.02)[0], one - 1, 1, np.array([population]))[expected][0] == 1


@given(st.lists(st.integers(0, 5000), min_size=90, max_size=130))
def test_cut_points_from_the_past_rise_or_are_absent(past):
    [cuts] = activity.from_past(np.array([past], float))
    assert np.isnan(cuts).all() if len(past) < 100 else cuts[0] >= 1 and (np.diff(cuts) > 1).all()


def test_cut_points_from_the_past_are_its_percentiles():
    assert activity.from_past(np.arange(201.0)[None] * 10).tolist() == [[1000, 1500, 1800, 1960]]


def test_the_cdcs_cut_points_serve_states_unless_the_user_has_their_own(recal):
    hub = write_hubverse(Path("hub"), *(rows.assign(target=FLU) for rows in frames(3)))
    Path("recal.toml").write_text(f"[[activity]]\ntarget = '{FLU}'\nlocation = 'TX'\nvalues = [1, 2, 1e5, 2e5]")
    recal("run", "--hub", hub)
    now = query("from latest_activity qualify reference_date = max(reference_date) over ()").set_index("location")
    assert now.activity["48"] == "moderate"
    published = pd.read_csv(activity._CDC_FILE, comment="#").set_index(["measure", "disease", "state"])
    assert now.low["06"] == pytest.approx(20 * published.low["admissions", "Influenza", "CA"])  # 2 million people
    sums = query("select sum(chance) as chance from activity group by location, reference_date, horizon").chance
    assert sums.tolist() == pytest.approx([1] * 4 * 3 * 2)


def test_paths_carry_the_nowcasts_doubt_into_the_peak():
    """The last two weeks are 1,000 and about 950, so which is higher hangs on what the latest comes to."""
    sure, unsure = (drawn([100, 300, 600, 1000, 950], [500, 300, 200, 100], doubt=doubt)[0] for doubt in (0, 0.2))
    assert set(sure.values[0, paths.LATEST]) == {950}
    assert np.quantile(unsure.values[0, paths.LATEST], [0.1, 0.9]) == pytest.approx([735, 1228], rel=0.01)
    assert [statements.peak(each, 1)["peak_height_upper_80"][0] for each in (sure, unsure)] == pytest.approx(
        [1000, 1228], rel=0.01
    )


def test_interrupted_reporting_is_named_gives_no_trend_and_teaches_nothing(recal):
    forecasts = frames(14)[0]
    smooth = forecasts.query("output_type_id == 0.5 and horizon == 0").assign(
        observation=lambda rows: rows.value.round()
    )
    rows = smooth[["target_end_date", "location", "target", "observation"]]
    down = (rows.location == "48") & (rows.target_end_date >= FIRST + 11 * WEEK)
    for name, left in (("zeros", 0), ("few", 3)):
        hub = write_hubverse(Path(name), forecasts, rows.assign(observation=rows.observation.mask(down, left)))
        assert 'interrupted in "Texas"' in recal("run", "--hub", hub, "--db", f"{name}.duckdb")
    others = "select * exclude (hub) from recalibrated_quantiles where location != '48' order by all"
    assert_same(query(others, "zeros.duckdb"), query(others, "few.duckdb"))
    last = query("from trends qualify reference_date = max(reference_date) over ()", "zeros.duckdb")
    assert set(last[last.trend.isna()].location) == {"48"}
    recal("report", "--db", "zeros.duckdb")
    told = ["looks interrupted" in Path(f"reports/places/{name}.html").read_text() for name in ("texas", "alabama")]
    assert told == [True, False]


def test_statements_use_nothing_from_after_their_round(recal):
    rows = counts(30)
    save(rows, Path("counts.csv"))
    recal("run", "--counts", "counts.csv")
    save(rows[rows.date <= rows.date.max() - 6 * WEEK], Path("counts.csv"))
    recal("run", "--counts", "counts.csv", "--db", "then.duckdb")
    last = query("select max(reference_date) as day from rounds", "then.duckdb").day[0]
    for view in ("peaks", "four_week_totals"):
        asked = f"from {view} where reference_date <= '{last}' order by all"
        assert_same(query(asked), query(asked, "then.duckdb"))
    assert query("from peaks").chance_peaked.notna().any()


def test_all_targets_writes_the_peaks_and_changes_that_the_hub_takes(recal):
    forecasts, observations = frames(3)
    hub = write_hubverse(Path("hub"), forecasts, final(observations))
    season = [str((FIRST + n * WEEK).date()) for n in range(-4, 18)]

    def task(target, kind, ids, horizons=None):
        names = {"target": [target], "horizon": horizons, "location": ["01", "06", "36", "48"]}
        names |= {"reference_date": season, "target_end_date": horizons and season}
        outputs = {kind: {"output_type_id": {"required": ids}, "value": {"type": "double"}}}
        return {"task_ids": {key: {"optional": values} for key, values in names.items()}, "output_type": outputs}

    tasks = [
        task(TARGET, "quantile", [0.25, 0.5, 0.75], [0, 1]),
        task("peak week inc test hosp", "pmf", season),
        task("peak inc test hosp", "quantile", [0.25, 0.5, 0.75]),
        task("wk test hosp rate change", "pmf", list(statements.CHANGES), [0, 1]),
    ]
    (hub / "hub-config").mkdir()
    (hub / "hub-config/tasks.json").write_text(json.dumps({"rounds": [{"model_tasks": tasks}]}))
    recal("run", "--hub", hub)
    recal("export", "--out", "out", "--all-targets")
    rows = pd.read_csv(max(Path("out/model-output").glob("*/*.csv")), dtype={"location": str})
    assert rows.groupby("target").size().tolist() == [4 * 3, 4 * 22, 4 * 2 * 3, 4 * 2 * 5]
    chances = rows.query("output_type == 'pmf'").groupby(["target", "location", "horizon"], dropna=False).value.sum()
    assert chances.tolist() == pytest.approx([1] * 12)
    so_far = final(observations).query(f"'{season[0]}' <= target_end_date < '{season[6]}'").groupby("location")
    assert (
        rows.query("target == 'peak inc test hosp'").groupby("location").value.max() >= so_far.observation.max()
    ).all()
