"""Read numbers and dates however a file spells them. A whole file decides, never one cell.

Each reader turns a cell into the plain form, and hands back unchanged what it cannot read, for the
checks in `sql/read/` to name. Only a true ambiguity is raised here.
"""

import calendar
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from datetime import date, timedelta
from functools import partial

from recal.errors import FileError, shown
from recal.remedies import Setting

Reader = Callable[[str], str]
Cells = Iterable[tuple[int, str]]  # line numbers and text

_SPACES = re.compile(r"(?<=\d)[ \xa0\u202f\u2009'\u2019](?=\d{3}(?!\d))")
_MARKS = re.compile(r"(?<=\d)\s?%?\s?[*†‡§]*$")  # a percent sign, and a footnote's mark
_NUMBERS = {  # by decimal mark
    ".": re.compile(r"[-+]?(\d*|[1-9]\d{0,2}(,\d{2,3})*,\d{3})(\.\d*)?([eE][-+]?\d+)?"),
    ",": re.compile(r"[-+]?(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?([eE][-+]?\d+)?"),
}
_TIME = re.compile(r"[T ,]+\d{1,2}:\d\d(:\d\d(\.\d+)?)?\s*([AP]M)?\s*(Z|UTC|[-+]\d\d(:?\d\d)?)?$", re.IGNORECASE)
_MONTHS = {name.lower(): n for names in (calendar.month_name, calendar.month_abbr) for n, name in enumerate(names)}
_OTHER_MONTHS = (  # in Spanish, Portuguese, French, Italian, German and Dutch, without accents
    "enero ene janeiro janvier janv gennaio gen januar januari",
    "febrero fevereiro fev fevrier fevr febbraio februar februari",
    "marzo marco mars marz mrz maart mrt",
    "abril abr avril avr aprile",
    "mayo maio mai maggio mag mei",
    "junio junho juin giugno giu juni",
    "julio julho juillet juil luglio lug juli",
    "agosto ago aout augustus",
    "sept septiembre setembro set septembre settembre",
    "octubre outubro out octobre ottobre ott oktober okt",
    "noviembre novembro novembre",
    "diciembre dic dezembro dez decembre dicembre dezember",
)
_MONTHS |= {name: number for number, names in enumerate(_OTHER_MONTHS, start=1) for name in names.split()}
_FILLER = {name.lower() for name in (*calendar.day_name, *calendar.day_abbr)} | {
    "st",
    "nd",
    "rd",
    "th",
    "of",
    "de",
    "er",
}
_ORDERS = ("mdy", "dmy", "ymd")
_EXCEL_EPOCH = date(1899, 12, 30)
_SATURDAY = 5
_SMALL = re.compile(
    r"(?:(?P<sign>[<≤]=?|less than|under|fewer than) ?|[01] ?(?:-|\u2013|to) ?)(?P<most>\d\d?)", re.IGNORECASE
)
_WITHHELD = re.compile(
    r"\*+|-+|\.+|[:\u2013\u2014]|[sx]|supp?r\w*|masked|(insufficient|no) data|not (reported|available)", re.IGNORECASE
)
_PARTING = re.compile(r"[/\u2013-]| to ")
_SPANS = (6, 27, 28, 29, 30)  # days from the first to the last, of a week or a month
_LARGEST = 1e15
_LONGEST = 80  # letters
_FIRST_DAY_WEEK = re.compile(r"((?:19|20)\d\d)(Sun|Sat|Wed|Thu|Fri)W(\d\d?)")  # as DHIS2 writes them
_MONTH = re.compile(r"([^\W\d_]{3,9})\.?[ /-]+(\d\d|\d{4})|\d{4}[ /-]+([^\W\d_]{3,9})|\d{4}-?M\d\d")


