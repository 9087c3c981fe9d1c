"""The weekly run, top to bottom. Each `steps.run` and `steps.map` is a named Prefect task when Prefect runs it."""

from collections.abc import Callable
from typing import Any, TypeVar

from recal import methods, replay
from recal.hubs.catalog import Located
from recal.hubs.pull import pull
from recal.notes import Notes
from recal.outcome import Outcome, publish
from recal.settings import Settings
from recal.store.database import Draft
from recal.store.ingest import ingest
from recal.store.journal import Run
from recal.workers import Workers

T = TypeVar("T")
_ROUNDS_WORTH_A_POOL = 10


class Steps:
    """Runs each step as a plain call."""

    def __init__(self, workers: Workers) -> None:
        self.workers = workers

    def run(self, name: str, step: Callable[..., T], *arguments: Any) -> T:
        return step(*arguments)

    def map(self, name: str, step: Callable[..., T], notes: Notes, *arguments: list[Any]) -> list[T]:
        return list(notes.counting(self.workers.map(step, *arguments), len(arguments[0]), f"jobs of {name}"))


def weekly(hub: Located, settings: Settings, run: Run, notes: Notes, steps: Steps) -> Outcome:
    snapshot = steps.run("pull-hub", pull, hub, settings, notes)

    with Draft(settings.db) as draft:
        db = draft.connection
        if settings.dask is None and replay.rounds_ahead(db, snapshot, settings) >= _ROUNDS_WORTH_A_POOL:
            steps.workers.start("recal.control.regressor")
        steps.run("store-hub", ingest, db, snapshot, settings, run.run_id, notes)
        work = steps.run("plan-rounds", replay.plan, db, snapshot.hub, snapshot.forecasts, settings, run.run_id, notes)
        steps.run("build-features", replay.build_features, db, work, notes)

        for owners, jobs in replay.batches(db, work, settings, notes):
            scorecasts = steps.map("fit-scorecaster", methods.fit_scorecaster, notes, jobs)
            corrections = steps.map("correct-quantiles", methods.correct_quantiles, notes, jobs, scorecasts)
            steps.run("save-results", replay.save_results, db, owners, jobs, scorecasts, corrections)

        outcome = steps.run("publish-views", publish, draft, work, settings, run, notes)

    if settings.report:
        from recal.report.site import render_rounds  # matplotlib loads only if it is needed

        outcome.reports = steps.run("render-report", render_rounds, settings, outcome.newest, steps.workers, notes)
    return outcome
