"""Which rounds have pages, and with what settings they are drawn.

A round has pages if it is stored, and a run published it or `recal report` asked for it. The first is in the database,
so `forget` and `undo` take it along. `recal report` only reads the database, so the folder remembers the second.
"""

import hashlib
import json
import os
from collections import defaultdict
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from recal import __version__, sql
from recal.report.facts.now import Standing, standing_of
from recal.report.key import Report
from recal.report.site import folder, unfinished
from recal.settings import Settings, change
from recal.store.selection import Result

_OF_PAGES = ("reports", "through", "thresholds", "briefs", "stale_days")


@dataclass(frozen=True)
class Contents:
    drawn: list[Report]
    withdrawn: list[Report]  # their pages become notices
    asked: list[str]  # the digests of rounds that only the folder knows to have pages
    unwanted: list[Path]  # folders of rounds that are gone
    foreign: list[Path]  # folders of rounds from another database


@dataclass(frozen=True)
class Plan:
    """How a round's pages are to be."""

    report: Report
    settings: Settings
    standing: Standing
    database: str
    stamp: str  # it changes whenever they would


def publish(connection: sql.Connection, reports: Iterable[Report], settings: Settings) -> None:
    for report in reports:
        sql.run(connection, "report/publish", **report._asdict(), folder=folder.name_of(settings.reports, settings.db))


def identity(connection: sql.Connection) -> str:
    """Tell this database from any other by its first run, which stays on record whatever is undone or forgotten."""
    return str(sql.column(connection, "select arg_min(run_id, started_at) from recal_store.runs")[0])


def implied(connection: sql.Connection, settings: Settings, asked: Collection[Report] = ()) -> Contents:
    root, this = settings.reports, identity(connection)
    on_disk, memory = dict(folder.rounds(root)), folder.read_json(root / folder.MEMORY)
    remembered = set(map(str, memory.get("asked", []) if memory.get("database") == this else []))
    drawn, withdrawn = list[Report](), list[Report]()
    rows = sql.run(connection, "report/rounds", folder=folder.name_of(root, settings.db)).fetchall()
    for *key, is_issued, is_published in rows:
        report = Report(*key)
        is_there = report.folder in on_disk and on_disk[report.folder].get("database", this) == this
        if is_published:
            remembered.discard(digest(report))
        elif is_there or report in asked:
            remembered.add(digest(report))
        if is_published or digest(report) in remembered:
            (drawn if is_issued else withdrawn).append(report)
            on_disk.pop(report.folder, None)

    # An earlier release's manifest names no database. Its round is ours if we have taken back any of that hub.
    query = "select distinct hub from recal_store.changes where kind in ('forgotten', 'undone')"
    taken_from = sql.column(connection, query)
    unwanted, foreign = list[Path](), list[Path]()
    for name, manifest in on_disk.items():
        if name == Report(*(manifest.get(key) for key in Report._fields)).folder:  # type: ignore[arg-type]
            is_ours = manifest["database"] == this if "database" in manifest else manifest["hub"] in taken_from
            (unwanted if is_ours else foreign).append(root / name)
    return Contents(drawn, withdrawn, sorted(remembered), unwanted, foreign)


def is_drawn_from(connection: sql.Connection, settings: Settings, *, or_a_copy: bool = False) -> bool:
    """Tell whether the folder's home page and briefs are this database's."""
    root, memory = settings.reports.resolve(), folder.read_json(settings.reports / folder.MEMORY)
    if "database" in memory:
        # A copy of a database has the same identity. It is taken for a moved one only if the original is gone.
        original = root / str(memory.get("path", ""))
        is_copy = os.path.isfile(original) and not original.samefile(settings.db)  # noqa: PTH113 (as in `unfinished`)
        return memory["database"] == identity(connection) and (or_a_copy or not is_copy)
    # It is an earlier release's, or its first run was stopped.
    is_begun = unfinished.is_marked(root) or (root / folder.EARLIER_STAMP).exists()
    return (is_begun and settings.db.resolve().is_relative_to(root.parent)) or has_rounds_of(connection, settings)


