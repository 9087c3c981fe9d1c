"""The chance that a forecast's week ends up above the latest week, calibrated on its own record.

Read straight off the quantiles, the chance ignores that the latest week is uncertain too, and that the two weeks'
errors go together. So a logistic regression maps it to how often such rises came true in earlier rounds.
"""

from typing import NamedTuple

import numpy as np

from recal.control.arrays import Bools, Days, Floats, Ints
from recal.control.levels import interpolate, normal_quantile
from recal.history import cleaning
from recal.methods.pid.scale import root
from recal.present.known import Known
from recal.situation.chances import FURTHEST, Judged, calibrated
from recal.situation.forecasts import Forecasts

CLASSES = ("declining", "likely declining", "not changing or unclear", "likely growing", "growing")
_LIKELY_DECLINING = 0.25
_PULL = (3.0, 1.0)
_YEAR = 52  # weeks
SMALL = 10  # counts
STALE = 28  # days: an older week is no longer the present


class Trends(NamedTuple):
    """For each row of the forecasts."""

    latest_week: Days
    latest_reported: Floats
    latest_expected: Floats
    weeks_filling: Ints
    chance_of_rise: Floats
    too_small: Bools


class TrendFinder:
    """Give it every round in turn, as each learns from those before. A count is ``whole``."""

    def __init__(self, forecasts: Forecasts, *, whole: bool) -> None:
        count = len(forecasts.place)
        self._forecasts, self._whole = forecasts, whole
        self._medians = interpolate(forecasts.values, forecasts.levels, np.array([0.5]))[:, 0]
        reported, expected, chance, self._scores = np.full((4, count), np.nan)
        no_weeks = np.full(count, "NaT", "M8[D]")
        self.found = Trends(no_weeks, reported, expected, np.zeros(count, int), chance, self._medians < SMALL)

    def add(self, known: Known, *, is_due: bool) -> None:
        """Note the round's latest weeks in `found`, and if it is due, its chances."""
        forecasts, found = self._forecasts, self.found
        rows = slice(*np.searchsorted(forecasts.reference_date, [known.reference_date, known.reference_date + 1]))
        place = forecasts.place[rows]
        latest = known.latest_week[place]
        reported, expected = (known.at(weeks, place, latest) for weeks in (known.reported, known.nowcast))
        found.latest_reported[rows], found.latest_expected[rows] = reported, expected
        found.latest_week[rows] = np.where(np.isnan(reported), np.datetime64("NaT", "D"), latest)
        found.weeks_filling[rows] = known.weeks_filling[place]
        found.too_small[rows] = np.fmax(expected, self._medians[rows]) < SMALL

        asked = (forecasts.end[rows] > latest) & ((known.reference_date - latest).astype(int) <= STALE)
        line = expected + 0.5 * self._whole  # a count must be higher by a whole one
        scores = normal_score_above(forecasts.values[rows], forecasts.levels, line)
        self._scores[rows] = np.where(asked & ~np.isnan(line), scores, np.nan)
        if is_due:
            record = _record(forecasts, found, self._scores[: rows.start], known)
            chances = calibrated(self._scores[rows], found.too_small[rows], record, pull=_PULL)
            chances = np.where(_is_breaking_out(known)[place], np.maximum(chances, _LIKELY_DECLINING), chances)
            found.chance_of_rise[rows] = without_false_falls(chances, known, place)


def _is_breaking_out(known: Known) -> Bools:
    """A fall is never called likely there. Calm weeks teach that a high week is undone, and an outbreak's is not."""
    return cleaning.is_breaking_out(cleaning.clean(cleaning.ending_at_latest(known.course)[:, -2 * _YEAR :]))


def without_false_falls(chances: Floats, known: Known, place: Ints) -> Floats:
    """Weeks that are incomplete by nobody knows how much cannot show a fall."""
    is_guessed = np.isin(place, known.nowcasts.place[known.nowcasts.is_guessed])
    return np.where(is_guessed & (chances < _LIKELY_DECLINING), np.nan, chances)


def normal_score_above(values: Floats, levels: Floats, line: Floats) -> Floats:
    """Return the normal quantile of the chance of being above ``line``. Past the outer levels the slope goes on."""
    z, gaps = normal_quantile(levels), root(values, 1) - root(line, 1)[:, None]
    rows, known = np.arange(len(values)), ~np.isnan(gaps)
    first, last = known.argmax(axis=1), len(z) - 1 - known[:, ::-1].argmax(axis=1)
    below, above = gaps <= 0, gaps > 0
    inside = below.any(axis=1) & above.any(axis=1)
    left = np.where(inside, len(z) - 1 - below[:, ::-1].argmax(axis=1), first)
    right = np.where(inside, above.argmax(axis=1), last)
    slope = (z[right] - z[left]) / np.maximum(gaps[rows, right] - gaps[rows, left], 1e-9)
    nearest = np.where(inside | ~below.any(axis=1), left, right)
    return np.where(right > left, np.clip(gaps[rows, nearest] * slope - z[nearest], -FURTHEST, FURTHEST), np.nan)


def _record(forecasts: Forecasts, found: Trends, raw: Floats, known: Known) -> Judged:
    """Tell whether the weeks of earlier scores rose."""
    rows = np.flatnonzero(~np.isnan(raw))
    place, week = forecasts.place[rows], forecasts.end[rows]
    change = known.at(known.outcomes, place, week) - known.at(known.outcomes, place, found.latest_week[rows])
    used = ~np.isnan(change) & (week < known.latest_week[place])
    rows = rows[used]
    return Judged(forecasts.reference_date[rows], raw[rows], found.too_small[rows], change[used] > 0)
