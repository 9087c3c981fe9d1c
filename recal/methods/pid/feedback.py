"""P and I: ``rate * sum(g) + gain * tan(sum(g) log(t) / (t saturation))``, with ``g`` a miss less its nominal rate."""

import numpy as np

from recal.control import Controller, Integrator, Tan
from recal.control.arrays import Floats
from recal.control.controllers import Terms
from recal.control.levels import normal_quantile, smooth, split
from recal.settings import PidSettings


def feedback(issued: Floats, outcomes: Floats, levels: Floats, settings: PidSettings, *, integrate: bool) -> Terms:
    """Return P and I in spreads, shape (locations, levels), from all earlier rounds' values and outcomes.

    The whole past is scored afresh, against the newest vintage: the controller keeps no state between rounds.
    """
    alpha = 1 - levels  # how often the outcome should exceed each level
    above = (outcomes[..., None] > issued).sum(axis=0, dtype=np.int16)
    count = above + (outcomes[..., None] <= issued).sum(axis=0, dtype=np.int16)
    exceeded = (above + _ties_at_zero(issued, outcomes, levels)) / np.where(count > 0, count, np.nan)
    widen, shift = split(exceeded - alpha, levels)
    # Where the normal density is thin, the same change in coverage takes a longer step.
    rate = settings.rate * np.exp(normal_quantile(levels) ** 2 / 2)
    integrator = Integrator(Tan(settings.gain, settings.saturation)) if integrate else None
    controller = Controller(alpha=alpha, rate=rate, integrator=integrator, cap=settings.cap)
    controller.update(alpha + widen + settings.shift_share * shift, count=count)
    p, i, saturated = controller.terms()
    # Left alone, each level wanders on its own, and the density comes out jagged.
    smooth_p, smooth_i = smooth(np.stack(np.broadcast_arrays(p, i)), levels, count > 0)
    return Terms(smooth_p, smooth_i, saturated)


def _ties_at_zero(issued: Floats, outcomes: Floats, levels: Floats) -> Floats:
    """Return what to add to the count of outcomes above each level, for those that were 0 where 0 was forecast.

    Such an outcome could be anywhere in the forecast's chance of zero, ``F``, so it is above a level by the share
    ``1 - level / F``. Counted as wholly above or below, years of zeros would wind P and I up.
    """
    extra, places = np.zeros(issued.shape[1:]), np.flatnonzero((outcomes == 0).any(axis=0))
    values = issued[:, places]
    is_tie = (outcomes[:, places, None] == 0) & (values <= 0)
    # F lies half way between the forecast's own levels on either side of zero, and is 1 if none is above it.
    last_tied = levels[::-1][is_tie[..., ::-1].argmax(axis=-1)]
    is_positive = values > 0
    chance = np.where(is_positive.any(axis=-1), (last_tied + levels[is_positive.argmax(axis=-1)]) / 2, 1)
    not_yet_counted = (is_tie & (values == 0)).sum(axis=0)
    extra[places] = not_yet_counted - levels * np.einsum("rp,rpl->pl", 1 / chance, is_tie)
    return extra
