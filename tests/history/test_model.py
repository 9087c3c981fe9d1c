"""The history model on SIMULATED series of the kinds that users have."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recal.control.levels import HUB_LEVELS, normal_quantile
from recal.history import cleaning, editions, network, projection
from recal.history.inputs import COMPANION_WEEKS, Past, inputs
from recal.history.projection import RISE_GOES_ON, combined, project
from recal.present.known import WEEKS

LEVELS = np.array(HUB_LEVELS)
Z = normal_quantile(LEVELS)
MEDIAN, LOW, HIGH = 11, 1, 21
NEWEST = np.datetime64("2026-01-17")


def past_of(values, newest=NEWEST):
    values = np.atleast_2d(values).astype(float)[:, -WEEKS:]
    padded = np.pad(values, ((0, 0), (WEEKS - values.shape[1], 0)), constant_values=np.nan)
    return Past(padded, newest, np.zeros(len(values)), np.zeros((0, len(values), COMPANION_WEEKS)))


def quantiles(values, ahead, newest=NEWEST):
    found = project(past_of(values, newest), editions.load(editions.dates()[-1]))
    return found.at(np.full(len(found.start), ahead), Z)


def waves(period=52.18, shift=0, size=300, places=8, weeks=330, depth=1.5):
    """Counts whose waves peak at NEWEST, or ``shift`` weeks after it."""
    random, time = np.random.default_rng(0), np.arange(1 - weeks, 1)
    log = depth * np.cos(2 * np.pi * (time - shift) / period) + random.normal(0, 0.08, (places, weeks))
    return random.poisson(size * np.exp(log)).astype(float)


def with_gaps(values):
    return np.where(np.random.default_rng(1).random(values.shape) < 0.2, np.nan, values)


SERIES = {
    "northern": waves(),
    "southern": waves(shift=26),
    "two seasons a year": waves(period=26.09, depth=0.8),
    "no season": waves(period=37),
    "one place": waves(places=1),
    "near zero": waves(size=1),
    "a short past": waves(weeks=66),
    "gaps": with_gaps(waves()),
}


@pytest.mark.parametrize("kind", SERIES)
def test_it_beats_a_flat_forecast_and_its_intervals_hold(kind):
    values, ours, flat, held = SERIES[kind], 0, 0, []
    logs = np.log1p(values)
    changes = (logs[:, 3:] - logs[:, :-3]).ravel()
    spread = np.nanquantile([*changes, *-changes], LEVELS)
    for back in range(4, 56, 2):
        known = ~np.isnan(values[:, -back - 1] + values[:, -back + 2])
        said = np.log1p(quantiles(values[known, :-back], 3, NEWEST - 7 * back))
        outcome = logs[known, -back + 2, None]
        naive = np.maximum(logs[known, -back - 1, None] + spread, 0)
        ours += ((outcome - said) * (LEVELS - (outcome < said))).sum()
        flat += ((outcome - naive) * (LEVELS - (outcome < naive))).sum()
        held += list((said[:, LOW] <= outcome[:, 0]) & (outcome[:, 0] <= said[:, HIGH]))
    assert ours < 0.85 * flat
    assert np.mean(held) > 0.88


def test_the_calendar_is_shown_only_where_the_past_peaks_in_the_northern_winter():
    def shown(values):
        found = inputs(past_of(values), network.AHEAD)
        return found.values[0, 0, found.names.index("season_shown")]

    assert [shown(each) for each in (waves(), waves(shift=26), waves(weeks=30))] == [1, 0, 0]


@pytest.mark.parametrize(("back", "factor"), [(1, 50), (1, 0), (2, 50), (2, 0), (9, 1000)])
def test_a_dump_or_a_false_zero_does_not_throw_it(back, factor):
    clean = waves(depth=0.3)
    dirty = clean.copy()
    dirty[0, -back] *= factor
    before, after = quantiles(clean, 2), quantiles(dirty, 2)
    assert 0.55 < after[0, MEDIAN] / before[0, MEDIAN] < 1.6
    np.testing.assert_allclose(after[1:, MEDIAN], before[1:, MEDIAN], rtol=0.12)


def test_a_steady_series_gets_a_narrow_range():
    said = quantiles(np.random.default_rng(0).poisson(1000, (5, 150)), 1, np.datetime64("2026-06-06")).mean(axis=0)
    assert 850 < said[LOW] < 950  # chance alone gives 938 to 1,062
    assert 1050 < said[HIGH] < 1200


def test_nothing_but_zeros_gives_next_to_nothing():
    said = quantiles(np.zeros(120), 4)[0]
    assert said[MEDIAN] == 0
    assert said[HIGH] < 1


@pytest.mark.parametrize("edition", editions.dates(), ids=str)
def test_years_without_a_case_give_small_numbers_beside_other_places_outbreaks(edition):
    values = np.zeros((4, 156))
    values[1:, -6:] = [3, 8, 15, 30, 41, 60]
    said = project(past_of(values), editions.load(edition)).at(np.full(4, 4), Z)
    assert said[0, MEDIAN] < 0.1
    assert said[0, HIGH] < 3
    assert said[1, HIGH] > 200


def test_a_year_of_zeros_with_some_weeks_missing_is_silent_too():
    values = np.zeros((4, 52))
    values[0, [10, 30]], values[1:, -6:] = np.nan, [3, 8, 15, 30, 41, 60]
    assert quantiles(values, 4)[0, HIGH] < 5


def test_sporadic_places_are_told_of_an_outbreak_elsewhere_only_if_most_places_have_many_cases():
    sporadic = np.tile([3, 0, 1, 0, 0, 2, 0, 1], (4, 13))
    outbreak = np.r_[np.zeros(98), 1, 0, 3, 6, 11, 19]
    alone = quantiles(sporadic, 4)[0, HIGH]
    assert quantiles(np.vstack([sporadic, outbreak]), 4)[0, HIGH] == pytest.approx(alone)
    assert quantiles(np.vstack([sporadic, *[outbreak] * 5]), 4)[0, HIGH] > 1.5 * alone


@pytest.mark.parametrize(
    ("newest", "is_told"),
    [
        ([0, 0, 0, 0, 2], True),
        ([0, 2, 0, 0, 0], True),
        ([2, 0, 0, 0, 0], False),
        ([2, 0, 0, 0, 2], False),
        ([0, 0, 0, 0, 1], False),
        ([0, 2, 1, np.nan, np.nan], False),
    ],
)
def test_a_place_is_told_of_an_outbreak_elsewhere_for_four_weeks_after_its_first_cases(newest, is_told):
    values = np.zeros((6, 104))
    values[0, -5:], values[1, -6:] = newest, [1, 0, 3, 6, 11, 19]
    beside, alone = (quantiles(each, 4)[0] for each in (values, np.delete(values, 1, axis=0)))
    assert (beside[HIGH] > 2 * alone[HIGH]) == is_told
    assert beside[MEDIAN] < 5


def test_a_silent_place_is_told_nothing_of_sporadic_ones():
    values = np.zeros((4, 104))
    values[1:3], values[3, -3:] = np.tile([3, 0, 1, 0, 0, 2, 0, 1], 13), [6, 11, 19]
    assert quantiles(values, 4)[0] == pytest.approx(quantiles(values[0], 4)[0], abs=1e-4)


@pytest.mark.parametrize(
    ("newest", "is_surging"),
    [
        ([270, 360, 480], True),
        ([200, 300, 480], False),  # two rises
        ([230, 270, 320], False),  # too slow
        ([np.nan, 360, 480], False),
        ([900, 900, 200, 270, 360, 480], False),  # below the year's highest
    ],
)
def test_a_surge_is_three_fast_rises_to_the_years_highest(newest, is_surging):
    assert inputs(past_of([200] * 60 + newest), network.AHEAD).is_surging.tolist() == [is_surging]


def test_a_surge_is_not_expected_to_fall_at_once(monkeypatch):
    calm = np.random.default_rng(0).poisson(30, (2, 150))
    values = np.c_[calm, [[45, 70, 110], [30, 70, 110]]]
    raised = quantiles(values, 1)[:, MEDIAN]
    monkeypatch.setattr(projection, "without_fall_at_once", lambda medians: medians)
    plain = quantiles(values, 1)[:, MEDIAN]
    assert plain[0] < 105
    assert raised == pytest.approx([110, plain[1]], rel=0.001)


def test_a_surges_first_fall_is_added_back_to_four_weeks_and_then_fades():
    medians = np.outer([-0.1, 0.1], network.AHEAD)
    added = projection.without_fall_at_once(medians) - medians
    assert added[0, :6] == pytest.approx([0.1, 0.1, 0.1, 0.1, 0.07, 0.049])
    assert not added[1].any()


@pytest.mark.parametrize(("noise", "growth"), [(0, np.log(1.3)), (0.3, 2 * np.log(1.3) / 3)])
def test_two_rises_count_in_full_if_they_stand_clear_of_the_noise(noise, growth):
    values = 1e4 * np.r_[np.exp(noise * (-1) ** np.arange(60)), 1, 1, 1.3, 1.3**2]
    assert inputs(past_of(values), network.AHEAD).growth[0] == pytest.approx(growth, rel=0.03)


def test_a_fall_counts_as_no_growth():
    assert inputs(past_of(np.r_[np.full(60, 800), 400, 200, 100]), network.AHEAD).growth[0] == 0


@pytest.mark.parametrize("newest", [[200, np.nan, 340], [np.nan, 270, 340]])
def test_a_filled_gap_makes_no_faster_growth(newest):
    found = inputs(past_of([200] * 60 + newest), network.AHEAD)
    assert found.growth[0] == pytest.approx(np.log(349 / 209) / 3, rel=0.01)  # with the floor of 9


@pytest.mark.parametrize(
    ("values", "is_clear"),
    [([200] * 4 + [260, 340], True), ([200] * 3 + [260, 340], False), ([200] * 9 + [150, 340], False)],
)
def test_a_clear_rise_takes_two_rises_and_six_weeks(values, is_clear):
    assert np.sign(cleaning.clear_rise(cleaning.clean(past_of(values).values))[0]) == is_clear


def test_one_places_odd_year_end_is_pulled_towards_the_others():
    newest = np.datetime64("2025-12-13")
    values = np.full((10, 80), 1000.0)
    values[0, -51:-49] = 600
    alone, among = (inputs(past_of(each, newest), np.array([3])) for each in (values[:1], values))
    effect = alone.names.index("own_holiday_target")
    assert alone.values[0, 0, effect] < 1.5 * among.values[0, 0, effect] < 1.5 * among.values[1, 0, effect] < 0


def test_a_rise_that_goes_on_lengthens_the_upper_tail_of_a_projection(monkeypatch):
    rising = 20 * 2 ** (np.arange(12) / 2)
    widened = quantiles(rising, 4)[0]
    monkeypatch.setattr(projection, "RISE_GOES_ON", 0 * RISE_GOES_ON)
    plain = quantiles(rising, 4)[0]
    assert widened[MEDIAN] == plain[MEDIAN]
    assert widened[HIGH] > 1.2 * plain[HIGH]


def test_the_years_end_lowers_a_forecast_only_if_it_has_lowered_that_series_before():
    newest = np.datetime64("2025-12-13")
    days = pd.DatetimeIndex(newest - 7 * np.arange(200)[::-1])
    steady = np.random.default_rng(0).poisson(1000, (5, 200))
    dips = np.where(days.day_of_year.isin([*range(357, 367), *range(1, 6)]), 0.7, 1)
    for values, least, most in ((steady, 975, 1025), (steady[:, -30:], 960, 1040), (steady * dips, 650, 880)):
        assert least < quantiles(values, 3, newest)[:, MEDIAN].mean() < most


def test_a_series_that_is_not_a_winter_one_and_has_met_no_holiday_is_forecast_alike_on_any_date():
    young = waves(weeks=30)
    summer, winter = (inputs(past_of(young, np.datetime64(day)), network.AHEAD) for day in ("2025-09-06", "2025-12-13"))
    assert np.array_equal(summer.values, winter.values)


def after_a_rise(calm, weeks_to_double, seed):
    """Return the next four weeks' quantiles after seven weeks of doubling, the latest week, and the rise going on."""
    rise = calm * 2 ** (np.arange(12) / weeks_to_double)
    past = np.concatenate([np.random.default_rng(seed).poisson(calm, 60), rise[:8]])
    said = np.concatenate([quantiles(past, ahead, np.datetime64("2026-06-06")) for ahead in range(1, 5)])
    return said, past[-1], rise[8:]


