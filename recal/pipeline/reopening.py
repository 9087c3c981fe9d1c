"""The newest round stays open: until a later one exists, a change to its inputs takes it back, to be issued again."""

from collections.abc import Callable, Iterator
from datetime import date
from functools import cache
from typing import Any

from recal import methods, sql
from recal.hubs.files import Snapshot
from recal.notes import Notes
from recal.pipeline.plan import Work
from recal.settings import OWN_MODEL, Settings
from recal.situation.subjects import asked_for
from recal.store import observations, results, tables

WITHDRAWN = "it was withdrawn"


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
        wanted = [row | {"hub": hub, "model": model} for row in rows if asked_for(settings.targets, [row["target"]])]
        has_members = snapshot.members is not None and not notes.lost_members
        for row, reason in list(_changed(connection, wanted, settings, has_members, snapshot.own_observations)):
            keys = {name: row[name] for name in ("hub", "model", "target", "method", "reference_date")}
            sql.run(connection, "reopen/keep_issue", **keys, run_id=run_id, reason=reason)
            own = results.OWN_FORECASTS if model == OWN_MODEL else ()
            results.take_back(connection, keys, also=("features", "findings", *results.PRESENT, *own))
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
    connection: sql.Connection,
    rows: list[dict[str, Any]],
    settings: Settings,
    has_members: bool,
    own_observations: bool,
) -> Iterator[tuple[dict[str, Any], str]]:
    digest_of = _observations_digests(connection)
    for row in rows:
        is_own = row["model"] == OWN_MODEL
        if is_own and observations.arrivals(connection, row["hub"], row["target"])[-1].day >= row["reference_date"]:
            continue  # a later round is about to be made
        uses_members = has_members and not is_own and methods.named(row["method"]).needs_members
        observed, _, stated = (row["observations_digest"] or "").partition(" ")
        if row["is_withdrawn"]:
            yield row, WITHDRAWN
        elif row["base_changed"]:
            yield row, "its base forecast changed"
        elif (is_own or own_observations) and observed not in ("", digest_of(row["hub"], row["reference_date"])):
            yield row, "its observations changed"
        elif stated != _stated(settings):
            yield row, "the setting incomplete changed"
        elif uses_members and row["members_digest"] not in (
            None,
            sql.value(connection, "reopen/members_digest", **row),
        ):
            yield row, "other models arrived or changed"


def record_inputs(connection: sql.Connection, work: list[Work], settings: Settings) -> None:
    """Note what each newest round was issued from."""
    digest_of = _observations_digests(connection)
    for item in work:
        for method, rounds in item.rounds.items():
            keys = {**item.series._asdict(), "method": method, "reference_date": rounds[-1]}
            members = sql.value(connection, "reopen/members_digest", **keys)
            observed = f"{digest_of(item.series.hub, rounds[-1])} {_stated(settings)}"
            sql.run(connection, "reopen/save_digest", **keys, members=members, observed=observed)


def _observations_digests(connection: sql.Connection) -> Callable[[str, date], str]:
    """A hub's targets and methods share them."""
    return cache(lambda hub, day: sql.value(connection, "reopen/observations_digest", hub=hub, reference_date=day))


def _stated(settings: Settings) -> str:
    return "" if settings.incomplete is None else str(settings.incomplete)
