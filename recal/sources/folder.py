"""A hub in a local folder."""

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
        found = (path.relative_to(self._root).as_posix() for path in (self._root / folder).rglob("*") if path.is_file())
        return sorted(filter(is_plain, found))

    def fetch(self, path: str) -> Path:
        return self._root / path