@pytest.mark.parametrize("weeks_to_double", [1.5, 3])
@pytest.mark.parametrize("seed", range(4))
def test_a_doubling_is_expected_to_go_on_and_stays_within_its_range(weeks_to_double, seed):
    said, latest, later = after_a_rise(200, weeks_to_double, seed)
    assert (said[:, HIGH] > later).all()
    assert (said[:3, MEDIAN] > 1.1 * latest).all()


@pytest.mark.parametrize("weeks_to_double", [1.5, 3])
@pytest.mark.parametrize("seed", range(4))
def test_a_doubling_in_a_small_place_stays_within_its_range_for_three_weeks(weeks_to_double, seed):
    """Its median may level off at once: after a noisy past, the latest week is partly taken for noise."""
    said, latest, later = after_a_rise(20, weeks_to_double, seed)
    assert (said[:3, HIGH] > later[:3]).all()
    assert said[0, MEDIAN] > 0.9 * latest


def test_disagreement_widens_both_tails_and_a_rise_only_the_upper():
    shapes = np.full((2, 3, 20, network.SHAPE), 0.3)
    shapes[:, 0, :, 0] = [[0.1], [0.5]]  # a standard deviation of 0.2
    next_week = combined(shapes, growth=np.array([0, 0.5, 0]))[:, 0]
    rise = RISE_GOES_ON * 0.8 * 0.5
    np.testing.assert_allclose(next_week[0], [0.3, *[0.5] * 5])
    np.testing.assert_allclose(next_week[1], [0.3, *np.hypot(0.3, rise)])
    np.testing.assert_allclose(next_week[2], 0.3)
    assert rise[0] == 0 < rise[-1]


