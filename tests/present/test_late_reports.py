"""Files with vintages, from end to end. All data are SIMULATED."""

import base64
import re
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest

import recal as package
from recal import sql
from recal.flows import cli
from support import (
    LIGHT,
    WEEK,
    assert_same,
    counts,
    download,
    frames,
    issued,
    query,
    reported_late,
    save,
    write_hubverse,
)

SHARES = (0.4, 0.7, 0.9)
ROWS = counts(50, size=900)
LAST = ROWS.date.max()
LATE = reported_late(ROWS, SHARES, vintages=20)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("late")
    save(LATE, folder / "late.csv")
    flags = ["--counts", folder / "late.csv", "--db", folder / "db.duckdb", "--reports", folder / "reports"]
    with patch.dict(sql._CONFIG, LIGHT):
        assert cli.main(["run", "--no-prefect", "--workers=1", *map(str, flags)]) == 0
    return folder


def with_final(rows, week="target_end_date"):
    return rows.merge(ROWS.rename(columns={"date": week, "count": "final"}))


def test_the_view_has_the_four_newest_weeks_of_every_round_at_the_hubs_levels(folder):
    rows = query("from nowcasts where reference_date - target_end_date < 28", folder / "db.duckdb")
    assert rows.groupby("reference_date").size().tolist() == [3 * 4 * 23] * 20
    newest = with_final(rows[(rows.target_end_date == LAST) & (rows.level == 0.5)])
    assert newest.reported.tolist() == (newest.final * SHARES[0]).round().tolist()
    np.testing.assert_allclose(newest.value, newest.final, rtol=0.02)


def test_forecasts_trends_and_activity_start_from_the_nowcast(folder):
    settled = f"reference_date > '{LAST - 12 * WEEK}'"
    medians = with_final(issued(folder / "db.duckdb", f"level = 0.5 and horizon = 1 and {settled}"))
    assert (medians.value / medians.final).between(0.7, 1.3).all()
    for view in ("trends", "latest_activity"):
        latest = with_final(query(f"from {view} where {settled}", folder / "db.duckdb"), "latest_week")
        np.testing.assert_allclose(latest.latest_expected, latest.final, rtol=0.06)


def test_no_record_takes_a_half_reported_week_for_its_outcome(folder):
    scored = query("from forecast_scores", folder / "db.duckdb")
    assert scored.target_end_date.max() == LAST - 2 * WEEK
    covered = query("from recalibrated_intervals where covered is not null", folder / "db.duckdb")
    assert covered.target_end_date.max() == LAST - 2 * WEEK


def test_p_and_i_are_not_moved_by_half_reported_weeks(recal, up_to_issuing):
    """The two hubs differ only in the newest week at the last round. Being 40% in, it must teach neither."""
    forecasts, observations = frames(10)
    is_first = observations.as_of - observations.target_end_date < WEEK
    at_last = observations.target_end_date == forecasts.reference_date.max() - WEEK
    for name, last_share in (("usual", 0.4), ("high", 0.6)):
        share = np.where(is_first, np.where(at_last, last_share, 0.4), 1)
        late = observations.assign(observation=(observations.observation * share).round())
        recal("run", "--hub", write_hubverse(Path(name), forecasts, late), "--db", f"{name}.duckdb", "--method=pi")
    assert_same(issued("usual.duckdb"), issued("high.duckdb"))
    assert issued("usual.duckdb").eval("value != base_value").any()


@pytest.mark.parametrize("weeks_ago", [1, 7])
def test_p_and_i_pass_over_an_interrupted_week_for_good_and_the_records_at_first(recal, weeks_ago):
    """The two hubs differ only in whether one place's week collapsed or is missing."""
    forecasts, observations = frames(10)
    last = forecasts.reference_date.max()
    observations = observations[observations.as_of < last]
    is_down = (observations.target_end_date == last - weeks_ago * WEEK) & (observations.location == "06")
    collapsed = observations.assign(observation=observations.observation.mask(is_down, 1))
    for name, rows in (("collapsed", collapsed), ("missing", observations[~is_down])):
        recal("run", "--hub", write_hubverse(Path(name), forecasts, rows), "--db", f"{name}.duckdb", "--method=pi")
    assert_same(issued("collapsed.duckdb"), issued("missing.duckdb"))
    collapsed, missing = (len(query("from forecast_scores", f"{name}.duckdb")) for name in ("collapsed", "missing"))
    assert (collapsed > missing) == (weeks_ago > 4)


def test_recomputing_early_rounds_leaves_later_ones_their_nowcasts(recal, up_to_issuing):
    hub = write_hubverse(Path("hub"), *frames(8))
    recal("run", "--hub", hub, "--method=pi")
    before = query("from nowcasts order by all")
    recal("run", "--hub", hub, "--method=p", "--recompute", "--through", "2025-01-25")
    assert_same(query("from nowcasts order by all"), before)


def test_the_pages_show_the_range_and_the_record(folder):
    [record] = query("from nowcast_record where weeks_back = 0", folder / "db.duckdb").itertuples()
    assert (record.share_reported, record.report_error) == pytest.approx((0.4, 0.6), abs=0.002)
    assert record.nowcast_error < 0.15
    brief = next(folder.glob("reports/places/north*")).read_text()
    assert "likely to settle near" in brief
    assert (
        f"first reports have been off by 60%, and estimates of what they would come to by {record.nowcast_error:.0%}"
        in brief
    )
    assert b"Likely when complete" in base64.b64decode(re.search(r"svg\+xml;base64,([^\"]+)", brief)[1])
    assert any("Did the nowcasts come true?" in page.read_text() for page in (folder / "reports").rglob("*.html"))


def test_rounds_use_no_later_vintage_and_catch_up_like_a_backfill(recal, folder):
    day = LAST - 2 * WEEK
    save(LATE[LATE.as_of < day], Path("late.csv"))
    recal("run", "--counts", "late.csv")
    views = [
        f"from {view} where reference_date < '{day}' order by all" for view in ("nowcasts", "recalibrated_quantiles")
    ]
    for view in views:
        assert_same(query(view), query(view, folder / "db.duckdb"))
    save(LATE, Path("late.csv"))
    recal("run", "--counts", "late.csv")
    for view in ("nowcasts", "recalibrated_quantiles", "peaks", "trends"):
        assert_same(*(query(f"from {view} order by all", db) for db in ("data/recal.duckdb", folder / "db.duckdb")))


def test_the_function_gives_the_view_and_leaves_no_trace(folder):
    order = "target, reference_date, location, target_end_date, level"
    view = query(f"select * exclude (hub, simulated) from nowcasts order by {order}", folder / "db.duckdb")
    assert_same(package.nowcast(LATE), view)
    assert list(Path().iterdir()) == []


def test_the_function_needs_no_history_model_and_speaks_python():
    rows = download(counts(12, last="1998-03-07", size=3000), "1998-03-07", SHARES)
    with pytest.warns(UserWarning, match='settings={"incomplete"') as caught:
        package.nowcast(rows)
    assert caught.pop(UserWarning).filename == __file__
    found = package.nowcast(rows, settings={"incomplete": list(SHARES)})
    newest = found[(found.target_end_date == pd.Timestamp("1998-03-07")) & (found.level == 0.5)]
    np.testing.assert_allclose(newest.value, newest.reported / SHARES[0], rtol=0.1)
    with pytest.raises(package.RecalError, match="No whole week has been reported since 2001"):
        package.nowcast(rows, settings={"since": "2001-01-01"})
