"""Fetch the members' files, several at a time. Each is cached once whole, so a killed run resumes."""

import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Any

from tqdm import tqdm

from recal.errors import FileError, NetworkError, NotFoundError, RecalError, ThrottledError
from recal.hubs.files import HubFile
from recal.notes import LeftOut, Notes
from recal.sources.limits import content_hash
from recal.text import some

_AT_ONCE = 8
_MOST_UNASKED = 1 << 30  # bytes of members' files to take from GitHub, unless --members asks for them
_OUTAGE = 4  # members whose downloads fail: with so many, it is the server that has


def fetch_members(
    source: Any, files: Sequence[HubFile], notes: Notes, *, asked: bool, is_backfill: bool
) -> list[HubFile]:
    """Return the files that are data. One member's failed download costs that member only.

    If the server fails or throttles, a backfill stops, to resume later. A later round goes on without its members, and
    is issued again when they arrive.
    """
    remote = "://" in source.address
    size = (
        sum(source.size(file.name) for file in files)
        if source.address.startswith("http") and hasattr(source, "size")
        else 0
    )
    if size > _MOST_UNASKED and not asked:
        notes.warn(f"The other models were not read: they are {size / 1e9:.1f} GB on GitHub. --members fetches them.")
        return []
    failed: dict[str, str] = {}
    pool = ThreadPoolExecutor(_AT_ONCE)
    results = (pool.map if remote else map)(partial(_fetch, source, failed), files)
    shown = notes.show_progress and remote and len(files) > 0
    pace = 0.2 if sys.stderr.isatty() else 20  # seconds between redraws: a log keeps every one
    try:
        fetched = list(
            tqdm(results, "Members", len(files), unit=" files", mininterval=pace, maxinterval=pace, disable=not shown)
        )
    except NetworkError as error:
        cause = str(error).splitlines()[0]
        if is_backfill:
            raise NetworkError(
                f"The hub's other models could not all be fetched: {cause}\nNothing was issued without them. Run again "
                "later: what was downloaded is kept. Or go on without them, with --no-members."
            ) from None
        notes.lost_members = cause
        return []
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    if failed:
        notes.warn(
            f"Files of {some(sorted(failed))} could not be had. The next run tries again. {min(failed.values())}"
        )
    notes.left_out += [item for item in fetched if isinstance(item, LeftOut)]
    return [item for item in fetched if isinstance(item, HubFile)]


def _fetch(source: Any, failed: dict[str, str], file: HubFile) -> HubFile | LeftOut | None:
    """``failed`` gathers the members whose downloads have failed, each with the cause. Their other files can wait."""
    if file.model in failed:
        return None
    try:
        path = source.fetch(file.name)
        sha256 = content_hash(file.name, path)
    except (FileError, NotFoundError) as error:
        reason = error.cause if isinstance(error, FileError) else "it is listed, but not there"
        return LeftOut(file.name, None, reason, None, file.model, None, file.reference_date)
    except RecalError as error:
        failed[str(file.model)] = str(error).splitlines()[0]
        if isinstance(error, ThrottledError) or len(failed) >= _OUTAGE:
            raise NetworkError(str(error)) from None
        return None
    converted = hasattr(source, "is_converted") and source.is_converted(file.name)
    return replace(file, path=path, sha256=file.sha256 or sha256, converted=converted)
