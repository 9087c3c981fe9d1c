"""From observation files, of any layout, to the temporary table `tidy_observations`."""

from collections.abc import Callable, Sequence
from datetime import date

from recal import sql
from recal.errors import shown
from recal.hubs.files import HubFile
from recal.hubs.layout import OBSERVATIONS
from recal.reading import rows
from recal.reading.locations import Locations
from recal.reading.staging import Reading, Staging
from recal.sources.limits import MAX_YEARS
from recal.text import counted


def stage_observations(
    reading: Reading,
    files: Sequence[HubFile],
    locations: Locations,
    task_ids: rows.TaskIds,
    *,
    counties: bool,
    lead: bool,
) -> Staging:
    """With ``lead``, there are no forecasts whose places and task ids the observations must follow."""
    staging = rows.stage(reading, files, OBSERVATIONS, task_ids, follow=not lead)
    spellings = rows.spellings(staging)
    if lead and not locations.has_list:
        locations.adopt(spellings)
    if locations.has_list:
        rows.leave_out_unlisted(staging, [spelling for spelling in spellings if locations.match(spelling) is None])
    rows.code_locations(staging, spellings, locations, counties=counties)
    sql.run(reading.connection, "read/file_sources", sources=[file.source for file in files])
    return staging


def tidy_observations(staging: Staging, hub: str, through: date | None, is_share: Callable[[str], bool]) -> None:
    """Fill `tidy_observations`: a row per target, location, week and vintage, as known on ``through``.

    Vintages that match the caller's table `known_vintages` are left out.
    """
    connection, notes = staging.reading.connection, staging.reading.notes
    if dated := [index for index, file in enumerate(staging.files) if "as_of" in dict(file.defaults)]:
        sql.run(connection, "read/date_latest_files", dated=dated)
    keys = {"hub": hub, "week_ends": staging.reading.description.week_ends, "years": MAX_YEARS, "today": date.today()}
    series = sql.records(sql.run(connection, "read/series", **keys))
    shares = [row["target"] for row in series if row["daily"] and is_share(row["target"])]
    if shares or any(row["irregular"] for row in series):
        sql.run(connection, "read/series_problems", **keys, shares=shares)
        staging.settle()
    if any(row["needs_weeks_settled"] for row in series):
        sql.run(connection, "read/settle_weeks", **keys)
    rows.count_skipped(staging)
    notes.skipped["values of weeks that were not over"] += sql.value(connection, "read/partial")
    if suppressed := sql.run(connection, "read/suppressed").fetchone():
        count, first = suppressed
        notes.warn(f"{staging.locate(first)}: a suppressed count is taken as missing ({count:,} in all).")

    sql.run(connection, "read/keep_observations", through=through)
    if sql.value(connection, "read/may_repeat"):
        [(conflicts, first)] = sql.run(connection, "read/drop_observation_repeats").fetchall()
        if conflicts:
            notes.warn(
                f"{staging.locate(first)}: a conflicting duplicate; the later row was kept ({conflicts:,} in all)."
            )
    for target, whole, broken, days in sql.run(connection, "read/weekly_observations").fetchall():
        notes.skipped["days of incomplete weeks"] += days
        if broken > max(whole, 2 * len(sql.column(connection, "select distinct location from summed"))) or not whole:
            notes.warn(
                f"The observations of {shown(target)} are daily, and {counted(broken, 'week')} of {whole + broken:,} "
                "are incomplete: a week counts only with all seven days. Give the missing days, or weekly totals."
            )
