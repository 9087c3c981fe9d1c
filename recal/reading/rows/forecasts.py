"""The steps from staged forecasts to the temporary table `tidy_forecasts`. `reading/steps.py` has their order."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from recal import sql
from recal.control.levels import normal_quantile
from recal.errors import FileError
from recal.hubs.files import HubFile
from recal.reading.rows.rounds import Group, contradictions
from recal.reading.rows.staging import Staging
from recal.remedies import Setting
from recal.sources.limits import MAX_YEARS
from recal.text import counted

MAX_LEVELS = 200
MOST_DAYS_AHEAD = 14
_BY_DATES = "Give weekly forecasts whose dates agree, or go by them alone with {}"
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


def check_dates(staging: Staging, model: Model, through: date) -> None:
    """Make `due_forecasts`."""
    connection = staging.reading.connection
    fresh = [Group(*row) for row in sql.run(connection, "read/forecasts/offsets").fetchall()]
    faulty = dict(contradictions([*model.stored, *fresh], staging.files, model.named_rounds))
    today = max(date.today(), date.min if through == date.max else through)
    days = {group.reference_date for group in (*model.stored, *fresh)}
    future = [group for group in fresh if _is_slip(group.reference_date, days, today)]
    faulty |= {group: f"its round is {group.reference_date}, more than two weeks in the future" for group in future}
    newest = max((group.reference_date for group in (*model.stored, *fresh) if group not in future), default=date.min)
    for group in (group for group in fresh if (newest - group.reference_date).days > MAX_YEARS * 365.25):
        faulty[group] = f"its round is more than the limit of {MAX_YEARS} years before the newest, {newest}"
    model.stored += [group._replace(file=None) for group in fresh if group not in faulty]
    found = [
        {"file": group.file, "target": group.target, "reference_date": group.reference_date, "days": group.offset}
        | {"cause": cause, "remedy": "Correct its date" if group in future else _BY_DATES}
        for group, cause in faulty.items()
    ]
    sql.run(connection, "read/forecasts/due", contradictions=found, through=through)
    if faulty:
        staging.settle("due_forecasts")


def _is_slip(day: date, days: set[date], today: date) -> bool:
    """A round far in the future is a mistyped date if it stands apart from the others. A simulation's do not."""
    gaps = [abs((day - other).days) for other in days - {day}]
    return (day - today).days > MOST_DAYS_AHEAD and min(gaps, default=0) > MOST_DAYS_AHEAD


def rounds_read(staging: Staging) -> Iterator[Read]:
    found = {row[0]: row[1:] for row in sql.run(staging.reading.connection, "read/forecasts/rounds").fetchall()}
    for index, file in enumerate(staging.files):
        if index in staging.unreadable:
            continue
        if index not in found:
            staging.reading.notes.warn(f"{file.name} has a header and no rows.")
        rounds, has_later, has_faults = found.get(index, ([], False, False))
        # A file that gave only faults is tried again, as later rounds may show its dates to be the hub's new way.
        sha256 = "" if has_later or (has_faults and not rounds) else file.sha256
        yield from (Read(file.name, sha256, day) for day in rounds or [file.reference_date])


def tidy(staging: Staging) -> None:
    connection = staging.reading.connection
    levels = [level for (level,) in sql.run(connection, "read/forecasts/levels").fetchall()]
    if len(levels) > MAX_LEVELS + 2:
        cause = f"its model uses more levels than the limit of {MAX_LEVELS}"
        raise FileError.at(
            staging.files[0].name, None, cause, f"Keep fewer with {Setting('where', 'output_type_id', 'LEVEL')}"
        )
    sql.run(connection, "read/forecasts/keep_forecasts")
    [(in_order, has_deciles)] = sql.run(connection, "read/forecasts/already_tidy").fetchall()
    if faults := [] if in_order else sql.records(sql.run(connection, "read/forecasts/forecast_faults")):
        sql.run(connection, "read/forecasts/repair_forecasts")
    # One warning a kind: one a file would crowd the other warnings out of the summary.
    for kind in dict.fromkeys(fault["fault"] for fault in faults if fault["fault"] is not None):
        first, *others = (fault for fault in faults if fault["fault"] == kind)
        more = f", and more in {counted(len(others), 'other')}" if others else ""
        place = staging.locate(first["first_row"])
        staging.reading.notes.warn(f"{place}: {kind} ({first['rows']:,} in this file{more}).")
    sql.run(connection, "read/forecasts/add_kept")
    if not (in_order and has_deciles):
        sql.run(connection, "read/forecasts/interpolate", levels=levels, z=normal_quantile(levels).tolist())
