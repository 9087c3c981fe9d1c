"""Run the history model for a target's rounds, each on the observations and the edition that it could know."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from recal.control.arrays import Days, Floats, Ints
from recal.history import editions
from recal.history.inputs import COMPANION_WEEKS, LEAST_WEEKS, WEEKS, Past
from recal.history.projection import Projections, project
from recal.methods.settling import AGES, MEMORY, Latest, Settling, Vintages

STALE_DAYS = 35  # from a place's latest week to the round: after that, its past says too little of the present
REASONS = {  # why a place is not forecast, as in sql/own/unforecast.sql
    "short": f"fewer than {LEAST_WEEKS} weeks have been reported",
    "sparse": f"fewer than {LEAST_WEEKS} of the last 26 weeks were reported",
    "stale": "there is no recent report",
}


@dataclass(frozen=True)
class Observed:
    """A target, and the hub's others on the same weeks and places. Values are brought to the size of counts."""

    vintages: Vintages
    companions: Sequence[Vintages]
    is_share: bool


class Projected(NamedTuple):
    """One round's projections."""

    reference_date: np.datetime64
    edition: np.datetime64
    location: Ints
    projections: Projections


def project_rounds(observed: Observed, rounds: Days) -> list[Projected]:
    """Leave out the rounds that are older than every edition, and the places with too little to go by."""
    weekdays = rounds.astype(int) % 7
    with threadpool_limits(1, "blas"):  # sums then come out the same on any number of cores
        return [each for weekday in np.unique(weekdays) for each in _weekly(observed, rounds[weekdays == weekday])]


def _weekly(observed: Observed, rounds: Days) -> Iterator[Projected]:
    # The year before a round shows how its reports are revised, whether or not anyone forecast in those weeks.
    days = np.unique(rounds[:, None] - 7 * np.arange(MEMORY + 1))
    settling = Settling(unit=1)
    sources = (each.as_known(days) for each in (observed.vintages, *observed.companions))
    for day, wanted, known, *others in zip(days, np.isin(days, rounds), *sources, strict=True):
        if not wanted or (edition := editions.date_for(day)) is None:
            settling.see(known)
            continue
        latest = settling.latest(known)
        past = _past(observed, known, others, latest)
        fresh = (day - observed.vintages.weeks[latest.week]).astype(int) <= STALE_DAYS
        if len(places := np.flatnonzero(past.usable() & fresh)):
            yield Projected(day, edition, places, project(past.only(places), editions.load(edition)))


def _past(observed: Observed, known: Floats, others: list[Floats], latest: Latest) -> Past:
    newest = latest.week.max()
    values = _ending_at(known, newest, WEEKS)
    for age in range(AGES):
        column = np.maximum(WEEKS - 1 - (newest - latest.week) - age, 0)
        values[np.arange(len(values)), column] *= np.exp(latest.growth[age])
    companions = np.array([_ending_at(other, newest, COMPANION_WEEKS) for other in others])
    companions = companions.reshape(len(others), len(values), COMPANION_WEEKS)
    return Past(values, observed.vintages.weeks[newest], latest.doubt, observed.is_share, companions)


def _ending_at(known: Floats, last: int, length: int) -> Floats:
    """Return shape (places, length)."""
    window = np.full((known.shape[1], length), np.nan)
    weeks = known[max(last + 1 - length, 0) : last + 1]
    window[:, length - len(weeks) :] = weeks.T
    return window
