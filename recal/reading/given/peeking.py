"""Look into a file before it is read, to see what it leaves implied."""

from contextlib import suppress
from dataclasses import replace
from datetime import date
from itertools import islice
from pathlib import Path

import duckdb

from recal import sql
from recal.errors import FileError
from recal.hubs.description import Description
from recal.hubs.files import HubFile
from recal.hubs.layout import HUBVERSE, OBSERVATIONS
from recal.reading.cells.columns import Header, Matcher, listed_in
from recal.reading.cells.rewriting import Records
from recal.reading.cells.spellings import date_reader
from recal.reading.files import parquet, unpacking
from recal.reading.files.delimited import Delimited


def headings_of(file: HubFile, matcher: Matcher) -> list[str]:
    if not file.is_parquet:
        return Delimited(file, matcher).header
    with sql.connect() as connection:
        return list(parquet.shape(connection, file)[0])


def header_of(file: HubFile, matcher: Matcher) -> Header:
    return matcher.look(headings_of(file, matcher))


def values_in(file: HubFile, matcher: Matcher, column: str, most: int | None = None) -> list[str] | None:
    """Return the distinct values of one of our columns, in the first rows or in all; None if the file lacks it."""
    if column in dict(file.constants):
        return [dict(file.constants)[column]]
    headings = headings_of(file, matcher)
    header = matcher.look(headings)
    if column == "target" and matcher.table is OBSERVATIONS:
        stated = listed_in(matcher.description.columns.get("observation", ""), header.names)
        if len(stated) > 1:  # each is a target
            return [heading.strip() for heading, name in zip(headings, header.names, strict=True) if name in stated]
    if (at := header.positions.get(column)) is None:
        return None
    if file.is_parquet:
        with sql.connect() as connection:
            return parquet.distinct(connection, file, headings[at], most)
    cells = (" ".join(cell.split()) for _, (cell,) in Delimited(file, matcher).rows([at], ragged=lambda error: None))
    return list(dict.fromkeys(islice(cells, most)))


def dates_in(file: HubFile, matcher: Matcher, column: str, most: int | None = None) -> list[date]:
    """Return those of a column's values that can be read as dates."""
    cells = values_in(file, matcher, column, most) or []
    try:
        read, _ = date_reader(file.name, {column: enumerate(cells)}, [column], None, None)
    except FileError:  # reading it will say so
        return []
    return [date.fromisoformat(text) for text in map(read, cells) if _is_date(text)]


def _is_date(text: str) -> bool:
    try:
        return len(text) == len("2025-01-04") and bool(date.fromisoformat(text)) and "W" not in text
    except ValueError:
        return False


def week_offset(file: HubFile | None, description: Description, scratch: Path) -> int:
    """Return ``target_end_date - reference_date - 7 * horizon`` in a hub's file; 0 if that does not show it."""
    if file is None or description.layout is not HUBVERSE:
        return 0
    matcher = Matcher(HUBVERSE.forecasts, description)
    with suppress(FileError, duckdb.Error), sql.connect() as connection:
        file = (
            unpacking.parquet_as_text(connection, file, scratch)
            if file.is_parquet
            else unpacking.unpacked(file, scratch, matcher.fit)
        )
        records = Records(replace(file, defaults=(("target", ""), ("location", ""))), matcher)
        for _, cells in records.rows():
            row = dict(zip(records.columns, cells, strict=True))
            with suppress(KeyError, ValueError):
                start, end = (date.fromisoformat(row[name][:10]) for name in ("reference_date", "target_end_date"))
                return (end - start).days - 7 * int(float(row["horizon"]))
    return 0
