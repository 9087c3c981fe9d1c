"""From a table and its roles to rows under our column names, with plain dates and numbers."""

import re
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pyarrow

from recal.control.arrays import Bools, Ints
from recal.errors import FileError, shown
from recal.hubs.files import HubFile, base_name, date_in
from recal.reading import memory
from recal.reading.cells import spellings, weeks
from recal.reading.contents import dates, names, words
from recal.reading.contents.names import PlaceNames
from recal.reading.contents.roles import CASES, SERIES, Roles
from recal.reading.contents.told import Told
from recal.reading.files.delimited import wrong_width
from recal.reading.files.sheets import Column, Sheet, is_blank, stacked
from recal.reading.shared import Reading
from recal.remedies import Setting
from recal.text import counted

_DASHES = ("-", "\u2013", "\u2014")
_EARLIEST = np.datetime64("1990-01-01")
_STRAY_GAP, _STRAY_SHARE = 365, 0.01  # so few dates, so many days before the rest, are mistyped


@dataclass(frozen=True)
class Tidied:
    file: HubFile
    roles: Roles
    columns: dict[str, Column]  # ours, and any that are carried
    lines: Ints  # of each row in the file
    headings: dict[str, str]  # of the column that each target's values come from
    has_plain_dates: bool  # rather than weeks that show their own last day
    remarks: list[str]  # for the description
    places: PlaceNames
    names: list[str]  # of all the file's columns
    unread: list[str]  # the headings of those that play no part

    def values(self, name: str) -> list[str] | None:
        if name in (constants := dict(self.file.constants)):
            return [constants[name]]
        return self.columns[name].cells if name in self.columns else None

    def as_arrow(self) -> pyarrow.Table:
        cells = {
            name: pyarrow.DictionaryArray.from_arrays(column.codes.astype(np.int32), column.distinct)
            for name, column in self.columns.items()
        }
        return pyarrow.table(
            [*cells.values(), np.zeros(len(self.lines), np.int8)], [*map(str, range(len(cells))), "file_index"]
        )


def tidy(reading: Reading, told: Told, roles: Roles, implied: str) -> Tidied:
    """``implied`` is the target of rows that name none."""
    sheet, remarks = told.profile.sheet, list[str]()
    _check_shape(sheet, roles)
    times, has_plain_dates = _dates(reading, told, roles)
    labels = names.of_rows(told, roles) | {column.name: column for column in roles.carried}
    figures = _figures(reading, sheet, roles, remarks)
    pieces, headings = [], {}
    for value, (figure, below) in zip(roles.values or [None], figures, strict=True):
        piece = times | names.of_value(reading, roles, labels, value, implied, len(sheet)) | {"observation": figure}
        for target in piece["target"].cells if "target" in piece else [implied]:
            headings[target] = value.heading if value is not None and roles.spread_over != "location" else ""
            reading.facts.suppressed_below |= {target: below} if below else {}
            if value is not None and any(re.search(r"\d ?%$", cell) for cell in value.only(_of(piece, target)).cells):
                reading.percent_targets.add(target)
        pieces.append(piece)

    columns = {name: stacked(name, [piece[name] for piece in pieces]) for name in pieces[0]}
    kept = ~np.tile(roles.date.where(_is_sum_of_weeks), len(pieces))
    if roles.rows != SERIES:
        kept &= _datable(reading, sheet.file, columns, kept, remarks)
    columns = {name: column.only(kept) for name, column in columns.items()}
    lines = np.tile(sheet.lines, len(pieces))[kept]
    file = (
        replace(sheet.file, defaults=(("target", implied), ("location", "all"), *sheet.file.defaults))
        if told.is_counts
        else sheet.file
    )
    places = names.of_places(told.profile, roles) if told.is_counts else PlaceNames({}, {}, None)
    unread = [
        c.heading
        for c in sheet.columns
        if c.heading and c not in roles.used() and c.name not in reading.description.where
    ]
    return Tidied(
        file, roles, columns, lines, headings, has_plain_dates, remarks, places, [c.name for c in sheet.columns], unread
    )


