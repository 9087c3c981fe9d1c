"""Turn gzipped files, workbooks and awkward Parquet into plain ones, within the limits on size."""

import csv
import gzip
import re
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import IO, Any

from recal import sql
from recal.errors import FileError
from recal.hubs.files import HubFile
from recal.sources.limits import check_rows, check_size, content_hash
from recal.text import listed

HEADER_WITHIN = 50  # rows
# A sheet's title that is a year or a season. The newest may be marked as unfinished.
_UNFINISHED = r"ytd|to date|so far|partial|incomplete|(?:prov|prelim|vorl)[\w.]*"
_YEAR = re.compile(rf"(?i)((?:19|20)\d\d(?:[-_]\d\d(?:\d\d)?)?) *(?:\(?(?:{_UNFINISHED})\)?)?")
Fit = Callable[[Sequence[str]], int]  # how well a row would do as the header; 0 if not at all


class _SeveralSheetsError(FileError):
    titles: Sequence[str] = ()


def unpacked(file: HubFile, scratch: Path, fit: Fit) -> HubFile:
    """Return the file as text or Parquet, going by its content and not its name."""
    with file.path.open("rb") as stream:
        start = stream.read(4)
    if start.startswith(b"\x1f\x8b"):
        return _gunzipped(file, _new(scratch, ".csv"))
    if start == b"PK\x03\x04":
        return _sheet(file, _new(scratch, ".csv"), fit)
    if start == b"\xd0\xcf\x11\xe0":
        raise FileError.at(file.name, None, "it is an old or a locked workbook", "Save it as .xlsx or CSV, unlocked")
    return file


def by_year(file: HubFile, scratch: Path, fit: Fit) -> dict[str | None, HubFile]:
    """The same, but a workbook may have a sheet a year or a season. Those are returned by their years."""
    try:
        return {None: unpacked(file, scratch, fit)}
    except _SeveralSheetsError as error:
        titles = {match[1]: title for title in error.titles if (match := _YEAR.fullmatch(title))}
        if len(titles) < len(error.titles):  # one is of no year, as the copy "2025 (2)" is, or two are of one
            raise
        return {
            year: _sheet(replace(file, name=f"{file.name}/{title}"), _new(scratch, ".csv"), fit, title)
            for year, title in titles.items()
        }


def parquet_as_text(connection: sql.Connection, file: HubFile, scratch: Path) -> HubFile:
    path = _new(scratch, ".csv")
    rows = connection.read_parquet(sql.literal(file.path), hive_partitioning=False)
    rows.select("regexp_replace(cast(columns(*) as varchar), '[\\r\\n]', ' ', 'g') as '\\0'").to_csv(
        str(path), header=True
    )
    check_size(f"{file.name}, unpacked", path.stat().st_size)
    return replace(file, path=path, lines_above=1)


def parquet_in_local_time(file: HubFile, scratch: Path) -> HubFile:
    """Drop time zones, keeping the time on the wall: DuckDB would take each date in UTC."""
    from pyarrow import compute, parquet, types

    table, path = parquet.read_table(file.path), _new(scratch, ".parquet")
    for at, column in enumerate(table.schema):
        if types.is_timestamp(column.type) and column.type.tz:
            table = table.set_column(at, column.name, compute.local_timestamp(table[at]))
    parquet.write_table(table, path)
    return replace(file, path=path)


def _new(scratch: Path, suffix: str) -> Path:
    return Path(tempfile.mkdtemp(dir=scratch)) / f"rows{suffix}"


def _blocks(name: str, stream: IO[bytes] | gzip.GzipFile, already: int = 0) -> Iterator[bytes]:
    while block := stream.read(1 << 20):
        already += len(block)
        check_size(f"{name}, unpacked", already)
        yield block


def _gunzipped(file: HubFile, path: Path) -> HubFile:
    try:
        with gzip.open(file.path) as packed, path.open("wb") as plain:
            plain.writelines(_blocks(file.name, packed))
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise FileError.at(file.name, None, f"it cannot be unpacked ({error})", "Download or save it again") from None
    content_hash(file.name, path)  # for its checks
    return replace(file, path=path)


def _sheet(file: HubFile, path: Path, fit: Fit, title: str | None = None) -> HubFile:
    import openpyxl

    try:
        with zipfile.ZipFile(file.path) as archive:
            size = 0
            for member in archive.infolist():
                with archive.open(member) as stream:
                    size += sum(map(len, _blocks(file.name, stream, size)))
        with file.path.open("rb") as stream, warnings.catch_warnings(action="ignore"):
            sheets = openpyxl.load_workbook(stream, read_only=True, data_only=True).worksheets
            sheets = [sheet for sheet in sheets if title in (None, sheet.title)]
            with path.open("w", encoding="utf-8", newline="") as text:
                writer, size = csv.writer(text, lineterminator="\n"), 0
                for number, row in enumerate(_rows(_best(file, sheets, fit)), start=1):
                    size += writer.writerow(row)
                    check_rows(file.name, number)
                    check_size(f"{file.name}, unpacked", size)
    except FileError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged workbook
        cause = f"it cannot be read as a workbook ({type(error).__name__})"
        raise FileError.at(file.name, None, cause, "Save it as .xlsx or CSV") from None
    return replace(file, path=path, lines_above=0)


def _best(file: HubFile, sheets: Sequence[Any], fit: Fit) -> Any:
    fits = [max(map(fit, islice(_rows(sheet), HEADER_WITHIN)), default=0) for sheet in sheets]
    best = [sheet for sheet, each in zip(sheets, fits, strict=True) if each == max(fits)]
    years = [sheet for sheet in sheets if _YEAR.fullmatch(sheet.title) and any(map(any, _rows(sheet)))]
    is_by_year = len(years) > 1 and (not max(fits) or all(sheet in years for sheet in best))
    if is_by_year:  # "2025 (2)" may be a copy or the newest, and "2025 (notes)" has other columns
        widths = set(map(_width, years))
        best = [each for each in sheets if each in years or (_YEAR.match(each.title) and _width(each) in widths)]
    if len(best) > 1 and (max(fits) or is_by_year):
        cause = f"its sheets {listed([repr(sheet.title) for sheet in best])} could each be the one to read"
        error = _SeveralSheetsError.at(file.name, None, cause, "Save the one that you mean as a file of its own")
        error.titles = [sheet.title for sheet in best]
        raise error
    return best[0]


def _width(sheet: Any) -> int:
    return max((sum(map(bool, row)) for row in islice(_rows(sheet), HEADER_WITHIN)), default=0)


def _rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # what a workbook declares is often wrong
    width = 0
    for row in sheet.iter_rows(values_only=True):
        width = max(width, len(row))
        yield [*map(_text, row), *[""] * (width - len(row))]


def _text(value: object) -> str:
    if isinstance(value, datetime):
        return value.date().isoformat()
    return "" if value is None else " ".join(str(value).splitlines())
