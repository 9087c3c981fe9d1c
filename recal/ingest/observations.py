"""Bring a hub's stored observations up to its files."""

import hashlib
import json
from contextlib import nullcontext
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from recal import sql
from recal.hubs import config
from recal.hubs.files import HubFile, Snapshot
from recal.ingest import guards
from recal.reading import memory, steps
from recal.reading.given.targets import with_targets
from recal.reading.rows.staging import Reading
from recal.settings import Settings
from recal.text import plain_name

_LARGE_BYTES = 50 << 20
_STARTS = "select target, min(target_end_date) from tidy_observations where observation is not null group by target"


def store_observations(reading: Reading, snapshot: Snapshot, stored: dict[str, Any], settings: Settings) -> None:
    connection, hub, description = reading.connection, snapshot.hub, snapshot.description
    files = _of_counts(reading, snapshot, settings) if settings.counts else _with_defaults(reading, snapshot, settings)
    if not files or (reading.usual_week_end is None and not snapshot.is_counts):
        return  # with no forecast, that is the fault to name
    how: list[object] = [description.columns, description.week_ends, sorted(reading.task_ids.items())]
    how += filter(None, [description.stated.calendar, description.days_early, settings.places])
    digest = hashlib.sha256(
        json.dumps([how, [(f.sha256, f.constants, f.defaults) for f in files]]).encode()
    ).hexdigest()
    reached = (stored["observed_through"] or date.max) if stored else date.min
    through = max(settings.through or date.max, reached)  # an earlier --through forgets nothing
    limit = None if through == date.max else through

    other_series: list[str] = []
    spans: dict[str, object] = {name: [] for name in ("cut_targets", "file_ends", "read_targets", "file_starts")}
    if stored.get("observations_hash") != digest or through != reached:
        is_large = sum(file.path.stat().st_size for file in files) > _LARGE_BYTES
        with sql.spilling(connection) if is_large else nullcontext():
            staging = steps.read_observations(reading, files, limit)
            if stored and snapshot.own_observations:
                guards.check_observations(connection, hub, files[0], settings)
                other_series = guards.compare_with_stored(reading, files[0], settings)
                guards.warn_of_an_older_file(reading, files[0])
                guards.warn_of_new_weeks_alone(reading, files[0], settings)
                if settings.recompute:
                    sql.run(connection, "store/drop_other_weekday", hub=hub, run_id=reading.run_id)
            sql.run(
                connection, "store/save_observations", hub=hub, run_id=reading.run_id, own=snapshot.own_observations
            )
            sql.run(connection, "store/refresh_revisions", hub=hub)
            if snapshot.own_observations:
                sql.run(connection, "store/save_days", hub=hub, other_series=other_series)
            starts = dict(connection.execute(_STARTS).fetchall())
            spans |= {"read_targets": list(starts), "file_starts": list(starts.values())}
            if limit:
                [(spans["cut_targets"], spans["file_ends"])] = sql.run(
                    connection, "read/observations/cut_short"
                ).fetchall()
        connection.execute(
            "update recal_store.hubs set observations_hash = ?, observed_through = ? where hub = ?",
            [None if staging.unreadable else digest, limit, hub],
        )
        reading.notes.files_read += len(files)
    elif not settings.recompute:
        return
    today = min(date.today(), limit - timedelta(days=1)) if limit else date.today()
    how_dated = {"today": today, "early": description.days_early, **spans}
    whose = {"is_counts": snapshot.is_counts, "own": snapshot.own_observations}
    afresh = {"recompute": settings.recompute, "other_series": other_series}
    sql.run(connection, "store/date_revisions", hub=hub, **how_dated, **whose, **afresh)


def _with_defaults(reading: Reading, snapshot: Snapshot, settings: Settings) -> list[HubFile]:
    """Give the files what follows from the forecasts: their target, their places, and their kind of week."""
    names = sql.run(reading.connection, "store/forecast_names", hub=snapshot.hub)
    [(targets, codes, reading.usual_week_end)] = names.fetchall()
    words = {target: config.describe_target(target, snapshot.config, {}).description for target in targets or []}
    # Forecasts that name no target go on under one, and so do their observations.
    asked = settings.targets or tuple(reading.memory.current(memory.FORECASTS, "target") & words.keys())
    files = with_targets(snapshot.observations, words, asked, snapshot.description.stated.file_targets)
    if snapshot.own_observations and codes:
        places = (text for code in codes for text in reading.locations.describe(code)[:3] if text)
        reading.description = replace(
            reading.description, places=frozenset(plain_name(str(p)).lstrip("0") for p in places)
        )
    only = (("location", codes[0]),) if codes and len(codes) == 1 else ()
    return [replace(file, defaults=file.defaults + only) for file in files]


def _of_counts(reading: Reading, snapshot: Snapshot, settings: Settings) -> list[HubFile]:
    """Counts that name no target go on under the one that they were first given."""
    earlier = reading.memory.recall(memory.OBSERVATIONS, "target")
    if len(earlier) != 1 or len(settings.targets) == 1:
        return snapshot.observations
    return [
        replace(file, defaults=tuple((dict(file.defaults) | {"target": earlier[0]}).items()))
        for file in snapshot.observations
    ]
