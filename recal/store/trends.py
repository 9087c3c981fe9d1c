"""Store each issued round's latest week and chances of a rise."""

import numpy as np
import pandas as pd

from recal import sql
from recal.methods.settling import History
from recal.methods.trends import Forecasts, trends
from recal.store.selection import Result


def fill(connection: sql.Connection, hub: str | None = None) -> None:
    """Add the trends of every issued round that has none, from what that round knew."""
    for *result, due in sql.run(connection, "trends/due", hub=hub).fetchall():
        _fill(connection, Result(*result), np.array(due, dtype="datetime64[D]"))


def _fill(connection: sql.Connection, result: Result, due: np.ndarray) -> None:
    keys = result._asdict()
    [axes] = sql.records(sql.run(connection, "trends/axes", **keys))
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
    history = History(weeks, axes["places"], known_after, seen["week"], seen["location"], seen["value"])
    wanted = np.flatnonzero(np.isin(rounds, due))
    found = pd.DataFrame(trends(forecasts, history, wanted)._asdict()).rename_axis("row").reset_index()
    connection.register("found_trends", found[np.isin(rows["round"], wanted)])
    sql.run(connection, "trends/save", **keys)
