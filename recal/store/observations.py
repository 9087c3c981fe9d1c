"""A hub's targets, and their observations."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from recal import sql
from recal.present.pools import Pool, pools_of
from recal.present.vintages import Downloads, Vintages


@dataclass(frozen=True)
class TargetFacts:
    unit: str
    multiplier: float  # that brings a value to the size of a count
    ceiling: float  # as the size of a count
    description: str
    locations: pd.DataFrame  # every place of the hub, in the order of their codes. Arrays number places so.
    pools: list[Pool]

    @cached_property
    def codes(self) -> pd.Index:
        return pd.Index(self.locations["location"].to_numpy(dtype=object), dtype=object)


class Arrival(NamedTuple):
    """The day on which a target's observations first reached a week."""

    day: date
    week: date


class FileSpan(NamedTuple):
    """The weeks that an incoming file without vintages has of a target, beside those that are stored."""

    target: str
    first_week: date
    last_week: date
    stored_end: date | None
    changed: int  # how many stored values it changes


def file_spans(connection: sql.Connection, hub: str) -> list[FileSpan]:
    return [FileSpan(*row) for row in sql.run(connection, "store/file_spans", hub=hub).fetchall()]


def observed_targets(connection: sql.Connection, hub: str) -> list[str]:
    return sql.column(connection, "select distinct target from recal_store.revisions where hub = ? order by 1", hub)


def target_facts(connection: sql.Connection, hub: str, target: str) -> TargetFacts:
    query = "select unit, multiplier, ceiling, description from recal_store.targets where hub = ? and target = ?"
    [(unit, multiplier, ceiling, description)] = connection.execute(query, [hub, target]).fetchall()
    locations = sql.run(connection, "report/locations", hub=hub).df()
    pools = pools_of(locations["is_sum"].to_numpy(dtype=bool))
    return TargetFacts(unit, multiplier, (ceiling or np.inf) * multiplier, description, locations, pools)


def sums(connection: sql.Connection, hub: str) -> list[str]:
    """Return the places that no other learns from. A forecast hub has none."""
    return [row["location"] for row in sql.records(sql.run(connection, "report/locations", hub=hub)) if row["is_sum"]]


def parts_known_after(connection: sql.Connection, hub: str, target: str) -> date:
    """Return the day of the first report, leaving the sums aside unless there are only those."""
    query = """select known_after from recal_store.revisions where hub = ? and target = ? and observation >= 0
        order by list_contains(cast(? as varchar[]), location), known_after limit 1"""
    first: date = sql.column(connection, query, hub, target, sums(connection, hub))[0]
    return first


def arrivals(connection: sql.Connection, hub: str, target: str) -> list[Arrival]:
    return [Arrival(*row) for row in sql.run(connection, "own/arrivals", hub=hub, target=target).fetchall()]


def vintages(connection: sql.Connection, hub: str, target: str, codes: pd.Index) -> Vintages:
    rows = sql.run(connection, "present/reports", hub=hub, target=target).fetchnumpy()
    known_after, ends = (rows[name].astype("datetime64[D]") for name in ("known_after", "target_end_date"))
    weeks = np.arange(ends.max(), ends.min() - 1, -7)[::-1] if len(ends) else ends
    days = (ends - weeks[:1]).astype(int)
    kept = days % 7 == 0
    downloads = _downloads(connection, hub, target, codes, weeks[0]) if len(weeks) else None
    return Vintages(
        weeks, len(codes), known_after[kept], days[kept] // 7, rows["place"][kept], rows["value"][kept], downloads
    )


def _downloads(
    connection: sql.Connection, hub: str, target: str, codes: pd.Index, first_week: np.datetime64
) -> Downloads | None:
    """Return None for a target that has vintages of its own."""
    undated = "select 1 from recal_store.observations where hub = ? and target = ? and as_of is null limit 1"
    if not sql.column(connection, undated, hub, target):
        return None
    query = """select target_end_date, max(day), coalesce(min(oldest_week), ?), list(location)
        from recal_store.downloads where hub = ? and target = ? group by all order by all"""
    rows = connection.execute(query, [first_week.item(), hub, target]).fetchall()
    newest, days, oldest = (np.array([row[at] for row in rows], dtype="datetime64[D]") for at in range(3))
    places = np.array([codes.isin(row[3]) for row in rows], dtype=bool).reshape(len(rows), len(codes))
    return Downloads((oldest - first_week).astype(int) // 7, (newest - first_week).astype(int) // 7, days, places)
