"""What Parquet files hold, and what to say when one is damaged."""

from collections.abc import Sequence
from pathlib import Path

import duckdb

from recal import sql
from recal.errors import FileError
from recal.hubs.files import HubFile

Shape = tuple[tuple[str, ...], tuple[str, ...], int]  # a Parquet file's columns, their types, and its rows


def shapes(connection: sql.Connection, files: Sequence[HubFile]) -> dict[Path, Shape]:
    """Ask about many files at once. Those that this does not answer for are asked about one by one."""
    paths = {str(file.path.absolute()): file.path for file in files}
    if len(paths) < 4:
        return {}
    try:
        found = sql.run(
            connection, "read/stage/parquet_shapes", paths=list(map(sql.literal, paths.values()))
        ).fetchall()
    except duckdb.Error:
        return shapes(connection, files[: len(files) // 2]) | shapes(connection, files[len(files) // 2 :])
    return {paths[path]: (tuple(names), tuple(types), rows) for path, names, types, rows in found if path in paths}


def shape(connection: sql.Connection, file: HubFile) -> Shape:
    try:
        relation = connection.read_parquet(sql.literal(file.path), hive_partitioning=False)
        return tuple(relation.columns), tuple(map(str, relation.types)), relation.shape[0]
    except duckdb.Error as error:
        raise damaged(file, error) from None


def distinct(connection: sql.Connection, file: HubFile, column: str, rows: int | None) -> list[str]:
    """Return the values of a column as text, from that many rows or from all."""
    try:
        relation = connection.read_parquet(sql.literal(file.path), hive_partitioning=False)
        relation = relation.limit(rows) if rows else relation
        values = relation.select(sql.named(column).cast(duckdb.sqltype("varchar"))).distinct().fetchall()
    except duckdb.Error as error:
        raise damaged(file, error) from None
    return sorted({" ".join((value or "").split()) for (value,) in values})


def damaged(file: HubFile, error: Exception) -> FileError:
    cause = f"it cannot be read as Parquet ({str(error).splitlines()[0][:200]})"
    return FileError.at(file.name, None, cause, "Download or save it again")