def _of(piece: dict[str, Column], target: str) -> Bools:
    return piece["target"].where(target.__eq__) if "target" in piece else np.ones(len(piece["observation"].codes), bool)


def _is_sum_of_weeks(cell: str) -> bool:
    return words.is_whole(cell.partition(" week ")[0])


def _check_shape(sheet: Sheet, roles: Roles) -> None:
    used = roles.used()
    for column in used:
        if sum(other.name == column.name for other in sheet.columns) > 1:
            place = sheet.file.place(sheet.header_line) if sheet.header_line else None
            raise FileError.at(sheet.file.name, place, f"two columns are named {shown(column.name)}", "Remove one")
    needed = 1 + max(map(sheet.columns.index, used))
    for line, width in sheet.widths.items():
        if width < needed:
            raise wrong_width(sheet.file, line, width, len(sheet.columns))


def _dates(reading: Reading, told: Told, roles: Roles) -> tuple[dict[str, Column], bool]:
    sheet, habits = told.profile.sheet, reading.habits(memory.OBSERVATIONS)
    file = sheet.file
    given = {"target_end_date": roles.date} | ({} if roles.report is None else {"as_of": roles.report})
    lines = {ours: sheet.first_lines(column) for ours, column in given.items()}
    if told.is_counts and not (habits.calendar or reading.description.stated.calendar):
        _ask_if_months(told, roles.date)
    numbered = {
        ours: habits.numbered_weeks(file, given[ours].name, lines[ours], reading.description, reading.notes)
        for ours in given
    }
    spelt = {ours: [(line, cell) for cell, line in lines[ours].items()] for ours in given if not numbered[ours]}
    named = date_in(base_name(file.name))
    read, order = spellings.date_reader(file.name, spelt, spelt.keys() - {"as_of"}, named, habits.date_order)
    habits.found |= {"date order": order} if order else {}
    reading.hold_habits(memory.OBSERVATIONS, habits, file)

    def plain(ours: str) -> Column:
        return given[ours].mapped(lambda cell: numbered[ours].get(cell) or read(cell))

    are_weeks = numbered["target_end_date"] or any(map(spellings.is_whole_week, roles.date.sample[:20]))
    return {ours: plain(ours) for ours in given}, not are_weeks


def _ask_if_months(told: Told, column: Column) -> None:
    """2025-01 to 2025-12 could be either."""
    labels = weeks.labels_in(column.cells, column.name)
    if (
        labels
        and column.heading not in words.WEEK
        and all(re.fullmatch(r"[\d/-]+", cell) and not cell.isdecimal() for cell in labels)
    ):
        if max(number for _, number in labels.values()) <= 12:
            offers = ([Setting("layout", "calendar", calendar)] for calendar in weeks.NAMES)
            error = dates.monthly(told, column)
            raise told.ask(error.cause, *offers, remedy=f"{error.remedy}; or if these are weeks, say of which calendar")


def _figures(reading: Reading, sheet: Sheet, roles: Roles, remarks: list[str]) -> list[tuple[Column, int | None]]:
    """Return each column of values as plain numbers, with the count that its suppressed cells are below."""
    if roles.rows == CASES:
        return [(Column.of("observation", ["1"], np.zeros(len(sheet), dtype=int)), None)]
    # The columns of one file's places are one series of numbers, and so settle its decimal mark together.
    cells = [(line, cell) for column in roles.values for cell, line in sheet.first_lines(column).items()]
    read = spellings.number_reader(sheet.file.name, {"observation": cells}, sheet.delimiter)["observation"]
    plain = [column.mapped(read) for column in roles.values]
    seen = {cell for column in plain for cell in column.cells}
    dash_is_zero = reading.is_counts and "1" in seen and "0" not in seen and not any("." in cell for cell in seen)
    return [_with_marks_read(reading, sheet, column, remarks, dash_is_zero=dash_is_zero) for column in plain]


