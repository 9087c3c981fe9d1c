"""Where the latest week settles, the chance of a rise, and the chance of passing a threshold."""

from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pytest

from recal.flows import cli
from support import FIRST, WEEK, assert_same, final, frames, query, write_hubverse

MANY = tuple(f"L{n}" for n in range(30))


def run(recal, forecasts, observations, *flags, name="hub"):
    recal(
        "run",
        "--hub",
        write_hubverse(Path(name), forecasts, observations, places=None),
        "--db",
        f"{name}.duckdb",
        "--method=p",
        *flags,
    )
    return query("select * exclude (hub) from trends order by all", f"{name}.duckdb")


def first_reported(observations, share):
    newest = observations.as_of - observations.target_end_date < WEEK
    return observations.assign(
        observation=observations.observation.mask(newest, (observations.observation / 0.97 * share).round())
    )


@pytest.mark.slow
def test_low_first_reports_are_learnt_and_the_chances_come_true(recal):
    forecasts, observations = frames(50, MANY)
    rows = run(recal, forecasts, first_reported(observations, 0.75))
    first, later = rows[rows.reference_date == FIRST], rows[rows.reference_date > FIRST + 10 * WEEK]
    assert first.latest_expected.tolist() == first.latest_reported.tolist()
    assert (rows.latest_week == rows.reference_date - WEEK).all()
    np.testing.assert_allclose(later.latest_expected, later.latest_reported / 0.75, rtol=0.02)
    assert set(later.weeks_filling) == {1}
    settled = final(observations).set_index(["location", "target_end_date"]).observation
    rose = (
        settled[zip(later.location, later.target_end_date, strict=True)].to_numpy()
        > settled[zip(later.location, later.latest_week, strict=True)].to_numpy()
    )
    classes = (
        later.assign(rose=rose)
        .groupby("trend")
        .agg(chance=("chance_of_rise", "mean"), rose=("rose", "mean"), least=("chance_of_rise", "min"))
    )
    assert (classes.chance - classes.rose).abs().max() < 0.08
    assert classes.least.sort_values().round(2).tolist()[1:] == [0.1, 0.25, 0.75, 0.9]
    record = query("from trend_record", "hub.duckdb").set_index("trend")
    assert (record.forecasts.sum(), record.share_risen.idxmax()) == (len(rows), "growing")


def test_a_forecast_of_the_latest_week_has_no_trend(recal):
    rows = run(recal, *frames(1, horizons=(-1, 0)))
    assert rows.trend.isna().tolist() == (rows.horizon == -1).tolist()


def test_trends_never_look_ahead_and_catch_up_like_a_backfill(recal):
    forecasts, observations = frames(14)
    day = FIRST + 8 * WEEK
    whole = run(recal, forecasts, observations)
    newcomer = forecasts[forecasts.reference_date > day].query("location == '06'").assign(location="02")
    changed = observations.assign(observation=observations.observation.mask(observations.as_of >= day, 5))
    other = run(recal, pd.concat([forecasts, newcomer]), changed, name="other")
    assert_same(*(rows[rows.reference_date <= day].reset_index(drop=True) for rows in (whole, other)))
    run(recal, forecasts, observations, "--through", day.date(), name="steps")
    assert_same(run(recal, forecasts, observations, name="steps"), whole)


def test_a_vintage_of_the_rounds_own_day_is_not_yet_known(recal):
    forecasts, observations = frames(6)
    rows = run(recal, forecasts, observations.assign(as_of=observations.as_of + pd.Timedelta(days=3)))
    assert (rows.latest_week == rows.reference_date - 2 * WEEK)[rows.reference_date > FIRST].all()
    assert rows.latest_week[rows.reference_date == FIRST].isna().all()


def test_chances_that_are_too_sure_are_calibrated(recal):
    """A base five times too narrow, with no feedback. Read off it, "declining" would rise one time in 7."""
    run(recal, *frames(50, MANY, confidence=5), "--set", "pid.rate=0")
    judged = """from trends
        join (select location, target_end_date, observation as later from observations)
            using (location, target_end_date)
        join (select location, target_end_date as latest_week, observation from observations)
            using (location, latest_week)
        where reference_date > '2025-06-01'"""
    rows = query(judged, "hub.duckdb")
    sure = rows[(rows.chance_of_rise - 0.5).abs() > 0.4]
    stated = np.minimum(sure.chance_of_rise, 1 - sure.chance_of_rise).mean()
    wrong = ((sure.chance_of_rise > 0.5) != (sure.later > sure.observation)).mean()
    assert wrong == pytest.approx(stated, abs=0.035)


def test_small_counts_and_old_reports_are_marked(recal):
    forecasts, observations = frames(8)
    small = (
        rows.assign(**{name: rows[name].mask(rows.location == "01", rows[name] // 1000)})
        for rows, name in ((forecasts, "value"), (observations, "observation"))
    )
    forecasts, observations = small
    rows = run(recal, forecasts, observations.query("location != '06' or target_end_date < @FIRST"))
    assert rows.too_small.tolist() == (rows.location == "01").tolist()
    assert rows.trend.isna().tolist() == ((rows.location == "06") & (rows.reference_date > FIRST + 3 * WEEK)).tolist()


@pytest.mark.parametrize(
    ("threshold", "chance", "text"),
    [
        (5, 0.99, "over 99%"),
        (10, 0.99, "99%"),
        (15, 0.87, "87%"),
        (20, 0.5, "50%"),
        (35, 0.255, "26%"),
        (50, 0.01, "under 1%"),
    ],
)
def test_the_chance_above_a_threshold_by_hand(one_forecast, threshold, chance, text):
    [row] = query(f"from chance_above({threshold})", one_forecast).itertuples()
    assert (row.chance, row.base_chance, row.chance_text) == (pytest.approx(chance), pytest.approx(chance), text)


@pytest.fixture(scope="module")
def one_forecast(tmp_path_factory):
    folder = tmp_path_factory.mktemp("one")
    forecasts, observations = frames(1, ("06",), (0,), (0.01, 0.25, 0.5, 0.99))
    hub = write_hubverse(folder / "hub", forecasts.assign(value=[10, 20, 20, 50]), observations)
    assert (
        cli.main(["run", "--no-prefect", "--no-report", "--method=p", f"--hub={hub}", f"--db={folder}/one.duckdb"]) == 0
    )
    with duckdb.connect(folder / "one.duckdb") as connection:
        connection.execute("delete from recal_store.issued where interpolated")
    return folder / "one.duckdb"


@pytest.mark.backtest
@pytest.mark.parametrize(("hub", "target"), [("covid", "wk inc covid hosp"), ("flu", "wk inc flu hosp")])
def test_the_chances_are_reliable_on_real_admissions(recal, real_data, hub, target):
    recal("run", "--hub", real_data / "whole-hubs" / hub, "--target", target)
    record = query("from trend_record where forecasts >= 300")
    assert len(record) >= 4
    assert (record.mean_chance - record.share_risen).abs().max() < 0.08
