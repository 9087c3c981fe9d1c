"""The project's SQL files, and the way to open a connection and run one."""

import glob
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import duckdb

Connection = duckdb.DuckDBPyConnection
T = TypeVar("T")
R = TypeVar("R")
FOLDER = Path(__file__).parent
ASIDE = "recal_views"  # the schema of those views of ours whose names the user has taken
_PARSED: dict[str, list[duckdb.Statement]] = {}  # parsing takes as long as running, for most of these
_CONFIG: dict[str, Any] = {
    "storage_compatibility_version": "v1.0.0",  # so that DuckDB 1.x clients can open the file
    "autoinstall_known_extensions": False,
}


def connect(path: Path | None = None, *, read_only: bool = False) -> Connection:
    """Open a database file, or a database in memory."""
    connection = duckdb.connect(str(path.absolute()) if path else ":memory:", read_only=read_only, config=_CONFIG)
    connection.execute("set enable_progress_bar = false; set TimeZone = 'UTC'")
    if not read_only:
        # Each checkpoint rewrites every table's last rows, and a draft needs just the one at its end.
        connection.execute("set checkpoint_threshold = '200MB'")
        # Our text repeats, so a dictionary does as well, and trying this method takes a sixth of a large insert.
        connection.execute("set disabled_compression_methods = 'fsst'")
    if path:
        prefer_our_views(connection)
    return connection


def has_views_aside(connection: Connection) -> bool:
    return bool(column(connection, "select 1 from duckdb_schemas() where schema_name = ?", ASIDE))


def prefer_our_views(connection: Connection) -> None:
    """Make a public name mean recal's view, even if the user has an object of that name."""
    if has_views_aside(connection):
        connection.execute(f"set search_path = '{ASIDE},main'")


@contextmanager
def spilling(connection: Connection) -> Iterator[None]:
    """Make DuckDB stream through the disk instead of growing. Each thread needs its share of the limit."""
    connection.execute("set threads = 2; set memory_limit = '450MB'")
    yield
    connection.execute("reset threads; reset memory_limit")


@contextmanager
def in_any_order(connection: Connection) -> Iterator[None]:
    """Let a large insert use every core."""
    connection.execute("set preserve_insertion_order = false")
    try:
        yield
    finally:
        connection.execute("reset preserve_insertion_order")


def side_by_side(connection: Connection, work: Callable[[Connection, T], R], items: Iterable[T]) -> list[R]:
    """Do ``work`` on two items at a time, as small queries use one core. Each has its own temporary tables."""

    def with_cursor(item: T) -> R:
        with connection.cursor() as cursor:
            cursor.execute("set enable_progress_bar = false")
            prefer_our_views(cursor)
            return work(cursor, item)

    pool = ThreadPoolExecutor(2)
    try:
        return list(pool.map(with_cursor, items))
    finally:
        pool.shutdown(cancel_futures=True)


def run(connection: Connection, name: str, /, **parameters: Any) -> Connection:
    """Run each statement of ``<name>.sql`` with the parameters that it names. Fetch from the result for the last."""
    source = text(name)
    if source not in _PARSED:
        _PARSED[source] = connection.extract_statements(source)
    for statement in _PARSED[source]:
        connection.execute(statement, {key: parameters[key] for key in statement.named_parameters})
    return connection


def as_arrow(connection: Connection, name: str, /, **parameters: Any) -> Any:
    """Return the result of a file of one query as an Arrow table, in which a column of lists is quick to unpack."""
    return connection.sql(text(name), params=parameters).to_arrow_table()


def literal(path: Path) -> str:
    """Keep DuckDB from reading brackets and stars in a path as a pattern."""
    return glob.escape(str(path.absolute()))


def named(column: str) -> duckdb.Expression:
    """Refer to a column by a name from a file, which may hold dots and quotes."""
    return duckdb.SQLExpression('"{}"'.format(column.replace('"', '""')))


def write_rows(connection: Connection, rows: Any, path: Path, dates: tuple[str, ...]) -> None:
    """Write a DataFrame as Parquet or CSV, with its ``dates`` columns as dates: pandas holds them as times or text."""
    columns = {name: named(name) for name in rows}
    columns |= {name: columns[name].cast(duckdb.sqltype("date")).alias(name) for name in dates}
    relation = connection.from_df(rows).select(*columns.values())
    (relation.to_parquet if path.suffix == ".parquet" else relation.to_csv)(str(path.absolute()))


def insert(connection: Connection, table: str, rows: Any) -> None:
    """Add a DataFrame that has every column of one of our tables, in any order."""
    if len(rows):
        order = connection.table(f"recal_store.{table}").columns
        connection.from_df(rows).select(*map(named, order)).insert_into(f"recal_store.{table}")


def names(folder: str) -> list[str]:
    """Return what `run` calls the files of a folder, in order."""
    return [f"{folder}/{path.stem}" for path in sorted((FOLDER / folder).glob("*.sql"))]


def column(connection: Connection, query: str, *parameters: Any) -> list[Any]:
    """Return the first column of a query's result."""
    return [row[0] for row in connection.execute(query, parameters).fetchall()]


def value(connection: Connection, name: str, /, **parameters: Any) -> Any:
    """Return the one value that a file's last statement gives."""
    [(only,)] = run(connection, name, **parameters).fetchall()
    return only


def records(result: Connection) -> list[dict[str, Any]]:
    """Fetch a result's rows as dictionaries."""
    columns = [column[0] for column in result.description]
    return [dict(zip(columns, row, strict=True)) for row in result.fetchall()]


@cache
def text(name: str) -> str:
    return (FOLDER / f"{name}.sql").read_text(encoding="utf-8")
