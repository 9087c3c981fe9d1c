import json
import os
from datetime import date
from pathlib import Path

import pandas as pd
import pytest

from recal.flows.cli import query as queries
from recal.flows.cli.status import status
from support import DB, frames, issued, process, query, write_hubverse


@pytest.mark.parametrize(
    ("flags", "listed"),
    [
        (["--hub", "covd"], '"covid", "flu", "legacy", "metrocast", "respicast", "rsv"'),
        (["--hub", "."], "model-output/ or data-processed/"),
        (["--model", "Test"], '"Test-ensemble"'),
        (["--target", "hosp"], '"wk inc test hosp"'),
        (["--method", "pdi"], '"multiqt"'),
        (["--set", "pid.rat=1"], '"pid.rate"'),
        (["--set", "pid.rate=fast"], "must be a number"),
        (["--set", "pid.saturation=0"], "above 0"),
        (["--method", "paper", "--set", "paper.horizons=[9]"], '"0", "1"'),
        (["--through", "1/2/2025"], "YYYY-MM-DD"),
        (["--through", "2020-01-01"], "no usable weekly incidence quantile forecasts by 2020-01-01"),
        (["--observations", "absent.csv"], "absent.csv: it cannot be read"),
        (["--column", "cases=observation"], "OURS=THEIRS"),
        (["--column", "observation=absent"], '"absent", which no file has'),
        (["--where", "age=5"], '"age", which no file has'),
        (["--where", "age"], "COLUMN=VALUE"),
        (["--where", "location=99"], "rows that were not asked for"),
        (["--set", "units.x=dozens"], '"percent"'),
        (["--forecasts", "f.csv"], "not both"),
        (["--db", "hub"], "is a folder"),
        (["--dask", "tcp://127.0.0.1:1"], "--no-prefect"),
    ],
)
def test_a_mistake_lists_what_is_valid(recal, hub, flags, listed):
    assert listed in recal("run", *([] if "--hub" in flags else ["--hub", hub]), *flags, fails=True)


def test_flags_beat_the_settings_file(recal, hub, up_to_issuing):
    Path("recal.toml").write_text('hub = "hub"\nmethods = ["p"]\nthrough = 2025-01-18\n[pid]\nrate = 0\n')
    assert "4 new rounds (p)" in recal("run", "--through", "2025-01-25")
    assert issued().value.equals(issued().base_value)
    Path("recal.toml").write_text("hobs = 3")
    assert 'recal.toml: There is no setting "hobs"' in recal("status", fails=True)


def test_status_fails_on_stale_data_and_on_a_failed_run(recal, hub, up_to_issuing):
    assert "no database" in recal("status", fails=True)
    recal("run", "--hub", hub)
    text, healthy = status(DB, date(2025, 3, 25), 14)
    assert healthy
    assert "newest round 2025-03-22, newest vintage 2025-04-30" in text
    assert "is stale" in recal("status", fails=True)
    recal("run", "--hub", hub, "--set", "pid.rate=1", fails=True)
    recal("run", "--hub", write_hubverse(Path("second"), *frames()))
    text, healthy = status(DB, date(2025, 3, 25), 14)
    assert not healthy
    assert "other settings" in text


def test_each_example_answers(recal, hub):
    forecasts, observations = frames(30, bias=-0.3)
    observations.loc[observations.target_end_date == forecasts.target_end_date.max(), "observation"] = 0
    latest = observations.target_end_date == forecasts.reference_date.max() - pd.Timedelta(weeks=1)
    observations.loc[latest & (observations.location == "48"), "observation"] *= 5
    recal(
        "run",
        "--hub",
        write_hubverse(hub, forecasts, observations),
        "--method=pid",
        "--method=multiqt",
        "--set=multiqt.rate=9",
    )
    assert len(queries.examples()) >= 8
    for example in queries.examples():
        assert json.loads(recal("sql", example, "--format", "json")), example


