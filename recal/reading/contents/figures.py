"""A table's values as plain numbers, with the marks that stand for zero or for a small count."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from recal.control.arrays import Bools, Ints
from recal.errors import shown
from recal.reading.cells import spellings
from recal.reading.contents import words, zeros
from recal.reading.contents.profile import numbers
from recal.reading.contents.roles import CASES, Roles
from recal.reading.files.sheets import Column, Sheet, groups, is_blank

_NOT_GIVEN = re.compile(r"-9{3,}(\.0)?")
_FEWEST_MARKS = 5  # rows: a slip of the keyboard does not come so often
_DASHES = ("-", "\u2013", "\u2014")


class Figures(NamedTuple):
    column: Column
    suppressed_below: int | None = None
    remarks: tuple[str, ...] = ()
    flag: Column | None = None


def read(sheet: Sheet, roles: Roles, *, reads_marks: bool) -> list[Figures]:
    """Return each column of values. Without ``reads_marks``, a dash or "<5" among them stays, and counts as missing."""
    if roles.rows == CASES:
        return [Figures(Column.of("", ["1"], np.zeros(len(sheet), dtype=int)))]
    cells = [(line, cell) for column in roles.values for cell, line in sheet.first_lines(column).items()]
    reader = spellings.number_reader(sheet.file.name, {"observation": cells}, sheet.delimiter)["observation"]
    columns = [_with_stars_for_marks(column.mapped(spellings.as_digit).mapped(reader)) for column in roles.values]
    if reads_marks:
        columns = [column.mapped(lambda cell: "*" if _NOT_GIVEN.fullmatch(cell) else cell) for column in columns]
    seen = {cell.removesuffix(".0") for column in columns for cell in column.cells}
    dash_is_zero = reads_marks and "1" in seen and "0" not in seen and not any(map(_is_fraction, seen))
    series = groups(roles.labels.columns(), len(sheet))
    found = [_with_zeros(sheet, column, _are_small(column, series) & dash_is_zero) for column in columns]
    return list(map(_with_small_counts, found)) if reads_marks else found


def _with_stars_for_marks(column: Column) -> Column:
    """Each source has its own mark for a figure that it does not give, such as "X" or "n.d."."""
    is_often = np.bincount(column.codes, minlength=len(column)) >= _FEWEST_MARKS
    marks = {
        cell
        for cell, often in zip(column.cells, is_often, strict=True)
        if (often or spellings.is_withheld(cell)) and not (is_blank(cell) or cell in _DASHES or re.search(r"\d", cell))
    }
    return column.mapped(lambda cell: "*" if cell in marks else cell)


def _is_fraction(cell: str) -> bool:
    return re.search(r"\.\d*[1-9]", cell) is not None


def _are_small(column: Column, series: Ints) -> Bools:
    """Tell the rows of the series that could well have a 0."""
    least = pd.Series(numbers(column)).groupby(series).transform("min")
    return np.asarray(~(least > zeros.FEW))


def _with_zeros(sheet: Sheet, column: Column, dash_is_zero: Bools) -> Figures:
    """A dash is zero among small counts that have no 0, and in a flag beside a blank, as the CDC's NNDSS has it."""
    flag = next((c for c in sheet.columns if words.folded(c.heading) == f"{words.folded(column.heading)} flag"), None)
    is_zero = column.where(_DASHES.__contains__) & dash_is_zero
    if flag is not None:
        is_zero |= column.where(is_blank) & flag.where(_DASHES.__contains__)
    if not is_zero.any():
        return Figures(column, flag=flag)
    codes = np.where(is_zero, len(column), column.codes.astype(int))
    return Figures(Column.of(column.heading, [*column.cells, "0"], codes), None, ("A dash is zero.",), flag)


def _with_small_counts(figures: Figures) -> Figures:
    column = figures.column
    limits = {cell: below for cell in column.cells if (below := spellings.small_range(cell) or 0) > 1}
    if not limits or any(map(_is_fraction, column.cells)):
        return figures
    widest = max(limits, key=limits.__getitem__)
    return figures._replace(
        column=column.mapped(lambda cell: str(limits[cell] // 2) if cell in limits else cell),
        suppressed_below=limits[widest],
        remarks=(*figures.remarks, f"{shown(widest)} is counted as {limits[widest] // 2}, the middle of its range."),
    )
