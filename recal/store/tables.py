"""Work on every table that holds a hub's data or results, whatever tables a release has."""

from collections.abc import Mapping
from functools import reduce

import duckdb

from recal import sql

_HISTORY = ("runs", "changes")  # what happened stays on record
_ROW_KEYS = ("model", "member", "target", "method", "reference_date", "target_end_date", "as_of")


def of_hubs(connection: sql.Connection) -> dict[str, list[str]]:
    """Return those tables' columns, by table."""
    query = """select table_name, list(column_name order by column_index) from duckdb_columns()
        where schema_name = 'recal_store' and database_name = current_database() group by all order by all"""
    found = connection.execute(query).fetchall()
    return {table: columns for table, columns in found if "hub" in columns and table not in _HISTORY}


def matching(columns: Mapping[str, object]) -> duckdb.Expression:
    tests = (sql.named(name) == duckdb.ConstantExpression(value) for name, value in columns.items())
    return reduce(lambda left, right: left & right, tests)


def count(connection: sql.Connection, table: str, keys: Mapping[str, object]) -> int:
    [(rows,)] = connection.table(f"recal_store.{table}").filter(matching(keys)).count("*").fetchall()
    return int(rows)


def delete(connection: sql.Connection, table: str, keys: Mapping[str, object]) -> None:
    tests = " and ".join(f"{name} = ${name}" for name in keys)  # the names are ours, and the values are bound
    connection.execute(f"delete from recal_store.{table} where {tests}", dict(keys))


def rename_location(connection: sql.Connection, hub: str, old: str, new: str) -> None:
    """Move the rows of one place to another. Where both have a row for one week or round, the other's stays."""
    for table, columns in of_hubs(connection).items():
        if "location" in columns:
            same = "".join(f" and other.{key} is not distinct from moved.{key}" for key in _ROW_KEYS if key in columns)
            clash = f"select 1 from recal_store.{table} as other where other.hub = $hub and other.location = $new{same}"
            keys = {"hub": hub, "old": old, "new": new}
            connection.execute(
                f"delete from recal_store.{table} as moved where hub = $hub and location = $old and exists ({clash})",
                keys,
            )
            connection.execute(
                f"update recal_store.{table} set location = $new where hub = $hub and location = $old", keys
            )
