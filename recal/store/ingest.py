"""Store a snapshot of a hub, reading only the files whose content has changed."""

import json
import shlex
import tempfile
from datetime import date
from pathlib import Path

import pandas as pd

from recal import sql
from recal.errors import FileError, RecalError, shown
from recal.hubs import config
from recal.hubs.description import MODEL_COLUMN
from recal.hubs.files import Snapshot, base_name
from recal.notes import Notes
from recal.reading import forecasts, rows
from recal.reading.ceilings import check_ceilings
from recal.reading.columns import listed_in
from recal.reading.locations import Location, Locations, read_table
from recal.reading.rounds import Group
from recal.reading.staging import Reading
from recal.settings import ALL_MODELS, Settings
from recal.store import hubs
from recal.store.members import store_members
from recal.store.observations import store_observations
from recal.text import plain_name, some

_WARNED_OF = 6  # of what is left out; the view has it all


def ingest(connection: sql.Connection, snapshot: Snapshot, settings: Settings, run_id: str, notes: Notes) -> None:
    notes.say(f"Reading {snapshot.hub}")
    hub, stored = snapshot.hub, hubs.register(connection, snapshot, settings, run_id)
    locations = _locations(connection, snapshot, settings, notes)
    known = connection.execute("select target, name, value from recal_store.task_ids where hub = ?", [hub]).fetchall()
    task_ids = {(target, name): value for target, name, value in known}

    if target := config.only_target(snapshot.config) or (settings.targets[0] if len(settings.targets) == 1 else None):
        snapshot.imply("target", target)

    with tempfile.TemporaryDirectory() as scratch:
        reading = Reading(connection, snapshot.description, Path(scratch), notes)
        for model in notes.counting(snapshot.forecasts, len(snapshot.forecasts), "models read"):
            try:
                again, changed = _store_model(reading, snapshot, model, locations, task_ids, settings, run_id)
            except FileError as error:
                if settings.model != ALL_MODELS or snapshot.own_forecasts:
                    raise
                notes.failed_models[model] = str(error)
            else:
                hubs.check_same_model(snapshot, stored, settings, again, changed)
        store_members(reading, snapshot, locations, task_ids, settings)
        store_observations(reading, snapshot, stored, locations, task_ids, settings, run_id)
    if not stored:
        _check_stated_columns(reading, settings)

    connection.execute("delete from recal_store.task_ids where hub = ?", [hub])
    for key, value in task_ids.items():
        connection.execute("insert into recal_store.task_ids values (?, ?, ?, ?)", [hub, *key, value])
    _describe(connection, snapshot, locations, run_id, notes)
    check_ceilings(connection, snapshot, settings, notes)
    _record(connection, snapshot, settings, run_id, notes)


def _locations(connection: sql.Connection, snapshot: Snapshot, settings: Settings, notes: Notes) -> Locations:
    table = read_table(snapshot.locations, snapshot.description, notes)
    declared = config.listed_locations(snapshot.config)
    [(forecast, observed)] = sql.run(connection, "store/locations_in_use", hub=snapshot.hub).fetchall()
    if table or declared:  # what an earlier release stored of an unlisted location stays
        declared = [*observed, *declared]
    return Locations(table, declared, observed if snapshot.is_counts else forecast, counties=settings.counties)


def _store_model(
    reading: Reading,
    snapshot: Snapshot,
    model: str,
    locations: Locations,
    task_ids: rows.TaskIds,
    settings: Settings,
    run_id: str,
) -> tuple[int, int]:
    """Store a model's changed files. Return how many of their rounds were stored before, and how many have changed."""
    connection, keys, present = reading.connection, {"hub": snapshot.hub, "model": model}, snapshot.forecasts[model]
    query = "select path, sha256 from recal_store.files where hub = $hub and model = $model"
    had = {(base_name(path), sha256) for path, sha256 in connection.execute(query, keys).fetchall()}
    files = [file for file in present if settings.recompute or (base_name(file.name), file.sha256) not in had]
    if not files:
        return 0, 0
    stored = [Group(*row) for row in sql.run(connection, "store/offsets", **keys).fetchall()]
    past = forecasts.Model(stored, {file.reference_date for file in present}, task_ids)
    through = settings.through or date.max
    read = forecasts.read_forecasts(reading, files, past, locations, counties=settings.counties, through=through)
    reading.notes.files_read += len(files)
    columns = {name: [each[at] for each in read] for at, name in enumerate(("paths", "hashes", "rounds"))}
    more = {"run_id": run_id, "own": snapshot.own_forecasts, "present": [file.name for file in present]}
    with sql.in_any_order(connection):
        return sql.run(connection, "store/save_forecasts", **keys, **columns, **more).fetchall()[0]


