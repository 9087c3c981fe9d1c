"""The history model's projections for each round."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from recal import sql
from recal.history import network
from recal.history.projection import Projections

_STORED = "<f4"


def due(connection: sql.Connection, hub: str, target: str, rounds: Sequence[date]) -> list[date]:
    """Return those of the ``rounds`` that have none."""
    return [day for (day,) in sql.run(connection, "projections/due", hub=hub, target=target, rounds=rounds).fetchall()]


def as_rows(projections: Projections, **keys: Any) -> pd.DataFrame:
    """``keys`` are the table's other columns."""
    shapes = [row.tobytes() for row in projections.shape.astype(_STORED)]
    return pd.DataFrame(keys | projections._asdict() | {"shape": shapes})


def by_round(
    connection: sql.Connection, hub: str, target: str, rounds: Sequence[date]
) -> dict[date, tuple[NDArray[np.object_], Projections]]:
    """Return each projected round's places, in order, and their projections."""
    rows = sql.run(connection, "projections/stored", hub=hub, target=target, rounds=rounds).fetchnumpy()
    found, days = from_rows(rows), rows["reference_date"].astype("datetime64[D]")
    own = {day.item(): np.flatnonzero(days == day) for day in np.unique(days)}
    return {day: (np.asarray(rows["location"])[at], found.take(at)) for day, at in own.items()}


def from_rows(rows: Mapping[str, Any]) -> Projections:
    """Return the projections in a query's columns."""
    shape = np.frombuffer(b"".join(rows["shape"]), _STORED).reshape(-1, len(network.AHEAD), network.SHAPE)
    return Projections(rows["latest_week"].astype("datetime64[D]"), rows["start"], rows["floor"], rows["bound"], shape)
