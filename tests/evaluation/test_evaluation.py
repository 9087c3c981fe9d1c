import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from support import DB, frames, query, write_hubverse

SETS = [  # hub, observations, and for each target its forecasts and its most relative WIS, log WIS and gap
    (
        "legacy-hub",
        "jhu-vintages.parquet",
        {"inc death": (28866, 0.95, 0.98, 0.02), "inc case": (27081, 0.96, 0.95, 0.022)},
    ),
    (
        "covid-hub",
        None,
        {"wk inc covid hosp": (16626, 1, 0.99, 0.02), "wk inc covid prop ed visits": (5884, 1, 0.99, 0.05)},
    ),
    ("flu-hub", None, {"wk inc flu hosp": (17334, 0.96, 0.97, 0.02)}),
]


@pytest.mark.parametrize(
    ("observed", "parts"), [(50, (8 / 3, 0, 10)), (12, (8 / 3, 8 / 3, 0)), (1, (8 / 3, 37 / 3, 0))]
)
def test_wis_by_hand(recal, observed, parts):
    """For 10, 20 and 50 at levels 0.1, 0.5 and 0.9: (|y - 20| / 2 + 0.1 * interval score) / 1.5."""
    forecasts, observations = frames(1, locations=("06",), horizons=(0,), levels=(0.1, 0.5, 0.9))
    hub = write_hubverse(Path("hub"), forecasts.assign(value=[10, 20, 50]), observations.assign(observation=observed))
    recal("run", "--hub", hub)
    [row] = query("from forecast_scores").itertuples()
    assert (row.dispersion, row.overprediction, row.underprediction) == pytest.approx(parts)
    assert row.wis == row.base_wis == pytest.approx(sum(parts))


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


def test_compare_backtests_a_hub(recal, hub):
    said = recal("compare", "--hub", hub, "--workers", 1)
    assert all(f"\n{method} " in said for method in ("base", "pid", "pi", "p", "aci", "multiqt"))


@pytest.mark.parametrize(("hub", "own", "aims"), SETS, ids=[each[0] for each in SETS])
def test_real_hubs_meet_their_aims_and_agree_with_the_independent_scorer(recal, real_data, hub, own, aims):
    series = real_data / (own or f"{hub}/target-data/time-series.parquet")
    recal("run", "--hub", real_data / hub, *(["--observations", series] if own else []))
    recal("compare", "--csv", "ours.csv")
    ours = pd.read_csv("ours.csv").set_index(["target", "method"])
    for target, (count, wis, log_wis, gap) in aims.items():
        scorer = [sys.executable, real_data.parent / "tools/score.py", DB, series, "--target", target]
        theirs = json.loads(subprocess.run(scorer, capture_output=True, check=True).stdout)
        assert (theirs.pop("crossings"), theirs.pop("impossible_values"), theirs["forecasts"]) == (0, 0, count)
        assert theirs.pop("base")["coverage_gap"] == pytest.approx(ours.coverage_gap[target, "base"])
        assert theirs == pytest.approx(ours.loc[(target, "pid"), list(theirs)].to_dict())
        assert theirs["relative_wis"] <= wis
        assert theirs["relative_log_wis"] <= log_wis
        assert theirs["coverage_gap"] <= gap
        assert 0.93 <= theirs["coverage_95"] <= 0.97


def test_untouched_legacy_files_run_and_report(recal, real_data):
    assert "5 new rounds" in recal("run", "--hub", real_data / "legacy-originals", "--model", "COVIDhub-ensemble")
    assert "2021-10-04/index.html" in recal("report")
