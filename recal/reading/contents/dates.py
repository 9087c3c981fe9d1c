"""Which column dates a row, and which says when it was reported."""

import calendar
import re

import numpy as np
import pandas as pd

from recal.errors import FileError, shown
from recal.reading.cells import weeks
from recal.reading.contents import words
from recal.reading.contents.profile import BLANK, DATE, MONTH, NUMBER, Profile, days, numbers
from recal.reading.contents.told import Told, as_column, as_rows, quoted
from recal.reading.files.sheets import Column, groups
from recal.remedies import Setting

_LONGEST_USUAL_DELAY = 180  # days: a date that is usually further before the others is a birth's, or the like
_GROUPS_COMPARED = 3000


def of_rows(told: Told) -> Column:
    """Return the column that dates a row's figure."""
    profile = told.profile
    if settled := told.settled("target_end_date"):
        date = settled[0]
    elif usual := told.usual("target_end_date", DATE):
        date = _or_its_days(told, usual[0])
    elif found := candidates(told):
        date = _or_its_days(told, _likeliest(found))
    elif others := profile.of_kind(MONTH) or told.usual("target_end_date"):
        date = others[0]  # it is refused here, or for what its first cell holds
    else:
        raise told.lacks("target_end_date", "dates, or a year and a week")
    _refuse_months(told, date)
    return date


def candidates(told: Told) -> list[Column]:
    vintage = told.known("as_of")
    return [c for c in told.profile.of_kind(DATE) if c not in vintage and c.heading not in words.BIRTH]


def vintage(told: Told) -> Column | None:
    return next(iter(told.known("as_of", DATE, BLANK, NUMBER)), None)


def _likeliest(columns: list[Column]) -> Column:
    """Take the earliest of those that change from row to row, or the last day of a week whose first that is."""
    latest = max(columns, key=lambda column: (len(column) > 5, delay(columns[0], column)))
    columns = [column for column in columns if delay(column, latest) < 10 * _LONGEST_USUAL_DELAY]
    varied = [column for column in columns if 2 * len(column) >= max(map(len, columns))]
    first = min(varied, key=lambda column: (_sounds_like_report(column), delay(varied[0], column)))
    return next((column for column in varied if _is_six_days_after(column, first)), first)


def _or_its_days(told: Told, date: Column) -> Column:
    """A week's number means other days in another calendar. Its last day, or its Monday, leaves no doubt."""
    if not (told.is_counts and _is_numbered(date)) or told.description.stated.calendar:
        return date
    beside = [c for c in candidates(told) if not _is_numbered(c) and told.profile.is_same_as(c, date)]
    beside = [column for column in beside if _weekday(column) is not None and abs(delay(date, column)) <= 14]
    last_days = [c for c in beside if c.heading in words.END or any(_is_six_days_after(c, other) for other in beside)]
    mondays = [c for c in beside if are_numbered_mondays(told.profile, c) and not weeks.named_in(date.name)]
    return next(iter(last_days or mondays), date)


def _is_numbered(date: Column) -> bool:
    return bool(weeks.labels_in(date.cells, date.name))


def _weekday(date: Column) -> int | None:
    """Return the one weekday of all its rows, if there is one."""
    found = np.unique(days(date))
    weekdays = {day and day.weekday() for day in found.tolist()}
    return weekdays.pop() if len(weekdays) == 1 else None


def are_numbered_mondays(profile: Profile, date: Column) -> bool:
    """Tell Mondays that have their own ISO weeks' numbers beside them, and so are those weeks' first days."""
    if _weekday(date) != calendar.MONDAY:
        return False
    own = pd.DatetimeIndex(days(date)).isocalendar()["week"].to_numpy(dtype=int)
    beside = [column for column in profile.sheet.columns if column is not date and len(column) <= len(date)]
    beside = [column for column in beside if len(date) > 2 or column.heading in words.WEEK]  # or a count may match
    return any((np.array(list(map(weeks.number_in, c.cells)))[c.codes] == own).mean() > 0.9 for c in beside)


def _sounds_like_report(column: Column) -> bool:
    return column.heading in words.REPORT and column.heading not in words.WEEK


def _is_six_days_after(column: Column, first: Column) -> bool:
    return bool((days(column) - days(first) == np.timedelta64(6, "D")).mean() > 0.9)


def delay(first: Column, then: Column) -> float:
    """Return how many days one date is usually after the other: a mean, less the outer twentieths."""
    gaps = days(then) - days(first)
    gaps = gaps[~np.isnat(gaps)].astype(int)
    return float(np.clip(gaps, *np.quantile(gaps, [0.05, 0.95])).mean()) if len(gaps) else 0.0


def may_be_report(date: Column, other: Column) -> bool:
    """Either may turn out to be the report, but neither is years before the other, as a birth is.

    Nor is it one that most rows lack, as a death is.
    """
    is_usual = np.isnat(days(other)).mean() < 0.5 and other.heading not in words.OUTSIDE_ILLNESS
    return is_usual and delay(other, date) < 10 * _LONGEST_USUAL_DELAY


def in_order(told: Told, date: Column, other: Column) -> tuple[Column, Column]:
    """Of two dates, the report's is the later."""
    is_swapped = not (told.settled("target_end_date") or vintage(told)) and delay(date, other) < 0
    return (other, date) if is_swapped else (date, other)


