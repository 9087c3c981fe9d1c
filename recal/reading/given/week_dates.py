"""Whether a user's files date a week by its last day, as recal does, or by its first."""

import calendar
from collections.abc import Sequence
from dataclasses import replace

from recal.hubs.description import WEEKDAYS, Description
from recal.hubs.files import HubFile
from recal.notes import Notes
from recal.reading.cells.columns import Matcher
from recal.reading.contents.words import END, START
from recal.reading.given.peeking import dates_in, header_of
from recal.remedies import Setting

_PEEK = 2000  # rows


def settled(description: Description, tables: Sequence[tuple[HubFile, Matcher]], notes: Notes) -> Description:
    """Look at the dates of a user's forecasts and of their observations."""
    dated = []
    for file, matcher in tables:
        header, weekdays = (
            header_of(file, matcher),
            {day.weekday() for day in dates_in(file, matcher, "target_end_date", _PEEK)},
        )
        if len(weekdays) == 1:
            dated.append((header.names[header.positions["target_end_date"]], weekdays.pop()))
    return by_headings(description, dated, notes)


def by_headings(
    description: Description, dated: Sequence[tuple[str, int]], notes: Notes, *, starts_on_mondays: bool = False
) -> Description:
    """State the weeks' last day where a heading shows that its weekday is the first. Where nothing shows, say so."""
    if description.week_ends:
        return description
    for heading, weekday in dated:
        is_delphis = heading == "time_value" and weekday == calendar.SUNDAY
        is_usual_start = is_delphis or (starts_on_mondays and weekday == calendar.MONDAY)
        if heading in START or (is_usual_start and heading not in END):
            last, other = WEEKDAYS[weekday - 1], Setting("layout", "week_ends", WEEKDAYS[weekday])
            notes.chose(
                f"Took {heading} for the first day of a week that ends on {last.title()}. {other} says otherwise."
            )
            return replace(description, stated=replace(description.stated, week_ends=last))
    if dated and all(
        weekday in (calendar.SUNDAY, calendar.MONDAY) and heading not in END for heading, weekday in dated
    ):
        weekday = dated[0][1]
        as_first, as_last = (Setting("layout", "week_ends", WEEKDAYS[day]) for day in (weekday - 1, weekday))
        notes.warn(
            f"The weeks are dated by {WEEKDAYS[weekday].title()}s, which were taken as their last days. If they are "
            f"first days, say so with {as_first} and --recompute; {as_last} confirms this reading."
        )
    return description