def number_reader(name: str, columns: Mapping[str, Cells], delimiter: str) -> dict[str, Reader]:
    """Return a reader for each numeric column, having settled whether its decimal mark is a point or a comma."""
    evidence = {column: _Evidence(cells) for column, cells in columns.items()}
    whole_file = sum((found.votes for found in evidence.values()), Counter[str]())
    readers: dict[str, Reader] = {}
    for column, found in evidence.items():
        if votes := found.votes or whole_file:
            mark = "," if votes[","] > votes["."] else "."
        elif found.doubtful is None or delimiter == ",":
            mark = "."
        elif found.looks_grouped:
            mark = "." if "," in found.doubtful[1] else ","
        else:
            line, text = found.doubtful
            cause = f"{column} is {shown(text)}, and nothing shows whether that mark is decimal or marks thousands"
            raise FileError.at(name, f"line {line}", cause, "Save the numbers without thousands separators")
        readers[column] = partial(_read_number, mark=mark)
    return readers


class _Evidence:
    def __init__(self, cells: Cells) -> None:
        self.votes: Counter[str] = Counter()  # cells that can be read with only this decimal mark
        self.doubtful: tuple[int, str] | None = None  # the first that can be read with either, such as 1.234
        small = large = False
        doubted = set()
        for line, cell in cells:
            text = _compact(cell)
            if text.lstrip("-").isdecimal():
                small, large = small or len(text.lstrip("-")) <= 3, large or len(text.lstrip("-")) > 3
                continue
            marks = [mark for mark, pattern in _NUMBERS.items() if pattern.fullmatch(text)]
            if len(marks) == 1:
                self.votes[marks[0]] += 1
            elif marks and ("." in text or "," in text):
                self.doubtful = self.doubtful or (line, cell)
                doubted.add("." in text)
        # Whole numbers that all stay under 1000, beside others that all end in exactly three digits, are counts.
        self.looks_grouped = small and not large and len(doubted) == 1


def _compact(cell: str) -> str:
    return _MARKS.sub("", _SPACES.sub("", cell.replace("\u2212", "-")))


def _read_number(cell: str, mark: str) -> str:
    text = _compact(cell)
    if not _NUMBERS[mark].fullmatch(text):
        return cell
    return text.replace(",", "") if mark == "." else text.replace(".", "").replace(",", ".")


def is_number(cell: str) -> bool:
    text = _compact(cell)
    return any(map(str.isdecimal, text)) and any(pattern.fullmatch(text) for pattern in _NUMBERS.values())


def rough_number(cell: str) -> float:
    """Read one cell by itself, with a point for its decimal mark if it can be; NaN if it is no number."""
    for mark in _NUMBERS:
        with suppress(ValueError):
            return number if abs(number := float(_read_number(cell, mark))) < _LARGEST else math.nan
    return math.nan


def small_range(cell: str) -> int | None:
    """Return the count that a suppressed one is below: 5 for "<5", "≤4" and "1-4"."""
    if not (match := _SMALL.fullmatch(cell)):
        return None
    return int(match["most"]) + (match["sign"] in (None, "≤", "<=", "≤="))


def as_digit(cell: str) -> str:
    """Return 0 for a word that means it, and any other cell as it is."""
    return "0" if cell.casefold() in ("nil", "zero") else cell


def is_withheld(cell: str) -> bool:
    """Tell a cell that stands for a number which is not given."""
    return bool(_WITHHELD.fullmatch(cell) or small_range(cell))


def is_date(cell: str) -> bool:
    """Five digits alone may be a spreadsheet's date, but one cell cannot show it."""
    return not (cell.isdecimal() and len(cell) == 5) and any(_parse_date(cell, order) for order in _ORDERS)


def is_whole_week(cell: str) -> bool:
    """Tell a date that shows where its week ends from one that is just a day."""
    return is_date(cell) and not any(
        _parse_day(cell, order) for order in _ORDERS if not _FIRST_DAY_WEEK.fullmatch(cell)
    )


def is_month(cell: str) -> bool:
    match = _MONTH.fullmatch(cell)
    return match is not None and (match[1] or match[3] or "jan").lower() in _MONTHS


def rough_dates(cells: Iterable[str]) -> dict[str, date]:
    """Read the cells in the order that fits the most, even if another fits as many."""
    cells = list(cells)
    return max(({cell: day for cell in cells if (day := _parse_date(cell, order))} for order in _ORDERS), key=len)


