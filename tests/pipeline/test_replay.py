"""Time: no look-ahead, and what was issued stays as issued."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from recal.methods import METHODS
from support import (
    DB,
    FIRST,
    TARGET,
    WEEK,
    assert_same,
    final,
    forecast_file,
    frames,
    issued,
    query,
    save,
    write_hubverse,
)

pytestmark = pytest.mark.usefixtures("up_to_issuing")

EVERY_METHOD = [f"--method={name}" for name in METHODS]


@pytest.mark.parametrize("vintages", [True, False])
def test_changing_or_deleting_the_future_leaves_a_round_identical(recal, vintages):
    day = FIRST + 14 * WEEK
    forecasts, observations = frames(20, horizons=(-1, 0, 2), bias=-0.3)
    other = observations.assign(target="wk inc test case", observation=observations.observation[::-1].to_numpy())
    observations = pd.concat([observations, other], ignore_index=True)
    if vintages:  # a vintage dated on the round itself, and an early report of a week not yet over
        observations["as_of"] = observations.as_of.replace(day + WEEK - pd.Timedelta(days=3), day)
        observations.loc[len(observations)] = [day, "06", TARGET, 5, day - pd.Timedelta(days=3)]
        unknown = (observations.as_of >= day) | (observations.target_end_date >= day)
    else:
        observations = final(observations)
        unknown = observations.target_end_date >= day
    later = forecasts.reference_date > day
    newcomers = pd.concat([forecasts[later].query("location == '06'").assign(location="02")])
    more_levels = forecasts[later].query("output_type_id == 0.975").assign(output_type_id=0.99)
    versions = {
        "whole": (forecasts, observations),
        "deleted": (forecasts[~later], observations[~unknown]),
        "changed": (
            pd.concat(
                [forecasts.assign(value=forecasts.value.mask(later, forecasts.value / 7)), newcomers, more_levels]
            ),
            observations.assign(observation=observations.observation.mask(unknown, 99_999)),
        ),
    }
    for name, data in versions.items():
        recal("run", "--hub", write_hubverse(Path(name), *data), "--db", f"{name}.duckdb", *EVERY_METHOD)
    whole, deleted, changed = (issued(f"{name}.duckdb", f"reference_date <= '{day.date()}'") for name in versions)
    assert (whole.value != whole.base_value).groupby(whole.method).any().all()
    assert_same(whole, deleted)
    assert_same(whole, changed)


@pytest.mark.slow
def test_catching_up_equals_one_backfill(recal):
    hub = write_hubverse(Path("hub"), *frames(16, bias=-0.3))
    for week in (0, 1, 2, 9, 13, 14):
        recal("run", "--hub", hub, "--through", (FIRST + week * WEEK).date(), *EVERY_METHOD)
        assert query("select max(as_of) as day from observation_vintages").day[0] < FIRST + week * WEEK
    assert "1 new round (pid)" in recal("run", "--hub", hub, *EVERY_METHOD)
    recal("run", "--hub", hub, "--db", "once.duckdb", *EVERY_METHOD)
    assert_same(issued(), issued("once.duckdb"))
    assert query("from changes").empty


def test_a_run_with_nothing_new_changes_nothing(recal, hub):
    recal("run", "--hub", hub)
    before, observed = issued(), query("from observations order by all")
    for flags in ([], ["--through", "2025-02-01"]):
        said = recal("run", "--hub", hub, *flags)
        assert "read 0 changed files" in said
        assert "no new round" in said
    assert_same(issued(), before)
    assert_same(query("from observations order by all"), observed)


@pytest.mark.slow
def test_a_rewritten_past_is_recorded_and_only_recompute_follows_it(recal, hub):
    recal("run", "--hub", hub)
    before = issued()
    forecasts, observations = frames()
    old = observations.observation[0]
    observations.loc[0, "observation"] = 77
    write_hubverse(
        hub, forecasts.assign(value=forecasts.value.mask(forecasts.reference_date == FIRST, 5)), observations
    )
    assert "stays as issued, unless --recompute" in recal("run", "--hub", hub)
    assert_same(issued(), before)
    assert sorted(query("from changes").kind) == ["forecast file rewritten", "vintage rewritten"]
    assert query("from replaced_observations").observation.tolist() == [old]

    recal("run", "--hub", hub, "--recompute")
    recal("run", "--hub", hub, "--db", "fresh.duckdb")
    assert_same(issued(), issued("fresh.duckdb"))
    assert not issued().equals(before)


def test_a_revision_without_vintages_is_recorded(recal, hub):
    series = final(frames()[1])
    save(series, Path("own.csv"))
    recal("run", "--hub", hub, "--observations", "own.csv")
    earlier = "reference_date < (select max(reference_date) from rounds)"
    before = issued(where=earlier)
    save(series.assign(observation=series.observation + (series.location == "06")), Path("own.csv"))
    recal("run", "--hub", hub, "--observations", "own.csv")
    assert_same(issued(where=earlier), before)
    assert query("from changes").kind.tolist() == ["observations revised"]
    assert query("from observations").observation.sum() == series.observation.sum() + (series.location == "06").sum()


def test_files_and_vintages_that_the_hub_drops_are_kept(recal, hub):
    recal("run", "--hub", hub)
    before, vintages = issued(), query("from observation_vintages order by all")
    forecast_file(hub, 0).unlink()
    save(frames()[1].query("as_of > '2025-03-01'"), hub / "target-data/time-series.csv")
    recal("run", "--hub", hub)
    assert_same(issued(), before)
    assert_same(query("from observation_vintages order by all"), vintages)


def test_a_round_that_arrives_late_is_issued_without_moving_later_ones(recal, hub):
    late = forecast_file(hub, 5)
    late.rename("aside")
    recal("run", "--hub", hub)
    before = issued()
    Path("aside").rename(late)
    assert "1 new round" in recal("run", "--hub", hub)
    assert_same(issued(where=f"reference_date != '{late.name[:10]}'"), before)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--set", "pid.rate=0.5"], "pid.rate was 0.04 and is now 0.5"),
        (["--observations", "hub/target-data/time-series.csv"], "observations = a file"),
        (["--counties"], "counties = True"),
    ],
)
def test_changed_settings_never_mix(recal, hub, flags, message):
    recal("run", "--hub", hub)
    before = DB.read_bytes()
    assert message in recal("run", "--hub", hub, *flags, fails=True)
    assert DB.read_bytes() == before
    assert "12 new rounds" in recal("run", "--hub", hub, *flags, "--recompute")
    assert query("from changes").kind.tolist() == ["recomputed"]
    assert len(issued()) == len(frames()[0])


@pytest.mark.slow
def test_hubs_share_a_database_but_not_a_name(recal, hub):
    recal("run", "--hub", hub)
    before = issued()
    namesake = write_hubverse(Path("elsewhere/hub"), *frames(seed=5))
    assert "--name" in recal("run", "--hub", namesake, fails=True)
    recal("run", "--hub", namesake, "--name", "other")
    assert_same(issued(where="hub = 'hub'"), before)
    assert "no new round" in recal("run", "--hub", hub.rename("moved"), "--name", "hub")


@pytest.mark.slow
def test_one_models_failure_does_not_stop_the_others(recal, hub, monkeypatch):
    write_hubverse(hub, *frames(bias=0.1, levels=(0.1, 0.5, 0.9)), model="Good-model")
    with monkeypatch.context() as patch:
        patch.setattr("recal.reading.rows.forecasts.MAX_LEVELS", 3)
        assert "FAILED Test-ensemble" in recal("run", "--hub", hub, "--model", "all", fails=True)
    assert set(issued().model) == {"Good-model"}
    assert query("from runs").status.tolist() == ["partial"]
    recal("run", "--hub", hub, "--model", "all")
    assert set(issued().model) == {"Good-model", "Test-ensemble"}


def test_features_by_hand(recal, hub):
    recal("run", "--hub", hub)
    forecasts, observations = frames()
    day = FIRST + 5 * WEEK
    known = observations[observations.as_of < day].groupby(["location", "target_end_date"]).observation.last()
    root = forecasts.assign(z=3 * np.cbrt(forecasts.value + 3)).query("horizon == 0")
    root = root.pivot(index=["reference_date", "location"], columns="output_type_id", values="z")
    spread, latest = (root[0.9] - root[0.1]) / 2.563, 3 * np.cbrt(known.xs(day - WEEK, level=1) + 3)
    error = ((latest - root[0.5][day - WEEK]) / spread[day - WEEK]).clip(-2.5, 2.5)
    row = query(f"from features where reference_date = '{day.date()}' and horizon = 0 order by location")
    np.testing.assert_allclose(row.last_error, error, atol=1e-6)
    np.testing.assert_allclose(row.all_error, error.mean(), atol=1e-6)
    np.testing.assert_allclose(
        row.forecast_growth, ((root[0.5][day] - latest) / spread[day]).clip(-2.5, 2.5), atol=1e-6
    )
    lagged = query(
        f"from lagged_observations where reference_date = '{day.date()}' and lag_weeks = 1 order by location"
    )
    assert lagged.observation.tolist() == known.xs(day - WEEK, level=1).tolist()
