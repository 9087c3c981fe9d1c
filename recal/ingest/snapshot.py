"""Store a snapshot of a hub, reading only the files whose content has changed."""

import json
import shlex
import tempfile
from datetime import date
from functools import cache
from pathlib import Path

import pandas as pd

from recal import sql
from recal.errors import FileError, RecalError, shown
from recal.hubs import config
from recal.hubs.files import Snapshot, base_name
from recal.ingest import guards, hubs, places
from recal.ingest.members import store_members
from recal.ingest.observations import store_observations
from recal.notes import Notes
from recal.reading import memory, offers, steps
from recal.reading.checks.ceilings import check_ceilings
from recal.reading.contents import units
from recal.reading.contents.roles import SERIES
from recal.reading.facts import Facts
from recal.reading.given.peeking import week_offset
from recal.reading.memory import Memory
from recal.reading.rows import forecasts
from recal.reading.rows.locations import Location, Locations, read_table
from recal.reading.rows.rounds import Group
from recal.reading.shared import Reading
from recal.remedies import Setting, in_python, nothing_stored
from recal.settings import ALL_MODELS, Settings
from recal.situation.subjects import at_any_age

_WARNED_OF = 6  # of what is left out; the view has it all


def ingest(connection: sql.Connection, snapshot: Snapshot, settings: Settings, run_id: str, notes: Notes) -> None:
    notes.say(f"Reading {snapshot.hub}")
    with offers.offering(settings):
        _ingest(connection, snapshot, settings, run_id, notes)


def _ingest(connection: sql.Connection, snapshot: Snapshot, settings: Settings, run_id: str, notes: Notes) -> None:
    hub, stored = snapshot.hub, hubs.register(connection, snapshot, settings, run_id)
    if target := config.only_target(snapshot.config) or (settings.targets[0] if len(settings.targets) == 1 else None):
        snapshot.imply("target", target)

    with tempfile.TemporaryDirectory() as scratch:
        reading = _reading(connection, snapshot, settings, run_id, notes, Path(scratch))
        for model in notes.counting(snapshot.forecasts, len(snapshot.forecasts), "models read"):
            try:
                again, changed = _store_model(reading, snapshot, model, settings)
            except FileError as error:
                if settings.model != ALL_MODELS or snapshot.own_forecasts:
                    raise
                notes.failed_models[model] = str(error)
            else:
                hubs.check_same_model(snapshot, stored, settings, again, changed)
        store_members(reading, snapshot, settings)
        store_observations(reading, snapshot, stored, settings)
    if notes.files_read and snapshot.own_forecasts:
        guards.check_future_rounds(reading, next(iter(snapshot.forecasts.values()))[-1], settings)
    guards.check_stated_columns(
        reading, settings, [*[memory.FORECASTS] * (not snapshot.is_counts), memory.OBSERVATIONS]
    )
    if notes.files_read and (snapshot.own_forecasts or snapshot.is_counts):
        places.warn_of_renames(reading)

    connection.execute("delete from recal_store.task_ids where hub = ?", [hub])
    for key, value in reading.task_ids.items():
        connection.execute("insert into recal_store.task_ids values (?, ?, ?, ?)", [hub, *key, value])
    _describe(reading, snapshot)
    reading.facts.save(reading.memory)
    reading.memory.save(connection, hub)
    for change in dict.fromkeys(reading.memory.changes):
        kind = "members changed" if change.startswith("members") else "reading changed"
        sql.run(connection, "store/save_change_of_reading", hub=hub, run_id=run_id, kind=kind, subject=change)
    check_ceilings(connection, snapshot, settings, notes)
    has_lists = bool(reading.memory.current(memory.OBSERVATIONS, "rows") - {SERIES})
    _record(connection, snapshot, settings, run_id, notes, has_lists=has_lists)


def _reading(
    connection: sql.Connection, snapshot: Snapshot, settings: Settings, run_id: str, notes: Notes, scratch: Path
) -> Reading:
    hub, is_own = snapshot.hub, snapshot.own_forecasts or snapshot.own_observations
    label = (
        " ".join(filter(None, [*settings.targets, settings.model if snapshot.own_forecasts else None]))
        if is_own
        else ""
    )
    remembered = Memory.load(connection, hub, label, afresh=settings.recompute)
    facts = Facts.load(remembered)
    aliases = places.aliases(connection, hub, remembered, settings)

    table = read_table(snapshot.locations, snapshot.description, notes)
    declared = config.listed_locations(snapshot.config)
    [(forecast, observed)] = sql.run(connection, "store/locations_in_use", hub=hub).fetchall()
    if table or declared:  # what an earlier release stored of an unlisted location stays
        declared = [*observed, *declared]
    known = connection.execute("select target, name, value from recal_store.task_ids where hub = ?", [hub]).fetchall()
    return Reading(
        connection=connection,
        hub=hub,
        run_id=run_id,
        description=snapshot.description,
        config=snapshot.config,
        scratch=scratch,
        notes=notes,
        memory=remembered,
        facts=facts,
        locations=Locations(
            table,
            declared,
            observed if snapshot.is_counts else forecast,
            aliases,
            counties=settings.counties,
            facts=facts,
        ),
        task_ids={(target, name): value for target, name, value in known},
        counties=settings.counties or settings.counts is not None,
        is_counts=snapshot.is_counts,
        week_offset=cache(lambda: week_offset(snapshot.ensemble_file(), snapshot.description, scratch)),
    )


