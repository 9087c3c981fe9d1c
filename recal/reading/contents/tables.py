"""Read a user's files of observations as far as tidy rows: load each, profile it, decide its roles, and follow them."""

import calendar
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from recal.errors import FileError, RecalError, shown
from recal.hubs.files import HubFile
from recal.hubs.layout import OBSERVATIONS
from recal.reading import memory
from recal.reading.cells import spellings, weeks
from recal.reading.cells.columns import Matcher, listed_in
from recal.reading.cells.rewriting import guessed_encoding
from recal.reading.contents import doubts, periods, roles, targets, tidying, words
from recal.reading.contents.melting import with_a_row_a_date, with_its_year
from recal.reading.contents.profile import Profile
from recal.reading.contents.roles import SERIES, Roles
from recal.reading.contents.tidying import Tidied
from recal.reading.contents.told import Told, as_rows
from recal.reading.files import sheets, unpacking
from recal.reading.files.sheets import Sheet
from recal.reading.given import naming, week_dates
from recal.reading.shared import Reading
from recal.remedies import Setting
from recal.settings import Settings
from recal.text import counted, some

_ROLE = memory.OBSERVATIONS
_OURS = (*OBSERVATIONS.columns, "age_group")


def read(reading: Reading, files: Sequence[HubFile], settings: Settings) -> list[Tidied]:
    matcher = Matcher(OBSERVATIONS, reading.description)
    unpacked = (each for file in files for each in unpacking.by_year(file, reading.scratch, matcher.fit).items())
    loaded = [with_its_year(with_a_row_a_date(sheets.load(file, matcher)), year) for year, file in unpacked]
    for sheet in loaded:
        _check_header(sheet)
    if settings.counts:
        _check_stated_names(reading, loaded)
    chosen = [_as_asked(reading, sheet) for sheet in loaded]
    if settings.counts and not any(map(len, chosen)):
        raise _nothing_left(reading, loaded[0])

    # The largest file shows the most, and what it settles holds for the others.
    order = sorted(range(len(chosen)), key=lambda at: -len(chosen[at]))
    found = {at: _read_one(reading, chosen[at], settings) for at in order if len(chosen[at]) or at == order[0]}
    tidied = _without_older_lists(reading, [found[at] for at in sorted(found)])
    if settings.counts:
        tidied = _named(tidied, settings)
        _settle_first_days(reading, found[order[0]])
    return tidied


def _read_one(reading: Reading, sheet: Sheet, settings: Settings) -> Tidied:
    remembered = {ours: tuple(sorted(reading.memory.current(_ROLE, f"{ours} column"))) for ours in _OURS}
    headings = [column.name for column in sheet.columns if column.name]
    is_alike = reading.memory.current(_ROLE, "headings").issuperset(headings)
    earlier_rows = next(iter(reading.memory.current(_ROLE, "rows")), None) if is_alike else None
    profile = _of_weeks_only(reading, Profile(sheet))
    told = Told(profile, replace(reading.description, remembered=remembered), bool(settings.counts), earlier_rows)
    decided = roles.decide(told)
    _hold(reading, sheet, decided, headings)

    implied = dict(sheet.file.defaults).get("target", "")
    if told.is_counts:
        implied = targets.implied(reading, told, decided, settings)
    tidied = tidying.tidy(reading, told, decided, implied)
    if not decided.labels.target and decided.spread_over != "target":
        if not implied:
            column, target = Setting("columns", "target", "NAME"), Setting("targets", None, "NAME")
            remedy = f"Name the one that holds it with {column}, or the target of all its rows with {target}"
            raise FileError.at(sheet.file.name, None, "there is no column target", remedy)
        reading.memory.note(_ROLE, "target", [implied])
        if told.is_counts and (title := targets.title(told, decided, implied)):
            reading.facts.titles |= {
                target: target.replace(implied, title, 1) for target in tidied.values("target") or [implied]
            }
    if told.is_counts and decided.spread_over == "target":
        reading.facts.titles |= {target: target.replace("_", " ") for target in tidied.headings if "_" in target}
    if tidied.values("location") is None and "location" not in dict(tidied.file.defaults):
        raise told.lacks("location", "the forecasts' places")

    if sheet.guessed_encoding and not all(
        cell.isascii() for column in tidied.columns.values() for cell in column.cells
    ):
        reading.notes.warn(guessed_encoding(sheet.file))
    doubts.note_late_cases(reading, profile.sheet, tidied)
    doubts.note_incomplete_weeks(reading, profile, tidied, is_stated=settings.incomplete is not None)
    if sheet.footnotes:
        reading.notes.chose(f"Passed over {counted(sheet.footnotes, 'line')} of notes in {sheet.file.name}.")
    return tidied


