"""Decide which rounds are due, and record them once they are issued."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from recal import sql
from recal.errors import RecalError, unknown
from recal.notes import Notes
from recal.settings import ALL_MODELS, Settings
from recal.store import features, recipes
from recal.store.selection import Result, Series


@dataclass(frozen=True)
class Work:
    """The rounds of a series that are due."""

    series: Series
    rounds: dict[str, list[date]]  # by method; one with none due is left out
    horizons: list[int]


def plan(
    connection: sql.Connection, hub: str, models: Iterable[str], settings: Settings, run_id: str, notes: Notes
) -> list[Work]:
    """Return the work for each chosen series. Refuse a setting that the user has changed since its last round."""
    work = []
    for series in _chosen(connection, hub, models, settings, notes):
        rounds, horizons = {}, set()
        for method in settings.methods:
            keys = {**series._asdict(), "method": method, "run_id": run_id}
            if settings.recompute:
                sql.run(connection, "store/forget_results", **keys)
            result = Result(*series, method)
            recipes.check(connection, result, settings)
            if due := sql.run(connection, "replay/due", **keys, through=settings.through or date.max).fetchall():
                recipes.adopt(connection, result, settings, notes)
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
        features.build(connection, item.series)


def mark_issued(connection: sql.Connection, work: list[Work], run_id: str, notes: Notes) -> None:
    for item in work:
        for method, rounds in item.rounds.items():
            keys = {**item.series._asdict(), "method": method}
            sql.run(connection, "replay/save_rounds", **keys, rounds=rounds, run_id=run_id)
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
