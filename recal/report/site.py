"""Render rounds into the archive, and keep its briefs and home page."""

import json
import re
import shutil
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from recal.notes import Notes
from recal.report import briefs, location, overview, pages, sentences, thresholds, words
from recal.report.data import Data
from recal.report.edition import Edition, Rendered
from recal.report.outlook import Outlook
from recal.settings import Settings
from recal.store import database
from recal.workers import Workers

_DRAFT = ".draft"
_MANIFEST = "round.json"
_ARTIFACT_COLUMNS = ["location_name", "target_end_date", "simulated", "trend", "median", "lower_95", "upper_95"]


def render_rounds(settings: Settings, editions: Sequence[Edition], workers: Workers, notes: Notes) -> list[Rendered]:
    """Render the editions, and then the briefs and the home page."""
    root = settings.reports
    root.mkdir(parents=True, exist_ok=True)
    if len(editions) > 1:  # one report is done before the processes are up
        workers.start()
    rendered = []
    with database.lock_at(root / ".lock"), database.read(settings.db) as connection:
        # Rendering a past round must not take the briefs back in time.
        archived = [rounds[0]["reference_date"] for rounds in _archive(root)]
        day = max([settings.through, *archived]) if settings.through else None
        places = briefs.find(connection, day)
        for edition in editions:
            notes.say(f"Rendering {edition.model}, {edition.target}, {edition.reference_date}")
            outlook = Outlook.load(connection, edition, settings, settings.through or date.today())
            if outlook.quantiles.empty:
                notes.warn(
                    f"{edition.method} issued nothing for {edition.target} on {edition.reference_date}: no report."
                )
                continue
            links = {brief.codes[edition.hub]: name for name, brief in places.items() if edition.hub in brief.codes}
            rendered.append(_render(root, Data.load(connection, outlook), links, settings, workers))
        notes.say("Rendering the briefs")
        cards = briefs.fill(connection, places, root, settings, day)
        for warning in thresholds.unusable(connection, settings.thresholds):
            notes.warn(warning)
        briefs.write(draft := _draft(root), places)
        _move(draft, root / briefs.FOLDER)
        pages.write(root / ".index.part", "home.html", cards=cards, places=places, series=_archive(root))
        (root / ".index.part").replace(root / "index.html")
    return rendered


def _draft(root: Path) -> Path:
    """Every file is written aside first, so that a failure leaves the archive as it was."""
    shutil.rmtree(root / _DRAFT, ignore_errors=True)
    (root / _DRAFT).mkdir()
    return root / _DRAFT


def _move(draft: Path, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for file in sorted(draft.iterdir(), key=lambda file: (file.name == _MANIFEST, file.name == "index.html")):
        file.replace(folder / file.name)  # what is linked to arrives before what links to it
    draft.rmdir()


def _render(root: Path, data: Data, links: dict[str, str], settings: Settings, workers: Workers) -> Rendered:
    outlook, edition, draft = data.outlook, data.outlook.edition, _draft(root)
    warnings, cautions = sentences.warnings(outlook, settings.stale_days), sentences.cautions(data)
    common = {
        "edition": edition,
        "about": outlook.about,
        "units": outlook.units,
        "base": outlook.base_name,
        "horizon": outlook.horizon,
        "warnings": warnings,
        "cautions": cautions,
    }
    places = location.places(data, links)
    shares = [replace(places, each=places.each[start :: workers.running]) for start in range(workers.running)]
    written = workers.map(location.write_locations, [draft] * len(shares), shares, [common] * len(shares))
    doubts = words.doubts(outlook)
    overview.write_overview(draft, data, common | {"doubts": doubts})
    list(written)
    manifest = {**edition._asdict(), **{key: outlook.about[key] for key in ("title", "description", "simulated")}}
    (draft / _MANIFEST).write_text(json.dumps(manifest, default=str), encoding="utf-8")
    folder = root / edition.series / str(edition.reference_date)
    _move(draft, folder)

    said = [f"{outlook.leading['location_name']}.", *words.two_sentences(outlook.leading, outlook.units)]
    lines = [f"{outlook.units.subject}, round of {edition.reference_date}", *warnings, *doubts, " ".join(said)]
    lines += [*filter(None, [words.across_locations(outlook)]), *cautions]
    markdown = "\n\n".join(re.sub(r"([\\`*_\[\]<>#|!&~])", r"\\\1", line) for line in lines)
    table = overview.table(outlook).loc[outlook.paged.index]
    table = table[[*_ARTIFACT_COLUMNS, *(f"base_{name}" for name in _ARTIFACT_COLUMNS[-3:])]]
    rows = json.loads(table.astype({"target_end_date": str}).to_json(orient="records"))
    return Rendered(root / "index.html", folder / "index.html", edition.series, f"## {markdown}", rows)


def _archive(root: Path) -> list[list[dict[str, Any]]]:
    """Return the rendered rounds of each series, the newest first."""
    series: dict[str, list[dict[str, Any]]] = {}
    for path in sorted(root.glob(f"*/*/{_MANIFEST}"), reverse=True):
        try:
            entry = json.loads(path.read_text(encoding="utf-8"))
            entry["reference_date"] = date.fromisoformat(entry["reference_date"])
        except (ValueError, KeyError, TypeError):
            continue  # not one of ours
        entry["link"] = f"{path.parent.relative_to(root).as_posix()}/index.html"
        series.setdefault(path.parent.parent.name, []).append(entry)
    return sorted(
        series.values(),
        key=lambda rounds: (rounds[0]["simulated"], -rounds[0]["reference_date"].toordinal(), rounds[0]["link"]),
    )
