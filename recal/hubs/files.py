"""A file of a hub, brought to hand."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path, PurePosixPath


@dataclass(frozen=True)
class HubFile:
    name: str  # what messages call it: its path in the hub
    path: Path
    sha256: str = ""
    reference_date: date | None = None  # a forecast file's round
    constants: tuple[tuple[str, str], ...] = ()  # columns that its name gives, such as a truth file's target

    @property
    def is_parquet(self) -> bool:
        return self.name.lower().endswith(".parquet") or self.path.suffix == ".parquet"


def base_name(path: str) -> str:
    return PurePosixPath(path).name
