"""Where the newest reported week is likely to settle, from how earlier weeks were revised."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recal.control.arrays import Floats, Ints

Days = NDArray[np.datetime64]
AGES = 4  # how many of the newest weeks may still be filling in
RIPE = 3  # weeks after which a week's revisions are taken as a lesson
_HALF_LIFE = 12.0  # rounds
_OWN_RECORD = 4.0  # rounds of a location's own revisions that count as much as all locations' do
_LARGEST = np.log(2)  # a larger revision is a correction, and counts as this much
_NOTICEABLE = 0.02


@dataclass(frozen=True)
class History:
    """A target's first reports and revisions, in the order in which they became known."""

    weeks: Days
    places: int
    known_after: Days
    week: Ints
    location: Ints
    value: Floats

    def as_known(self, rounds: Days) -> Iterator[Floats]:
        """Yield the observations, shape (weeks, places), as each round knew them. The array is reused."""
        known, start = np.full((len(self.weeks), self.places), np.nan), 0
        values = np.where(self.value < 0, np.nan, self.value)
        for stop in np.searchsorted(self.known_after, rounds):
            known[self.week[start:stop], self.location[start:stop]] = values[start:stop]
            start = stop
            yield known


class Latest(NamedTuple):
    """Each location's newest reported week at one round. NaN, and a week of -1, where there is none."""

    week: Ints
    reported: Floats
    expected: Floats
    filling: Ints  # how many of the newest weeks are likely to be revised noticeably


class Settling:
    """Give it each round in turn. It remembers what each saw, to learn how far that was from the later value."""

    def __init__(self, rounds: int, places: int, unit: float) -> None:
        self._unit = unit  # the size of one count
        self._weeks = np.full((rounds, AGES, places), -1)
        self._seen = np.full((rounds, AGES, places), np.nan)
        self._now = 0

    def latest(self, known: Floats) -> Latest:
        now, places = self._now, np.arange(known.shape[1])
        reported = ~np.isnan(known)
        newest = np.where(reported.any(axis=0), len(known) - 1 - reported[::-1].argmax(axis=0), -1)
        self._weeks[now] = weeks = np.maximum(newest - np.arange(AGES)[:, None], -1)
        self._seen[now] = np.where(weeks >= 0, known[weeks, places], np.nan)
        growth = self._growth(known[self._weeks[:now], places], newest)
        self._now += 1
        noticeable = np.abs(growth) > _NOTICEABLE
        filling = np.where(noticeable.any(axis=0), AGES - noticeable[::-1].argmax(axis=0), 0)
        return Latest(newest, self._seen[now, 0], self._seen[now, 0] * np.exp(growth[0]), filling)

    def _growth(self, later: Floats, newest: Ints) -> Floats:
        """Return the expected log revision, shape (ages, places): each location's own mean, pulled to that of all."""
        now = self._now
        seen, ripe = self._seen[:now], self._weeks[:now, :1] <= newest - RIPE
        change = np.clip(np.log((later + self._unit) / (seen + self._unit)), -_LARGEST, _LARGEST)
        # A revision of a handful of cases says little about the share that was missing.
        weight = np.where(ripe & ~np.isnan(change), seen / (seen + 10 * self._unit), 0)
        weight *= 0.5 ** (np.arange(now, 0, -1) / _HALF_LIFE)[:, None, None]
        total, length = (weight * np.nan_to_num(change)).sum(axis=0), weight.sum(axis=0)
        usual = _running_sum(total) / np.maximum(_running_sum(length), 1)
        return (total + _OWN_RECORD * usual) / (length + _OWN_RECORD)


def _running_sum(values: Floats) -> Floats:
    """Add up the last axis in order, so that the zeros of locations that come later change no digit."""
    return np.cumsum(values, axis=-1)[..., -1:]
