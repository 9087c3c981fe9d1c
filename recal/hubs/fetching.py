"""Fetch the members' files, several at a time. Each is cached once whole, so a killed run resumes."""

import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

from tqdm import tqdm

from recal.errors import FileError, NotFoundError, RecalError
from recal.hubs.files import HubFile
from recal.notes import LeftOut, Notes
from recal.sources.limits import content_hash
from recal.sources.source import Source

_AT_ONCE = 8


def fetch_members(source: Source, files: Sequence[HubFile], notes: Notes) -> list[HubFile]:
    """Return the files that are data. If the source fails, return none, and note why."""
    remote, pool = "://" in source.address, ThreadPoolExecutor(_AT_ONCE)
    results = (pool.map if remote else map)(partial(_fetch, source), files)
    shown = notes.show_progress and remote and len(files) > 0
    pace = 0.2 if sys.stderr.isatty() else 20  # seconds between redraws: a log keeps every one
    try:
        fetched = list(
            tqdm(results, "Members", len(files), unit=" files", mininterval=pace, maxinterval=pace, disable=not shown)
        )
    except RecalError as error:
        notes.lost_members = str(error).splitlines()[0]
        return []
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    notes.left_out += [item for item in fetched if isinstance(item, LeftOut)]
    return [item for item in fetched if isinstance(item, HubFile)]


def _fetch(source: Source, file: HubFile) -> HubFile | LeftOut:
    try:
        path = source.fetch(file.name)
        sha256 = content_hash(file.name, path)
    except (FileError, NotFoundError) as error:
        reason = error.cause if isinstance(error, FileError) else "it is listed, but not there"
        return LeftOut(file.name, None, reason, None, file.model, None, file.reference_date)
    return replace(file, path=path, sha256=file.sha256 or sha256)
