"""Which report is meant, and what rendering it gave."""

import re
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from recal import sql
from recal.errors import RecalError
from recal.store.selection import Result
from recal.text import fingerprint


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


def editions_up_to(connection: sql.Connection, results: Sequence[Result], day: date | None) -> list[Edition]:
    """Return each result's newest round on or before ``day``."""
    editions = []
    for result in results:
        [(newest,)] = sql.run(connection, "store/newest_round", **result._asdict(), through=day or date.max).fetchall()
        editions += [Edition(*result, newest)] if newest else []
    if not editions:
        raise RecalError(
            f'There is no round on or before {day}. The view "rounds" lists them: recal sql "from rounds".'
        )
    return editions


class Rendered(NamedTuple):
    archive: Path  # its index page
    page: Path
    key: str
    markdown: str
    table: list[dict[str, Any]]
