"""Bring files into the temporary table `staged`, typed and checked, with a way back to each row's line.

DuckDB reads clean files directly, many at a time. Any other file, and any in which the checks find a
problem, is first rewritten as a clean one. The checks are the same SQL on both paths.
"""

import csv
import glob
import re
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Any

import duckdb

from recal import sql
from recal.errors import FileError, shown
from recal.hubs.files import HubFile, base_name
from recal.hubs.layout import Table
from recal.reading.delimited import Delimited, clean_header, find_columns
from recal.reading.spellings import Reader, date_reader, number_reader
from recal.sources.limits import check_rows

_UNREADABLE = (duckdb.InvalidInputException, duckdb.ConversionException, duckdb.BinderException, duckdb.IOException)


class Staging:
    """Stages ``files`` when made. In `staged`, `file` indexes them and `rowid` keeps their rows' order."""

    def __init__(self, connection: sql.Connection, files: Sequence[HubFile], table: Table) -> None:
        self._connection, self.files, self._table = connection, files, table
        self._rewritten: set[int] = set()
        sql.run(connection, "read/staged")
        groups: dict[tuple[Any, ...], list[int]] = defaultdict(list)
        for index, file in enumerate(files):
            header, types = self._parquet_header(file) if file.is_parquet else (clean_header(file, table), None)
            if header is None:
                self._rewrite(index)
            else:
                groups[header, types, file.constants].append(index)
        for (header, _, _), indexes in groups.items():
            self._read(indexes, header)
        while problem := sql.run(connection, "read/first_problem").fetchone():
            index, rowid, cause, text = problem
            if index in self._rewritten or files[index].is_parquet:
                raise self.error(rowid, cause.replace("{}", shown(text)))
            connection.execute("delete from staged where file = ?", [index])
            self._rewrite(index)
        sql.run(connection, "read/plain_targets")

    def empty_files(self) -> list[HubFile]:
        filled = sql.column(self._connection, "select distinct file from staged")
        return [file for index, file in enumerate(self.files) if index not in filled]

    def locate(self, rowid: int) -> tuple[str, str]:
        """Return the name of the file that a staged row came from, and its place there."""
        [(index, record)] = sql.run(self._connection, "read/record_number", row=rowid).fetchall()
        file = self.files[index]
        if file.is_parquet:
            return file.name, f"row {record + 1}"
        line, _ = next(islice(Delimited(file, self._table).rows(), record, None))
        return file.name, f"line {line}"

    def error(self, rowid: int, cause: str, remedy: str = "Correct the file, or remove it") -> FileError:
        return FileError.at(*self.locate(rowid), cause, remedy)

    def _parquet_header(self, file: HubFile) -> tuple[tuple[str, ...], tuple[str, ...]]:
        try:
            relation = self._connection.read_parquet(_literal(file.path), hive_partitioning=False)
            check_rows(file.name, relation.shape[0])
        except duckdb.Error as error:
            raise _damaged(file, error) from None
        return tuple(relation.columns), tuple(map(str, relation.types))

    def _read(self, indexes: list[int], header: Sequence[str]) -> None:
        file = self.files[indexes[0]]
        positions = find_columns(file, self._table, header)
        paths = [_literal(self.files[index].path) for index in indexes]
        try:
            if file.is_parquet:
                relation = self._connection.read_parquet(paths, hive_partitioning=False)
                self._insert(relation, {column: header[at] for column, at in positions.items()}, indexes)
            else:
                self._insert_csv(paths, len(header), positions, indexes)
        except duckdb.Error as error:
            if not file.is_parquet and not isinstance(error, _UNREADABLE):
                raise
            if len(indexes) > 1:  # find the one at fault
                for index in indexes:
                    self._read([index], header)
            elif file.is_parquet:
                raise _damaged(file, error) from None
            else:
                self._rewrite(indexes[0])

    def _insert_csv(self, paths: list[str], width: int, positions: Mapping[str, int], indexes: list[int]) -> None:
        relation = self._connection.read_csv(
            paths,
            header=True,
            auto_detect=False,
            sep=",",
            quotechar='"',
            escapechar='"',
            hive_partitioning=False,
            columns={f"c{position}": "varchar" for position in range(width)},
        )
        self._insert(relation, {column: f"c{position}" for column, position in positions.items()}, indexes)

    def _insert(self, relation: duckdb.DuckDBPyRelation, sources: Mapping[str, str], indexes: list[int]) -> None:
        constants = dict(self.files[indexes[0]].constants)
        columns = [
            duckdb.ColumnExpression(sources[column]).alias(column)
            if column in sources
            else duckdb.ConstantExpression(constants.get(column)).cast(duckdb.sqltype("varchar")).alias(column)
            for column in self._table.columns
        ]
        self._connection.register("raw", relation.select(duckdb.ColumnExpression("file_index"), *columns))
        rounds = [self.files[index].reference_date for index in indexes]
        sql.run(self._connection, self._table.sql, files=indexes, rounds=rounds)
        self._connection.unregister("raw")

    def _rewrite(self, index: int) -> None:
        file = self.files[index]
        source = Delimited(file, self._table)
        readers = _readers(file, source, self._table)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "clean.csv"
            with path.open("w", encoding="utf-8", newline="") as stream:
                writer = csv.writer(stream, lineterminator="\n")
                writer.writerow(source.columns)
                for _, cells in source.rows():
                    writer.writerow([read(cell) for read, cell in zip(readers, cells, strict=True)])
            positions = {column: position for position, column in enumerate(source.columns)}
            self._insert_csv([_literal(path)], len(positions), positions, [index])
        self._rewritten.add(index)


def _readers(file: HubFile, source: Delimited, table: Table) -> list[Reader]:
    kinds = {column: table.columns[column] for column in source.columns}
    first_lines: dict[str, dict[str, int]] = {column: {} for column in kinds}
    for line, cells in source.rows():
        for lines, cell in zip(first_lines.values(), cells, strict=True):
            lines.setdefault(cell, line)

    def cells_of(*wanted: str) -> dict[str, Iterator[tuple[int, str]]]:
        chosen = {column: lines for column, lines in first_lines.items() if kinds[column] in wanted}
        return {column: zip(lines.values(), lines, strict=True) for column, lines in chosen.items()}

    numbers = number_reader(file.name, cells_of("number"), source.delimiter)
    dates = date_reader(file.name, cells_of("date", "week"), cells_of("week"), _named_date(file))
    return [numbers.get(column, _one_line if kind == "text" else dates) for column, kind in kinds.items()]


def _one_line(cell: str) -> str:
    return " ".join(cell.split())


def _named_date(file: HubFile) -> date | None:
    match = re.search(r"\d{4}-\d\d-\d\d", base_name(file.name))
    try:
        return date.fromisoformat(match[0]) if match else None
    except ValueError:
        return None


def _literal(path: Path) -> str:
    """Keep DuckDB from reading brackets and stars in a path as a pattern."""
    return glob.escape(str(path.absolute()))


def _damaged(file: HubFile, error: duckdb.Error) -> FileError:
    cause = f"it cannot be read as Parquet ({str(error).splitlines()[0][:200]})"
    return FileError.at(file.name, None, cause, "Download or save it again")
