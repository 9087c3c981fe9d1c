"""Files without `as_of`: corrections, weekly downloads, and the setting `incomplete`. All data are SIMULATED."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recal.present.incomplete import suspected_weeks
from recal.present.interruptions import Scaled
from support import DB, WEEK, assert_same, counts, download, final, frames, issued, query, save

SHARES = (0.55, 0.82, 0.95)
ROWS = counts(30, size=900)
LAST = ROWS.date.max()
GROWING = ROWS.assign(count=np.random.default_rng(0).poisson(3000 * 1.12 ** ((ROWS.date - LAST) / WEEK)))
NEWEST = "qualify reference_date = max(reference_date) over ()"


def run(recal, rows, *flags, db=DB):
    save(rows, Path("counts.csv"))
    return recal("run", "--counts", "counts.csv", "--db", db, "--set", f"since={LAST - 4 * WEEK:%Y-%m-%d}", *flags)


@pytest.fixture(scope="module")
def made():
    return {}


@pytest.fixture
def first_run(made, recal):
    """Do as `run` on a new database. Tests that start with the same run share it."""

    def start(rows, *flags, db=DB):
        if (key := (rows.to_csv(), *flags)) not in made:
            made[key] = run(recal, rows, *flags, db=db), Path(db).read_bytes()
        said, content = made[key]
        Path(db).parent.mkdir(exist_ok=True)
        Path(db).write_bytes(content)
        return said

    return start


def newest(view, db=DB, where="true"):
    return query(f"from {view} where {where} {NEWEST} order by all", db)


def test_a_correction_issues_the_newest_round_again_as_a_first_run_would(recal, first_run):
    run(recal, ROWS.assign(count=ROWS["count"].mask((ROWS.date == LAST) & (ROWS.location == "North"), 9000)))
    earlier = issued(where=f"reference_date <= '{LAST}'")
    said = run(recal, ROWS)
    assert "its observations changed" in said
    assert "older download" not in said
    first_run(ROWS, db="first.duckdb")
    for view in ("recalibrated_quantiles", "nowcasts", "trends", "peaks", "four_week_totals"):
        assert_same(newest(view), newest(view, "first.duckdb"))
    assert_same(issued(where=f"reference_date <= '{LAST}'"), earlier)
    assert "issued again" not in run(recal, ROWS)


def test_an_older_download_given_by_mistake_is_named(recal, up_to_issuing):
    assert "older download" not in run(recal, download(ROWS, LAST, SHARES))
    stored = [query(f"from {table} order by all") for table in ("recal_store.downloads", "nowcasts")]
    assert "older download" not in run(recal, download(ROWS, LAST, SHARES).query("date < @LAST"))
    assert f"ends on {LAST - WEEK:%Y-%m-%d}" in run(recal, download(ROWS, LAST - WEEK, SHARES))
    recal("undo")
    assert_same(query("from recal_store.downloads order by all"), stored[0])
    assert_same(query("from nowcasts order by all"), stored[1])


def test_undo_keeps_a_download_that_through_cut_short(recal, up_to_issuing):
    through = ("--through", f"{LAST - WEEK:%Y-%m-%d}")
    run(recal, ROWS, *through)
    stored = query("from recal_store.downloads order by all")
    run(recal, ROWS.assign(count=ROWS["count"] + (ROWS.date == LAST - 2 * WEEK)), *through)
    recal("undo")
    assert not stored.empty
    assert_same(query("from recal_store.downloads order by all"), stored)


def test_a_correction_may_leave_the_newest_week_blank_and_the_oldest_out(recal, first_run):
    first_run(ROWS)
    corrected = ROWS[ROWS.date >= LAST - WEEK].eval("count = count + 1")
    assert "older download" not in run(recal, corrected.assign(count=corrected["count"].mask(corrected.date == LAST)))
    assert set(query("from recal_store.downloads").oldest_week) == {ROWS.date.min()}


def test_a_correction_to_the_observations_of_ones_own_forecasts_counts_too(recal, up_to_issuing):
    forecasts, observations = frames(8)
    right = final(observations).query("target_end_date < @forecasts.reference_date.max()")
    wrong = right.assign(observation=right.observation.mask(right.index == right.index[-1], 9000))
    save(forecasts, Path("f.csv"))
    for rows, db in ((wrong, DB), (right, DB), (right, "first.duckdb")):
        save(rows, Path("o.csv"))
        recal("run", "--forecasts", "f.csv", "--observations", "o.csv", "--db", db, "--method=pi")
    assert_same(issued(), issued("first.duckdb"))
    assert not query("from earlier_issues").empty


def test_a_place_that_was_forgotten_comes_back_into_the_newest_round(recal, first_run):
    first_run(ROWS)
    recal("forget", "--location", "North", "--yes")
    assert query("from recal_store.downloads where location = 'North'").empty
    assert "not forecast" not in run(recal, ROWS)
    assert set(newest("trends").location) == set(ROWS.location)
    recal("forget", "--model", "recal-history", "--yes")
    assert query("from nowcasts").empty


def test_forgetting_an_earlier_round_does_not_issue_the_newest_again(recal, first_run):
    first_run(ROWS)
    recal("forget", "--round", f"{query('from rounds').reference_date.min():%Y-%m-%d}", "--yes")
    before = newest("rounds")
    assert "issued again" not in run(recal, ROWS)
    assert_same(newest("rounds"), before)


def test_weekly_downloads_teach_the_delays_within_a_month_and_recompute_keeps_them(recal, up_to_issuing):
    for back in range(3, -1, -1):
        run(recal, download(ROWS, LAST - back * WEEK, SHARES), "--set", "incomplete=0")
    medians = newest("nowcasts", where="level = 0.5").rename(columns={"target_end_date": "date"}).merge(ROWS)
    np.testing.assert_allclose(medians.value, medians["count"], rtol=0.04)

    vintages, forecasts = query("from observation_vintages order by all"), issued()
    assert vintages.groupby(["location", "target_end_date"]).size().max() == 4
    run(recal, download(ROWS, LAST, SHARES), "--set", "incomplete=0", "--recompute")
    assert_same(query("from observation_vintages order by all"), vintages)
    assert_same(issued(), forecasts)


def test_a_first_file_that_falls_away_is_named_and_claims_no_fall_or_peak(recal):
    said = run(recal, download(GROWING, LAST, SHARES))
    assert "look incomplete" in said
    assert "--set incomplete=0" in said
    assert not newest("trends").trend.isin(["declining", "likely declining"]).any()
    assert not (newest("peaks").chance_peaked > 0.5).any()
    recal("report")
    brief = next(Path("reports/places").glob("north*")).read_text()
    assert "look incomplete" in brief
    assert not any(claim in brief for claim in ("eaked in", "at its peak", "Declining"))

    assert "look incomplete" not in run(recal, download(GROWING, LAST, SHARES), "--set", "incomplete=0")
    assert newest("nowcasts").eval("value == reported").all()


def test_a_wave_that_turns_only_in_incomplete_weeks_has_no_fall_and_no_peak(recal):
    """Its forecast falls, as the course before those weeks was already bending."""
    wave = 200 + 4000 * np.exp(-((((ROWS.date - LAST) / WEEK + 5) / 4) ** 2))
    rows = ROWS.assign(count=np.random.default_rng(0).poisson(wave))
    assert "peaked in the week" in run(recal, rows, "--set", "incomplete=0").lower()
    said = run(recal, rows, "--set", "incomplete=3")
    assert newest("trends", where="horizon = 4").trend.isna().all()
    assert (newest("peaks").chance_peaked > 0.5).all()
    assert ". Cannot tell. Of 3 places, 0 growing and 0 declining." in said


def test_a_forecast_from_a_nowcast_is_wider_than_from_the_same_figures_reported(recal, up_to_issuing):
    run(recal, GROWING, "--set", "incomplete=3")
    medians = newest("nowcasts", where="level = 0.5").rename(columns={"target_end_date": "date"})
    rows = GROWING.merge(medians[["location", "date", "value"]], how="left")
    run(recal, GROWING.assign(count=rows.value.fillna(rows["count"]).to_numpy()), db="sure.duckdb")
    unsure, sure = (newest("recalibrated_quantiles", db, "horizon = 1") for db in (DB, "sure.duckdb"))
    ratios = (unsure.base_value / sure.base_value).groupby(sure.level.astype(float)).median()
    assert ratios[0.1] < 0.93
    assert ratios[0.5] == pytest.approx(1, abs=0.07)
    assert ratios[0.9] > 1.05


@pytest.mark.parametrize(("incomplete", "within"), [(list(SHARES), 0.05), (3, 0.3)])
def test_a_file_of_new_weeks_alone_does_not_show_that_they_are_complete(recal, incomplete, within):
    flags = ("--set", f"incomplete={incomplete}")
    run(recal, download(GROWING, LAST - WEEK, SHARES), *flags)
    assert "never fill in" in run(recal, download(GROWING, LAST, SHARES).query("date == @LAST"), *flags)
    medians = newest("nowcasts", where="level = 0.5").rename(columns={"target_end_date": "date"}).merge(GROWING)
    np.testing.assert_allclose(medians.value, medians["count"], rtol=within)
    assert not newest("trends").trend.isin(["declining", "likely declining"]).any()
    assert "never fill in" not in run(recal, GROWING.query("date == @LAST"), *flags)


@pytest.mark.parametrize(("incomplete", "within"), [(list(SHARES), 0.1), (3, 0.25)])
def test_the_setting_gives_about_what_the_complete_file_would(recal, first_run, incomplete, within):
    assert "look incomplete" not in first_run(GROWING, db="complete.duckdb")
    assert "look incomplete" not in run(recal, download(GROWING, LAST, SHARES), "--set", f"incomplete={incomplete}")
    ours, theirs = (
        newest("latest_round", db, "interval_level = 0.8 and horizon = 1") for db in (DB, "complete.duckdb")
    )
    np.testing.assert_allclose(ours["median"], theirs["median"], rtol=within)
    assert (ours.upper / ours.lower > theirs.upper / theirs.lower).all()
    assert query("select max(target_end_date) as week from forecast_scores").week[0] < LAST - WEEK


@pytest.mark.parametrize("value", ["[0.9, 0.5]", "[0]", "55", "-1", "true", "[]", "soon"])
def test_a_setting_that_is_no_list_of_shares_or_count_is_refused(recal, value):
    assert "from the newest and least" in recal(
        "run", "--counts", "counts.csv", "--set", f"incomplete={value}", fails=True
    )


@given(st.floats(-0.15, 0.15), st.floats(300, 1e5), st.integers(0, 2**32))
def test_a_steady_course_is_suspected_only_once_its_newest_weeks_are_cut(growth, size, seed):
    values = np.random.default_rng(seed).poisson(size * np.exp(growth * np.arange(-19, 1)), (3, 20)) * 1.0
    scaled = Scaled.as_reported(np.datetime64(LAST, "D"), values)
    assert suspected_weeks(scaled) == 0
    scaled.values[:, -2:] *= [0.85, 0.45]
    assert suspected_weeks(scaled) >= 2


@pytest.mark.parametrize(
    ("weeks", "is_count", "is_suspected"),
    [
        ([3] * 12 + [2, 3, 3, 2, 14, 7], True, False),
        ([60, 60] + [3] * 12 + [2, 3, 3, 2, 14, 7], True, False),
        ([100] * 12 + [80, 22, 12, 1], True, True),
        ([40] * 12 + [34, 22, 6], True, True),
        ([100] * 12 + [80, 50, 20, 4], True, True),
        ([22] * 12 + [20, 15, 5], False, True),
    ],
)
def test_a_fall_from_a_few_cases_is_not_taken_for_incomplete_weeks(weeks, is_count, is_suspected):
    scaled = Scaled.as_reported(np.datetime64(LAST, "D"), np.array([weeks], float), is_count=is_count)
    assert bool(suspected_weeks(scaled)) == is_suspected


def test_daily_files_may_split_a_week(recal, up_to_issuing):
    days = pd.DataFrame({"date": pd.date_range(end="2025-03-04", periods=120), "count": np.arange(120) + 50})
    for part in (days[:106], days[106:113], days[113:]):  # each ends on a Tuesday
        save(part, Path("days.csv"))
        recal("run", "--counts", "days.csv")
    weeks = query("from observations order by target_end_date").set_index("target_end_date").observation
    expected = days.set_index("date")["count"].resample("W-SAT").sum()[1:-1]
    assert weeks.to_dict() == expected.to_dict()
