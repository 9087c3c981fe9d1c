"""Collapses of reporting and their backlogs, on SIMULATED series."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recal.present.interruptions import Scaled, interrupted
from support import WEEK, counts, issued, query, save

NEWEST = np.datetime64("2026-01-24")
WAVE = [20, 22, 30, 45, 95, 210, 400, 495, 312, 194]  # it more than doubles, twice


def scaled(*places, share=1.0):
    values = np.array(places, float)
    return Scaled(NEWEST, values, np.full(values.shape, share), np.zeros(values.shape))


@pytest.mark.parametrize(
    ("weeks", "marked"),
    [
        ([0, 0, 900, 300], [1, 1, 1, 0]),
        ([np.nan, np.nan, 900, 300], [0, 0, 1, 0]),
        ([np.nan, 330, 360, 400], [0, 0, 0, 0]),
        ([170, 90, 20, 5], [0, 0, 0, 0]),
        ([900, 300, 310, 290], [0, 0, 0, 0]),
        ([50] * 9, [0] * 9),
        ([0] * 12, [1] * 12),
        ([0, 0, 0, 750, 750, 300, 300], [1, 1, 1, 1, 1, 0, 0]),
        ([0, 0, 300, 310, 900, 300], [1, 1, 0, 0, 1, 0]),
        ([0, 0, 300, 310, 900], [1, 1, 0, 0, 1]),
        ([0, 0, 400, 600, 900, 560, 340], [1, 1, 0, 0, 0, 0, 0]),  # a wave
    ],
)
def test_a_collapse_and_its_backlog_are_told_from_a_fall_and_a_new_level(weeks, marked):
    assert interrupted(scaled([300] * 26 + weeks))[0, -len(weeks) :].tolist() == marked


@pytest.mark.parametrize(("back", "is_marked"), [(9, False), (14, True)])
def test_a_few_cases_after_a_long_low_are_no_jump_back(back, is_marked):
    assert interrupted(scaled([30] * 26 + [2, 3, 2] * 4 + [1, back]))[0, -5] == is_marked


@pytest.mark.parametrize(("newest", "is_marked"), [(8, True), (110, False)])
def test_it_stays_awake_through_a_wave(newest, is_marked):
    assert interrupted(scaled([*WAVE, newest]))[0].tolist() == [False] * len(WAVE) + [is_marked]


@pytest.mark.parametrize(("visits", "is_marked"), [(None, False), (900, True), (330, False), (10, True)])
def test_a_doubtful_fall_is_judged_by_the_places_other_targets(visits, is_marked):
    others = [scaled([900] * 14 + [visits])] if visits else []
    assert interrupted(scaled([300] * 14 + [90]), others)[0, -1] == is_marked


def test_a_fall_that_all_places_share_was_to_be_expected():
    marked = [interrupted(scaled([300] * 14 + [65], *[[300] * 14 + [rest]] * 5))[0, -1] for rest in (300, 160)]
    assert marked == [True, False]


@pytest.mark.parametrize(("visits", "is_marked"), [([900, 900], False), ([1800, 2700], True)])
def test_a_rise_that_other_targets_share_is_no_dump_to_come_down_from(visits, is_marked):
    assert interrupted(scaled([300] * 13 + [700, 190]), [scaled([900] * 13 + visits)])[0, -1] == is_marked


def test_a_small_place_is_named_when_all_collapse_together():
    marked = [interrupted(scaled([20] * 14 + [0], *[[300] * 14 + [rest]] * 4))[0, -1] for rest in (300, 1)]
    assert marked == [False, True]


def test_a_week_of_which_next_to_nothing_is_ever_in_has_not_collapsed():
    assert [interrupted(scaled([300] * 14 + [0], share=share))[0, -1] for share in (1, 0.02)] == [True, False]


@pytest.mark.parametrize(
    ("past", "is_marked"),
    [
        ([900, 940, 910, 960] * 4, True),
        ([600, 1200, 600, 900] * 4, False),
        ([30, 29, 30, 0, 0, 26, 0, 0, 0, 0, 0, 30, 0, 145], False),  # a visit or so in most weeks, and then five
    ],
)
def test_a_rates_noise_says_whether_it_has_enough_cases_to_collapse(past, is_marked):
    rate = Scaled.as_reported(NEWEST, np.array([[*past, 0.0]]), is_count=False)
    assert interrupted(rate)[0, -1] == is_marked


@given(st.integers(0, 150), st.integers(1, 6))
def test_an_outage_stays_masked_however_long_ago_it_was(since, length):
    marked = interrupted(scaled([300] * 20 + [0] * length + [300 * (length + 1)] + [300] * since))[0]
    assert np.flatnonzero(marked).tolist() == list(range(20, 21 + length))


@given(st.floats(0.3, 3000), st.floats(-0.35, 0.35), st.integers(0, 2**32))
def test_chance_and_steady_change_are_no_interruption(size, growth, seed):
    values = np.random.default_rng(seed).poisson(size * np.exp(growth * np.arange(-10, 10)), (3, 20))
    assert not interrupted(scaled(*values)).any()


def test_an_old_outage_makes_no_wave_and_moves_no_forecast(recal):
    rows = counts(70, places=["North"]).assign(count=np.random.default_rng(0).poisson(300, 70))
    medians = []
    for name, weeks in (("steady", [300] * 5), ("outage", [0, 0, 0, 0, 1500])):
        rows.loc[30:34, "count"] = weeks
        save(rows, Path("counts.csv"))
        recal("run", "--counts", "counts.csv", "--db", f"{name}.duckdb", "--set", f"since={rows.date[45]:%Y-%m-%d}")
        medians.append(issued(f"{name}.duckdb", "level = 0.5").value)
    assert not query("from peaks", "outage.duckdb").in_wave.any()
    np.testing.assert_allclose(*medians, rtol=0.05)


def test_a_collapsed_report_is_not_called_very_low_or_growing(recal):
    rows = counts(110, places=["North", "South"], size=900)
    rows.loc[109, "count"] = 8
    save(rows, Path("counts.csv"))
    since = rows.date.max() - 2 * WEEK
    assert 'interrupted in "North"' in recal("run", "--counts", "counts.csv", "--set", f"since={since:%Y-%m-%d}")
    newest = "where location = 'North' qualify reference_date = max(reference_date) over ()"
    assert query(f"from latest_activity {newest}").activity.isna().all()
    assert query(f"from trends {newest}").trend.isna().all()
    assert query("from interruptions").since_week.tolist() == [pd.Timestamp(rows.date.max())]


@pytest.mark.parametrize(("pause", "is_marked"), [(3, True), (19, False)])
def test_a_new_season_that_starts_low_is_no_collapse(pause, is_marked):
    assert interrupted(scaled([300] * 14 + [np.nan] * pause + [4, 6, 9]))[0, -1] == is_marked


@pytest.mark.parametrize("newest", [[], [2, 94]])
def test_a_long_low_after_a_burst_is_the_outbreaks_end(newest):
    burst = [1, 0, 1, 0, 1, 20, 30, 52]
    assert interrupted(scaled(burst + [0] * 2))[0, -1]  # as yet, it could be either
    assert not interrupted(scaled(burst + [0] * 9 + newest)).any()


@pytest.mark.parametrize(
    ("past", "is_marked"),
    [
        ([0] * 9 + [60] * 11, False),
        ([0] * 9 + [200] * 11, True),
        ([0] * 9 + [60] * 20, False),
        ([0] * 9 + [60] * 26, True),  # no burst, after half a year
        ([0] * 2 + [60] * 11, True),
        ([3, 3, 3, 5, 8, 15, 30, 60, 120, 220, 350, 500, 600], True),  # a season
        ([60] * 20 + [0] * 3 + [60] * 5, True),  # an earlier collapse is not its old level
    ],
)
def test_a_long_low_stays_masked_unless_it_follows_a_small_outbreak(past, is_marked):
    assert interrupted(scaled(past + [0] * 12))[0, -12:].tolist() == [is_marked] * 12


@pytest.mark.parametrize(("weeks", "is_marked"), [(16, True), (17, False), (60, False)])
def test_a_large_outbreak_has_ended_after_sixteen_weeks_of_nothing(weeks, is_marked):
    assert interrupted(scaled([0] * 30 + [20, 80, 150, 160, 140] + [0] * weeks)).sum() == weeks * is_marked


@pytest.mark.parametrize(("weeks_of_cases", "is_count"), [(26, True), (11, False)])
def test_a_lasting_disease_or_a_rate_that_drops_to_nothing_stays_masked(weeks_of_cases, is_count):
    series = scaled([0] * 9 + [200] * weeks_of_cases + [0] * 30)._replace(is_count=is_count)
    assert interrupted(series)[0, -30:].all()


def test_a_small_count_that_chance_could_give_is_no_collapse():
    assert not interrupted(scaled([10, 9] * 6 + [10, 12, 19, 6])).any()
