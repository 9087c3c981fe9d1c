"""A target's reports in the order in which they became known, and the ways to look back at them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from recal.control.arrays import Bools, Days, Floats, Ints

AGES = 26  # weeks: an older one is taken as final. A week's age is 0 while it is the newest.


class Downloads(NamedTuple):
    """The files of a source without vintages, a row each, oldest first. Its other weeks were never seen as new."""

    oldest: Ints  # the oldest week that each had
    newest: Ints
    day: Days  # that its revisions are dated by
    places: Bools  # (downloads, places): those that it had


class Vintage(NamedTuple):
    """The observations as they stood at one time."""

    newest: int  # week
    reports: int  # how many had arrived


class Repeats(NamedTuple):
    """Weeks that two vintages both reported, one for each age in the earlier. NaN where there is none."""

    before: Floats  # (AGES - 1, places)
    after: Floats
    weeks_apart: Ints  # (AGES - 1, 1): between the two reports


@dataclass(frozen=True)
class Vintages:
    """``known_after``, ``week``, ``place`` and ``value`` have a row for each first report or revision."""

    weeks: Days
    places: int
    known_after: Days
    week: Ints
    place: Ints
    value: Floats
    downloads: Downloads | None = None

    def only(self, places: Bools) -> "Vintages":
        """Return them as if no other places had reported."""
        if places.all():
            return self
        rows = places[self.place]
        columns = {name: getattr(self, name)[rows] for name in ("known_after", "week", "place", "value")}
        return replace(self, **columns)

    def as_known(self, rounds: Days) -> Iterator[Floats]:
        """Yield the observations, shape (places, weeks), as each round knew them. The array is reused."""
        known, start = np.full((self.places, len(self.weeks)), np.nan), 0
        for stop in map(self._reports_before, rounds):
            known[self.place[start:stop], self.week[start:stop]] = self._usable[start:stop]
            start = stop
            yield known

    def at(self, day: np.datetime64) -> Vintage | None:
        """Return what a round of that date has; None if nothing had been reported."""
        count = self._reports_before(day)
        newest = self._newest[count - 1] if count else -1
        return Vintage(int(newest), count) if newest >= 0 else None

    def seen_by(self, day: np.datetime64) -> list[Vintage]:
        """Return a vintage for each week that was seen while it was the newest, oldest first, up to a round's own.

        Where there are several a week, each is taken as long after its week arrived as the round is after its own.
        """
        if not (now := self.at(day)):
            return []
        if self.downloads is None:
            first_rows = np.flatnonzero(np.diff(self._newest[: now.reports], prepend=-1))
            weeks, arrived = self._newest[first_rows], self.known_after[first_rows]
            is_last_of_day = np.append(arrived[1:] != arrived[:-1], True)
            weeks, arrived = weeks[is_last_of_day], arrived[is_last_of_day]
            until = np.minimum(arrived[:-1] + (day - arrived[-1]), arrived[1:])
            return [*map(Vintage, weeks.tolist(), map(self._reports_before, until)), now]
        earlier = (self.downloads.newest < now.newest) & (self.downloads.day < day)
        counts = map(self._reports_before, self.downloads.day[earlier] + 1)
        seen = list(map(Vintage, self.downloads.newest[earlier].tolist(), counts))
        return [*seen, now] if now.newest in self.downloads.newest else seen

    def by_age(self, vintage: Vintage) -> Floats:
        """Return its newest weeks, shape (AGES, places), newest first."""
        first, last = np.searchsorted(self.week, [vintage.newest - AGES + 1, vintage.newest + 1], sorter=self._by_week)
        rows = self._by_week[first:last]
        rows = rows[rows < vintage.reports]
        values = np.full((AGES, self.places), np.nan)
        values[vintage.newest - self.week[rows], self.place[rows]] = self._usable[rows]
        return values

    def repeats(self, earlier: Vintage, later: Vintage) -> Repeats | None:
        """Return None if the later has none of the earlier's weeks. Of several weeks of one age, the newest is taken.

        A week that downloads have left out for a while catches up at once, so its reports are further apart.
        """
        shift = later.newest - earlier.newest
        ages_before, ages_after = self.ages(earlier)[:-shift], self.ages(later)[shift:]
        if not len(repeated := np.flatnonzero(ages_after > ages_before)):
            return None
        ages, newest = np.unique(ages_before[repeated], return_index=True)
        rows = repeated[newest]
        before, after = np.full((2, AGES - 1, self.places), np.nan)
        before[ages], after[ages] = self.by_age(earlier)[rows], self.by_age(later)[shift:][rows]
        weeks_apart = np.ones((AGES - 1, 1), dtype=int)
        weeks_apart[ages, 0] = ages_after[rows] - ages
        return Repeats(before, after, weeks_apart)

    def places_in(self, vintage: Vintage) -> Bools:
        """Tell which places a vintage really had. One that is added later brings a past that was never seen as new."""
        if self.downloads is None:
            return np.ones(self.places, dtype=bool)
        return self.downloads.places[np.searchsorted(self.downloads.newest, vintage.newest)]

    def ages(self, vintage: Vintage) -> Ints:
        """Return how old each of its newest weeks was when it was last reported.

        A round that is replayed from a later download has that download's values, which are older than it thinks.
        A week that later downloads leave out stays as young as it was.
        """
        weeks = vintage.newest - np.arange(AGES)
        if self.downloads is None:
            return np.arange(AGES)
        newest = np.append(self.downloads.newest, len(self.weeks) + AGES)
        first_with_week = newest[np.searchsorted(newest, weeks)]
        has_week = (self.downloads.newest <= vintage.newest) & (self.downloads.oldest <= weeks[:, None])
        last_so_far = np.where(has_week, self.downloads.newest, -1).max(axis=1, initial=-1)
        return np.minimum(np.maximum(first_with_week, last_so_far) - weeks, AGES - 1)

    def _reports_before(self, day: np.datetime64) -> int:
        """The as-of rule: a round knows what was reported before its date, and not what was reported on it."""
        return int(np.searchsorted(self.known_after, day, side="left"))

    @cached_property
    def _usable(self) -> Floats:
        """A negative count is a correction to earlier weeks, and reads as unreported."""
        return np.where(self.value < 0, np.nan, self.value)

    @cached_property
    def _newest(self) -> Ints:
        """The newest week that had been reported, after each row."""
        return np.maximum.accumulate(np.where(self.value >= 0, self.week, -1))

    @cached_property
    def _by_week(self) -> Ints:
        return np.argsort(self.week, kind="stable")
