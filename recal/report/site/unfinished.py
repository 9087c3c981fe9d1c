"""A mark in the reports' folder, there from before a command changes the database until the pages agree with it."""

import os
from contextlib import suppress
from pathlib import Path

_MARK = ".unfinished"


def is_marked(root: Path) -> bool:
    return os.path.exists(root / _MARK)  # noqa: PTH110 (it is False for a folder that may not be read)


def mark(root: Path) -> None:
    with suppress(OSError):  # drawing the pages will say what is wrong with the folder
        (root / _MARK).touch()


def clear(root: Path) -> None:
    (root / _MARK).unlink(missing_ok=True)
