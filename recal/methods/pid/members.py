"""The members' part of D: a mean of their distances from the base, weighted by their recent record.

A member's weight is ``(its pinball loss over the base's, on the same forecasts) ^ -power``. The base is one more
member, at distance 0 and with weight 1; or 3, if it is the history model, which has already heard its member.
"""

from itertools import pairwise

import numpy as np

from recal.control.arrays import Bools, Floats, Ints
from recal.methods.panel import FITTED_LEVELS, Members, Panel, Weights
from recal.methods.pid.scale import root
from recal.settings import PidSettings

_LEVELS = np.array(FITTED_LEVELS)
_MEDIAN = FITTED_LEVELS.index(0.5)
_FURTHEST = 4.0  # spreads: no member counts as further off
_LARGEST_ERROR = 8.0  # spreads: and a data dump as this far
_USUAL_DEVIATION = 0.6  # spreads
_PER_SPREAD = 3
_FEATURE_LIMIT = 2.5  # as in sql/features/features.sql
_OWN_BASE_WEIGHT = 3.0
_NEWCOMER = 1.25  # the relative loss that a record starts from, with the weight of one round


def consensus(
    panel: Panel, members: Members, due: Bools, base: Floats, settings: PidSettings
) -> tuple[Floats, Weights]:
    """Fill in `Members.consensus` for the rounds that lack it, each as it stood then, and return the due ones' weights.

    ``base`` is on the root scale, at the fitted levels.
    """
    found, count = members.consensus.copy(), len(members.names)
    wanted, pooled = due | np.isnan(found).all(axis=(1, 2)), np.array(list(map(panel.pooled, range(len(found)))))
    forecast = np.maximum((~np.isnan(panel.spread) & pooled).sum(axis=1), 1)
    rows = [slice(*pair) for pair in pairwise(np.searchsorted(members.round, np.arange(len(found) + 1)))]
    distances = [_distance(panel, members, base, t, own) for t, own in enumerate(rows)]
    records, seen = np.zeros((len(found), 3, count)), np.full(panel.spread.shape, np.nan)
    weights = Weights(*np.zeros((3, len(found), count)))
    for now, known in (each for each in panel.outcomes() if wanted[each[0]]):
        outcomes = panel.lessons(known)
        revised = ((outcomes != seen[:now]) & ~(np.isnan(outcomes) & np.isnan(seen[:now]))).any(axis=1)
        seen[:now] = outcomes
        for t in np.flatnonzero(revised):
            errors = (root(outcomes[t], panel.multiplier)[:, None] - base[t]) / panel.spread[t, :, None]
            own = np.clip(errors, -_LARGEST_ERROR, _LARGEST_ERROR)[members.location[rows[t]]]
            records[t] = _record(own, distances[t], members.member[rows[t]], count) / forecast[t]
        weight, weights.relative_loss[now], weights.recent_rounds[now] = _standing(records[:now], settings)
        weight /= _OWN_BASE_WEIGHT if panel.is_own else 1
        member, location = members.member[rows[now]], members.location[rows[now]]
        shares = _shares(weight[member], distances[now], location, found.shape[1])
        found[now] = _pooled(shares, distances[now], location, found.shape[1], settings.member_cap)
        share = np.bincount(member, shares.max(axis=1) * pooled[now, location], count) / forecast[now]
        weights.weight[now] = np.where(np.bincount(member, minlength=count) > 0, share, np.nan)
    return np.nan_to_num(found), Weights(*(each[due] for each in weights))


def _standing(records: Floats, settings: PidSettings) -> tuple[Floats, Floats, Floats]:
    """Return each member's weight, its relative loss and the length of its record, from those of the earlier rounds."""
    fading = 0.5 ** (np.arange(len(records), 0, -1) / settings.member_half_life)
    loss, base_loss, length = (fading[:, None, None] * records).sum(axis=0)
    relative = loss / np.where(base_loss > 0, base_loss, np.nan)
    shrunk = (length * np.nan_to_num(relative, nan=_NEWCOMER) + _NEWCOMER) / (length + 1)
    return np.exp(np.minimum(-settings.member_power * np.log(shrunk), 300)), relative, length


def _pooled(shares: Floats, distance: Floats, location: Ints, places: int, cap: float) -> Floats:
    """Return the shift at each level, in spreads, and the disagreement."""
    shift = _sums(np.clip(shares * np.nan_to_num(distance), -cap, cap), location, places)
    apart = distance[:, _MEDIAN] - shift[location, _MEDIAN]
    return np.column_stack([shift, _disagreement(shares[:, _MEDIAN], apart, location, places)])


def _distance(panel: Panel, members: Members, base: Floats, t: int, rows: slice) -> Floats:
    location = members.location[rows]
    theirs = root(members.quantiles[rows].astype(float), panel.multiplier)
    return np.clip((theirs - base[t, location]) / panel.spread[t, location, None], -_FURTHEST, _FURTHEST)


def _record(errors: Floats, distance: Floats, member: Ints, count: int) -> Floats:
    """Return one round's loss for each member, the base's on the same forecasts, and how many those were."""
    scored = ~np.isnan(errors + distance)
    losses = [np.where(scored, gap * (_LEVELS - (gap < 0)), 0).sum(axis=1) for gap in (errors - distance, errors)]
    return np.array([np.bincount(member, each, count) for each in (*losses, scored.mean(axis=1))])


def _shares(weight: Floats, distance: Floats, location: Ints, places: int) -> Floats:
    # A forecast that is as far off as can be at every level is a slip, such as another unit: it has no say.
    absurd = (np.fmin.reduce(distance, axis=1) >= _FURTHEST) | (np.fmax.reduce(distance, axis=1) <= -_FURTHEST)
    given = np.where(absurd, 0, weight)[:, None] * ~np.isnan(distance)
    return given / (1 + _sums(given, location, places))[location]


def _disagreement(share: Floats, apart: Floats, location: Ints, places: int) -> Floats:
    """Return ``clip(3 (deviation - 0.6), ±2.5) * max(1 - 2 / n, 0)``, a feature of about the size of the others.

    The deviation is the weighted mean distance of the members' medians from their mean, in spreads. ``n`` is the
    effective number of models, 1 over the sum of their squared shares: two or fewer say nothing of disagreement.
    """
    deviation = np.bincount(location, share * np.abs(np.nan_to_num(apart)), places)
    base_share = 1 - np.bincount(location, share, places)
    squared_shares = np.bincount(location, share**2, places) + base_share**2
    unusual = np.clip(_PER_SPREAD * (deviation - _USUAL_DEVIATION), -_FEATURE_LIMIT, _FEATURE_LIMIT)
    return unusual * np.maximum(1 - 2 * squared_shares, 0)


def _sums(values: Floats, location: Ints, places: int) -> Floats:
    return np.stack([np.bincount(location, column, places) for column in values.T], axis=-1)
