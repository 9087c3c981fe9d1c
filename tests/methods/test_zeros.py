"""P and I where both the forecast and the outcome are 0."""

import numpy as np
import pytest

from recal.methods.pid.feedback import feedback
from recal.settings import PidSettings

LEVELS = np.array([0.1, 0.3, 0.5, 0.7, 0.9])


def p_and_i(forecast, outcomes, levels=LEVELS):
    issued = np.tile(np.array(forecast, dtype=float), (len(outcomes), 1, 1))
    p, i, _ = feedback(issued, np.array(outcomes, dtype=float)[:, None], levels, PidSettings(), integrate=True)
    return (p + i)[0]


@pytest.mark.parametrize("forecast", [[0, 0, 0, 0, 0], [-2, -1, 0, 0, 0]])
def test_zeros_that_were_foreseen_move_nothing(forecast):
    np.testing.assert_allclose(p_and_i(forecast, [0] * 400), 0, atol=1e-9)


def test_a_calibrated_chance_of_zero_moves_nothing():
    """Zero has a chance of 60%, half way from the level 0.5 to 0.7."""
    outcomes = [0] * 6 + [1, 3, 3, 5]
    np.testing.assert_allclose(p_and_i([-1, 0, 0, 2, 4], outcomes * 10), 0, atol=1e-9)


def test_a_level_that_only_other_forecasts_have_changes_nothing():
    outcomes, finer = [0, 0, 0, 5] * 10, np.array([0.1, 0.3, 0.45, 0.5, 0.55, 0.7, 0.9])
    among_others = p_and_i([0, 0, np.nan, 0, np.nan, 2, 4], outcomes, finer)
    np.testing.assert_allclose(among_others[np.isin(finer, LEVELS)], p_and_i([0, 0, 0, 2, 4], outcomes))
