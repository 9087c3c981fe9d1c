"""Store the history model's projections for each round, and read them back."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from recal import sql
from recal.history import network
from recal.history.inputs import WEEKS
from recal.history.projection import Projections
from recal.methods.projecting import Observed, Projected, projected, settled_rounds
from recal.methods.settling import Vintages
from recal.store.selection import Series

_STORED = "<f4"


def fill(connection: sql.Connection, series: Sequence[Series], through: date) -> None:
    """Project every round of the series. Models that forecast one target share its projections."""
    wanted: dict[tuple[str, str], set[date]] = {}
    for one in series:
        rounds = sql.run(connection, "projections/rounds", **one._asdict(), through=through).fetchall()
        wanted.setdefault((one.hub, one.target), set()).update(day for (day,) in rounds)
    for (hub, target), days in wanted.items():
        add(connection, hub, target, sorted(days))


def add(connection: sql.Connection, hub: str, target: str, rounds: Sequence[date]) -> None:
    """Project those of the ``rounds`` that have not been."""
    due = [day for (day,) in sql.run(connection, "projections/due", hub=hub, target=target, rounds=rounds).fetchall()]
    if not due:
        return
    observed, locations = load_observed(connection, hub, target)
    found, interruptions = [], []
    with threadpool_limits(1, "blas"):  # sums then come out the same on any number of cores
        for now in settled_rounds(observed, np.array(due, dtype="datetime64[D]"), WEEKS):
            found += [_rows(each, locations)] if (each := projected(now)) else []
            interruptions += [
                (locations[place], now.reference_date, now.past.newest - 7 * back)
                for place, back in np.argwhere(now.interrupted[:, ::-1])
            ]
    if found:
        sql.insert(connection, "projections", pd.concat(found).assign(hub=hub, target=target))
    if interruptions:
        connection.register(
            "found_interruptions", pd.DataFrame(interruptions, columns=["location", "reference_date", "week"])
        )
        sql.run(connection, "projections/save_interruptions", hub=hub, target=target, rounds=due)


def by_round(
    connection: sql.Connection, hub: str, target: str, rounds: Sequence[date]
) -> dict[date, tuple[NDArray[np.object_], Projections]]:
    """Return each projected round's places, in order, and their projections."""
    rows = sql.run(connection, "projections/stored", hub=hub, target=target, rounds=rounds).fetchnumpy()
    found, days = from_rows(rows), rows["reference_date"].astype("datetime64[D]")
    own = {day.item(): np.flatnonzero(days == day) for day in np.unique(days)}
    return {day: (np.asarray(rows["location"])[at], found.take(at)) for day, at in own.items()}


def load_observed(
    connection: sql.Connection, hub: str, target: str, *, companions: bool = True
) -> tuple[Observed, list[str]]:
    """Return a target's observations with the hub's others, and its places' codes."""
    [axes] = sql.records(sql.run(connection, "projections/axes", hub=hub, target=target))
    weeks = np.arange(np.datetime64(axes["first_week"]), np.datetime64(axes["last_week"]) + 1, 7)
    rows = sql.run(connection, "projections/reports", hub=hub, target=target, companions=companions).fetchnumpy()
    columns = (rows["known_after"].astype("datetime64[D]"), rows["week"], rows["place"], rows["value"])
    own, *others = (
        Vintages(weeks, len(axes["locations"]), *(column[rows["companion"] == each] for column in columns))
        for each in range(rows["companion"].max() + 1)
    )
    return Observed(own, others, axes["is_share"]), axes["locations"]


def _rows(found: Projected, locations: list[str]) -> pd.DataFrame:
    projections = found.projections
    return pd.DataFrame(
        {
            "location": np.take(locations, found.location),
            "reference_date": found.reference_date,
            "edition": found.edition,
            **projections._asdict(),
            "shape": [row.tobytes() for row in projections.shape.astype(_STORED)],
        }
    )


def from_rows(rows: Mapping[str, Any]) -> Projections:
    """Return the projections in a query's columns."""
    shape = np.frombuffer(b"".join(rows["shape"]), _STORED).reshape(-1, len(network.AHEAD), network.SHAPE)
    return Projections(rows["latest_week"].astype("datetime64[D]"), rows["start"], rows["floor"], rows["bound"], shape)
