"""Both layouts, and what has gone wrong for other users of these hubs."""

from pathlib import Path
from statistics import NormalDist

import pandas as pd
import pytest

from support import (
    FIRST,
    MODEL,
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
    write_legacy,
)


def run(recal, name, forecasts, observations, *flags):
    said = recal("run", "--hub", write_hubverse(Path(name), forecasts, observations), "--db", f"{name}.duckdb", *flags)
    return issued(f"{name}.duckdb"), said


@pytest.mark.slow
@pytest.mark.parametrize(
    ("locations", "truth"),
    [
        (("01", "06"), "data-truth/truth-Incident Deaths.csv"),
        (("DE", "MT"), "data-truth/JHU/truth_JHU-Incident Deaths.csv"),
    ],
)
def test_a_legacy_hub_with_daily_truth_gives_the_same_values(recal, locations, truth, up_to_issuing):
    forecasts, observations = frames(locations=locations)
    recal("run", "--hub", write_legacy(Path("old"), forecasts, observations, truth))
    recal(
        "run", "--hub", write_hubverse(Path("new"), forecasts, final(observations), places=None), "--db", "new.duckdb"
    )
    old = issued()
    assert old.value.equals(issued("new.duckdb").value)
    assert (set(old.target), set(old.horizon), set(old.reference_date.dt.day_name())) == (
        {"inc death"},
        {1, 2},
        {"Monday"},
    )
    assert set(old.location) == set(locations)


def test_legacy_rounds_follow_the_submission_week_and_other_rows_are_counted(recal):
    hub = write_legacy(Path("old"), *frames(1))
    for day, end in (("2025-01-05", "2025-01-11"), ("2025-01-07", "2025-01-18")):  # a Sunday and a Tuesday
        rows = [
            f"1 wk ahead inc death,{end},06,quantile,0.5,9",
            f"1 wk ahead inc death,{end},06,point,NA,9",
            f"1 wk ahead cum death,{end},06,quantile,0.5,9",
            f"3 day ahead inc hosp,{day},06,quantile,0.5,9",
            f"1 wk ahead inc death,{end},06001,quantile,0.5,9",
        ]
        text = "forecast_date,target,target_end_date,location,type,quantile,value\n"
        (hub / f"data-processed/{MODEL}/{day}-{MODEL}.csv").write_text(text + "".join(f"{day},{row}\n" for row in rows))
    truth = hub / "data-truth/truth-Incident Deaths.csv"
    truth.write_text("\n".join(truth.read_text().splitlines()[:-1]))
    said = recal("run", "--hub", hub)
    assert all(
        part in said for part in ("4 rows of other targets", "2 point rows", "2 county rows", "6 days of incomplete")
    )
    assert sorted(set(issued().reference_date.astype(str))) == ["2024-12-30", "2025-01-06", "2025-01-13"]
    recal("run", "--hub", hub, "--counties", "--db", "counties.duckdb")
    assert "06001" in set(issued("counties.duckdb").location)


def test_parquet_partitions_and_other_output_types(recal, hub, up_to_issuing):
    recal("run", "--hub", hub, "--db", "plain.duckdb")
    path = forecast_file(hub)
    rows = pd.read_csv(path, dtype=str)
    other = [
        rows[:3].assign(output_type="pmf", output_type_id="stable"),
        rows[:2].assign(horizon="NA", target_end_date="NA"),
    ]
    pd.concat([rows, *other]).iloc[:, ::-1].to_parquet(path.with_suffix(".gz.parquet"))
    path.unlink()
    (hub / "target-data/time-series.csv").unlink()
    for day, part in frames()[1].groupby("as_of"):
        folder = hub / f"target-data/time-series/target={TARGET.replace(' ', '%20')}/as_of={day.date()}"
        folder.mkdir(parents=True)
        part.drop(columns=["as_of", "target"]).to_parquet(folder / "part-0.parquet")
    assert "Skipped 3 pmf rows, 2 rows with no horizon" in recal("run", "--hub", hub)
    assert_same(issued(), issued("plain.duckdb"))


