"""The record of runs.

A run that fails or is killed must leave the database untouched, so it cannot be recorded there. Every
run is therefore noted in a small file beside the database, and the next good run copies it in.
"""

import json
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from pathlib import Path

from recal import __version__, sql
from recal.database.file import beside
from recal.errors import RecalError
from recal.settings import Settings, plain

INTERRUPTED = "It was stopped before it finished."


def _now() -> str:
    return datetime.now(UTC).replace(tzinfo=None).isoformat(sep=" ")


@dataclass
class Run:
    hub: str
    settings: str
    run_id: str = field(default_factory=lambda: uuid.uuid4().hex[:12])
    started_at: str = field(default_factory=_now)
    finished_at: str | None = None
    status: str = "running"  # then "succeeded", "partial" (some models failed) or "failed"
    message: str | None = None
    version: str = __version__
    warnings: str = "[]"
    new_rounds: int = 0
    command: str = ""  # the runs of one command share it, and are taken back together

    def finish(self, status: str, message: str | None = None) -> None:
        self.status, self.message, self.finished_at = status, message, _now()


def unrecorded(db: Path) -> list[Run]:
    """Return the runs whose end the database does not know, oldest first."""
    try:
        return [Run(**entry) for entry in json.loads(beside(db, "journal").read_text(encoding="utf-8"))]
    except (OSError, ValueError, TypeError):
        return []


@contextmanager
def recording(settings: Settings, name: str, command: str) -> Iterator[Run]:
    """Note a run's start, and its failure if it fails. Hold the writer's lock meanwhile."""
    earlier = unrecorded(settings.db)
    for killed in (run for run in earlier if run.status == "running"):
        killed.status, killed.message = "failed", INTERRUPTED
    hub = re.sub(r"://[^/]*@", "://", settings.hub)  # an address with a login is refused, and not kept either
    run = Run(hub=name, command=command, settings=json.dumps(plain(settings) | {"hub": hub}))
    _write(settings.db, [*earlier, run])
    try:
        yield run
    except BaseException as error:
        cause = str(error) if isinstance(error, RecalError) else f"{type(error).__name__}: {error}"
        run.finish("failed", cause if isinstance(error, Exception) else INTERRUPTED)
        with suppress(OSError):  # on a full disk it stays noted as started, which also reads as a failure
            _write(settings.db, [*earlier, run])
        raise
    beside(settings.db, "journal").unlink(missing_ok=True)


def save(connection: sql.Connection, db: Path, run: Run) -> None:
    """Put ``run``, and the failed runs before it, into a draft."""
    for entry in [*unrecorded(db), run]:
        sql.run(connection, "store/save_run", **asdict(entry))


def _write(db: Path, runs: list[Run]) -> None:
    partial = beside(db, "journal.part")
    partial.write_text(json.dumps([asdict(run) for run in runs], indent=1), encoding="utf-8")
    partial.replace(beside(db, "journal"))
