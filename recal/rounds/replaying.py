"""Go through a result's issued rounds, each with what it knew and its paths."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from recal import sql
from recal.control.arrays import Days, Floats, Ints
from recal.history import cleaning, network
from recal.methods.projecting import settled_rounds
from recal.methods.settling import AGES
from recal.situation import activity, paths
from recal.situation.paths import Paths
from recal.store import projections
from recal.store.selection import Result


class TargetFacts(NamedTuple):
    unit: str
    multiplier: float
    ceiling: float  # as the size of a count
    description: str
    locations: pd.DataFrame  # every place of the hub, in the order of their codes


class Replayed(NamedTuple):
    """One round. Places index `TargetFacts.locations`, and sizes are those of counts."""

    reference_date: date
    place: Ints  # for each issued forecast
    horizon: Ints
    end: Days
    levels: Floats
    values: Floats  # (forecasts, levels)
    past: Floats  # (places, weeks), ending at each one's latest report, if it has one
    with_paths: Ints  # the places that have them
    paths: Paths | None


def target_of(connection: sql.Connection, hub: str, target: str) -> TargetFacts:
    query = "select unit, multiplier, ceiling, description from recal_store.targets where hub = ? and target = ?"
    [(unit, multiplier, ceiling, description)] = connection.execute(query, [hub, target]).fetchall()
    locations = sql.run(connection, "report/locations", hub=hub).df()
    return TargetFacts(unit, multiplier, (ceiling or np.inf) * multiplier, description, locations)


def replay(
    connection: sql.Connection, result: Result, target: TargetFacts, rounds: Sequence[date], count: int = paths.COUNT
) -> Iterator[Replayed]:
    """Yield the ``rounds``, which must have been projected. All queries are made before the first is yielded."""
    codes, keys = pd.Index(target.locations["location"]), result._asdict()
    observed, observed_codes = projections.load_observed(connection, result.hub, result.target, companions=False)
    projected = projections.by_round(connection, result.hub, result.target, rounds)
    forecasts = sql.run(connection, "situations/forecasts", **keys, rounds=rounds).fetchnumpy()
    cells = sql.run(connection, "situations/quantiles", **keys).fetchnumpy()
    all_levels, level = np.unique(cells["level"], return_inverse=True)
    all_values = np.full((len(forecasts["location"]), len(all_levels)), np.nan)
    all_values[cells["row"], level] = cells["value"] * target.multiplier
    days, ends = (forecasts[name].astype("datetime64[D]") for name in ("reference_date", "target_end_date"))
    places, observed_places = codes.get_indexer(forecasts["location"]), codes.get_indexer(observed_codes)
    expected = np.ma.filled(forecasts["latest_expected"], np.nan) * target.multiplier

    for now in settled_rounds(observed, np.unique(days), weeks=activity.LOOKED_BACK):
        rows, day = np.flatnonzero(days == now.reference_date), date.fromisoformat(str(now.reference_date))
        given = ~np.isnan(all_values[rows]).all(axis=0)
        place, end, levels, values = places[rows], ends[rows], all_levels[given], all_values[rows][:, given]
        past, doubt = np.full((len(codes), activity.LOOKED_BACK), np.nan), np.zeros((len(codes), AGES))
        past[observed_places] = cleaning.moved_later(now.past.values, cleaning.weeks_behind(now.past.values))
        doubt[observed_places] = now.latest.doubt[::-1].T
        # The page's figure for the latest week, which the hub's own forecast of it has had a say in.
        sound = np.isin(place, observed_places[~now.interrupted[:, -AGES:].any(axis=1)]) & ~np.isnan(expected[rows])
        past[place[sound], -1] = expected[rows][sound]

        with_paths, drawn = np.zeros(0, dtype=int), None
        if day in projected:
            projected_places, found = codes.get_indexer(projected[day][0]), projected[day][1]
            usable = np.isin(projected_places, place) & ~np.isnan(past[projected_places, -1])
            with_paths, found = projected_places[usable], found.take(np.flatnonzero(usable))
        if len(with_paths):
            own = pd.Index(with_paths).get_indexer(place)
            ahead = (end - found.latest_week[own]).astype(int) // 7
            used = (own >= 0) & np.isin(ahead, network.AHEAD)
            issued = paths.Issued(own[used], ahead[used], levels, values[used])
            present = paths.Present(past[with_paths], doubt[with_paths], found)
            drawn = paths.draw(present, issued, target.ceiling, count)
        yield Replayed(day, place, forecasts["horizon"][rows], end, levels, values, past, with_paths, drawn)
