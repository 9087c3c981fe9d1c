"""The flat forecast, which recal's own is judged against where there is no ensemble.

It says that the latest week will stay, give or take what the place's weeks have changed by before:
``log(y + floor)`` is Laplace, centred on the latest week. Its scale is the mean size of two years' changes.
"""

import numpy as np

from recal.control.arrays import Floats, Ints
from recal.history.cleaning import mean_of

FLOOR = 5.0  # counts
_WEEKS = 104
_LEAST_SCALE = 0.02


def scale(course: Floats, location: Ints, ahead: Ints) -> Floats:
    """Return the scale for each row, given the past as a round knew it, shape (places, weeks)."""
    log = np.log(course[:, -_WEEKS - 1 :].T + FLOOR)
    scales = np.zeros(len(ahead))
    for weeks in np.unique(ahead):
        changes = np.abs(log[weeks:] - log[:-weeks])
        usual = mean_of(np.nan_to_num(changes), ~np.isnan(changes), axis=0)
        scales[ahead == weeks] = usual[location[ahead == weeks]]
    return np.maximum(scales, _LEAST_SCALE)
