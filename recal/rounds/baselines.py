"""Work out and store how each issued round's latest weeks stand against their own past."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from recal import sql
from recal.present.known import Known
from recal.situation import activity, baselines
from recal.store import observations, present
from recal.store.observations import TargetFacts
from recal.store.selection import Result

_RARE = 90  # percent of weeks without a case


def fill(connection: sql.Connection, years_left_out: Sequence[int], hub: str) -> None:
    """Add the rounds that are missing. Other years apply to earlier rounds too."""
    sql.run(connection, "baselines/make_way", hub=hub, years=sorted(years_left_out))
    fill_missing(connection, years_left_out, hub)


def fill_missing(connection: sql.Connection, years_left_out: Sequence[int] = (), hub: str | None = None) -> None:
    due = sql.run(connection, "baselines/due", hub=hub).fetchall()
    sql.side_by_side(connection, partial(_fill, years=sorted(years_left_out)), due)


def _fill(connection: sql.Connection, row: tuple[Any, ...], years: list[int]) -> None:
    result, rounds = Result(*row[:4]), row[4]
    facts = observations.target_facts(connection, result.hub, result.target)
    knowledge = filter(None, present.each_round(connection, result.hub, result.target, rounds))
    if found := [_rows(known, facts, years) for known in knowledge]:
        connection.register("found_baselines", pd.concat(found))
        sql.run(connection, "baselines/save", **result._asdict(), years=years)


def _rows(known: Known, facts: TargetFacts, years: list[int]) -> pd.DataFrame:
    past, season = baselines.past_without(known, years), baselines.season(known, years)
    percentiles = activity.percentiles(past, (*activity.PERCENTILES, _RARE))
    as_high_week, oldest_week = baselines.highest_since(known)
    return pd.DataFrame(
        baselines.cases(known)._asdict()
        | {
            "location": facts.codes,
            "reference_date": np.full(len(past), known.reference_date),
            "past_weeks": (~np.isnan(past)).sum(axis=1),
            "is_rare": percentiles[:, -1] == 0,
            "cuts_were_raised": (activity.from_past(past) > percentiles[:, :-1]).any(axis=1),
            "season_years": season.years,
            "season_usual": season.usual / facts.multiplier,
            "season_limit": season.limit / facts.multiplier,
            "is_new_high": baselines.is_new_high(known),
            "as_high_week": as_high_week,
            "oldest_week": oldest_week,
        }
    )
