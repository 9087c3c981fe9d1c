"""Delimited text as people save it: any common encoding and delimiter, a title, blank rows, a loose header."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice, zip_longest

from recal.errors import FileError
from recal.hubs.files import HubFile
from recal.hubs.layout import OBSERVATIONS
from recal.reading.cells.columns import Matcher
from recal.reading.cells.spellings import is_date, is_number
from recal.reading.cells.weeks import is_week
from recal.reading.files.unpacking import HEADER_WITHIN

FEWEST_DATED_HEADINGS = 6  # in a table with a column a date
_MANY_CELLS = 40
_OTHER_SCRIPTS = ("cp932", "cp949", "cp950", "gb18030", "cp1251")  # Japanese, Korean, Chinese and Cyrillic
_DELIMITERS = ",;\t|"
_NOTE = re.compile(r"[*†‡§#]+ ?[^\W\d]+ \w|(foot)?notes?:|(data )?sources?:|data (as of|are|is) ", re.IGNORECASE)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("recal.windows-1252", _as_windows_1252)  # byte by byte, so that UTF-8 beside it stays right


def clean_header(file: HubFile, matcher: Matcher) -> tuple[str, ...] | None:
    """Return the header if the file starts as a machine would write it: comma-separated UTF-8, header first."""
    with file.path.open("rb") as stream:
        line = stream.readline(1 << 16)
    try:
        header = tuple(next(csv.reader([line.decode()])))
        matcher.find(file, header)
    except (UnicodeError, csv.Error, FileError, StopIteration):
        return None
    return header


class Delimited:
    def __init__(self, file: HubFile, matcher: Matcher) -> None:
        self._file = file
        self.footnotes: set[int] = set()  # the lines of those that have been passed over
        self._encoding, self.guessed_encoding = _encoding(file)
        with self._open() as stream:
            top = list(islice(io.StringIO(stream.read(1 << 16).replace("\0", ""), newline=""), HEADER_WITHIN))
        if not "".join(top).strip():
            raise FileError.at(file.name, None, "it is empty", "Restore or remove it")
        if re.match(r'\s*(\[\s*)?\{\s*"', "".join(top)):
            raise FileError.at(file.name, None, "it is JSON", "Save the table as CSV, Parquet or .xlsx")
        candidates = [
            (line, delimiter, next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), []))
            for line, text in enumerate(top, start=1)
            for delimiter in _DELIMITERS
            if delimiter in text or delimiter == _DELIMITERS[0]  # any other would give one more single cell
        ]
        self.header_line, self.delimiter, self.header = max(candidates, key=lambda each: _merit(each[2], matcher))
        if matcher.table is OBSERVATIONS:
            self._join_header({line: cells for line, delimiter, cells in candidates if delimiter == self.delimiter})

    def _join_header(self, top: dict[int, list[str]]) -> None:
        """A header may have two rows, with each cell of the upper spanning those below it."""
        for line in (self.header_line + 1, self.header_line):
            upper, lower = ([cell.strip() for cell in top.get(at, [])] for at in (line - 1, line))
            are_words = not any(is_number(cell) or is_date(cell) or cell.startswith("#") for cell in (*upper, *lower))
            if are_words and min(sum(map(bool, row)) for row in (upper, lower)) > 1 and upper[0] and not lower[0]:
                self.header_line, self.header, span = line, [], ""
                for above, below in zip_longest(upper, lower, fillvalue=""):
                    span = above or span
                    self.header.append(f"{span} {below}".strip())
                return

    def rows(
        self, positions: Sequence[int], ragged: Callable[[FileError], object] | None = None
    ) -> Iterator[tuple[int, list[str]]]:
        """Yield each record's line number and its trimmed cells at ``positions``."""
        for line, cells in self.records(max(positions) + 1, ragged):
            yield line, [cells[position].strip() for position in positions]

    def records(
        self, needed: int, ragged: Callable[[FileError], object] | None = None
    ) -> Iterator[tuple[int, list[str]]]:
        """Yield each record's line number and cells.

        One with fewer than ``needed``, or more than the header, is raised, or else given to ``ragged`` and passed over.
        """
        width, line = len(self.header), self.header_line
        with self._open() as stream:
            try:
                body = islice(stream, self.header_line, None)
                reader = csv.reader(body, delimiter=self.delimiter, skipinitialspace=True)
                for cells in reader:
                    start, line = line + 1, self.header_line + reader.line_num
                    if not "".join(cells).strip(" \t\xa0\x1a") or cells == self.header:
                        continue
                    if line == start and _is_note(cells):
                        self.footnotes.add(start)
                        continue
                    if start == self.header_line + 1 and all(cell.startswith("#") for cell in cells if cell):
                        continue  # tags, as the Humanitarian Exchange Language has them
                    if len(cells) >= (needed if line == start else width) and not "".join(cells[width:]).strip():
                        yield start, cells
                        continue
                    error = wrong_width(self._file, start, len(cells), width)
                    if ragged is None or line > start:  # an unclosed quote swallows the lines that follow
                        raise error
                    ragged(error)
            except csv.Error as error:
                cause = f"the text cannot be read as CSV from about here ({error})"
                raise FileError.at(self._file.name, self._file.place(line + 1), cause) from None

    def _open(self) -> io.TextIOWrapper:
        errors = "recal.windows-1252" if self._encoding == "utf-8-sig" else "replace"
        return self._file.path.open(encoding=self._encoding, errors=errors, newline="")


