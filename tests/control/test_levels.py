import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.isotonic import isotonic_regression

from recal.control.levels import interpolate, normal_quantile, order, split


@given(st.lists(st.one_of(st.floats(-100, 100), st.just(np.nan)), min_size=1, max_size=12))
def test_order_is_isotonic_regression_on_the_known_levels(values):
    row = np.array(values)
    known, ordered = ~np.isnan(row), order(row[None])[0]
    assert (np.isnan(ordered) == ~known).all()
    assert (np.diff(ordered[known]) >= 0).all()
    if known.any():
        np.testing.assert_allclose(ordered[known], isotonic_regression(row[known]), atol=1e-9)


def test_interpolation_is_exact_for_a_normal_and_flat_past_the_ends():
    levels = np.array([0.025, 0.25, 0.5, 0.975])
    values = 10 + 3 * normal_quantile(levels)
    values[1] = np.nan
    expected = 10 + 3 * normal_quantile([0.025, 0.1, 0.9])
    assert interpolate(values, levels, np.array([0.01, 0.1, 0.9])) == pytest.approx(expected)


def test_split_by_hand():
    widen, shift = split(np.array([7.0, -1, 4, 5]), np.array([0.01, 0.25, 0.5, 0.75]))
    assert (widen.tolist(), shift.tolist()) == ([7, -3, 0, 3], [0, 2, 4, 2])
