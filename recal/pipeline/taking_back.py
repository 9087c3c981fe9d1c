"""`recal undo` and `recal forget`: take something out of the database, and bring the pages into line."""

import json
import shutil
import uuid
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from pathlib import Path

from recal import database, sql
from recal.database import undoing
from recal.errors import RecalError, shown, unknown
from recal.notes import Notes
from recal.report import archive, site
from recal.report.edition import Edition
from recal.settings import Settings, change
from recal.store import present, tables
from recal.text import listed

_SHOWN = {
    "forecasts": "levels of base forecasts",
    "issued": "levels of issued forecasts",
    "observations": "observations",
}
_ABOUT_PAGES = ("reports", "through", "thresholds", "briefs", "stale_days")


def undo(settings: Settings, reports: Path | None) -> str:
    """``reports`` is their folder if the user names one, and otherwise that of the hub's last run."""
    database.check_usable(settings.db)
    with database.writer_lock(settings.db), database.Draft(settings.db) as draft:
        steps = undoing.undo(draft.connection)
        for step in steps:  # one from before an upgrade knows nothing of nowcasts or downloads
            present.drop_unobserved_downloads(draft.connection, step.hub)
            present.drop_unissued(draft.connection, step.hub, interruptions=False)
        pages = [_as_last_run(draft.connection, step.hub, settings, reports) for step in steps]
        draft.publish()
    for step, chosen in zip(steps, pages, strict=True):
        _renew_pages(chosen, step.hub)
    return "\n".join(f"Took back {step.what}." for step in steps)


def forget(settings: Settings, reports: Path | None, asked: dict[str, object], confirm: Callable[[str], bool]) -> str:
    """``asked`` has any of hub, model, target, location and reference_date."""
    database.check_usable(settings.db)
    with database.writer_lock(settings.db), database.Draft(settings.db) as draft:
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
            raise RecalError(f'Nothing is stored of {what}. recal sql "from rounds" lists what is.')
        if not confirm(
            f"Of {what}, this would remove {listed([f'{n:,} {words}' for words, n in counts.items() if n])}."
        ):
            raise RecalError("Nothing was removed. To go ahead, run it again with --yes.")

        pages, run_id = _as_last_run(connection, hub, settings, reports), uuid.uuid4().hex[:12]
        for table in touched:
            tables.delete(connection, table, keys)
        sql.run(connection, "store/after_forgetting", hub=hub, run_id=run_id, what=what, is_place="location" in keys)
        present.drop_unissued(connection, hub)
        undoing.remember(draft.before, connection, run_id, run_id, hub, f"the removal of {what}")
        draft.publish()
    _renew_pages(pages, hub)
    return f'Removed {what}. "recal undo" brings it back, and so does a run on files that still hold it.'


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


def _as_last_run(connection: sql.Connection, hub: str, settings: Settings, reports: Path | None) -> Settings:
    """Return the settings that the hub's pages were last drawn with, by a run that still stands if there is one."""
    for (stored,) in sql.run(connection, "store/last_settings", hub=hub).fetchall():
        settings = change(settings, {name: value for name, value in json.loads(stored).items() if name in _ABOUT_PAGES})
    return replace(settings, reports=reports or settings.reports)


def _renew_pages(settings: Settings, hub: str) -> None:
    """Remove the pages of rounds that are gone, and draw again those that may have changed."""
    root = settings.reports
    if not (root / "index.html").exists():
        return
    with database.read(settings.db) as connection:
        query = "select hub, model, target, method, reference_date from rounds where hub = ?"
        stored = {Edition(*row) for row in connection.execute(query, [hub]).fetchall()}
    newest: list[Edition] = []
    for series in archive.rounds(root):
        drawn = [Edition(*(entry.get(name) for name in Edition._fields)) for entry in series if entry.get("hub") == hub]  # type: ignore[arg-type]
        for edition in drawn:
            if edition not in stored:
                shutil.rmtree(root / edition.series / str(edition.reference_date), ignore_errors=True)
        left = [edition for edition in stored if drawn and edition[:4] == drawn[0][:4]]
        newest += [max(left)] if left else []
    latest = max((edition.reference_date for edition in newest), default=date.min)
    settings = replace(settings, through=settings.through and max(settings.through, latest))
    site.render_rounds(settings, newest, Notes(), again=True, drop=True)
    site.render_briefs(settings, Notes(), again=True, drop=True)
