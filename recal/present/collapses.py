"""What an interrupted week's report will come to: it stands, or it is put right to about the last sound week."""

from collections.abc import Sequence

import numpy as np

from recal.control.arrays import Bools, Floats
from recal.control.levels import normal_quantile
from recal.present.calibration import LEVELS, Said
from recal.present.interruptions import COLLAPSED, LEAST, Scaled
from recal.present.known import weeks_behind
from recal.present.vintages import AGES

_WEEKLY_CHANGE = 0.35  # the standard deviation of a week's log change
_STILL_TO_COME = 0.7  # what is left of the chance, with each further week that a collapse stands


def chance_put_right(now: Said, earlier: Sequence[Said]) -> float:
    """Return the share of earlier collapses of a newest week that have doubled since. It starts from one in two."""
    collapsed = put_right = 0
    for then in earlier:
        if (age := now.newest - then.newest) < AGES:
            first, before = then.reports[:2]
            had = (before >= LEAST) & (first < COLLAPSED * before)
            collapsed += had.sum()
            put_right += (now.reports[age, had] > 2 * first[had]).sum()
    return (put_right + 1) / (collapsed + 2)


def quantiles(scaled: Scaled, marked: Bools, reports: Floats, chance: Floats) -> Floats:
    """Return shape (ages, places, levels). The top ``chance`` of each place's levels are those of being put right."""
    sound = np.where(marked, np.nan, scaled.values)
    behind = weeks_behind(sound)
    usual = sound[np.arange(len(sound)), -1 - behind]
    since = np.maximum(behind - np.arange(AGES)[:, None], 0)  # 0 in a collapse that has ended, and had any backlog
    chance = chance * _STILL_TO_COME ** np.maximum(behind - 1, 0) * (since > 0)

    within = (LEVELS - 1 + chance[..., None]) / np.maximum(chance[..., None], 1e-9)
    z = np.interp(within, LEVELS, normal_quantile(LEVELS))
    put_right = usual[:, None] * np.exp(_WEEKLY_CHANGE * np.sqrt(since)[..., None] * z)
    return np.where(within > 0, np.fmax(put_right, reports[..., None]), reports[..., None])
