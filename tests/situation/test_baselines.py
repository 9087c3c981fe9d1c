"""A latest week against its own past, and against what was expected of it."""

import numpy as np
import pytest

from recal.situation import baselines, surprises
from recal.situation.forecasts import Forecasts
from recal.situation.subjects import subject_of
from support import FIRST, known_of

DAY = np.datetime64(FIRST, "D")


def test_the_season_is_the_same_weeks_of_earlier_years_and_needs_two():
    past = np.full(170, 1000.0)
    for back, value in ((52, 10), (104, 30), (157, 20)):
        past[-1 - back - 4 : -back + 4] = value
    found = baselines.season(known_of(past, past[-100:]), ())
    assert found.years.tolist() == [3, 1]
    np.testing.assert_equal([found.usual, found.limit], [[30, np.nan], [65, np.nan]])


def test_years_that_are_left_out_are_in_no_baseline_and_earlier_ones_stand_in():
    years = (DAY - 7 * np.arange(400)[::-1]).astype("M8[Y]").astype(int) + 1970
    known = known_of(np.where(np.isin(years, (2021, 2022)), 5000, 10))
    assert baselines.season(known, ()).usual[0] == 5000
    assert baselines.season(known, (2021, 2022)).usual[0] == 10
    assert baselines.past_without(known, (2021, 2022)).tolist() == [[10] * 260]
    assert np.isnan(baselines.past_without(known, range(2010, 2030))).all()


@pytest.mark.parametrize(
    ("past", "weeks", "last_case", "first_case"),
    [
        ([3] + [0] * 26, 26, 26, None),
        ([3] + [0] * 25, 0, None, None),
        ([0] * 40, 40, None, None),
        ([3] + [0] * 26 + [1], 26, 27, 0),
        ([3] + [0] * 30 + [1, 0, 2, 0], 30, 34, 3),
        ([3] + [0] * 30 + [1, 0, 0, 0, 0], 0, None, None),
        ([3] + [0, np.nan] * 20 + [0], 0, None, None),  # a missing week is no week without a case
    ],
)
def test_a_long_time_is_26_reports_of_none_and_a_first_case_is_news_for_four_weeks(past, weeks, last_case, first_case):
    found = baselines.cases(known_of(past))
    dates = [None if back is None else (DAY - 7 * back).item() for back in (last_case, first_case)]
    assert [each[0].item() for each in found] == [weeks, *dates]


def test_the_last_week_as_high_is_found_even_where_a_place_reports_late():
    as_high, oldest = baselines.highest_since(known_of([9, 5, 1, 5, np.nan], [1, 2, 3]))
    assert as_high.tolist() == [(DAY - 21).item(), None]
    assert oldest.tolist() == [(DAY - 28).item(), (DAY - 14).item()]


def test_what_was_expected_is_the_newest_forecast_from_before_the_round():
    days, values = DAY + np.array([-13, -6, 1]), np.array([[50, 70.0], [100, 180], [900, 999]])
    forecasts = Forecasts(days, np.zeros(3, int), np.ones(3, int), np.full(3, DAY), values, np.array([0.5, 0.975]))
    found = surprises.expected(forecasts, DAY + 1, np.array([DAY, DAY]))
    np.testing.assert_equal(list(found), [[100, np.nan], [100 + 1.5 * 80 + 5, np.nan]])


@pytest.mark.parametrize(
    ("target", "name", "heading", "disease"),
    [
        ("Avian Influenza", "Avian Influenza", "Avian Influenza", "Avian Influenza"),
        ("swine flu cases", "Swine flu cases", "Swine flu", "Swine flu"),
        ("Haemophilus influenzae", *["Haemophilus influenzae"] * 3),
        ("long covid", *["Long covid"] * 3),
        ("flu covid admissions", "Flu covid admissions", "Flu covid", "Flu covid"),
        ("iGAS cases", "iGAS cases", "iGAS", "iGAS"),
        ("Influenza", "Influenza", "Influenza", "Flu"),
        ("influenza deaths", "Influenza deaths", "Influenza", "Flu"),
        ("wk inc flu hosp", "Flu hospital admissions", "Flu", "Flu"),
        ("ILI incidence", *["Influenza-like illness"] * 3),
    ],
)
def test_a_disease_keeps_its_name(target, name, heading, disease):
    assert subject_of(target, target)[:3] == (name, heading, disease)


def test_a_late_places_past_ends_at_its_own_latest_report():
    known = known_of(np.arange(300.0), np.r_[np.arange(298.0), np.nan, np.nan])
    assert baselines.past_without(known, ())[:, -1].tolist() == [299, 297]
