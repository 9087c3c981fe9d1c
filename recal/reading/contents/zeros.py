"""Many sources write no row for a week or a day without a case. Tell that from a week that was not reported.

Arrays have shape (places, dates). NaN marks a date with no row.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from recal.control.arrays import Bools, Floats

ZERO, ZERO_AND_BLANK, UNKNOWN = "zero", "zero-and-blank", "unknown"  # what layout.missing may be
FEW, _MANY = 5, 20  # cases


def _beside(values: Floats) -> Floats:
    """Return the smaller of the nearest values before and after each date."""
    frame = pd.DataFrame(values)
    return np.asarray(np.fmin(frame.ffill(axis=1).to_numpy(), frame.bfill(axis=1).to_numpy()))


def are_left_out(each: Sequence[Floats]) -> bool:
    """They are if the counts have next to no zeros, and lack rows just where they are small enough to have had some.

    A date beside a count of ``y`` has none with a chance of about ``exp(-y)``.
    """
    beside = np.concatenate([_beside(values)[np.isnan(values)] for values in each])
    beside = beside[~np.isnan(beside)]
    return bool(len(beside) and not are_written(each) and np.exp(-np.maximum(beside, 0)).mean() > 0.1)


def are_written(each: Sequence[Floats]) -> bool:
    return bool(sum((values == 0).sum() for values in each) > sum(np.isnan(values).sum() for values in each) / 50)


def doubtful(values: Floats, *, daily: bool) -> Bools:
    """Tell where even such a source has more likely missed a report: of a place that is never small, or of all."""
    is_large = np.fmin.reduce(values, axis=1, keepdims=True) > FEW
    is_among_many = is_large & (_beside(values) >= _MANY)
    if daily:  # a few large reports, with nothing between them, are usual
        return np.asarray(is_among_many & (np.isnan(values).mean(axis=1, keepdims=True) < 0.2))
    of_all = np.where(np.isnan(values).all(axis=0), np.nan, np.nansum(values, axis=0))[None]
    return np.asarray(is_among_many | (np.isnan(of_all) & (_beside(of_all) >= _MANY)))
