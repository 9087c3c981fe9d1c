"""Bring a hub's stored observations up to its files."""

import hashlib
import json
from contextlib import nullcontext
from dataclasses import replace
from datetime import date
from typing import Any

from recal import sql
from recal.errors import FileError, shown
from recal.hubs import config
from recal.hubs.files import HubFile, Snapshot
from recal.hubs.series_files import STANDARD
from recal.reading import rows, truth
from recal.reading.locations import Locations
from recal.reading.observations import stage_observations, tidy_observations
from recal.reading.staging import Reading
from recal.reading.targets import with_targets
from recal.settings import Settings

_LARGE_BYTES = 50 << 20


def store_observations(
    reading: Reading,
    snapshot: Snapshot,
    stored: dict[str, Any],
    locations: Locations,
    task_ids: rows.TaskIds,
    settings: Settings,
    run_id: str,
) -> None:
    connection, notes, hub, description = reading.connection, reading.notes, snapshot.hub, snapshot.description
    files = snapshot.observations if settings.counts else _with_defaults(reading, snapshot, settings)
    how = [description.columns, description.week_ends, sorted(task_ids.items())]
    digest = hashlib.sha256(
        json.dumps([how, [(f.sha256, f.constants, f.defaults) for f in files]]).encode()
    ).hexdigest()
    reached = (stored["observed_through"] or date.max) if stored else date.min
    through = max(settings.through or date.max, reached)  # an earlier --through forgets nothing
    if not files or (
        reading.usual_week_end is None and not snapshot.is_counts
    ):  # with no forecast, that is the fault to name
        return
    if stored.get("observations_hash") == digest and through == reached:
        return

    def is_share(target: str) -> bool:
        return config.describe_target(target, snapshot.config, description.units).ceiling is not None

    limit = None if through == date.max else through
    with sql.spilling(connection) if sum(file.path.stat().st_size for file in files) > _LARGE_BYTES else nullcontext():
        counties = settings.counties or settings.counts is not None
        staging = stage_observations(reading, files, locations, task_ids, counties=counties, lead=snapshot.is_counts)
        choices = truth.choose(staging, hub, dict(sql.run(connection, "store/truth", hub=hub).fetchall()))
        for target, choice in choices.items():
            keys = {"hub": hub, "target": target, "files": choice.files}
            sql.run(connection, "store/save_truth", **keys, sources=list(choice.sources))
            if choice.replaces:
                sql.run(connection, "store/change_source", **keys, run_id=run_id)
            if files[0].source != STANDARD and (len(files) > 1 or not files[0].own):
                notes.chose(f"Took the observations of {shown(target)} from {choice.files}.")
        sql.run(connection, "store/known_vintages", hub=hub)
        tidy_observations(staging, hub, limit, is_share)
        if stored and snapshot.own_observations:
            _check_nothing_is_lost(connection, hub, files[0])
        sql.run(connection, "store/save_observations", hub=hub, run_id=run_id, own=snapshot.own_observations)
        sql.run(connection, "store/refresh_revisions", hub=hub)
    connection.execute(
        "update recal_store.hubs set observations_hash = ?, observed_through = ? where hub = ?",
        [None if staging.unreadable else digest, limit, hub],
    )
    notes.files_read += len(files)


def _with_defaults(reading: Reading, snapshot: Snapshot, settings: Settings) -> list[HubFile]:
    """Give the files what follows from the forecasts: their target, their only location, their kind of week."""
    [(targets, codes, reading.usual_week_end)] = sql.run(
        reading.connection, "store/forecast_names", hub=snapshot.hub
    ).fetchall()
    words = {target: config.describe_target(target, snapshot.config, {}).description for target in targets or []}
    files = with_targets(snapshot.observations, words, settings.targets, snapshot.description.stated.file_targets)
    only = (("location", codes[0]),) if codes and len(codes) == 1 else ()
    return [replace(file, defaults=file.defaults + only) for file in files]


def _check_nothing_is_lost(connection: sql.Connection, hub: str, file: HubFile) -> None:
    for target, dated in sql.run(connection, "store/shrinking", hub=hub).fetchall():
        cause = (
            f"the stored observations of {shown(target)} have {'an' if dated else 'no'} as_of, unlike these few weeks"
        )
        remedy = f"{'Add' if dated else 'Drop'} that column, or give the whole series to replace them"
        raise FileError.at(file.name, None, cause, remedy)