def _with_marks_read(
    reading: Reading, sheet: Sheet, column: Column, remarks: list[str], *, dash_is_zero: bool
) -> tuple[Column, int | None]:
    """A dash is zero in a flag beside the count, or among small counts that have no 0. "<5" is its range's middle."""
    flag = next(
        (other for other in sheet.columns if re.fullmatch(rf"{re.escape(column.name)}\W?_?flag", other.name)), None
    )
    is_zero = column.where(_DASHES.__contains__) & dash_is_zero
    if flag is not None:
        is_zero |= column.where(is_blank) & flag.where(_DASHES.__contains__)
    if is_zero.any():
        column = Column.of(
            column.heading, [*column.cells, "0"], np.where(is_zero, len(column), column.codes.astype(int))
        )
        remarks.append("A dash is zero.")
    ranges = {cell: below for cell in column.cells if (below := spellings.small_range(cell)) and below > 1}
    if not (ranges and reading.is_counts) or any(re.search(r"\.\d*[1-9]", cell) for cell in column.cells):
        return column, None
    cell = max(ranges, key=ranges.__getitem__)
    remarks.append(f"{shown(cell)} is counted as {ranges[cell] // 2}, the middle of its range.")
    return column.mapped(lambda cell: str(ranges[cell] // 2) if cell in ranges else cell), ranges[cell]


def _datable(reading: Reading, file: HubFile, columns: dict[str, Column], among: Bools, remarks: list[str]) -> Bools:
    """Tell which cases can be counted, and say how many cannot. No cell is quoted."""

    def as_days(column: Column) -> np.ndarray:
        return np.array(
            [
                cell if re.fullmatch(r"\d{4}-\d\d-\d\d", cell) and spellings.is_date(cell) else None
                for cell in column.cells
            ],
            "datetime64[D]",
        )[column.codes]

    event = as_days(columns["target_end_date"])
    report = as_days(columns["as_of"]) if "as_of" in columns else event
    is_undated = among & np.isnat(event)
    is_unreported = among & ~is_undated & np.isnat(report)
    is_dated = among & ~is_undated & ~is_unreported
    is_stray = is_dated & ~(_is_plausible(event, is_dated) & _is_plausible(report, is_dated))
    is_early = is_dated & ~is_stray & (report < event)
    said = {
        "no date, and {} left out": is_undated,
        "no report date, and {} left out": is_unreported,
        "a date in the future or long before the others, and {} left out": is_stray,
        "a report date before the event, and {} counted from the event on": is_early,
    }
    for what, rows in said.items():
        if count := int(rows.sum()):
            sentence = (
                f"{counted(count, 'row')} of {int(among.sum()):,} had {what.format('was' if count == 1 else 'were')}."
            )
            reading.notes.warn(f"{file.name}: {sentence}")
    if not any(rows.any() for rows in said.values()):
        remarks.append(
            "Every row has a date" + ", and none was reported before its event."
            if "as_of" in columns
            else "Every row has a date."
        )
    return np.asarray(is_dated & ~is_stray)


def _is_plausible(days: np.ndarray, among: Bools) -> Bools:
    """A simulation may lie in the future. A few dates that do are slips, and so are a few that stand far apart."""
    ordered = np.sort(days[among])
    if not len(ordered):
        return among
    few, today = int(_STRAY_SHARE * len(ordered)), np.datetime64(date.today())
    last = today if ordered[int(0.9 * (len(ordered) - 1))] <= today else ordered[-1]
    ordered = ordered[ordered <= last]
    gaps = np.flatnonzero(np.diff(ordered).astype(int) > _STRAY_GAP)
    first = max((ordered[at + 1] for at in gaps if at < few), default=ordered[0])
    last = min((ordered[at] for at in gaps if at >= len(ordered) - 1 - few), default=last)
    return np.asarray((days >= max(first, _EARLIEST)) & (days <= last))
