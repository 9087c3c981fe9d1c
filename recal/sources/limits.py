"""The limits on a file, and the signs that it is not data."""

import hashlib
from pathlib import Path

from recal.errors import FileError

MAX_BYTES = 1 << 30
MAX_ROWS = 30_000_000
MAX_YEARS = 30
LFS_POINTER = b"version https://git-lfs.github.com/spec/"


def check_size(name: str, size: int) -> None:
    if size > MAX_BYTES:
        raise FileError.at(name, None, f"it is larger than the limit of {MAX_BYTES >> 20:,} MiB", "Split or trim it")


def check_rows(name: str, rows: int) -> None:
    if rows > MAX_ROWS:
        raise FileError.at(name, None, f"it has more rows than the limit of {MAX_ROWS:,}", "Split or trim it")


def looks_like_html(start: bytes) -> bool:
    return start.lstrip(b"\xef\xbb\xbf \t\r\n").lower().startswith((b"<!doctype", b"<html", b"<head", b"<body"))


def content_hash(name: str, path: Path) -> str:
    """Return the file's SHA-256, having checked that it could be data and is within the limits."""
    digest, lines = hashlib.sha256(), 0
    try:
        size = path.stat().st_size
        check_size(name, size)
        with path.open("rb") as file:
            block = file.read(1 << 20)
            if block.startswith(LFS_POINTER):
                raise FileError.at(name, None, "it is a Git LFS pointer, not the data", 'Run "git lfs pull" in the hub')
            if looks_like_html(block[:200]):
                raise FileError.at(name, None, "it is an HTML page, not data", "Download the raw file")
            may_be_long = size > MAX_ROWS and not block.startswith(b"PAR1")
            while block:
                digest.update(block)
                lines += block.count(b"\n") if may_be_long else 0
                check_rows(name, lines)
                block = file.read(1 << 20)
    except OSError as error:
        raise FileError.at(name, None, f"it cannot be read ({error.strerror})", "Check the path") from None
    return digest.hexdigest()