def test_sql_lists_reads_and_formats_but_never_writes(recal, finished):
    db = ["--db", finished / "db.duckdb"]
    assert "recalibrated_intervals" in recal("sql", *db)
    Path("q.sql").write_text(
        "select '=1+1' as \"@a\", -2 as n, 0.15 as level, null as nothing, date '2025-01-04' as day"
    )
    assert recal("sql", "q.sql", "--format", "csv", *db) == "'@a,n,level,nothing,day\n'=1+1,-2,0.15,,2025-01-04\n"
    expected = [{"@a": "=1+1", "n": -2, "level": 0.15, "nothing": None, "day": "2025-01-04"}]
    assert json.loads(recal("sql", "--file", "q.sql", "--format", "json", *db)) == expected
    assert "first 1,000 rows" in recal("sql", "from recalibrated_quantiles", *db)
    assert "read-only" in recal("sql", "select 1; copy runs to 'out.csv'", *db, fails=True)
    for write in (
        "explain analyze copy (select 42) to 'out.csv'",
        "/* a */ EXPLAIN (ANALYZE) copy runs to 'out.csv'",
        "copy (pivot runs on hub) to 'out.csv'",
        "explain analyze copy (pivot runs on hub) to 'out.csv'",
        "from enable_logging(storage = 'file', storage_path = 'out.csv')",
    ):
        recal("sql", write, *db, fails=True)
        assert not Path("out.csv").exists()
    assert (
        recal("sql", "pivot rounds on method using count(*) group by hub", "--format=csv", *db)
        == "hub,aci,p,pid\nhub,30,30,30\n"
    )
    assert "explain_value" in recal("sql", "explain analyze select 'copy', count(*) from rounds", *db)
    assert "lists the views" in recal("sql", "from nowhere", *db, fails=True)


@pytest.mark.parametrize("command", ["--help", "sql", "status"])
def test_light_commands_import_nothing_heavy(finished, command):
    traced = process(command, "--db", finished / "db.duckdb", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.rpartition("|")[2].strip() for line in traced.stderr.splitlines()}
    assert "duckdb" in imported
    assert not imported & {"prefect", "sklearn", "matplotlib"}


def test_several_hubs_run_with_their_own_settings_and_fail_alone(recal, hub, up_to_issuing):
    write_hubverse(Path("second"), *frames(2))
    entries = (
        '[[hubs]]\nhub = "absent"\n[[hubs]]\nhub = "hub"\npid.rate = 0.5\n[[hubs]]\nhub = "second"\nmethods = ["aci"]'
    )
    Path("recal.toml").write_text(f'methods = ["p"]\nthrough = 2025-03-01\n{entries}')
    assert "FAILED absent" in recal("run", "--through", "2025-01-18", fails=True)
    rounds = "select hub, method, settings ->> 'rate', count(*) from rounds group by all order by 1"
    assert query(rounds).values.tolist() == [["hub", "p", "0.5", 3], ["second", "aci", "0.005", 2]]
    assert recal("run", "--hub", "hub", "--hub", "second").count("Database:") == 2
    assert "no new round" in recal("run", "--hub", "hub")
    assert query(rounds).values.tolist()[0] == ["hub", "p", "0.5", 9]
    assert "--name is for one hub" in recal("run", "--hub", "hub", "--hub", "second", "--name", "x", fails=True)


def test_a_hub_that_rests_in_summer_is_paused_and_not_stale(recal):
    hub = write_hubverse(Path("hub"), *frames(20, horizons=(0,)))
    said = recal("run", "--hub", hub, "--method", "p", "--through", "2025-08-20")
    assert ("paused between seasons. Its last round was 2025-05-17" in said, "stale" in said) == (True, False)
    assert status(DB, date(2025, 8, 20), 14)[1]
    assert not status(DB, date(2026, 1, 20), 14)[1]
    recal("report", "--round", "2025-08-20")
    for page in ("index.html", "places/texas.html"):
        assert "its last round was 17 May 2025" in Path("reports", page).read_text()
