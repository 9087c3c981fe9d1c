"""Delimited text as people save it: any common encoding and delimiter, a title, blank rows, a loose header."""

import codecs
import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice

from recal.errors import FileError
from recal.hubs.files import HubFile
from recal.hubs.layout import Table

_DELIMITERS = ",;\t|"
_HEADER_WITHIN = 50  # lines
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def find_columns(file: HubFile, table: Table, header: Sequence[str], place: str | None = None) -> dict[str, int]:
    """Return where each of the table's columns stands in ``header``."""
    names = [_plain_name(cell) for cell in header]
    found = _positions(table, names, file)
    for position in found.values():
        if names.count(names[position]) > 1:
            raise FileError.at(file.name, place, f'two columns are named "{names[position]}"', "Remove one")
    if missing := [name for name in table.columns if name not in (*found, *table.optional, *dict(file.constants))]:
        needed = ", ".join(name for name in table.columns if name not in table.optional)
        cause = f"there is no column {' or '.join(missing)}"
        raise FileError.at(file.name, place, cause, f"Give the file a header with {needed}")
    return found


def clean_header(file: HubFile, table: Table) -> tuple[str, ...] | None:
    """Return the header if the file starts as a machine would write it: comma-separated UTF-8, header first."""
    with file.path.open("rb") as stream:
        line = stream.readline(1 << 16)
    try:
        header = tuple(next(csv.reader([line.decode()])))
        find_columns(file, table, header)
    except (UnicodeError, csv.Error, FileError, StopIteration):
        return None
    return header


class Delimited:
    def __init__(self, file: HubFile, table: Table) -> None:
        self._file = file
        self._encoding = _encoding(file)
        with file.path.open(encoding=self._encoding, errors="replace", newline="") as stream:
            top = list(islice(io.StringIO(stream.read(1 << 16).replace("\0", ""), newline=""), _HEADER_WITHIN))
        if not "".join(top).strip():
            raise FileError.at(file.name, None, "it is empty", "Restore or remove it")
        candidates = [
            (line, delimiter, next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), []))
            for line, text in enumerate(top, start=1)
            for delimiter in _DELIMITERS
        ]
        self._header_line, self.delimiter, self._header = max(
            candidates, key=lambda candidate: len(_positions(table, list(map(_plain_name, candidate[2])), file))
        )
        self._positions = find_columns(file, table, self._header, f"line {self._header_line}")
        self.columns = list(self._positions)

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Yield each record's line number and its trimmed cells, in the order of ``columns``."""
        positions, width, line = list(self._positions.values()), len(self._header), self._header_line
        needed = max(positions) + 1
        with self._file.path.open(encoding=self._encoding, newline="") as stream:
            try:
                body = islice(stream, self._header_line, None)
                reader = csv.reader(body, delimiter=self.delimiter, skipinitialspace=True)
                for cells in reader:
                    start, line = line + 1, self._header_line + reader.line_num
                    if not "".join(cells).strip(" \t\xa0\x1a") or cells == self._header:
                        continue
                    if len(cells) < needed or "".join(cells[width:]).strip():
                        cause = f"it has {len(cells)} cells where the header has {width}"
                        raise FileError.at(self._file.name, f"line {start}", cause)
                    yield start, [cells[position].strip() for position in positions]
            except (csv.Error, UnicodeError) as error:
                cause = f"the text cannot be read as CSV from about here ({error})"
                raise FileError.at(self._file.name, f"line {line + 1}", cause) from None


def _plain_name(cell: str) -> str:
    return re.sub(r"[\s.-]+", "_", cell.strip("\ufeff").strip().lower())


def _positions(table: Table, names: list[str], file: HubFile) -> dict[str, int]:
    found = {column: names.index(alias) for alias, column in table.aliases.items() if alias in names}
    found |= {column: names.index(column) for column in table.columns if column in names}
    return {column: position for column, position in found.items() if column not in dict(file.constants)}


def _encoding(file: HubFile) -> str:
    with file.path.open("rb") as stream:
        block = stream.read(1 << 20)
        if block.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
            raise FileError.at(file.name, None, "it is a workbook or an archive, not text", "Save it as CSV")
        for mark, encoding in _MARKS:
            if block.startswith(mark):
                return encoding
        if block[:200].count(0) > len(block[:200]) // 4:
            return "utf-16-be" if block[0] == 0 else "utf-16-le"
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            while block:
                decoder.decode(block)
                block = stream.read(1 << 20)
        except UnicodeError:
            return "cp1252"
    return "utf-8-sig"
