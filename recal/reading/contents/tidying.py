"""From a table and its roles to rows under our column names, with plain dates and numbers."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow

from recal.control.arrays import Bools, Ints
from recal.errors import FileError, shown
from recal.hubs.files import HubFile, base_name, date_in
from recal.reading import memory
from recal.reading.cells import spellings
from recal.reading.contents import dates, figures, places, slips, targets, totals, words, zeros
from recal.reading.contents.labels import AGES, LOCATION, TARGET
from recal.reading.contents.places import PlaceNames
from recal.reading.contents.profile import LABEL
from recal.reading.contents.roles import SERIES, Roles
from recal.reading.contents.told import Told
from recal.reading.files.delimited import wrong_width
from recal.reading.files.sheets import Column, Sheet, is_blank, stacked
from recal.reading.shared import Reading
from recal.situation import ages
from recal.situation.subjects import at_any_age, with_ages
from recal.text import counted

Columns = dict[str, Column]


@dataclass(frozen=True)
class Tidied:
    file: HubFile
    roles: Roles
    columns: Columns  # ours, and any that are carried
    lines: Ints  # of each row in the file
    headings: dict[str, str]  # what the table says of each target's values: their heading, and any unit
    places: PlaceNames
    names: list[str]  # of all the file's columns
    unread: list[str]  # the headings of those that play no part
    remarks: list[str]  # for the description
    starts_on_mondays: bool  # its dates are weeks' first days, if they are all Mondays
    may_be_kept: bool  # in the cache: no row can be a person's

    def values(self, name: str) -> list[str] | None:
        if name in (constants := dict(self.file.constants)):
            return [constants[name]]
        return self.columns[name].cells if name in self.columns else None

    def as_arrow(self) -> pyarrow.Table:
        """Return the columns under their positions: a file's own names may differ only in case."""
        cells = [
            pyarrow.DictionaryArray.from_arrays(column.codes.astype(np.int32), column.distinct)
            for column in self.columns.values()
        ]
        return pyarrow.table([*cells, np.zeros(len(self.lines), np.int8)], [*map(str, range(len(cells))), "file_index"])


def tidy(reading: Reading, told: Told, roles: Roles, implied: str) -> Tidied:
    """``implied`` is the target of rows that name none."""
    sheet = told.profile.sheet
    _check_shape(sheet, roles)
    times, labels = _plain_dates(reading, told, roles), targets.of_rows(roles)
    carried = {column.name: column for column in roles.carried}
    read = figures.read(sheet, roles, reads_marks=told.is_counts)
    remarks = [remark for each in read for remark in each.remarks]
    if AGES in labels and roles.values:
        labels[AGES] = _with_all_ages_named(reading, roles, labels[AGES], remarks)

    lone = (column for column in told.profile.of_kind(LABEL) if len(column) == 1 and not roles.is_private)
    of_all_rows = [column.cells[0] for column in lone if words.MEASURE.are_all_of(column.heading)]

    pieces, headings = [], {}
    for at, of_heading in enumerate(targets.of_headings(reading, roles)):
        named = targets.completed(labels, of_heading, implied, len(sheet))
        pieces.append(times | named | carried | {"observation": read[at].column})
        if roles.rows != SERIES and AGES in labels and _add_up_to_all_ages(labels[AGES].cells):
            of_all_ages = labels | {AGES: labels[AGES].mapped(lambda _: "all")}  # rows that add up give that series too
            pieces.append(pieces[-1] | targets.completed(of_all_ages, of_heading, implied, len(sheet)))
        for target in named[TARGET].cells if TARGET in named else [implied]:
            heading = roles.values[at].heading if roles.values and roles.spread_over != LOCATION else ""
            headings[target] = " ".join([heading, *of_all_rows])
            if below := read[at].suppressed_below:
                reading.facts.suppressed_below[target] = below
        if roles.values and (is_percent := roles.values[at].where(re.compile(r"\d ?%$").search)).any():
            reading.percent_targets.update(named[TARGET].only(is_percent).cells if TARGET in named else [implied])

    is_kept = _without_slips(reading, sheet.file, roles, times, remarks)
    columns = {name: stacked(name, [piece[name] for piece in pieces]) for name in pieces[0]}
    is_kept = np.tile(is_kept, len(pieces)) & _without_unknown_ages(columns, len(sheet) * len(pieces), remarks)
    if reading.missing() == zeros.ZERO_AND_BLANK:
        is_kept &= ~columns["observation"].where(is_blank)
        remarks.append("A blank is the same as no row.")

    file = sheet.file
    if told.is_counts:
        file = replace(file, defaults=((TARGET, implied), (LOCATION, targets.WHOLE_AREA), *file.defaults))
    of_places = places.named_in(told.profile, roles) if told.is_counts else PlaceNames()
    used = [*roles.used(), *of_places.columns, targets.lone_topic(told, roles), *(each.flag for each in read)]
    unread = [c.heading for c in sheet.columns if c not in used and c.name not in ("", *reading.description.where)]
    return Tidied(
        file,
        roles,
        {name: column.only(is_kept) for name, column in columns.items()},
        np.tile(sheet.lines, len(pieces))[is_kept],
        headings,
        of_places,
        [column.name for column in sheet.columns],
        unread,
        remarks,
        starts_on_mondays=roles.rows != SERIES or dates.are_numbered_mondays(told.profile, roles.date),
        may_be_kept=roles.rows == SERIES and not told.profile.has_identifier,
    )


