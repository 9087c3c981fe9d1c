"""The newest round stays open: until a later one exists, a change to its inputs takes it back, to be issued again."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from recal import methods, sql
from recal.hubs.files import Snapshot
from recal.notes import Notes
from recal.pipeline.plan import Work
from recal.rounds import own_rounds
from recal.settings import OWN_MODEL, Settings
from recal.store import tables

WITHDRAWN = "it was withdrawn"
_KEPT = ("reissues", "earlier_issues")


def reopen(connection: sql.Connection, snapshot: Snapshot, settings: Settings, run_id: str, notes: Notes) -> None:
    if settings.recompute:
        return
    hub, through = snapshot.hub, settings.through or date.max
    asked = snapshot.is_counts or settings.model == OWN_MODEL
    theirs = [] if asked else [model for model in snapshot.forecasts if model not in notes.failed_models]
    for model in theirs if not snapshot.own_forecasts else []:
        _drop_withdrawn_round(connection, snapshot, model, through, run_id, notes)
    for model in [*theirs, *[OWN_MODEL] * asked]:
        rows = sql.records(
            sql.run(connection, "reopen/due", hub=hub, model=model, methods=settings.methods, through=through)
        )
        wanted = [
            row | {"hub": hub, "model": model} for row in rows if row["target"] in (settings.targets or [row["target"]])
        ]
        for row, reason in list(
            _changed(connection, wanted, has_members=snapshot.members is not None and not notes.lost_members)
        ):
            keys = {name: row[name] for name in ("hub", "model", "target", "method", "reference_date")}
            sql.run(connection, "reopen/keep_issue", **keys, run_id=run_id, reason=reason)
            _take_back(connection, keys)
            what = "was taken back" if reason == WITHDRAWN else "was issued again"
            notes.warn(
                f"{model}, {row['target']}: the round of {row['reference_date']} {what}, because {reason}. The view "
                '"earlier_issues" has it as it was.'
            )


def _drop_withdrawn_round(
    connection: sql.Connection, snapshot: Snapshot, model: str, through: date, run_id: str, notes: Notes
) -> None:
    """A file that cannot be read has not been withdrawn, nor has the whole of a model that has no file left."""
    present = [*(file.name for file in snapshot.forecasts[model]), *(item.path for item in notes.left_out)]
    keys = {"hub": snapshot.hub, "model": model}
    gone = sql.run(connection, "reopen/gone", **keys, present=present, through=through).fetchall()
    for day, path in gone if snapshot.forecasts[model] else []:
        for table in ("forecasts", "files"):
            tables.delete(connection, table, keys | {"reference_date": day})
        change = [run_id, snapshot.hub, "forecast file withdrawn", path, f"the round of {day}"]
        connection.execute("insert into recal_store.changes values (?, ?, ?, ?, ?)", change)


def _changed(
    connection: sql.Connection, rows: list[dict[str, Any]], *, has_members: bool
) -> Iterator[tuple[dict[str, Any], str]]:
    for row in rows:
        is_own = row["model"] == OWN_MODEL
        if is_own and own_rounds.arrivals(connection, row["hub"], row["target"])[-1].day >= row["reference_date"]:
            continue  # a later round is about to be made
        watched = is_own or (has_members and methods.named(row["method"]).needs_members)
        if row["is_withdrawn"]:
            yield row, WITHDRAWN
        elif row["base_changed"]:
            yield row, "its base forecast changed"
        elif watched and row["issued_digest"] not in (None, sql.value(connection, "reopen/digest", **row)):
            yield row, "its observations changed" if is_own else "other models arrived or changed"


def _take_back(connection: sql.Connection, keys: dict[str, Any]) -> None:
    """Delete a method's results for a round, and all that was worked out for it, so that it is issued as if new."""
    worked_out = ["features", "projections", "interruptions", "findings"]
    worked_out += ["forecasts", "flat_forecasts", "unforecast"] if keys["model"] == OWN_MODEL else []
    for table, columns in tables.of_hubs(connection).items():
        if table in worked_out or ({"method", "reference_date"} <= {*columns} and table not in _KEPT):
            tables.delete(connection, table, {name: value for name, value in keys.items() if name in columns})


def record_inputs(connection: sql.Connection, work: list[Work]) -> None:
    """Note what each newest round was issued from."""
    for item in work:
        for method, rounds in item.rounds.items():
            keys = {**item.series._asdict(), "method": method, "reference_date": rounds[-1]}
            sql.run(connection, "reopen/save_digest", **keys, digest=sql.value(connection, "reopen/digest", **keys))
