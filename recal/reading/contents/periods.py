"""Rows that are of no week: a longer period's, the sum of all, and a week 53 that only pads its year."""

import numpy as np

from recal.control.arrays import Bools
from recal.reading.cells import spellings, weeks
from recal.reading.contents import words
from recal.reading.contents.calendars import weekdays_of
from recal.reading.contents.profile import DATE, NUMBER, Profile, days, numbers
from recal.reading.files.sheets import is_blank

_FEWEST_WEEKS = 0.1  # of the rows, in a table of weeks


def are_longer_than_a_week(profile: Profile) -> Bools:
    """A table of weeks' first and last days may also have months, or each year to date."""
    first, last = ([c for c in profile.of_kind(DATE) if c.heading in each] for each in (words.START, words.END))
    if not (first and last):
        return np.zeros(profile.rows, dtype=bool)
    spans = (days(last[0]) - days(first[0])) / np.timedelta64(1, "D")
    is_week, is_longer = spans == 6, spans >= 13
    is_of_weeks = is_week.mean() > _FEWEST_WEEKS and (is_week | is_longer).mean() > 0.9
    # A case's isolation starts on any day. A calendar's weeks seldom change theirs.
    weekdays = weekdays_of(np.unique(days(first[0])[is_week]))
    are_calendar_weeks = np.count_nonzero(np.diff(weekdays)) <= len(weekdays) / 10
    return np.asarray(is_longer & (is_of_weeks and are_calendar_weeks))


def are_sums_of_all(profile: Profile) -> Bools:
    """Tell a row that says "Total" in place of its date, or beside a blank one."""
    dated = [c for c in profile.columns if profile.kind(c) == DATE or any(map(spellings.is_date, c.sample[:1]))]
    dated = [column for column in dated if len(column) > 1] or dated  # the day of the export is on every row
    is_sum, is_undated = np.zeros(profile.rows, dtype=bool), np.full(profile.rows, bool(dated))
    for column in dated:
        is_sum |= column.where(lambda cell: words.is_whole(cell.partition(" week ")[0]))
        is_undated &= column.where(is_blank)
    for column in profile.sheet.columns[:3] if is_undated.any() else ():
        is_sum[is_undated] |= column.only(is_undated).where(lambda cell: cell.casefold().startswith("total"))
    return is_sum


def are_padding(profile: Profile) -> Bools:
    """Some tables give every year a week 53, with nothing in it."""
    is_padding = np.zeros(profile.rows, dtype=bool)
    for column in profile.of_kind(DATE):
        is_padding |= column.where(weeks.is_in_no_calendar)
    if not is_padding.any():
        return is_padding
    figures = [column for column in profile.of_kind(NUMBER) if column.heading not in words.CODE]
    return np.asarray(is_padding & bool(figures) & ~np.any([numbers(column) > 0 for column in figures], axis=0))
