"""Rows whose dates are missing or cannot be right. They are counted and left out, and no cell of theirs is quoted."""

import re
from datetime import date

import numpy as np

from recal.control.arrays import Bools, Days
from recal.reading.cells import spellings
from recal.reading.contents import words
from recal.reading.contents.calendars import weekdays_of
from recal.reading.contents.profile import days as days_in
from recal.reading.contents.roles import Roles
from recal.reading.files.sheets import Column, groups, is_blank

_EARLIEST = np.datetime64("1990-01-01")
TOO_OLD = "had a date before 1990, when recal's oldest forecasting model starts"
_FEWEST_DATES = 8  # to show that none is missing
_STRAY_GAP, _STRAY_SHARE = 365, 0.01  # so few dates, so many days from the rest, are mistyped


def of_series(roles: Roles) -> dict[str, Bools]:
    """Return each series' one row for its cases of unknown date. A row that had lost its date would leave a gap."""
    is_undated = roles.date.where(lambda cell: is_blank(cell) or words.UNKNOWN.are_all_of(cell))
    if not is_undated.any():
        return {"had no date": is_undated}
    series = groups(roles.labels.columns(), len(is_undated))
    undated, dated = (np.bincount(series, rows)[series] for rows in (is_undated, ~is_undated))
    found = np.unique(days_in(roles.date)[~is_undated])
    has_every_date = (dated == len(found)) & (len(found) >= _FEWEST_DATES and _recur_weekly(found))
    return {"had no date": is_undated & (undated == 1) & has_every_date}


def _recur_weekly(days: Days) -> bool:
    """Tell sorted dates of which every week has the same weekdays. In under two weeks, only every day will do."""
    if days[-1] - days[0] < 13:
        return bool((np.diff(days) == 1).all())
    return np.array_equal(days[days <= days[-1] - 7] + 7, days[days >= days[0] + 7])


def of_cases(events: Column, reports: Column | None) -> dict[str, Bools]:
    """Return the rows that have each kind of slip, and no earlier kind. The columns' dates are in their plain form."""
    event = _as_days(events)
    report = event if reports is None else _as_days(reports)
    is_dated = ~np.isnat(event) & ~np.isnat(report)
    is_old = is_dated & (np.minimum(event, report) < _EARLIEST)
    is_sound = _is_plausible(event, is_dated) & _is_plausible(report, is_dated) & ~is_old
    # A date that stands for a whole week may be its last day.
    are_weeks = len(set(weekdays_of(np.unique(event[is_sound])).tolist())) == 1
    return {
        "had no date": np.isnat(event),
        "had no report date": ~np.isnat(event) & np.isnat(report),
        TOO_OLD: is_old,
        "had a date in the future, or long before the others": is_dated & ~is_sound & ~is_old,
        "had a report date before the event": is_sound & (report < event - 6 * are_weeks),
    }


def _as_days(column: Column) -> Days:
    cells = [
        cell if re.fullmatch(r"\d{4}-\d\d-\d\d", cell) and spellings.is_date(cell) else None for cell in column.cells
    ]
    return np.array(cells, "datetime64[D]")[column.codes]


def _is_plausible(days: Days, among: Bools) -> Bools:
    """A simulation may lie in the future. A few dates that do are slips, and so are a few that stand far apart."""
    ordered = np.sort(days[among])
    if not len(ordered):
        return among
    today = np.datetime64(date.today())
    is_simulation = (ordered > today + 7).mean() > 0.1
    ordered = ordered if is_simulation else ordered[ordered <= max(today, ordered[0])]
    few, gaps = int(_STRAY_SHARE * len(ordered)), np.flatnonzero(np.diff(ordered).astype(int) > _STRAY_GAP)
    first = max((ordered[at + 1] for at in gaps if at < few), default=ordered[0])
    last = min((ordered[at] for at in gaps if at >= len(ordered) - 1 - few), default=ordered[-1])
    return np.asarray(among & (days >= first) & (days <= last))
