"""Work out and store each issued round's latest week, its growth, and its chances of a rise."""

from typing import Any

import numpy as np
import pandas as pd

from recal import sql
from recal.present.known import Known
from recal.situation import surprises
from recal.situation.forecasts import Forecasts
from recal.situation.growth import Growth, GrowthFinder
from recal.situation.trends import TrendFinder, Trends
from recal.store import observations, present, results
from recal.store.observations import TargetFacts
from recal.store.selection import Result


def fill(connection: sql.Connection, hub: str | None = None) -> None:
    """Add the trends and growth of every issued round that lacks them, from what that round knew."""
    sql.side_by_side(connection, _fill, sql.run(connection, "trends/due", hub=hub).fetchall())


def _fill(connection: sql.Connection, row: tuple[Any, ...]) -> None:
    result, (rounds, lack_trends, lack_growth) = Result(*row[:4]), row[4:]
    facts = observations.target_facts(connection, result.hub, result.target)
    forecasts = results.issued(connection, result, facts, rounds)
    if not len(forecasts.place):  # a method may be limited to nothing
        return
    whole = facts.unit == "count"
    finders = [
        (pool, TrendFinder(forecasts, whole=whole), GrowthFinder(forecasts, whole=whole)) for pool in facts.pools
    ]
    growth_rows = []
    for known in filter(None, present.each_round(connection, result.hub, result.target, rounds)):
        day = known.reference_date.item()
        for pool, trends, growth in finders:
            pooled = known.only(pool.members)
            trends.add(pooled, is_due=day in lack_trends)
            if found := growth.add(pooled, is_due=day in lack_growth):
                growth_rows.append(_growth_rows(found, known, forecasts, facts)[pool.kept[found.place]])

    is_due = np.isin(forecasts.reference_date, np.array(lack_trends, "M8[D]"))
    trend_rows = [
        _trend_rows(trends.found, forecasts, facts)[is_due & pool.kept[forecasts.place]] for pool, trends, _ in finders
    ]
    connection.register("found_trends", pd.concat(trend_rows))
    sql.run(connection, "trends/save", **result._asdict())
    if growth_rows:
        connection.register("found_growth", pd.concat(growth_rows))
        sql.run(connection, "trends/save_growth", **result._asdict())
    sql.run(connection, "trends/save_no_growth", **result._asdict())


def _trend_rows(found: Trends, forecasts: Forecasts, facts: TargetFacts) -> pd.DataFrame:
    rows = pd.DataFrame(found._asdict()).assign(
        location=facts.codes[forecasts.place],
        reference_date=forecasts.reference_date,
        horizon=forecasts.horizon,
        target_end_date=forecasts.end,
    )
    rows[["latest_reported", "latest_expected"]] /= facts.multiplier
    return rows


def _growth_rows(found: Growth, known: Known, forecasts: Forecasts, facts: TargetFacts) -> pd.DataFrame:
    expected = surprises.expected(forecasts, known.reference_date, known.latest_week)
    return pd.DataFrame(
        found._asdict()
        | {
            "location": facts.codes[found.place],
            "reference_date": np.full(len(found.place), known.reference_date),
            "forecast_median": expected.median[found.place] / facts.multiplier,
            "forecast_limit": expected.limit[found.place] / facts.multiplier,
        }
    )
