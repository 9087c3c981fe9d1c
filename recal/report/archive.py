"""The reports' folder: writing into it safely, and knowing what it holds."""

import json
import shutil
from datetime import date
from pathlib import Path
from typing import Any

MANIFEST = "round.json"
_DRAFT = ".draft"
_OUTDATED = (
    '<p class="warnings" id="outdated">This page is no longer kept up to date. Do not rely on it as current.</p>'
)


def draft(root: Path) -> Path:
    """Every file is written aside first, so that a failure leaves the archive as it was."""
    shutil.rmtree(root / _DRAFT, ignore_errors=True)
    (root / _DRAFT).mkdir()
    return root / _DRAFT


def move(written: Path, folder: Path, *, drop: bool = False) -> None:
    """Put a draft in place. A page there that it does not renew keeps its address, and is marked as out of date.

    With ``drop``, such a page showed what has been taken back, and is removed.
    """
    folder.mkdir(parents=True, exist_ok=True)
    for old in folder.glob("*.html"):
        if not (written / old.name).exists():
            text = old.read_text(encoding="utf-8", errors="replace")
            if drop and "Made with recal" in text and _OUTDATED not in text:
                old.unlink()
            elif _OUTDATED not in text and "Made with recal" in text:
                (written / old.name).write_text(text.replace("<main>", f"<main>\n{_OUTDATED}", 1), encoding="utf-8")
    for file in sorted(written.iterdir(), key=lambda file: (file.name == MANIFEST, file.name == "index.html")):
        file.replace(folder / file.name)  # what is linked to arrives before what links to it
    written.rmdir()


def manifest(folder: Path) -> dict[str, Any] | None:
    try:
        entry = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
        return dict(entry) | {"reference_date": date.fromisoformat(entry["reference_date"])}
    except (OSError, ValueError, KeyError, TypeError):
        return None  # not one of ours


def rounds(root: Path) -> list[list[dict[str, Any]]]:
    """Return the rendered rounds of each series, the newest first."""
    series: dict[str, list[dict[str, Any]]] = {}
    for folder in sorted((path.parent for path in root.glob(f"*/*/{MANIFEST}")), reverse=True):
        if entry := manifest(folder):
            link = f"{folder.relative_to(root).as_posix()}/index.html"
            series.setdefault(folder.parent.name, []).append(entry | {"link": link})
    return sorted(
        series.values(),
        key=lambda own: (own[0]["simulated"], -own[0]["reference_date"].toordinal(), own[0]["link"]),
    )


def mark_withdrawn(root: Path, folder: Path) -> None:
    """Mark every page of a round that is no longer issued."""
    if (folder / MANIFEST).exists():
        move(draft(root), folder)
        (folder / MANIFEST).unlink()
