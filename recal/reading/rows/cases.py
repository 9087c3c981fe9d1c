"""Count cases, or add up tallies: by their date, or by week and vintage if the day of each report is known."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from recal import sql
from recal.reading.contents import calendars
from recal.reading.contents.interpretation import Measured
from recal.reading.contents.targets import UNKNOWN
from recal.reading.shared import Reading

_WEEKS_COMPARED = 4


def tally(reading: Reading) -> None:
    """Make `single`."""
    sql.run(reading.connection, "read/observations/tallied")


def tally_vintages(reading: Reading, series: Mapping[str, Measured]) -> None:
    """Make `single`, with a vintage a week.

    That is the day after each week's end, with all that was reported by then; or the day of the reports, if they come
    once a week on a day of their own.
    """
    rows = sql.run(reading.connection, "read/observations/delays").df()
    if rows.empty:
        return tally(reading)
    own = next(iter(series.values())).calendar
    events, reports = (rows[name].to_numpy("datetime64[D]") for name in ("event", "report"))
    weekdays = set(calendars.weekdays_of(reports).tolist())
    are_weekly = len(weekdays) == 1 and len(set(reports)) > 2
    has_own_day = are_weekly and weekdays.isdisjoint({own.last_day, *([] if own.daily else [own.weekday])})
    report_day, lag = (weekdays.pop(), 0) if has_own_day else (own.last_day, 1)

    by_report = rows.groupby("report")["cases"].sum()
    closed = (
        calendars.week_ends(reports.max(), report_day)
        if are_weekly
        else calendars.last_whole_week(by_report, report_day)
    )
    weeks = calendars.week_ends(events, own.last_day)
    last_week = calendars.week_ends(closed - 6, own.last_day)
    delays = (calendars.week_ends(reports, report_day) - calendars.week_ends(weeks, report_day)).astype(int) // 7
    if _stops_at_an_event(weeks, delays, rows["cases"], last_week):
        last_week = weeks.max()

    first_week = weeks.min()
    stored_from = "select min(target_end_date) from recal_store.revisions where hub = ? and list_contains(?, target)"
    [stored] = sql.column(reading.connection, stored_from, reading.hub, list(series))
    # A later export may begin in the middle of a week that is stored whole.
    starts_later = stored and stored < first_week.item() and events.min() > first_week - 6
    if own.daily and (starts_later or calendars.starts_mid_week(rows.groupby("event")["cases"].sum(), own.last_day)):
        first_week += 7
    days = {
        "first_week": first_week.item(),
        "last_week": last_week.item(),
        "newest": (max(closed, reports.max()) + lag).item(),
    }
    sql.run(
        reading.connection,
        "read/observations/tallied_vintages",
        hub=reading.hub,
        report_day=report_day,
        lag=lag,
        unknown=UNKNOWN,
        **days,
    )
    reading.notes.skipped["rows of a week that is not over"] += int(rows["rows"][weeks > last_week].sum())
    return None


def _stops_at_an_event(weeks: np.ndarray, delays: np.ndarray, cases: pd.Series, last_week: np.datetime64) -> bool:
    """Tell a file that was cut by its events' dates from one whose newest weeks have no report yet.

    Of ``g`` such weeks, ``g - d`` would have had time for a report that takes ``d`` weeks.
    """
    gap = (last_week - weeks.max()).astype(int) // 7
    is_recent = weeks > weeks.max() - 7 * _WEEKS_COMPARED
    expected = (cases * is_recent * np.maximum(gap - np.maximum(delays, 0), 0)).sum() / _WEEKS_COMPARED
    return bool(expected >= calendars.FEW_CASES)
