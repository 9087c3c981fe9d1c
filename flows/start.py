"""Start a weekly run: check what can be checked at once, take the lock, and choose who runs the steps."""

from recal import methods
from recal.errors import RecalError
from recal.notes import Notes
from recal.pipeline import inputs
from recal.pipeline.outcome import Outcome
from recal.pipeline.steps import Steps
from recal.pipeline.weekly import weekly
from recal.settings import Settings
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


def start(settings: Settings, *, show_progress: bool = False) -> Outcome:
    check(settings)
    notes = Notes(show_progress=show_progress)
    with writer_lock(settings.db), journal.recording(settings) as run, Workers(settings.workers) as workers:
        hub = inputs.find(settings)  # before Prefect, which is slow to start
        run.hub = inputs.name_of(hub, settings)
        if not settings.prefect:
            return weekly(hub, settings, run, notes, Steps(workers))
        notes.say("Starting Prefect")
        from recal.flows.orchestrated import weekly_flow

        return weekly_flow(hub, settings, run, notes, workers)