def test_a_rise_does_not_lengthen_the_tail_months_ahead():
    upper_slopes = combined(np.full((2, 1, 20, network.SHAPE), 0.3), growth=np.array([0.5]))[0, :, -1]
    assert upper_slopes.argmax() == 3
    assert upper_slopes[4] == pytest.approx(np.hypot(0.3, 0.7 * 0.5 * 2.689 * 0.7), rel=0.001)  # 0.8 + ... + 0.8^5
    assert upper_slopes[-1] == pytest.approx(0.3, abs=0.001)


@settings(max_examples=40)
@given(st.lists(st.sampled_from([0, 1, 7, 300, 1e5, 1e12]), min_size=6, max_size=70), st.integers(1, 20))
def test_it_never_runs_away_and_its_levels_are_in_order(values, ahead):
    said = quantiles(np.array(values), ahead)[0]
    assert (np.diff(said) >= 0).all()
    assert 0 <= said[0] <= said[-1] <= 30 * (1.02 * max(values) + 5)


def test_doubling_every_week_is_not_carried_on_for_twenty():
    said = quantiles(10 * 2.0 ** np.arange(12), 20)[0]
    assert said[-1] < 31 * 10 * 2**11


def test_even_slopes_make_a_normal_distribution():
    np.testing.assert_allclose(network.basis(Z) @ [3, 2, 2, 2, 2, 2], 3 + 2 * Z)
    # From z = 0 to 1 the slope runs from 1 to 3, so it averages 2.
    assert network.basis(np.array([1.0])) @ [0, 9, 9, 1, 3, 9] == pytest.approx(2)


def test_doubt_about_the_latest_week_is_carried_into_every_week_ahead():
    sure = project(past_of(waves()), editions.load(editions.dates()[-1]))
    unsure = sure.from_doubtful_start(np.full(8, np.sqrt(2 / np.pi)))  # a standard deviation of 1
    np.testing.assert_allclose(unsure.shape[..., 1:] ** 2, sure.shape[..., 1:] ** 2 + 1, rtol=1e-6)
    assert np.array_equal(unsure.shape[..., 0], sure.shape[..., 0])


def test_a_round_uses_the_newest_edition_before_it():
    def chosen(day):
        return str(editions.date_for(np.datetime64(day)))

    days = ["1990-01-01", "1990-01-02", "2024-07-01", "2024-07-02", "2099-01-01"]
    assert list(map(chosen, days)) == ["None", "1990-01-01", "2023-07-01", "2024-07-01", str(editions.dates()[-1])]


def test_every_edition_was_trained_on_todays_inputs_and_all_are_small():
    names = inputs(past_of(waves()), network.AHEAD).names
    assert {editions.load(day).inputs for day in editions.dates()} == {names}
    assert sum(path.stat().st_size for path in editions.FOLDER.iterdir()) < 8e6
