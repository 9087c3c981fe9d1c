"""Operations across the levels of a forecast. Levels are the last axis, and NaN marks a level it lacks."""

from collections.abc import Sequence
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from recal.control.arrays import Bools, Floats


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


def order(values: Floats) -> Floats:
    """Project each row of ``values``, shape (forecasts, levels), onto the non-decreasing rows.

    This is isotonic regression, by the formula ``max over i <= k of min over j >= k of mean(values[i..j])``.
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
    middle = np.where(known, np.abs(levels - 0.5), np.inf).argmin(axis=1)[:, None]
    return np.where(known, steps - steps[rows, middle] + moved[rows, middle], np.nan)