def test_missing_deciles_are_interpolated_but_never_extrapolated(recal):
    forecasts, observations = frames(2, levels=(0.025, 0.25, 0.5, 0.75))
    forecasts["value"] = 100 + 10 * forecasts.output_type_id.map(NormalDist().inv_cdf)
    added = run(recal, "hub", forecasts, observations)[0].query("interpolated")
    assert set(added.level) == {0.1}
    assert added.base_value.tolist() == pytest.approx([87.1845] * 16, abs=1e-4)


def test_lost_zeros_noisy_levels_and_the_old_date_column_change_nothing(recal, up_to_issuing):
    forecasts, observations = frames()
    noisy = forecasts.assign(location=forecasts.location.astype(int), output_type_id=forecasts.output_type_id + 3e-16)
    renamed = observations.rename(columns={"target_end_date": "date"}).assign(
        location=observations.location.astype(int)
    )
    assert_same(run(recal, "noisy", noisy, renamed)[0], run(recal, "clean", forecasts, observations)[0])
    assert len(issued("noisy.duckdb", "level = 0.1 and location = '06'")) == 24


@pytest.mark.parametrize(("drop", "warned"), [(1e-13, False), (20, True)])
def test_crossings_are_repaired_and_only_real_ones_warned_of(recal, drop, warned, up_to_issuing):
    forecasts, observations = frames(2)
    forecasts.loc[4, "value"] = forecasts.value[3] - drop
    rows, said = run(recal, "hub", forecasts, observations)
    assert ("line 6: quantiles cross" in said) == warned
    assert rows.base_value[:7].tolist() == sorted(forecasts.value[:7])


def test_the_later_of_conflicting_duplicates_wins(recal, up_to_issuing):
    forecasts, observations = frames(2)
    doubled = (
        pd.concat([forecasts, forecasts[:1].assign(value=3)]),
        pd.concat([observations, observations[:1].assign(observation=4)]),
    )
    rows, said = run(recal, "hub", *doubled)
    assert f"line {len(observations) + 2}: a conflicting duplicate" in said
    assert "line 58: a conflicting duplicate" in said
    assert rows.base_value[0] == 3
    stored = query("from observation_vintages order by as_of, target_end_date, location", "hub.duckdb")
    assert (len(stored), stored.observation[0]) == (len(observations), 4)


def test_negative_counts_are_stored_and_flagged(recal):
    forecasts, observations = frames()
    observations.loc[observations.target_end_date == FIRST, "observation"] = -40
    assert "4 observations are negative" in run(recal, "hub", forecasts, observations)[1]
    assert query("from observations where negative", "hub.duckdb").observation.tolist() == [-40] * 4


@pytest.mark.slow
def test_missing_observations_give_no_feedback(recal):
    forecasts, observations = frames()
    missing = observations.target_end_date.between(FIRST + 3 * WEEK, FIRST + 4 * WEEK)
    marked = observations.assign(observation=observations.observation.astype(object).mask(missing, "NA"))
    rows = run(recal, "marked", forecasts, marked)[0]
    assert_same(rows, run(recal, "absent", forecasts, observations[~missing])[0])
    assert not rows.equals(run(recal, "zero", forecasts, marked.replace("NA", 0))[0])


def test_a_feed_that_stops_is_called_stale(recal):
    forecasts, observations = frames()
    now = ["--through", "2025-03-22"]
    assert "stale" not in run(recal, "live", forecasts, observations, *now)[1]
    assert (
        "newest observed week is 2025-02-22"
        in run(recal, "stuck", forecasts, observations.query("as_of < '2025-03-01'"), *now)[1]
    )


def test_a_folder_name_is_not_a_pattern_or_a_partition(recal, up_to_issuing):
    hub = write_hubverse(Path("it's [a] *hub/location=99"), *frames(2))
    save(frames(2)[1], Path("it's a hub/location=99/target-data/time-series.csv"))
    recal("run", "--hub", hub)
    assert len(issued()) == len(frames(2)[0])
