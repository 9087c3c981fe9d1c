"""Operations across the levels of a forecast. Levels are the last axis, and NaN marks a level it lacks."""

from collections.abc import Sequence
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from recal.control.arrays import Bools, Floats, Ints

HUB_LEVELS = (0.01, 0.025, *(round(0.05 * step, 2) for step in range(1, 20)), 0.975, 0.99)


def normal_quantile(levels: Floats | Sequence[float]) -> Floats:
    return np.array(_normal_quantiles(tuple(np.asarray(levels).tolist())))


@lru_cache
def _normal_quantiles(levels: tuple[float, ...]) -> list[float]:
    return [NormalDist().inv_cdf(level) for level in levels]


def interpolate(values: Floats, levels: Floats, wanted: Floats) -> Floats:
    """Return ``values`` at the ``wanted`` levels: linear in the normal quantile, and flat past the ends."""
    z, flat = normal_quantile(levels), values.reshape(-1, len(levels))
    known = ~np.isnan(flat)
    rows = np.arange(len(flat))
    result = np.empty((len(flat), len(wanted)))
    for column, at in enumerate(normal_quantile(wanted)):
        below, above = known & (z <= at), known & (z >= at)
        left, right = len(z) - 1 - below[:, ::-1].argmax(axis=1), above.argmax(axis=1)
        left, right = np.where(below.any(axis=1), left, right), np.where(above.any(axis=1), right, left)
        share = (at - z[left]) / np.where(left == right, np.inf, z[right] - z[left])
        result[:, column] = flat[rows, left] + share * (flat[rows, right] - flat[rows, left])
    return result.reshape(*values.shape[:-1], len(wanted))


def extend(values: Floats, levels: Floats, wanted: Floats) -> Floats:
    """Interpolate ``values``, which lack no level, and go on in a straight line past the ends."""
    z, at = normal_quantile(levels), normal_quantile(wanted)
    left = np.clip(np.searchsorted(z, at, side="right") - 1, 0, len(z) - 2)
    share = (at - z[left]) / (z[left + 1] - z[left])
    return (1 - share) * values[..., left] + share * values[..., left + 1]


def order(values: Floats) -> Floats:
    """Project each row of ``values``, shape (forecasts, levels), onto the non-decreasing rows.

    This is isotonic regression, by the formula ``max over i <= k of min over j >= k of mean(values[i..j])``.
    scikit-learn's takes one row a call and no NaN, and a backfill orders a hundred thousand.
    """
    crossed = np.flatnonzero((np.fmax.accumulate(values, axis=1) > values).any(axis=1))
    rows = values[crossed]
    known, filled = ~np.isnan(rows), np.nan_to_num(rows)
    best = np.full(rows.shape, -np.inf)
    for start in range(rows.shape[1] if len(rows) else 0):
        counts = known[:, start:].cumsum(axis=1)
        means = np.where(counts > 0, filled[:, start:].cumsum(axis=1) / np.maximum(counts, 1), np.inf)
        lowest = np.minimum.accumulate(means[:, ::-1], axis=1)[:, ::-1]
        best[:, start:] = np.where(known[:, [start]], np.maximum(best[:, start:], lowest), best[:, start:])
    result = values.copy()
    result[crossed] = np.where(known, best, np.nan)
    return result


def split(values: Floats, levels: Floats) -> tuple[Floats, Floats]:
    """Split changes to the levels into the part that widens each central interval and the part that shifts it.

    The two add up to ``values``. A level with no known partner at ``1 - level`` counts as widening.
    """
    partner = np.abs(levels[:, None] + levels - 1).argmin(axis=1)
    paired = np.abs(levels + levels[partner] - 1) < 1e-9
    shift = np.nan_to_num(np.where(paired, (values + values[..., partner]) / 2, 0))
    return values - shift, shift