def date_reader(
    name: str, columns: Mapping[str, Cells], weeks: Iterable[str], named: date | None, usual: str | None
) -> tuple[Reader, str | None]:
    """Return a reader for a file's dates, and the order of day, month and year, if any cell depends on it.

    The order must fit the most cells. Ties go to the source's ``usual`` one, to the one that gives the date in the
    file's name, and then to the one under which the ``weeks`` columns end on Saturdays, or at least on one weekday.
    """
    lines: dict[str, int] = {}
    by_column: dict[str, set[str]] = {}
    for column, cells in columns.items():
        for line, text in cells:
            lines.setdefault(text, line)
            by_column.setdefault(column, set()).add(text)
    readings = {order: {text: day for text in lines if (day := _parse_date(text, order))} for order in _ORDERS}
    ends = set().union(*(by_column.get(column, set()) for column in weeks))

    def merit(order: str) -> tuple[int, bool, bool, bool, bool]:
        days = readings[order]
        weekdays = {days[text].weekday() for text in ends if text in days}
        return (
            len(days),
            order == usual,
            named in days.values(),
            weekdays == {_SATURDAY},
            len(weekdays) == 1 and len(ends) > 3,
        )

    best, *others = sorted(_ORDERS, key=merit, reverse=True)
    chosen = readings[best]
    for other in (readings[order] for order in others if merit(order) == merit(best)):
        if differing := [text for text in lines if chosen.get(text) != other.get(text)]:
            text = differing[0]
            cause = (
                f"the date {shown(text)} is ambiguous: neither the weekdays nor the file's name show whether "
                "the day or the month comes first"
            )
            tied = [[Setting("layout", "date_order", order)] for order in _ORDERS if merit(order) == merit(best)]
            remedy = f"Save the dates as YYYY-MM-DD, or give {tied[0][0]}"
            raise FileError.at(name, f"line {lines[text]}", cause, remedy).offering(*tied)
    written = {text: day.isoformat() for text, day in chosen.items()}
    matters = any(readings[order] != chosen for order in others)
    return (lambda cell: written.get(cell, cell)), best if matters else None


def _parse_date(cell: str, order: str) -> date | None:
    """A week that is given by its first and last days, or by its number and first weekday, is read as its last day."""
    if len(cell) > _LONGEST:
        return None
    if match := _FIRST_DAY_WEEK.fullmatch(cell):
        return _end_of_week(int(match[1]), list(calendar.day_abbr).index(match[2]), int(match[3]))
    if (day := _parse_day(cell, order)) or len(cell) < len("1/4/25-1/5/25"):
        return day
    for parting in _PARTING.finditer(cell):
        first, last = _parse_day(cell[: parting.start()], order), _parse_day(cell[parting.end() :], order)
        if first and last and (last - first).days in _SPANS:
            return last
    return None


def _end_of_week(year: int, first_weekday: int, number: int) -> date | None:
    """Week 1 is the one that holds 4 January."""
    fourth = date(year, 1, 4)
    last = fourth + timedelta(days=-((fourth.weekday() - first_weekday) % 7) + 7 * number - 1)
    return last if (last - timedelta(days=3)).year == year else None


def _parse_day(cell: str, order: str) -> date | None:
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", _TIME.sub("", cell).lower()))
    parts = [part for part in re.findall(r"[a-z]+|[0-9]+", text) if part not in _FILLER]
    if len(parts) == 1 and parts[0].isdecimal():
        if len(parts[0]) == 5:
            return _EXCEL_EPOCH + timedelta(days=int(parts[0]))
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]] if len(parts[0]) == 8 else []
    if len(parts) != 3:
        return None
    if len(parts[0]) == 4 and parts[0].isdecimal():
        order = "ymd"
    elif parts[0] in _MONTHS:
        order = "mdy"
    elif parts[1] in _MONTHS:
        order = "dmy"
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    if len(year) not in (2, 4) or len(day) > 2 or len(month) > 10:
        return None
    try:
        return date(int(year) + (2000 if len(year) == 2 else 0), _MONTHS.get(month) or int(month), int(day))
    except ValueError:
        return None
