"""Bring files into the temporary view `staged`, typed and checked, with a way back to each row's line.

DuckDB reads clean files directly, many at a time. Any other file, and any in which the checks find a
problem, is first rewritten as a clean one. The checks are the same SQL on both paths. A problem that remains
stops the run if the user named the file, and otherwise leaves those rows out.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import reduce
from typing import Any

import duckdb
from duckdb import ColumnExpression, ConstantExpression, FunctionExpression

from recal import sql
from recal.errors import FileError, shown
from recal.hubs.description import MODEL_COLUMN
from recal.hubs.files import HubFile
from recal.hubs.layout import HUBVERSE, OBSERVATIONS, Table
from recal.notes import LeftOut
from recal.reading import memory
from recal.reading.cells.columns import Header, Matcher
from recal.reading.cells.habits import Habits
from recal.reading.cells.rewriting import Records
from recal.reading.contents.tidying import Tidied
from recal.reading.files import parquet, unpacking
from recal.reading.files.delimited import clean_header
from recal.reading.shared import Reading
from recal.remedies import Setting
from recal.situation.subjects import asked_for
from recal.sources.limits import check_rows

_UNREADABLE = (duckdb.InvalidInputException, duckdb.ConversionException, duckdb.BinderException, duckdb.IOException)
_TEXT = duckdb.sqltype("varchar")


class Staging:
    """Stages ``files`` when made. In `staged`, `file` indexes them, `row` keeps their rows' order, and
    `extras` has each row's cells in the columns named by ``extras``. If ``condensed``, a row is a whole forecast.
    A user's observations have been ``tidied`` already, file by file."""

    def __init__(
        self,
        reading: Reading,
        files: Sequence[HubFile],
        table: Table,
        extras: Sequence[str],
        *,
        condensed: bool = False,
        tidied: Sequence[Tidied] = (),
    ) -> None:
        self._condensed, self._tidied = condensed, tidied
        self.reading, self.files, self.table, self.extras = reading, list(files), table, list(extras)
        self.unreadable: set[int] = set()
        self.other_columns: set[str] = set()
        self._role = memory.MEMBERS if condensed else memory.OBSERVATIONS if table is OBSERVATIONS else memory.FORECASTS
        remembered = {ours: tuple(reading.memory.recall(self._role, f"{ours} column")) for ours in table.columns}
        description = replace(reading.description, remembered=remembered if files[0].own else {})
        self._connection, self._matcher = reading.connection, Matcher(table, description)
        self._rewritten: dict[int, Records] = {}
        reading.notes.files_seen.update(file.name for file in files)
        sql.run(self._connection, "read/stage/loaded")
        if tidied:
            self._load_tidied()
        else:
            self._load_files()
        sql.run(self._connection, "read/stage/staged")
        self.settle("staged")
        self._hold_to_target()

    def _load_tidied(self) -> None:
        for index, each in enumerate(self._tidied):
            self.other_columns.update(each.columns.keys() - self.table.columns.keys())
            positions = {name: at for at, name in enumerate(each.columns)}
            self._insert(self._connection.from_arrow(each.as_arrow()), positions, [index], applied=each.names)

    def _load_files(self) -> None:
        for (header, *_), indexes in self._groups().items():
            self._read(indexes, header)
        for (index,) in sql.run(self._connection, "read/stage/troubled_files", own=self.files[0].own).fetchall():
            if index not in self._rewritten:
                self._connection.execute("delete from loaded where file = ?", [index])
                self._rewrite(index)

    def settle(self, rows: str) -> None:
        """Stop at a problem that a step has found in the ``rows`` that it made, or note that they are left out."""
        for problem in sql.records(sql.run(self._connection, "read/stage/problems", rows=rows)):
            file, reason = self.files[problem["file"]], problem["cause"].replace("{}", shown(problem["culprit"]))
            place = self._place(problem["first_row"])[1]
            if file.own and not self._condensed:
                remedy = problem["remedy"] or "Correct the file, or remove the row"
                raise FileError.at(
                    file.name, place, reason, remedy.replace("{}", str(Setting("columns", "horizon", "")))
                )
            when = file.reference_date or problem["reference_date"], problem["target_end_date"]
            left_out = LeftOut(file.name, place, reason, problem["rows"], file.model, problem["target"], *when)
            self.reading.notes.left_out.append(left_out)

    def locate(self, row: int) -> str:
        """Return the name of the file that a staged row came from, and its place there."""
        return ", ".join(filter(None, self._place(row)))

    def _place(self, row: int) -> tuple[str, str | None]:
        [(index, record)] = sql.run(self._connection, "read/stage/record_number", row=row).fetchall()
        file = self.files[index]
        if self._condensed:
            return file.name, None
        if self._tidied:
            number = int(self._tidied[index].lines[record])
            return file.name, f"row {number}" if file.is_parquet else file.place(number)
        if file.is_parquet:
            return file.name, f"row {record + 1}"
        line = (self._rewritten.get(index) or Records(file, self._matcher)).line_of(record)
        return file.name, None if line is None else file.place(line)

    @contextmanager
    def _leaving_out_if_unreadable(self, *indexes: int) -> Iterator[None]:
        """Leave out someone else's file if it cannot be read."""
        try:
            yield
        except FileError as error:
            for index in indexes:
                if (file := self.files[index]).own:
                    raise
                self.unreadable.add(index)
                left_out = LeftOut(file.name, error.place, error.cause, None, file.model, None, file.reference_date)
                self.reading.notes.left_out.append(left_out)

    def _groups(self) -> dict[tuple[Any, ...], list[int]]:
        """Gather the clean files that can be read together, and rewrite the others."""
        groups: dict[tuple[Any, ...], list[int]] = defaultdict(list)
        shapes = parquet.shapes(self._connection, [file for file in self.files if file.is_parquet])
        for index, file in enumerate(self.files):
            with self._leaving_out_if_unreadable(index):
                if file.is_parquet:
                    header, types, rows = shapes.get(file.path) or parquet.shape(self._connection, file)
                    check_rows(file.name, rows)
                    if any("TIME ZONE" in kind or "TIMESTAMPTZ" in kind for kind in types):
                        self.files[index] = unpacking.parquet_in_local_time(file, self.reading.scratch)
                else:
                    self.files[index] = unpacking.unpacked(file, self.reading.scratch, self._matcher.fit)
                    header, types = clean_header(self.files[index], self._matcher) or (), ()
                if header:
                    named = file.reference_date is not None, file.model if file.own else None
                    groups[header, types, file.constants, file.defaults, named].append(index)
                else:
                    self._rewrite(index)
        return groups

    def _read(self, indexes: list[int], header: Sequence[str]) -> None:
        file, found = self.files[indexes[0]], None
        with self._leaving_out_if_unreadable(*indexes):
            found = self._matcher.find(file, header)
        if found is None:
            return
        if not found.is_tidy:
            for index in indexes:
                self._rewrite(index)
            return
        self._saw(found, file)
        positions = found.positions_with(self.extras, self.reading.description.where)
        paths = [sql.literal(self.files[index].path) for index in indexes]
        try:
            if file.is_parquet:
                self._insert(self._connection.read_parquet(paths, hive_partitioning=False), positions, indexes)
            else:
                self._insert(self._csv(paths, len(header)), positions, indexes)
        except duckdb.Error as error:
            if not file.is_parquet and not isinstance(error, _UNREADABLE):
                raise
            if len(indexes) > 1:  # find the one at fault
                self._read(indexes[: len(indexes) // 2], header)
                self._read(indexes[len(indexes) // 2 :], header)
            elif file.is_parquet:
                with self._leaving_out_if_unreadable(*indexes):
                    raise parquet.damaged(file, error) from None
            else:
                self._rewrite(indexes[0])

    def _rewrite(self, index: int) -> None:
        reading = self.reading
        with self._leaving_out_if_unreadable(index):
            if self.files[index].is_parquet:
                try:
                    self.files[index] = unpacking.parquet_as_text(self._connection, self.files[index], reading.scratch)
                except _UNREADABLE as error:
                    raise parquet.damaged(self.files[index], error) from None
            records = Records(self.files[index], self._matcher, self.extras)
            self._saw(records.found, self.files[index])
            records.rewrite(path := reading.scratch / "clean.csv", habits := reading.habits(self._role), reading.notes)
            positions = {column: position for position, column in enumerate(records.columns)}
            self._insert(self._csv([sql.literal(path)], len(positions)), positions, [index])
            self._rewritten[index] = records
            self._keep_habits(habits, index)

    def _saw(self, found: Header, file: HubFile) -> None:
        reading = self.reading
        self.other_columns.update(found.others())
        reading.memory.note(
            self._role, "headings", [*filter(None, found.names), *found.positions, *dict(file.constants)]
        )
        if not self._condensed:
            reading.hold_columns(
                self._role, {ours: found.names[at] for ours, at in found.positions.items()}, found.names, file
            )
        if "target" not in (*found.positions, *dict(file.constants)) and file.own:
            reading.memory.note(self._role, "target", [dict(file.defaults)["target"]])
        if self.table is HUBVERSE.forecasts and "target_end_date" not in found.positions:
            reading.notes.chose(
                "With no target_end_date, the horizons were dated as the ensemble's are."
                if reading.week_offset()
                else "With no target_end_date, horizon 0 was taken as the week that holds the round's date. "
                "If yours count otherwise, add that column."
            )

    def _hold_to_target(self) -> None:
        """A source that named no target, and now does, must name the one that it was stored under."""
        reading, file = self.reading, self.files[0]
        implied = reading.memory.recall(self._role, "target")
        if not implied or self._condensed or reading.memory.afresh or "target" in reading.description.columns:
            return
        targets = sql.column(self._connection, "select distinct target from staged where skipped is null order by 1")
        if targets and not asked_for(implied, targets):
            cause = f"its target would be {shown(targets[0])}, and was {shown(implied[0])} in earlier files"
            same, other = Setting("columns", "target", ""), Setting("targets", None, targets[0])
            raise FileError.at(
                file.name, None, cause, f"If it is the same series, go on with {same}; if another, with {other}"
            ).offering([same], [other])

    def _keep_habits(self, habits: Habits, index: int) -> None:
        if self._condensed:
            return
        self.reading.hold_habits(self._role, habits, self.files[index])
        if "percent" in habits.found:
            query = "select distinct target from loaded where file = ? and skipped is null"
            self.reading.percent_targets.update(sql.column(self._connection, query, index))

    def _csv(self, paths: list[str], width: int) -> duckdb.DuckDBPyRelation:
        columns = {f"c{position}": "varchar" for position in range(width)}
        form: dict[str, Any] = {"sep": ",", "quotechar": '"', "escapechar": '"', "compression": "none"}
        return self._connection.read_csv(
            paths, header=True, auto_detect=False, hive_partitioning=False, columns=columns, **form
        )

    def _insert(
        self,
        relation: duckdb.DuckDBPyRelation,
        positions: Mapping[str, int],
        indexes: list[int],
        applied: Collection[str] = (),
    ) -> None:
        """``applied`` are the columns by which --where has chosen already."""
        file, description = self.files[indexes[0]], self.reading.description
        cells = {name: ConstantExpression(value) for name, value in file.defaults}
        cells |= {name: sql.named(relation.columns[at]) for name, at in positions.items()}
        cells |= {name: ConstantExpression(value) for name, value in file.constants}
        nothing = ConstantExpression(None).cast(_TEXT)
        where = {**description.where, **({MODEL_COLUMN: (file.model,)} if file.own and file.model else {})}
        tests = [
            FunctionExpression("is_among", cells[name].cast(_TEXT), ConstantExpression(list(values)))
            for name, values in where.items()
            if name in cells and name not in applied and (name != MODEL_COLUMN or name in positions)
        ]
        extras = [cells.get(name, nothing).cast(_TEXT) for name in self.extras]
        raw = relation.select(
            ColumnExpression("file_index"),
            *(
                cells.get(name, nothing).alias("level" if name == self.table.level else name)
                for name in self.table.columns
            ),
            reduce(lambda a, b: a & b, tests, ConstantExpression(True)).alias("wanted"),
            (
                FunctionExpression("list_value", *extras) if cells.keys() & self.extras else ConstantExpression(None)
            ).alias("extras"),
        )
        self._connection.register("cells", raw)
        sql.run(self._connection, "read/stage/raw_condensed" if self._condensed else "read/stage/raw")
        sql.run(
            self._connection,
            self.table.sql,
            files=indexes,
            rounds=[self.files[index].reference_date for index in indexes],
            given=list(cells),
            week_ends=description.week_ends,
            offset=self.reading.week_offset() if self.table.level and "target_end_date" not in cells else 0,
            not_weekly=list(description.not_weekly),
        )
        self._connection.unregister("cells")
