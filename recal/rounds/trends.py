"""Store each issued round's latest week and chances of a rise."""

from typing import Any

import numpy as np
import pandas as pd

from recal import sql
from recal.methods.settling import Vintages
from recal.methods.trends import Forecasts, trends
from recal.store.selection import Result


def fill(connection: sql.Connection, hub: str | None = None) -> None:
    """Add the trends of every issued round that has none, from what that round knew."""
    sql.side_by_side(connection, _fill, sql.run(connection, "trends/due", hub=hub).fetchall())


def _fill(connection: sql.Connection, row: tuple[Any, ...]) -> None:
    result, due = Result(*row[:4]), np.array(row[4], dtype="datetime64[D]")
    keys = result._asdict()
    [axes] = sql.records(sql.run(connection, "trends/axes", **keys))
    if not axes["rounds"]:  # a method may be limited to nothing
        return
    rounds, weeks = (np.array(axes[name], dtype="datetime64[D]") for name in ("rounds", "weeks"))
    rows, cells = (sql.run(connection, f"trends/{name}", **keys).fetchnumpy() for name in ("forecasts", "quantiles"))
    levels, level = np.unique(cells["level"], return_inverse=True)
    values = np.full((len(rows["round"]), len(levels)), np.nan)
    values[cells["row"], level] = cells["value"]
    forecasts = Forecasts(
        rounds, rows["round"], rows["location"], rows["week"], levels, values, axes["multiplier"], axes["whole"]
    )
    seen = sql.run(connection, "trends/history", **keys).fetchnumpy()
    known_after = seen["known_after"].astype("datetime64[D]")
    history = Vintages(weeks, axes["places"], known_after, seen["week"], seen["location"], seen["value"])
    wanted = np.flatnonzero(np.isin(rounds, due))
    found = pd.DataFrame(trends(forecasts, history, wanted)._asdict()).rename_axis("row").reset_index()
    connection.register("found_trends", found[np.isin(rows["round"], wanted)])
    sql.run(connection, "trends/save", **keys)
