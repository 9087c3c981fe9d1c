"""A projection is the history model's forecast for one place and round: a distribution for each of 20 weeks."""

from typing import NamedTuple

import numpy as np

from recal.control.arrays import Bools, Days, Floats, Ints
from recal.history import network
from recal.history.editions import Trained
from recal.history.inputs import Inputs, Past, inputs
from recal.history.smoothing import damped_sum

_MOST_ABOVE_RECORD = np.log(30)  # on the log scale, over the highest week in the past
_MOST_GROWTH = 0.5 + 1.6 * np.sqrt(network.AHEAD)  # on the log scale: 8 times in one week, and 40 times in four
DEVIATION = np.sqrt(np.pi / 2)  # of a normal error, over its mean size
_DISAGREEMENT = 2.0  # times the standard deviation of the networks' medians
RISE_GOES_ON = 0.7 * np.array([0, 0, 0.3, 1, 1])  # at each knot
_RISE_FADES = 0.7 ** np.maximum(network.AHEAD - 4, 0)  # further ahead, the networks allow enough for a rise
_YEAR = 52  # weeks
_SPORADIC = 5  # the most cases in any week of the last year
_LEAST_REPORTS = 40  # of so few, in that year or before
_CHUNK = 256  # places that go through the networks at once
_KEPT_BEYOND_RECORD = 0.4
_ALL = slice(None)


class Projections(NamedTuple):
    """A row each. Sizes are those of counts."""

    latest_week: Days
    start: Floats  # log(the latest week + floor)
    floor: Floats
    bound: Floats  # on the same log scale: no quantile passes it
    shape: Floats  # (rows, 20 weeks after the latest, network.SHAPE)

    @property
    def highest(self) -> Floats:
        """The highest week in the place's past, with dumps trimmed."""
        return np.exp(self.bound - _MOST_ABOVE_RECORD) - self.floor

    def take(self, rows: Ints) -> "Projections":
        return Projections(
            self.latest_week[rows], self.start[rows], self.floor[rows], self.bound[rows], self.shape[rows]
        )

    def from_doubtful_start(self, doubt: Floats) -> "Projections":
        """Add the latest week's own uncertainty, given as its mean log error: slope^2 = the network's^2 + variance."""
        slopes = np.hypot(self.shape[..., 1:], DEVIATION * doubt[:, None, None])
        return self._replace(shape=np.concatenate([self.shape[..., :1], slopes], axis=-1))

    def at(self, ahead: Ints, z: Floats) -> Floats:
        """Return shape (rows, quantiles): each row's week ``ahead``, from 1 to 20, at the normal quantiles ``z``."""
        return self._quantiles(self.shape[np.arange(len(ahead)), ahead - 1, None], ahead[:, None], z)[:, 0]

    def all_weeks(self, z: Floats) -> Floats:
        """Return shape (rows, 20, quantiles)."""
        return self._quantiles(self.shape, network.AHEAD[None], z)

    def _quantiles(self, shape: Floats, ahead: Ints, z: Floats) -> Floats:
        start, basis = self.start[:, None, None], network.basis(z)
        # Term by term, so that a value does not depend on what else is asked for.
        log = start + sum(shape[..., [k]] * basis[:, k] for k in range(network.SHAPE))
        bound = np.minimum(self.bound[:, None, None], start + _MOST_GROWTH[ahead - 1, None])
        # The two are joined smoothly: 1 / size^4 = 1 / exp(log)^4 + 1 / exp(bound)^4.
        size, excess = np.exp(np.minimum(log, bound)), np.exp(-4 * np.abs(log - bound))
        return np.maximum(size / np.sqrt(np.sqrt(1 + excess)) - self.floor[:, None, None], 0)


def held_back(values: Floats, usual: Floats, highest: Floats) -> Floats:
    """Keep only a share of what lies beyond both the ``usual`` values and the place's ``highest`` week.

    Long upper tails are learnt on the way up to earlier peaks, and would put the bound at twice the record at the next.
    """
    beyond = np.fmax(values - np.maximum(usual, highest[..., None]), 0)
    return values - (1 - _KEPT_BEYOND_RECORD) * beyond


