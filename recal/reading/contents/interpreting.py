"""Decide, from how the staged series move, what their values are, which place is the total, and what a gap means."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from recal import sql
from recal.errors import FileError, shown
from recal.hubs import config
from recal.hubs.files import HubFile
from recal.reading import memory
from recal.reading.contents import calendars, movement, totals, words, zeros
from recal.reading.contents.calendars import Calendar
from recal.reading.contents.interpretation import Interpretation, Series
from recal.reading.contents.roles import SERIES
from recal.reading.contents.tidying import Tidied
from recal.reading.shared import Reading
from recal.remedies import Setting
from recal.text import some

ADDED_TOTAL = "Total"
_ROLE = memory.OBSERVATIONS
_PLACES_TESTED = 60  # the largest, for how they move


def calendars_of(reading: Reading, *, is_own: bool, are_events: bool) -> dict[str, Calendar]:
    days = sql.run(reading.connection, "read/observations/days", hub=reading.hub).df()
    earlier = tuple(map(int, reading.memory.recall(_ROLE, "weekdays")))
    how: dict[str, Any] = {"is_own": is_own, "are_events": are_events, "earlier_weekdays": earlier}
    found = {
        str(target): calendars.of_target(rows, reading.description.week_ends, **how)
        for target, rows in days.groupby("target")
    }
    if is_own:
        reading.memory.note(
            _ROLE, "weekdays", (str(day) for each in found.values() if each.daily for day in each.weekdays)
        )
    return found


def unit_of(reading: Reading, target: str) -> str:
    units = reading.facts.units | dict.fromkeys(reading.percent_targets, "percent") | dict(reading.description.units)
    return config.describe_target(target, reading.config, units).unit


def interpret(reading: Reading, tidied: Sequence[Tidied], by_target: Mapping[str, Calendar]) -> Interpretation:
    main = max(tidied, key=lambda each: len(each.lines))
    latest = sql.run(reading.connection, "read/observations/latest").df()
    frames = {str(target): _laid_out(rows, by_target[str(target)]) for target, rows in latest.groupby("target")}
    headings = {target: heading for each in tidied for target, heading in each.headings.items()}
    is_series = main.roles.rows == SERIES

    _name_places(reading, tidied, set(latest["location"]))
    _find_total(reading, main.file, frames, by_values=is_series)
    series = {target: Series(own) for target, own in by_target.items()}
    for target, frame in frames.items() if is_series else ():
        heading = f"{headings.get(target, '')} {target if target != 'incidence' else ''}"
        if reading.is_counts:
            _find_unit(reading, target, heading, frame)
        measure = _measure(reading, main.file, target, heading, frame, by_target[target])
        if measure == movement.SEVEN_DAY_MEAN:
            reading.facts.units[target] = "count"
        is_fractional = (
            reading.is_counts
            and target not in reading.facts.units
            and (frame.stack() % 1 > 0).sum() > (frame.stack() > 0).sum() / 2
        )
        unit = unit_of(reading, target)
        series[target] = Series(
            by_target[target],
            measure,
            "rate" if unit == "count" and is_fractional and target not in reading.description.units else unit,
        )

    facts, adds_total = reading.facts, reading.description.stated.total == "sum"
    if adds_total and (rates := [target for target, each in series.items() if each.unit != "count"]):
        cause = f"{shown(rates[0])} is a {series[rates[0]].unit}, so its places cannot be added up"
        raise FileError.at(main.file.name, None, cause, "Drop layout.total")
    codes = set(latest["location"])
    return Interpretation(
        main.roles,
        main.unread,
        main.remarks,
        series,
        len(codes),
        total=facts.names.get(facts.total, facts.total)
        if facts.total and (facts.total in codes or adds_total)
        else None,
        adds_total=adds_total,
        subtotals=[code for code in facts.subtotals if code in codes],
        missing_is_zero=not is_series
        or (main.roles.report is None and _missing_is_zero(reading, series, frames, tidied)),
    )


def _laid_out(rows: pd.DataFrame, own: Calendar) -> pd.DataFrame:
    """Return a row a place, and a column for every day or week from the first to the last."""
    days = rows["day"].to_numpy("datetime64[D]")
    days = days if own.daily else calendars.week_ends(days - 3, own.weekday)
    step = 1 if own.daily else 7
    place, codes = pd.factorize(rows["location"], sort=True)
    at = (days - days.min()).astype(int) // step
    values = np.full((len(codes), at.max() + 1), np.nan)
    values[place, at] = rows["value"]
    return pd.DataFrame(values, codes, days.min() + step * np.arange(at.max() + 1))


def _name_places(reading: Reading, tidied: Sequence[Tidied], with_values: set[str]) -> None:
    code = reading.locations.code
    for each in tidied:
        reading.facts.names |= {code(spelling): name for spelling, name in each.places.names.items()}
        reading.facts.figures_of |= {code(spelling): area for spelling, area in each.places.figures_of.items()}
        if reading.is_counts and each.places.total is not None:
            reading.facts.total = reading.facts.total if reading.facts.total is not None else code(each.places.total)
    listed = {code(spelling) for each in tidied for spelling in each.values("location") or [] if spelling}
    if reading.is_counts and not reading.description.where.get("location") and (empty := sorted(listed - with_values)):
        names = some([shown(reading.facts.names.get(one, one)) for one in empty])
        reading.notes.warn(f"{names} {'have' if empty[1:] else 'has'} no data: every value is blank.")


def _find_total(reading: Reading, file: HubFile, frames: Mapping[str, pd.DataFrame], *, by_values: bool) -> None:
    facts, stated = reading.facts, reading.description.stated.total
    codes = sorted({code for frame in frames.values() for code in frame.index})
    if stated == "none":
        facts.total, facts.subtotals = "", []
        return
    if not frames or (facts.total == "" and stated is None):
        return
    names = {code: reading.locations.describe(code).location_name for code in codes}
    total, subtotals = totals.find(
        list(frames.values()) if by_values else [frame.iloc[:, :1] for frame in frames.values()], names
    )
    if stated == "sum":
        if total is not None:
            cause = f"{shown(names[total])} is the total already, and adding one would count it twice"
            raise FileError.at(file.name, None, cause, "Name it instead").offering([Setting("layout", "total", total)])
        total = ADDED_TOTAL
    elif stated is not None:
        by_name = {name.casefold(): code for code, name in names.items()}
        total = by_name.get(stated.casefold()) or reading.locations.code(stated)
        if total not in (*codes, facts.total):
            largest = pd.concat([frame.sum(axis=1) for frame in frames.values()]).idxmax()
            cause = f"layout.total is {shown(stated)}, which is none of its places: {some(list(map(shown, names.values())))}"
            raise FileError.at(file.name, None, cause, "Name one of them").offering(
                [Setting("layout", "total", str(largest))]
            )
    elif facts.total and (facts.total in codes or total is None):
        total = facts.total
    facts.total, facts.subtotals = total, sorted({*facts.subtotals, *subtotals} - {total})


def _find_unit(reading: Reading, target: str, heading: str, frame: pd.DataFrame) -> None:
    """A rate in whole numbers shows in its heading, or in a total that is not the sum of its parts."""
    if unit_of(reading, target) != "count" or target in reading.description.units:
        return
    if heading in words.SHARE and frame.max(axis=None) <= 100:
        reading.facts.units[target] = "percent"
    elif heading in words.RATE or totals.lies_among_its_parts(frame, reading.facts.total or ""):
        reading.facts.units[target] = "rate"


def _measure(reading: Reading, file: HubFile, target: str, heading: str, frame: pd.DataFrame, own: Calendar) -> str:
    """What is stated holds. Otherwise an earlier file's measure does, unless this one clearly has another."""
    unit, aspect = unit_of(reading, target), f"values of {target}"
    largest = frame.to_numpy()[np.argsort(-frame.sum(axis=1).to_numpy())[:_PLACES_TESTED]]
    has_daily_rates = reading.is_counts or unit in ("percent", "proportion")
    found = movement.measure_of(
        largest, heading, daily=own.daily, is_count=unit == "count", has_daily_rates=has_daily_rates
    )
    stated, earlier = reading.description.stated.values, next(iter(reading.memory.recall(_ROLE, aspect)), None)
    measure = stated or (earlier if earlier and not found.is_clear else found.measure)
    if measure == movement.OTHER_SPAN:
        cause = f"{shown(heading.strip())} counts the last {words.OTHER_SPAN.find(heading)} on each day, so its weeks would overlap"
        raise FileError.at(file.name, None, cause, "Give the daily or weekly counts, or their running total")
    if found.or_else and not (stated or earlier):
        what = (
            "never falls, as a running total"
            if measure == movement.RUNNING
            else "is smooth, as a figure of the last seven days"
        )
        offers = ([Setting("layout", "values", each)] for each in (measure, found.or_else))
        raise FileError.at(file.name, None, f"{shown(target)} {what} would be", "Say whether it is one").offering(
            *offers
        )
    if unit in ("percent", "proportion") and own.daily and measure == movement.NEW:
        measure = movement.DAILY_RATE
    reading.memory.hold(_ROLE, aspect, measure, file, Setting("layout", "values", measure), stated=stated is not None)
    return measure if own.daily or measure not in _DAILY_ONLY else movement.NEW


_DAILY_ONLY = (movement.SEVEN_DAYS, movement.SEVEN_DAY_MEAN, movement.DAILY_RATE)


def _missing_is_zero(
    reading: Reading, series: Mapping[str, Series], frames: Mapping[str, pd.DataFrame], tidied: Sequence[Tidied]
) -> bool:
    counts = [
        frames[target]
        for target, each in series.items()
        if target in frames and each.measure == movement.NEW and each.unit == "count"
    ]
    if any("as_of" in dict(each.file.defaults) for each in tidied) or not counts:
        return False
    # A blank cell is a row, and so is no gap.
    has_blanks = any(cell == "" for each in tidied for cell in each.columns["observation"].cells)
    each = [frame.to_numpy() for frame in counts]
    earlier = reading.memory.recall(_ROLE, "missing")
    if (missing := reading.description.stated.missing) is None:
        goes_on = earlier == ["zero"] and not zeros.has_zeros(each)
        is_shown = earlier != ["unknown"] and not has_blanks and zeros.are_left_out(each)
        missing = "zero" if goes_on or is_shown else "unknown" if earlier == ["unknown"] else None
    reading.memory.note(_ROLE, "missing", [missing] if missing else [])
    return missing == "zero"
