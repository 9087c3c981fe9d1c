"""Where the newest reported weeks are likely to settle, from how earlier weeks were revised."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from recal.control.arrays import Days, Floats, Ints

AGES = 4  # how many of the newest weeks may still be filling in
SETTLED_AFTER = 3  # weeks: by then a week's revisions are known well enough to learn from
MEMORY = 52  # rounds
_HALF_LIFE = 12.0  # rounds
_OWN_RECORD = 4.0  # rounds of a location's own revisions that count as much as all locations' do
_LARGEST = np.log(2)  # a revision that is further than this from the usual one is a correction, and counts as this far
_NOTICEABLE = 0.02


@dataclass(frozen=True)
class Vintages:
    """A target's first reports and revisions, in the order in which they became known."""

    weeks: Days
    places: int
    known_after: Days
    week: Ints
    location: Ints
    value: Floats

    def as_known(self, rounds: Days) -> Iterator[Floats]:
        """Yield the observations, shape (weeks, places), as each round knew them. The array is reused.

        A round knows what was reported before its date, and not what was reported on it.
        """
        known, start = np.full((len(self.weeks), self.places), np.nan), 0
        values = np.where(self.value < 0, np.nan, self.value)
        for stop in np.searchsorted(self.known_after, rounds, side="left"):
            known[self.week[start:stop], self.location[start:stop]] = values[start:stop]
            start = stop
            yield known


class Latest(NamedTuple):
    """Each location's newest reported week at one round. NaN, and a week of -1, where there is none."""

    week: Ints
    reported: Floats
    expected: Floats
    filling: Ints  # how many of the newest weeks are likely to be revised noticeably
    growth: Floats  # (ages, places): the expected log revision of the newest weeks, newest first
    doubt: Floats  # the same shape: the mean distance of a log revision from that


class Settling:
    """Give it each round in turn. It remembers what each saw, to learn how far that was from the later value."""

    def __init__(self, unit: float) -> None:
        self._unit = unit  # the size of one count
        self._weeks: deque[Ints] = deque(maxlen=MEMORY + 1)
        self._seen: deque[Floats] = deque(maxlen=MEMORY + 1)

    def see(self, known: Floats) -> None:
        """Remember the newest weeks of a round."""
        reported = ~np.isnan(known)
        newest = np.where(reported.any(axis=0), len(known) - 1 - reported[::-1].argmax(axis=0), -1)
        weeks = np.maximum(newest - np.arange(AGES)[:, None], -1)
        self._weeks.append(weeks)
        self._seen.append(np.where(weeks >= 0, known[weeks, np.arange(known.shape[1])], np.nan))

    def latest(self, known: Floats) -> Latest:
        """See a round, and return what its newest weeks are expected to become."""
        self.see(known)
        growth, doubt = self._revision(known)
        noticeable = np.abs(growth) > _NOTICEABLE
        filling = np.where(noticeable.any(axis=0), AGES - noticeable[::-1].argmax(axis=0), 0)
        reported = self._seen[-1][0]
        return Latest(self._weeks[-1][0], reported, reported * np.exp(growth[0]), filling, growth, doubt)

    def _revision(self, known: Floats) -> tuple[Floats, Floats]:
        """Return the mean of ``log(later / seen)`` and the mean distance from it, each of shape (ages, places)."""
        weeks, seen = np.array(self._weeks), np.array(self._seen)
        later = known[weeks, np.arange(known.shape[1])]
        change = np.log((later + self._unit) / (seen + self._unit))
        settled = (weeks[:, :1] <= weeks[-1, 0] - SETTLED_AFTER) & ~np.isnan(change)
        for age in range(AGES):
            usual = np.median(changes) if len(changes := change[:, age][settled[:, age]]) else 0
            change[:, age] = np.clip(change[:, age], usual - _LARGEST, usual + _LARGEST)
        change = np.nan_to_num(change)

        # A revision of a handful of cases says little about the share that was missing.
        weight = np.where(settled, seen / (seen + 10 * self._unit), 0)
        weight *= 0.5 ** (np.arange(len(weeks) - 1, -1, -1) / _HALF_LIFE)[:, None, None]
        growth = _pulled_mean(change, weight)
        return growth, _pulled_mean(np.abs(change - growth), weight)


def _pulled_mean(values: Floats, weight: Floats) -> Floats:
    """Return each location's weighted mean over rounds, pulled towards that of all locations."""
    total, length = (weight * values).sum(axis=0), weight.sum(axis=0)
    usual = _running_sum(total) / np.maximum(_running_sum(length), 1)
    return (total + _OWN_RECORD * usual) / (length + _OWN_RECORD)


def _running_sum(values: Floats) -> Floats:
    """Add up the last axis in order, so that the zeros of locations that come later change no digit."""
    return np.cumsum(values, axis=-1)[..., -1:]
