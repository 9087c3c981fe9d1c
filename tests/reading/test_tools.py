"""What forecasting tools and surveillance systems write."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from support import FIRST, WEEK, counts, frames, issued, query, save, write_hubverse

pytestmark = pytest.mark.usefixtures("up_to_issuing")

KEYS = {"forecast_date": FIRST - pd.Timedelta(days=5), "date": FIRST}
SAMPLES = np.linspace(50, 150, 101)
TOOLS = {
    "statsforecast": {"cutoff": FIRST - WEEK, "ds": FIRST, "ETS": 100, "ETS-lo-80": 60, "ETS-hi-80": 140},
    "forecast": KEYS | {"Point Forecast": 100, "Lo 80": 60, "Hi 80": 140},
    "fable": KEYS | {".mean": 100, "80%_lower": 60, "80%_upper": 140},
    "EpiNow2": KEYS | {"median": 100, "mean": 120, "sd": 9, "lower_80": 60, "upper_80": 140},
    "Prophet": {"cutoff": FIRST - WEEK, "ds": FIRST, "yhat": 100, "yhat_lower": 60, "yhat_upper": 140, "trend": 3},
    "samples in rows": KEYS | {"sample": range(101), "value": SAMPLES},
    "samples in columns": KEYS | {f"V{n}": value for n, value in enumerate(SAMPLES, 1)},
}


@pytest.mark.slow
@pytest.mark.parametrize("tool", TOOLS)
def test_a_tools_output_gives_its_quantiles(recal, tool):
    save(pd.DataFrame(TOOLS[tool], index=range(101 if tool == "samples in rows" else 1)), Path("f.csv"))
    save(counts(3, ("North",), last=FIRST - 2 * WEEK, size=100).drop(columns="location"), Path("o.csv"))
    flags = ["--forecasts", "f.csv", "--observations", "o.csv", "--method", "p"]
    if tool == "Prophet":
        assert "--set layout.interval=0.8" in recal("run", *flags, fails=True)
        flags += ["--set", "layout.interval=0.8"]
    recal("run", *flags)
    assert issued(where="level in (0.1, 0.5, 0.9)").base_value.tolist() == pytest.approx([60, 100, 140], abs=0.6)


ROWS = counts(8)


def a_column_a_place(path):
    wide = ROWS.pivot_table(index="date", columns="location", values="count")
    save(wide.assign(Total=wide.sum(axis=1)).reset_index(), path)


def a_file_a_place(path):
    for place, rows in ROWS.groupby("location"):
        save(rows.drop(columns="location"), path / f"{place}.csv")


def footnotes(path):
    save(ROWS.assign(count=ROWS["count"].astype(str) + np.where(ROWS.index == 7, "*", "")), path)
    path.write_text(path.read_text() + f"Total,,{ROWS['count'].sum()}\n\n* Provisional\nSource: the department\n")


def first_days(path):
    save(ROWS.assign(date=ROWS.date - pd.Timedelta(days=6)).rename(columns={"date": "week_start"}), path)


def delphi(path):
    weeks = [f"{day:%Y}{(day - FIRST) // WEEK + 1:02}" for day in ROWS.date]
    save(pd.DataFrame({"geo_value": ROWS.location, "time_value": weeks, "value": ROWS["count"], "stderr": 1}), path)


@pytest.mark.slow
@pytest.mark.parametrize("write", [a_column_a_place, a_file_a_place, footnotes, first_days, delphi])
def test_a_shape_of_counts_reads_as_the_plain_one(recal, write):
    write(path := Path("counts" if write is a_file_a_place else "counts.csv"))
    recal("run", "--counts", path, "--method", "p")
    stored = query("select target_end_date, location, observation from observations where location not ilike 'total'")
    assert sorted(stored.values.tolist()) == sorted(ROWS.values.tolist())


def test_a_percent_sign_gives_the_unit(recal):
    save(ROWS.assign(count=[f"{count / 100}%" for count in ROWS["count"]]), Path("counts.csv"))
    recal("run", "--counts", "counts.csv", "--method", "p")
    assert query("from targets").unit.tolist() == ["percent"]
    assert query("from observations").observation.max() == ROWS["count"].max() / 100


def test_iso_weeks_that_cross_a_week_53_are_not_read_as_mmwr(recal):
    rows = counts(12, ("North",), last="2026-02-01")
    save(rows.assign(date=rows.date.dt.strftime("%G%V")).rename(columns={"date": "week"}), Path("counts.csv"))
    recal("run", "--counts", "counts.csv", "--method", "p")
    assert sorted(query("from observations").target_end_date) == rows.date.tolist()


def test_members_that_match_no_forecast_are_named(recal, hub):
    forecasts, observations = frames()
    write_hubverse(hub, forecasts.assign(horizon=forecasts.horizon + 1), observations, model="Team-a")
    assert "No forecast of Team-a matches" in recal("run", "--hub", hub)
