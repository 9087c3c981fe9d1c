"""Find reporting that collapsed or stopped, and the backlog that followed. Such weeks say nothing of the disease."""

import numpy as np

from recal.control.arrays import Bools, Floats

LOOKED_BACK = 20  # weeks
_STEADY = 6  # sound weeks that a collapse must follow, each an ordinary change from the one before
_ORDINARY_FALL, _ORDINARY_RISE = 0.4, 2.0
_LEAST = 30.0  # counts: fewer can fall so far by chance
_COLLAPSED, _STILL_DOWN, _BACKLOG = 0.25, 0.5, 1.6  # of the last sound week
_LONGEST = 8  # weeks: a low that lasts longer was no interruption, but the new level


def interrupted(values: Floats) -> Bools:
    """Mark the last weeks of ``values``, shape (places, weeks), that are a collapse or a backlog.

    A collapse is a fall to under a quarter of the last sound week, in a series that never moves like that. It lasts
    while weeks stay under half. A backlog is the first week after a collapse or a gap, if it is far too high.
    """
    window = values[:, -LOOKED_BACK - _STEADY :]
    marked = np.zeros(window.shape, dtype=bool)
    usual = np.full(len(window), np.nan)  # the last sound week
    steady, down, missing = np.zeros((3, len(window)), dtype=int)  # weeks in a row
    for week, now in enumerate(window.T):
        watched = (steady >= _STEADY - 1) & (usual >= _LEAST)
        low = watched & (now < np.where(down > 0, _STILL_DOWN, _COLLAPSED) * usual) & (down < _LONGEST)
        # After a gap the disease may simply have grown, so a backlog must be about the size of the missing weeks.
        enough = np.where(down > 0, _BACKLOG, np.maximum(0.7 * (missing + 1), 1.8))
        backlog = watched & (down + missing > 0) & (now > enough * usual)
        marked[:, week] = low | backlog
        marked[(down == _LONGEST) & ~backlog & (now < _STILL_DOWN * usual), : week + 1] = False

        sound = ~np.isnan(now) & ~marked[:, week]
        ordinary = (now >= (1 - _ORDINARY_FALL) * usual) & (now <= _ORDINARY_RISE * usual)
        steady = np.where(sound, np.where(ordinary, steady + 1, 0), steady)
        usual = np.where(sound, now, usual)
        down = np.where(sound | backlog, 0, down + low)
        missing = np.where(np.isnan(now), missing + 1, 0)
    return marked[:, -LOOKED_BACK:]
