"""A download cache that only ever holds whole files."""

import hashlib
import os
import time
from collections.abc import Callable, Iterable
from pathlib import Path

from recal.sources.http import BadAnswerError
from recal.sources.limits import check_size, looks_like_html

LONGEST_DOWNLOAD = 1800.0


class Cache:
    """One version of each file. Names on disk are hashes, so no listed name can choose where a file goes."""

    def __init__(self, folder: Path, address: str) -> None:
        self._folder = folder / _hashed(address)

    def place(self, path: str, version: str) -> Path:
        return self._folder / _hashed(path) / _hashed(version)

    def save(self, blocks: Iterable[bytes], path: str, place: Path, verify: Callable[[Path], None]) -> Path:
        """Stream a body to ``place``, which appears only once ``verify`` has accepted it."""
        place.parent.mkdir(parents=True, exist_ok=True)
        partial = place.with_suffix(f".{os.getpid()}.part")
        deadline = time.monotonic() + LONGEST_DOWNLOAD
        try:
            with partial.open("wb") as file:
                for block in blocks:
                    if file.tell() == 0 and looks_like_html(block):
                        raise BadAnswerError("the answer was an HTML page, not the file")
                    if time.monotonic() > deadline:
                        raise BadAnswerError("the download timed out")
                    file.write(block)
                    check_size(path, file.tell())
            verify(partial)
            partial.replace(place)
        finally:
            partial.unlink(missing_ok=True)
        for other in place.parent.iterdir():
            if other != place and (other.suffix != ".part" or time.time() - other.stat().st_mtime > LONGEST_DOWNLOAD):
                other.unlink(missing_ok=True)
        return place


def _hashed(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:24]
