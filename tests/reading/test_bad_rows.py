"""Someone else's bad rows are left out and recorded. The user's own stop the run."""

import html
import json
import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from recal.reading.contents import slips
from support import DB, FIRST, WEEK, assert_same, edit_line, forecast_file, frames, issued, query, save, write_hubverse

BAD = [
    (r"[\d.]+$", "12..5", 'value is "12..5", which is not a number'),
    (r"[\d.]+$", "inf", "not a finite number"),
    (r"[\d.]+$", "", "not a number"),
    (r"[\d.]+$", "1,234.5", "9 cells where the header has 8"),
    (r",0\.5,", ",50,", "strictly between 0 and 1"),
    (r",0,", ",1,", "7 days earlier than its round and horizon give"),
    (r",0,", ",0.5,", "not a whole number of weeks"),
    (r"quantile", "quantle", "not a hubverse output type"),
    (r"^2025", "9025", "not a date from 1990 to 2099"),
]


@pytest.fixture
def hub():
    return write_hubverse(Path("hub"), *frames(3))


def spoil(path, old, new):
    lines = path.read_text().split("\n")
    path.write_text("\n".join([*lines[:2], "", *lines[2:4], re.sub(old, new, lines[4], count=1), *lines[5:]]))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [*BAD, (",01,", ",Atlantis,", "matches none of the hub's"), ("^2025-01-18", "2025-01-11", "a file of its own")],
)
def test_a_hubs_bad_row_is_left_out_and_recorded(recal, hub, old, new, cause, up_to_issuing):
    spoil(path := forecast_file(hub), old, new)
    assert "Left out 1 faulty row" in recal("run", "--hub", hub)
    [row] = query("from left_out").itertuples()
    assert (Path(row.path).name, row.place, row.row_count, row.reference_date) == (
        path.name,
        "line 6",
        1,
        FIRST + 2 * WEEK,
    )
    assert cause in row.reason
    assert sorted(issued().base_value) == sorted(frames(3)[0].value.drop(2 * 56 + 3))


@pytest.mark.slow
@pytest.mark.parametrize(("old", "new", "cause"), BAD)
def test_the_users_bad_row_stops_the_run_and_nothing_stored_is_lost(recal, hub, old, new, cause, up_to_issuing):
    save(frames(3)[0], path := Path("mine.csv"))
    flags = ["--forecasts", path, "--observations", hub / "target-data/time-series.csv"]
    recal("run", *flags)
    before = DB.read_bytes()
    spoil(path, old, new)
    said = recal("run", *flags, fails=True)
    assert "mine.csv, line 6: " in said
    assert cause in said
    assert DB.read_bytes() == before


def test_misdated_rows_go_even_if_they_outnumber_the_right_ones(recal, hub, up_to_issuing):
    recal("run", "--hub", hub, "--db", "clean.duckdb")
    rows = frames(3)[0].query("reference_date == @FIRST")
    early = rows.assign(target_end_date=rows.target_end_date - WEEK, value=1)
    save(pd.concat([early, rows, early]), forecast_file(hub, 0))
    recal("run", "--hub", hub, "--through", FIRST.date())
    recal("run", "--hub", hub)
    assert_same(issued(), issued("clean.duckdb"))
    assert query("from left_out").row_count.tolist() == [2 * len(rows)]


def test_an_unreadable_file_is_left_out_until_it_is_mended_and_the_report_says_so(recal, hub):
    good = forecast_file(hub).read_bytes()
    forecast_file(hub).write_text("when,where\n1,2\n")
    assert "Left out 1 unreadable file" in recal("run", "--hub", hub)
    assert issued().reference_date.nunique() == 2

    def page(*flags):
        return html.unescape(Path(recal("report", *flags).removeprefix("Report: ").strip()).read_text())

    assert query("from left_out").path.tolist() == [f"model-output/Test-ensemble/{forecast_file(hub).name}"]
    assert "could not be read, and were left out" in page()
    assert "were left out" not in page("--round", FIRST.date())
    forecast_file(hub).write_bytes(good)
    assert "1 new round" in recal("run", "--hub", hub)
    assert query("from left_out").empty


def test_bad_observations_of_the_hubs_own_are_left_out(recal, hub, up_to_issuing):
    series = hub / "target-data/time-series.csv"
    edit_line(series, 3, ",06,", ",Region 9,")
    edit_line(series, 4, "2024-11-23", "2024-11-22")
    edit_line(series, 5, "hosp,", "hosp,x")
    assert "Left out 3 faulty rows" in recal("run", "--hub", hub)
    assert sorted(query("from left_out").place) == ["line 3", "line 4", "line 5"]
    assert len(query("from observation_vintages")) == len(frames(3)[1]) - 3


def test_stored_observations_outlast_an_unreadable_file(recal, hub, up_to_issuing):
    recal("run", "--hub", hub, "--through", "2025-01-11")
    (hub / "target-data/time-series.csv").write_text("<!DOCTYPE html>")
    assert "1 new round" in recal("run", "--hub", hub)
    assert "HTML page" in recal("run", "--hub", hub, "--db", "new.duckdb", fails=True)


def test_with_nothing_usable_the_real_cause_is_given(recal):
    forecasts, observations = frames(2)
    said = recal("run", "--hub", write_hubverse(Path("a"), forecasts.assign(value="high"), observations), fails=True)
    assert 'value is "high"' in said
    peak = write_hubverse(Path("b"), forecasts.assign(target="peak beds"), observations)
    assert 'peak, going by name or tasks.json: "peak beds"' in recal("run", "--hub", peak, fails=True)


@pytest.mark.parametrize("content", ["{", "[1]", '{"rounds": [{"model_tasks": [{"task_ids": 3}]}]}'])
def test_a_broken_hub_config_is_left_out_and_the_last_good_one_stands_in(recal, hub, content, up_to_issuing):
    (hub / "hub-config").mkdir()
    task = {"target_metadata": [{"target_id": "wk inc test hosp", "target_units": "rate per 100,000"}]}
    (hub / "hub-config/tasks.json").write_text("// a comment\n" + json.dumps({"rounds": [{"model_tasks": [task]}]}))
    assert "Left out" not in recal("run", "--hub", hub)
    (hub / "hub-config/tasks.json").write_text(content)
    assert "hub-config/tasks.json: it " in recal("run", "--hub", hub)
    assert query("from targets").unit.tolist() == ["rate"]


@pytest.mark.parametrize(("first", "old"), [("1861-10-30", 140), ("1989-12-22", 20)])
def test_cases_from_before_1990_are_left_out_for_that_reason(recal, first, old):
    days = pd.date_range(first, periods=70).repeat(2)
    save(pd.DataFrame({"case_id": np.arange(140) + 1000, "onset_date": days}), Path("cases.csv"))
    said = recal("check", "--counts", "cases.csv", fails=old == 140)
    assert "before 1990, when recal's oldest forecasting model starts" in said
    assert ("10227 days" if old == 140 else "20 rows of 140") in said
    assert first not in said
    assert "in the future" not in said


def test_a_report_date_before_1990_is_one_kind_of_slip():
    days = [f"1990-01-{day:02}" for day in range(1, 21)]
    events, reports = (SimpleNamespace(cells=cells, codes=np.arange(20)) for cells in (days, ["1989-12-31", *days[1:]]))
    found = slips.of_cases(events, reports)
    assert {what: rows.sum() for what, rows in found.items() if rows.any()} == {slips.TOO_OLD: 1}
