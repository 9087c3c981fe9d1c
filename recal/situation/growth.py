"""Is it growing now? The chance that the latest week and the next together exceed the two before.

Two weeks against two is steadier than one against one, and is centred on the present: half of it has been reported.
"""

from typing import NamedTuple

import numpy as np

from recal.control.arrays import Bools, Days, Floats, Ints
from recal.control.levels import HUB_LEVELS, interpolate, normal_quantile
from recal.present.known import Known, weeks_behind
from recal.situation.chances import FURTHEST, Judged, calibrated
from recal.situation.forecasts import Forecasts
from recal.situation.trends import SMALL, STALE, without_false_falls

_LEVELS = np.array([0.1, 0.5, 0.9])
_OF_NOWCASTS = [HUB_LEVELS.index(level) for level in _LEVELS]
_WIDTH = float(np.ptp(normal_quantile(_LEVELS)))  # of a standard normal, between those levels
_USUAL_SPREAD = 0.12  # of the log of the ratio of the fortnights: the median over the real records
_MOST_BORROWED = 0.25  # from the other places, by one whose latest week is all in doubt
_PULL = (10.0, 10.0)  # stronger than for trends, as these scores are about calibrated from the start
_SUDDEN = 1 / 3  # of the weeks before
_LEVEL = 1.25  # times the week before
_AGAINST = 0.1  # on the log scale: no pace is given if the latest week went so far the other way
_DIP = 2 / 3  # of the weeks on both sides
_SUDDEN_FALL_UNDONE = 0.15  # the least chance of growing after one, since the report may be put right


class Growth(NamedTuple):
    """For each place that a round forecast, and that had reported."""

    place: Ints
    latest_week: Days
    chance_growing: Floats
    weekly_change: Floats  # 0.6 is up 60% a week
    too_small: Bools
    sudden_fall: Bools
    after_dip: Bools
    is_jump: Bools  # the latest week has doubled, after one that was level


class _Scored(NamedTuple):
    reference_date: Days
    place: Ints
    latest_week: Days
    score: Floats
    too_small: Bools


class GrowthFinder:
    """Give it every round in turn, as each learns from those before. A count is ``whole``."""

    def __init__(self, forecasts: Forecasts, *, whole: bool) -> None:
        self._forecasts, self._whole = forecasts, whole
        self._earlier = _Scored(*(np.zeros(0, kind) for kind in ("M8[D]", int, "M8[D]", float, bool)))

    def add(self, known: Known, *, is_due: bool) -> Growth | None:
        """Return the round's growth, if it is due and any of its places had reported."""
        issued = self._forecasts.of_round(known.reference_date)
        place = np.unique(issued.place)
        place = place[~np.isnan(known.reported[place]).all(axis=1)]
        if not len(place):
            return None
        latest_week = known.latest_week[place]
        latest, one_before, two_before = _reported_weeks(known, place, latest_week)
        before = one_before + two_before  # late reports raise all the weeks together, so like quantiles are added
        after = latest + _next_week(issued, place, latest_week, latest)
        score = _score(before, latest, after, whole=self._whole)
        too_small = np.fmax(before[:, 1], after[:, 1]) < 2 * SMALL

        earlier = self._earlier
        now = _Scored(np.full(len(place), known.reference_date), place, latest_week, score, too_small)
        self._earlier = _Scored(*(np.append(old, new[~np.isnan(score)]) for old, new in zip(earlier, now, strict=True)))
        if not is_due:
            return None

        chance = calibrated(score, too_small, _record(earlier, known), pull=_PULL)
        fell = _sudden_fall(known, place, latest_week)
        chance[fell] = np.maximum(chance[fell], _SUDDEN_FALL_UNDONE)
        chance = without_false_falls(chance, known, place)
        # The pace owes nothing to the forecast: weekly change = (latest + the week before) / (the two before) - 1.
        has_pace = (before[:, 1] > 0) & ~np.isnan(chance) & ~fell
        change = (latest + one_before)[:, 1] / np.where(has_pace, before[:, 1], np.nan) - 1
        step = np.log((latest[:, 1] + 1) / (one_before[:, 1] + 1))
        change[step * np.sign(change) < -_AGAINST] = np.nan
        is_jump = (latest[:, 1] > 2 * one_before[:, 1]) & (one_before[:, 1] < _LEVEL * two_before[:, 1])
        return Growth(
            place, latest_week, chance, change, too_small, fell, _after_dip(known, place, latest_week), is_jump
        )


