"""Hold a place's latest week against its own past: the last five years, this time of year, and its last case.

Arrays have a row for every place of the hub.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recal.control.arrays import Bools, Days, Floats, Ints
from recal.history.cleaning import ending_at_latest, moved_later
from recal.present.known import WEEKS, Known, weeks_behind
from recal.situation.activity import LOOKED_BACK, percentiles

QUIET_WEEKS = 26  # reports of none in a row, that make a long time
NEW_FOR = 4  # weeks that a first case stays news, as it may be reported late
SEASON_PERCENTILE = 95
SEASON_FACTOR = 2.0
SEASON_WEEKS = 4  # on each side of the same week in an earlier year
LEAST_YEARS, MOST_YEARS = 2, 5
_YEAR = 365.25 / 7  # weeks
_FEW = 5.0  # counts


class Season(NamedTuple):
    years: Ints  # the earlier ones that were compared
    usual: Floats  # their percentile at this time of year; NaN with under `LEAST_YEARS`
    limit: Floats  # above which the latest week is unusual


class Cases(NamedTuple):
    quiet_weeks: Ints  # the reports of none in a row, up to the latest or else before a first case; 0 if not long
    last_case_week: Days  # before those; NaT if none is known
    first_case_week: Days  # after those; NaT if the place is still quiet


def past_without(known: Known, years: Sequence[int]) -> Floats:
    """Return the last five years that are not left out, ending at each place's latest sound report among them."""
    kept = known.course[:, ~_is_in(known, years)]
    kept = np.pad(kept, ((0, 0), (1, 0)), constant_values=np.nan)  # every year may be left out
    return ending_at_latest(kept)[:, -LOOKED_BACK:]


def season(known: Known, years: Sequence[int]) -> Season:
    """Compare with the same weeks of up to five earlier years: ``limit = 2 * their 95th percentile + 5``."""
    past = moved_later(np.where(_is_in(known, years), np.nan, known.course), weeks_behind(known.reported))
    same_week = WEEKS - 1 - np.round(_YEAR * np.arange(1, WEEKS // 52)).astype(int)
    windows = past[:, same_week[:, None] + np.arange(-SEASON_WEEKS, SEASON_WEEKS + 1)]  # (places, years, weeks)

    is_reported = (~np.isnan(windows)).sum(axis=2) > SEASON_WEEKS
    is_used = is_reported & (is_reported.cumsum(axis=1) <= MOST_YEARS)
    count = is_used.sum(axis=1)
    weeks = np.where(is_used[..., None], windows, np.nan).reshape(len(past), -1)
    usual = np.where(count >= LEAST_YEARS, percentiles(weeks, [SEASON_PERCENTILE])[:, 0], np.nan)
    return Season(count, usual, SEASON_FACTOR * usual + _FEW)


def cases(known: Known) -> Cases:
    """Find a long run of reports of none that lasts until now, or that ended in the last `NEW_FOR` weeks."""
    columns = np.arange(WEEKS)
    latest = WEEKS - 1 - weeks_behind(known.reported)
    has_case = known.reported > 0
    is_new = has_case & (columns > latest[:, None] - NEW_FOR)
    first_case = np.where(is_new.any(axis=1), is_new.argmax(axis=1), WEEKS)
    last_case = np.where(has_case & ~is_new, columns, -1).max(axis=1)

    between = (last_case[:, None] < columns) & (columns < first_case[:, None])
    quiet_weeks = (between & (known.reported == 0) & ~known.interrupted).sum(axis=1)
    is_long = quiet_weeks >= QUIET_WEEKS
    return Cases(
        np.where(is_long, quiet_weeks, 0),
        _dated(known, last_case, is_long & (last_case >= 0)),
        _dated(known, first_case, is_long & (first_case < WEEKS)),
    )


def highest_since(known: Known) -> tuple[Days, Days]:
    """Return the last week that was as high as the latest report (NaT for none), and the oldest that was looked at."""
    columns = np.arange(WEEKS)
    latest = WEEKS - 1 - weeks_behind(known.reported)
    value = np.take_along_axis(known.reported, latest[:, None], axis=1)
    as_high = np.where((known.reported >= value) & (columns < latest[:, None]), columns, -1).max(axis=1)
    is_reported = ~np.isnan(known.reported)
    return _dated(known, as_high, as_high >= 0), _dated(known, is_reported.argmax(axis=1), is_reported.sum(axis=1) > 0)


def is_new_high(known: Known) -> Bools:
    """Tell where the latest week's nowcast is above each of the `NEW_FOR` weeks before it."""
    past = moved_later(known.course, weeks_behind(known.reported))
    return past[:, -1] > np.fmax.reduce(past[:, -1 - NEW_FOR : -1], axis=1, initial=0)


def _is_in(known: Known, years: Sequence[int]) -> Bools:
    """Tell which of the round's weeks end in one of the ``years``."""
    ends = known.newest - 7 * np.arange(WEEKS)[::-1]
    return np.isin(1970 + ends.astype("datetime64[Y]").astype(int), years)


def _dated(known: Known, column: Ints, exists: Bools) -> Days:
    return np.where(exists, known.newest - 7 * (WEEKS - 1 - column), np.datetime64("NaT", "D"))
