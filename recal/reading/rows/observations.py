"""The steps from staged observations to the temporary view `tidy_observations`. `reading/steps.py` has their order."""

from datetime import date

from recal import sql
from recal.errors import shown
from recal.hubs import config
from recal.reading.rows.staging import Staging
from recal.sources.limits import MAX_YEARS
from recal.text import counted


def date_undated_files(staging: Staging) -> None:
    if dated := [index for index, file in enumerate(staging.files) if "as_of" in dict(file.defaults)]:
        sql.run(staging.reading.connection, "read/observations/date_latest_files", dated=dated)


def settle_weeks(staging: Staging) -> None:
    """Find whether each target is daily or weekly, hold its rows to that, and date each week by its last day."""
    reading = staging.reading
    keys = {"hub": reading.hub, "week_ends": reading.description.week_ends, "years": MAX_YEARS, "today": date.today()}
    series = sql.records(sql.run(reading.connection, "read/observations/series", **keys))
    units = dict.fromkeys(reading.percent_targets, "percent") | dict(reading.description.units)
    daily = (row["target"] for row in series if row["daily"])
    shares = [target for target in daily if config.describe_target(target, reading.config, units).ceiling]
    if shares or any(row["irregular"] for row in series):
        sql.run(reading.connection, "read/observations/series_problems", **keys, shares=shares)
        staging.settle()
    if any(row["needs_weeks_settled"] for row in series):
        sql.run(reading.connection, "read/observations/settle_weeks", **keys)


def note_unusable_values(staging: Staging) -> None:
    connection, notes = staging.reading.connection, staging.reading.notes
    notes.skipped["values of weeks that were not over"] += sql.value(connection, "read/observations/partial")
    if suppressed := sql.run(connection, "read/observations/suppressed").fetchone():
        count, first = suppressed
        notes.warn(f"{staging.locate(first)}: a suppressed count is taken as missing ({count:,} in all).")


def keep_new_vintages(staging: Staging, through: date | None) -> None:
    reading = staging.reading
    sql.run(reading.connection, "read/observations/known_vintages", hub=reading.hub)
    sql.run(
        reading.connection, "read/observations/keep_observations", through=through, early=reading.description.days_early
    )


def drop_repeats(staging: Staging) -> None:
    connection = staging.reading.connection
    if sql.value(connection, "read/observations/may_repeat"):
        [(conflicts, first)] = sql.run(connection, "read/observations/drop_observation_repeats").fetchall()
        if conflicts:
            staging.reading.notes.warn(
                f"{staging.locate(first)}: a conflicting duplicate; the later row was kept ({conflicts:,} in all)."
            )


def sum_days_into_weeks(staging: Staging) -> None:
    connection, notes = staging.reading.connection, staging.reading.notes
    weeks = sql.run(connection, "read/observations/weekly_observations", hub=staging.reading.hub).fetchall()
    for target, whole, broken, days, places, goes_on in weeks:
        notes.skipped["days of incomplete weeks"] += days
        if broken > max(whole, 2 * places) or not (whole or goes_on):
            notes.warn(
                f"The observations of {shown(target)} are daily, and {counted(broken, 'week')} of {whole + broken:,} "
                "are incomplete: a week counts only with all seven days. Give the missing days, or weekly totals."
            )
