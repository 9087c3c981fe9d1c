"""Go through a result's issued rounds, each with what it knew and its paths."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from recal import sql
from recal.control.arrays import Ints
from recal.history import network
from recal.history.projection import Projections
from recal.present.known import Known
from recal.situation import paths
from recal.situation.forecasts import Forecasts
from recal.situation.paths import Paths
from recal.store import present, projections, results
from recal.store.observations import TargetFacts
from recal.store.selection import Result


class IssuedRound(NamedTuple):
    reference_date: date
    forecasts: Forecasts
    known: Known | None  # None if nothing had been reported
    with_paths: Ints  # the places that have them
    paths: Paths | None


def replay(
    connection: sql.Connection, result: Result, target: TargetFacts, rounds: Sequence[date], count: int = paths.COUNT
) -> Iterator[IssuedRound]:
    """Yield those of the ``rounds`` that have any forecast. They must have been projected."""
    rounds = sorted(rounds)
    projected = projections.by_round(connection, result.hub, result.target, rounds)
    issued = results.issued(connection, result, target, rounds)
    for day, known in zip(rounds, present.each_round(connection, result.hub, result.target, rounds), strict=True):
        forecasts = issued.of_round(np.datetime64(day))
        with_paths, drawn = np.zeros(0, dtype=int), None
        if known and day in projected:
            places, found = target.codes.get_indexer(projected[day][0]), projected[day][1]
            usable = np.isin(places, forecasts.place) & ~np.isnan(known.course[places]).all(axis=1)
            if len(with_paths := places[usable]):
                found = found.take(np.flatnonzero(usable))
                drawn = paths.draw(
                    known, with_paths, found, _ahead(forecasts, with_paths, found), target.ceiling, count
                )
        if len(forecasts.place):
            yield IssuedRound(day, forecasts, known, with_paths, drawn)


def _ahead(forecasts: Forecasts, places: Ints, found: Projections) -> paths.Issued:
    """Return the ``places``' forecasts of the weeks that their paths cover."""
    own, ahead = forecasts.ahead_of(places, found.latest_week)
    used = np.isin(ahead, network.AHEAD)
    return paths.Issued(own[used], ahead[used], forecasts.levels, forecasts.values[used])
