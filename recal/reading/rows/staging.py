"""Bring files into the temporary table `staged`, typed and checked, with a way back to each row's line.

DuckDB reads clean files directly, many at a time. Any other file, and any in which the checks find a
problem, is first rewritten as a clean one. The checks are the same SQL on both paths. A problem that remains
stops the run if the user named the file, and otherwise leaves those rows out.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import reduce
from pathlib import Path
from typing import Any

import duckdb
from duckdb import ColumnExpression, ConstantExpression, FunctionExpression

from recal import sql
from recal.errors import FileError, shown
from recal.hubs.description import MODEL_COLUMN, Description
from recal.hubs.files import HubFile
from recal.hubs.layout import HUBVERSE, OBSERVATIONS, Table
from recal.notes import LeftOut, Notes
from recal.reading import memory
from recal.reading.cells.columns import Header, Matcher
from recal.reading.cells.rewriting import Habits, Records
from recal.reading.files import parquet, unpacking
from recal.reading.files.delimited import clean_header
from recal.reading.memory import Memory
from recal.reading.rows.locations import Locations
from recal.remedies import Setting
from recal.sources.limits import check_rows
from recal.text import some

_UNREADABLE = (duckdb.InvalidInputException, duckdb.ConversionException, duckdb.BinderException, duckdb.IOException)
_TEXT = duckdb.sqltype("varchar")


@dataclass
class Reading:
    """What all the reading of one run shares."""

    connection: sql.Connection
    hub: str
    run_id: str
    description: Description
    config: Mapping[str, Any]
    scratch: Path  # for unpacked and rewritten files
    notes: Notes
    memory: Memory
    locations: Locations
    task_ids: dict[tuple[str, str], str]  # the one value of each extra task id, by target and column
    counties: bool  # are kept
    is_counts: bool  # there are no forecasts, whose places and task ids the observations would follow
    week_offset: Callable[[], int]  # days from a round to the end of its horizon 0, for files that do not give the week
    usual_week_end: int | None = None  # the forecasts' last day of the week, once it is known
    percent_targets: set[str] = field(default_factory=set)  # whose values were written with a percent sign

    def __post_init__(self) -> None:
        sql.run(self.connection, "read/macros")


class Staging:
    """Stages ``files`` when made. In `staged`, `file` indexes them, `rowid` keeps their rows' order, and
    `extras` has each row's cells in the columns named by ``extras``. If ``condensed``, a row is a whole forecast."""

    def __init__(
        self,
        reading: Reading,
        files: Sequence[HubFile],
        table: Table,
        extras: Sequence[str],
        *,
        condensed: bool = False,
    ) -> None:
        self._condensed = condensed
        self.reading, self.files, self.table, self.extras = reading, list(files), table, list(extras)
        self.unreadable: set[int] = set()
        self.other_columns: set[str] = set()
        self._role = memory.MEMBERS if condensed else memory.OBSERVATIONS if table is OBSERVATIONS else memory.FORECASTS
        remembered = {ours: tuple(reading.memory.recall(self._role, f"{ours} column")) for ours in table.columns}
        description = replace(reading.description, remembered=remembered if files[0].own else {})
        self._connection, self._matcher = reading.connection, Matcher(table, description)
        self._rewritten: dict[int, Records] = {}
        reading.notes.files_seen.update(file.name for file in files)
        sql.run(self._connection, "read/stage/staged")
        for (header, *_), indexes in self._groups().items():
            self._read(indexes, header)
        for (index,) in sql.run(self._connection, "read/stage/troubled_files", own=files[0].own).fetchall():
            if index not in self._rewritten:
                self._connection.execute("delete from staged where file = ?", [index])
                self._rewrite(index)
        sql.run(self._connection, "read/stage/plain_targets")
        self.settle()
        self._hold_to_target()

    def settle(self) -> None:
        """Stop at the rows marked with a problem, or leave them out."""
        if not (problems := sql.records(sql.run(self._connection, "read/stage/problems"))):
            return
        for problem in problems:
            file, reason = self.files[problem["file"]], problem["cause"].replace("{}", shown(problem["culprit"]))
            place = self._place(problem["file"], problem["record"])
            if file.own and not self._condensed:
                remedy = problem["remedy"] or "Correct the file, or remove the row"
                raise FileError.at(
                    file.name, place, reason, remedy.replace("{}", str(Setting("columns", "horizon", "")))
                )
            when = file.reference_date or problem["reference_date"], problem["target_end_date"]
            left_out = LeftOut(file.name, place, reason, problem["rows"], file.model, problem["target"], *when)
            self.reading.notes.left_out.append(left_out)
        sql.run(self._connection, "read/stage/leave_out")

    def locate(self, rowid: int) -> str:
        """Return the name of the file that a staged row came from, and its place there."""
        [(index, record)] = sql.run(self._connection, "read/stage/record_number", row=rowid).fetchall()
        return f"{self.files[index].name}, {self._place(index, record)}"

    def _place(self, index: int, record: int) -> str | None:
        file = self.files[index]
        if self._condensed:
            return None
        if file.is_parquet:
            return f"row {record + 1}"
        line = (self._rewritten.get(index) or Records(file, self._matcher)).line_of(record)
        return None if line is None else file.place(line)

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
            records.rewrite(path := reading.scratch / "clean.csv", habits := self._habits(), reading.notes)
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
        for ours, at in found.positions.items() if not self._condensed else ():
            heading = found.names[at]
            stated = (name := reading.description.columns.get(ours)) == heading
            if file.own and not stated and name in reading.memory.recall(self._role, f"{ours} column"):
                present = some(list(map(shown, found.names)), 20)
                cause = f"--column names the column {shown(name)}, which no file has any more. It has {present}"
                raise FileError.at(
                    file.name, None, cause, f"Name the right one with {Setting('columns', ours, 'NAME')}"
                )
            reading.memory.hold(
                self._role, f"{ours} column", heading, file, Setting("columns", ours, heading), stated=stated
            )
        if "target" not in (*found.positions, *dict(file.constants), found.spread_over) and file.own:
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
        if targets and {*targets}.isdisjoint(implied):
            cause = f"its target would be {shown(targets[0])}, and was {shown(implied[0])} in earlier files"
            same, other = Setting("columns", "target", ""), Setting("targets", None, targets[0])
            raise FileError.at(
                file.name, None, cause, f"If it is the same series, go on with {same}; if another, with {other}"
            )

    def _habits(self) -> Habits:
        reading, stated = self.reading, self.reading.description.stated
        calendar, order = (
            next(iter(reading.memory.recall(self._role, name)), None) for name in ("calendar", "date order")
        )
        newest = None
        if self.table is OBSERVATIONS:
            query = "select max(target_end_date) from recal_store.revisions where hub = ?"
            [newest] = sql.column(self._connection, query, reading.hub)
        calendar = None if reading.memory.afresh else calendar
        return Habits(calendar, stated.date_order or order, reading.usual_week_end, newest)

    def _keep_habits(self, habits: Habits, index: int) -> None:
        reading, stated = self.reading, self.reading.description.stated
        for aspect, setting in (("calendar", "calendar"), ("date order", "date_order")):
            if (choice := habits.found.get(aspect)) and not self._condensed:
                accept, is_stated = Setting("layout", setting, choice), getattr(stated, setting) == choice
                reading.memory.hold(self._role, aspect, choice, self.files[index], accept, stated=is_stated)
        if "percent" in habits.found and not self._condensed:
            query = "select distinct target from staged where file = ? and skipped is null"
            reading.percent_targets.update(sql.column(self._connection, query, index))

    def _csv(self, paths: list[str], width: int) -> duckdb.DuckDBPyRelation:
        columns = {f"c{position}": "varchar" for position in range(width)}
        form: dict[str, Any] = {"sep": ",", "quotechar": '"', "escapechar": '"', "compression": "none"}
        return self._connection.read_csv(
            paths, header=True, auto_detect=False, hive_partitioning=False, columns=columns, **form
        )

    def _insert(self, relation: duckdb.DuckDBPyRelation, positions: Mapping[str, int], indexes: list[int]) -> None:
        file, description = self.files[indexes[0]], self.reading.description
        cells = {name: ConstantExpression(value) for name, value in file.defaults}
        cells |= {name: sql.named(relation.columns[at]) for name, at in positions.items()}
        cells |= {name: ConstantExpression(value) for name, value in file.constants}
        nothing = ConstantExpression(None).cast(_TEXT)
        where = {**description.where, **({MODEL_COLUMN: (file.model,)} if file.own and file.model else {})}
        tests = [
            FunctionExpression("is_among", cells[name].cast(_TEXT), ConstantExpression(list(values)))
            for name, values in where.items()
            if name in cells and (name != MODEL_COLUMN or name in positions)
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
