"""Turn an estimate into quantiles, by how far earlier estimates have turned out to be off.

Each round scores them afresh against its own best estimates, so nothing waits for final values.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recal.control.arrays import Floats, Ints
from recal.control.levels import HUB_LEVELS, normal_quantile
from recal.present.course import FLOOR, Estimate
from recal.present.vintages import AGES

SCORED = 40  # vintages
LEVELS = np.array(HUB_LEVELS)
MEDIAN = HUB_LEVELS.index(0.5)
_Z = normal_quantile(LEVELS)
# Over the mean size of an error. Most revisions are small, and a few are large.
_FIRST_SHAPE = np.sinh(0.75 * _Z) / 0.65
_FIRST_SIZE = 1.0  # of an error, in spreads
_LEAST_SPREAD = 0.01
_HALF_LIFE = 16.0  # vintages
_OWN_RECORD = 6.0  # vintages of a place's own that count as much as all places' do
_SHAPE_RECORD = 6.0 * np.exp(_Z**2 / 4)  # vintages that count as much as the first shape; more for the tails
_KEPT_BIAS = 0.5  # the ratios follow a lasting bias too, and would correct it twice
_OWN_AGES = 4  # older weeks share a record with the last of these


class Said(NamedTuple):
    """A vintage's newest weeks, shape (ages, places), and what was made of them."""

    newest: int
    reports: Floats
    ages: Ints  # of each week when it was last reported
    estimate: Estimate


class Errors(NamedTuple):
    """How the estimates of one age have done, shape (vintages, places)."""

    errors: Floats  # in spreads
    weight: Floats
    seen: Floats  # the same, with the reports that were taken as final. Those fade fast, as delays may begin.
    rose: Floats  # 1 where the report has been revised up since
    fell: Floats


def quantiles(now: Said, earlier: Sequence[Said]) -> Floats:
    """Return shape (ages, places, levels), given the ``earlier`` vintages, oldest first."""
    values = np.empty((*now.reports.shape, len(LEVELS)))
    for age in range(_OWN_AGES + 1):
        weeks = np.minimum(now.ages, _OWN_AGES) == age
        record = _record(age, now, earlier)
        offsets = _padded(now.estimate.spread[weeks])[..., None] * _error_quantiles(record)
        sizes = np.exp(np.minimum(now.estimate.centre[weeks, :, None] + offsets, 50)) - FLOOR
        values[weeks] = _on_the_usual_side(sizes, now.reports[weeks, :, None], record)
    return np.where(now.estimate.spread[..., None] > 0, np.maximum(values, 0), now.reports[..., None])


def _record(age: int, now: Said, earlier: Sequence[Said]) -> Errors:
    record = Errors(*np.zeros((5, len(earlier), now.reports.shape[1])))
    for at, then in enumerate(earlier):
        week = then.newest - age
        # A week that is older than any age is judged by the last vintage that had it.
        last = next(each for each in (now, *earlier[::-1]) if each.newest - week < AGES)
        if not then.ages[age] == age < last.ages[last.newest - week]:
            continue  # it was not reported at that age, or has not been since
        spread = np.where(then.estimate.spread[age] > 0, _padded(then.estimate.spread[age]), np.nan)
        # Only the part of the doubt that has been settled since can show in the error.
        settled = np.clip(1 - (_padded(last.estimate.spread[last.newest - week]) / spread) ** 2, 0.05, 1)
        errors = (last.estimate.centre[last.newest - week] - then.estimate.centre[age]) / spread / np.sqrt(settled)
        revision = last.reports[last.newest - week] - then.reports[age]
        record.errors[at] = np.nan_to_num(errors).clip(-30, 30)
        recent = 0.5 ** ((len(earlier) - at) / _HALF_LIFE)
        record.weight[at] = np.where(np.isnan(errors), 0, settled) * recent
        record.seen[at] = np.where(np.isnan(revision), 0, np.nan_to_num(settled, nan=recent**3)) * recent
        record.rose[at], record.fell[at] = revision > 0, revision < 0
    return record


def _error_quantiles(record: Errors) -> Floats:
    """Return shape (places, levels): a size for each place, times a shape that all share."""
    total, length = (record.weight * np.minimum(np.abs(record.errors), 5)).sum(axis=0), record.weight.sum(axis=0)
    usual = (total.sum() + 2 * _FIRST_SIZE) / (length.sum() + 2)
    size = (total + _OWN_RECORD * usual) / (length + _OWN_RECORD)
    if not length.any():
        return np.outer(size, _FIRST_SHAPE)

    scored = record.weight > 0
    errors, weight = (record.errors / size)[scored], record.weight[scored]
    order = np.argsort(errors, kind="stable")
    found = np.interp(LEVELS * weight.sum(), np.cumsum(weight[order]) - weight[order] / 2, errors[order])
    vintages = length.sum() / np.sqrt(np.count_nonzero(length))  # places' errors go together, in part
    trust = vintages / (vintages + _SHAPE_RECORD)
    shape = np.sort(trust * found + (1 - trust) * _FIRST_SHAPE)
    return np.outer(size, shape - (1 - _KEPT_BIAS) * shape[MEDIAN])


def _on_the_usual_side(sizes: Floats, reports: Floats, record: Errors) -> Floats:
    """Where reports are seldom revised down, keep all but the lowest levels from lying below them; and the reverse."""
    length = record.seen.sum(axis=0)

    def chance(happened: Floats) -> Floats:
        total = (record.seen * happened).sum(axis=0)
        usual = total.sum() / max(length.sum(), 1e-9)
        return ((total + _OWN_RECORD * usual) / (length + _OWN_RECORD))[:, None]

    # With no record yet, the estimate's own side of the report is the usual one.
    is_up = sizes[..., [MEDIAN]] >= reports
    falls, rises = (chance(record.fell), chance(record.rose)) if length.any() else (~is_up, is_up)
    sizes = np.where(2 * falls < LEVELS, np.maximum(sizes, reports), sizes)
    return np.where(2 * rises < 1 - LEVELS, np.minimum(sizes, reports), sizes)


def _padded(spread: Floats) -> Floats:
    """Any week that may be revised at all may be by a little."""
    return np.where(spread > 0, spread + _LEAST_SPREAD, 0)
