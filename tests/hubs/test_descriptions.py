"""A hub is worked out from its config and its files."""

import json
from pathlib import Path

import pandas as pd
import pytest

from recal.hubs import catalog, ensemble
from recal.hubs.files import HubFile
from recal.reading.given.targets import with_targets
from support import (
    FIRST,
    MODEL,
    TARGET,
    WEEK,
    assert_same,
    final,
    frames,
    issued,
    query,
    save,
    write_hubverse,
    write_legacy,
)

pytestmark = pytest.mark.usefixtures("up_to_issuing")

DAY = pd.Timedelta(days=1)


def configure(hub, stem, content):
    (hub / "hub-config").mkdir(parents=True, exist_ok=True)
    (hub / f"hub-config/{stem}.json").write_text(json.dumps(content))


def european_hub():
    """Wednesday rounds, Sunday weeks, horizon 1 before the round, and two sources of snapshots."""
    forecasts, observations = frames(8, locations=("AT", "DE", "GB-ENG"), bias=0.2)
    hub = Path("europe")
    moved = forecasts.assign(
        reference_date=forecasts.reference_date - 3 * DAY,
        target_end_date=forecasts.target_end_date + DAY,
        horizon=forecasts.horizon + 2,
    )
    for day, rows in moved.rename(columns={"reference_date": "issued_on"}).groupby("issued_on"):
        save(rows, hub / f"submissions/{MODEL}/{day.date()}-{MODEL}.csv")
    series = observations.assign(target_end_date=observations.target_end_date + DAY, as_of=observations.as_of - 2 * DAY)
    series = series.drop(columns="target").rename(columns={"target_end_date": "truth_date", "observation": "value"})
    for (day, british), rows in series.groupby(["as_of", series.location == "GB-ENG"]):
        save(
            rows.drop(columns="as_of"),
            hub / f"target-data/{'WHO' if british else 'ECDC'}/snapshots/{day.date()}-test_hospitalisations.csv",
        )
    save(final(series), hub / "target-data/latest-test_hospitalisations.csv")
    ids = {name: {} for name in ("issued_on", "location", "horizon", "target", "target_end_date")}
    configure(
        hub,
        "tasks",
        {"rounds": [{"round_id_from_variable": True, "round_id": "issued_on", "model_tasks": [{"task_ids": ids}]}]},
    )
    configure(hub, "admin", {"model_output_dir": "submissions"})
    return hub, write_hubverse(Path("plain"), forecasts, observations, places=None)


def test_a_hub_of_other_conventions_gives_the_same_values_and_exports_in_its_own(recal):
    hub, plain = european_hub()
    dateless = ["--set", "pid.history=false"]  # the history model looks at the day of the year
    assert "dated snapshots in target-data/ECDC/snapshots/ and target-data/WHO/snapshots/" in recal(
        "run", "--hub", hub, *dateless
    )
    recal("run", "--hub", plain, "--db", "plain.duckdb", *dateless)
    assert issued().value.equals(issued("plain.duckdb").value)
    assert (set(issued().horizon), set(issued().reference_date.dt.day_name())) == ({2, 3}, {"Wednesday"})
    recal("export", "--out", "out")
    theirs, ours = (pd.read_csv(min(Path(folder).glob("*/*/2025-01-01*"))) for folder in (hub, "out"))
    keys = ["issued_on", "location", "horizon", "target_end_date", "output_type_id"]
    assert sorted(ours[keys].values.tolist()) == sorted(theirs[keys].values.tolist())


def test_an_undated_file_with_a_later_week_is_a_vintage_of_its_own(recal):
    forecasts, observations = frames(4)
    hub = write_hubverse(Path("hub"), forecasts, observations)
    recal("run", "--hub", hub, "--db", "plain.duckdb")
    (hub / "target-data/time-series.csv").unlink()
    for day, rows in observations.groupby("as_of"):
        name = (
            "target-data/target-admissions.csv"
            if day == observations.as_of.max()
            else f"auxiliary-data/target-data-archive/target-admissions_{day.date()}.csv"
        )
        save(rows.drop(columns=["as_of", "target"]), hub / name)
    recal("run", "--hub", hub)
    assert_same(*(query("from observation_vintages order by all", db) for db in ("data/recal.duckdb", "plain.duckdb")))


