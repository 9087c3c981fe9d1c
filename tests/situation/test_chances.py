"""A score becomes a chance by how such scores came true."""

import numpy as np
import pytest

from recal.situation.chances import Record, calibrated


def test_years_without_a_case_do_not_teach_that_an_outbreak_will_not_rise():
    rounds = np.datetime64("2024-01-06") + 7 * np.arange(100)
    quiet = Record(rounds, np.full(100, -0.3), too_small=np.ones(100, bool), came_true=np.zeros(100, bool))
    small, outbreak = calibrated(np.array([-0.3, -0.3]), np.array([True, False]), quiet, pull=(3.0, 1.0))
    assert small < 0.1
    assert outbreak == pytest.approx(0.38, abs=0.01)  # as read off a normal distribution
