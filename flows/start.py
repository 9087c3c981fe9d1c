"""Start a weekly run: check what can be checked at once, take the lock, and choose who runs the steps."""

import re
from collections.abc import Callable
from pathlib import Path

from recal import methods
from recal.errors import RecalError
from recal.flows import faults
from recal.notes import Notes
from recal.pipeline import inputs
from recal.pipeline.outcome import Outcome
from recal.pipeline.steps import Steps
from recal.pipeline.weekly import weekly
from recal.report import site
from recal.settings import Settings, each_hub
from recal.store import journal
from recal.store.database import writer_lock
from recal.workers import Workers


def check(settings: Settings) -> None:
    if not settings.methods:
        raise RecalError(f"methods is empty. Choose from: {', '.join(methods.METHODS)}.")
    for name in settings.methods:
        methods.named(name)
    if settings.dask and not settings.prefect:
        raise RecalError("Dask runs Prefect's tasks, so --dask cannot go with --no-prefect. Drop one.")


def start(settings: Settings, *, show_progress: bool = False, wait: bool = False, briefs: bool = True) -> Outcome:
    """With ``wait``, queue behind a run that is writing the database, as one that nobody is watching must."""
    check(settings)
    notes = Notes(show_progress=show_progress)
    with writer_lock(settings.db, wait=wait), journal.recording(settings) as run, Workers(settings.workers) as workers:
        hub = inputs.find(settings, notes)  # before Prefect, which is slow to start
        run.hub = inputs.name_of(hub, settings)
        if not settings.prefect:
            return weekly(hub, settings, run, notes, Steps(workers), briefs)
        notes.say("Starting Prefect")
        from recal.flows.orchestrated import weekly_flow

        return weekly_flow(hub, settings, run, notes, workers, briefs)


def start_each(
    settings: Settings, say: Callable[[str], None], complain: Callable[[str], None], **options: bool
) -> list[Outcome | None]:
    """Run every hub, whatever becomes of the others. Return each outcome, or None for one that failed."""
    runs, outcomes, unexpected = each_hub(settings), list[Outcome | None](), None
    owed: dict[tuple[Path, Path], Settings] = {}  # briefs that a hub has left to a later one
    for at, run in enumerate(runs):
        shared = (run.db, run.reports)
        is_last = not any(later.report and (later.db, later.reports) == shared for later in runs[at + 1 :])
        try:
            outcome = start(run, briefs=is_last, **options)
        except Exception as error:
            if len(runs) == 1:
                raise
            unexpected = unexpected or (None if isinstance(error, faults.EXPECTED) else error)
            complain(f"FAILED {label(run)}: {faults.explain(error)}")
            outcomes.append(None)
        else:
            say(outcome.summary())
            outcomes.append(outcome)
            if run.report:
                owed[shared] = run
                if is_last:
                    del owed[shared]
    for run in owed.values():  # that one failed
        site.render_briefs(run, Notes())
    if unexpected:
        raise unexpected
    return outcomes


def all_went_well(outcomes: list[Outcome | None]) -> bool:
    return all(outcome is not None and not outcome.notes.failed_models for outcome in outcomes)


def label(settings: Settings) -> str:
    """Name a run as its user did, less any login in an address."""
    return settings.name or re.sub(r"://[^/]*@", "://", str(settings.counts or settings.forecasts or settings.hub))
