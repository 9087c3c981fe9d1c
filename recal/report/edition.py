"""Which report is meant, and what rendering it gave."""

import re
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from recal.names import fingerprint


class Edition(NamedTuple):
    hub: str
    model: str
    target: str
    method: str
    reference_date: date

    @property
    def series(self) -> str:
        """A name for its series that is safe as a folder and as a Prefect key."""
        words = re.sub(r"[^a-z0-9]+", "-", f"{self.hub} {self.target}".lower()).strip("-")[:80].strip("-")
        return f"{words or 'report'}-{fingerprint(self[:4])}"


class Rendered(NamedTuple):
    archive: Path  # its index page
    page: Path
    key: str
    markdown: str
    table: list[dict[str, Any]]
