"""How much of a week is in at each age, from how earlier weeks changed between one vintage and the next.

This is the chain ladder. A step is a week's growing one week older, and its ratio is what the report is then
multiplied by. The share that is in at an age is 1 over the product of the ratios still to come.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from recal.control.arrays import Bools, Floats, Ints
from recal.present.vintages import AGES, Repeats

REMEMBERED = 52  # vintages
_STEP = np.arange(AGES - 1)[:, None]  # the age that each step starts from
_HALF_LIFE = 5.0 + _STEP  # vintages, for a ratio: the later steps are small, and need a longer record
_DOUBT_HALF_LIFE = 8.0
_FEW = 10.0  # counts: a change in this many says half as much as a change in thousands
_OWN_RECORD = 3.0  # vintages of a place's own that count as much as all places' do
_STATED_RECORD = 0.3  # the same for the shares that the user states
_OLD, _RESTATED = 8, 0.1  # weeks of age, and the share by which weeks that old are never revised in one step
_OUTLIER = 2.5  # usual errors: a change that is further off counts less
_PASSES = 3
_NO_DELAY = 0.4  # on the log scale: how much better a week must fit its course as it is than scaled up
_NEVER_REVISED = 6.0  # vintages with no change at all, after which a place is taken at its word


class Change(NamedTuple):
    """What one vintage made of the weeks of the one before, shape (steps, places). All are 0 where it shows nothing."""

    before: Floats
    after: Floats
    weight: Floats
    is_revised: bool  # anywhere


class Delays(NamedTuple):
    """Each has shape (ages, places)."""

    share: Floats  # that is in; above 1 where reports are revised down
    variance: Floats  # of its log from week to week, beyond what the chance of small counts explains

    @classmethod
    def none(cls, places: int) -> "Delays":
        return cls(np.ones((AGES, places)), np.zeros((AGES, places)))

    def at(self, ages: Ints) -> "Delays":
        return Delays(self.share[ages], self.variance[ages])


def change(repeats: Repeats, seen: Bools) -> Change:
    """Compare two vintages by age, in the places that were ``seen`` in both."""
    before, after, weeks_apart = repeats
    before = before * _rescaling(before, after)
    # Where several steps lie between the two, the first is taken to have its usual part of them, by (age + 1)^-1.5.
    steps = sum((_STEP + 1 + more) ** -1.5 * (more < weeks_apart) for more in range(weeks_apart.max()))
    first_step = (before + 1) * ((after + 1) / (before + 1)) ** ((_STEP + 1) ** -1.5 / steps) - 1
    after = np.where((weeks_apart == 1) | (after == before), after, first_step)
    known = ~np.isnan(before + after) & seen & ~_is_restated(before, after)
    before, after = np.where(known, before, 0), np.where(known, after, 0)
    size = np.maximum(before, after)
    return Change(before, after, size / (size + _FEW) / weeks_apart, bool((before != after).any()))


def _is_restated(before: Floats, after: Floats) -> Bools:
    """Tell which places rewrote weeks that were months old, as when a source joins. That is no late reporting."""
    moved, size = np.abs(after - before)[_OLD:], np.maximum(before, after)[_OLD:]
    return np.nansum(moved, axis=0) > _RESTATED * np.nansum(size, axis=0) + _FEW


def _rescaling(before: Floats, after: Floats) -> Floats:
    """Return the factor, if any, by which a place's older weeks all moved alike, as with a new population.

    That is no late reporting, which fades with age. Taken for it, the factor would count once for every step.
    """
    ratios = (after / np.where(before > 0, before, np.nan))[3:]
    factors = np.ones(before.shape[1])
    known = ~np.isnan(ratios)
    for place in np.flatnonzero(2 * (known & (ratios != 1)).sum(axis=0) > np.maximum(known.sum(axis=0), 3)):
        younger, older = map(np.median, np.array_split(ratios[known[:, place], place], 2))
        if older > 0 and abs(younger - older) < 0.3 * abs(older - 1):
            factors[place] = older
    return factors


def without_a_correction(changes: Sequence[Change], newest: Callable[[], Floats]) -> list[Change]:
    """Leave out a record's only revision if it put a mistake right. ``newest`` gives its last vintage, by age.

    Late reports revise every vintage, most places, and more than one value. They also leave the newest week short.
    """
    revised = [each for each in changes if each.is_revised]
    if len(revised) != 1:
        return list(changes)
    [only] = revised
    differs = only.before != only.after
    is_local = differs.sum() == 1 or 2 * differs.any(axis=0).sum() <= only.weight.any(axis=0).sum()
    is_correction = len(changes) > 1 or is_local or _is_whole(newest(), only)
    return [each for each in changes if not (is_correction and each is only)]


def _is_whole(newest: Floats, change: Change) -> bool:
    """Tell whether the newest week's total follows on from the two before it better without that change's ratio."""
    totals = newest[:3, ~np.isnan(newest[:3]).any(axis=0)].sum(axis=1)
    latest, before = -np.diff(np.log(totals + _FEW))
    first, second = np.log((change.after[:2].sum(axis=1) + _FEW) / (change.before[:2].sum(axis=1) + _FEW))
    bend = latest - (before + second)
    return bool(abs(bend + first) > abs(bend) + _NO_DELAY)


def learn(changes: Sequence[Change], stated: Sequence[float], places: int) -> Delays:
    """Return the delays that the ``changes`` show, oldest first. They start from the ``stated`` shares, if any."""
    shares = np.array([*stated, *[1.0] * AGES])[:AGES]
    start = (shares[1:] / shares[:-1])[:, None]
    if not changes:
        return _from_steps(np.tile(start, places), np.tile(_first_doubt(start), places))
    if not stated and not any(each.is_revised for each in changes):
        return Delays.none(places)
    stacked = zip(*(each[:3] for each in changes), strict=True)
    before, after, weight = map(np.array, stacked)  # (vintages, steps, places)
    ago = np.arange(len(weight))[::-1, None, None]
    recent = weight * 0.5 ** (ago / _HALF_LIFE)
    start_weight = _STATED_RECORD if stated else 0.02

    doubt_weight, trust = weight**2 * 0.5 ** (ago / _DOUBT_HALF_LIFE), np.ones(weight.shape)
    for _ in range(_PASSES):  # each trusts the last one's outliers less, so that one data dump does not set a ratio
        ratios = _ratios(before, after, recent * trust, start, start_weight)
        errors, chance = _errors(before, after, ratios)
        variance = _variance(errors, chance, doubt_weight * trust, ratios)
        trust = np.where(
            errors == 0, 1, np.minimum(1, _OUTLIER**2 * (variance + chance) / np.maximum(errors**2, 1e-18))
        )

    is_final = (before == after).all(axis=(0, 1)) & (weight.max(axis=1).sum(axis=0) >= _NEVER_REVISED)
    return _from_steps(np.where(is_final, 1, ratios), np.where(is_final, 0, variance))


def _ratios(before: Floats, after: Floats, weight: Floats, start: Floats, start_weight: float) -> Floats:
    """Return ``sum(after) / sum(before)`` for each step and place, pulled towards that of all places."""
    size = np.maximum(np.maximum(before, after), 1e-9)
    had, has = (weight * before / size).sum(axis=0), (weight * after / size).sum(axis=0)

    def pulled(had: Floats, has: Floats, towards: Floats, by: Floats | float) -> Floats:
        return (has + by * np.minimum(towards, 1)) / (had + by * np.minimum(1 / towards, 1))

    usual = pulled(had.sum(axis=1, keepdims=True), has.sum(axis=1, keepdims=True), start, start_weight)
    own = pulled(had, has, usual, 0.02)
    # Places that plainly differ are pulled less: the pull is the variance within places over that between them.
    length = weight.sum(axis=0)
    within = _mean((weight * _errors(before, after, own)[0] ** 2).sum(axis=0), length)
    between = np.maximum(np.log(own / usual) ** 2 - within / np.maximum(length, 0.1), 0)
    pull = np.clip(_OWN_RECORD * (within + 1e-9) / (between + 1e-9), 0.05, _OWN_RECORD)
    return pulled(had, has, usual, np.where(length > 1.5, pull, _OWN_RECORD))


def _errors(before: Floats, after: Floats, ratios: Floats) -> tuple[Floats, Floats]:
    """Return each change's relative error from its ratio, and the variance that chance alone would give it."""
    expected, size = ratios * before, np.maximum(before, after)
    errors = (after - expected) / (np.maximum(size, expected) / 2 + (after + expected) / 4 + 2)
    return errors, np.abs(ratios - 1) * size / (size + 2) ** 2


