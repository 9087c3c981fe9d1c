"""Nowcasts of SIMULATED late reports, from arrays."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from recal.present.calibration import LEVELS, MEDIAN
from recal.present.vintages import Downloads, Vintages
from recal.present.working_out import Reporting, each_round

START = np.datetime64("2024-01-06")
LOW, HIGH = 1, 21
QUICK, SLOW, DOWN = (0.55, 0.82, 0.95), tuple(1 - 0.85 ** np.arange(1, 21)), (1.4, 1.2, 1.05)


def waves(size=400, places=4, weeks=70):
    random, time = np.random.default_rng(0), np.arange(weeks)
    return random.poisson(size * np.exp(np.sin(time / 5 + random.random((places, 1))))).astype(float)


def reports_of(final, shares, noise=0.0):
    """Return shape (ages, places, weeks). With ``noise``, each case and each vintage is late by chance."""
    random, shares = np.random.default_rng(1), np.array([*shares, 1.0])[:, None, None]
    if not noise:
        return final * shares
    lateness = np.exp(random.normal(0, noise, final.shape))
    if shares[0] > 1:
        return (final * shares**lateness).round()
    steps = np.diff(1 - (1 - shares) ** lateness, axis=0, prepend=0)
    return np.moveaxis(random.multinomial(final.astype(int), np.moveaxis(steps, 0, -1)), -1, 0).cumsum(axis=0) * 1.0


def vintages_of(reports, first=0, skipped=()):
    """Each vintage from the ``first`` comes two days after its newest week, and has the whole past."""
    ages, places, count = reports.shape
    rows = [
        (START + 7 * now + 2, week, place, reports[min(now - week, ages - 1), place, week])
        for now in range(first, count)
        if now not in skipped
        for week in range(0 if now == first else max(now - ages - 1, 0), now + 1)
        for place in range(places)
    ]
    return Vintages(START + 7 * np.arange(count), places, *map(np.array, zip(*rows, strict=True)))


def downloads_of(reports, lengths):
    """The first download has the whole past, and each of the weekly ones after it so many of the newest weeks."""
    ages, places, count = reports.shape
    newest = np.arange(count - len(lengths) - 1, count)
    oldest, days = np.append(0, newest[1:] - np.array(lengths, dtype=int) + 1), START + 7 * newest + 2
    rows = [
        (day, week, place, reports[min(last - week, ages - 1), place, week])
        for day, first, last in zip(days, oldest, newest, strict=True)
        for week in range(first, last + 1)
        for place in range(places)
    ]
    downloads = Downloads(oldest, newest, days, np.ones((len(days), places), dtype=bool))
    return Vintages(START + 7 * np.arange(count), places, *map(np.array, zip(*rows, strict=True)), downloads)


def known_at(vintages, weeks, **facts):
    rounds = START + 7 * np.array(weeks) + 3
    return [found["y"] for found in each_round({"y": Reporting(vintages, **facts)}, rounds)]


def newest(known):
    return known.quantiles(np.zeros(len(known.reported), int))


def log_loss(quantiles, final):
    error = np.log1p(final)[..., None] - np.log1p(quantiles)
    return (error * (LEVELS - (error < 0))).mean()


KINDS = {
    "quick": (waves(), QUICK, ()),
    "months of delay": (waves(), SLOW, ()),
    "revised down": (waves(), DOWN, ()),
    "one place": (waves(places=1), QUICK, ()),
    "small counts": (waves(size=6, places=8), QUICK, ()),
    "skipped vintages": (waves(), QUICK, (25, 38, 50)),
}


@pytest.mark.parametrize("kind", KINDS)
def test_nowcasts_are_calibrated_and_far_better_than_the_report(kind):
    final, shares, skipped = KINDS[kind]
    reports, weeks = reports_of(final, shares, noise=0.15), [week for week in range(30, 70) if week not in skipped]
    said = np.array([newest(known) for known in known_at(vintages_of(reports, skipped=skipped), weeks)])
    final, first = final[:, weeks].T, reports[0][:, weeks].T
    assert ((said[..., LOW] <= final) & (final <= said[..., HIGH])).mean() >= 0.88
    assert 0.35 <= ((said[..., 6] <= final) & (final <= said[..., 16])).mean() <= 0.72
    assert said[..., MEDIAN].sum() / final.sum() == pytest.approx(1, abs=0.05)
    assert log_loss(said, final) < 0.4 * log_loss(first[..., None], final)


@pytest.mark.parametrize("shares", [QUICK, DOWN])
def test_steady_delays_are_learnt_from_a_record_of_four_vintages(shares):
    final = waves(size=4000)
    [known] = known_at(vintages_of(reports_of(final, shares), first=66), [69])
    np.testing.assert_allclose(known.nowcast[:, -6:], final[:, -6:], rtol=0.03)


def test_where_nothing_is_ever_revised_the_nowcast_is_the_report():
    reports = reports_of(waves(), QUICK, noise=0.15)
    reports[:, 0] = reports[-1, 0]
    for rounds, place in (
        (known_at(vintages_of(reports[-1:]), [0, 1, 69]), 2),
        (known_at(vintages_of(reports), [69]), 0),
    ):
        for known in rounds:
            assert (newest(known)[place] == known.reported[place, -1]).all()
            assert known.outcomes[place, -1] == known.reported[place, -1]
    assert (newest(known)[1:, LOW] > known.reported[1:, -1]).all()


def test_a_place_that_reports_more_slowly_than_the_others_gets_its_own_share():
    final = waves(size=2000, places=8)
    reports = reports_of(final, (0.9, 0.97, 1), noise=0.05)
    reports[:, 0] = reports_of(final, (0.4, 0.7, 0.9), noise=0.05)[:, 0]
    [known] = known_at(vintages_of(reports), [69])
    np.testing.assert_allclose(known.nowcast[:, -1], final[:, -1], rtol=0.1)


def test_a_new_population_under_a_rate_is_not_taken_for_late_reports():
    final = waves() / 7
    vintages = vintages_of(np.repeat(final[None], 30, axis=0))
    vintages.value[vintages.known_after > START + 7 * 66] *= 1.04
    [known] = known_at(vintages, [69], is_count=False)
    np.testing.assert_allclose(known.nowcast[:, -4:], 1.04 * final[:, -4:], rtol=0.005)


def test_a_rewritten_past_teaches_no_delay():
    """One place reads 0 until its source joins, and its whole past then comes at once."""
    final = waves()
    vintages = vintages_of(np.repeat(reports_of(final, (0.95,)), (1, 29), axis=0))
    vintages.value[(vintages.place == 0) & (vintages.known_after < START + 7 * 66)] = 0
    [known] = known_at(vintages, [69])
    np.testing.assert_allclose(known.nowcast[:, -4:], final[:, -4:], rtol=0.02)


def test_a_peak_that_all_places_share_is_not_smoothed_away():
    final = waves(places=12) * np.exp(-0.5 * np.maximum(np.arange(70) - 68, 0))
    [known] = known_at(vintages_of(reports_of(final, QUICK, noise=0.3)), [69])
    assert known.nowcast[:, -1].sum() / final[:, -1].sum() == pytest.approx(1, abs=0.08)


@pytest.mark.parametrize(("were_put_right", "median"), [(True, (250, 450)), (False, (5, 5))])
def test_a_collapse_is_expected_to_end_as_earlier_ones_did(were_put_right, median):
    reports = reports_of(np.full((4, 70), 400.0), (0.95,), noise=0.1)
    reports[: 1 if were_put_right else None, [0, 1, 2, 3, 0], [50, 54, 58, 62, 69]] = 5
    said = newest(known_at(vintages_of(reports), [69])[0])[0]
    assert said[0] == 5
    assert median[0] <= said[MEDIAN] <= median[1]
    assert 400 < said[-1] < 1000


def test_a_share_stays_under_its_ceiling_and_a_count_is_whole():
    reports = reports_of(np.minimum(waves(size=9000), 9990), QUICK, noise=0.15)
    [share] = known_at(vintages_of(reports + 0.25), [69], is_count=False, ceiling=10_000)
    [count] = known_at(vintages_of(reports), [69])
    assert share.nowcasts.quantiles.max() == 10_000 < count.nowcasts.quantiles.max()
    assert (share.nowcasts.quantiles % 1).any()
    assert not (count.nowcasts.quantiles % 1).any()


def test_weeks_of_which_too_little_is_in_are_no_outcomes():
    [known] = known_at(vintages_of(reports_of(waves(), QUICK)), [69])
    assert np.isnan(known.outcomes[:, -4:]).tolist() == [[False, False, True, True]] * 4
    assert known.weeks_filling.tolist() == [3] * 4


def test_a_round_knows_nothing_that_was_reported_on_or_after_its_date():
    honest, changed = (vintages_of(reports_of(waves(), QUICK, noise=0.15)) for _ in range(2))
    day = START + 7 * 40 + 2  # that of a vintage
    changed.value[changed.known_after >= day] *= 3
    rounds = np.array([day - 7, day, day + 1])
    ours, theirs = ([each["y"] for each in each_round({"y": Reporting(v)}, rounds)] for v in (honest, changed))
    same = [np.array_equal(a.nowcasts.quantiles, b.nowcasts.quantiles) for a, b in zip(ours, theirs, strict=True)]
    assert same == [True, True, False]


def test_a_round_alone_is_as_it_is_among_others():
    vintages = vintages_of(reports_of(waves(), SLOW, noise=0.15), skipped=(60,))
    assert np.array_equal(*(known_at(vintages, weeks)[-1].nowcasts.quantiles for weeks in ([69], range(50, 70))))


@settings(max_examples=40)
@given(st.integers(1, 3), st.integers(1, 14), st.integers(0, 2**32))
def test_any_reports_give_ordered_finite_nowcasts_of_the_newest_four_weeks(places, weeks, seed):
    reports = np.random.default_rng(seed).choice([0, 0, 1, 7, 300, 1e5, 1e12], (4, places, weeks))
    [known] = known_at(vintages_of(reports), [weeks - 1])
    said = known.nowcasts.quantiles
    assert np.isfinite(said).all()
    assert (said >= 0).all()
    assert (np.diff(said) >= 0).all()
    assert (known.nowcasts.weeks_back < 4).sum() == places * min(weeks, 4)


@pytest.mark.parametrize(
    ("places", "first", "wrong", "factor"),
    [
        (1, 59, np.s_[0, :, 59], 1 / 3),
        (4, 59, np.s_[0, 0, 59], 10),
        (4, 59, np.s_[0, :, 59], 0.01),  # an outage everywhere
        (4, 50, np.s_[0, :, 59], 0.7),
        (4, 58, np.s_[0, :, 59], 0.85),
        (1, 59, np.s_[0, :, 59], 0.9),
        (4, 59, np.s_[[0, 1], 0, [59, 58]], 1.5),  # two weeks of one place
        (1, 40, np.s_[0, :, [50, 59]], 1 / 3),  # twice
    ],
)
def test_a_mistake_that_is_put_right_is_no_delay(places, first, wrong, factor):
    final = waves(places=places)
    reports = reports_of(final, [1.0, 1.0])
    reports[wrong] = (reports[wrong] * factor).round()
    [known] = known_at(vintages_of(reports, first), [60])
    np.testing.assert_array_equal(newest(known)[:, MEDIAN], final[:, 60])


LENGTHS = st.lists(st.sampled_from([1, 2, 5, 30]), min_size=1, max_size=6)  # of weekly downloads, in weeks


@settings(max_examples=25)
@given(LENGTHS)
@example([1, 30])
@example([1, 1, 30])
@example([5, 1, 1])
@example([2, 2, 2])
def test_weeks_that_downloads_left_out_for_a_while_teach_no_longer_delay(lengths):
    vintages = downloads_of(reports_of(np.full((3, 50), 3000.0), QUICK), lengths)
    [known] = known_at(vintages, [49], stated_shares=QUICK)
    np.testing.assert_allclose(known.nowcast[:, -10:], 3000, rtol=0.1)


@settings(max_examples=25)
@given(LENGTHS, st.sampled_from([1, 30]))
def test_a_round_knows_nothing_of_the_next_download(lengths, next_length):
    reports = reports_of(waves(), QUICK, noise=0.15)
    then, later = downloads_of(reports[..., :-1], lengths), downloads_of(reports, [*lengths, next_length])
    assert np.array_equal(*(known_at(each, [68], stated_weeks=3)[0].nowcasts.quantiles for each in (then, later)))


def test_a_fall_among_weeks_that_are_all_first_reports_is_not_suspected():
    final = np.full((3, 50), 3000.0)
    final[:, -1] = 1500
    [alone], [first] = (known_at(downloads_of(reports_of(final, []), lengths), [49]) for lengths in ([1] * 6, []))
    assert first.nowcasts.is_guessed.any()
    assert not alone.nowcasts.is_guessed.any()


def test_delays_that_begin_after_a_year_of_none_are_learnt_within_a_month():
    final = waves()
    reports = reports_of(final, QUICK).round()
    reports[..., :56] = final[:, :56]
    [known] = known_at(vintages_of(reports), [60])
    assert (newest(known)[:, MEDIAN] > 0.7 * final[:, 60]).all()


@pytest.mark.parametrize("gap", [[], [55]])
def test_a_single_vintage_that_falls_away_is_estimated_from_its_course(gap):
    final = 3000 * 1.1 ** np.arange(-60, 1)[None]
    reports = reports_of(final, QUICK).round()
    reports[..., gap] = -1
    [known] = known_at(vintages_of(reports, 60), [60])
    assert newest(known)[0, MEDIAN] == pytest.approx(3000, rel=0.15)
