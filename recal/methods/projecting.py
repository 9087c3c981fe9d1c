"""Run the history model for a target's rounds, each on the observations and the edition that it could know."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from recal.control.arrays import Bools, Days, Floats, Ints
from recal.history import editions
from recal.history.cleaning import weeks_behind
from recal.history.inputs import COMPANION_WEEKS, LEAST_WEEKS, Past
from recal.history.projection import Projections, project
from recal.methods.interruptions import interrupted
from recal.methods.settling import AGES, MEMORY, Latest, Settling, Vintages

STALE_DAYS = 35  # from a place's latest week to the round: after that, its past says too little of the present
REASONS = {  # why a place is not forecast, as in sql/own/unforecast.sql
    "short": f"fewer than {LEAST_WEEKS} weeks have been reported",
    "sparse": f"fewer than {LEAST_WEEKS} of the last 26 weeks were reported",
    "stale": "there is no recent report, or none that looks sound",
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
    """What one round knew, with its newest weeks as they were expected to settle, and interrupted ones as missing."""

    reference_date: np.datetime64
    past: Past
    latest: Latest
    interrupted: Bools  # (places, the last weeks of the past)


def projected(now: Settled) -> Projected | None:
    """Leave out the places with too little to go by. A round that is older than every edition has none."""
    age = (now.reference_date - now.past.newest).astype(int) + 7 * weeks_behind(now.past.values)
    places, edition = np.flatnonzero(now.past.usable() & (age <= STALE_DAYS)), editions.date_for(now.reference_date)
    if not len(places) or edition is None:
        return None
    return Projected(now.reference_date, edition, places, project(now.past.only(places), editions.load(edition)))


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
                past = _past(observed, known, others, latest, weeks)
                marked = interrupted(past.values)
                past.values[:, -marked.shape[1] :][marked] = np.nan
                yield Settled(day, past, latest, marked)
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
