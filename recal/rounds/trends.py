"""Work out and store each issued round's latest week and chances of a rise."""

from typing import Any

import numpy as np
import pandas as pd

from recal import sql
from recal.situation.trends import trends
from recal.store import observations, present, results
from recal.store.selection import Result


def fill(connection: sql.Connection, hub: str | None = None) -> None:
    """Add the trends of every issued round that has none, from what that round knew."""
    sql.side_by_side(connection, _fill, sql.run(connection, "trends/due", hub=hub).fetchall())


def _fill(connection: sql.Connection, row: tuple[Any, ...]) -> None:
    result, rounds, due = Result(*row[:4]), row[4], np.array(row[5], dtype="datetime64[D]")
    facts = observations.target_facts(connection, result.hub, result.target)
    forecasts = results.issued(connection, result, facts, rounds)
    if not len(forecasts.place):  # a method may be limited to nothing
        return
    knowledge = present.each_round(connection, result.hub, result.target, rounds)
    found = trends(forecasts, knowledge, due, whole=facts.unit == "count")
    rows = pd.DataFrame(found._asdict()).assign(
        location=facts.codes[forecasts.place],
        reference_date=forecasts.reference_date,
        horizon=forecasts.horizon,
        target_end_date=forecasts.end,
    )
    rows[["latest_reported", "latest_expected"]] /= facts.multiplier
    connection.register("found_trends", rows[np.isin(forecasts.reference_date, due)])
    sql.run(connection, "trends/save", **result._asdict())
