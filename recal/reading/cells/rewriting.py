"""Rewrite a file as a machine would have written it: plain numbers and dates, and a row for each level."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path

from recal.errors import FileError, shown
from recal.hubs.files import HubFile, base_name, date_in
from recal.hubs.us_states import is_total
from recal.notes import LeftOut, Notes
from recal.reading.cells.columns import Header, Matcher
from recal.reading.cells.habits import Habits
from recal.reading.cells.headings import read_wide
from recal.reading.cells.samples import quantile_rows
from recal.reading.cells.spellings import Reader, date_reader, number_reader
from recal.reading.files.delimited import Delimited
from recal.sources.limits import check_rows
from recal.text import counted, some

_NO_VALUE = {"", "NA", "N/A", "NAN", "NULL"}
_KINDS = {"forecast": "quantile", "estimate based on partial data": "estimate"}  # EpiNow2's words for its rows
_PEEK = 200  # rows
Rows = Iterator[tuple[int, list[str]]]


class Records:
    """A text file's records, in ``columns``: those of ours that it has, and the ``extras`` and --where's."""

    def __init__(self, file: HubFile, matcher: Matcher, extras: Sequence[str] = ()) -> None:
        self._file, self._matcher, self.text = file, matcher, Delimited(file, matcher)
        self.found = found = self._header()
        self._positions = found.positions_with(extras, matcher.description.where)
        level = str(matcher.table.level)
        self._positions |= {} if found.sample_id is None else {level: found.sample_id}
        self.columns = [*self._positions, *([level, "value"] if found.melted else [])]
        self.has_samples = bool(found.wide.samples) or found.sample_id is not None or self._has_only_sample_rows()
        self._lines: list[int] | None = None

    def _header(self) -> Header:
        """Pass over a date column that is empty, if another could be the same one."""
        header, place = self.text.header, self._file.place(self.text.header_line)
        found = self._matcher.find(self._file, header, place)
        dates = {ours: at for ours, at in found.positions.items() if ours.endswith("_date")}
        top = [cells for _, cells in islice(self.text.rows([0, *dates.values()], lambda error: None), _PEEK)]
        empty = [at for k, at in enumerate(dates.values(), start=1) if top and not any(cells[k] for cells in top)]
        with suppress(FileError):
            other = self._matcher.find(self._file, ["" if at in empty else cell for at, cell in enumerate(header)])
            return other if other.positions.keys() >= dates.keys() else found
        return found

    def _has_only_sample_rows(self) -> bool:
        if not (self._file.own and "output_type" in self._positions):
            return False
        kinds = self.text.rows([self._positions["output_type"]], lambda error: None)
        return all(cell.lower() == "sample" for _, (cell,) in kinds)

    def rows(self, ragged: Callable[[FileError], object] = lambda error: None) -> Rows:
        found, count, melted = self.found, len(self._positions), self.found.melted
        year = [] if found.year is None else [found.year]
        week = self.columns.index("target_end_date") if "target_end_date" in self._positions else None
        kind = self.columns.index("output_type") if "output_type" in self._positions else None
        for line, cells in self.text.rows(
            [*self._positions.values(), *melted, *year], None if self._file.own else ragged
        ):
            if week is not None and (is_total(cells[week]) or (year and is_total(cells[-1]))):
                continue  # the sum of all weeks
            if week is not None and year and 0 < len(number := cells[week].removesuffix(".0")) <= 2:
                cells[week] = f"{cells[-1].removesuffix('.0')} week {number}"
            if kind is not None and (self.has_samples or melted):
                word = cells[kind].lower()
                cells[kind] = "quantile" if word == "sample" else _KINDS.get(word, cells[kind])
            if not melted:
                yield line, cells[:count]
            for label, value in zip(melted.values(), cells[count:], strict=False):
                if value.upper() not in _NO_VALUE:
                    yield line, [*cells[:count], label, value]

    def line_of(self, record: int) -> int | None:
        """Return the line that a row of the rewritten file came from."""
        if self._lines is None:
            self._lines = [line for line, _ in self.rows()]
        return self._lines[record] if record < len(self._lines) else None

    def rewrite(self, path: Path, habits: Habits, notes: Notes) -> None:
        file, ragged = self._file, list[FileError]()
        readers = self._readers(habits, notes)
        rows: Rows = (
            (line, [read(cell) for read, cell in zip(readers, cells, strict=True)])
            for line, cells in self.rows(ragged.append)
        )
        if self.has_samples:
            quantiles = list(
                quantile_rows(rows, self.columns.index(str(self._matcher.table.level)), self.columns.index("value"))
            )
            rows, self._lines = iter(quantiles), [each.line for each in quantiles]
        with path.open("w", encoding="utf-8", newline="") as stream:
            writer = csv.writer(stream, lineterminator="\n")
            writer.writerow(self.columns)
            writer.writerows(cells for _, cells in rows)
        if ragged:
            left_out = LeftOut(
                file.name, ragged[0].place, ragged[0].cause, len(ragged), file.model, None, file.reference_date
            )
            notes.left_out.append(left_out)
        self._say_choices(notes)

    def _say_choices(self, notes: Notes) -> None:
        found = self.found
        if self.has_samples:
            notes.chose("The forecasts are samples, so their quantiles were taken.")
        if found.wide.point:
            notes.chose(f"Took {shown(found.wide.point)} as the median.")
        if self.text.footnotes:
            notes.chose(f"Passed over {counted(len(self.text.footnotes), 'line')} of notes in {self._file.name}.")

    def _readers(self, habits: Habits, notes: Notes) -> list[Reader]:
        file, table = self._file, self._matcher.table
        kinds = {column: table.columns.get(column, "text") for column in self.columns}
        has_levels = table.level is not None and not (self.found.wide.levels or self.has_samples)
        if table.level and not has_levels:
            kinds[table.level] = "text"  # they are recal's own spelling, and no evidence of the file's
        first_lines: dict[str, dict[str, int]] = {column: {} for column in kinds}
        for number, (line, cells) in enumerate(self.rows(), start=1):
            check_rows(file.name, number)
            for lines, cell in zip(first_lines.values(), cells, strict=True):
                lines.setdefault(cell, line)
        if self.text.guessed_encoding and not all(cell.isascii() for lines in first_lines.values() for cell in lines):
            notes.warn(guessed_encoding(file))
        if any(
            re.search(r"\d ?%$", cell) for column in ("observation", "value") for cell in first_lines.get(column, ())
        ):
            habits.found["percent"] = "yes"

        readers: dict[str, Reader] = {column: _one_line for column, kind in kinds.items() if kind == "text"}
        for column in (column for column, kind in kinds.items() if kind in ("date", "week")):
            heading = self.found.names[self._positions[column]]
            if days := habits.numbered_weeks(file, heading, first_lines[column], self._matcher.description, notes):
                readers[column] = partial(_looked_up, days)
        if has_levels and (levels := _spelt_levels(list(first_lines[str(table.level)]))):
            readers[str(table.level)] = partial(_looked_up, levels)
            notes.chose(f"Read the levels {some(list(map(shown, levels)), 3)} as {some(list(levels.values()), 3)}.")

        def cells_of(*wanted: str) -> dict[str, Iterator[tuple[int, str]]]:
            chosen = (column for column, kind in kinds.items() if kind in wanted and column not in readers)
            return {column: zip(first_lines[column].values(), first_lines[column], strict=True) for column in chosen}

        numbers = number_reader(file.name, cells_of("number"), self.text.delimiter)
        named = date_in(base_name(file.name))
        dates, order = date_reader(file.name, cells_of("date", "week"), cells_of("week"), named, habits.date_order)
        habits.found |= {"date order": order} if order else {}
        return [(readers | numbers).get(column, dates) for column in kinds]


def guessed_encoding(file: HubFile) -> str:
    return f"{file.name} is not all UTF-8, so its encoding was guessed. If a name looks wrong, save it as UTF-8."


def _spelt_levels(cells: list[str]) -> dict[str, str]:
    """Read a column of q0.025 or 2.5%, as a wide table leaves when melted. Beside plain levels, these are slips."""
    levels = {} if any(re.fullmatch(r"0?[.,]\d+", cell) for cell in cells) else read_wide(cells, None, None).levels
    if not (levels and min(levels.values()) < 0.5 < max(levels.values())):  # 1, 2 and 3 are more likely quartiles
        return {}
    return {cells[at]: f"{level:g}" for at, level in levels.items()}


def _looked_up(readings: dict[str, str], cell: str) -> str:
    return readings.get(cell, cell)


def _one_line(cell: str) -> str:
    return " ".join(cell.split())
