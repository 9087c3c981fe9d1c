"""Put in the zeros that a source leaves out, without overwriting what its earlier files gave."""

from collections.abc import Iterator
from datetime import date

import numpy as np
import pandas as pd

from recal import sql
from recal.control.arrays import Days, Floats
from recal.reading.contents import calendars, zeros
from recal.reading.contents.calendars import Calendar
from recal.reading.contents.interpretation import Interpretation
from recal.reading.contents.roles import SERIES
from recal.reading.contents.targets import UNKNOWN
from recal.reading.shared import Reading


def fill_zeros(reading: Reading, how: Interpretation | None, through: date | None) -> None:
    """Make `filled`."""
    found = list(_implied_zeros(reading, how, through)) if how and how.missing_is_zero else []
    if any(map(len, found)):
        reading.connection.register("implied_zeros", pd.concat(filter(len, found)))
        sql.run(reading.connection, "read/observations/filled")
    else:
        reading.pass_on("differenced", "filled")


def _implied_zeros(reading: Reading, how: Interpretation, through: date | None) -> Iterator[pd.DataFrame]:
    """Yield each target's. A place whose first row is not before ``through`` was not yet known, and gets none."""
    counts = {target: each.calendar for target, each in how.series.items() if each.is_new_counts}
    rows = sql.run(reading.connection, "read/observations/counted").df()
    rows = rows[rows["target"].isin(counts)]
    stored = sql.run(reading.connection, "read/observations/stored_counts", hub=reading.hub, targets=list(counts)).df()
    is_sure = how.roles.rows != SERIES or reading.description.stated.missing is not None
    for target, own in rows.groupby("target"):
        # The file's dates are those of all its targets: a rare disease has none of its own at either end.
        calendar = counts[str(target)]
        alike = [name for name, of in counts.items() if (of.daily, of.last_day) == (calendar.daily, calendar.last_day)]
        cases = rows[rows["target"].isin(alike)].groupby("day")["value"].sum()
        had = stored[stored["target"] == target]
        added = _zeros(own, had, _dates(cases, had, calendar), calendar, is_sure=is_sure)
        is_in_time = own["day"].to_numpy("datetime64[D]") < np.datetime64(through or date.max)
        yield added[added["location"].isin({*had["location"], *own["location"][is_in_time]})].assign(target=target)


def _dates(cases: pd.Series, stored: pd.DataFrame, calendar: Calendar) -> Days:
    """Return every date that the file covers. Days reach to their weeks' ends, unless those are stored or open."""
    first, last = cases.index[[0, -1]].to_numpy("datetime64[D]")
    if not calendar.daily:
        return np.arange(first, last + 1, 7)
    days = stored["day"].to_numpy("datetime64[D]")
    start = calendars.week_ends(first, calendar.last_day) - 6
    if len(days) and days.min() < start + 6:
        start = min(max(start, days.max() + 1), first)
    elif calendars.starts_mid_week(cases, calendar.last_day):
        start = first
    is_newest = not (days[stored["is_day"] & (stored["value"] > 0)] > last).any()
    return np.arange(start, max(last, calendars.last_whole_week(cases, calendar.last_day) if is_newest else last) + 1)


def _zeros(rows: pd.DataFrame, stored: pd.DataFrame, dates: Days, calendar: Calendar, *, is_sure: bool) -> pd.DataFrame:
    places = pd.Index(sorted({*rows["location"], *stored["location"]}))

    def laid_out(some: pd.DataFrame, values: pd.Series | float) -> Floats:
        table, at = np.full((len(places), len(dates)), np.nan), pd.Index(dates).get_indexer(some["day"])
        table[places.get_indexer(some["location"])[at >= 0], at[at >= 0]] = np.broadcast_to(values, len(at))[at >= 0]
        return table

    values, has_row = laid_out(rows, rows["value"]), laid_out(rows, 1.0) == 1
    stored = stored[stored["is_day"] == calendar.daily]
    before = laid_out(stored, stored["value"])
    # A case can be withdrawn, but only a file that repeats most of what is stored shows it. Others resend a few rows.
    is_whole = 2 * (has_row & (before > 0)).sum() > (before > 0).sum() and (before > 0).any(axis=0).sum() > 1
    # A file that lacks a place says nothing of its past, but cases of no known place may since have been given one.
    is_absent = ~has_row.any(axis=1, keepdims=True) & (places != UNKNOWN)[:, None]
    is_zero = ~has_row & (~(before > 0) | is_whole)
    is_zero &= ~is_absent | (dates > stored["day"].to_numpy("datetime64[D]").max(initial=dates[0] - 1))
    if not is_sure:
        # A place that the file lacks is judged by its smallest and its newest stored value.
        past = stored.sort_values("day").groupby("location")["value"].agg(["min", "last"]).reindex(places)
        with_past = np.column_stack([np.where(is_absent, past.to_numpy(dtype=float), np.nan), values])
        is_zero &= ~zeros.doubtful(with_past, daily=calendar.daily)[:, 2:]
    place, at = np.nonzero(is_zero)
    return pd.DataFrame({"location": places[place], "day": dates[at].astype("datetime64[s]")})
