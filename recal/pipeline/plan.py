"""Decide which rounds are due, and record them once they are issued."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from recal import methods, sql
from recal.errors import RecalError, shown, unknown
from recal.notes import Notes
from recal.remedies import Setting, nothing_stored
from recal.rounds import present, projecting
from recal.rounds.sense import check_series, is_near
from recal.settings import ALL_MODELS, OWN_MODEL, Settings
from recal.situation.subjects import asked_for
from recal.store import features, recipes, results
from recal.store.observations import observed_targets
from recal.store.present import issued_without_nowcasts
from recal.store.selection import Result, Series
from recal.text import some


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
            result = Result(*series, method)
            keys = {**result._asdict(), "run_id": run_id}
            if settings.recompute:
                sql.run(connection, "store/note_recompute", **keys)
                # recal's own forecast has just been made from a fresh present.
                also = ("features", *(() if series.model == OWN_MODEL else results.PRESENT))
                results.take_back(connection, result._asdict(), also)
            recipes.check(connection, result, settings)
            if due := sql.run(connection, "replay/due", **keys, through=settings.through or date.max).fetchall():
                recipes.adopt(connection, result, settings, notes)
                rounds[method] = [reference_date for reference_date, _ in due]
                horizons |= {horizon for _, some in due for horizon in some}
        work.append(Work(series, rounds, sorted(horizons)))
    if "paper" in settings.methods:
        _check_paper_limits(connection, hub, settings)
    return work


def check(connection: sql.Connection, work: list[Work], settings: Settings, notes: Notes) -> None:
    """Hold each target's observations against its forecasts: among several models, those of the fullest."""
    sizes = "select model from recal_store.files where hub = ? group by all order by count(*), model"
    order = sql.column(connection, sizes, work[0].series.hub)
    theirs = sorted(
        (item.series for item in work if item.series.model in order), key=lambda one: order.index(one.model)
    )
    fullest = {series.target: series for series in theirs}
    for series in [*fullest.values(), *(item.series for item in work if item.series.model == OWN_MODEL)]:
        check_series(connection, *series, settings.through or date.max, settings.incomplete, notes)


def build_features(connection: sql.Connection, work: list[Work], settings: Settings, notes: Notes) -> None:
    if any(item.rounds for item in work):
        notes.say("Building features")
    features.build(connection, [item.series for item in work], settings.through or date.max)


def work_out_present(connection: sql.Connection, work: list[Work], settings: Settings) -> None:
    """Find the due rounds' nowcasts and interrupted weeks, and those that went with another model's results."""
    hub = work[0].series.hub
    days = {day for item in work for rounds in item.rounds.values() for day in rounds}
    present.fill(connection, hub, days | issued_without_nowcasts(connection, hub), settings.incomplete)


def project(connection: sql.Connection, work: list[Work], settings: Settings) -> None:
    """Run the history model for every round of the series that have any due."""
    wanted: dict[str, list[date]] = {}
    for series in (item.series for item in work if item.rounds):
        rounds = sql.run(connection, "projections/rounds", **series._asdict(), through=settings.through or date.max)
        wanted.setdefault(series.target, []).extend(day for (day,) in rounds.fetchall())
    projecting.fill(connection, work[0].series.hub, wanted, settings.incomplete)


def mark_issued(connection: sql.Connection, work: list[Work], run_id: str, notes: Notes) -> None:
    for item in work:
        for method, rounds in item.rounds.items():
            keys = {**item.series._asdict(), "method": method}
            sql.run(connection, "replay/save_rounds", **keys, rounds=rounds, run_id=run_id)
            notes.issued[item.series.model, item.series.target, method] = len(rounds)
            if notes.lost_members and methods.named(method).needs_members:
                sql.run(connection, "members/lost", **keys, rounds=rounds, why=notes.lost_members)
    if notes.lost_members:
        notes.warn(
            "The members (the hub's other models) could not be had, so new rounds were issued without them. The "
            f"newest is issued again when they arrive. {notes.lost_members}"
        )


def _chosen(
    connection: sql.Connection, hub: str, models: Iterable[str], settings: Settings, notes: Notes
) -> list[Series]:
    chosen, unobserved = [], set()
    for model in (model for model in models if model not in notes.failed_models):
        found = sql.run(connection, "replay/targets", hub=hub, model=model, through=settings.through or date.max)
        for target, weekday, observed in found.fetchall():
            if model == OWN_MODEL and target not in notes.own_targets:
                continue  # it stood in once, and the hub is back
            if observed is None:
                unobserved.add(target)
            elif weekday in observed:
                chosen.append(Series(hub, model, target))
            elif settings.model == ALL_MODELS or (settings.targets and target not in settings.targets):
                notes.warn(f'{model}: "{target}" was left out: its weeks end on {weekday}, unlike the observations.')
            else:
                raise RecalError(
                    f'The weeks of "{target}" end on {weekday} in the forecasts, but on {observed[0]} in the '
                    f"observations.{nothing_stored()}If a file dates its weeks by another day than the last, say "
                    f"which day they end on, as in {Setting('layout', 'week_ends', 'saturday')}."
                )
    valid = sorted({series.target for series in chosen})
    for target in settings.targets:
        if target in unobserved:
            raise _nothing_to_do(connection, hub, {target}, settings, notes)
        if not asked_for([target], valid) and (valid or unobserved):
            raise unknown("target", target, valid)
    if not chosen:
        raise _nothing_to_do(connection, hub, unobserved, settings, notes)
    for target in [] if settings.targets else sorted(unobserved):
        near = some([shown(other) for other in observed_targets(connection, hub) if is_near(other, target)])
        notes.warn(f'"{target}" was not recalibrated: it has no observations{f", though {near} has" if near else ""}.')
    return [series for series in chosen if series.target in asked_for(settings.targets, valid)]


def _nothing_to_do(
    connection: sql.Connection, hub: str, unobserved: set[str], settings: Settings, notes: Notes
) -> RecalError:
    """Say what is missing, and all that happened on the way to it."""
    when = f" by {settings.through}" if settings.through else ""
    if unobserved:
        cause = (
            f"{some([shown(target) for target in sorted(unobserved)])}: there are no observations to learn from{when}."
        )
        if observed := observed_targets(connection, hub):
            cause += f" They are of {some(list(map(shown, observed)))}. Give matching ones with --observations FILE."
        elif settings.through and not notes.warnings:
            cause += f" If their as_of is only the date of a download, ignore it with {Setting('columns', 'as_of', '')}"
    else:
        cause = f"{hub} has no usable weekly incidence quantile forecasts{when}."
    return RecalError("\n".join([cause, *notes.failed_models.values(), *notes.warnings, *notes.omissions_in_brief()]))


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
