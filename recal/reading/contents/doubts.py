"""What a table shows to be doubtful of its own figures. Whoever runs recal is warned, and the pages say it too."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from recal.errors import shown
from recal.reading import memory
from recal.reading.contents import words
from recal.reading.contents.calendars import Calendar, weekdays_of
from recal.reading.contents.profile import Profile, days
from recal.reading.contents.roles import SERIES
from recal.reading.contents.tidying import Tidied
from recal.reading.contents.told import as_column
from recal.reading.files.sheets import Sheet
from recal.reading.shared import Reading
from recal.remedies import Setting
from recal.text import some

_MOST_FLAGGED = 8  # weeks
_DAYS_TESTED, _LEAST_USUAL = 14, 20


def note(reading: Reading, kind: str, targets: Iterable[str]) -> None:
    """Remember which ``targets`` a doubt holds for. report/statements/notices.py words each ``kind``."""
    reading.memory.note(memory.OBSERVATIONS, f"doubt: {kind}", targets)


def note_late_cases(reading: Reading, sheet: Sheet, tidied: Tidied) -> None:
    totals = [c for c in sheet.columns if c.heading in words.RUNNING and c not in tidied.roles.values]
    lacking = [name for name, heading in tidied.headings.items() if totals and "current week" in words.folded(heading)]
    note(reading, "late cases", lacking)
    if lacking:
        reading.notes.warn(
            "An NNDSS table's current week has only the cases that were reported in time for it, and may be far too "
            f"low. Later ones are in its running total, which {as_column('observation', totals[0])} reads."
        )


def note_incomplete_weeks(reading: Reading, profile: Profile, tidied: Tidied, *, is_stated: bool) -> None:
    """A column such as "provisional" marks them by a cell that only the newest rows have."""
    roles, marked = tidied.roles, list[str]()
    is_open = roles.rows == SERIES and roles.report is None and not is_stated
    for flag in (c for c in profile.columns if is_open and c.heading in words.UNFINISHED and len(c) == 2):
        dates = days(roles.date)
        if not (is_dated := ~np.isnat(dates)).any():
            continue
        dates, codes = dates[is_dated], flag.codes[is_dated]
        since = max(dates[codes == code].min() for code in set(codes[dates == dates.max()]))
        if (count := int((dates.max() - since).astype(int)) // 7 + 1) <= _MOST_FLAGGED and since > dates.min():
            marked = list(tidied.headings)
            reading.notes.warn(
                f"{shown(flag.heading)} marks the rows from {since} on, so a fall there may not be real. If they are "
                f"incomplete, say so with {Setting('incomplete', None, count)}"
            )
    note(reading, "marked weeks", marked)


def weeks_with_short_days(frame: pd.DataFrame, own: Calendar) -> int:
    """Count the newest whole weeks that the last days' collapse reaches. ``frame`` has a row a place, a column a day.

    A day's share is its total over the least of its weekday's in the four weeks before. The last is under a fifth in a
    collapse, which goes back as long as they are under a half.
    """
    values, dates = frame.to_numpy(), frame.columns.to_numpy("datetime64[D]")
    since = None
    for at in range(len(dates) - 1, max(len(dates) - 1 - _DAYS_TESTED, 27), -1):
        reporting = values[~np.isnan(values[:, at])]
        usual = np.nansum(reporting[:, at - 28 : at : 7], axis=0).min()
        if usual < _LEAST_USUAL:
            continue
        if reporting[:, at].sum() >= usual / (5 if since is None else 2):
            break
        since = dates[at]
    return 0 if since is None else int(np.count_nonzero(weekdays_of(dates[dates >= since]) == own.closing_day))


def note_short_days(reading: Reading, short_weeks: Mapping[str, int]) -> None:
    note(reading, "short days", short_weeks)
    if short_weeks:
        reading.notes.warn(
            f"The last days of {some(list(map(shown, short_weeks)), 3)} are far below the same weekdays before, so a "
            f"fall may not be real. If they are incomplete, say so with "
            f"{Setting('incomplete', None, max(short_weeks.values()))}"
        )
