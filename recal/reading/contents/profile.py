"""What a table holds, whatever its headings: which columns are dates, numbers or labels, and which identify a row."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from recal.control.arrays import Days, Floats
from recal.reading.cells import spellings, weeks
from recal.reading.contents import words
from recal.reading.contents.date_parts import are_seasons, put_together
from recal.reading.files.sheets import Column, Sheet, groups

DATE, MONTH, NUMBER, LABEL, BLANK = "date", "month", "number", "label", "blank"
FEW_REPEATS = 0.02  # of the rows: so many may repeat another's key by mistake
FEWEST_ALIKE = 8  # rows with one cell, to show that it belongs to a place or a group
_COORDINATES = re.compile(r"(POINT|(MULTI)?POLYGON) ?\(|\(-?\d+\.\d+, ?-?\d+\.\d+\)")


class Profile:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.rows = sheet, len(sheet)
        self._kinds = {column: _kind(column) for column in sheet.columns}
        self.columns = list(sheet.columns)
        if (made := put_together(self.columns, has_date=bool(self.of_kind(DATE)))) is not None:
            self._kinds[made] = _kind(made)
            self.columns = [made, *(column for column in self.columns if column not in made.parts)]

    def kind(self, column: Column) -> str:
        return self._kinds.get(column, LABEL)

    def of_kind(self, *kinds: str) -> list[Column]:
        return [column for column in self.columns if self.kind(column) in kinds]

    def named(self, name: str) -> Column | None:
        return next((column for column in (*self.columns, *self.sheet.columns) if column.name == name), None)

    def count(self, columns: Sequence[Column]) -> int:
        """Count the distinct rows of some columns."""
        return int(groups(columns, self.rows).max(initial=-1)) + 1

    def repeats(self, columns: Sequence[Column]) -> float:
        """Return the share of rows that repeat an earlier one in all these columns."""
        return 1 - self.count(columns) / self.rows if self.rows else 0.0

    def follows_from(self, column: Column, others: Sequence[Column]) -> bool:
        group = others[0].codes if len(others) == 1 else groups(others, self.rows)
        last = np.zeros(self.rows, dtype=column.codes.dtype)  # each group's last cell
        last[group] = column.codes
        return bool((last[group] == column.codes).all())

    def is_same_as(self, column: Column, other: Column) -> bool:
        """Tell two columns that say one thing in two ways, as a name and its code do."""
        return len(column) == len(other) and self.follows_from(column, [other])

    def key(self, start: Sequence[Column], candidates: Sequence[Column]) -> list[Column]:
        """Return few ``candidates`` that identify a row with ``start``, or come nearest. The first wins a tie."""
        added, repeats = list[Column](), self.repeats(start)
        while repeats > FEW_REPEATS and (left := [column for column in candidates if column not in added]):
            after = [self.repeats([*start, *added, column]) for column in left]
            if min(after) >= repeats:
                break
            repeats = min(after)
            added.append(left[after.index(repeats)])
        for column in reversed(added[:-1]):
            if self.repeats([*start, *(other for other in added if other is not column)]) <= repeats:
                added.remove(column)
        return added

    def is_identifier(self, column: Column) -> bool:
        """Tell a column that has a cell of its own for most rows, such as a case's number or name."""
        return len(column) > max(self.rows / 2, 5)

    def is_serial(self, column: Column) -> bool:
        """Tell a case's number, which no two rows share, from a count."""
        is_unique = len(column) > 0.95 * self.rows if column.heading in words.SERIAL else len(column) == self.rows
        return self.has_identifier and self.rows >= 10 and is_unique

    def is_row_number(self, column: Column) -> bool:
        if self.kind(column) != NUMBER or self.rows < 10 or not all(cell.isdecimal() for cell in column.sample):
            return False
        return bool((np.diff(numbers(column)) == 1).mean() > 0.9)

    def is_axis(self, column: Column) -> bool:
        """Tell whole numbers that name places or groups, as each has just as many rows as any other."""
        if not (1 < len(column) <= self.rows / FEWEST_ALIKE and all(cell.isdecimal() for cell in column.sample)):
            return False
        times = np.bincount(column.codes)
        return bool(times.min() == times.max())

    @cached_property
    def has_identifier(self) -> bool:
        has_a_row_a_date = max(map(len, self.of_kind(DATE)), default=0) > 0.9 * self.rows
        numbered = [c for c in self.of_kind(NUMBER) if c.heading in words.CODE or self.is_row_number(c)]
        numbered += [c for c in self.of_kind(NUMBER) if c.heading in words.SERIAL and not has_a_row_a_date]
        has_births = any(column.heading in words.BIRTH for column in self.of_kind(DATE))
        return has_births or any(len(column) > 0.9 * self.rows for column in (*self.of_kind(LABEL), *numbered))


