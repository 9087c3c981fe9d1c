"""The reports' folder on disk. Only files that recal made are ever replaced by a notice or removed.

`recal report` only reads the database. So what it was asked for is remembered in the folder, and the folders that it
has drawn are listed beside the database.
"""

import json
import os
import re
import shutil
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from recal import database
from recal.hubs.us_states import STATES
from recal.report.addresses import BRIEFS, SPREADSHEET
from recal.report.pages import filling
from recal.text import slug

MANIFEST = "round.json"
MEMORY = ".site.json"  # what the folder was asked for, beyond what the database says
EARLIER_STAMP = ".briefs-stamp"  # what releases before 0.5.0 kept in place of the memory
_DRAFT = ".draft"
_SIGNATURE = "Made with recal"
_OF_ROUND = re.compile(rf"index\.html|location-([A-Z0-9]+|_[0-9a-f]{{6}})\.html|{re.escape(SPREADSHEET)}")
_OF_PLACE = re.compile(r"[a-z0-9-]+-[0-9a-f]{6}")
_DAY, _MONTH, _YEAR = r"(0[1-9]|[12]\d|3[01])", r"(0[1-9]|1[0-2])", r"[23]\d"
_DATED = re.compile(rf".*-({_YEAR}{_MONTH}{_DAY}|{_DAY}{_MONTH}{_YEAR}|{_MONTH}{_DAY}{_YEAR}|20{_YEAR}[0-5]\d)")
_KINDS: dict[str, Any] = {"asked": list, "files": list, "folders": list, "hide_below": int | None}


def name_of(root: Path, db: Path) -> str:
    """Name the folder from the database's, so that the two can be moved together."""
    return relative(root, db.resolve().parent)


def relative(path: Path, start: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), start.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.resolve().as_posix()


def noted_beside(db: Path) -> list[Path] | None:
    """Return the folders that pages have been drawn in from this file; None if no list has been kept.

    If it has been moved, they may have gone with it. If it is a copy, the original's folders are not its own.
    """
    note, here = read_json(database.beside(db, "reports")), db.resolve()
    if "database" not in note:
        return None
    then, roots = Path(str(note["database"])), [Path(str(name)) for name in note.get("folders", [])]
    if then == here:
        return roots
    moved = [(here.parent / name_of(root, then)).resolve() for root in roots]
    return [root for root in moved if root not in roots] + ([] if then.exists() else roots)


def note_beside(db: Path, root: Path) -> bool:
    """Add a folder to that list, for `forget` and `undo` to find. Tell whether that could be done."""
    path, roots = database.beside(db, "reports"), {*(noted_beside(db) or []), root.resolve()}
    note = {"database": str(db.resolve()), "folders": sorted(str(each) for each in roots if each.parent.exists())}
    try:
        if read_json(path) != note:
            write_json(path, note)
    except OSError:  # whoever may only read the database cannot
        return False
    return True


def draft(root: Path) -> Path:
    """Every file is written aside first, so that a failure leaves the pages as they were."""
    discard_draft(root)
    (root / _DRAFT).mkdir()
    return root / _DRAFT


def discard_draft(root: Path) -> None:
    shutil.rmtree(root / _DRAFT, ignore_errors=True)


def put(
    written: Path, folder: Path, ours: list[Path], *, retired: Collection[str] = (), withdrawn: bool = False
) -> None:
    """Put the files ``written`` in the place of ``ours``, which are in ``folder``.

    A ``retired`` page is of something that is still stored, so it keeps its address, as a notice without figures.
    """
    folder.mkdir(parents=True, exist_ok=True)
    for old in (file for file in ours if not (written / file.name).exists()):
        if old.name in retired:
            write_notice(written / old.name, folder, withdrawn=withdrawn)
        else:
            old.unlink()
    for file in sorted(written.iterdir(), key=lambda file: file.name == "index.html"):
        file.replace(folder / file.name)  # what is linked to arrives before what links to it
    written.rmdir()


def put_round(
    written: Path, folder: Path, manifest: dict[str, Any], retired: Collection[str], *, withdrawn: bool = False
) -> None:
    """Put a round's pages in place. Its manifest has no stamp until they all are, so this can be stopped anywhere."""
    manifest = manifest | {"files": sorted(file.name for file in written.iterdir())}
    write_json(folder / MANIFEST, manifest | {"stamp": None})
    put(written, folder, of_round(folder), retired=retired, withdrawn=withdrawn)
    write_json(folder / MANIFEST, manifest)


def of_round(folder: Path) -> list[Path]:
    """Return the files in a round's folder that recal wrote. A copy that someone saved there has another name."""
    return [file for file in folder.glob("*") if _OF_ROUND.fullmatch(file.name)]


def of_briefs(root: Path) -> list[Path]:
    """Return the briefs that recal wrote. Earlier releases kept no list, so theirs are known by name and signature."""
    present, listed = list((root / BRIEFS).glob("*.html")), read_json(root / MEMORY).get("files")
    if listed is not None:
        names = set(map(str, listed))
        return [file for file in present if f"{BRIEFS}/{file.name}" in names]
    states = {slug(name) for _, name in STATES.values()}
    named = (file for file in present if file.stem in states or _OF_PLACE.fullmatch(file.stem))
    named = (file for file in named if not _DATED.fullmatch(file.stem))  # a copy that someone saved
    return [file for file in named if _SIGNATURE in file.read_text(encoding="utf-8", errors="replace")]


def write_notice(path: Path, folder: Path, *, withdrawn: bool) -> None:
    is_of_round = folder.name[:1].isdigit()
    filling.write(path, "notice.html", withdrawn=withdrawn, home="../" * (1 + is_of_round) + "index.html")


def remove(folder: Path) -> None:
    """Remove a round's pages. Its manifest goes last, so that a folder that is half removed is still found."""
    write_json(folder / MANIFEST, read_json(folder / MANIFEST) | {"stamp": None})
    for file in (*of_round(folder), folder / MANIFEST):
        file.unlink()
    for emptied in (folder, folder.parent):
        with suppress(OSError):
            emptied.rmdir()


def rounds(root: Path) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield each folder that is named as a round's would be, with its manifest. A link to one is not followed."""
    for folder in sorted(root.glob("*-??????/????-??-??")):
        if folder.is_dir() and not folder.is_symlink() and not folder.parent.is_symlink():
            yield folder.relative_to(root).as_posix(), read_json(folder / MANIFEST)


def is_whole(folder: Path, recorded: dict[str, Any], stamp: str) -> bool:
    """Tell whether a folder has every file that was drawn under this ``stamp``."""
    return recorded.get("stamp") == stamp and all((folder / str(name)).exists() for name in recorded.get("files", [""]))


def is_drawn(folder: Path, stamp: str) -> bool:
    return is_whole(folder, read_json(folder / MANIFEST), stamp)


def remember(root: Path, **changes: object) -> None:
    memory = read_json(root / MEMORY)
    if memory | changes != memory:
        write_json(root / MEMORY, dict(sorted((memory | changes).items())))


def read_json(path: Path) -> dict[str, Any]:
    """Whatever is missing or damaged is left out, and so is worked out again."""
    try:
        content = dict(json.loads(path.read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        return {}
    return {name: value for name, value in content.items() if isinstance(value, _KINDS.get(name, str | bool | None))}


def write_json(path: Path, content: dict[str, Any]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.part")
    partial.write_text(json.dumps(content, default=str), encoding="utf-8")
    partial.replace(path)