def project(past: Past, edition: Trained, wanted: Bools | slice = _ALL) -> Projections:
    """Forecast the ``wanted`` places of ``past``. All its places must be usable, and inform those."""
    found = _inputs_with_quiet_places_apart(past).take(wanted)
    assert found.names == edition.inputs, "the inputs have changed since the weights were trained: run make train"
    shapes = []
    for first in range(0, len(found.values), _CHUNK):
        x = found.values[first : first + _CHUNK]
        ahead = np.tile(network.AHEAD, len(x)).astype(np.float32)
        each = network.distribution(edition.weights, x.reshape(len(ahead), -1), ahead)
        shapes.append(each.reshape(-1, len(x), len(network.AHEAD), network.SHAPE))
    shape = combined(np.concatenate(shapes, axis=1).astype(float), found.growth)
    shape[found.is_surging, :, 0] = without_fall_at_once(shape[found.is_surging, :, 0])
    return Projections(
        past.newest - 7 * found.behind, found.start, found.floor, found.highest + _MOST_ABOVE_RECORD, shape
    )


def _inputs_with_quiet_places_apart(past: Past) -> Inputs:
    """In the training data most places catch a wave that the others have. With a rare disease, most never do.

    So where most places have had only sporadic cases for a year, those are told nothing of the rest, except for four
    weeks after a new high. Nor is a place with no case in a year told of any that has had some.
    """
    found = inputs(past, network.AHEAD)
    is_sporadic, is_silent = _has_at_most(past, _SPORADIC), _has_at_most(past, 0)
    is_rare = is_sporadic.mean() > 0.5
    # The silent places are sporadic too, so they come last.
    groups = [is_sporadic & ~_has_new_high(past), is_silent] if is_rare else [is_silent]
    for group in groups:
        if group.any() and not group.all():
            found.values[group] = inputs(past.only(np.flatnonzero(group)), network.AHEAD).values
    return found


def _has_at_most(past: Past, cases: int) -> Bools:
    """Tell which places have had no more ``cases`` in any week of the last year, and have long reported so few."""
    return ~(past.values[:, -_YEAR:] > cases).any(axis=1) & ((past.values <= cases).sum(axis=1) >= _LEAST_REPORTS)


def _has_new_high(past: Past) -> Bools:
    """Tell which places are up to date, and in four weeks have had their year's highest and more than one case."""
    earlier, recent = np.split(np.nan_to_num(past.values[:, -_YEAR:]), [-4], axis=1)
    is_up_to_date = ~np.isnan(past.values[:, -1])
    return is_up_to_date & (recent.max(axis=1) > earlier.max(axis=1)) & (recent.sum(axis=1) > 1)


def without_fall_at_once(medians: Floats) -> Floats:
    """Raise a surge's median log changes, shape (places, 20), by any fall in the first week.

    Where the networks expect a surge to turn at once, two real outcomes in three come out above their median.
    """
    return medians + np.maximum(-medians[:, :1], 0) * _RISE_FADES


def combined(shapes: Floats, growth: Floats) -> Floats:
    """Return the mean of the networks' ``shapes``, widened for what the past epidemics could not teach them.

    They were trained on the same waves, and so are surer than they should be of a new one, most of all that a rise
    will soon turn. So ``h`` weeks ahead, with a ``growth`` that is 0 in a fall, each slope is widened:

        rise = growth * (0.8 + ... + 0.8^h) * 0.7^max(h - 4, 0)
        slope = sqrt(slope^2 + (2 * the deviation of their medians)^2 + (0.7 * rise, in the upper tail)^2)
    """
    mean = shapes.mean(axis=0)
    disagreement = _DISAGREEMENT * shapes[..., :1].std(axis=0)
    rise = growth[:, None] * damped_sum(network.AHEAD) * _RISE_FADES
    slopes = np.sqrt(mean[..., 1:] ** 2 + disagreement**2 + (rise[..., None] * RISE_GOES_ON) ** 2)
    return np.concatenate([mean[..., :1], slopes], axis=-1)
