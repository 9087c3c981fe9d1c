"""Rewrite a file as a machine would have written it: plain numbers and dates, and a row for each level."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from recal.errors import FileError, shown
from recal.hubs.files import HubFile, base_name, date_in
from recal.notes import LeftOut, Notes
from recal.reading.columns import Matcher, levels_named
from recal.reading.delimited import Delimited
from recal.reading.spellings import Reader, date_reader, number_reader
from recal.reading.weeks import read_weeks
from recal.sources.limits import check_rows
from recal.text import some

_NO_VALUE = {"", "NA", "N/A", "NAN", "NULL"}


class Records:
    """A text file's records, in ``columns``: those of ours that it has, and the ``extras`` and --where's."""

    def __init__(self, file: HubFile, matcher: Matcher, extras: Sequence[str] = ()) -> None:
        self._file, self._matcher, self.text = file, matcher, Delimited(file, matcher)
        self.found = found = matcher.find(file, self.text.header, file.place(self.text.header_line))
        self._positions = found.positions_with(extras, matcher.description.where)
        self.columns = [*self._positions, *([str(matcher.table.level), "value"] if found.levels else [])]
        self.columns += ["target", "observation"] if found.spread else []

    def rows(self, ragged: Callable[[FileError], object] = lambda error: None) -> Iterator[tuple[int, list[str]]]:
        found, count = self.found, len(self._positions)
        year = [] if found.year is None else [found.year]
        week = self.columns.index("target_end_date") if year and "target_end_date" in self.columns else None
        positions = [*self._positions.values(), *found.levels, *found.spread, *year]
        for line, cells in self.text.rows(positions, None if self._file.own else ragged):
            if week is not None and 0 < len(number := cells[week].removesuffix(".0")) <= 2:
                cells[week] = f"{cells[-1].removesuffix('.0')}{number:0>2}"
            if not (found.levels or found.spread):
                yield line, cells[:count]
            for label, value in zip(found.spread.values(), cells[count:], strict=False):
                yield line, [*cells[:count], label, value]
            for level, value in zip(found.levels.values(), cells[count:], strict=False):
                if value.upper() not in _NO_VALUE:
                    yield line, [*cells[:count], f"{level:.6f}", value]

    def rewrite(self, path: Path, usual_week_end: int | None, notes: Notes) -> None:
        file, ragged = self._file, list[FileError]()
        readers = self._readers(usual_week_end, notes)
        with path.open("w", encoding="utf-8", newline="") as stream:
            writer = csv.writer(stream, lineterminator="\n")
            writer.writerow(self.columns)
            for _, cells in self.rows(ragged.append):
                writer.writerow([read(cell) for read, cell in zip(readers, cells, strict=True)])
        if ragged:
            where = {"model": file.model, "reference_date": file.reference_date}
            notes.left_out.append(LeftOut(file.name, ragged[0].place, ragged[0].cause, len(ragged), **where))  # type: ignore[arg-type]

    def _readers(self, usual_week_end: int | None, notes: Notes) -> list[Reader]:
        file, table = self._file, self._matcher.table
        kinds = {column: table.columns.get(column, "text") for column in self.columns}
        if self.found.levels:
            kinds[str(table.level)] = "text"  # they are recal's own spelling, and no evidence of the file's
        first_lines: dict[str, dict[str, int]] = {column: {} for column in kinds}
        for number, (line, cells) in enumerate(self.rows(), start=1):
            check_rows(file.name, number)
            for lines, cell in zip(first_lines.values(), cells, strict=True):
                lines.setdefault(cell, line)
        if self.text.guessed_encoding and not all(cell.isascii() for lines in first_lines.values() for cell in lines):
            notes.warn(guessed_encoding(file))

        readers: dict[str, Reader] = {column: _one_line for column, kind in kinds.items() if kind == "text"}
        for column in (column for column, kind in kinds.items() if kind in ("date", "week")):
            heading, stated = self.found.names[self._positions[column]], self._matcher.description.week_ends
            days, kind = read_weeks(first_lines[column], heading, stated, usual_week_end)
            if days:
                readers[column] = partial(_looked_up, days)
                notes.chose(f"Read {heading} as {kind}. --set layout.week_ends=saturday or sunday says otherwise.")
        if table.level and (levels := _spelt_levels(list(first_lines[table.level]))):
            readers[table.level] = partial(_looked_up, levels)
            notes.chose(f"Read the levels {some(list(map(shown, levels)), 3)} as {some(list(levels.values()), 3)}.")

        def cells_of(*wanted: str) -> dict[str, Iterator[tuple[int, str]]]:
            chosen = (column for column, kind in kinds.items() if kind in wanted and column not in readers)
            return {column: zip(first_lines[column].values(), first_lines[column], strict=True) for column in chosen}

        numbers = number_reader(file.name, cells_of("number"), self.text.delimiter)
        dates = date_reader(file.name, cells_of("date", "week"), cells_of("week"), date_in(base_name(file.name)))
        return [(readers | numbers).get(column, dates) for column in kinds]


def guessed_encoding(file: HubFile) -> str:
    return f"{file.name} is not all UTF-8, and the rest was read as Windows-1252. If a name looks wrong, that is why."


def _spelt_levels(cells: list[str]) -> dict[str, str]:
    """Read a column of q0.025 or 2.5%, as a wide table leaves when melted. Beside plain levels, these are slips."""
    levels = {} if any(re.fullmatch(r"0?[.,]\d+", cell) for cell in cells) else levels_named(cells)
    if not (levels and min(levels.values()) < 0.5 < max(levels.values())):  # 1, 2 and 3 are more likely quartiles
        return {}
    return {cells[at]: f"{level:g}" for at, level in levels.items()}


def _looked_up(readings: dict[str, str], cell: str) -> str:
    return readings.get(cell, cell)


def _one_line(cell: str) -> str:
    return " ".join(cell.split())