def _of_weeks_only(reading: Reading, profile: Profile) -> Profile:
    is_longer, is_padding = periods.are_longer_than_a_week(profile), periods.are_padding(profile)
    reading.notes.skipped["rows of periods longer than a week"] += int(is_longer.sum())
    reading.notes.skipped["empty rows of a week 53 that their year lacks"] += int(is_padding.sum())
    is_week = ~(is_longer | is_padding | periods.are_sums_of_all(profile))
    return profile if is_week.all() or not is_week.any() else Profile(profile.sheet.only(is_week))


def _hold(reading: Reading, sheet: Sheet, decided: Roles, headings: list[str]) -> None:
    found = {ours: ",".join(column.name for column in columns) for ours, columns in decided.by_our_names().items()}
    if decided.spread_over:  # places and targets may come and go
        del found["observation"]
    reading.memory.note(_ROLE, "headings", [*headings, *found, *dict(sheet.file.constants)])
    reading.hold_columns(_ROLE, found, headings, sheet.file)
    is_stated = reading.description.stated.rows is not None
    reading.memory.hold(_ROLE, "rows", decided.rows, sheet.file, as_rows(decided.rows), stated=is_stated)


def _check_header(sheet: Sheet) -> None:
    """A first row that is data is never quoted, as it may be a person's."""
    is_dated = any(spellings.is_date(column.heading) or weeks.is_week(column.heading) for column in sheet.columns)
    lacks_its_date = any(
        not c.heading and c.sample and all(map(spellings.is_date, c.sample[:20])) for c in sheet.columns[1:]
    )
    if is_dated or lacks_its_date:
        raise FileError.at(sheet.file.name, None, "it has no row of headings", "Add one, such as date,count")


def _check_stated_names(reading: Reading, loaded: list[Sheet]) -> None:
    """Say that a name is mistyped before asking what it was to answer."""
    headings = {column.name: column.heading for sheet in loaded for column in sheet.columns if column.name}
    known = {*headings, *_OURS, *(name for sheet in loaded for name, _ in sheet.file.constants)}
    stated = [("--column", one) for text in reading.description.columns.values() for one in listed_in(text, headings)]
    for flag, name in [*stated, *(("--where", name) for name in reading.description.where)]:
        if name and name not in known:
            cause = f"{flag} names the column {shown(name)}, which no file has"
            theirs = some(list(map(shown, headings.values())), 20)
            raise FileError.at(loaded[0].file.name, None, cause, f"Name one of {theirs}")


def _as_asked(reading: Reading, sheet: Sheet) -> Sheet:
    kept = np.ones(len(sheet), dtype=bool)
    for name, wanted in reading.description.where.items():
        if (column := sheet.named(name)) is not None:
            plain = set(map(_plain_value, wanted))
            kept &= np.array([_plain_value(cell) in plain for cell in column.cells], dtype=bool)[column.codes]
    reading.notes.skipped["rows that were not asked for"] += int((~kept).sum())
    return sheet if kept.all() else sheet.only(kept)