def test_copies_that_began_too_late_are_not_vintages_and_never_mix_in(recal):
    forecasts, observations = frames(8)
    hub = write_legacy(Path("hub"), forecasts, observations)
    old = pd.read_csv(hub / "data-truth/truth-Incident Deaths.csv").assign(value=1)
    for suffix in ("_2025-02-18", "_2025-02-25", "-Archived_9-12-2024"):
        save(old[:-50], hub / f"data-truth/truth-Incident Deaths{suffix}.csv")
    (hub / "data-processed").rename(hub / "data-forecasts")
    recal("run", "--hub", hub)
    assert query("from observations").observation.sum() == final(observations).observation.sum()


def test_the_source_that_covers_best_is_taken_whole_and_a_change_is_recorded(recal):
    forecasts, observations = frames(12)
    hub = write_legacy(
        Path("hub"),
        forecasts,
        observations[observations.as_of < FIRST + 6 * WEEK],
        "data-truth/JHU/truth_JHU-Incident Deaths.csv",
    )
    weekly = final(observations).drop(columns="target")
    save(weekly.assign(observation=weekly.observation * 1.5), hub / "data-truth/ECDC/truth_ECDC-Incident Deaths.csv")
    assert "from data-truth/JHU/" in recal("run", "--hub", hub, "--through", "2025-01-14")
    assert "from data-truth/ECDC/" in recal("run", "--hub", hub)
    assert query("from observations").observation.sum() == 1.5 * weekly.observation.sum()
    assert query("from changes").kind.tolist() == ["source of observations changed"]
    assert "ECDC" in query("from targets").observed_in[0]
    recal("run", "--hub", hub, "--db", "asked.duckdb", "--set", "layout.observation_files=data-truth/JHU/*")
    assert "JHU" in query("from targets", "asked.duckdb").observed_in[0]


@pytest.mark.parametrize(
    ("name", "target"),
    [
        ("target-hospital-admissions.csv", "wk inc flu hosp"),
        ("target-ed-visits-prop_2025-01-04.csv", "wk inc flu prop ed visits"),
        ("truth-Incident Hospitalizations.csv", "wk inc flu hosp"),
        ("truth-Incident Deaths.csv", "inc death"),
        ("covid-hospital-admissions.csv", None),
        ("flu.csv", None),
    ],
)
def test_a_files_name_gives_a_target_only_if_it_fits_one(name, target):
    targets = {"wk inc flu hosp": "", "wk inc flu prop ed visits": ""}
    [file] = with_targets([HubFile(name, Path(name))], targets, [], {})
    assert dict(file.defaults).get("target") == target


@pytest.mark.parametrize(
    ("models", "chosen"),
    [
        ("CU-ensemble FluSight-HJudge_ensemble FluSight-ensemble", "FluSight-ensemble"),
        ("COVIDhub-4_week_ensemble COVIDhub-ensemble", "COVIDhub-4_week_ensemble"),
        ("EuroCOVIDhub-ensemble EuroCOVIDhub-ensemble_all UVA-Ensemble", "EuroCOVIDhub-ensemble"),
        ("Agency-baseline Agency-ensemble Team-ensemble", "Agency-ensemble"),
        ("Ontario-ensemble Team-ensemble", "Ontario-ensemble"),
        ("A-ensemble B-ensemble_two", "A-ensemble B-ensemble_two"),
    ],
)
def test_the_hubs_own_ensemble_is_preferred(models, chosen):
    known = ensemble.recognise(models.split(), {})
    assert ensemble.ensembles(models.split(), known, "Ontario forecasts") == chosen.split()


def test_the_choice_of_model_is_said_or_the_candidates_listed(recal, hub):
    write_hubverse(hub, *frames(1), model="Team-model")
    assert "Took Test-ensemble" in recal("check", "--hub", hub)
    write_hubverse(hub, *frames(1), model="Team-ensemble")
    assert "Team-ensemble, Test-ensemble" in recal("run", "--hub", hub, fails=True)
    assert set(catalog.HUBS) == {"covid", "flu", "rsv", "legacy", "respicast", "metrocast"}


