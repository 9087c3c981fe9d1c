"""Decide which rounds are due, and split them into jobs: one per model, target, horizon and method."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date

from recal import methods, sql
from recal.errors import RecalError, unknown
from recal.hubs.pull import Snapshot
from recal.methods.panel import Correction, Job, Scorecast
from recal.notes import Notes
from recal.settings import ALL_MODELS, Settings, plain
from recal.store import panels
from recal.store.panels import Series

_BATCH_CELLS = 5_000_000  # a batch's arrays take about 100 bytes a cell
_BATCH_JOBS = 64


@dataclass(frozen=True)
class Work:
    """The rounds of a series that are due."""

    series: Series
    rounds: dict[str, list[date]]  # by method; one with none due is left out
    horizons: list[int]


def rounds_ahead(connection: sql.Connection, snapshot: Snapshot, settings: Settings) -> int:
    """Estimate, before any file is read, how many rounds this run will issue."""
    query = "select count(distinct (model, reference_date)) from recal_store.rounds where hub = ? and method = ?"
    issued = min(sql.column(connection, query, snapshot.hub, method)[0] for method in settings.methods)
    return sum(map(len, snapshot.forecasts.values())) - (0 if settings.recompute else issued)


def plan(
    connection: sql.Connection, hub: str, models: Iterable[str], settings: Settings, run_id: str, notes: Notes
) -> list[Work]:
    """Return the work for each chosen series. Refuse settings that differ from those of its stored results."""
    work = []
    for series in _chosen(connection, hub, models, settings, notes):
        rounds, horizons = {}, set()
        for method in settings.methods:
            keys = {**series._asdict(), "method": method, "run_id": run_id}
            if settings.recompute:
                sql.run(connection, "store/forget_results", **keys)
            _check_recipe(connection, keys, settings)
            if due := sql.run(connection, "replay/due", **keys, through=settings.through or date.max).fetchall():
                rounds[method] = [reference_date for reference_date, _ in due]
                horizons |= {horizon for _, some in due for horizon in some}
        work.append(Work(series, rounds, sorted(horizons)))
    if "paper" in settings.methods:
        _check_paper_limits(connection, hub, settings)
    return work


def build_features(connection: sql.Connection, work: list[Work], notes: Notes) -> None:
    due = [item for item in work if item.rounds]
    if due:
        notes.say("Building features")
    for item in notes.counting(due, len(due), "series"):
        sql.run(connection, "features/features", **item.series._asdict())


def batches(
    connection: sql.Connection, work: list[Work], settings: Settings, notes: Notes
) -> Iterator[tuple[list[Series], list[Job]]]:
    """Load the jobs a few at a time, so that memory does not grow with the number of models."""
    owners: list[Series] = []
    jobs: list[Job] = []
    for item in work:
        if item.rounds:
            most = max(map(len, item.rounds.values()))
            notes.say(f"Recalibrating {item.series.model}, {item.series.target}: {most} round{'s' * (most != 1)}")
        for horizon in item.horizons:
            panel = panels.load_panel(connection, item.series, horizon, settings.through or date.max)
            for method, due in item.rounds.items():
                lags = methods.named(method).needs_lags
                job = panels.load_job(connection, item.series, panel, method, due, settings, lags=lags)
                if job.due.any():
                    owners.append(item.series)
                    jobs.append(job)
            full = len(jobs) >= _BATCH_JOBS or sum(job.issued.size for job in jobs) > _BATCH_CELLS
            if full and len(jobs) >= (settings.workers or 2):
                yield owners, jobs
                owners, jobs = [], []
    if jobs:
        yield owners, jobs


def save_results(
    connection: sql.Connection,
    owners: list[Series],
    jobs: list[Job],
    scorecasts: list[Scorecast],
    corrections: list[Correction],
) -> None:
    for result in zip(owners, jobs, scorecasts, corrections, strict=True):
        panels.save(connection, *result)


def mark_issued(connection: sql.Connection, work: list[Work], run_id: str, notes: Notes) -> None:
    for item in work:
        for method, rounds in item.rounds.items():
            row = [*item.series, method, rounds, run_id]
            connection.execute("insert into recal_store.rounds select ?, ?, ?, ?, unnest(?), ?", row)
            notes.issued[item.series.model, item.series.target, method] = len(rounds)


def _chosen(
    connection: sql.Connection, hub: str, models: Iterable[str], settings: Settings, notes: Notes
) -> list[Series]:
    chosen, unobserved = [], set()
    for model in (model for model in models if model not in notes.failed_models):
        found = sql.run(connection, "replay/targets", hub=hub, model=model, through=settings.through or date.max)
        for target, weekday, observed in found.fetchall():
            if observed is None:
                unobserved.add(target)
            elif weekday in observed:
                chosen.append(Series(hub, model, target))
            elif settings.model == ALL_MODELS or (settings.targets and target not in settings.targets):
                notes.warn(f'{model}: "{target}" was left out: its weeks end on {weekday}, unlike the observations.')
            else:
                raise RecalError(
                    f'The weeks of "{target}" end on {weekday} in the forecasts, but on {observed[0]} in the '
                    "observations.\nNothing was stored. Date each observation by its week's last day, and run again."
                )
    valid = sorted({series.target for series in chosen})
    for target in settings.targets:
        if target in unobserved:
            raise RecalError(f'"{target}" has no observations to learn from. Give some with --observations FILE.')
        if target not in valid:
            raise unknown("target", target, valid)
    if not chosen:
        raise _nothing_to_do(connection, hub, unobserved, settings, notes)
    for target in [] if settings.targets else sorted(unobserved):
        notes.warn(f'"{target}" was not recalibrated: it has no observations.')
    return [series for series in chosen if series.target in (settings.targets or valid)]


def _nothing_to_do(
    connection: sql.Connection, hub: str, unobserved: set[str], settings: Settings, notes: Notes
) -> RecalError:
    if notes.failed_models:
        return RecalError("No model could be read.\n" + "\n".join(notes.failed_models.values()))
    when = f" by {settings.through}" if settings.through else ""
    if unobserved:
        observed = sql.column(connection, "select distinct target from recal_store.revisions where hub = ?", hub)
        return RecalError(
            f"No forecast target has observations{when}. The forecasts are of {sorted(unobserved)}, and the "
            f"observations of {sorted(observed)}. Give matching ones with --observations FILE."
        )
    hint = "Add --counties to include counties." if notes.skipped["county rows"] else "Check --model and --through."
    return RecalError(f"{hub} has no weekly incidence quantile forecasts{when}. {hint}")


def _check_recipe(connection: sql.Connection, keys: dict[str, str], settings: Settings) -> None:
    group = methods.named(keys["method"]).settings
    now = plain(getattr(settings, group))
    [(stored,)] = sql.run(connection, "replay/recipe", **keys, settings=json.dumps(now)).fetchall()
    changed = [
        f"{group}.{name} was {json.dumps(old)} and is now {json.dumps(now[name])}"
        for name, old in json.loads(stored).items()
        if old != now[name]
    ]
    if changed:
        raise RecalError(
            f'The stored {keys["method"]} results for {keys["model"]}, "{keys["target"]}" have other settings: '
            f"{'; '.join(changed)}.\nNothing was changed. Restore the settings, give another --db or --name, "
            "or pass --recompute to replace those results."
        )


def _check_paper_limits(connection: sql.Connection, hub: str, settings: Settings) -> None:
    limits = settings.paper
    [(locations, horizons)] = connection.execute(
        "select list(distinct location), list(distinct horizon) from recal_store.forecasts where hub = ?", [hub]
    ).fetchall()
    for kind, given, valid in (("location", limits.locations, locations), ("horizon", limits.horizons, horizons)):
        if stray := [value for value in given if value not in valid]:
            raise unknown(kind, stray[0], sorted(valid))
    if not all(0 < interval < 1 for interval in limits.intervals):
        raise RecalError("paper.intervals must lie strictly between 0 and 1, such as [0.8].")
