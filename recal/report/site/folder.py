"""The reports' folder on disk. Only files that recal made are ever replaced by a notice or removed."""

import json
import os
import shutil
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from recal.report.addresses import SPREADSHEET
from recal.report.pages import filling

MANIFEST = "round.json"
MEMORY = ".site.json"  # what the folder was asked for, beyond what the database says
UNFINISHED = ".unfinished"  # there from before a command changes the database, until the pages agree with it
_DRAFT = ".draft"
_SIGNATURE = "Made with recal"


def name_of(root: Path, db: Path) -> str:
    """Name the folder from the database's, so that the two can be moved together."""
    try:
        return Path(os.path.relpath(root.resolve(), db.resolve().parent)).as_posix()
    except ValueError:  # on another drive
        return root.resolve().as_posix()


def is_site(root: Path) -> bool:
    return any((root / name).exists() for name in (MEMORY, UNFINISHED, ".briefs-stamp")) or _is_ours(
        root / "index.html"
    )


def is_unfinished(root: Path) -> bool:
    return os.path.exists(root / UNFINISHED)  # noqa: PTH110 (it is False for a folder that may not be read)


def mark_unfinished(root: Path) -> None:
    with suppress(OSError):  # drawing the pages will say what is wrong with the folder
        (root / UNFINISHED).touch()


def draft(root: Path) -> Path:
    """Every file is written aside first, so that a failure leaves the pages as they were."""
    discard_draft(root)
    (root / _DRAFT).mkdir()
    return root / _DRAFT


def discard_draft(root: Path) -> None:
    shutil.rmtree(root / _DRAFT, ignore_errors=True)


def put(written: Path, folder: Path, *, retired: Collection[str] = (), withdrawn: bool = False) -> None:
    """Make ``folder`` hold the files ``written`` and no other of ours.

    A ``retired`` page is of something that is still stored, so it keeps its address, as a notice without figures.
    """
    folder.mkdir(parents=True, exist_ok=True)
    for old in [file for file in folder.iterdir() if not (written / file.name).exists() and _is_ours(file)]:
        if old.name in retired:
            write_notice(written / old.name, folder, withdrawn=withdrawn)
        elif old.name != MANIFEST:
            old.unlink()
    for file in sorted(written.iterdir(), key=lambda file: file.name == "index.html"):
        file.replace(folder / file.name)  # what is linked to arrives before what links to it
    written.rmdir()


def write_notice(path: Path, folder: Path, *, withdrawn: bool) -> None:
    is_of_round = folder.name[:1].isdigit()
    filling.write(path, "notice.html", withdrawn=withdrawn, home="../" * (1 + is_of_round) + "index.html")


def remove(folder: Path) -> None:
    """Remove a round's pages. Its manifest goes last, so that a folder that is half removed is still found."""
    write_json(folder / MANIFEST, read_json(folder / MANIFEST) | {"stamp": None})
    for file in sorted(filter(_is_ours, folder.iterdir()), key=lambda file: file.name == MANIFEST):
        file.unlink()
    for emptied in (folder, folder.parent):
        with suppress(OSError):
            emptied.rmdir()


def rounds(root: Path) -> Iterator[Path]:
    """Yield the folders that hold a round's pages."""
    for folder in sorted(root.glob("[!.]*/[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9]")):
        if (
            "stamp" in read_json(folder / MANIFEST)
            or "hub" in read_json(folder / MANIFEST)
            or _is_ours(folder / "index.html")
        ):
            yield folder


def is_whole(folder: Path, recorded: dict[str, Any], stamp: str) -> bool:
    """Tell whether a folder has every file that was drawn under this ``stamp``."""
    return recorded.get("stamp") == stamp and all((folder / name).exists() for name in recorded.get("files", [""]))


def is_drawn(folder: Path, stamp: str) -> bool:
    return is_whole(folder, read_json(folder / MANIFEST), stamp)


def remember(root: Path, **changes: object) -> None:
    memory = read_json(root / MEMORY)
    if memory | changes != memory:
        write_json(root / MEMORY, dict(sorted((memory | changes).items())))


def read_json(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(path.read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        return {}


def write_json(path: Path, content: dict[str, Any]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(".json.part")
    partial.write_text(json.dumps(content, default=str), encoding="utf-8")
    partial.replace(path)


def _is_ours(file: Path) -> bool:
    if file.suffix == ".html" and file.is_file():
        return _SIGNATURE in file.read_text(encoding="utf-8", errors="replace")
    return file.name in (MANIFEST, SPREADSHEET)
