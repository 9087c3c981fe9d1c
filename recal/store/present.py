"""What each round knew of a target. Its nowcasts and interrupted weeks are stored, and its reports are looked up."""

from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np
import pandas as pd
import pyarrow

from recal import sql
from recal.present.calibration import LEVELS
from recal.present.known import WEEKS, Known, Nowcasts, ending_at
from recal.store import observations
from recal.store.observations import TargetFacts

_FLAGS = ("is_outcome", "is_guessed", "is_replayed")
_ROUNDS_AT_ONCE = 26  # so that memory does not grow with the length of the record


def due(connection: sql.Connection, hub: str, rounds: Sequence[date]) -> dict[str, list[date]]:
    """Return, by target, those of the ``rounds`` that have yet to be worked out."""
    return dict(sql.run(connection, "present/due", hub=hub, rounds=rounds).fetchall())


def issued_without_nowcasts(connection: sql.Connection, hub: str) -> set[date]:
    query = """select distinct reference_date from recal_store.rounds
        anti join recal_store.nowcasts using (hub, target, reference_date) where hub = ?"""
    return set(sql.column(connection, query, hub))


def nowcast_rows(known: Known, facts: TargetFacts) -> pyarrow.Table:
    rows = known.nowcasts
    sizes = pyarrow.FixedSizeListArray.from_arrays((rows.quantiles / facts.multiplier).ravel(), len(LEVELS))
    return pyarrow.table(
        _keys(known, facts, rows.place, rows.weeks_back)
        | {name: getattr(rows, name) for name in ("weeks_back", "share", *_FLAGS)}
        | {"quantiles": sizes.cast(pyarrow.list_(pyarrow.float64()))}
    )


def interruption_rows(known: Known, facts: TargetFacts) -> pyarrow.Table:
    return pyarrow.table(_keys(known, facts, *np.nonzero(known.interrupted[:, ::-1])))


def _keys(known: Known, facts: TargetFacts, place: np.ndarray, weeks_back: np.ndarray) -> dict[str, object]:
    return {
        "location": pyarrow.array(facts.codes.to_numpy()[place], pyarrow.string()),
        "reference_date": np.full(len(place), known.reference_date),
        "target_end_date": known.newest - 7 * weeks_back,
    }


def save_nowcasts(connection: sql.Connection, hub: str, target: str, rows: Sequence[pyarrow.Table]) -> None:
    connection.register("found_nowcasts", pyarrow.concat_tables(rows))
    sql.run(connection, "present/save_nowcasts", hub=hub, target=target)


def save_interruptions(
    connection: sql.Connection, hub: str, target: str, rows: Sequence[pyarrow.Table], rounds: Sequence[date]
) -> None:
    connection.register("found_interruptions", pyarrow.concat_tables(rows))
    sql.run(connection, "present/save_interruptions", hub=hub, target=target, rounds=rounds)


def drop_unissued(connection: sql.Connection, hub: str, *, interruptions: bool = True) -> None:
    """A target is worked out for the rounds of the hub's other targets too. Keep only its own."""
    issued = "select (target, reference_date) from recal_store.rounds where hub = $1"
    for table in ("nowcasts", "interruptions") if interruptions else ("nowcasts",):
        unissued = f"hub = $1 and (target, reference_date) not in ({issued})"
        connection.execute(f"delete from recal_store.{table} where {unissued}", [hub])


def drop_unobserved_downloads(connection: sql.Connection, hub: str) -> None:
    sql.run(connection, "present/drop_unobserved_downloads", hub=hub)


def keep_only(connection: sql.Connection, hub: str, target: str, rounds: Sequence[date]) -> None:
    others = "hub = ? and target = ? and not list_contains(cast(? as date[]), reference_date)"
    connection.execute(f"delete from recal_store.nowcasts where {others}", [hub, target, rounds])


def each_round(connection: sql.Connection, hub: str, target: str, rounds: Sequence[date]) -> Iterator[Known | None]:
    """Yield what each of the ``rounds``, oldest first, knew; None for one that had no report."""
    facts = observations.target_facts(connection, hub, target)
    codes, days = facts.codes, np.array(rounds, dtype="datetime64[D]")
    vintages = observations.vintages(connection, hub, target, codes)
    query = (
        "select reference_date, location, target_end_date from recal_store.interruptions where hub = ? and target = ?"
    )
    interruptions = _Rows(connection.sql(query, params=[hub, target]).to_arrow_table(), codes)

    for at, (day, values) in enumerate(zip(days, vintages.as_known(days), strict=True)):
        if at % _ROUNDS_AT_ONCE == 0:
            keys = {"hub": hub, "target": target, "rounds": rounds[at : at + _ROUNDS_AT_ONCE]}
            table = sql.as_arrow(connection, "present/nowcasts", **keys)
            nowcasts, columns = _Rows(table, codes), [table[name].to_numpy() for name in ("share", *_FLAGS)]
            sizes = table["quantiles"].combine_chunks().flatten().to_numpy().reshape(-1, len(LEVELS)) * facts.multiplier
        if not (now := vintages.at(day)):
            yield None
            continue
        newest, reported = vintages.weeks[now.newest], ending_at(values, now.newest)
        marked = np.zeros(reported.shape, dtype=bool)
        _, place, back = interruptions.of(day, newest)
        marked[place, WEEKS - 1 - back] = True
        rows, place, back = nowcasts.of(day, newest)
        yield Known(
            day, newest, reported, Nowcasts(place, back, sizes[rows], *(each[rows] for each in columns)), marked
        )


class _Rows:
    """Rows that have a round, a location and a week."""

    def __init__(self, table: pyarrow.Table, codes: pd.Index) -> None:
        self._round, self._week = (table[name].to_numpy() for name in ("reference_date", "target_end_date"))
        self._place = codes.get_indexer(pd.Index(table["location"].to_numpy(), dtype=object))

    def of(self, day: np.datetime64, newest: np.datetime64) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return those of one round, their places, and how many weeks before its ``newest`` they are."""
        back = (newest - self._week).astype(int) // 7
        rows = np.flatnonzero((self._round == day) & (back >= 0) & (back < WEEKS) & (self._place >= 0))
        return rows, self._place[rows], back[rows]
