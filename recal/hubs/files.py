"""A hub's files, brought to hand."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from recal.hubs.description import Description
from recal.sources.source import Fetcher

Columns = tuple[tuple[str, str], ...]
DATA_FILE = re.compile(r"(.*?)((?:\.\w{2,6})?\.parquet|\.(?:csv|tsv)(?:\.gz)?|\.xls[xm])$", re.IGNORECASE)
_DATE = re.compile(r"(?<!\d)((?:19|20)\d\d)([-_]?)(\d\d)\2(\d\d)(?!\d)")


@dataclass(frozen=True)
class HubFile:
    name: str  # what messages call it: its path in the hub
    path: Path
    sha256: str = ""
    own: bool = False  # the user named it, so a fault in it stops the run
    model: str | None = None  # of a forecast file
    reference_date: date | None = None  # the round that its name gives
    source: str = ""  # of observations: files that are one series' pieces or vintages share it
    constants: Columns = ()  # columns that its path gives
    defaults: Columns = ()  # for the columns that it lacks
    converted: bool = False  # a mirror has it as Parquet, whatever its name says
    lines_above: int | None = None  # if it was rewritten as text: how many lines come before its row 1
    keep: Callable[[], None] | None = field(default=None, compare=False)  # puts a download in the cache

    @property
    def is_parquet(self) -> bool:
        return self.lines_above is None and (
            self.converted or self.name.lower().endswith(".parquet") or self.path.suffix == ".parquet"
        )

    def place(self, line: int) -> str | None:
        if self.lines_above is None:
            return f"line {line}"
        return f"row {line - self.lines_above}" if line > self.lines_above else None


class MemberFiles(NamedTuple):
    """The hub's other models. They are many, so their files are fetched only once it is known which are new."""

    source: Fetcher | None  # None if the files are at hand already
    files: list[HubFile]  # each with the source's version in place of a hash


@dataclass
class Snapshot:
    """A hub, or an analyst's own files, as they stand now."""

    hub: str
    address: str
    description: Description
    forecasts: dict[str, list[HubFile]]  # by model, oldest first
    observations: list[HubFile]
    locations: HubFile | None = None
    config: dict[str, Any] = field(default_factory=dict)  # `hub-config`, by file stem; None for a broken file
    members: MemberFiles | None = None
    ensemble_file: Callable[[], HubFile | None] = lambda: None  # fetches its newest, to see how it dates horizons
    commit: str | None = None  # that was read, of a hub on GitHub
    title: str | None = None  # of a known dataset
    credit: str | None = None  # who publishes it

    @property
    def own_forecasts(self) -> bool:
        return any(file.own for files in self.forecasts.values() for file in files)

    @property
    def is_counts(self) -> bool:
        """There are no forecasts to read, so recal makes its own."""
        return not self.forecasts

    @property
    def own_observations(self) -> bool:
        return any(file.own for file in self.observations)

    def imply(self, column: str, value: str) -> None:
        """Give a value to the forecast files that lack a column, unless they have been given one."""
        for files in (*self.forecasts.values(), *([self.members.files] if self.members else [])):
            files[:] = [replace(file, defaults=((column, value), *file.defaults)) for file in files]

    def files(self) -> list[HubFile]:
        forecasts = [file for files in self.forecasts.values() for file in files]
        return [*forecasts, *self.observations, *filter(None, [self.locations])]


def base_name(path: str) -> str:
    return PurePosixPath(path).name


def date_in(text: str) -> date | None:
    match = _DATE.search(text)
    try:
        return date(int(match[1]), int(match[3]), int(match[4])) if match else None
    except ValueError:
        return None


def without_dates(text: str) -> str:
    return _DATE.sub(" ", text)
