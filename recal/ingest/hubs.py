"""Record a hub, and refuse a run that would mix unlike inputs under its name."""

import json
from typing import Any

from recal import sql
from recal.errors import RecalError
from recal.hubs.config import SIMULATED
from recal.hubs.files import Snapshot, base_name
from recal.ingest.guards import ANOTHER_SERIES
from recal.settings import Settings, plain
from recal.store import tables

_BY_DEFAULT = {"forecasts": "the hub's", "where": {}}  # for a hub that was stored before these were recorded


def register(connection: sql.Connection, snapshot: Snapshot, settings: Settings, run_id: str) -> dict[str, Any]:
    """Record the hub, and return what was stored of it before."""
    hub = snapshot.hub
    is_file_of_counts = snapshot.is_counts and settings.counts is not None
    layout, title = snapshot.description.layout.name, hub
    if snapshot.own_forecasts or is_file_of_counts:
        layout = "counts" if is_file_of_counts else "own files"
        title = snapshot.title or settings.name or ("Your counts" if is_file_of_counts else "Own forecasts")
    inputs = {
        "forecasts": "a file" if snapshot.own_forecasts else "none" if is_file_of_counts else "the hub's",
        "observations": "a file" if snapshot.own_observations else "the hub's",
        "counties": settings.counties,
        "where": {name: sorted(values) for name, values in plain(dict(snapshot.description.where)).items()},
    }
    [stored] = sql.records(connection.execute("from recal_store.hubs where hub = ?", [hub])) or [{}]
    if stored and (conflict := _conflict(connection, snapshot, stored, inputs)):
        if not settings.recompute:
            raise RecalError(
                f'The stored hub "{hub}" {conflict}.\nNothing was changed. Keep both with --name OTHER or another '
                "--db, or pass --recompute to discard all of that hub's data and results and start again."
            )
        for table in tables.of_hubs(connection):
            tables.delete(connection, table, {"hub": hub})
        connection.execute(
            "insert into recal_store.changes values (?, ?, 'recomputed', ?, ?)", [run_id, hub, hub, f"it {conflict}"]
        )
        stored = {}
    earlier = json.loads(stored.get("config", "{}"))  # it stands in for a file that is broken this week
    snapshot.config = {stem: found for stem, new in snapshot.config.items() if (found := new or earlier.get(stem))}
    admin = snapshot.config.get("admin", {})
    sql.run(
        connection,
        "store/save_hub",
        hub=hub,
        source=snapshot.address,
        layout=layout,
        title=str(admin.get("name") or title),
        maintainer=str(admin.get("maintainer") or snapshot.credit or "") or None,
        simulated=admin.get("simulated") is True or admin.get("citation") == SIMULATED,
        inputs=json.dumps(inputs),
        config=json.dumps(snapshot.config),
        observations_source=base_name(snapshot.observations[0].name) if snapshot.own_observations else None,
    )
    return stored


def check_same_model(snapshot: Snapshot, stored: dict[str, Any], settings: Settings, again: int, changed: int) -> None:
    """Another file of one's own, which changes each of the several rounds that it repeats, is another model."""
    if (
        snapshot.own_forecasts
        and changed == again > 2
        and stored["source"] != snapshot.address
        and not settings.recompute
    ):
        raise RecalError(
            f"{snapshot.address} differs in all the {again} rounds that were stored from {stored['source']}.\n"
            f"Nothing was changed. {ANOTHER_SERIES}. If it is another model, name it with --model NAME. If it "
            "replaces that one, pass --recompute."
        )


def _conflict(
    connection: sql.Connection, snapshot: Snapshot, stored: dict[str, Any], inputs: dict[str, Any]
) -> str | None:
    for name, old in (_BY_DEFAULT | json.loads(stored["inputs"])).items():
        if old != inputs[name] and not (
            name == "where" and _only_adds_new_columns(connection, snapshot, old, inputs[name])
        ):
            return f"was read with {name} = {old}, and this run has {name} = {inputs[name]}"
    if stored["source"] != snapshot.address and not (
        snapshot.own_forecasts or snapshot.is_counts
    ):  # a moved hub is known by its files
        hashes = sql.column(connection, "select sha256 from recal_store.files where hub = ?", snapshot.hub)
        if {file.sha256 for file in snapshot.files()}.isdisjoint(hashes):
            return f"came from {stored['source']}, and has no forecast file in common with {snapshot.address}"
    return None


def _only_adds_new_columns(
    connection: sql.Connection, snapshot: Snapshot, old: dict[str, Any], new: dict[str, Any]
) -> bool:
    """A choice among the values of a column that no stored file had changes nothing that is stored."""
    query = "select unnest(choices) from recal_store.readings where hub = ? and aspect = 'headings'"
    headings = set(sql.column(connection, query, snapshot.hub))
    return (
        bool(headings)
        and all(new.get(name) == values for name, values in old.items())
        and headings.isdisjoint(new.keys() - old.keys())
    )
