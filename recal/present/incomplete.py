"""A first file's newest weeks may be incomplete, and it has no earlier vintage to show that."""

import numpy as np

from recal.control.arrays import Bools, Floats
from recal.present import course
from recal.present.course import Estimate
from recal.present.delays import Delays
from recal.present.interruptions import LEAST, Scaled, interrupted

MOST_SUSPECTED = 4  # weeks
_LEAST_WEEKS = 8
_LOOKED_BACK = 32  # weeks
_LEAST_SHORTFALL = 0.18  # on the log scale: a sixth
_NOISES = 2.0
_LEADING_UP = 4  # weeks whose changes set the course
_MOST_IN = 0.97  # of a week that is incomplete
_SLOPE_KEPT = 0.9  # from one week to the next


def suspected_weeks(scaled: Scaled) -> int:
    """Count the newest weeks that look incomplete. A few places whose reporting has collapsed do not make them so."""
    is_down, has_reported = interrupted(scaled)[:, -1], ~np.isnan(scaled.values[:, -1])
    is_everywhere = 2 * is_down.sum() > has_reported.sum()
    return _falling_away(scaled.values[is_everywhere | ~is_down], is_count=scaled.is_count)


def _falling_away(reported: Floats, *, is_count: bool) -> int:
    """Count the newest weeks in which the places' total falls away from its course; 0 if it does not.

    The newest week's shortfall is the mean log change of the four weeks before it, less its own. It is suspect if the
    week is no rise, and the shortfall is a sixth and twice the usual one.
    """
    recent = reported[:, -_LOOKED_BACK:]
    both = ~np.isnan(recent[:, 1:] + recent[:, :-1])  # so that a place that comes or goes changes nothing
    before, after = (
        np.where(both, weeks, 0).sum(axis=0)[both.any(axis=0)] for weeks in (recent[:, :-1], recent[:, 1:])
    )
    if len(before) < _LEAST_WEEKS - 1 or not both[:, -1].any():
        return 0
    if is_count and before[-MOST_SUSPECTED:].max() < LEAST:  # too few cases to tell
        return 0
    changes = np.log((after + 1) / (before + 1))
    courses = np.convolve(changes, np.ones(_LEADING_UP) / _LEADING_UP, "valid")[:-1]
    shortfalls = courses - changes[_LEADING_UP:]
    chance = np.sqrt(2 / (before[-1] + 1))  # of the change in a Poisson count
    noise = max(1.48 * np.median(np.abs(shortfalls[:-1])), chance)
    if changes[-1] > 0 or shortfalls[-1] < max(_LEAST_SHORTFALL, _NOISES * noise):
        return 0
    # The weeks before it are suspect as long as they fall short too. One more may be short by too little to show.
    earlier_course = np.median(changes[-2 * MOST_SUSPECTED : -MOST_SUSPECTED + 1])
    falls_short = earlier_course - changes[-2:-MOST_SUSPECTED:-1] > max(noise, shortfalls[-1] / 5)
    return 2 + int(np.cumprod(falls_short).sum())


def guessed_delays(reports: Floats, is_incomplete: Bools) -> Delays:
    """Guess the share that is in of each incomplete age: all places' reports, over what the weeks before imply.

    That is the line through the log of their total in the last complete weeks, going on with a fading slope.
    """
    count = int(np.flatnonzero(is_incomplete).max()) + 1
    log = _log_total(reports[: count + _LEADING_UP + 1], count)
    shares = np.ones(len(reports))
    if len(complete := log[count:]) > 1:
        slope, last = np.polyfit(-np.arange(len(complete)), complete, 1)
        implied = last + slope * np.cumsum(_SLOPE_KEPT ** np.arange(1, count + 1))[::-1]
        shares[:count] = np.exp(log[:count] - implied)
    shares = np.where(is_incomplete, shares.clip(0.02, _MOST_IN), 1)[:, None] * np.ones(reports.shape)
    return Delays(shares, (np.log(shares) / 4) ** 2)


def _log_total(recent: Floats, count: int) -> Floats:
    """Add up the places that have the newest week, and one before the ``count`` newest. Their gaps are bridged."""
    ages, total = np.arange(len(recent)), np.ones(len(recent))
    for weeks, is_reported in zip(recent.T, ~np.isnan(recent.T), strict=True):
        if is_reported[0] and is_reported[count:].any():
            total += np.interp(ages, ages[is_reported], weeks[is_reported])
    return np.log(total)


def as_unsure_as_a_forecast(found: Estimate, reports: Floats, is_incomplete: Bools) -> Estimate:
    """A guessed share adds nothing to what the weeks before say, so the spread is theirs alone."""
    unseen = Delays(np.ones(reports.shape), np.where(is_incomplete[:, None], np.inf, np.zeros(reports.shape)))
    return found._replace(spread=np.maximum(found.spread, course.estimate(reports, unseen).spread))