def _sudden_fall(known: Known, place: Ints, latest_week: Days) -> Bools:
    """Tell where the latest week is under a third of each of the two before, which were not small.

    A disease seldom does that, and reporting often does. It is a wider net than that for an interruption, as it only
    withholds a word: nothing is learnt or forecast differently.
    """
    latest, *weeks_before = (known.at(known.nowcast, place, latest_week - 7 * back) for back in range(3))
    before = np.fmin(*weeks_before)
    return (latest < _SUDDEN * before) & (before >= 2 * SMALL)


def _after_dip(known: Known, place: Ints, latest_week: Days) -> Bools:
    """Tell where one of the two weeks before the latest had dropped by a third, as over a holiday, and is made good."""
    latest, one, two, three = (known.at(known.course, place, latest_week - 7 * back) for back in range(4))
    lowest = np.fmin(one, two)
    return (three >= 2 * SMALL) & (lowest < _DIP * three) & (lowest < _DIP * latest)


def _reported_weeks(known: Known, place: Ints, latest_week: Days) -> tuple[Floats, Floats, Floats]:
    """Return the latest week and the two before: each (places, 3), low, middle and high.

    A lone missing week lies between its neighbours. The latest is NaN if it is too old to be the present.
    """
    behind = weeks_behind(known.reported)
    weeks = []
    for back in range(4):
        is_sound = ~np.isnan(known.at(known.course, place, latest_week - 7 * back))
        weeks.append(np.where(is_sound[:, None], known.quantiles(behind + back)[place][:, _OF_NOWCASTS], np.nan))
    one, two = (np.where(np.isnan(weeks[k]), np.sqrt(weeks[k - 1] * weeks[k + 1]), weeks[k]) for k in (1, 2))
    is_recent = (known.reference_date - latest_week).astype(int) <= STALE
    return np.where(is_recent[:, None], weeks[0], np.nan), one, two


def _next_week(issued: Forecasts, place: Ints, latest_week: Days, latest: Floats) -> Floats:
    """Return the forecast of the week after the latest. If the first week forecast is later, go part of the way."""
    own, ahead = issued.ahead_of(place, latest_week)
    rows = np.flatnonzero(ahead >= 1)
    rows = rows[np.argsort(ahead[rows], kind="stable")]
    at, first = np.unique(own[rows], return_index=True)
    nearest, share = rows[first], 1 / ahead[rows[first], None]

    found = np.full(latest.shape, np.nan)
    values = interpolate(issued.values[nearest], issued.levels, _LEVELS)
    found[at] = np.expm1(share * np.log1p(values) + (1 - share) * np.log1p(latest[at]))
    return found


def _score(before: Floats, latest: Floats, after: Floats, *, whole: bool) -> Floats:
    """Return ``log(after / before) / spread``. A count must be higher by a whole one."""
    log_ratio = np.log((after + 1) / (before + 1 + 0.5 * whole))
    own, stated = log_ratio[:, 1], np.abs(log_ratio[:, 2] - log_ratio[:, 0]) / _WIDTH
    if np.isnan(own).all():
        return own
    least = np.sqrt(after[:, 1] / 2 + 1) / (after[:, 1] + 1)  # the next week's Poisson noise
    stated = np.maximum(stated, least)

    # The more of that is doubt about the latest report, the more the other places' growth counts.
    doubt = np.log((latest[:, 2] + 1) / (latest[:, 0] + 1)) / _WIDTH
    borrowed = _MOST_BORROWED * np.minimum(doubt / stated, 1)
    centre = (1 - borrowed) * own + borrowed * np.nanmedian(own)

    # Stated spreads differ more than the errors do, so each goes half way to the usual one, on the log scale.
    spread = np.sqrt(stated * _USUAL_SPREAD * (1 - borrowed / 2))
    return np.clip(centre / np.maximum(spread, least), -FURTHEST, FURTHEST)


def _record(earlier: _Scored, known: Known) -> Judged:
    """Tell whether the weeks of earlier scores grew."""
    week = [known.at(known.outcomes, earlier.place, earlier.latest_week + 7 * ahead) for ahead in (-2, -1, 0, 1)]
    change = week[2] + week[3] - week[0] - week[1]
    has_second_report = earlier.latest_week + 7 < known.latest_week[earlier.place]
    used = ~np.isnan(change) & has_second_report
    return Judged(earlier.reference_date[used], earlier.score[used], earlier.too_small[used], change[used] > 0)
