"""The members' part of D: a mean of their distances from the base, weighted by their recent record.

A member's weight is ``(its pinball loss over the base's, on the same forecasts) ^ -power``. The base is one more
member, at distance 0 and with weight 1.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from recal.control.arrays import Floats, Ints
from recal.methods.panel import FITTED_LEVELS, Members, Panel, Weights
from recal.methods.pid.scale import root
from recal.settings import PidSettings

_LEVELS = np.array(FITTED_LEVELS)
_FURTHEST = 4.0  # spreads: no member counts as further off
_LARGEST_ERROR = 8.0  # spreads: and a data dump as this far
_USUAL_DEVIATION = 0.6  # spreads
_NEWCOMER = 1.25  # the relative loss that a record starts from, with the weight of one round


class Consensus(NamedTuple):
    """For every round, each as it stood then."""

    shift: Floats  # (rounds, locations, fitted levels), in spreads
    disagreement: Floats  # (rounds, locations): a feature, above 0 where the members differ more than usual
    weights: Weights


def consensus(panel: Panel, members: Members, base: Floats, settings: PidSettings) -> Consensus:
    """``base`` is on the root scale, at the fitted levels."""
    rounds, places = panel.spread.shape
    shift, disagreement = np.zeros(base.shape), np.zeros((rounds, places))
    weights = Weights(*np.zeros((3, rounds, len(members.names))))
    bounds = np.searchsorted(members.round, np.arange(rounds + 1))
    rows = [slice(start, stop) for start, stop in pairwise(bounds)]
    distances = [_distance(panel, members, base, t, rows[t]) for t in range(rounds)]
    records = np.zeros((rounds, 3, len(members.names)))
    seen = np.full((rounds, places), np.nan)
    for now, outcomes in panel.outcomes():
        revised = ((outcomes != seen[:now]) & ~(np.isnan(outcomes) & np.isnan(seen[:now]))).any(axis=1)
        seen[:now] = outcomes
        for t in np.flatnonzero(revised):
            errors = (root(outcomes[t], panel.multiplier)[:, None] - base[t]) / panel.spread[t, :, None]
            own = np.clip(errors, -_LARGEST_ERROR, _LARGEST_ERROR)[members.location[rows[t]]]
            forecast = np.count_nonzero(~np.isnan(panel.spread[t]))
            records[t] = _record(own, distances[t], members.member[rows[t]], len(members.names)) / forecast
        fading = 0.5 ** (np.arange(now, 0, -1) / settings.member_half_life)
        loss, base_loss, length = (fading[:, None, None] * records[:now]).sum(axis=0)
        relative = loss / np.where(base_loss > 0, base_loss, np.nan)
        shrunk = (length * np.nan_to_num(relative, nan=_NEWCOMER) + _NEWCOMER) / (length + 1)
        member, location = members.member[rows[now]], members.location[rows[now]]
        shares = _shares(shrunk[member] ** -settings.member_power, distances[now], location, places)
        pulls = np.clip(shares * np.nan_to_num(distances[now]), -settings.member_cap, settings.member_cap)
        shift[now] = _sums(pulls, location, places)
        disagreement[now] = _disagreement(
            shares[:, 2], distances[now][:, 2] - shift[now, location, 2], location, places
        )
        forecast = np.count_nonzero(~np.isnan(panel.spread[now]))
        weight = np.bincount(member, shares.max(axis=1), len(members.names)) / forecast
        weights.weight[now] = np.where(np.bincount(member, minlength=len(weight)) > 0, weight, np.nan)
        weights.relative_loss[now], weights.rounds[now] = relative, length
    return Consensus(shift, disagreement, weights)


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
    """Set the medians' mean deviation against the usual, counting only as far as over two share the weight."""
    deviation = np.bincount(location, share * np.abs(np.nan_to_num(apart)), places)
    concentration = np.bincount(location, share**2, places) + (1 - np.bincount(location, share, places)) ** 2
    return np.clip(3 * (deviation - _USUAL_DEVIATION), -2.5, 2.5) * np.maximum(1 - 2 * concentration, 0)


def _sums(values: Floats, location: Ints, places: int) -> Floats:
    return np.stack([np.bincount(location, column, places) for column in values.T], axis=-1)
