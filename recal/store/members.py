"""Store the forecasts of the hub's other models. No fault of theirs stops a run."""

from dataclasses import replace

from recal import sql
from recal.hubs.fetching import fetch_members
from recal.hubs.files import Snapshot
from recal.notes import Notes
from recal.reading import forecasts, rows
from recal.reading.locations import Locations
from recal.reading.staging import Reading, Staging
from recal.settings import Settings
from recal.text import counted


def store_members(
    reading: Reading, snapshot: Snapshot, locations: Locations, task_ids: rows.TaskIds, settings: Settings
) -> None:
    if snapshot.members is None:
        return
    connection, hub, notes = reading.connection, snapshot.hub, reading.notes
    had = set(
        connection.execute("select member, path, version from recal_store.member_files where hub = ?", [hub]).fetchall()
    )
    files = [file for file in snapshot.members.files if (file.model, file.name, file.sha256) not in had]
    noted = len(notes.left_out)
    if source := snapshot.members.source:  # where a listing gives no version, the content does
        files = [
            file for file in fetch_members(source, files, notes) if (file.model, file.name, file.sha256) not in had
        ]
    if notes.lost_members:
        return
    # What they skip and choose is of no interest, and would drown what is said of the model itself.
    quiet = replace(reading, notes=Notes(left_out=notes.left_out, files_seen=notes.files_seen))
    extras = list(dict.fromkeys(name for _, name in task_ids))
    batches = list(forecasts.batches(files))
    for batch in notes.counting(batches, len(batches), "batches of members' files"):
        staging = Staging(quiet, batch, snapshot.description.layout.forecasts, extras, condensed=True)
        for (target, name), value in task_ids.items():
            sql.run(
                connection,
                "read/keep_task_value",
                target=target,
                position=extras.index(name) + 1,
                value=value,
                reason="",
            )
        spellings = [spelling for spelling in rows.spellings(staging) if locations.match(spelling)]
        rows.code_locations(staging, spellings, locations, counties=settings.counties)
        columns = {
            "members": [file.model for file in batch],
            "paths": [file.name for file in batch],
            "rounds": [file.reference_date for file in batch],
            "versions": [file.sha256 for file in batch],
        }
        sql.run(connection, "members/save", hub=hub, own=snapshot.own_forecasts, **columns)
    faulty = {item.path for item in notes.left_out[noted:]}
    members = counted(len({file.model for file in snapshot.members.files}), "other model")
    dropped = f", and dropped all or part of {counted(len(faulty), 'faulty file')}" if faulty else ""
    notes.chose(f"Members: {members}. Read {counted(len(files), 'changed file')} of theirs{dropped}.")
