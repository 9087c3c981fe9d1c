"""A score becomes a chance by how such scores came true."""

from dataclasses import replace

import numpy as np
import pytest

from recal.control.levels import normal_quantile
from recal.situation.chances import Judged, calibrated
from recal.situation.forecasts import Forecasts
from recal.situation.growth import GrowthFinder
from recal.situation.trends import TrendFinder
from support import FIRST, LEVELS, known_of


def test_years_without_a_case_do_not_teach_that_an_outbreak_will_not_rise():
    rounds = np.datetime64("2024-01-06") + 7 * np.arange(100)
    quiet = Judged(rounds, np.full(100, -0.3), too_small=np.ones(100, bool), came_true=np.zeros(100, bool))
    small, outbreak = calibrated(np.array([-0.3, -0.3]), np.array([True, False]), quiet, pull=(3.0, 1.0))
    assert small < 0.1
    assert outbreak == pytest.approx(0.38, abs=0.01)  # as read off a normal distribution


def last_chances(large, small):
    """Return the large place's chances of growing and of a rise, after a flat forecast of both in every week."""
    series, lengths = np.array([large, small], float), np.arange(4, len(large) + 1)
    days = np.datetime64(FIRST, "D") + 1 + 7 * lengths
    values = (series[:, lengths - 1].T.reshape(-1, 1) + 1) * np.exp(0.2 * normal_quantile(LEVELS))
    rounds, place = np.repeat(days, 2), np.tile([0, 1], len(days))
    forecasts = Forecasts(rounds, place, np.ones_like(place), rounds + 6, values, np.array(LEVELS))
    growth, trends = GrowthFinder(forecasts, whole=True), TrendFinder(forecasts, whole=True)
    for day, length in zip(days, lengths, strict=True):
        known = replace(known_of(*series[:, :length]), reference_date=day, newest=day - 1)
        found = growth.add(known, is_due=True)
        trends.add(known, is_due=True)
    return found.chance_growing[0], trends.found.chance_of_rise[-2]


def test_what_a_place_with_small_numbers_did_changes_no_chance_of_a_large_one():
    large, small = np.random.default_rng(0).poisson([[200], [2]], (2, 30))
    assert last_chances(large, small) == pytest.approx(last_chances(large, 0 * small), abs=1e-9)
