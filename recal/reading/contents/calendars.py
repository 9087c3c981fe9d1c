"""Whether a target's dates are days or weeks, and on which day its weeks end. Weekdays count from 1 for Monday."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from recal.control.arrays import Days, Ints
from recal.sources.limits import MAX_YEARS

SATURDAY = 6
EVERY_DAY = (1, 2, 3, 4, 5, 6, 7)
FEW_CASES = 3  # if fewer were to be expected in some days, their having none is chance
_MANY_CASES = 20
_REGULAR = 0.8  # of the days that a source reports on
_LEAST_SPAN = 21  # days that show on which of them a source reports


@dataclass(frozen=True)
class Calendar:
    daily: bool
    weekday: int  # that most dates fall on; or, if it `moves`, that all are taken to
    last_day: int
    moves: bool  # the weeks' dates change their weekday, and stay one a week
    only_weekday: int | None  # any date that is not on it is a fault
    weekdays: tuple[int, ...]  # on which a daily source reports
    is_irregular: bool  # such a source often lacks one of those days
    partly_dated: bool  # some rows have a vintage, and some not
    runs_ahead: bool  # its newest week is not over
    earliest: date | None  # any date outside these two is a fault
    latest: date | None

    @property
    def closing_day(self) -> int:
        """The day of a week's last report."""
        return max(self.weekdays, key=lambda day: (day - self.last_day - 1) % 7) if self.daily else self.last_day

    @property
    def has_faults(self) -> bool:
        return bool(self.only_weekday or self.partly_dated or self.earliest)


def weekdays_of(days: Days) -> Ints:
    return (days.astype(int) + 3) % 7 + 1  # 1970 began on a Thursday


def week_ends(days: Any, weekday: int) -> Any:
    """Return the last day of each date's week."""
    return days + (weekday - weekdays_of(days)) % 7


def of_target(
    rows: pd.DataFrame, stated: int | None, *, is_own: bool, are_events: bool, earlier_weekdays: tuple[int, ...]
) -> Calendar:
    """``rows`` are a target's, of sql/read/observations/days.sql. ``stated`` is the weeks' last day, if that is.

    It is daily if most of its rows fall off its commonest weekday, or if they are too few to tell and it was before.
    """
    days, first = rows["day"].to_numpy("datetime64[D]"), rows.iloc[0]
    forecast_day, stored_day = (None if pd.isna(day) else int(day) for day in first[["forecast_day", "stored_day"]])
    weekday_of = weekdays_of(days)
    by_weekday = np.bincount(weekday_of, rows["rows"], minlength=8)
    weekday, is_mixed = int(by_weekday.argmax()), len(set(weekday_of)) > 1

    of_late = int(np.bincount(weekday_of[-3:]).argmax())
    moves = is_own and is_mixed and not are_events and _are_one_a_week(days, stored_day or forecast_day or of_late)
    # One last date that comes early may be a week that is not over.
    is_cut_short = is_mixed and weekday_of[-1] not in weekday_of[-4:-1] and (days[-1] - days[-2]).astype(int) < 7
    moves = moves and (bool(stated) or not is_cut_short)
    is_spread = is_mixed if are_events else by_weekday.max() < by_weekday.sum() / 2
    was_daily = first["was_daily"] or (earlier_weekdays and stored_day not in (None, weekday))
    daily = not moves and bool(is_spread or (np.bincount(weekday_of).max() == 1 and was_daily))
    weekday = (stored_day or forecast_day or of_late) if moves else weekday
    last_day = stated or ((forecast_day or SATURDAY) if daily else weekday)

    # Where the rounds lie in the future too, as in a simulation, today's date says nothing.
    today, dated = date.today(), rows["dated"].sum()
    is_simulation = pd.notna(first["last_round"]) and first["last_round"].date() > today + timedelta(weeks=1)
    newest = days[-1] if daily else week_ends(week_ends(days[-1] - 3, weekday), last_day)
    filled = days[rows["filled"] > 0]
    has_own_days = daily and is_own and not are_events
    weekdays = _reported_on(filled, earlier_weekdays) if has_own_days else EVERY_DAY
    return Calendar(
        daily,
        weekday,
        last_day,
        moves,
        only_weekday=weekday if is_mixed and not (daily or moves) else None,
        weekdays=weekdays,
        is_irregular=has_own_days and _is_irregular(filled, weekdays),
        partly_dated=bool(0 < dated < rows["rows"].sum()),
        runs_ahead=bool(not dated and newest.item() >= today and not is_simulation),
        **_span(days, rows["rows"].to_numpy()),
    )


def _are_one_a_week(days: Days, weekday: int) -> bool:
    keeps_its_day = (np.diff(days).astype(int) % 7 == 0).mean() > 0.6
    return bool(keeps_its_day and np.diff(week_ends(days - 3, weekday)).astype(int).min() > 0)


def _reported_on(days: Days, earlier: tuple[int, ...]) -> tuple[int, ...]:
    if not len(days) or (days[-1] - days[0]).astype(int) < _LEAST_SPAN:
        return earlier or EVERY_DAY
    times = np.bincount(weekdays_of(days), minlength=8)
    usual = tuple(np.flatnonzero(times > times.max() / 5).tolist())
    return usual if len(usual) >= 3 else EVERY_DAY


def _is_irregular(days: Days, weekdays: tuple[int, ...]) -> bool:
    span = np.arange(days[0], days[-1] + 1) if len(days) else days
    return len(span) > _LEAST_SPAN and len(days) < _REGULAR * np.isin(weekdays_of(span), weekdays).sum()


def _span(days: Days, rows: Ints) -> dict[str, Any]:
    if (days[-1] - days[0]).astype(int) <= 365.25 * MAX_YEARS:
        return {"earliest": None, "latest": None}
    middle, half = days[np.searchsorted(rows.cumsum(), 0.9 * rows.sum())].item(), timedelta(days=365.25 * MAX_YEARS / 2)
    return {"earliest": middle - half, "latest": middle + half}


def starts_mid_week(cases: pd.Series, last_day: int) -> bool:
    """Tell whether the days of the first week that come before a file's first date would have had many cases."""
    days = cases.index.to_numpy("datetime64[D]")
    lacking = (days[0] - week_ends(days[0], last_day)).astype(int) + 6
    return bool(cases[days < days[0] + 7].sum() * lacking / 7 >= _MANY_CASES)


def last_whole_week(cases: pd.Series, last_day: int) -> np.datetime64:
    """Return the last week that a file covers whole, where ``cases`` by date has no entry for a day without any.

    That is the week of its last date, if the week is over and the days after that date could well have had no case.
    """
    days = cases.index.to_numpy("datetime64[D]")
    end = week_ends(days[-1], last_day)
    if (lacking := (end - days[-1]).astype(int)) == 0:
        return np.datetime64(end, "D")
    back = (end - days).astype(int)
    on_those_days = cases[(back % 7 < lacking) & (back < 5 * 7)].sum() / 4
    never_has_any = not (back % 7 < lacking).any() and len(days) > _LEAST_SPAN
    at_this_pace = 0 if never_has_any else cases[back < 7].sum() * lacking / (7 - lacking)
    is_whole = max(on_those_days, at_this_pace) < FEW_CASES and end.item() < date.today()
    return np.datetime64(end if is_whole else end - 7, "D")