def _check_stated_columns(reading: Reading, settings: Settings) -> None:
    """A name that no file has is a slip, and going on without it would read something else."""
    for flag, names in (("--column", settings.columns.values()), ("--where", settings.where)):
        for name in (
            one for name in names if name not in ("", MODEL_COLUMN) for one in listed_in(name, reading.headings)
        ):
            if plain_name(name) not in reading.headings and reading.headings:
                theirs = some([shown(heading) for heading in sorted(reading.headings)], 20)
                raise RecalError(f"{flag} names the column {shown(name)}, which no file has. They have {theirs}.")


def _describe(connection: sql.Connection, snapshot: Snapshot, locations: Locations, run_id: str, notes: Notes) -> None:
    [(targets, codes)] = sql.run(connection, "store/names_in_use", hub=snapshot.hub).fetchall()
    units = {**_units_by_value(connection, snapshot, notes), **snapshot.description.units}
    described = [config.describe_target(target, snapshot.config, units) for target in targets or []]
    connection.register("described_targets", pd.DataFrame(described, columns=config.Target._fields))
    places = [locations.describe(code) for code in codes or []]
    connection.register("described_locations", pd.DataFrame(places, columns=Location._fields))
    if described:
        sql.run(connection, "store/save_names", hub=snapshot.hub, run_id=run_id)
        if snapshot.is_counts and all("simulated" in target.lower() for target in targets):
            connection.execute("update recal_store.hubs set simulated = true where hub = ?", [snapshot.hub])


def _units_by_value(connection: sql.Connection, snapshot: Snapshot, notes: Notes) -> dict[str, str]:
    """Counts come with no description. Those that are not whole numbers are a rate, and a unit stays once it is set."""
    if not snapshot.is_counts:
        return {}
    stored = connection.execute("select target, unit from recal_store.targets where hub = ?", [snapshot.hub])
    units = dict(stored.fetchall())
    for target, largest in sql.run(connection, "store/fractional_targets", hub=snapshot.hub).fetchall():
        unnamed = config.describe_target(target, snapshot.config, {}).unit == "count"
        if unnamed and target not in units and target not in snapshot.description.units:
            units[target] = "rate"
            setting = shlex.quote(f"units.{target}={'proportion' if largest <= 1 else 'percent'}")
            say = notes.warn if largest <= 1 else notes.chose
            say(f"Took {shown(target)} for a rate, as its values are not whole. --set {setting} says otherwise.")
    return units


def _record(connection: sql.Connection, snapshot: Snapshot, settings: Settings, run_id: str, notes: Notes) -> None:
    """Record the run's inputs and what it left out, and warn of that and of what changed."""
    files = list(dict.fromkeys((file.name, file.sha256) for file in snapshot.files()))
    connection.execute(
        "insert into recal_store.run_inputs select ?, unnest(?), unnest(?)",
        [run_id, [name for name, _ in files], [sha256 for _, sha256 in files]],
    )
    if snapshot.commit:
        connection.execute("insert into recal_store.commits values (?, ?)", [run_id, snapshot.commit])
        notes.chose(f"Read {snapshot.address} at commit {snapshot.commit[:12]}.")
    items = json.dumps([item._asdict() for item in notes.left_out], default=str)
    paths = [
        *notes.files_seen,
        *(item.path for item in notes.left_out),
        *(f"hub-config/{stem}.json" for stem in config.FILES),
    ]
    sql.run(connection, "store/save_left_out", hub=snapshot.hub, run_id=run_id, paths=paths, items=items)
    for item in [item for item in notes.left_out if item.model in (None, *snapshot.forecasts)][:_WARNED_OF]:
        notes.warn(str(item))
    changes = "select kind, count(*), min(subject) from recal_store.changes where run_id = ? group by all order by 1"
    for kind, count, subject in connection.execute(changes, [run_id]).fetchall():
        if kind != "recomputed" and not settings.recompute:
            more = f" and {count - 1} more" if count > 1 else ""
            notes.warn(
                f"{kind.capitalize()}: {subject}{more}. What was issued stays as issued, unless --recompute issues it "
                'again; see the view "changes".'
            )
