"""A hub in a local folder."""

import os
from pathlib import Path

from recal.sources.source import is_plain


class Folder:
    def __init__(self, root: Path) -> None:
        self._root = root.resolve()
        self.address = str(self._root)

    def check(self) -> None:
        self.folders("")

    def folders(self, folder: str) -> list[str]:
        if not (self._root / folder).is_dir():
            return []
        return sorted(path.name for path in (self._root / folder).iterdir() if path.is_dir() and is_plain(path.name))

    def files(self, folder: str) -> list[str]:
        start = len(os.path.join(self.address, ""))  # noqa: PTH118 - thousands of paths, so no pathlib
        walk = os.walk(self._root / folder)
        found = (f"{below}/{name}"[start:].replace(os.sep, "/") for below, _, names in walk for name in names)
        return sorted(filter(is_plain, found))

    def version(self, path: str) -> str:
        try:
            status = (self._root / path).stat()
        except OSError:  # a broken link: reading it will say so
            return ""
        return f"{status.st_size} {status.st_mtime_ns}"

    def fetch(self, path: str) -> Path:
        return self._root / path
