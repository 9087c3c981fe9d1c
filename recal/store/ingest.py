"""Store a snapshot of a hub, reading only the files whose content has changed."""

import hashlib
import json
from contextlib import nullcontext
from datetime import date
from typing import Any

import pandas as pd

from recal import sql
from recal.errors import FileError, RecalError
from recal.hubs import config
from recal.hubs.pull import Snapshot
from recal.notes import Notes
from recal.reading import tidy
from recal.reading.locations import Location, Locations
from recal.settings import ALL_MODELS, Settings

_LARGE_BYTES = 50 << 20


def ingest(connection: sql.Connection, snapshot: Snapshot, settings: Settings, run_id: str, notes: Notes) -> None:
    notes.say(f"Reading {snapshot.hub}")
    stored = _register(connection, snapshot, settings, run_id)
    used = sql.column(connection, "select distinct location from recal_store.forecasts where hub = ?", snapshot.hub)
    locations = Locations(snapshot.locations, config.listed_locations(snapshot.config), used)
    for model in notes.counting(snapshot.forecasts, len(snapshot.forecasts), "models read"):
        try:
            _forecasts(connection, snapshot, model, locations, settings, run_id, notes)
        except FileError as error:
            if settings.model != ALL_MODELS:
                raise
            notes.failed_models[model] = str(error)
    _observations(connection, snapshot, stored, locations, settings, run_id, notes)
    _describe(connection, snapshot, locations)
    files = snapshot.files()
    connection.execute(
        "insert into recal_store.run_inputs select ?, unnest(?), unnest(?)",
        [run_id, [file.name for file in files], [file.sha256 for file in files]],
    )
    changes = "select kind, count(*), min(subject) from recal_store.changes where run_id = ? group by all order by 1"
    for kind, count, subject in connection.execute(changes, [run_id]).fetchall():
        if kind != "recomputed" and not settings.recompute:
            more = f" and {count - 1} more" if count > 1 else ""
            notes.warn(
                f'{kind.capitalize()}: {subject}{more}. What was issued stays as issued; see the view "changes".'
            )


def _register(connection: sql.Connection, snapshot: Snapshot, settings: Settings, run_id: str) -> dict[str, Any]:
    """Record the hub, and return what was stored of it before. Refuse what would mix unlike inputs."""
    hub = snapshot.hub
    inputs = {"observations": "a file" if snapshot.own_observations else "the hub's", "counties": settings.counties}
    [stored] = sql.records(connection.execute("from recal_store.hubs where hub = ?", [hub])) or [{}]
    if stored and (conflict := _conflict(connection, snapshot, stored, inputs)):
        if not settings.recompute:
            raise RecalError(
                f'The stored hub "{hub}" {conflict}.\nNothing was changed. Keep both with --name OTHER or another '
                "--db, or pass --recompute to discard all of that hub's data and results and start again."
            )
        sql.run(connection, "store/forget_hub", hub=hub, run_id=run_id, detail=f"it {conflict}")
        stored = {}
    admin = snapshot.config.get("admin", {})
    sql.run(
        connection,
        "store/save_hub",
        hub=hub,
        source=snapshot.address,
        layout=snapshot.layout.name,
        title=str(admin.get("name") or hub),
        maintainer=str(admin.get("maintainer") or "") or None,
        simulated=admin.get("simulated") is True,
        inputs=json.dumps(inputs),
        config=json.dumps(snapshot.config),
        observations_source=snapshot.observations[0].path.name if snapshot.own_observations else None,
    )
    return stored


def _conflict(
    connection: sql.Connection, snapshot: Snapshot, stored: dict[str, Any], inputs: dict[str, Any]
) -> str | None:
    for name, old in json.loads(stored["inputs"]).items():
        if old != inputs[name]:
            return f"was read with {name} = {old}, and this run has {name} = {inputs[name]}"
    if stored["source"] != snapshot.address:  # a moved or cloned hub is known by its files
        hashes = sql.column(connection, "select sha256 from recal_store.files where hub = ?", snapshot.hub)
        if {file.sha256 for file in snapshot.files()}.isdisjoint(hashes):
            return f"came from {stored['source']}, and has no forecast file in common with {snapshot.address}"
    return None


def _forecasts(
    connection: sql.Connection,
    snapshot: Snapshot,
    model: str,
    locations: Locations,
    settings: Settings,
    run_id: str,
    notes: Notes,
) -> None:
    query = "select reference_date, sha256 from recal_store.files where hub = ? and model = ?"
    read = dict(connection.execute(query, [snapshot.hub, model]).fetchall())
    files = [file for file in snapshot.forecasts[model] if read.get(file.reference_date) != file.sha256]
    if not files:
        return
    tidy.check_span([*read, *filter(None, (file.reference_date for file in files))], files[0])
    table = snapshot.layout.forecasts
    tidy.read_forecasts(connection, files, table, locations, counties=settings.counties, notes=notes)
    sql.run(
        connection,
        "store/save_forecasts",
        hub=snapshot.hub,
        model=model,
        run_id=run_id,
        rounds=[file.reference_date for file in files],
        paths=[file.name for file in files],
        hashes=[file.sha256 for file in files],
    )
    notes.files_read += len(files)


def _observations(
    connection: sql.Connection,
    snapshot: Snapshot,
    stored: dict[str, Any],
    locations: Locations,
    settings: Settings,
    run_id: str,
    notes: Notes,
) -> None:
    files = snapshot.observations
    digest = hashlib.sha256(json.dumps([(file.sha256, file.constants) for file in files]).encode()).hexdigest()
    reached = (stored["observed_through"] or date.max) if stored else date.min
    through = max(settings.through or date.max, reached)  # an earlier --through forgets nothing
    if stored.get("observations_hash") == digest and through == reached:
        return
    limit = None if through == date.max else through
    sql.run(connection, "store/known_vintages", hub=snapshot.hub)
    large = sum(file.path.stat().st_size for file in files) > _LARGE_BYTES
    with sql.spilling(connection) if large else nullcontext():
        tidy.read_observations(
            connection,
            files,
            locations,
            strict=snapshot.own_observations,
            counties=settings.counties,
            through=limit,
            notes=notes,
        )
        sql.run(connection, "store/save_observations", hub=snapshot.hub, run_id=run_id)
        sql.run(connection, "store/refresh_revisions", hub=snapshot.hub)
    connection.execute(
        "update recal_store.hubs set observations_hash = ?, observed_through = ? where hub = ?",
        [digest, limit, snapshot.hub],
    )
    notes.files_read += len(files)


def _describe(connection: sql.Connection, snapshot: Snapshot, locations: Locations) -> None:
    [(targets, codes)] = sql.run(connection, "store/names_in_use", hub=snapshot.hub).fetchall()
    described = [config.describe_target(target, snapshot.config) for target in targets or []]
    connection.register("described_targets", pd.DataFrame(described, columns=config.Target._fields))
    places = [locations.describe(code) for code in codes or []]
    connection.register("described_locations", pd.DataFrame(places, columns=Location._fields))
    sql.run(connection, "store/save_names", hub=snapshot.hub)
