"""From a model's files, of any layout, to the temporary table `tidy_forecasts`."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import pandas as pd

from recal import sql
from recal.control.levels import normal_quantile
from recal.errors import FileError
from recal.hubs.files import HubFile
from recal.reading import rows
from recal.reading.locations import Locations
from recal.reading.rounds import Group, contradictions
from recal.reading.staging import Reading, Staging
from recal.sources.limits import MAX_YEARS
from recal.text import counted

MAX_LEVELS = 200
_BATCH_BYTES = 100 << 20


class Read(NamedTuple):
    """A round that a file gave. The hash is empty if some of the file is still to be read."""

    path: str
    sha256: str
    reference_date: date | None


@dataclass
class Model:
    """What a model's new files are held against."""

    stored: list[Group]
    named_rounds: Collection[date | None]
    task_ids: rows.TaskIds


def read_forecasts(
    reading: Reading, files: Sequence[HubFile], model: Model, locations: Locations, *, counties: bool, through: date
) -> list[Read]:
    """Fill `tidy_forecasts`: a row per level, no duplicates, in order, and with 0.1 and 0.9 where they can be had."""
    connection, read = reading.connection, list[Read]()
    sql.run(connection, "read/tidy_forecasts")
    for batch in batches(files):
        staging = rows.stage(reading, batch, reading.description.layout.forecasts, model.task_ids, follow=False)
        _check_dates(staging, model)
        spellings = rows.spellings(staging)
        if not locations.has_list:
            locations.adopt(spellings)
        rows.leave_out_unlisted(staging, [spelling for spelling in spellings if locations.match(spelling) is None])
        rows.code_locations(staging, spellings, locations, counties=counties)
        read += _rounds_read(staging, through)
        rows.count_skipped(staging)
        _tidy(staging)
    return read


def batches(files: Sequence[HubFile]) -> Iterator[list[HubFile]]:
    """Bound memory: most rows of a large legacy file are counties and other targets, dropped batch by batch."""
    batch: list[HubFile] = []
    size = 0
    for file in files:
        batch.append(file)
        size += file.path.stat().st_size * (1 if file.name.lower().endswith(".csv") else 10)
        if size > _BATCH_BYTES:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _check_dates(staging: Staging, model: Model) -> None:
    connection = staging.reading.connection
    fresh = [Group(*row) for row in sql.run(connection, "read/offsets").fetchall()]
    faulty = dict(contradictions([*model.stored, *fresh], staging.files, model.named_rounds))
    newest = max((group.reference_date for group in (*model.stored, *fresh)), default=date.max)
    for group in (group for group in fresh if (newest - group.reference_date).days > MAX_YEARS * 365.25):
        faulty[group] = f"its round is more than the limit of {MAX_YEARS} years before the newest, {newest}"
    model.stored += [group._replace(file=None) for group in fresh if group not in faulty]
    if faulty:
        table = pd.DataFrame([(*group, cause) for group, cause in faulty.items()], columns=[*Group._fields, "cause"])
        connection.register("contradictions", table)
        sql.run(connection, "read/contradictions")
        staging.settle()


def _rounds_read(staging: Staging, through: date) -> Iterator[Read]:
    found = {row[0]: row[1:] for row in sql.run(staging.reading.connection, "read/rounds", through=through).fetchall()}
    for index, file in enumerate(staging.files):
        if index in staging.unreadable:
            continue
        if index not in found:
            staging.reading.notes.warn(f"{file.name} has a header and no rows.")
        rounds, has_later, has_faults = found.get(index, ([], False, False))
        # A file that gave only faults is tried again, as later rounds may show its dates to be the hub's new way.
        sha256 = "" if has_later or (has_faults and not rounds) else file.sha256
        yield from (Read(file.name, sha256, day) for day in rounds or [file.reference_date])


def _tidy(staging: Staging) -> None:
    connection = staging.reading.connection
    levels = [level for (level,) in sql.run(connection, "read/levels").fetchall()]
    if len(levels) > MAX_LEVELS + 2:
        cause = f"its model uses more levels than the limit of {MAX_LEVELS}"
        raise FileError.at(staging.files[0].name, None, cause, "Keep fewer with --where output_type_id=LEVEL")
    sql.run(connection, "read/keep_forecasts")
    [(in_order, has_deciles)] = sql.run(connection, "read/already_tidy").fetchall()
    if faults := [] if in_order else sql.records(sql.run(connection, "read/forecast_faults")):
        sql.run(connection, "read/repair_forecasts")
    # One warning a kind: one a file would crowd the other warnings out of the summary.
    for kind in dict.fromkeys(fault["fault"] for fault in faults if fault["fault"] is not None):
        first, *others = (fault for fault in faults if fault["fault"] == kind)
        more = f", and more in {counted(len(others), 'other')}" if others else ""
        place = staging.locate(first["first_row"])
        staging.reading.notes.warn(f"{place}: {kind} ({first['rows']:,} in this file{more}).")
    sql.run(connection, "read/add_kept")
    if not (in_order and has_deciles):
        sql.run(connection, "read/interpolate", levels=levels, z=normal_quantile(levels).tolist())
