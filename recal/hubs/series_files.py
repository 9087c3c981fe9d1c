"""Find a hub's observation files, and what their paths say: a source, a vintage, a partition."""

import re
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from fnmatch import fnmatchcase
from typing import NamedTuple
from urllib.parse import unquote

from recal.hubs.files import DATA_FILE, Columns, date_in, without_dates
from recal.settings import LayoutSettings
from recal.sources.source import Source

FOLDERS = ("target-data", "data-truth", "auxiliary-data/target-data-archive")
STANDARD = "the standard time series"  # as a source
_TIME_SERIES = re.compile(r"target-data/time-series(/.+|\.\w+)?\.(csv|parquet)", re.IGNORECASE)
_OTHER_DATA = re.compile(r"oracle|cumulative|(^|/)(locations|population|readme)", re.IGNORECASE)
# Words in a path that tell a series' copies and pieces apart, not one series from another.
_COPIES = re.compile(r"latest|season|target|data|truth|auxiliary")
_DATED_COPIES = re.compile(r"snapshots?|archived?|vintages?")  # but an undated archive is a source apart
_SEASON = re.compile(r"(?<!\d)(19|20)\d\d([-_]((19|20)?\d\d))?(?!\d)")


class SeriesFile(NamedTuple):
    path: str
    source: str
    constants: Columns = ()
    as_of: date | None = None


def find(source: Source, stated: LayoutSettings, rounds: Sequence[date]) -> list[SeriesFile]:
    """Return every file that may hold observations. Which source serves each target is settled on reading them."""
    if patterns := [*stated.observation_files, *stated.file_targets]:
        folders = {re.split(r"[*?[]", pattern)[0].rpartition("/")[0] for pattern in patterns}
        below = {path for folder in folders for path in source.files(folder)}
        paths = [path for path in sorted(below) if any(fnmatchcase(path, pattern) for pattern in patterns)]
    else:
        paths = source.files(FOLDERS[0])
        if standard := [path for path in paths if _TIME_SERIES.fullmatch(path)]:
            whole = [path for path in standard if path.count("/") == 1][-1:]  # Parquet, if there is a CSV too
            return [SeriesFile(path, STANDARD, partition_values(path)) for path in whole or standard]
        paths += [path for folder in FOLDERS[1:] for path in source.files(folder)]
        paths = [path for path in paths if not _OTHER_DATA.search(path)]
    return interpret([path for path in paths if DATA_FILE.fullmatch(path)], rounds, stated.snapshots)


def interpret(paths: Sequence[str], rounds: Sequence[date], snapshots: bool | None) -> list[SeriesFile]:
    """Take a source's dated copies as its vintages, unless they began too late for most of the ``rounds``."""
    sources: dict[str, list[SeriesFile]] = defaultdict(list)
    for path in paths:
        constants = partition_values(path)
        found = SeriesFile(path, source_of(path), constants, None if constants else date_in(path))
        sources[found.source].append(found)
    kept = []
    for files in sources.values():
        dated, undated = [file for file in files if file.as_of], [file for file in files if not file.as_of]
        first = min((file.as_of for file in dated if file.as_of), default=date.max)
        in_time = len(dated) > 1 and 2 * sum(day > first for day in rounds) >= len(rounds)
        if in_time if snapshots is None else snapshots:
            kept += files
        else:
            kept += undated or [max(dated, key=lambda file: file.as_of or date.min)._replace(as_of=None)]
    return kept


def source_of(path: str) -> str:
    stem = re.sub(r"\w+=[^/]*/|part-?\d+", "", DATA_FILE.sub(r"\1", path, count=1))
    words = re.findall(r"[^\W_]+", _SEASON.sub(" ", without_dates(stem)).lower())
    dated = date_in(stem) is not None
    return " ".join(
        word for word in words if not (_COPIES.fullmatch(word) or (dated and _DATED_COPIES.fullmatch(word)))
    )


def partition_values(path: str) -> Columns:
    """Return the columns that a hive-partitioned path gives, such as ``as_of=2025-01-01/``."""
    return tuple((name, unquote(value)) for name, value in re.findall(r"(?:^|/)(\w+)=([^/]*)(?=/)", path))
