"""A date that is spread over columns: a year or a season and its week, or a year, a month and a day."""

import re
from collections.abc import Callable, Collection, Sequence
from itertools import groupby, pairwise

from recal.reading.cells.weeks import YEAR_NAMES, bare_number
from recal.reading.contents import words
from recal.reading.files.sheets import Column, is_blank, joined

_MOST_NUMBERS = 120  # in a column of years, weeks, months or days
_EARLIEST_SEASON_START = 20  # a week


def are_seasons(cells: Collection[str]) -> bool:
    found = [re.fullmatch(r"(\d{4})[-/_](\d\d)?(\d\d)\D*", cell) for cell in set(cells)]
    return bool(found) and all(match and (int(match[1]) + 1) % 100 == int(match[3]) for match in found)


def put_together(columns: Sequence[Column], *, has_date: bool) -> Column | None:
    """With no heading to go by, a column must look the part, and the table must have no other date."""
    numbers = {column: seen for column in columns if (seen := _whole_numbers(column))}

    def part(heading: words.Words, least: int, most: int, looks: Callable[[set[int]], bool]) -> Column | None:
        fitting = [column for column, seen in numbers.items() if least <= min(seen) and max(seen) <= most]
        named = sorted((c for c in fitting if c.heading in heading), key=lambda c: c.name not in YEAR_NAMES)
        unnamed = [column for column in fitting if not has_date and looks(numbers[column])]
        return next(iter(named or unnamed), None)

    year = part(words.YEAR, 1900, 2099, lambda seen: max(seen) - min(seen) < len(seen) + 2)
    week = part(words.WEEK, 0, 54, lambda seen: max(seen) in (52, 53) and len(seen) >= 30)
    if week is not None and week.heading not in words.THINGS:
        season = next((column for column in columns if not has_date and are_seasons(column.sample)), None)
        if season is not None and (dated := _week_of_season(season, week)) is not None:
            return dated
        if year is not None:
            return joined(week.heading, [year, week], _week_of_year)

    month = part(words.MONTH, 1, 12, lambda seen: len(seen) == 12)
    if has_date or year is None or month is None:
        return None
    if (day := part(words.DAY, 1, 31, lambda seen: len(seen) == 31)) is None:
        return joined(month.heading, [year, month], lambda *cells: "-".join([*map(bare_number, cells), "1"]))
    return joined(day.heading, [year, month, day], lambda *cells: "-".join(map(bare_number, cells)))


def _week_of_year(year: str, week: str) -> str:
    number = bare_number(week)
    return f"{bare_number(year)} week {number}" if number[:1].isdecimal() else week


def _week_of_season(season: Column, week: Column) -> Column | None:
    """Join "2025/26" to its week. The rows' order shows in which week a season begins."""
    rows = joined("", [season, week], lambda *cells: " ".join(map(bare_number, cells))).cells
    pairs = [(int(row[:4]), int(row.split()[-1])) for row in rows if re.fullmatch(r"\d{4}.+ \d+", row)]
    steps = [then - number for (_, number), (_, then) in pairwise(pairs)]
    in_order = pairs[::-1] if steps.count(-1) > steps.count(1) else pairs
    firsts = dict(reversed(in_order))  # each season's first week
    starts = {firsts[year] for year in sorted(firsts)[1:] or firsts}  # the file may begin within its oldest season
    if len(starts) != 1 or (first := min(starts)) < _EARLIEST_SEASON_START:
        return None
    # The first place may have no rows for a later season's first weeks. Or it may have joined in the oldest one's last.
    oldest = min(firsts)
    its_own = next(run for year, run in groupby(in_order, key=lambda pair: pair[0]) if year == oldest)
    passes_new_year = min(number for _, number in its_own) < _EARLIEST_SEASON_START <= firsts[oldest]
    end_a_season = any(year > oldest and firsts[oldest] <= number < first for year, number in pairs)
    if passes_new_year and not end_a_season:
        first = min(first, firsts[oldest])

    def dated(of_season: str, of_week: str) -> str:
        year, number = of_season[:4], bare_number(of_week)
        if not (year.isdecimal() and number.isdecimal()):
            return of_week
        return _week_of_year(str(int(year) + (int(number) < first)), number)

    return joined(week.heading, [season, week], dated)


def _whole_numbers(column: Column) -> set[int]:
    """Return the numbers of a column that has few, and little else."""
    if len(column) > _MOST_NUMBERS:
        return set()
    cells = [bare_number(cell) for cell in column.cells if not (is_blank(cell) or words.is_whole(cell))]
    seen = {int(cell) for cell in cells if cell.isascii() and cell.isdecimal()}
    return seen if 2 * len(seen) > len(cells) else set()