def smooth(values: Floats, levels: Floats, given: Bools) -> Floats:
    """Project each row's ``given`` values onto ``1, z, z|z|``, a shift, a widening and a change of the tails.

    ``z`` is the level's normal quantile. The outer levels are the noisiest, and weigh less.
    """
    z = normal_quantile(levels)
    basis = np.stack([np.ones(len(z)), z, z * np.abs(z)], axis=-1)
    weighted = (given * np.exp(-(z**2) / 2))[..., None] * basis
    normal = (weighted[..., None] * basis[:, None]).sum(axis=-3) + 1e-9 * np.eye(3)  # for rows of under three levels
    moments = (weighted * np.where(given, values, 0)[..., None]).sum(axis=-2)
    return (np.linalg.solve(normal, moments[..., None])[..., None, :, 0] * basis).sum(axis=-1)


def even_out(moved: Floats, base: Floats, levels: Floats, ratio: float) -> Floats:
    """Widen the gaps of ordered ``moved`` until no slope is ``ratio`` times its neighbour, which reads as a spike.

    A slope is a gap between levels over the gap between their normal quantiles. Where the base's own slopes differ by
    more, so may these. The middle level stays where it is.
    """
    first = np.argsort(np.isnan(base), axis=1, kind="stable")  # each row's own levels, and then those that it lacks
    values, usual = (np.take_along_axis(each, first, axis=1) for each in (moved, base))
    steps = np.abs(np.diff(normal_quantile(levels)[first]))
    slopes, usual = (np.log(np.maximum(np.diff(each) / steps, 1e-9)) for each in (values, usual))

    # With c the running sum of what each log slope may differ from the one before, the least that slope k may be is
    # max over j of (slope_j - |c_k - c_j|).
    allowed = np.fmax(np.abs(np.diff(usual, prepend=usual[:, :1])), np.log(ratio))
    c = np.cumsum(allowed, axis=1)
    from_below = np.fmax.accumulate(slopes + c, axis=1) - c
    from_above = np.fmax.accumulate((slopes - c)[:, ::-1], axis=1)[:, ::-1] + c
    extra = np.nan_to_num(np.exp(np.fmax(from_below, from_above)) - np.exp(slopes)) * steps

    added = np.zeros(moved.shape)
    np.put_along_axis(added, first[:, 1:], np.cumsum(np.where(extra > 1e-9, extra, 0), axis=1), axis=1)
    return moved + added - np.take_along_axis(added, _middle(base, levels), axis=1)


def _middle(base: Floats, levels: Floats) -> Ints:
    """Return the column of each row's level that is nearest the median, shape (rows, 1)."""
    return np.where(np.isnan(base), np.inf, np.abs(levels - 0.5)).argmin(axis=1)[:, None]


def keep_off(values: Floats, levels: Floats, floor: float, share: float) -> Floats:
    """Bend the ordered ``values`` that lie in the lowest ``share`` of the way from ``floor`` up to the middle level.

    With ``x`` the height above the floor and ``r`` that stretch, ``x`` becomes ``r^2 / (2 r - x)``: always above 0.
    """
    room = share * (np.take_along_axis(values, _middle(values, levels), axis=1) - floor)
    height = values - floor
    bent = (height < room) & (room > 0)
    return np.where(bent, floor + room**2 / np.where(bent, 2 * room - height, 1), values)


def keep_apart(moved: Floats, base: Floats, levels: Floats, least: float) -> Floats:
    """Put ``moved`` in order about its middle level, with every gap above ``least`` of the base's.

    A gap that narrows nears that limit smoothly: a hard floor would leave a spike in the density.
    """
    known, rows = ~np.isnan(base), np.arange(len(base))[:, None]
    before = np.maximum.accumulate(np.where(known, np.arange(len(levels)), 0), axis=1)
    gap, usual = (np.nan_to_num(np.diff(each[rows, before], prepend=np.nan)) for each in (moved, base))
    room = np.maximum((1 - least) * usual, 1e-12)
    gap = np.where(gap < usual, least * usual + room * np.exp(np.minimum(gap - usual, 0) / room), gap)
    steps = np.cumsum(gap, axis=1)
    middle = _middle(base, levels)
    return np.where(known, steps - steps[rows, middle] + moved[rows, middle], np.nan)