def _plain_value(cell: str) -> float | str:
    """As the SQL macro of that name: 6 is 06, and case and spaces make no difference."""
    try:
        return number if math.isfinite(number := float(cell)) else cell.lower()
    except ValueError:
        return " ".join(cell.lower().split())


def _nothing_left(reading: Reading, sheet: Sheet) -> RecalError:
    if not len(sheet):
        return FileError.at(sheet.file.name, None, "it has a header and no rows", "Export it again")
    for name, wanted in reading.description.where.items():
        column = sheet.named(name)
        if column is not None and {*map(_plain_value, column.cells)}.isdisjoint(map(_plain_value, wanted)):
            cause = f"no row has {shown(wanted[0])} in {shown(column.heading)}"
            if not (column.heading in words.PLACE or column.heading in words.TOPIC) or Profile(sheet).has_identifier:
                return FileError.at(sheet.file.name, None, cause, "Give --where a value that the column has")
            return FileError.at(
                sheet.file.name, None, cause, f"Choose among {some(list(map(shown, sorted(column.cells))), 12)}"
            )
    return FileError.at(sheet.file.name, None, "no row has all that --where asks for", "Ask for less")


def _without_older_lists(reading: Reading, tidied: list[Tidied]) -> list[Tidied]:
    """A dated copy of a list of cases is no vintage. It either repeats the copies before it, or adds to them."""
    dated = [each for each in tidied if each.roles.rows != SERIES and "as_of" in dict(each.file.defaults)]
    if not dated:
        return tidied
    newest = max(dated, key=lambda each: dict(each.file.defaults)["as_of"])
    days = set(newest.values("target_end_date") or [])

    def is_repeated(each: Tidied) -> bool:
        own = each.values("target_end_date") or []
        is_same_series = each.file.source == newest.file.source and each is not newest
        return is_same_series and 2 * len(days.intersection(own)) > len(own) and len(newest.lines) >= len(each.lines)

    if older := sum(map(is_repeated, tidied)):
        reading.notes.chose(f"Read {newest.file.name}, and not {counted(older, 'earlier export')} of its cases.")
    return [
        replace(each, file=replace(each.file, defaults=tuple(one for one in each.file.defaults if one[0] != "as_of")))
        for each in tidied
        if not is_repeated(each)
    ]


def _named(tidied: list[Tidied], settings: Settings) -> list[Tidied]:
    by_name = {each.file.name: each for each in tidied}
    files = [each.file for each in tidied]
    files = naming.named(
        files, lambda file, column: by_name[file.name].values(column), settings.targets, any_target=True
    )
    return [replace(each, file=replace(file, source="")) for each, file in zip(tidied, files, strict=True)]


def _settle_first_days(reading: Reading, tidied: Tidied) -> None:
    """Dates that all fall on one weekday may be weeks' first days. A numbered week, or a range, shows its own end."""
    column, are_events = tidied.roles.date, tidied.roles.rows != SERIES
    days = spellings.rough_dates(tidied.values("target_end_date") or []).values()
    may_be_daily = len(days) == 1 and (are_events or reading.memory.recall(_ROLE, "weekdays"))
    shows_end = any(weeks.is_week(cell) or spellings.is_whole_week(cell) for cell in column.sample[:20])
    if len(weekdays := {day.weekday() for day in days}) == 1 and not (may_be_daily or shows_end):
        newest = reading.habits(_ROLE).newest_week
        has_ended_on_mondays = newest is not None and newest.weekday() == calendar.MONDAY
        reading.description = week_dates.by_headings(
            reading.description,
            [(column.name, min(weekdays))],
            reading.notes,
            starts_on_mondays=tidied.starts_on_mondays and not has_ended_on_mondays,
        )
        is_in_doubt = (
            weekdays == {calendar.MONDAY} and not reading.description.week_ends and column.heading not in words.END
        )
        doubts.note(reading, "Mondays", tidied.headings if is_in_doubt else [])
