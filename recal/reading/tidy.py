"""From files of any layout to the two tidy temporary tables, `tidy_forecasts` and `tidy_observations`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date

from recal import sql
from recal.control.levels import normal_quantile
from recal.errors import FileError, shown
from recal.hubs.files import HubFile
from recal.hubs.layout import OBSERVATIONS, Table
from recal.notes import Notes
from recal.reading.locations import Locations
from recal.reading.staging import Staging
from recal.sources.limits import MAX_YEARS

MAX_LEVELS = 200
_BATCH_BYTES = 100 << 20
_UNMATCHED_SHOWN = 5


def read_forecasts(
    connection: sql.Connection,
    files: Sequence[HubFile],
    table: Table,
    locations: Locations,
    *,
    counties: bool,
    notes: Notes,
) -> None:
    """Fill `tidy_forecasts`: a row per level, no duplicates, in order, and with 0.1 and 0.9 where they can be had."""
    sql.run(connection, "read/tidy_forecasts")
    skipped: Counter[str] = Counter()
    for batch in _batches(files):
        staging = Staging(connection, batch, table)
        for file in staging.empty_files():
            notes.warn(f"{file.name} has a header and no rows.")
        spellings = _spellings(connection)
        if not locations.has_list:
            locations.adopt(spellings)
        for spelling, rowid in spellings.items():
            if locations.match(spelling) is None:
                remedy = "Correct it, or add it to the hub's locations table"
                raise staging.error(rowid, f"location {shown(spelling)} matches none of the hub's locations", remedy)
        skipped += _choose_rows(connection, spellings, locations, counties)
        levels = [level for (level,) in sql.run(connection, "read/levels").fetchall()]
        if len(levels) > MAX_LEVELS + 2:
            raise FileError.at(batch[0].name, None, f"its model uses more levels than the limit of {MAX_LEVELS}")
        sql.run(connection, "read/keep_forecasts")
        if faults := sql.records(sql.run(connection, "read/forecast_faults")):
            sql.run(connection, "read/repair_forecasts")
        for fault in faults:
            if fault["fault"] is not None:
                name, place = staging.locate(fault["first_row"])
                notes.warn(f"{name}, {place}: {fault['fault']} ({fault['rows']:,} in this file).")
        sql.run(connection, "read/interpolate", levels=levels, z=normal_quantile(levels).tolist())
    notes.skipped += skipped


def check_span(rounds: Sequence[date], file: HubFile) -> None:
    """Refuse the rounds of the model that ``file`` belongs to if they lie too far apart."""
    if rounds and (max(rounds) - min(rounds)).days > MAX_YEARS * 365.25:
        cause = f"its model's rounds, {min(rounds)} to {max(rounds)}, span more than the limit of {MAX_YEARS} years"
        raise FileError.at(file.name, None, cause, "Remove the file with the stray date")


def read_observations(
    connection: sql.Connection,
    files: Sequence[HubFile],
    locations: Locations,
    *,
    strict: bool,
    counties: bool,
    through: date | None,
    notes: Notes,
) -> None:
    """Fill `tidy_observations`: a row per target, location, week and vintage, as known on ``through``.

    Vintages that match the caller's table `known_vintages` are left out.
    If ``strict``, a location that the hub does not list is an error; otherwise it is a warning.
    """
    staging = Staging(connection, files, OBSERVATIONS)
    spellings = _spellings(connection)
    unmatched = [spelling for spelling in spellings if locations.match(spelling) is None]
    for spelling in unmatched[:_UNMATCHED_SHOWN]:
        cause = f"location {shown(spelling)} matches none of the hub's locations"
        if strict and locations.has_list:
            raise staging.error(spellings[spelling], cause, "Use the hub's code or name for it, or remove its rows")
        name, place = staging.locate(spellings[spelling])
        notes.warn(f"{name}, {place}: {cause} ({len(unmatched)} such in all), so no forecast learns from it.")
    notes.skipped += _choose_rows(connection, spellings, locations, counties)
    if problem := sql.run(connection, "read/series_problem", years=MAX_YEARS).fetchone():
        raise staging.error(*problem)
    sql.run(connection, "read/keep_observations", through=through)
    if sql.run(connection, "read/may_repeat").fetchone() == (True,):
        [(conflicts, first)] = sql.run(connection, "read/drop_observation_repeats").fetchall()
        if conflicts:
            name, place = staging.locate(first)
            notes.warn(f"{name}, {place}: a conflicting duplicate; the later row was kept ({conflicts:,} in all).")
    [(partial_days,)] = sql.run(connection, "read/weekly_observations").fetchall()
    notes.skipped += Counter({"days of incomplete weeks": partial_days})


def _spellings(connection: sql.Connection) -> dict[str, int]:
    """Return each spelling of a location in `staged`, with its first row."""
    query = "select location, min(rowid) from staged where skipped is null group by all order by 2"
    return dict(connection.execute(query).fetchall())


def _choose_rows(
    connection: sql.Connection, spellings: dict[str, int], locations: Locations, counties: bool
) -> Counter[str]:
    """Make the table `codes`, which joins the rows to keep to their locations, and count the other rows."""
    codes = {spelling: locations.code(spelling) for spelling in spellings}
    kept = {spelling: code for spelling, code in codes.items() if counties or not locations.is_county(code)}
    return Counter(dict(sql.run(connection, "read/codes", spellings=list(kept), codes=list(kept.values())).fetchall()))


def _batches(files: Sequence[HubFile]) -> Iterator[list[HubFile]]:
    """Bound memory: most rows of a large legacy file are counties and other targets, dropped batch by batch."""
    batch: list[HubFile] = []
    size = 0
    for file in files:
        batch.append(file)
        size += file.path.stat().st_size * (10 if file.is_parquet else 1)
        if size > _BATCH_BYTES:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch
