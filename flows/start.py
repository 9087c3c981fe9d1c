"""Start a weekly run: check what can be checked at once, take the lock, and choose who runs the steps."""

import re
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress

from recal import methods
from recal.database import is_being_written, journal, writer_lock
from recal.errors import NetworkError, RecalError
from recal.flows import faults
from recal.notes import Notes
from recal.pipeline import inputs
from recal.pipeline.outcome import Outcome
from recal.pipeline.steps import Steps
from recal.pipeline.weekly import weekly
from recal.report.site import unfinished, update
from recal.settings import Settings, each_hub
from recal.sources import scratch
from recal.workers import Workers


def check(settings: Settings) -> None:
    if not settings.methods:
        raise RecalError(f"methods is empty. Choose from: {', '.join(methods.METHODS)}.")
    for name in settings.methods:
        methods.named(name)
    if settings.dask and not settings.prefect:
        raise RecalError("Dask runs Prefect's tasks, so --dask cannot go with --no-prefect. Drop one.")


def start(
    settings: Settings, *, show_progress: bool = False, wait: bool = False, briefs: bool = True, command: str = ""
) -> Outcome:
    """With ``wait``, queue behind a run that is writing the database, as one that nobody is watching must."""
    check(settings)
    notes = Notes(show_progress=show_progress)
    recording = journal.recording(settings, inputs.likely_name(settings), command or uuid.uuid4().hex)
    with writer_lock(settings.db, wait=wait), recording as run, Workers(settings.workers) as workers, scratch.cleared():
        hub = inputs.find(settings, notes)  # before Prefect, which is slow to start
        run.hub = inputs.name_of(hub, settings)
        if not settings.prefect:
            return weekly(hub, settings, run, notes, Steps(workers), briefs)
        notes.say("Starting Prefect")
        from recal.flows.orchestrated import weekly_flow

        return weekly_flow(hub, settings, run, notes, workers, briefs)


def start_each(
    settings: Settings,
    say: Callable[[str], None],
    complain: Callable[[str], None],
    *,
    show_progress: bool = False,
    unattended: bool = False,
) -> list[Outcome | None]:
    """Run every hub, whatever becomes of the others. Return each outcome, or None for one that failed.

    An ``unattended`` run waits for any other writer, and tries a hub again that failed on the network.
    """
    runs, command = each_hub(settings), uuid.uuid4().hex
    results: dict[int, Outcome | Exception] = {}
    pending, pauses = list(range(len(runs))), list(settings.retry_minutes if unattended else ())
    while pending:
        for at, result in zip(
            pending, _in_turn([runs[at] for at in pending], show_progress, unattended, command), strict=True
        ):
            results[at] = result
            if isinstance(result, Outcome):
                say(result.summary())
            elif isinstance(result, NetworkError) and pauses:
                complain(f"Warning: {label(runs[at])} will be tried again in {pauses[0]:g} minutes. {result}")
            elif len(runs) > 1:
                complain(f"FAILED {label(runs[at])}: {faults.explain(result)}")
        if pending := [at for at in pending if isinstance(results[at], NetworkError) and pauses]:
            time.sleep(60 * pauses.pop(0))
    for result in results.values():
        if isinstance(result, Exception) and (len(runs) == 1 or not isinstance(result, faults.EXPECTED)):
            raise result
    return [result if isinstance(result, Outcome) else None for result in results.values()]


def _in_turn(runs: list[Settings], show_progress: bool, wait: bool, command: str) -> Iterator[Outcome | Exception]:
    """The briefs cover every hub, so those that share them leave them to the last."""
    for at, run in enumerate(runs):
        shared = (run.db, run.reports)
        is_last = not any(later.report and (later.db, later.reports) == shared for later in runs[at + 1 :])
        try:
            result: Outcome | Exception = start(
                run, show_progress=show_progress, wait=wait, briefs=is_last, command=command
            )
        except Exception as error:
            result = error
        if is_last and unfinished.is_marked(run.reports) and not is_being_written(run.db):
            with suppress(*faults.EXPECTED):  # the run's own error says why, and "recal status" that they are behind
                update.catch_up(run)
        yield result


def all_went_well(outcomes: list[Outcome | None]) -> bool:
    return all(outcome is not None and not outcome.notes.failed_models for outcome in outcomes)


def label(settings: Settings) -> str:
    """Name a run as its user did, less any login in an address."""
    return settings.name or re.sub(r"://[^/]*@", "://", str(settings.counts or settings.forecasts or settings.hub))