def of_cases(told: Told, date: Column) -> tuple[Column, Column | None]:
    """Return the date of a case's event, and of its report if there is one."""
    usable = [date, *(column for column in candidates(told) if column is not date)]
    usable = [column for column in usable if column.heading not in words.OUTSIDE_ILLNESS] or usable
    usable = [column for column in usable if not _is_numbered(column)] or usable
    latest = max(usable, key=lambda column: delay(date, column))
    usable = [column for column in usable if len(column) > 1 and delay(column, latest) < _LONGEST_USUAL_DELAY] or [date]
    filled = {column: int((~np.isnat(days(column))).sum()) for column in usable}
    fullest = max(usable, key=filled.__getitem__)
    settled = told.settled("target_end_date")
    for onset in (column for column in usable if column.heading in words.ONSET and not settled):
        if 0.05 < filled[onset] / max(filled[fullest], 1) < 0.7:
            cause = (
                f"it has a row a case, and only {filled[onset]:,} of {told.profile.rows:,} have {shown(onset.heading)}"
            )
            alone = [as_rows("cases"), as_column("target_end_date", fullest), Setting("columns", "as_of", "")]
            remedy = "Count them all by another date, or only those by that one"
            raise told.ask(cause, alone, [as_rows("cases"), as_column("target_end_date", onset)], remedy=remedy)
    usable = sorted((c for c in usable if filled[c] >= filled[fullest] / 2), key=lambda c: delay(date, c))

    named = (
        [c for c in usable if c.heading in each and not _sounds_like_report(c)] for each in (words.ONSET, words.EVENT)
    )
    event = (settled or next(filter(None, named), usable))[0]
    if (report := vintage(told)) is not None or told.stated("as_of") == []:
        return event, report
    later = [column for column in usable if column is not event and delay(event, column) > 0]
    # An admission or a test comes after the onset too, but does not say when the case was known.
    reports = [c for c in later if c.heading in words.REPORT] or [c for c in later if c.heading not in words.EVENT]
    if len(reports) > 1 and not told.earlier_rows:
        both = [as_rows("cases"), as_column("target_end_date", event)]
        offers = [[*both, as_column("as_of", each)] for each in reports[:2]]
        cause = f"it has a row a case, and any of {quoted(reports)} could be the day that one was reported"
        raise told.ask(cause, *offers, [*both, Setting("columns", "as_of", "")])
    return event, reports[0] if len(reports) == 1 else None


def are_additions(profile: Profile, series: list[Column], report: Column, value: Column) -> bool | None:
    """Tell the reports added on each date, which die away, from all so far, which settle. None if nothing shows."""
    group = groups(series, profile.rows)
    rows = np.flatnonzero(group % (group.max(initial=0) // _GROUPS_COMPARED + 1) == 0)
    turn = np.unique(days(report)[rows], return_inverse=True)[1]
    order = np.lexsort((turn, group[rows]))
    group, turn, values = group[rows][order], turn[order], numbers(value)[rows][order]
    pairs = (np.diff(group) == 0) & (values[:-1] > 0) & ~np.isnan(values[1:])
    if pairs.sum() < 5:
        return None
    ratios = values[1:][pairs] / values[:-1][pairs]
    lost = np.maximum(values[:-1] - values[1:], 0)[pairs].sum() / values[:-1][pairs].sum()  # a correction is small
    if (ratios < 0.8).mean() > 0.2 and lost > 0.2 and (ratios < 0.6).mean() > 0.15:
        return True
    is_listed_again = (np.diff(turn)[pairs] <= 1).mean() > 0.8 and np.median(values[:-1][pairs]) > 1
    return False if (ratios < 0.8).mean() < 0.05 and (is_listed_again or (ratios > 1).mean() > 0.8) else None


def _refuse_months(told: Told, date: Column) -> None:
    found = np.unique(days(date))
    gaps = np.diff(found[~np.isnat(found)]).astype(int)
    is_sparse_weeks = bool((gaps % 7 == 0).all())
    if told.profile.kind(date) == MONTH or (len(gaps) > 1 and gaps.min() >= 28 and not is_sparse_weeks):
        is_yearly = told.profile.kind(date) != MONTH and gaps.min() > 360
        if told.profile.kind(date) == MONTH or is_yearly or np.mean(gaps <= 31) > 0.5:
            raise _monthly(told, date, "yearly" if is_yearly else "monthly")


def ask_if_months(told: Told, date: Column) -> None:
    """2025-01 to 2025-12 could be either."""
    labels = weeks.labels_in(date.cells, date.name)
    are_bare = all(re.fullmatch(r"\d+[/-]\d+", cell) and number <= 12 for cell, (_, number) in labels.items())
    if labels and are_bare and date.heading not in words.WEEK:
        error, offers = _monthly(told, date), ([Setting("layout", "calendar", name)] for name in weeks.NAMES)
        raise told.ask(error.cause, *offers, remedy=f"{error.remedy}; or if these are weeks, say of which calendar")


def _monthly(told: Told, date: Column, how_often: str = "monthly") -> FileError:
    cause = f"its data are {how_often}, going by {shown(date.heading)}, and recal needs weeks"
    return told.ask(cause, remedy="Export them by week or by day, or with a row a case")
