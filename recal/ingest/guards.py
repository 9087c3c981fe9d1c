"""A user's file never destroys what is stored. Each check stops the run before `tidy_observations` is saved."""

import calendar
from collections.abc import Iterable
from datetime import date, timedelta

from recal import sql
from recal.errors import FileError, RecalError, shown
from recal.hubs.description import WEEKDAYS
from recal.hubs.files import HubFile
from recal.reading import memory
from recal.reading.cells.columns import listed_in
from recal.reading.rows.forecasts import MOST_DAYS_AHEAD
from recal.reading.shared import Reading
from recal.remedies import Setting
from recal.settings import Settings
from recal.store.observations import FileSpan
from recal.text import counted, plain_name, some

ANOTHER_SERIES = f"If it is another disease or measure, name it with {Setting('targets', None, 'NAME')}"


def check_observations(connection: sql.Connection, hub: str, file: HubFile, settings: Settings) -> None:
    for target, dated in sql.run(connection, "store/shrinking", hub=hub).fetchall():
        cause = (
            f"the stored observations of {shown(target)} have {'an' if dated else 'no'} as_of, unlike these few weeks"
        )
        remedy = f"{'Add' if dated else 'Drop'} that column, or give the whole series to replace them"
        raise FileError.at(file.name, None, cause, remedy)
    if settings.recompute:
        return
    for target, before, now in sql.run(connection, "store/other_weekday", hub=hub).fetchall():
        days = [calendar.day_name[day - 1] for day in (now, before)]
        cause = f"the weeks of {shown(target)} would end on {days[0]}, and the stored ones end on {days[1]}"
        as_before = Setting("layout", "week_ends", WEEKDAYS[before - 1])
        remedy = f"Go on as before with {as_before}, or start again with --recompute"
        raise FileError.at(file.name, None, cause, remedy)


def compare_with_stored(reading: Reading, file: HubFile, settings: Settings) -> list[str]:
    """Warn of a revision of most settled weeks, and stop at what looks like another series. Return such targets."""
    others = []
    for target, changed, unlike, stored in sql.run(reading.connection, "store/overwritten", hub=reading.hub).fetchall():
        most = f"{changed:,} of the {stored:,} settled values of {shown(target)}"
        if unlike <= stored / 2:
            reading.notes.warn(f"{file.name} changes {most}, but only a little. It was taken as a revision.")
        elif settings.revised or settings.recompute:
            others.append(target)
        else:
            cause = f"it would change {most}, so it looks like another series"
            raise FileError.at(file.name, None, cause, f"{ANOTHER_SERIES}. If it revises that one, pass --revised")
    return others


def check_all_cases(reading: Reading, file: HubFile) -> None:
    """A list's counts replace the stored ones, so one of only the newly reported cases would erase the rest."""
    for target, week, stored, given in sql.run(reading.connection, "store/fewer_cases", hub=reading.hub).fetchall():
        cause = (
            f"it lacks {stored - given:,.0f} or more of the stored cases of {shown(target)} in the week ending {week}"
        )
        remedy = "Export all the cases, or those since a date of onset; or if the rest are withdrawn, pass --revised"
        raise FileError.at(file.name, None, cause, remedy)


def warn_of_an_older_file(reading: Reading, file: HubFile, span: FileSpan) -> None:
    if span.changed and span.stored_end and span.last_week < span.stored_end:
        reading.notes.warn(
            f"{file.name} ends on {span.last_week}, before the stored {span.stored_end}, and changes "
            f"{counted(span.changed, 'value')} of {shown(span.target)}. It was taken as a correction. If it is an "
            'older download, run "recal undo".'
        )


def warn_of_new_weeks_alone(reading: Reading, file: HubFile, span: FileSpan, settings: Settings) -> None:
    if settings.incomplete and span.stored_end and span.first_week > span.stored_end:
        has_shares = isinstance(settings.incomplete, tuple)
        so = "can only be estimated" if has_shares else "will pass for final, and show a fall that is not there"
        reading.notes.warn(
            f"{file.name} has only new weeks of {shown(span.target)}, so the earlier ones never fill in. They {so}. "
            "Give a file that also has the weeks that are still changing."
        )


def check_future_rounds(reading: Reading, file: HubFile, settings: Settings) -> None:
    """A simulation may lie in the future, with its observations. Rounds that lie there alone have mistyped dates."""
    soon = max(date.today(), settings.through or date.min) + timedelta(days=MOST_DAYS_AHEAD)
    if day := sql.value(reading.connection, "store/stranded_round", hub=reading.hub, soon=soon):
        cause = f"its round of {day} is more than two weeks in the future, and far past the newest observation"
        raise FileError.at(file.name, None, cause, "Correct its date")


def check_stated_columns(reading: Reading, settings: Settings, roles: Iterable[str]) -> None:
    """A name that no file has is a slip, or a column that has gone. Going on without it would read something else."""
    by_role = [reading.memory.current(role, "headings") for role in roles]
    if not all(by_role):  # a source that an earlier release read, and that has not changed since
        return
    headings = set[str]().union(*by_role, reading.memory.current(memory.MEMBERS, "headings"))
    for flag, stated in (("--column", settings.columns.values()), ("--where", settings.where)):
        for name in (one for text in stated if text not in ("", "model_id") for one in listed_in(text, headings)):
            if plain_name(name) not in headings:
                theirs = some([shown(heading) for heading in sorted(headings)], 20)
                raise RecalError(f"{flag} names the column {shown(name)}, which no file has. They have {theirs}.")
