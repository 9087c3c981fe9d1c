import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.isotonic import isotonic_regression

from recal.control.levels import (
    HUB_LEVELS,
    even_out,
    interpolate,
    keep_apart,
    keep_off,
    normal_quantile,
    order,
    smooth,
    split,
)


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


SEVEN = np.array([0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975])
ROWS = st.lists(st.floats(-50, 50), min_size=7, max_size=7).map(np.array)


@given(ROWS, ROWS, st.lists(st.booleans(), min_size=7, max_size=7).filter(any))
def test_levels_are_kept_apart_whatever_moves_them(base, moves, given_levels):
    base = np.where(given_levels, np.sort(base), np.nan)
    kept = keep_apart((base + moves)[None], base[None], SEVEN, 0.25)[0]
    assert np.isnan(kept).tolist() == np.isnan(base).tolist()
    assert (np.diff(kept[given_levels]) >= 0.25 * np.diff(base[given_levels]) - 1e-9).all()
    np.testing.assert_allclose(keep_apart(2 * base[None] + 1, base[None], SEVEN, 0.25)[0], 2 * base + 1, atol=1e-9)


@given(ROWS)
def test_smoothing_is_a_projection_that_keeps_shifts_and_widenings(values):
    z, every = normal_quantile(SEVEN), np.ones((1, 7), dtype=bool)
    once = smooth(values[None], SEVEN, every)
    np.testing.assert_allclose(smooth(once + 3 - 2 * z, SEVEN, every), once + 3 - 2 * z, atol=1e-5)
    assert np.linalg.matrix_rank(np.vstack([once, z**0, z, z * np.abs(z)]), tol=1e-6) == 3


@given(st.lists(st.floats(0.01, 50), min_size=23, max_size=23))
def test_evening_out_only_widens_keeps_the_median_and_leaves_no_spike(gaps):
    levels, moved = np.array(HUB_LEVELS), np.cumsum(gaps)[None]
    z = normal_quantile(levels)
    [even] = even_out(moved, z[None], levels, 2.0)
    assert even[11] == pytest.approx(moved[0, 11])
    assert (np.diff(even) >= np.diff(moved[0]) - 1e-9).all()
    assert np.abs(np.diff(np.log(np.diff(even) / np.diff(z)))).max() <= np.log(2) + 1e-6


@given(st.floats(1, 100), st.floats(0.1, 200))
def test_levels_are_kept_off_the_floor_in_order_and_the_upper_half_is_untouched(median, spread):
    levels = np.array(HUB_LEVELS)
    values = median + spread * normal_quantile(levels)
    [bent] = keep_off(values[None], levels, 0.0, 0.3)
    assert (np.diff(bent, prepend=0) > 0).all()
    assert (bent[11:] == values[11:]).all()