def _variance(errors: Floats, chance: Floats, weight: Floats, ratios: Floats) -> Floats:
    """Return what the errors' variance has beyond chance, for each step and place, pulled towards all places'."""
    squares, length = np.minimum(errors**2, 1), weight.sum(axis=0)
    total, beyond = (weight * squares).sum(axis=0), (weight * (squares - chance)).sum(axis=0)
    usual = np.maximum(_mean(beyond, length), 0.1 * _mean(total, length))
    # One place's first change fits its own ratio exactly, and says nothing of how far that varies.
    usual = usual + _first_doubt(ratios) / (1 + length.sum(axis=1, keepdims=True)) ** 2
    return (np.maximum(beyond, 0) + _OWN_RECORD * usual) / (length + _OWN_RECORD)


def _first_doubt(ratios: Floats) -> Floats:
    """With no record, a step is taken to vary by a quarter of itself."""
    return np.minimum(np.abs(np.log(ratios)) / 4, 0.5) ** 2


def _mean(total: Floats, length: Floats) -> Floats:
    """Pool each step's sums over places."""
    return total.sum(axis=1, keepdims=True) / np.maximum(length.sum(axis=1, keepdims=True), 1e-9)


def _from_steps(ratios: Floats, variance: Floats) -> Delays:
    def still_to_come(steps: Floats) -> Floats:
        return np.pad(steps[::-1].cumsum(axis=0)[::-1], ((0, 1), (0, 0)))

    return Delays(np.exp(-still_to_come(np.log(ratios))).clip(1e-3, 1e3), still_to_come(variance))
