"""What every source of files offers."""

from pathlib import Path
from typing import Protocol


class Fetcher(Protocol):
    address: str

    def fetch(self, path: str) -> Path:
        """Return a local file with the content of ``path``."""


class Source(Fetcher, Protocol):
    """A folder or a server. Paths are relative to the hub's root, with forward slashes."""

    def check(self) -> None:
        """Fail within seconds if the source cannot be reached."""

    def folders(self, folder: str) -> list[str]:
        """Return the names of the folders directly in ``folder``; "" is the root."""

    def files(self, folder: str) -> list[str]:
        """Return the paths of all files below ``folder``; none if it does not exist."""

    def version(self, path: str) -> str:
        """Return something that changes with a listed file's content, without fetching it; or "" if nothing does."""


def is_plain(path: str) -> bool:
    """Tell whether a listed name is an ordinary relative path to something that is not hidden."""
    parts = path.split("/")
    return all(part and not part.startswith((".", "~$")) for part in parts) and "\\" not in path and path.isprintable()
