"""Make recal's own forecast: from counts alone, as `--model recal-history`, or to stand in for a silent hub."""

from datetime import date, timedelta

from recal import sql
from recal.errors import RecalError, shown, unknown
from recal.history.inputs import LEAST_WEEKS, MOST_BEHIND
from recal.hubs.files import Snapshot
from recal.notes import Notes
from recal.rounds import own_forecasts, own_rounds, present, projecting
from recal.rounds.own_rounds import Round
from recal.rounds.projecting import REASONS, STALE_DAYS
from recal.rounds.sense import check_present
from recal.settings import ALL_MODELS, OWN_MODEL, Settings
from recal.situation.subjects import asked_for
from recal.store import observations, results
from recal.store.present import keep_only
from recal.text import counted, some

_NEEDS = f"A place needs {LEAST_WEEKS} reported weeks among the last 26, the latest at most {STALE_DAYS} days old."


def forecast(connection: sql.Connection, snapshot: Snapshot, settings: Settings, notes: Notes) -> list[str]:
    """Store the rounds of recal's own forecast that are due. Return the models to recalibrate."""
    hub, models, through = snapshot.hub, list(snapshot.forecasts), settings.through or date.max
    asked = snapshot.is_counts or settings.model == OWN_MODEL
    if not asked and (not settings.stand_in or settings.model == ALL_MODELS):
        return models
    theirs = own_rounds.of_model(connection, hub, models[0], through) if models else {}
    observed = observations.observed_targets(connection, hub)
    if asked and (stray := [target for target in settings.targets if not asked_for([target], observed)]):
        raise unknown("observed target", stray[0], observed)
    targets = asked_for(settings.targets, observed)

    wanted = {}
    for target in targets if asked else [target for target in targets if target in theirs]:
        rounds = [each for each in _rounds(connection, hub, target, theirs) if each.reference_date <= through]
        if asked or _is_silent(theirs[target], rounds, settings.through or date.today()):
            wanted[target] = rounds
    for target in wanted if settings.recompute else ():
        keys = {"hub": hub, "model": OWN_MODEL, "target": target}
        results.take_back(connection, keys, also=(*results.OWN_FORECASTS, *results.PRESENT))
    due = {
        target: _due(connection, hub, target, rounds, settings, whole=bool(theirs))
        for target, rounds in wanted.items()
        if rounds
    }
    _project(connection, hub, due, settings, notes)

    forecast_targets = []
    for target in due:
        own_forecasts.add(connection, hub, target, due[target])
        if _has_rounds(connection, hub, target, wanted[target][-1].reference_date, notes):
            forecast_targets.append(target)
            if not asked:
                notes.chose(
                    f"{models[0]} has had no round of {shown(target)} since {theirs[target][-1].reference_date}, so "
                    f"recal's own forecast stands in, as the model {OWN_MODEL}."
                )
    if asked and not forecast_targets:
        raise _nothing_to_forecast(observed, settings, notes, is_too_late=bool(due) and not any(due.values()))
    notes.own_targets = forecast_targets
    return [OWN_MODEL] if asked else [*models, *[OWN_MODEL] * bool(forecast_targets)]


def nowcast_alone(connection: sql.Connection, hub: str, settings: Settings, notes: Notes) -> None:
    """Work out the present of the rounds that a first run on counts would issue, and forecast none."""
    observed = observations.observed_targets(connection, hub)
    if stray := [target for target in settings.targets if not asked_for([target], observed)]:
        raise unknown("observed target", stray[0], observed)
    days = {}
    for target in asked_for(settings.targets, observed):
        if rounds := _rounds(connection, hub, target, {}):
            days[target] = [each.reference_date for each in _due(connection, hub, target, rounds, settings, False)]
    if not any(days.values()):
        since = f" since {settings.since}" if settings.since else ""
        raise RecalError("\n".join([f"No whole week has been reported{since}.", *notes.warnings]))
    present.fill(connection, hub, set().union(*days.values()), settings.incomplete)
    for target in observed:
        keep_only(connection, hub, target, days.get(target, []))
        for newest in days.get(target, [])[-1:]:
            check_present(connection, hub, target, newest, settings.incomplete, notes)


def _rounds(connection: sql.Connection, hub: str, target: str, theirs: dict[str, list[Round]]) -> list[Round]:
    if not (arrived := observations.arrivals(connection, hub, target)):
        return []
    if pattern := theirs.get(target) or own_rounds.for_any_place(theirs, arrived[-1].week.weekday()):
        return list(own_rounds.following(pattern, arrived))
    return own_rounds.from_counts(arrived)


def _is_silent(theirs: list[Round], ours: list[Round], today: date) -> bool:
    """A round's data come out before the hub's forecast does, so it is missed only once its date has come."""
    last = theirs[-1].reference_date
    return ours[-1].reference_date > last and today >= last + timedelta(weeks=1)


def _due(
    connection: sql.Connection, hub: str, target: str, rounds: list[Round], settings: Settings, whole: bool
) -> list[Round]:
    stored = own_forecasts.stored_rounds(connection, hub, target)
    first = stored[0] if stored else settings.since or (date.min if whole else _first(connection, hub, target, rounds))
    return [each for each in rounds if each.reference_date >= first and each.reference_date not in stored]


def _first(connection: sql.Connection, hub: str, target: str, rounds: list[Round]) -> date:
    """Return where a first run starts. A total with a longer past than its parts does not move where theirs does."""
    since = observations.parts_known_after(connection, hub, target)
    of_parts = [each for each in rounds if each.reference_date > since]
    return own_rounds.first_replayed(of_parts if len(of_parts) >= own_rounds.REPLAYED else rounds)


def _project(
    connection: sql.Connection, hub: str, due: dict[str, list[Round]], settings: Settings, notes: Notes
) -> None:
    days = {target: [each.reference_date for each in rounds] for target, rounds in due.items() if rounds}
    for target, own in days.items():
        notes.say(f"Forecasting {target} from its observations: {counted(len(own), 'round')}")
    projecting.fill(connection, hub, days, settings.incomplete)


def _has_rounds(connection: sql.Connection, hub: str, target: str, newest: date, notes: Notes) -> bool:
    """Say what the ``newest`` round left out, and tell whether the target has any round."""
    limits = {"least_weeks": LEAST_WEEKS, "most_behind": MOST_BEHIND, "stale_days": STALE_DAYS}
    left_out = sql.run(connection, "own/unforecast", hub=hub, target=target, reference_date=newest, **limits)
    for reason, names in left_out.fetchall():
        notes.warn(f"{shown(target)} is not forecast for {some(names, 8)}: {REASONS[reason]}.")
    return bool(own_forecasts.stored_rounds(connection, hub, target))


def _nothing_to_forecast(observed: list[str], settings: Settings, notes: Notes, *, is_too_late: bool) -> RecalError:
    if is_too_late and settings.since:
        return RecalError(f"Every round would be before since = {settings.since}. Give an earlier date, or none.")
    when = f" by {settings.through}" if settings.through else ""
    cause = f"Nothing can be forecast{when}. {_NEEDS}" if observed else f"There are no observations{when}."
    if settings.since:
        cause += f" Rounds before since = {settings.since} were left out."
    return RecalError("\n".join([cause, *notes.warnings, *notes.omissions_in_brief()]))
