"""Decide, from how the staged series move, what their values are, which place is the total, and what a gap means.

A frame is one target's newest values, with a row a place and a column a date.
"""

from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np
import pandas as pd

from recal import sql
from recal.errors import FileError, shown
from recal.hubs.files import HubFile
from recal.reading import memory
from recal.reading.contents import calendars, doubts, movement, places, targets, units, words, zeros
from recal.reading.contents.calendars import Calendar
from recal.reading.contents.interpretation import Interpretation, Measured
from recal.reading.contents.roles import CASES, SERIES
from recal.reading.contents.tidying import Tidied
from recal.reading.contents.told import as_column
from recal.reading.files.sheets import is_blank
from recal.reading.shared import Reading
from recal.remedies import Setting

_ROLE = memory.OBSERVATIONS
_MANY_BLANKS = 20
_PLACES_TESTED = 60  # the largest, for how they move


def of_a_hub(reading: Reading) -> dict[str, Measured]:
    """A hub's own observations are new counts, or shares, of a day or a week."""
    found = _calendars(reading, is_own=False, are_events=False)
    return {target: Measured(own, unit=units.of(reading, target)) for target, own in found.items()}


def interpret(reading: Reading, tidied: Sequence[Tidied]) -> Interpretation:
    main = max(tidied, key=lambda each: len(each.lines))
    is_series = main.roles.rows == SERIES
    dated = _calendars(reading, is_own=True, are_events=not is_series)
    latest = sql.run(reading.connection, "read/observations/latest", are_added=not is_series).df()
    frames = {str(target): _laid_out(rows, dated[str(target)]) for target, rows in latest.groupby("target")}
    codes = set(latest["location"])

    if reading.is_counts:
        places.note_names(reading, [each.places for each in tidied], codes)
    places.settle_total(reading, main.file, frames, by_values=main.roles.rows != CASES)
    are_figures = is_series or (main.roles.rows != CASES and main.roles.report is None)
    past = {target: _so_far(frame, dated[target]) for target, frame in frames.items()}
    measures = _measures(reading, tidied, past, dated) if are_figures else {}
    series = {
        target: Measured(own, measures.get(target, movement.NEW), units.of(reading, target))
        for target, own in dated.items()
    }

    adds_total = reading.facts.adds_total
    rates = [target for target, each in series.items() if each.unit != "count"]
    if rates and (adds_total or not is_series):
        cause = f"{shown(rates[0])} is a {series[rates[0]].unit}, so its rows cannot be added up"
        remedy = (
            f"Add no total, with {Setting('layout', 'total', places.NONE)}"
            if adds_total
            else "Drop layout.rows, and choose one group with --where"
        )
        raise FileError.at(main.file.name, None, cause, remedy)
    total = reading.facts.total if adds_total or reading.facts.total in codes else None
    has_vintages = any(each.roles.report is not None or "as_of" in dict(each.file.defaults) for each in tidied)
    counts = [frame.to_numpy() for target, frame in frames.items() if series[target].is_new_counts]
    missing_is_zero = not has_vintages and (not is_series or _missing_is_zero(reading, counts, tidied))
    short_weeks = {
        target: doubts.weeks_with_short_days(past[target].fillna(0 if missing_is_zero else np.nan), each.calendar)
        for target, each in series.items()
        if target in past and each.calendar.daily and each.is_new_counts and not has_vintages
    }
    return Interpretation(
        main.roles,
        main.unread,
        main.remarks,
        series,
        places=len(codes),
        total=reading.locations.describe(total).location_name if total else None,
        adds_total=adds_total,
        subtotals=[code for code in reading.facts.subtotals if code in codes],
        missing_is_zero=missing_is_zero,
        short_weeks={target: count for target, count in short_weeks.items() if count},
    )


def _calendars(reading: Reading, *, is_own: bool, are_events: bool) -> dict[str, Calendar]:
    days = sql.run(reading.connection, "read/observations/days", hub=reading.hub).df()
    stated, earlier = reading.description.week_ends, tuple(map(int, reading.memory.recall(_ROLE, "weekdays")))
    found = {
        str(target): calendars.of_target(rows, stated, is_own=is_own, are_events=are_events, earlier_weekdays=earlier)
        for target, rows in days.groupby("target")
    }
    if is_own:
        weekdays = {day for each in found.values() if each.daily for day in each.weekdays}
        reading.memory.note(_ROLE, "weekdays", map(str, weekdays))
    return found


def _laid_out(rows: pd.DataFrame, own: Calendar) -> pd.DataFrame:
    days = rows["day"].to_numpy("datetime64[D]")
    days = days if own.daily else calendars.week_ends(days - 3, own.weekday)
    step = 1 if own.daily else 7
    place, codes = pd.factorize(rows["location"], sort=True)
    at = (days - days.min()).astype(int) // step
    values = np.full((len(codes), at.max() + 1), np.nan)
    values[place, at] = rows["value"]
    return pd.DataFrame(values, codes, days.min() + step * np.arange(at.max() + 1))


def _so_far(frame: pd.DataFrame, own: Calendar) -> pd.DataFrame:
    """A template's zeros for days to come say nothing of how a series moves."""
    are_over = frame.columns < pd.Timestamp(date.today())
    return frame.loc[:, are_over] if own.runs_ahead and are_over.any() else frame


