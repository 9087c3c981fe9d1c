"""A user's table in memory, as text. Each column holds its distinct cells once, so a million rows take little room."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice

import numpy as np
import pandas as pd
import pyarrow
from pyarrow import compute, types

from recal.control.arrays import Bools, Ints
from recal.errors import FileError
from recal.hubs.files import HubFile
from recal.reading.cells.columns import Matcher
from recal.reading.files import parquet
from recal.reading.files.delimited import Delimited
from recal.sources.limits import check_rows
from recal.text import plain_name

_BATCH = 20_000  # rows
_SAMPLE = 1000  # rows
_BLANKS = frozenset(("", "NA", "N/A", "#N/A", "NAN", "NULL", "NONE"))


def is_blank(cell: str) -> bool:
    return cell.upper() in _BLANKS


@dataclass(frozen=True, eq=False)
class Column:
    heading: str
    codes: Ints  # for each row, its place among the distinct cells
    distinct: pyarrow.Array  # in the order of their first rows
    parts: tuple["Column", ...] = ()  # that it was put together from

    @classmethod
    def of(cls, heading: str, cells: Sequence[str], codes: Ints, parts: tuple["Column", ...] = ()) -> "Column":
        """Make a column whose rows are ``cells[codes]``. The cells may repeat."""
        return cls._encoded(heading, pyarrow.array(cells, pyarrow.large_string()), codes, parts)

    @classmethod
    def _encoded(cls, heading: str, cells: pyarrow.Array, codes: Ints, parts: tuple["Column", ...] = ()) -> "Column":
        encoded = cells.dictionary_encode()
        codes, used = pd.factorize(encoded.indices.to_numpy()[codes])
        return cls(heading, codes.astype(np.min_scalar_type(len(used))), encoded.dictionary.take(used), parts)

    @cached_property
    def name(self) -> str:
        return plain_name(self.heading)

    @cached_property
    def cells(self) -> list[str]:
        return list(self.distinct.to_pylist())

    @cached_property
    def sample(self) -> list[str]:
        """The cells that are not blank, of rows spread evenly over the table."""
        blank = compute.is_in(compute.utf8_upper(self.distinct), pyarrow.array(_BLANKS, pyarrow.large_string()))
        filled = self.codes[~blank.to_numpy(zero_copy_only=False)[self.codes]]
        spread = np.linspace(0, len(filled) - 1, min(len(filled), _SAMPLE)).astype(int)
        return list(self.distinct.take(filled[spread]).to_pylist())

    def __len__(self) -> int:
        """Count the distinct cells."""
        return len(self.distinct)

    def where(self, test: Callable[[str], object]) -> Bools:
        return np.array([bool(test(cell)) for cell in self.cells], dtype=bool)[self.codes]

    def mapped(self, change: Callable[[str], str]) -> "Column":
        return Column.of(self.heading, [change(cell) for cell in self.cells], self.codes, self.parts)

    def only(self, rows: Ints | Bools) -> "Column":
        return self._encoded(self.heading, self.distinct, self.codes[rows], self.parts)


def groups(columns: Sequence[Column], rows: int) -> Ints:
    """Number the rows from 0, alike where all the ``columns`` are."""
    numbers = np.zeros(rows, dtype=np.int64)
    for column in columns:
        numbers = pd.factorize(numbers * len(column) + column.codes)[0]
    return numbers


def joined(heading: str, columns: Sequence[Column], join: Callable[..., str]) -> Column:
    """Make one column of several. ``join`` takes a row's cells."""
    codes = groups(columns, len(columns[0].codes))
    firsts = np.unique(codes, return_index=True)[1]
    cells = zip(*(column.distinct.take(column.codes[firsts]).to_pylist() for column in columns), strict=True)
    return Column.of(heading, [join(*row) for row in cells], codes, tuple(columns))


