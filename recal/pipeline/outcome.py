"""The end of a run: record it, swap the draft in, and sum it up."""

import json
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from recal import sql
from recal.database import Draft, journal, undoing, views
from recal.notes import Notes
from recal.pipeline.plan import Work
from recal.report.facts import now
from recal.report.key import Report, in_briefs, newest_up_to
from recal.report.site import contents, unfinished
from recal.report.site.update import Rendered
from recal.report.statements import summary
from recal.settings import Settings
from recal.situation.subjects import in_order, subject_of
from recal.store import present
from recal.store.freshness import pauses, stale_warnings
from recal.store.selection import Result
from recal.text import counted

_WARNINGS_SHOWN = 12


@dataclass
class Outcome:
    db: Path
    hub: str
    simulated: bool
    notes: Notes
    newest: list[Report]  # each chosen series' newest round
    happening: list[str]  # a line a target
    reports: list[Rendered] = field(default_factory=list)

    def summary(self) -> str:
        notes = self.notes
        lines = [
            f"{self.hub}{' (SIMULATED DATA)' if self.simulated else ''}: read "
            f"{counted(notes.files_read, 'changed file')}."
        ]
        lines += [*notes.choices, *notes.omissions()]
        for report in in_order(self.newest, lambda each: (each.model, subject_of(each.target, each.target))):
            issued = {key[2]: count for key, count in notes.issued.items() if key[:2] == (report.model, report.target)}
            new = ", ".join(f"{counted(count, 'new round')} ({method})" for method, count in issued.items())
            lines.append(f"{report.model}, {report.target}: {new or 'no new round'}; newest {report.reference_date}.")
        lines += [f"Warning: {warning}" for warning in notes.warnings[:_WARNINGS_SHOWN]]
        if len(notes.warnings) > _WARNINGS_SHOWN:
            lines.append(f'{len(notes.warnings) - _WARNINGS_SHOWN} more warnings are in the view "runs".')
        lines += [f"FAILED {model}: {error}" for model, error in notes.failed_models.items()]
        lines.append(f"Database: {self.db}")
        if self.reports:
            lines.append(f"Report: {self.reports[0].archive}")
        return "\n".join([*lines, *self.happening])


def publish(draft: Draft, work: list[Work], settings: Settings, run: journal.Run, notes: Notes) -> Outcome:
    connection = draft.connection
    method = "pid" if "pid" in settings.methods else settings.methods[0]
    newest = newest_up_to(connection, [Result(*item.series, method) for item in work], settings.through)
    hub = newest[0].hub
    present.drop_unissued(connection, hub)
    negative = "select count(*) from observations where hub = ? and negative"
    if notes.files_read and (count := sql.column(connection, negative, hub)[0]):
        notes.warn(f"{count:,} observations are negative. They are stored as given, and give no feedback.")
    for warning in stale_warnings(connection, settings.through or date.today(), settings.stale_days, hub):
        notes.warn(warning)
    notes.choices += pauses(connection, settings.through or date.today(), settings.stale_days, hub)
    notes.choices += filter(None, [views.clashes(connection)])
    [simulated] = sql.column(connection, "select simulated from hubs where hub = ?", hub)

    run.warnings, run.new_rounds = json.dumps(notes.warnings), notes.issued.total()
    failures = "\n".join(f"{model}: {error}" for model, error in notes.failed_models.items())
    run.finish("partial" if failures else "succeeded", failures or None)
    journal.save(connection, settings.db, run)
    if settings.report:
        contents.publish(connection, newest, settings)
    undoing.remember(
        draft.before, connection, run.command, run.run_id, hub, f"the run of {hub} at {run.started_at[:19]} UTC"
    )
    happening = _happening(connection, newest, settings)
    if settings.report:
        unfinished.mark(settings.reports)
    draft.publish()
    return Outcome(settings.db, hub, simulated, notes, newest, happening)


def _happening(connection: sql.Connection, newest: list[Report], settings: Settings) -> list[str]:
    """Say what the briefs show of each target. This is for whoever runs recal, so nothing is hidden."""
    targets, today = {(report.hub, report.target) for report in newest}, settings.through or date.today()

    def load(cursor: sql.Connection, report: Report) -> now.NowFacts | None:
        return now.load(cursor, report, now.standing_of(cursor, report, settings, today), hide_below=None)

    shown = [report for report in in_briefs(connection, settings.through) if (report.hub, report.target) in targets]
    return list(summary.lines([facts for facts in sql.side_by_side(connection, load, shown) if facts]))
