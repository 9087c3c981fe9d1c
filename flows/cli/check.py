"""`recal check`: read the inputs as a run would, into memory, and say what was understood and what looks wrong."""

import tempfile
import textwrap
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from recal import database, sql
from recal.database import schema
from recal.errors import RecalError
from recal.ingest.snapshot import ingest
from recal.notes import Notes
from recal.pipeline import inputs, own_model, plan
from recal.reading import offers
from recal.settings import OWN_MODEL, LayoutSettings, Settings
from recal.text import counted, some

_RUN = "check"
_FINDINGS_SHOWN = 12


def check(settings: Settings) -> tuple[str, bool]:
    """Return the text to show, and whether a run would go through."""
    notes, stop = Notes(show_progress=True), None
    with tempfile.TemporaryDirectory() as folder, sql.connect() as connection:
        if not settings.cache_folder.exists():
            settings = replace(settings, cache=Path(folder))
        snapshot = inputs.fetch(inputs.find(settings, notes), settings, notes)
        schema.migrate(connection, comments=False)
        _recall(connection, settings.db, snapshot.hub)
        models = list(snapshot.forecasts) or [OWN_MODEL]
        try:
            ingest(connection, snapshot, settings, _RUN, notes)
            models = own_model.forecast(connection, snapshot, settings, notes)
            work = plan.plan(connection, snapshot.hub, models, settings, _RUN, notes)
            plan.work_out_present(connection, work, settings)
            plan.check(connection, work, settings, notes)
        except RecalError as error:
            stop = str(error)
        lines = [f"{snapshot.hub}: {snapshot.address}", f"Model: {some(models)}"]
        described = "\n".join(sql.column(connection, "select description from how_read"))
        lines += ["\nHow it is read", textwrap.indent(described, "  ")] if described else []
        lines += _understood(connection)
    choices = [choice for choice in notes.choices if choice.split(": ", 1)[-1] not in described]
    lines += ["", *choices, *(line for line in notes.omissions_in_brief() if line[:-1] not in (stop or ""))]
    findings = [text for text in (*notes.failed_models.values(), *notes.warnings) if text not in (stop or "")]
    lines += [f"Warning: {finding}" for finding in findings[:_FINDINGS_SHOWN]]
    if len(findings) > _FINDINGS_SHOWN:
        lines.append(f"... and {len(findings) - _FINDINGS_SHOWN} more.")
    if not stop and described and (settings.columns or settings.where or settings.layout != LayoutSettings()):
        lines.append(f"In recal.toml, these settings are:\n{offers.as_toml(settings)}")
    verdict = "A run would go through, with these warnings." if findings else "Nothing looks wrong."
    return "\n".join([*lines, f"A run would stop: {stop}" if stop else verdict]), stop is None


def _recall(connection: sql.Connection, db: Path, hub: str) -> None:
    """Bring over how the hub's earlier files were read, since a run would go by that."""
    if db.exists():
        with suppress(RecalError), database.read(db) as stored:
            query = "from recal_store.readings where hub = ? and aspect != 'description'"
            sql.insert(connection, "readings", stored.execute(query, [hub]).df())


def _understood(connection: sql.Connection) -> Iterator[str]:
    if sql.column(connection, "select 1 from hubs where simulated"):
        yield "The data are SIMULATED."
    for row in sql.records(sql.run(connection, "checks/understood")):
        yield f"\nTarget: {row['target']} ({row['unit'] or 'unit not yet settled'}){row['task_ids'] or ''}"
        yield (
            f"  Rounds:        {row['rounds']}, from {row['first_round']} to {row['last_round']}; horizons "
            f"{row['least_horizon']} to {row['most_horizon']}; {counted(row['levels'], 'level')}; weeks end on "
            f"{row['weekday']}"
        )
        yield f"  Locations:     {len(row['locations'])}: {some(row['locations'], 4)}"
        if not row["weeks"]:
            yield "  Observations:  none"
            continue
        yield (
            f"  Observations:  {counted(row['weeks'], 'week')}, from {row['first_week']} to {row['last_week']}, "
            f"in {row['files']}"
        )
        vintages = f"{row['vintages']}, from {row['first_vintage']} to {row['last_vintage']}"
        yield f"  Vintages:      {vintages if row['vintages'] else 'none, so a backtest will be optimistic'}"
