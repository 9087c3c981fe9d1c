"""A projection is the history model's forecast for one place and round: a distribution for each of 20 weeks."""

from typing import NamedTuple

import numpy as np

from recal.control.arrays import Bools, Days, Floats, Ints
from recal.history import network
from recal.history.editions import Trained
from recal.history.inputs import Past, inputs

_MOST_ABOVE_RECORD = np.log(30)  # on the log scale, over the highest week in the past
_MOST_GROWTH = 0.5 + 1.6 * np.sqrt(network.AHEAD)  # on the log scale: 8 times in one week, and 40 times in four
_DEVIATION = np.sqrt(np.pi / 2)  # of a normal error, over its mean size
_CHUNK = 256  # places that go through the networks at once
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
        slopes = np.hypot(self.shape[..., 1:], _DEVIATION * doubt[:, None, None])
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


def project(past: Past, edition: Trained, wanted: Bools | slice = _ALL) -> Projections:
    """Forecast the ``wanted`` places of ``past``. All its places must be usable, and inform those."""
    found = inputs(past, network.AHEAD).take(wanted)
    assert found.names == edition.inputs, "the inputs have changed since the weights were trained: run make train"
    shapes = []
    for first in range(0, len(found.values), _CHUNK):
        x = found.values[first : first + _CHUNK]
        ahead = np.tile(network.AHEAD, len(x)).astype(np.float32)
        each = network.distribution(edition.weights, x.reshape(len(ahead), -1), ahead)
        shapes.append(each.mean(axis=0).reshape(len(x), len(network.AHEAD), network.SHAPE))
    shape = np.concatenate(shapes).astype(float)
    return Projections(
        past.newest - 7 * found.behind, found.start, found.floor, found.highest + _MOST_ABOVE_RECORD, shape
    )