def wrong_width(file: HubFile, line: int, cells: int, width: int) -> FileError:
    return FileError.at(file.name, file.place(line), f"it has {cells} cells where the header has {width}")


def _merit(cells: list[str], matcher: Matcher) -> tuple[int, ...]:
    """A header has the most of our columns. Failing that, it has the most cells, and no date or many."""
    filled = [cell.strip() for cell in cells if cell.strip()]
    known = len(matcher.look(cells).positions)
    if matcher.table is not OBSERVATIONS:
        return known, len(cells) > 1
    dates = sum(is_date(cell) or is_week(cell) for cell in filled[:_MANY_CELLS])
    is_row = 0 < dates < FEWEST_DATED_HEADINGS and (known < 2 or any(map(is_number, filled[:_MANY_CELLS])))
    is_tags = all(cell.startswith("#") for cell in filled)
    return len(filled) > 1 and not (is_row or is_tags), known if len(filled) > 1 else 0, len(filled) * (not is_row)


def _is_note(cells: list[str]) -> bool:
    """Tell a footnote from a row: it starts as one does, or is a phrase with no date or number, alone on its line."""
    first = cells[0].strip()
    if _NOTE.match(first):
        return True
    return (
        not "".join(cells[1:]).strip()
        and len(re.findall(r"[^\W\d_]{2,}", first)) >= (1 if first.startswith(tuple("*†‡§")) else 3)
        and not re.search(r"[,;\t|]\s*\d", first)
    )


def _encoding(file: HubFile) -> tuple[str, bool]:
    """Return the encoding, and whether some bytes do not fit it."""
    with file.path.open("rb") as stream:
        block = stream.read(1 << 20)
        for mark, encoding in _MARKS:
            if block.startswith(mark):
                return encoding, False
        if block[:200].count(0) > len(block[:200]) // 4:
            return "utf-16-be" if block[0] == 0 else "utf-16-le", False
        decoder = codecs.getincrementaldecoder("utf-8")()
        start = block
        with suppress(UnicodeError):
            while block:
                decoder.decode(block)
                block = stream.read(1 << 20)
    # In a Western language, bytes beyond ASCII seldom come four in a row.
    if block and re.search(rb"([\x80-\xff].?){4}", start.partition(b"\n")[0]) and (found := _of_another_script(start)):
        return found, True
    return "utf-8-sig", bool(block)


def _of_another_script(start: bytes) -> str | None:
    from charset_normalizer import from_bytes

    best = from_bytes(start[: 1 << 16].rpartition(b"\n")[0], cp_isolation=["utf_8", "cp1252", *_OTHER_SCRIPTS]).best()
    return best.encoding if best and best.encoding in _OTHER_SCRIPTS else None
