"""Store the forecasts of the hub's other models. No fault of theirs stops a run."""

from dataclasses import replace
from datetime import date

from recal import sql
from recal.hubs.fetching import fetch_members
from recal.hubs.files import Snapshot
from recal.notes import Notes
from recal.reading import memory, steps
from recal.reading.rows import forecasts
from recal.reading.shared import Reading
from recal.settings import Settings
from recal.text import counted, some


def store_members(reading: Reading, snapshot: Snapshot, settings: Settings) -> None:
    connection, hub, notes = reading.connection, snapshot.hub, reading.notes
    _note_use(reading, snapshot, settings)
    if snapshot.members is None:
        return
    stored = connection.execute("select member, path, version from recal_store.member_files where hub = ?", [hub])
    had = set() if settings.recompute else set(stored.fetchall())
    files = [file for file in snapshot.members.files if (file.model, file.name, file.sha256) not in had]
    noted = len(notes.left_out)
    if source := snapshot.members.source:  # where a listing gives no version, the content does
        is_backfill = not sql.column(connection, "select 1 from recal_store.rounds where hub = ? limit 1", hub)
        fetched = fetch_members(source, files, notes, asked=bool(settings.members), is_backfill=is_backfill)
        files = [file for file in fetched if (file.model, file.name, file.sha256) not in had]
    if notes.lost_members:
        return

    [model] = snapshot.forecasts
    keys = {"hub": hub, "model": model, "own": snapshot.own_forecasts, "run_id": reading.run_id}
    # What they skip and choose is of no interest, and would drown what is said of the model itself.
    quiet = replace(reading, notes=Notes(left_out=notes.left_out, files_seen=notes.files_seen))
    batches = list(forecasts.batches(files))
    for batch in notes.counting(batches, len(batches), "batches of members' files"):
        steps.read_members(quiet, batch)
        columns = {
            "members": [file.model for file in batch],
            "paths": [file.name for file in batch],
            "rounds": [file.reference_date for file in batch],
            "versions": [file.sha256 for file in batch],
        }
        sql.run(connection, "members/save", **keys, **columns)
    if not snapshot.own_forecasts:
        newest = max((file.reference_date or date.min for file in snapshot.forecasts[model]), default=date.min)
        listed = [file.model for file in snapshot.members.files if file.reference_date == newest]
        sql.run(connection, "members/drop_withdrawn", **keys, reference_date=newest, listed=listed)
    if files and (unmatched := [name for (name,) in sql.run(connection, "members/unmatched", **keys).fetchall()]):
        notes.warn(
            f"No forecast of {some(unmatched)} matches one of {model} in its round, horizon and week, so they have no "
            "say. They may number their horizons or date their weeks otherwise."
        )
    faulty = {item.path for item in notes.left_out[noted:]}
    members = counted(len({file.model for file in snapshot.members.files}), "other model")
    dropped = f", and dropped all or part of {counted(len(faulty), 'faulty file')}" if faulty else ""
    notes.chose(f"Members: {members}. Read {counted(len(files), 'changed file')} of theirs{dropped}.")


def _note_use(reading: Reading, snapshot: Snapshot, settings: Settings) -> None:
    """Record a model's starting or ceasing to use members, since its rounds then differ in kind."""
    if len(snapshot.forecasts) == 1 and "pid" in settings.methods:
        aspect, use = f"members of {next(iter(snapshot.forecasts))}", "unused" if snapshot.members is None else "used"
        if reading.memory.recall(memory.HUB, aspect) not in ([], [use]):
            reading.memory.changes.append(f"members: they are now {use}")
        reading.memory.note(memory.HUB, aspect, [use])