def numbers(column: Column) -> Floats:
    """Return each row's number, near enough to compare columns by; NaN where there is none."""
    return np.array([spellings.rough_number(cell) for cell in column.cells], dtype=float)[column.codes]


def has_digits(column: Column) -> bool:
    return all(re.search(r"\d", cell) for cell in column.sample)


def days(column: Column) -> Days:
    """Return each row's date, in the order of day and month that fits the most; NaT where there is none."""
    labels = weeks.labels_in(column.cells, column.name)
    found = weeks.last_days(labels, "mmwr", None) if labels else spellings.rough_dates(column.cells)
    return np.array([found.get(cell) for cell in column.cells], dtype="datetime64[D]")[column.codes]


def _kind(column: Column) -> str:
    """Most cells decide, so that a slip is reported as one, on its line."""
    given = [cell for cell in column.sample if not spellings.is_withheld(cell)]
    cells = [cell for cell in given if spellings.as_digit(cell) == cell]  # "Nil" is as often text as a number
    if not cells:
        has_figures = given or any(map(spellings.small_range, column.sample))
        return NUMBER if has_figures and not words.REMARKS.are_all_of(column.heading) else BLANK
    distinct = set(cells)

    def share(test: Callable[[str], object]) -> float:
        passing = set(filter(test, distinct))
        return sum(cell in passing for cell in cells) / len(cells)

    if share(_COORDINATES.match) > 0.5:
        return BLANK  # they name no place
    heading = column.heading
    has_small_ages = len(given) < len(column.sample) / 2 and heading in words.AGE  # "<1" and "1-4" look withheld
    if are_seasons(column.sample) or share(words.is_ages) > 0.3 or has_small_ages:
        return LABEL
    says_month = heading in words.MONTH and heading not in words.WEEK
    if weeks.are_months(distinct, heading in words.WEEK) or (says_month and share(weeks.is_week) > 0.5):
        return MONTH
    if share(spellings.is_number) <= 0.5:
        if share(spellings.is_month) > 0.5:
            return MONTH
        return DATE if share(lambda cell: spellings.is_date(cell) or weeks.is_week(cell)) > 0.5 else LABEL
    # 20250104, 202501 and a spreadsheet's 45661 are numbers too. Only a count could be taken for them, and seldom all.
    is_counted = heading in words.THINGS and "date" not in words.folded(heading).replace("to date", "").split()
    if is_counted or words.COUNT.are_all_of(heading) or heading in words.CONTEXT or heading in words.CODE:
        return NUMBER
    if share(weeks.is_week) > 0.95 or share(lambda cell: len(cell) == 8 and spellings.is_date(cell)) > 0.95:
        return DATE
    return DATE if _are_serial_dates(distinct) else NUMBER


def _are_serial_dates(cells: set[str]) -> bool:
    if len(cells) < 5 or not all(re.fullmatch(r"[34]\d{4}|5[0-4]\d{3}", cell) for cell in cells):
        return False
    steps = np.diff(sorted(map(int, cells)))
    return bool((steps == 7).mean() > 0.8 or (steps == 1).mean() > 0.6)
