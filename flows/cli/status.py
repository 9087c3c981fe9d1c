"""Is the unattended run healthy? The last run of each hub, how fresh its data are, and its warnings."""

import json
from dataclasses import asdict
from datetime import date
from pathlib import Path
from typing import Any

from recal import database, sql
from recal.database import journal
from recal.store.freshness import pauses, stale_warnings


def status(db: Path, today: date, stale_days: int) -> tuple[str, bool]:
    """Return the text to show, and whether all is well."""
    pending = [asdict(run) for run in journal.unrecorded(db)]
    for run in (run for run in pending if run["status"] == "running"):
        if run is not pending[-1] or not database.is_being_written(db):
            run.update(status="failed", message=journal.INTERRUPTED)
    runs: list[dict[str, Any]] = []
    lines, stale = [], []
    if db.exists() or not pending:
        with database.read(db) as connection:
            runs = sql.records(connection.execute("from runs order by started_at"))
            stale = stale_warnings(connection, today, stale_days)
            for row in sql.records(sql.run(connection, "store/freshness", hub=None)):
                lines.append(
                    f"{row['hub']}{' (SIMULATED DATA)' if row['simulated'] else ''}, {row['target']}: "
                    f"newest round {row['newest_round']}, newest vintage {row['newest_vintage'] or 'not dated'}, "
                    f"newest observed week {row['newest_week']}."
                )
            lines += pauses(connection, today, stale_days)
    # A hub that never got as far as being stored, such as a mistyped one, matters only until the next run.
    stored = {run["hub"] for run in runs if run["status"] != "failed"}
    ended = [run for run in [*runs, *pending] if run["status"] != "running"]
    last = {run["hub"]: run for run in ended if run["hub"] in stored or run is ended[-1]}
    heads = [f"A run of {run['hub']} is under way." for run in pending if run["status"] == "running"]
    for hub, run in last.items():
        heads.append(f"Last run of {hub}: {run['status']}, started {str(run['started_at'])[:19]} UTC.")
        heads += [f"  {line}" for line in (run["message"] or "").splitlines()]
        heads += [f"  Warning: {warning}" for warning in json.loads(run["warnings"]) if " is stale on " not in warning]
    healthy = not stale and all(run["status"] == "succeeded" for run in last.values())
    return "\n".join([*heads, *lines, *(f"Warning: {warning}" for warning in stale)]), healthy
