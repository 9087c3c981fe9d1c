"""Which rounds recal's own forecast has, and what each of them forecasts."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from recal import sql
from recal.control.levels import HUB_LEVELS
from recal.store.observations import Arrival

REPLAYED = 104  # rounds that a first run on counts issues, at least
_WEEK = timedelta(weeks=1)
_DAY = timedelta(days=1)
_HORIZONS = (1, 2, 3, 4)


class Round(NamedTuple):
    reference_date: date
    horizons: Sequence[int]
    ends: Sequence[date]  # of their weeks
    levels: Sequence[float]
    interpolated: Sequence[bool]  # for each level: the hub does not ask for it
    locations: Sequence[str] | None  # None for every place that is observed

    def later(self, weeks: int) -> "Round":
        step = weeks * _WEEK
        return self._replace(reference_date=self.reference_date + step, ends=[end + step for end in self.ends])


def of_model(connection: sql.Connection, hub: str, model: str, through: date) -> dict[str, list[Round]]:
    """Return a model's rounds by target, oldest first."""
    found: dict[str, list[Round]] = {}
    for target, *rest in sql.run(connection, "own/patterns", hub=hub, model=model, through=through).fetchall():
        found.setdefault(target, []).append(Round(*rest))
    return found


def from_counts(arrived: Sequence[Arrival]) -> list[Round]:
    """Return a round for each new week, dated the day after it became known."""
    plain = [False] * len(HUB_LEVELS)
    return [
        Round(day + _DAY, _HORIZONS, [week + horizon * _WEEK for horizon in _HORIZONS], HUB_LEVELS, plain, None)
        for day, week in arrived
    ]


def first_replayed(rounds: Sequence[Round]) -> date:
    """Go back `REPLAYED` rounds or more, in whole years from the first: next week's backfill starts there too."""
    spare_years = max(len(rounds) - REPLAYED, 0) // 52
    return rounds[52 * spare_years].reference_date


def following(theirs: Sequence[Round], arrived: Sequence[Arrival]) -> Iterator[Round]:
    """Yield a model's rounds, and a like one for each week that it missed while the observations went on."""
    fresh = {day + days * _DAY for day, _ in arrived for days in range(1, 8)}  # dates with a new week just before
    stops = [each.reference_date - 3 * _DAY for each in theirs[1:]] + [max(fresh, default=date.min) + _DAY]
    for one, stop in zip(theirs, stops, strict=True):
        yield one
        missed = (one.later(weeks) for weeks in range(1, -((one.reference_date - stop).days // 7)))
        yield from (each for each in missed if each.reference_date in fresh)


def for_any_place(by_target: dict[str, list[Round]], weekday: int) -> list[Round]:
    """Return the rounds of a model's targets whose weeks end on ``weekday``, for a target that it does not forecast."""
    rounds = {
        each.reference_date: each._replace(locations=None)
        for target in sorted(by_target, reverse=True)
        for each in by_target[target]
        if each.ends[0].weekday() == weekday
    }
    return [rounds[day] for day in sorted(rounds)]