def _store_model(reading: Reading, snapshot: Snapshot, model: str, settings: Settings) -> tuple[int, int]:
    """Store a model's changed files. Return how many of their rounds were stored before, and how many have changed."""
    connection, keys, present = reading.connection, {"hub": snapshot.hub, "model": model}, snapshot.forecasts[model]
    query = "select path, sha256 from recal_store.files where hub = $hub and model = $model"
    had = {(base_name(path), sha256) for path, sha256 in connection.execute(query, keys).fetchall()}

    # A file that was read under other settings is another file.
    how = json.dumps([sorted(settings.columns.items()), snapshot.description.week_ends, settings.layout.interval])
    again = settings.recompute or reading.memory.recall(memory.FORECASTS, "settings") not in ([], [how])
    again |= snapshot.own_forecasts and not reading.memory.recall(memory.FORECASTS, "settings")
    reading.memory.note(memory.FORECASTS, "settings", [how])
    files = [file for file in present if again or (base_name(file.name), file.sha256) not in had]
    if not files:
        return 0, 0
    stored = [Group(*row) for row in sql.run(connection, "store/offsets", **keys).fetchall()]
    past = forecasts.Model(stored, {file.reference_date for file in present})
    read = steps.read_forecasts(reading, files, past, settings.through or date.max)
    reading.notes.files_read += len(files)
    columns = {name: [each[at] for each in read] for at, name in enumerate(("paths", "hashes", "rounds"))}
    more = {"run_id": reading.run_id, "own": snapshot.own_forecasts, "present": [file.name for file in present]}
    with sql.in_any_order(connection):
        return sql.run(connection, "store/save_forecasts", **keys, **columns, **more).fetchall()[0]


def _describe(reading: Reading, snapshot: Snapshot) -> None:
    connection = reading.connection
    [(targets, codes)] = sql.run(
        connection, "store/names_in_use", hub=snapshot.hub, counts=reading.is_counts
    ).fetchall()
    known = units.by_target(reading, targets or [])
    described = [
        _with_facts(config.describe_target(target, snapshot.config, known), reading.facts) for target in targets or []
    ]
    for target in (
        each.target for each in described if each.target in reading.percent_targets and each.unit == "proportion"
    ):
        raise RecalError(
            f"{shown(target)} is read as a proportion, but its values are written with %.{nothing_stored()}Give its "
            f"unit with {Setting('units', target, 'percent')}"
        )
    connection.register("described_targets", pd.DataFrame(described, columns=config.Target._fields))
    locations = [reading.locations.describe(code) for code in codes or []]
    connection.register("described_locations", pd.DataFrame(locations, columns=Location._fields))
    if described:
        sql.run(connection, "store/save_names", hub=snapshot.hub, run_id=reading.run_id)
        if snapshot.is_counts:
            _label_simulated(reading, targets)


def _with_facts(found: config.Target, facts: Facts) -> config.Target:
    below = facts.suppressed_below.get(found.target) if found.unit == "count" else None
    whole = at_any_age(found.target)
    of_ages = config.describe_target(whole, {}, {}).description + found.target.removeprefix(whole)
    title = facts.titles.get(found.target) or (found.description if whole == found.target else of_ages)
    return found._replace(description=title, suppressed_below=below)


def _label_simulated(reading: Reading, targets: list[str]) -> None:
    """A file of counts says that it is simulated in its targets' names. The label is a whole hub's."""
    simulated = [target for target in targets if "simulated" in target.lower()]
    if simulated == targets:
        reading.connection.execute("update recal_store.hubs set simulated = true where hub = ?", [reading.hub])
    elif simulated and not in_python():
        forget = shlex.join(["recal", "forget", "--hub", reading.hub, "--target", simulated[0]])
        reading.notes.warn(
            f"{shown(simulated[0])} is SIMULATED, and shares a hub with targets that are not, whose forecasts it can "
            f"move. Run it apart, with {Setting('name', None, 'OTHER')}, and take it out of this hub: {forget}"
        )


def _record(
    connection: sql.Connection, snapshot: Snapshot, settings: Settings, run_id: str, notes: Notes, *, has_lists: bool
) -> None:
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
            # Late reports are no fault, and nor is a list of cases that has been cleaned.
            is_usual = kind == "observations revised" or (kind == "vintage rewritten" and has_lists)
            say = notes.chose if is_usual else notes.warn
            say(
                f"{kind.capitalize()}: {subject}{more}. A round before the newest stays as issued, unless --recompute "
                'issues it again; see the view "changes".'
            )
