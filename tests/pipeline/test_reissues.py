"""The newest round stays open, and earlier ones stay as issued."""

import json
from datetime import date
from pathlib import Path

import pandas as pd
import pytest

from support import FIRST, WEEK, assert_same, forecast_file, frames, issued, query, write_hubverse


def rewrite(path, change):
    change(pd.read_csv(path, dtype={"location": str})).to_csv(path, index=False)


def raised(rows):
    return rows.assign(value=rows.value * 1.2)


CHANGES = {
    "rewritten": lambda hub: rewrite(forecast_file(hub), raised),
    "a place withdrawn": lambda hub: rewrite(forecast_file(hub), lambda rows: rows.query("location != '48'")),
    "the round withdrawn": lambda hub: forecast_file(hub).unlink(),
    "a late member": lambda hub: write_hubverse(hub, frames(5, bias=0.1)[0][-56:], frames(5)[1], model="Team-late"),
}


@pytest.mark.slow
@pytest.mark.parametrize("change", CHANGES)
def test_a_change_to_the_newest_round_gives_what_a_first_run_would(recal, change):
    hub = write_hubverse(Path("hub"), *frames(5))
    write_hubverse(hub, *frames(5, bias=-0.1), model="Team-a")
    recal("run", "--hub", hub)
    first = issued(where=f"reference_date = '{FIRST + 4 * WEEK}'")
    CHANGES[change](hub)
    assert "earlier_issues" in recal("run", "--hub", hub)
    recal("run", "--hub", hub, "--db", "fresh.duckdb")
    assert_same(issued(), issued("fresh.duckdb"))
    assert sorted(query("from earlier_issues").value) == sorted(first.value)
    assert "earlier_issues" not in recal("run", "--hub", hub)
    recal("report")
    assert ("withdrawn on" if change == "the round withdrawn" else "Reissued on") in Path(
        "reports/places/alabama.html"
    ).read_text()


def test_an_earlier_round_is_not_reopened(recal, up_to_issuing):
    hub = write_hubverse(Path("hub"), *frames(5))
    recal("run", "--hub", hub)
    before = issued()
    rewrite(forecast_file(hub, -2), raised)
    recal("run", "--hub", hub)
    assert_same(issued(), before)
    assert query("from earlier_issues").empty


@pytest.mark.parametrize(("days", "provisional"), [(8, True), (-1, False)])
def test_a_round_is_provisional_while_the_hub_takes_forecasts(recal, days, provisional):
    forecasts, observations = frames(2)
    later = WEEK * ((pd.Timestamp(date.today()) - forecasts.reference_date.max()) // WEEK)
    for rows in (forecasts, observations):
        for column in rows.select_dtypes("datetime"):
            rows[column] += later
    hub = write_hubverse(Path("hub"), forecasts, observations[observations.as_of <= pd.Timestamp(date.today())])
    due = {"relative_to": "reference_date", "start": -6, "end": days}
    (hub / "hub-config").mkdir()
    (hub / "hub-config/tasks.json").write_text(json.dumps({"rounds": [{"model_tasks": [], "submissions_due": due}]}))
    recal("run", "--hub", hub, "--method", "p")
    recal("report")
    assert ("Provisional:" in Path("reports/places/texas.html").read_text()) == provisional
