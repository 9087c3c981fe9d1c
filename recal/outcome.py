"""The end of a run: record it, swap the draft in, and sum it up."""

import json
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from recal import replay, sql
from recal.notes import Notes
from recal.report.edition import Edition, Rendered
from recal.settings import Settings
from recal.status import stale_warnings
from recal.store import journal
from recal.store.database import Draft

_WARNINGS_SHOWN = 12


@dataclass
class Outcome:
    db: Path
    hub: str
    simulated: bool
    notes: Notes
    newest: list[Edition]  # each chosen series' newest round
    reports: list[Rendered] = field(default_factory=list)

    def summary(self) -> str:
        notes = self.notes
        lines = [f"{self.hub}{' (SIMULATED DATA)' if self.simulated else ''}: read {notes.files_read:,} changed files."]
        if skipped := ", ".join(f"{count:,} {reason}" for reason, count in notes.skipped.most_common()):
            lines.append(f"Skipped {skipped}.")
        for edition in self.newest:
            issued = {
                key[2]: count for key, count in notes.issued.items() if key[:2] == (edition.model, edition.target)
            }
            new = ", ".join(f"{count} new round{'s' * (count != 1)} ({method})" for method, count in issued.items())
            lines.append(
                f"{edition.model}, {edition.target}: {new or 'no new round'}; newest {edition.reference_date}."
            )
        lines += [f"Warning: {warning}" for warning in notes.warnings[:_WARNINGS_SHOWN]]
        if len(notes.warnings) > _WARNINGS_SHOWN:
            lines.append(f'{len(notes.warnings) - _WARNINGS_SHOWN} more warnings are in the view "runs".')
        lines += [f"FAILED {model}: {error}" for model, error in notes.failed_models.items()]
        lines.append(f"Database: {self.db}")
        if self.reports:
            lines.append(f"Report: {self.reports[0].archive}")
        return "\n".join(lines)


def publish(draft: Draft, work: list[replay.Work], settings: Settings, run: journal.Run, notes: Notes) -> Outcome:
    connection = draft.connection
    replay.mark_issued(connection, work, run.run_id, notes)
    method = "pid" if "pid" in settings.methods else settings.methods[0]
    newest = []
    for item in work:
        keys = {**item.series._asdict(), "method": method, "through": settings.through or date.max}
        newest.append(Edition(*item.series, method, *sql.run(connection, "store/newest_round", **keys).fetchall()[0]))
    hub = newest[0].hub
    negative = "select count(*) from observations where hub = ? and negative"
    if notes.files_read and (count := sql.column(connection, negative, hub)[0]):
        notes.warn(f"{count:,} observations are negative. They are stored as given, and give no feedback.")
    for warning in stale_warnings(connection, settings.through or date.today(), settings.stale_days, hub):
        notes.warn(warning)
    [simulated] = sql.column(connection, "select simulated from hubs where hub = ?", hub)

    run.warnings, run.new_rounds = json.dumps(notes.warnings), notes.issued.total()
    failures = "\n".join(f"{model}: {error}" for model, error in notes.failed_models.items())
    run.finish("partial" if failures else "succeeded", failures or None)
    journal.save(connection, settings.db, run)
    draft.publish()
    return Outcome(settings.db, hub, simulated, notes, newest)
