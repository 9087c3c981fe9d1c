"""Is it growing now?"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recal.control.levels import normal_quantile
from recal.present.known import Nowcasts
from recal.situation.forecasts import Forecasts
from recal.situation.growth import GrowthFinder
from support import FIRST, LEVELS, WEEK, assert_same, counts, known_of, query, reported_late, save

DAY = np.datetime64(FIRST, "D")


def forecasts_of(days, medians, ahead=1, spread=0.15):
    values = np.array(medians, float)[:, None] * np.exp(spread * normal_quantile(LEVELS))
    days, zeros = np.array(days), np.zeros(len(days), int)
    return Forecasts(days, zeros, zeros + ahead, days - 1 + 7 * ahead, values, np.array(LEVELS))


def growth_of(past, median, ahead=1):
    found = GrowthFinder(forecasts_of([DAY + 1], [median], ahead), whole=True).add(known_of(past), is_due=True)
    return found._replace(**{name: values[0] for name, values in found._asdict().items()})


def test_a_place_is_never_given_the_forecast_of_another():
    forecasts = forecasts_of([DAY + 1] * 3, [1, 2, 3], ahead=2)._replace(place=np.array([0, 1, 2]))
    own, ahead = forecasts.ahead_of(np.array([1]), np.array([DAY]))
    assert (own[1], ahead.tolist()) == (0, [0, 2, 0])


def test_a_doubling_is_growth_even_if_the_forecast_turns_at_once():
    found = growth_of([1000, 2000, 4000], 3000)
    assert found.chance_growing > 0.99
    assert found.weekly_change == pytest.approx(1)


def test_a_steep_fall_is_decline_even_if_the_forecast_levels_off():
    found = growth_of([4000, 2400, 1440], 1440)
    assert found.chance_growing < 0.01
    assert found.weekly_change == pytest.approx(-0.4)


@given(st.lists(st.integers(30, 5000), min_size=3, max_size=3), st.integers(30, 5000))
def test_the_chance_is_on_the_side_of_the_larger_fortnight_and_rises_with_the_forecast(past, median):
    found = growth_of(past, median)
    assert (found.chance_growing > 0.5) == (past[2] + median > past[0] + past[1])
    assert growth_of(past, 2 * median).chance_growing >= min(found.chance_growing, 0.5)


def test_a_lone_missing_week_is_bridged_but_two_are_not():
    assert growth_of([100, np.nan, 400], 800).weekly_change == pytest.approx(1)
    assert np.isnan(growth_of([100, np.nan, np.nan, 400], 800).chance_growing)


def test_a_forecast_of_a_later_week_counts_for_its_share():
    assert growth_of([100, 100, 100], 121, ahead=2).chance_growing == pytest.approx(
        growth_of([100, 100, 100], 110).chance_growing, abs=0.1
    )


def test_a_sudden_fall_is_only_likely_a_decline_and_has_no_pace():
    found = growth_of([300, 300, 90], 100)
    assert (found.sudden_fall, found.chance_growing) == (True, 0.15)
    assert np.isnan(found.weekly_change)
    assert not growth_of([300, 300, 110], 100).sudden_fall


def test_a_dip_is_a_week_far_below_those_on_both_sides():
    pasts = [2000, 400, 1900, 2100], [2000, 2000, 900, 2100], [400, 800, 1600, 3200], [3200, 1600, 800, 700]
    assert [growth_of(past, 2000).after_dip for past in pasts] == [True, True, False, False]


def test_a_jump_is_a_doubling_after_a_level_week():
    assert [growth_of(past, 300).is_jump for past in ([20, 17, 210], [50, 100, 210], [100, 110, 190])] == [
        True,
        False,
        False,
    ]


def chances_over_a_year(series, change=lambda known: known):
    """Every forecast is of a jump to 1,300."""
    days = DAY + 1 - 7 * np.arange(50)[::-1]
    finder, chances = GrowthFinder(forecasts_of(days, [1300] * 50), whole=True), []
    for back, day in zip(range(49, -1, -1), days, strict=True):
        known = replace(known_of(series[: 60 - back]), reference_date=day, newest=day - 1)
        chances.append(finder.add(change(known), is_due=True).chance_growing[0])
    return chances


def still_open(known, weeks_back, *, is_guessed=False):
    """Mark one week as too incomplete to judge by."""
    sizes, flags = np.full((1, 23), known.reported[0, -1 - weeks_back]), np.array([[False], [is_guessed], [False]])
    return replace(known, nowcasts=Nowcasts(np.array([0]), np.array([weeks_back]), sizes, np.ones(1), *flags))


def test_a_record_of_false_alarms_makes_it_less_sure():
    chances = chances_over_a_year(1000 - np.arange(60.0))
    assert chances[0] > 0.9 > 0.5 > chances[-1]


def test_it_learns_only_from_weeks_that_have_had_a_second_report_and_are_mostly_in():
    chances = chances_over_a_year(np.full(60, 1000.0))
    assert chances[0] == chances[1] > chances[2]
    chances = chances_over_a_year(np.full(60, 1000.0), lambda known: still_open(known, 1))
    assert chances[0] == chances[2] > chances[3]


@pytest.mark.parametrize(("past", "is_told"), [([400, 300, 200], False), ([100, 150, 200], True)])
def test_weeks_that_are_incomplete_by_an_unknown_share_can_show_a_rise_but_no_fall(past, is_told):
    finder = GrowthFinder(forecasts_of([DAY + 1], [200]), whole=True)
    found = finder.add(still_open(known_of(past), 0, is_guessed=True), is_due=True)
    assert np.isfinite(found.chance_growing[0]) == is_told


def test_there_is_no_pace_that_the_latest_week_goes_against():
    assert np.isnan(growth_of([200, 600, 450], 450).weekly_change)
    assert growth_of([200, 600, 600], 600).weekly_change == pytest.approx(0.5)


def test_growth_and_signals_use_nothing_from_after_their_round_and_the_record_counts_them(recal):
    rows = counts(30)
    rows.loc[rows.date == rows.date.max() - 5 * WEEK, "count"] *= 3
    late = reported_late(rows, (0.7, 0.9))
    last = late.as_of.max() - 4 * WEEK
    for name, some in (("now", late), ("then", late[late.as_of <= last])):
        save(some, Path("counts.csv"))
        recal("run", "--counts", "counts.csv", "--method", "p", "--db", f"{name}.duckdb")
    for view in ("growth", "signals", "recal_store.baselines"):
        asked = f"from {view} where reference_date <= '{last + WEEK / 7}' order by all"
        assert_same(query(asked, "now.duckdb"), query(asked, "then.duckdb"))

    said, record = query("from growth where not too_small", "now.duckdb"), query("from growth_record", "now.duckdb")
    final = (
        query("from outcomes_as_of('2030-01-01')", "now.duckdb").set_index(["location", "target_end_date"]).observation
    )
    week = [
        final.reindex(zip(said.location, said.latest_week + k * WEEK, strict=True)).to_numpy() for k in (-2, -1, 0, 1)
    ]
    judged = said.assign(change=week[2] + week[3] - week[0] - week[1]).dropna(subset=["change", "direction"])
    shares = (judged.change > 0).groupby(judged.direction).mean()
    assert record.set_index("direction").share_grown.to_dict() == pytest.approx(shares.to_dict())
    assert record.forecasts.sum() == len(judged) > 15
