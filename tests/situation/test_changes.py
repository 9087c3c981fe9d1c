"""FluSight's five sizes of change: in the paths, the view, its record and the export."""

import json
from datetime import date
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pytest

from recal.situation import paths, statements
from support import DB, FIRST, TARGET, WEEK, drawn, even_forecast, observed, query, write_hubverse

CHANGE = "wk test hosp rate change"
# For 1 to 4 weeks, in 10 million people: the least change that is not stable, and the least that is large.
TODAY = [(30, 170), (50, 300), (70, 400), (100, 500)]
EARLIER = [(100, 200), (100, 300), (200, 400), (250, 500)]
SMALLER_PLACES = [  # weeks, people, change, size
    (1, 1e6, 16, "increase"),
    (1, 1e6, 17, "large_increase"),
    (1, 2e6, 33, "increase"),
    (1, 2e6, 34, "large_increase"),
    (1, 7e6, 21, "increase"),
    (1, 7e6, 119, "large_increase"),
    (1, 1e5, 9, "stable"),
    (1, 1e5, 10, "large_increase"),
]


def around(limits):
    """Return the cases at each limit and one short of it, up and down: weeks, people, change and size."""
    return [
        (step, 1e7, sign * change, size)
        for step, (moved, large) in enumerate(limits, 1)
        for sign, way in ((1, "increase"), (-1, "decrease"))
        for change, size in ((moved - 1, "stable"), (moved, way), (large - 1, way), (large, f"large_{way}"))
    ]


def classed(cases, *limits):
    """Return the cases with the size that is found for a path that has changed in that one week alone."""
    level, found = drawn([1000], [1000])[0], []
    for step, people, change, _ in cases:
        values = np.full((1, paths.AGES + 20, 1), 1000, np.float32)
        values[0, paths.LATEST + step] += change
        chances = statements.change(level._replace(values=values), np.array([0]), step, np.array([people]), *limits)
        [size] = [name for name in statements.CHANGES if chances[name] == 1]
        found.append((step, people, change, size))
    return found


def test_each_horizon_has_its_own_week_and_limits_and_a_change_at_a_limit_has_reached_it():
    cases = around(TODAY) + SMALLER_PLACES
    assert classed(cases) == cases


@pytest.mark.parametrize(("day", "limits"), [(date(2024, 6, 30), EARLIER), (date(2024, 7, 1), TODAY)])
def test_a_season_has_its_own_limits(day, limits):
    assert classed(around(limits), statements.change_limits(day)) == around(limits)


def test_the_record_classes_a_change_at_a_limit_as_the_paths_do(recal):
    """Each case is a place, and a model that is sure of the right size."""
    cases = {f"case {at}": case for at, case in enumerate(around(TODAY) + SMALLER_PLACES)}
    forecasts = pd.concat(even_forecast(FIRST, place, 0, 900, 1100) for place in cases)
    observations = pd.concat(
        observed(place, [1000] * 8 + [1000 + change] * 8, FIRST + 7 * WEEK)
        for place, (_, _, change, _) in cases.items()
    )
    recal("run", "--hub", write_hubverse(Path("hub"), forecasts, observations, places=None), "--method", "p")
    with duckdb.connect(DB) as connection:
        for place, (step, people, _, size) in cases.items():
            connection.execute("update recal_store.locations set population = ? where location = ?", [people, place])
            keys = ["hub", place, TARGET, "p", place, FIRST, FIRST - WEEK, FIRST + (step - 1) * WEEK]
            chances = [float(name == size) for name in statements.CHANGES]
            connection.table("recal_store.change_chances").insert(keys + chances)
    record = query("from statement_record where statement = 'The likeliest size of change'")
    assert dict(zip(record.model, record.share_true, strict=True)) == dict.fromkeys(cases, 1)


def test_an_export_has_the_limits_of_each_rounds_season_and_the_view_has_todays(recal):
    """In 2 million people, the four weeks' changes are 1.8, -0.75, 3.5 and -1.75 per 100,000."""
    june, july = pd.Timestamp("2024-06-29"), pd.Timestamp("2024-07-06")
    forecasts = pd.concat(
        even_forecast(day, place, horizon, 999.9 + change, 1000.1 + change)
        for day, place in ((june, "01"), (july, "06"))
        for horizon, change in enumerate([36, -15, 70, -35])
    )
    observations = pd.concat([observed("01", [1000] * 8, june - WEEK), observed("06", [1000] * 9, june)])
    hub = write_hubverse(Path("hub"), forecasts, observations)

    def task(target, kind, ids):
        names = {"target": [target], "horizon": [0, 1, 2, 3], "reference_date": ["2024-06-29", "2024-07-06"]}
        outputs = {kind: {"output_type_id": {"required": ids}}}
        return {"task_ids": {key: {"optional": values} for key, values in names.items()}, "output_type": outputs}

    tasks = [task(TARGET, "quantile", [0.5]), task(CHANGE, "pmf", statements.CHANGES)]
    (hub / "hub-config").mkdir()
    (hub / "hub-config/tasks.json").write_text(json.dumps({"rounds": [{"model_tasks": tasks}]}))
    recal("run", "--hub", hub, "--method", "p")
    recal("export", "--out", "out", "--all-targets")

    today = ["large_increase", "decrease", "increase", "decrease"]
    earlier = ["increase", "stable", "increase", "stable"]
    rows = pd.concat(map(pd.read_csv, Path("out/model-output").glob("*/*.csv")))
    likely = rows[(rows.target == CHANGE) & (rows.value > 0.9)].sort_values(["reference_date", "horizon"])
    assert likely.output_type_id.tolist() == earlier + today
    stored = query("from change_chances where chance > 0.9 order by reference_date, target_end_date")
    assert stored.change.tolist() == today + today
