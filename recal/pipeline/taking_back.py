"""`recal undo` and `recal forget`: take something out of the database, and bring the pages into line."""

import uuid
from collections.abc import Callable
from pathlib import Path

from recal import database, sql
from recal.database import undoing
from recal.errors import RecalError, shown, unknown
from recal.report.site.following import Sites
from recal.rounds import baselines, trends
from recal.settings import Settings
from recal.store import present, tables
from recal.text import listed

_SHOWN = {
    "forecasts": "levels of base forecasts",
    "issued": "levels of issued forecasts",
    "observations": "observations",
}


def undo(settings: Settings, reports: Path | None) -> str:
    """``reports`` is a folder of pages that the user has named, beside those that are known."""
    with Sites.following(settings, reports) as sites, database.Draft(settings.db) as draft:
        sites.find(draft.connection)
        steps = undoing.undo(draft.connection)
        for step in steps:  # one from before an upgrade knows nothing of what that added
            present.drop_unobserved_downloads(draft.connection, step.hub)
            present.drop_unissued(draft.connection, step.hub, interruptions=False)
            trends.fill(draft.connection, step.hub)
            baselines.fill_missing(draft.connection, hub=step.hub)
        sites.mark_unfinished()
        draft.publish()
    return "\n".join(f"Took back {step.what}." for step in steps) + sites.said


def forget(settings: Settings, reports: Path | None, asked: dict[str, object], confirm: Callable[[str], bool]) -> str:
    """``asked`` has any of hub, model, target, location and reference_date."""
    with Sites.following(settings, reports) as sites, database.Draft(settings.db) as draft:
        connection = draft.connection
        keys = _resolved(connection, asked)
        hub, touched = (
            str(keys["hub"]),
            [name for name, columns in tables.of_hubs(connection).items() if keys.keys() <= {*columns}],
        )
        counts = {words: tables.count(connection, table, keys) for table, words in _SHOWN.items() if table in touched}
        what = ", ".join(
            f"{'round' if name == 'reference_date' else name} {shown(value)}" for name, value in keys.items()
        )
        if not any(counts.values()):
            view = "locations" if "location" in keys else "rounds"
            raise RecalError(f'Nothing is stored of {what}. recal sql "from {view}" lists what is.')
        if not confirm(
            f"Of {what}, this would remove {listed([f'{n:,} {words}' for words, n in counts.items() if n])}."
        ):
            raise RecalError("Nothing was removed. To go ahead, run it again with --yes.")

        sites.find(connection)
        run_id = uuid.uuid4().hex[:12]
        for table in touched:
            tables.delete(connection, table, keys)
        sql.run(connection, "store/after_forgetting", hub=hub, run_id=run_id, what=what, is_place="location" in keys)
        present.drop_unissued(connection, hub)
        undoing.remember(draft.before, connection, run_id, run_id, hub, f"the removal of {what}")
        sites.mark_unfinished()
        draft.publish()
    return f'Removed {what}. "recal undo" brings it back, and so does a run on files that still hold it.' + sites.said


def _resolved(connection: sql.Connection, asked: dict[str, object]) -> dict[str, object]:
    hubs = sql.column(connection, "select hub from hubs order by hub")
    if not asked:
        raise RecalError("Say what to forget, with --round, --location, --target, --model or --hub.")
    if "hub" not in asked and len(hubs) != 1:
        raise RecalError(f"Say which hub, with --hub. The database has: {', '.join(hubs) or 'none'}.")
    keys = {"hub": asked.get("hub") or hubs[0]} | asked
    if keys["hub"] not in hubs:
        raise unknown("stored hub", keys["hub"], hubs)
    if "location" in keys:
        query = """
            select location from locations
            where hub = $1 and lower($2) in (lower(location), lower(location_name), lower(abbreviation))"""
        if len(codes := sql.column(connection, query, keys["hub"], keys["location"])) == 1:
            keys["location"] = codes[0]
    return keys
