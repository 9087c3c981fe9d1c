"""The weekly run, top to bottom. Each `steps.run` and `steps.map` is a named Prefect task when Prefect runs it."""

from recal import methods, replay
from recal.flows.steps import Steps
from recal.hubs.catalog import Located
from recal.hubs.pull import pull
from recal.notes import Notes
from recal.outcome import Outcome, publish
from recal.settings import Settings
from recal.store.database import Draft
from recal.store.ingest import ingest
from recal.store.journal import Run


def weekly(hub: Located, settings: Settings, run: Run, notes: Notes, steps: Steps) -> Outcome:
    snapshot = steps.run("pull-hub", pull, hub, settings, notes)

    with Draft(settings.db) as draft:
        db = draft.connection
        steps.prepare(replay.rounds_ahead(db, snapshot, settings))
        steps.run("store-hub", ingest, db, snapshot, settings, run.run_id, notes)
        work = steps.run("plan-rounds", replay.plan, db, snapshot.hub, snapshot.forecasts, settings, run.run_id, notes)
        steps.prepare(sum(len(rounds) for item in work for rounds in item.rounds.values()))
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