def _with_all_ages_named(reading: Reading, roles: Roles, groups: Column, remarks: list[str]) -> Column:
    """All ages may go by a code, or by a word that is not known. Their figures show it."""
    if any(map(words.is_all_ages, groups.cells)):
        return groups
    earlier = reading.memory.current(memory.OBSERVATIONS, "all ages")
    found = totals.among_groups(groups, roles.date, roles.values[0])
    is_whole = found and ages.span_a_life([cell for cell in groups.cells if cell != found])
    wholes = earlier or ({str(found)} if is_whole else set())
    reading.memory.note(memory.OBSERVATIONS, "all ages", wholes)
    remarks += [f"The group {shown(cell)} is the others' sum, and so is all ages." for cell in wholes]
    return groups.mapped(lambda cell: "all" if cell in wholes else cell)


def _add_up_to_all_ages(groups: list[str]) -> bool:
    return not (any(map(words.is_all_ages, groups)) or ages.overlap(groups))


def _check_shape(sheet: Sheet, roles: Roles) -> None:
    for column in roles.used():
        if sum(other.name == column.name for other in sheet.columns) > 1:
            place = sheet.file.place(sheet.header_line) if sheet.header_line else None
            raise FileError.at(sheet.file.name, place, f"two columns are named {shown(column.name)}", "Remove one")
    needed = 1 + max(map(sheet.columns.index, roles.used()))
    for line, width in sheet.widths.items():
        if width < needed:
            raise wrong_width(sheet.file, line, width, len(sheet.columns))


def _plain_dates(reading: Reading, told: Told, roles: Roles) -> Columns:
    sheet, habits = told.profile.sheet, reading.habits(memory.OBSERVATIONS)
    if told.is_counts and not (habits.calendar or reading.description.stated.calendar):
        dates.ask_if_months(told, roles.date)
    given = {"target_end_date": roles.date} | ({} if roles.report is None else {"as_of": roles.report})
    plain, spelt = {}, {}
    for ours, column in given.items():
        lines = sheet.first_lines(column)
        if weeks := habits.numbered_weeks(sheet.file, column.name, lines, reading.description, reading.notes):
            plain[ours] = Column.of("", [weeks.get(cell, cell) for cell in column.cells], column.codes)
        else:
            spelt[ours] = [(line, cell) for cell, line in lines.items()]

    named = date_in(base_name(sheet.file.name))
    read, order = spellings.date_reader(sheet.file.name, spelt, ["target_end_date"], named, habits.date_order)
    habits.found |= {"date order": order} if order else {}
    reading.hold_habits(memory.OBSERVATIONS, habits, sheet.file)
    return plain | {ours: given[ours].mapped(read) for ours in spelt}


def _without_slips(reading: Reading, file: HubFile, roles: Roles, times: Columns, remarks: list[str]) -> Bools:
    is_series = roles.rows == SERIES
    found = slips.of_series(roles) if is_series else slips.of_cases(times["target_end_date"], times.get("as_of"))
    is_slip = np.any(list(found.values()), axis=0)
    if is_slip.all() and np.any(found.get(slips.TOO_OLD, False)):
        cause = "its cases are from before 1990, when recal's oldest forecasting model starts"
        remedy = "Move every date later by a multiple of 10227 days (28 years, which keeps weekdays and seasons)"
        raise FileError.at(file.name, None, cause, remedy)
    for what, rows in found.items():
        if count := int(rows.sum()):
            left_out = f"{'was' if count == 1 else 'were'} left out"
            reading.notes.warn(f"{file.name}: {counted(count, 'row')} of {len(rows):,} {what}, and {left_out}.")
    if not (is_series or is_slip.any()):
        remarks.append(f"Every row has a date{', and none was reported before its event' * ('as_of' in times)}.")
    return np.asarray(~is_slip)


def _without_unknown_ages(columns: Columns, rows: int, remarks: list[str]) -> Bools:
    """Cases of no known age are no group to forecast, where they are part of a series of all ages."""
    names = columns[TARGET].cells if TARGET in columns else []
    unknown = {with_ages(name, targets.UNKNOWN_AGES) for name in names if name == at_any_age(name)}.intersection(names)
    if not unknown:
        return np.ones(rows, dtype=bool)
    remarks.append("Cases of unknown age count only in the series of all ages.")
    return ~columns[TARGET].where(unknown.__contains__)
