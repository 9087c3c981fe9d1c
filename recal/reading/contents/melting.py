"""Turn a table that has its dates, weeks or years as headings into one with a row for each."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from recal.reading.cells import spellings, weeks
from recal.reading.contents import words
from recal.reading.contents.date_parts import are_seasons
from recal.reading.files.delimited import FEWEST_DATED_HEADINGS
from recal.reading.files.sheets import Column, Sheet, is_blank, stacked

_FEWEST_WEEKS = 20


def with_a_row_a_date(sheet: Sheet) -> Sheet:
    dates = {c: c.heading for c in sheet.columns if spellings.is_date(c.heading) or weeks.is_week(c.heading)}
    if len(dates) >= FEWEST_DATED_HEADINGS:
        return _melted(sheet, "date", dates)
    worded = (column for at, column in enumerate(sheet.columns) if at < 3 or not re.search(r"\d", column.heading))
    if not any(column.heading in words.PLACE and re.search(r"\d", column.heading) for column in sheet.columns):
        worded = (c for c in worded if not (len(c) == 1 and c.heading in words.REPORT))  # the day of the export
    first_cells = [cell for column in worded for cell in column.sample[:1] if not are_seasons([cell])]
    if any(spellings.is_date(cell) or weeks.is_week(cell) for cell in first_cells):
        return sheet  # then numbered headings are places
    numbers = {c: match[1] for c in sheet.columns if (match := re.fullmatch(r"\D{0,8}(\d\d?)\D{0,2}", c.heading))}
    if len(set(numbers.values())) == len(numbers) >= _FEWEST_WEEKS and max(map(int, numbers.values())) <= 53:
        return _melted(sheet, "week", numbers)
    years = {c: c.heading for c in sheet.columns if re.fullmatch(r"(19|20)\d\d", c.heading) or are_seasons([c.heading])}
    return _melted(sheet, "year", years, by_column=True) if len(years) > 1 else sheet


def with_its_year(sheet: Sheet, year: str | None) -> Sheet:
    """Add the year, or the season, that only a sheet's title gives."""
    if year is None or any(column.heading in words.YEAR for column in sheet.columns):
        return sheet
    return replace(
        sheet, columns=[*sheet.columns, Column.of("year", [year], np.zeros(len(sheet), dtype=int))], widths={}
    )


def _melted(sheet: Sheet, name: str, cells: Mapping[Column, str], *, by_column: bool = False) -> Sheet:
    """Keep the rows in the order of time. A blank in week 53 is a week that the year lacks."""
    if not len(sheet):
        return sheet
    rest = [stacked(column.heading, [column] * len(cells)) for column in sheet.columns if column not in cells]
    when = Column.of(name, list(cells.values()), np.arange(len(cells)).repeat(len(sheet)))
    counts, lines = stacked("count", list(cells)), np.tile(sheet.lines, len(cells))
    order = np.arange(len(lines)) if by_column else np.argsort(lines, kind="stable")
    whole = replace(sheet, columns=[when, *rest, counts], lines=lines, widths={})
    of_weeks = [when] if name == "week" else [column for column in rest if len(column) >= _FEWEST_WEEKS]
    is_53 = np.any([column.where(lambda cell: weeks.number_in(cell) == 53) for column in of_weeks], axis=0)
    return whole.only(order if name == "date" else order[~(counts.where(is_blank) & is_53)[order]])