@dataclass(frozen=True, eq=False)
class Sheet:
    file: HubFile
    columns: list[Column]
    lines: Ints  # of each row in the file
    header_line: int | None = None
    delimiter: str = ","
    widths: dict[int, int] = field(default_factory=dict)  # of the rows that stop short, by line
    footnotes: int = 0
    guessed_encoding: bool = False

    def __len__(self) -> int:
        return len(self.lines)

    def named(self, name: str) -> Column | None:
        return next((column for column in self.columns if column.name == name), None)

    def only(self, rows: Ints | Bools) -> "Sheet":
        return replace(self, columns=[column.only(rows) for column in self.columns], lines=self.lines[rows])

    def first_lines(self, column: Column) -> dict[str, int]:
        return dict(zip(column.cells, self.lines[np.unique(column.codes, return_index=True)[1]].tolist(), strict=True))


def load(file: HubFile, matcher: Matcher) -> Sheet:
    return _from_parquet(file) if file.is_parquet else _from_text(file, matcher)


def _from_text(file: HubFile, matcher: Matcher) -> Sheet:
    text = Delimited(file, matcher)
    width, lines, widths = len(text.header), list[int](), dict[int, int]()

    def padded() -> Iterator[list[str]]:
        for line, cells in text.records(1):
            lines.append(line)
            if len(cells) < width:
                widths[line] = len(cells)
                cells += [""] * (width - len(cells))
            yield cells

    def batches() -> Iterator[list[pyarrow.Array]]:
        rows = padded()
        while batch := list(islice(rows, _BATCH)):
            check_rows(file.name, len(lines))
            yield [pyarrow.array(cells, pyarrow.large_string()) for cells in islice(zip(*batch, strict=False), width)]

    columns = _columns(text.header, batches())
    how = text.header_line, text.delimiter, widths, len(text.footnotes), text.guessed_encoding
    return Sheet(file, columns, np.array(lines, dtype=np.int64), *how)


def _from_parquet(file: HubFile) -> Sheet:
    from pyarrow.parquet import ParquetFile

    try:
        with ParquetFile(file.path) as table:
            check_rows(file.name, rows := table.metadata.num_rows)
            batches = ([_as_text(column) for column in batch.columns] for batch in table.iter_batches(10 * _BATCH))
            return Sheet(file, _columns(table.schema_arrow.names, batches), np.arange(1, rows + 1))
    except FileError:
        raise
    except (pyarrow.ArrowException, OSError) as error:
        raise parquet.damaged(file, error) from None


def _as_text(cells: pyarrow.Array) -> pyarrow.Array:
    """A time gives its date, as on the wall. What has no text, such as a list, is blank."""
    if types.is_timestamp(cells.type):
        cells = (compute.local_timestamp(cells) if cells.type.tz else cells).cast(pyarrow.date32(), safe=False)
    try:
        return cells.cast(pyarrow.large_string()).fill_null("")
    except pyarrow.ArrowException:
        return pyarrow.array([""] * len(cells), pyarrow.large_string())


def _columns(headings: Sequence[str], batches: Iterable[list[pyarrow.Array]]) -> list[Column]:
    pieces: list[list[Column]] = [[] for _ in headings]
    for batch in batches:
        for own, cells in zip(pieces, batch, strict=True):
            encoded = compute.utf8_trim_whitespace(cells).dictionary_encode()
            codes = encoded.indices.to_numpy().astype(np.min_scalar_type(len(encoded.dictionary)))
            own.append(Column("", codes, encoded.dictionary))
    return [stacked(" ".join(heading.strip("\ufeff").split()), pieces.pop(0)) for heading in headings]


def stacked(heading: str, pieces: Sequence[Column]) -> Column:
    """Put columns one below the other."""
    if not pieces:
        return Column.of(heading, [], np.zeros(0, dtype=int))
    starts = np.cumsum([0, *map(len, pieces[:-1])])
    codes = np.concatenate([piece.codes.astype(np.int64) + start for piece, start in zip(pieces, starts, strict=True)])
    return Column._encoded(heading, pyarrow.concat_arrays([piece.distinct for piece in pieces]), codes)