def has_rounds_of(connection: sql.Connection, settings: Settings) -> bool:
    on_disk, this = dict(folder.rounds(settings.reports)), identity(connection)
    ours = {name for name, manifest in on_disk.items() if manifest.get("database", this) == this}
    return any(report.folder in ours for report in implied(connection, settings).drawn)


def mend_manifests(connection: sql.Connection, settings: Settings) -> None:
    """A round that has left the database is known only by its manifest, so give back any that is lost or damaged."""
    wanted, this = implied(connection, settings), identity(connection)
    lacking = {name for name, manifest in folder.rounds(settings.reports) if "hub" not in manifest}
    for report in (*wanted.drawn, *wanted.withdrawn):
        if report.folder in lacking:
            with suppress(OSError):  # drawing the pages will say what is wrong with the folder
                manifest = report._asdict() | {"database": this}
                folder.write_json(settings.reports / report.folder / folder.MANIFEST, manifest)


def of_last_runs(connection: sql.Connection, settings: Settings) -> dict[str, Settings]:
    """Return the settings that each hub's pages were last drawn with, the latest hub first."""
    found: dict[str, Settings] = {}
    for hub, stored in sql.run(connection, "report/last_settings").fetchall():
        if hub not in found:
            found[hub] = change(
                settings, {name: value for name, value in json.loads(stored).items() if name in _OF_PAGES}
            )
    return found


def with_hiding(connection: sql.Connection, settings: Settings) -> Settings:
    """Counts that were hidden stay so until `hide_below` says otherwise: leaving a flag off must not publish them."""
    if settings.hide_below is not None:
        return settings
    remembered = folder.read_json(settings.reports / folder.MEMORY).get("hide_below")
    query = """select cast(settings ->> 'hide_below' as integer) as below from recal_store.runs
        where below is not null order by started_at desc limit 1"""
    return replace(settings, hide_below=max([remembered or 0, *sql.column(connection, query)]) or None)


def plans(connection: sql.Connection, drawn: list[Report], settings: Settings, asked: Collection[Report]) -> list[Plan]:
    """A round that was ``asked`` for takes the ``settings`` given, and any other those of its hub's last run."""
    last_runs, this = of_last_runs(connection, settings), identity(connection)
    days: dict[Result, list[date]] = defaultdict(list)
    for report in drawn:
        days[report.result].append(report.reference_date)

    found = []
    for result, own_days in days.items():
        for day, state in sorted(sql.run(connection, "report/states", **result._asdict(), days=own_days).fetchall()):
            report = Report(*result, day)
            chosen = settings if report in asked else last_runs.get(report.hub, settings)
            standing = _standing(connection, report, chosen) if day == max(own_days) else Standing()
            lines = [each for each in chosen.thresholds if each.target == report.target]
            stamp = digest((__version__, this, report, state, standing, lines, *_as_drawn(chosen)))
            found.append(Plan(report, chosen, standing, this, stamp))
    return found


def _standing(connection: sql.Connection, report: Report, settings: Settings) -> Standing:
    """Only a round that no later one has followed can be stale, paused or provisional."""
    today, day = settings.through or date.today(), report.reference_date
    newest = sql.value(connection, "store/newest_round", **report.result._asdict(), through=max(today, day))
    return standing_of(connection, report, settings, today) if day == newest else Standing()


def stamp_of_briefs(
    connection: sql.Connection, shown: dict[Report, Standing], drawn: list[Report], settings: Settings, day: date | None
) -> str:
    states = [
        sql.run(connection, "report/states", **each._asdict(), days=[each.reference_date]).fetchall() for each in shown
    ]
    hubs = sorted({report.hub for report in shown})
    places = [sql.run(connection, "report/places", hub=hub, day=day or date.max).fetchall() for hub in hubs]
    return digest((__version__, shown, states, places, drawn, settings.thresholds, *_as_drawn(settings)))


def _as_drawn(settings: Settings) -> tuple[object, ...]:
    return settings.briefs, settings.stale_days, settings.hide_below or 0


def digest(content: object) -> str:
    return hashlib.sha256(repr(content).encode()).hexdigest()[:16]
