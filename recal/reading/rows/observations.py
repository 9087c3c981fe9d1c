"""The steps from placed observations to the temporary view `tidy_observations`. `reading/steps.py` has their order."""

from collections.abc import Mapping
from dataclasses import asdict
from datetime import date

import pyarrow

from recal import sql
from recal.errors import shown
from recal.reading.contents import movement
from recal.reading.contents.interpretation import Interpretation, Measured
from recal.reading.contents.roles import SERIES
from recal.reading.rows.staging import Staging
from recal.sources.limits import MAX_YEARS
from recal.text import counted

_FLAGS = ("daily", "has_days", "moves", "is_irregular", "partly_dated", "runs_ahead", "is_daily_share")
_SERIES = pyarrow.schema(
    [
        *((name, pyarrow.string()) for name in ("target", "measure")),
        *((name, pyarrow.bool_()) for name in _FLAGS),
        *((name, pyarrow.int32()) for name in ("weekday", "last_day", "only_weekday", "closing_day", "most_years")),
        *((name, pyarrow.date32()) for name in ("earliest", "latest")),
        ("weekdays", pyarrow.list_(pyarrow.int32())),
    ]
)


def date_undated_files(staging: Staging) -> None:
    """Make `vintaged`."""
    dated = [index for index, file in enumerate(staging.files) if "as_of" in dict(file.defaults)]
    if dated:
        sql.run(staging.reading.connection, "read/observations/vintaged", dated=dated)
    else:
        staging.reading.pass_on("sourced", "vintaged")


def settle_weeks(staging: Staging, series: Mapping[str, Measured], *, are_weekly_vintages: bool) -> None:
    """Make `in_weeks`, and from it `given`. A target `has_days` if they are still to be put together into weeks."""
    connection = staging.reading.connection
    rows = [_as_row(target, each, are_weekly_vintages=are_weekly_vintages) for target, each in series.items()]
    connection.register("described_series", pyarrow.Table.from_pylist(rows, _SERIES))
    sql.run(connection, "read/observations/in_weeks", today=date.today())
    if any(each.calendar.has_faults for each in series.values()) or any(row["is_daily_share"] for row in rows):
        staging.settle("in_weeks")
    sql.run(connection, "read/observations/given")


def _as_row(target: str, series: Measured, *, are_weekly_vintages: bool) -> dict[str, object]:
    calendar, measure, unit = series.calendar, series.measure, series.unit
    return asdict(calendar) | {
        "target": target,
        "measure": measure,
        "closing_day": calendar.closing_day,
        "most_years": MAX_YEARS,
        "has_days": calendar.daily and measure != movement.RUNNING and not are_weekly_vintages,
        "is_daily_share": calendar.daily and measure == movement.NEW and unit in ("percent", "proportion"),
    }


def note_unusable_values(staging: Staging, *, are_vintages: bool) -> None:
    connection, notes = staging.reading.connection, staging.reading.notes
    [(partial, suppressed, first)] = sql.run(connection, "read/observations/unusable").fetchall()
    notes.skipped["values of weeks that were not over"] += partial * are_vintages
    if suppressed:
        notes.warn(f"{staging.locate(first)}: a suppressed count is taken as missing ({suppressed:,} in all).")


def drop_repeats(staging: Staging) -> None:
    """Make `single`."""
    [(conflicts, first)] = sql.run(staging.reading.connection, "read/observations/unrepeated").fetchall()
    if conflicts:
        staging.reading.notes.warn(
            f"{staging.locate(first)}: a conflicting duplicate; the later row was kept ({conflicts:,} in all)."
        )


def difference_running_totals(staging: Staging, series: Mapping[str, Measured]) -> None:
    """Make `differenced`."""
    if any(each.measure == movement.RUNNING for each in series.values()):
        for (target,) in sql.run(staging.reading.connection, "read/observations/differenced").fetchall():
            staging.reading.notes.warn(
                f"The running total of {shown(target)} gives no week. Give the total of the week before too."
            )
    else:
        staging.reading.pass_on("single", "differenced")


def add_total(staging: Staging, how: Interpretation | None) -> None:
    """Make `totalled`. A list of cases has no row for a place without any, so no stored place is waited for."""
    if how and how.adds_total:
        hub = staging.reading.hub if how.roles.rows == SERIES else None
        sql.run(staging.reading.connection, "read/observations/totalled", total=staging.reading.facts.total, hub=hub)
    else:
        staging.reading.pass_on("filled", "totalled")


def keep_new_vintages(staging: Staging, through: date | None) -> None:
    """Make `kept_observations`."""
    reading = staging.reading
    sql.run(reading.connection, "read/observations/known_vintages", hub=reading.hub)
    sql.run(
        reading.connection, "read/observations/keep_observations", through=through, early=reading.description.days_early
    )


def sum_days_into_weeks(staging: Staging, series: Mapping[str, Measured]) -> None:
    """Make `tidy_observations`."""
    if not any(each.calendar.daily for each in series.values()):
        staging.reading.pass_on("kept_observations", "tidy_observations")
        return
    connection, notes = staging.reading.connection, staging.reading.notes
    weeks = sql.run(connection, "read/observations/weekly_observations", hub=staging.reading.hub).fetchall()
    for target, whole, broken, days, places, goes_on, lacks_a_day, newest in weeks:
        notes.skipped["days of incomplete weeks"] += days
        if broken > max(whole, 2 * places) or not (whole or goes_on):
            notes.warn(
                f"The observations of {shown(target)} are daily, and {counted(broken, 'week')} of {whole + broken:,} "
                "are incomplete: a week counts only with all seven days. Give the missing days, or weekly totals."
            )
        elif lacks_a_day and staging.files[0].own:
            notes.warn(
                f"{shown(target)} lacks a day of its newest week, to {newest}, which is left out. If that day was a "
                "holiday whose cases came later, give it a row of 0."
            )
