"""Render rounds into the archive, and keep its briefs and home page. What would come out the same is left alone."""

import hashlib
import json
import re
from collections.abc import Sequence
from datetime import date
from functools import partial
from pathlib import Path

from recal import __version__, database, sql
from recal.notes import Notes
from recal.report import archive, briefs, location, overview, pages, places, sentences, thresholds, words
from recal.report.data import Data
from recal.report.edition import Edition, Rendered
from recal.report.outlook import Outlook, standing_of
from recal.settings import Settings

_STAMP = ".briefs-stamp"
_ARTIFACT_COLUMNS = ["location_name", "target_end_date", "simulated", "trend", "median", "lower_95", "upper_95"]


def render_rounds(
    settings: Settings, editions: Sequence[Edition], notes: Notes, *, again: bool = False, drop: bool = False
) -> list[Rendered]:
    """With ``again``, also those whose pages are there already. ``drop`` is as for `archive.move`."""
    root = settings.reports
    root.mkdir(parents=True, exist_ok=True)
    rendered = []
    with database.lock_at(root / ".lock"), database.read(settings.db) as connection:
        due = {}
        for edition in editions:
            for day, *_ in sql.run(connection, "report/reissues", **edition._asdict()).fetchall():
                if day > edition.reference_date:
                    archive.mark_withdrawn(root, _folder(root, edition._replace(reference_date=day)))
            stamp, folder = _stamp(connection, [edition], settings), _folder(root, edition)
            if again or (archive.manifest(folder) or {}).get("stamp") != stamp or not (folder / "index.html").exists():
                due[edition] = stamp
            else:
                rendered.append(Rendered(root / "index.html", folder / "index.html", edition.series, "", []))
        pending = list(due)
        for pair in (pending[at : at + 2] for at in range(0, len(pending), 2)):
            for edition, data in zip(
                pair, sql.side_by_side(connection, partial(_load, settings=settings), pair), strict=True
            ):
                notes.say(f"Rendering {edition.model}, {edition.target}, {edition.reference_date}")
                if data is None:
                    notes.warn(
                        f"{edition.method} issued nothing for {edition.target} on {edition.reference_date}: no report."
                    )
                else:
                    rendered.append(_render(root, data, due[edition], settings, drop))
        for hub in dict.fromkeys(edition.hub for edition in editions):
            if (count := len(places.of_hub(connection, hub, settings, settings.through))) > places.MOST_PAGES:
                notes.warn(
                    f"{hub} has {count:,} places, and {places.MOST_PAGES} get pages: those the setting briefs or a "
                    "threshold names, and then the largest. Counts, alerts and forecasts.csv cover them all."
                )
    return rendered


def render_briefs(settings: Settings, notes: Notes, *, again: bool = False, drop: bool = False) -> None:
    """Render the briefs and the home page, which cover every hub in the database."""
    root = settings.reports
    root.mkdir(parents=True, exist_ok=True)
    with database.lock_at(root / ".lock"), database.read(settings.db) as connection:
        for warning in thresholds.unusable(connection, settings):
            notes.warn(warning)
        # Rendering a past round must not take the briefs back in time.
        series = archive.rounds(root)
        day = max([settings.through, *(own[0]["reference_date"] for own in series)]) if settings.through else None
        shown = [Edition(*row) for row in sql.run(connection, "report/shown", day=day or date.max).fetchall()]
        stamp = _stamp(connection, shown, settings, series)
        unchanged = (root / _STAMP).exists() and (root / _STAMP).read_text(encoding="utf-8") == stamp
        if unchanged and not again and (root / "index.html").exists() and (root / briefs.FOLDER).is_dir():
            return
        notes.say("Rendering the briefs")
        by_address, cards = briefs.gather(connection, root, settings, day)
        draft = archive.draft(root)
        for name, brief in by_address.items():
            pages.write(
                draft / name, "brief.html", brief=brief, cards=brief.cards, diseases=briefs.by_disease(brief.cards)
            )
        archive.move(draft, root / briefs.FOLDER, drop=drop)
        home = {"cards": cards, "diseases": briefs.by_disease(cards), "places": by_address, "series": series}
        pages.write(root / ".index.part", "home.html", **home)
        (root / ".index.part").replace(root / "index.html")
        (root / _STAMP).write_text(stamp, encoding="utf-8")


def _folder(root: Path, edition: Edition) -> Path:
    return root / edition.series / str(edition.reference_date)


def _stamp(connection: sql.Connection, editions: Sequence[Edition], settings: Settings, *more: object) -> str:
    """Sum up all that the editions' pages depend on."""
    today = settings.through or date.today()
    states = [sql.value(connection, "store/state", hub=hub) for hub in dict.fromkeys(each.hub for each in editions)]
    standings = [standing_of(connection, edition, settings, today) for edition in editions]
    sources = (
        __version__,
        editions,
        states,
        standings,
        settings.thresholds,
        settings.briefs,
        settings.stale_days,
        more,
    )
    return hashlib.sha256(repr(sources).encode()).hexdigest()[:16]


def _load(connection: sql.Connection, edition: Edition, settings: Settings) -> Data | None:
    known = places.of_hub(connection, edition.hub, settings, edition.reference_date)
    today = settings.through or date.today()
    outlook = Outlook.load(connection, edition, settings, today, places.addresses(edition.hub, known))
    return None if outlook.quantiles.empty else Data.load(connection, outlook)


def _render(root: Path, data: Data, stamp: str, settings: Settings, drop: bool) -> Rendered:
    outlook, edition, draft = data.outlook, data.outlook.edition, archive.draft(root)
    warnings, cautions = sentences.warnings(outlook, settings.stale_days), sentences.cautions(data)
    common = {
        "edition": edition,
        "about": outlook.about,
        "units": outlook.units,
        "base": outlook.base_name,
        "rival": outlook.rival_name,
        "own_label": outlook.own_label,
        "horizon": outlook.horizon,
        "warnings": warnings,
        "cautions": cautions,
    }
    location.write_locations(draft, data, common)
    doubts = words.doubts(outlook)
    overview.write_overview(draft, data, common | {"doubts": doubts})
    about = {
        "title": outlook.about["title"],
        "description": outlook.units.subject,
        "simulated": outlook.about["simulated"],
    }
    manifest = json.dumps(edition._asdict() | about | {"stamp": stamp}, default=str)
    (draft / archive.MANIFEST).write_text(manifest, encoding="utf-8")
    archive.move(draft, folder := _folder(root, edition), drop=drop)

    said = [f"{outlook.leading['location_name']}.", *words.two_sentences(outlook.leading, outlook.units)]
    lines = [f"{outlook.units.subject}, round of {edition.reference_date}", *warnings, *doubts, " ".join(said)]
    lines += [*filter(None, [words.across_locations(outlook)]), *cautions]
    markdown = "\n\n".join(re.sub(r"([\\`*_\[\]<>#|!&~])", r"\\\1", line) for line in lines)
    table = overview.table(outlook).loc[outlook.paged.index]
    table = table[[*_ARTIFACT_COLUMNS, *(f"base_{name}" for name in _ARTIFACT_COLUMNS[-3:])]]
    rows = json.loads(table.astype({"target_end_date": str}).to_json(orient="records"))
    return Rendered(root / "index.html", folder / "index.html", edition.series, f"## {markdown}", rows)