def _measures(
    reading: Reading, tidied: Sequence[Tidied], frames: Mapping[str, pd.DataFrame], dated: Mapping[str, Calendar]
) -> dict[str, str]:
    """Return what each target's values are, having settled its unit."""
    headings = {target: heading for each in tidied for target, heading in each.headings.items()}
    found = {}
    for target, frame in frames.items():
        heading = f"{headings.get(target, '')} {target.removeprefix(targets.UNNAMED)}"
        if reading.is_counts:
            units.settle_by_words(reading, target, heading, frame)
        source = next((each for each in tidied if target in each.headings), tidied[0])
        found[target] = _measure(reading, source, target, heading, frame, daily=dated[target].daily)
        if found[target] == movement.SEVEN_DAY_MEAN:
            reading.facts.units[target] = "count"
        if reading.is_counts and found[target] not in (movement.NEW, movement.DAILY_RATE):
            reading.facts.titles[target] = targets.as_weekly(reading.facts.titles.get(target, target))
    if reading.is_counts:
        units.settle_by_values(reading, frames)
    return found


def _measure(reading: Reading, source: Tidied, target: str, heading: str, frame: pd.DataFrame, *, daily: bool) -> str:
    """What is stated holds. Otherwise an earlier file's measure does, unless this one clearly has another."""
    file, unit, aspect = source.file, units.of(reading, target), f"values of {target}"
    is_stated_count = reading.description.units.get(target) == "count"
    averages_rates = reading.is_counts and not is_stated_count
    largest = frame.to_numpy()[np.argsort(-frame.sum(axis=1).to_numpy())[:_PLACES_TESTED]]
    found = movement.measure_of(
        largest, heading, daily=daily, unit=unit, averages_rates=averages_rates, is_stated_count=is_stated_count
    )
    stated = reading.description.stated.values
    earlier = reading.memory.earlier(_ROLE, aspect)
    if found.or_else and not (stated or earlier):
        offers = _offers(source, target, found.measure, found.or_else)
        raise FileError.at(file.name, None, _likeness(target, found.measure), "Say whether it is one").offering(*offers)

    if earlier is None and found.measure == movement.DAILY_RATE and _was_summed(reading, target, heading):
        earlier = movement.NEW
    is_alike = any({earlier, found.measure} <= each for each in movement.MOVE_ALIKE)
    measure = stated or (earlier if earlier and (is_alike or not found.is_clear) else found.measure)
    if (suspected := found.measure if found.or_else else found.suspected) not in (None, measure) and not stated:
        yes, no = (Setting("layout", "values", str(each)) for each in (suspected, measure))
        reading.notes.warn(f"{_likeness(target, suspected)}. If it is one, say so with {yes}; if not, with {no}")
    if measure == movement.OTHER_SPAN:
        cause = f"each day of {shown(target)} counts the last {words.OTHER_SPAN.find(heading)}, so its weeks overlap"
        raise FileError.at(file.name, None, cause, "Give the daily or weekly counts, or say that these are").offering(
            [Setting("layout", "values", movement.NEW)]
        )
    if daily and measure == movement.NEW and unit in ("percent", "proportion"):
        measure = movement.DAILY_RATE
    if not daily and measure in movement.OF_DAYS_ONLY:
        return movement.NEW
    reading.memory.hold(_ROLE, aspect, measure, file, Setting("layout", "values", measure), stated=bool(stated))
    return measure


def _offers(source: Tidied, target: str, likelier: str, other: str) -> list[list[Setting]]:
    """layout.values holds for every column, so the one in doubt is read alone if it is to be what the rest are not."""
    columns = source.roles.values if source.roles.spread_over == "target" else []
    own = [column for column in columns if source.headings.get(target, "").startswith(column.heading)]
    alone = [as_column("observation", max(own, key=lambda column: len(column.heading)))] if own else []
    return [[*alone, Setting("layout", "values", likelier)], [Setting("layout", "values", other)]]


def _was_summed(reading: Reading, target: str, heading: str) -> bool:
    """Tell daily fractions that are stored as their weeks' sums, and that nothing calls a rate."""
    is_stored = sql.column(
        reading.connection, "select 1 from recal_store.days where hub = ? and target = ? limit 1", reading.hub, target
    )
    return bool(is_stored) and heading not in words.RATE and heading not in words.SHARE


def _likeness(target: str, measure: str | None) -> str:
    if measure == movement.RUNNING:
        return f"{shown(target)} never falls, like a running total"
    return f"{shown(target)} is smooth, like a figure of the last seven days"


def _missing_is_zero(reading: Reading, counts: Sequence[np.ndarray], tidied: Sequence[Tidied]) -> bool:
    """A source that has left its zeros out goes on doing so, until a file of its has some."""
    if not counts:
        return False
    missing = reading.missing()
    if missing == zeros.ZERO and reading.description.stated.missing is None and zeros.are_written(counts):
        missing = None
    if missing is None and zeros.are_left_out(counts):
        blanks = sum(each.columns["observation"].where(is_blank).sum() for each in tidied)
        if 4 * blanks >= sum(np.isnan(values).sum() for values in counts):  # many of the gaps have rows
            _ask_about_blanks(reading, tidied[0].file, blanks)
        else:
            missing = zeros.ZERO
    reading.memory.note(_ROLE, "missing", [missing] if missing else [])
    return missing in (zeros.ZERO, zeros.ZERO_AND_BLANK)


def _ask_about_blanks(reading: Reading, file: HubFile, blanks: int) -> None:
    """A few may be chance, and a source that has been read before is not stopped."""
    yes, no = (Setting("layout", "missing", each) for each in (zeros.ZERO_AND_BLANK, zeros.UNKNOWN))
    cause = "it has blanks among small counts, and no 0"
    if blanks >= _MANY_BLANKS and reading.is_counts and not reading.memory.recall(_ROLE, "headings"):
        raise FileError.at(file.name, None, cause, "Say whether a blank is no case").offering([yes], [no])
    reading.notes.warn(f"{file.name}: {cause}. If a blank is no case, say so with {yes}; if it is unknown, with {no}")
