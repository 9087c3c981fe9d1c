"""A hub on GitHub together with its cloud mirror. GitHub says what there is, and the mirror only spares it requests.

A mirror can be behind or empty, since a failed upload is only logged. So a file is taken from it only if it is there,
and nothing shows it to differ.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from recal.errors import RecalError
from recal.sources.github import GitHub, git_sha
from recal.sources.s3 import S3

_FOLDER = "model-output"
_ORIGINALS = "raw/"


class Copies(NamedTuple):
    """A file's objects in the mirror."""

    original: str | None
    converted: str | None  # to Parquet


class Mirrored:
    """``is_recent`` tells the files that may have been rewritten since they were uploaded."""

    def __init__(self, hub: GitHub, bucket: str, cache: Path, folder: str, is_recent: Callable[[str], bool]) -> None:
        self._hub, self._folder, self._is_recent = hub, folder, is_recent
        self.address, self.fault = hub.address, None
        self._objects: set[str] = set()
        self._converted: set[str] = set()
        try:
            self._mirror = S3(f"s3://{bucket}", cache)
            self._objects = {*self._mirror.files(_FOLDER), *self._mirror.files(_ORIGINALS + _FOLDER)}
        except RecalError as error:
            self.fault = str(error).splitlines()[0]

    def has(self, path: str) -> bool:
        original, converted = self._copies(path)
        return self._mirror.size(original) == self._hub.size(path) if original else converted is not None

    def size(self, path: str) -> int:
        """Return how much of a file would have to come from GitHub."""
        return 0 if self.has(path) else self._hub.size(path)

    def is_converted(self, path: str) -> bool:
        """Tell whether what `fetch` gave is the mirror's Parquet."""
        return path in self._converted

    def fetch(self, path: str) -> Path:
        original, converted = self._copies(path)
        with suppress(RecalError):  # GitHub has it too
            if self.has(path) and converted and not self._is_recent(path):
                local = self._mirror.fetch(converted)
                self._converted.add(path)
                return local
            if (
                self.has(path)
                and original
                and git_sha(local := self._mirror.fetch(original)) == self._hub.version(path)
            ):
                return local
        return self._hub.fetch(path)

    def _copies(self, path: str) -> Copies:
        same = _FOLDER + path.removeprefix(self._folder)
        converted = re.sub(r"(\.\w{2,6})?\.parquet$|\.csv(\.gz)?$", "", same) + ".parquet"
        originals = (name for name in (_ORIGINALS + same, same if same != converted else None) if name in self._objects)
        return Copies(next(originals, None), converted if converted in self._objects else None)
