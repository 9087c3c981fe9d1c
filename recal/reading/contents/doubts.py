"""What a table shows to be doubtful of its own figures. Whoever runs recal is warned, and the pages say it too."""

from collections.abc import Iterable

import numpy as np

from recal.errors import shown
from recal.reading import memory
from recal.reading.contents import words
from recal.reading.contents.profile import Profile, days
from recal.reading.contents.roles import SERIES
from recal.reading.contents.tidying import Tidied
from recal.reading.contents.told import as_column
from recal.reading.files.sheets import Sheet
from recal.reading.shared import Reading
from recal.remedies import Setting

_MOST_FLAGGED = 8  # weeks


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
        since = max(dates[codes == code].min() for code in set(codes))
        if (count := int((dates.max() - since).astype(int)) // 7 + 1) <= _MOST_FLAGGED and since > dates.min():
            marked = list(tidied.headings)
            reading.notes.warn(
                f"{shown(flag.heading)} marks the rows from {since} on, so a fall there may not be real. If they are "
                f"incomplete, say so with {Setting('incomplete', None, count)}"
            )
    note(reading, "marked weeks", marked)
