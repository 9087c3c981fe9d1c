"""Which report is meant: one round of one method's results."""

import re
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from recal import sql
from recal.errors import RecalError
from recal.store.selection import Result
from recal.text import fingerprint


class Report(NamedTuple):
    hub: str
    model: str
    target: str
    method: str
    reference_date: date

    @property
    def result(self) -> Result:
        return Result(*self[:4])

    @property
    def series(self) -> str:
        """A name for its series that is safe as a folder and as a Prefect key."""
        words = re.sub(r"[^a-z0-9]+", "-", f"{self.hub} {self.target}".lower()).strip("-")[:80].strip("-")
        return f"{words or 'report'}-{fingerprint(self[:4])}"

    @property
    def folder(self) -> str:
        """Where its pages are, within the reports."""
        return f"{self.series}/{self.reference_date}"


def newest_up_to(connection: sql.Connection, results: Sequence[Result], day: date | None) -> list[Report]:
    """Return each result's newest round on or before ``day``."""
    reports = []
    for result in results:
        [(newest,)] = sql.run(connection, "store/newest_round", **result._asdict(), through=day or date.max).fetchall()
        reports += [Report(*result, newest)] if newest else []
    if not reports:
        raise RecalError(
            f'There is no round on or before {day}. The view "rounds" lists them: recal sql "from rounds".'
        )
    return reports


def in_briefs(connection: sql.Connection, day: date | None) -> list[Report]:
    """Return the one report that speaks for each hub's target on that ``day``."""
    return [Report(*row) for row in sql.run(connection, "report/shown", day=day or date.max).fetchall()]
