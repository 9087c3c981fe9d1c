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


class Settled(NamedTuple):
    """What one round knew, with its newest weeks as they were expected to settle."""

    reference_date: np.datetime64
    past: Past
    latest: Latest


def project_rounds(observed: Observed, rounds: Days) -> list[Projected]:
    """Leave out the rounds that are older than every edition, and the places with too little to go by."""
    found = []
    with threadpool_limits(1, "blas"):  # sums then come out the same on any number of cores
        for day, past, latest in settled_rounds(observed, rounds, WEEKS):
            fresh = (day - observed.vintages.weeks[latest.week]).astype(int) <= STALE_DAYS
            places, edition = np.flatnonzero(past.usable() & fresh), editions.date_for(day)
            if len(places) and edition is not None:
                found.append(Projected(day, edition, places, project(past.only(places), editions.load(edition))))
    return found


def settled_rounds(observed: Observed, rounds: Days, weeks: int) -> Iterator[Settled]:
    """Yield each round with that many ``weeks`` of its past: those of one weekday in order, and then another's."""
    weekdays = rounds.astype(int) % 7
    for same in (rounds[weekdays == weekday] for weekday in np.unique(weekdays)):
        # The year before a round shows how its reports are revised, whether or not anyone forecast in those weeks.
        days = np.unique(same[:, None] - 7 * np.arange(MEMORY + 1))
        settling = Settling(unit=1)
        sources = (each.as_known(days) for each in (observed.vintages, *observed.companions))
        for day, wanted, known, *others in zip(days, np.isin(days, same), *sources, strict=True):
            if wanted:
                latest = settling.latest(known)
                yield Settled(day, _past(observed, known, others, latest, weeks), latest)
            else:
                settling.see(known)


def _past(observed: Observed, known: Floats, others: list[Floats], latest: Latest, weeks: int) -> Past:
    newest = latest.week.max()
    values = _ending_at(known, newest, weeks)
    for age in range(AGES):
        column = np.maximum(weeks - 1 - (newest - latest.week) - age, 0)
        values[np.arange(len(values)), column] *= np.exp(latest.growth[age])
    companions = np.array([_ending_at(other, newest, COMPANION_WEEKS) for other in others])
    companions = companions.reshape(len(others), len(values), COMPANION_WEEKS)
    return Past(values, observed.vintages.weeks[newest], latest.doubt[0], observed.is_share, companions)


def _ending_at(known: Floats, last: int, length: int) -> Floats:
    """Return shape (places, length)."""
    window = np.full((known.shape[1], length), np.nan)
    weeks = known[max(last + 1 - length, 0) : last + 1]
    window[:, length - len(weeks) :] = weeks.T
    return window
