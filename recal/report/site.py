"""Render rounds into the archive, and keep its index."""

import json
import re
import shutil
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from filelock import FileLock

from recal import __version__
from recal.notes import Notes
from recal.report import location, overview, pages, sentences
from recal.report.data import Data
from recal.report.edition import Edition, Rendered
from recal.settings import Settings
from recal.store import database
from recal.workers import Workers

_DRAFT = ".draft"
_MANIFEST = "round.json"
_ARTIFACT_COLUMNS = ["location_name", "target_end_date", "simulated", "median", "lower_95", "upper_95"]


def render_rounds(settings: Settings, editions: Sequence[Edition], workers: Workers, notes: Notes) -> list[Rendered]:
    root = settings.reports
    root.mkdir(parents=True, exist_ok=True)
    if len(editions) > 1:  # one report is done before the processes are up
        workers.start()
    rendered = []
    with FileLock(root / ".lock"), database.read(settings.db) as connection:
        for edition in editions:
            notes.say(f"Rendering {edition.model}, {edition.target}, {edition.reference_date}")
            data = Data.load(connection, edition)
            if data.quantiles.empty:
                notes.warn(
                    f"{edition.method} issued nothing for {edition.target} on {edition.reference_date}: no report."
                )
            else:
                rendered.append(_render(root, data, settings, workers))
        _write_index(root)
    return rendered


def _render(root: Path, data: Data, settings: Settings, workers: Workers) -> Rendered:
    """Write every file aside first, so that a failure leaves the archive as it was."""
    edition, draft = data.edition, root / _DRAFT
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir()
    warnings = sentences.warnings(data, settings.through or date.today(), settings.stale_days)
    common = {
        "edition": edition,
        "about": data.about,
        "units": data.units,
        "base": data.base_name,
        "horizon": data.horizon,
        "warnings": warnings,
        "version": __version__,
    }
    places = location.places(data)
    shares = [replace(places, each=places.each[start :: workers.running]) for start in range(workers.running)]
    written = workers.map(location.write_locations, [draft] * len(shares), shares, [common] * len(shares))
    said = sentences.this_week(data)
    overview.write_overview(draft, data, common, said)
    list(written)
    manifest = {**edition._asdict(), **{key: data.about[key] for key in ("title", "description", "simulated")}}
    (draft / _MANIFEST).write_text(json.dumps(manifest, default=str), encoding="utf-8")

    folder = root / edition.series / str(edition.reference_date)
    folder.mkdir(parents=True, exist_ok=True)
    for file in sorted(draft.iterdir(), key=lambda file: (file.name == _MANIFEST, file.name == "index.html")):
        file.replace(folder / file.name)  # what is linked to arrives before what links to it
    draft.rmdir()

    lines = [f"{data.units.description}, round of {edition.reference_date}", *warnings, *said]
    markdown = "\n\n".join(re.sub(r"([\\`*_\[\]<>#|!&~])", r"\\\1", line) for line in lines)
    table = overview.table(data).loc[data.paged.index]
    table = table[[*_ARTIFACT_COLUMNS, *(f"base_{name}" for name in _ARTIFACT_COLUMNS[-3:])]]
    rows = json.loads(table.astype({"target_end_date": str}).to_json(orient="records"))
    return Rendered(root / "index.html", folder / "index.html", edition.series, f"## {markdown}", rows)


def _write_index(root: Path) -> None:
    series: dict[str, list[dict[str, Any]]] = {}
    for path in sorted(root.glob(f"*/*/{_MANIFEST}"), reverse=True):
        try:
            entry = json.loads(path.read_text(encoding="utf-8"))
            entry["reference_date"] = date.fromisoformat(entry["reference_date"])
        except (ValueError, KeyError, TypeError):
            continue  # not one of ours
        entry["link"] = f"{path.parent.relative_to(root).as_posix()}/index.html"
        series.setdefault(path.parent.parent.name, []).append(entry)
    ordered = sorted(
        series.values(),
        key=lambda rounds: (rounds[0]["simulated"], -rounds[0]["reference_date"].toordinal(), rounds[0]["link"]),
    )
    pages.write(root / ".index.part", "archive.html", series=ordered, version=__version__)
    (root / ".index.part").replace(root / "index.html")
