"""Keep what a run replaced, so that `recal undo` can put it back.

A copy of the file would double the disk. Instead a hub's rows are grouped by table and date, and only the groups that a
run changed are kept. A usual week only adds groups, and keeps just their dates. A user's tables are never touched.
"""

import io
from collections.abc import Iterator
from typing import NamedTuple

import pyarrow

from recal import sql
from recal.errors import RecalError
from recal.store import tables

KEPT = 3  # commands
_DATES = ("reference_date", "known_after", "as_of")  # the first that a table has groups its rows
_ROWS_A_PIECE = 500_000


class Step(NamedTuple):
    step: int
    command: str
    run_id: str
    hub: str
    what: str


def remember(
    before: sql.Connection | None, after: sql.Connection, command: str, run_id: str, hub: str, what: str
) -> None:
    """Record in ``after`` how to take a hub back to ``before``, which is None if there was no database."""
    if before is not None and sql.value(before, "store/state", hub=hub) == sql.value(after, "store/state", hub=hub):
        return
    [step] = sql.column(after, "select coalesce(max(step), 0) + 1 from recal_store.undo_steps")
    after.execute("insert into recal_store.undo_steps values (?, ?, ?, ?, ?)", [step, command, run_id, hub, what])
    save = "insert into recal_store.undo_rows values (?, ?, ?, ?)"
    all_new = []
    for table, columns in tables.of_hubs(after).items():
        if before is None or not (old := _digests(before, table, columns, hub)):
            all_new.append(table)
            continue
        new = _digests(after, table, columns, hub)
        if days := sorted(day for day in old.keys() | new.keys() if old.get(day) != new.get(day)):
            after.execute(save, [step, table, days, None])
            for piece in _pieces(before, table, columns, hub, [day for day in days if day in old]):
                after.execute(save, [step, table, [], piece])
    save_all = "insert into recal_store.undo_rows select ?, unnest(cast(? as varchar[])), null, null"
    after.execute(save_all, [step, all_new])
    sql.run(after, "store/trim_undo", kept=KEPT)


def undo(connection: sql.Connection) -> list[Step]:
    """Take back the last command that changed anything, and return its runs."""
    steps = [Step(*row) for row in sql.run(connection, "store/last_steps").fetchall()]
    if not steps:
        raise RecalError(f"There is nothing to take back. Only the last {KEPT} commands that changed anything can be.")
    columns = tables.of_hubs(connection)
    for step in steps:
        query = """
            select table_name, days, arrow_rows from recal_store.undo_rows
            where step = ? order by arrow_rows is not null"""
        for table, days, piece in connection.execute(query, [step.step]).fetchall():
            if piece is not None:
                connection.register("kept_rows", pyarrow.ipc.open_stream(piece).read_all())
                connection.execute(f"insert into recal_store.{table} by name select * from kept_rows")
            elif days is None:
                tables.delete(connection, table, {"hub": step.hub})
            else:
                chosen = f"hub = ? and list_contains(?, {_day(columns[table])})"
                connection.execute(f"delete from recal_store.{table} where {chosen}", [step.hub, days])
        sql.run(connection, "store/finish_undo", **step._asdict())
    return steps


def _day(columns: list[str]) -> str:
    name = next((name for name in _DATES if name in columns), "null")
    return f"coalesce(cast({name} as varchar), '')"


def _digests(connection: sql.Connection, table: str, columns: list[str], hub: str) -> dict[str, int]:
    name = next((name for name in _DATES if name in columns), "null")
    grouped = f"""
        select {name} as day, sum(hash(*columns(* exclude (hub)))) as digest
        from recal_store.{table} where hub = ? group by 1"""
    return dict(
        connection.execute(f"select coalesce(cast(day as varchar), ''), digest from ({grouped})", [hub]).fetchall()
    )


def _pieces(connection: sql.Connection, table: str, columns: list[str], hub: str, days: list[str]) -> Iterator[bytes]:
    if not days:
        return
    query = f"from recal_store.{table} where hub = ? and list_contains(?, {_day(columns)})"
    rows = connection.sql(query, params=[hub, days])
    for batch in rows.to_arrow_reader(_ROWS_A_PIECE):
        piece, options = io.BytesIO(), pyarrow.ipc.IpcWriteOptions(compression="zstd")
        with pyarrow.ipc.new_stream(piece, batch.schema, options=options) as stream:
            stream.write_batch(batch)
        yield piece.getvalue()