@pytest.mark.slow
@pytest.mark.parametrize("column", ["age_group", "cohort"])
def test_a_task_id_is_never_collapsed_and_is_exported(recal, column):
    forecasts, observations = frames(4)
    recal("run", "--hub", write_hubverse(Path("plain"), forecasts, observations), "--db", "plain.duckdb")
    groups = [
        pd.concat([rows.assign(**{column: "all"}), rows.assign(**{column: "65+", name: 7})])
        for rows, name in ((forecasts, "value"), (observations, "observation"))
    ]
    hub = write_hubverse(Path("hub"), *groups)
    assert f"--where {column}=" in recal("run", "--hub", hub, fails=True)
    only_observed = write_hubverse(Path("other"), forecasts, groups[1])
    assert f"time-series.csv: {column} takes several" in recal("run", "--hub", only_observed, fails=True)
    recal("run", "--hub", hub, "--where", f"{column}=all")
    assert_same(issued(), issued("plain.duckdb"))
    assert "--name OTHER" in recal("run", "--hub", hub, "--where", f"{column}=65+", fails=True)
    recal("export", "--out", "out")
    assert set(pd.read_csv(min(Path("out").glob("model-output/*/*.csv")))[column]) == {"all"}


def test_a_column_of_many_groups_is_not_collapsed_but_a_row_number_is_no_group(recal):
    forecasts, observations = frames(2)
    parts = pd.concat(final(observations).assign(facility=f"h{n}", observation=n) for n in range(60))
    assert "facility takes several" in recal("run", "--hub", write_hubverse(Path("a"), forecasts, parts), fails=True)
    twice = pd.concat([final(observations).assign(observation=1), final(observations)]).assign(n=range(104))
    assert "conflicting duplicate" in recal("run", "--hub", write_hubverse(Path("b"), forecasts, twice))


def test_observations_follow_the_forecasts_one_group(recal):
    forecasts, observations = frames(4)
    both = pd.concat([observations.assign(age_group="all"), observations.assign(age_group="65+", observation=7)])
    recal("run", "--hub", write_hubverse(Path("hub"), forecasts.assign(age_group="all"), both))
    assert query("from observations").observation.min() > 7


def test_several_rounds_in_a_file_and_files_with_no_date(recal, hub):
    recal("run", "--hub", hub, "--db", "plain.duckdb")
    files = sorted((hub / "model-output" / MODEL).iterdir())
    for some, name in ((files[:4], files[3].name + ".gz"), (files[4:7], "more.csv")):
        pd.concat(pd.read_csv(file, dtype=str) for file in some).to_csv(files[0].with_name(name), index=False)
        [file.unlink() for file in some]
    recal("run", "--hub", hub)
    assert_same(issued(), issued("plain.duckdb"))


def test_horizons_of_days_are_not_taken_for_weeks(recal):
    forecasts, observations = frames(3, horizons=(0, 1, 2))
    daily = forecasts.assign(target_end_date=forecasts.reference_date + forecasts.horizon * DAY)
    assert "do not count weeks" in recal("run", "--hub", write_hubverse(Path("a"), daily, observations), fails=True)
    hub = write_hubverse(Path("b"), forecasts.drop(columns="target_end_date"), observations)
    configure(
        hub, "tasks", {"rounds": [{"model_tasks": [{"target_metadata": [{"target_id": TARGET, "time_unit": "day"}]}]}]}
    )
    assert TARGET in recal("run", "--hub", hub, fails=True)


@pytest.mark.parametrize("name", ["respicast", "metrocast", "flusight-2022"])
def test_real_hubs_need_no_flag_and_raise_no_false_alarm(recal, real_data, name):
    said = recal("check", "--hub", real_data / "other-hubs" / name)
    assert "same unit" not in said
    assert "Left out" not in said
    assert ("dated snapshots" in said) == (name == "respicast")
