import io
import json
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from benchmarks.prior import fitted_table
from recal.methods.pid import prior
from support import DB, frames, query, write_hubverse


@pytest.mark.parametrize(
    ("observed", "parts"), [(50, (8 / 3, 0, 10)), (12, (8 / 3, 8 / 3, 0)), (1, (8 / 3, 37 / 3, 0))]
)
def test_wis_by_hand(recal, observed, parts, up_to_issuing):
    """For 10, 20 and 50 at levels 0.1, 0.5 and 0.9: (|y - 20| / 2 + 0.1 * interval score) / 1.5."""
    forecasts, observations = frames(1, locations=("06",), horizons=(0,), levels=(0.1, 0.5, 0.9))
    hub = write_hubverse(Path("hub"), forecasts.assign(value=[10, 20, 50]), observations.assign(observation=observed))
    recal("run", "--hub", hub, "--method", "p")
    [row] = query("from forecast_scores").itertuples()
    assert (row.dispersion, row.overprediction, row.underprediction) == pytest.approx(parts)
    assert row.wis == row.base_wis == pytest.approx(sum(parts))


@pytest.mark.slow
def test_compare_breaks_down_and_saves(recal, finished):
    db = ["--db", finished / "db.duckdb"]
    assert "rel WIS" in recal("compare", *db, "--hub", "hub", "--csv", "all.csv")
    whole = pd.read_csv("all.csv").set_index("method")
    assert list(whole.index) == ["base", "pid", "aci", "p"]
    assert whole.relative_wis_low.pid < whole.relative_wis.pid < whole.relative_wis_high.pid < 1
    for by, groups in (("horizon", 2), ("location", 4), ("period", 3)):
        recal("compare", *db, "--method", "pid", "--by", by, "--csv", "by.csv")
        rows = pd.read_csv("by.csv").query("method == 'pid'")
        assert len(rows) == groups
        assert rows.wis @ rows.forecasts == pytest.approx(whole.wis.pid * whole.forecasts.pid)
    assert '"pid"' in recal("compare", *db, "--method", "paper", fails=True)


def test_compare_backtests_a_hub(recal, hub, up_to_issuing):
    said = recal("compare", "--hub", hub, "--workers", 1)
    assert all(f"\n{method} " in said for method in ("base", "pid", "pi", "p", "aci", "multiqt"))


def test_the_nation_is_scored_apart(recal):
    forecasts, observations = frames(6, locations=("06", "48", "US"))
    forecasts.loc[forecasts.location == "US", "value"] *= 3
    recal("run", "--hub", write_hubverse(Path("hub"), forecasts, observations, places=None))
    recal("compare", "--csv", "all.csv")
    pid = pd.read_csv("all.csv").set_index("method").loc["pid"]
    nation = query("select sum(wis) / sum(base_wis) as ratio from forecast_scores where location = 'US'").ratio[0]
    assert (pid.forecasts, pid.nation_relative_wis) == (24, pytest.approx(nation))
    assert "The nation, scored apart" in Path(recal("report").removeprefix("Report: ").strip()).read_text()
    alone = write_hubverse(
        Path("us"),
        forecasts.query("location == 'US'"),
        observations,
        places={"US": "US", "06": "California", "48": "Texas"},
    )
    assert "\npid  " in recal("compare", "--hub", alone, "--method", "pid", "--workers", 1)


def test_compare_agrees_with_the_independent_scorer(recal, real_data):
    target, series = "wk inc covid prop ed visits", real_data / "covid-hub/target-data/time-series.parquet"
    recal("run", "--hub", real_data / "covid-hub", "--target", target)
    recal("compare", "--csv", "ours.csv")
    ours = pd.read_csv("ours.csv").set_index("method")
    scorer = [sys.executable, real_data.parent / "tools/score.py", DB, series, "--target", target]
    theirs = json.loads(subprocess.run(scorer, capture_output=True, check=True).stdout)
    assert (theirs.pop("crossings"), theirs.pop("impossible_values"), theirs["forecasts"]) == (0, 0, 5884)
    assert theirs.pop("base")["coverage_gap"] == pytest.approx(ours.coverage_gap["base"])
    assert theirs == pytest.approx(ours.loc["pid", list(theirs)].to_dict())


@pytest.mark.backtest
def test_the_scoreboard_holds_on_every_real_record(real_data):
    command = [sys.executable, "-B", real_data.parent / "tools/scoreboard.py"]
    said = subprocess.run(command, capture_output=True, text=True).stdout
    figures = dict(re.findall(r"([a-z][a-z ]*) (-?[\d.]+)", said.splitlines()[-1]))
    most = {"stopped": 0, "invalid": 0, "mean": 0.85, "mean log": 0.88, "worst": 0.98, "first season": 1.02}
    most |= {"gap share": 0.6, "extra jagged": 0.15}
    assert [name for name, limit in most.items() if float(figures[name]) > limit] == [], said


@pytest.mark.backtest
def test_the_shipped_prior_is_what_make_prior_writes(real_data):
    tables = (fitted_table(real_data), prior.FILE.read_text())
    fresh, shipped = (pd.read_csv(io.StringIO(text), comment="#", index_col=[0, 1]) for text in tables)
    assert fresh.sub(shipped, fill_value=0).abs().max(axis=None) < 0.002


def test_untouched_legacy_files_run_and_report(recal, real_data):
    assert "5 new rounds" in recal("run", "--hub", real_data / "legacy-originals", "--model", "COVIDhub-ensemble")
    assert "2021-10-04/index.html" in recal("report")
