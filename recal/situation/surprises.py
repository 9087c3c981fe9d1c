"""What did recal expect of the latest week, and how high is far above that?"""

from typing import NamedTuple

import numpy as np

from recal.control.arrays import Days, Floats
from recal.control.levels import interpolate
from recal.situation.forecasts import Forecasts

_LEVELS = np.array([0.5, 0.975])
_BEYOND = 1.5  # times the way from the median to the 97.5% level
_LEAST_FACTOR = 1.5
_FEW = 5.0  # counts
_OLDEST = 28  # days before the round


class Expected(NamedTuple):
    """For every place of the hub; NaN where no earlier round forecast its latest week."""

    median: Floats
    limit: Floats


def expected(forecasts: Forecasts, day: np.datetime64, latest_week: Days) -> Expected:
    """Take the newest forecast that was made of each ``latest_week`` before the round of ``day``.

    ``limit = max(median + 1.5 (97.5% level - median), 1.5 median) + 5``
    """
    rows = np.arange(*np.searchsorted(forecasts.reference_date, [day - _OLDEST, day]))[::-1]
    rows = rows[forecasts.end[rows] == latest_week[forecasts.place[rows]]]
    places, newest = np.unique(forecasts.place[rows], return_index=True)
    values = forecasts.values[rows[newest]]
    has_tail = (~np.isnan(values) & (forecasts.levels >= _LEVELS[1])).any(axis=1)

    median, upper = np.full((2, len(latest_week)), np.nan)
    if has_tail.any():
        median[places[has_tail]], upper[places[has_tail]] = interpolate(values[has_tail], forecasts.levels, _LEVELS).T
    return Expected(median, np.maximum(median + _BEYOND * (upper - median), _LEAST_FACTOR * median) + _FEW)
