"""The weekly run, top to bottom. Each `steps.run` and `steps.map` is a named Prefect task when Prefect runs it."""

from recal import methods, sql
from recal.database import Draft
from recal.database.journal import Run
from recal.hubs.catalog import Located
from recal.hubs.files import Snapshot
from recal.ingest.snapshot import ingest
from recal.notes import Notes
from recal.pipeline import inputs, jobs, own_model, plan, reopening
from recal.pipeline.outcome import Outcome, publish
from recal.pipeline.steps import Steps
from recal.report.site import update
from recal.rounds import baselines, situations, trends
from recal.settings import Settings


def weekly(hub: Located | None, settings: Settings, run: Run, notes: Notes, steps: Steps, briefs: bool) -> Outcome:
    """The ``briefs`` cover every hub, so only the last of several hubs draws them."""
    snapshot = steps.run("pull-hub", inputs.fetch, hub, settings, notes)
    with Draft(settings.db) as draft:
        work = issue(draft.connection, snapshot, settings, run.run_id, notes, steps)
        steps.run("find-trends", trends.fill, draft.connection, snapshot.hub)
        steps.run("find-situations", situations.fill, draft.connection, settings, snapshot.hub)
        steps.run("find-baselines", baselines.fill, draft.connection, settings.leave_out_years, snapshot.hub)
        outcome = steps.run("publish-views", publish, draft, work, settings, run, notes)
    if settings.report:
        outcome.reports = steps.run("render-report", update.rounds, settings, outcome.newest, notes)
    if settings.report and briefs:
        steps.run("render-briefs", update.briefs, settings, notes)
    return outcome


def issue(
    db: sql.Connection, snapshot: Snapshot, settings: Settings, run_id: str, notes: Notes, steps: Steps
) -> list[plan.Work]:
    """Store the snapshot and issue its due rounds. `recal.recalibrate` does this in a database in memory."""
    steps.run("store-hub", ingest, db, snapshot, settings, run_id, notes)
    steps.run("reopen-round", reopening.reopen, db, snapshot, settings, run_id, notes)
    models = steps.run("forecast-own", own_model.forecast, db, snapshot, settings, notes)
    work = steps.run("plan-rounds", plan.plan, db, snapshot.hub, models, settings, run_id, notes)
    steps.run("nowcast", plan.work_out_present, db, work, settings)
    steps.run("project-history", plan.project, db, work, settings)
    steps.run("check-data", plan.check, db, work, settings, notes)
    steps.run("build-features", plan.build_features, db, work, settings, notes)
    for owners, batch in jobs.batches(db, work, settings, notes, members=snapshot.members is not None):
        scorecasts = steps.map("fit-scorecaster", methods.fit_scorecaster, notes, batch)
        corrections = steps.map("correct-quantiles", methods.correct_quantiles, notes, batch, scorecasts)
        steps.run("save-results", jobs.save_results, db, owners, batch, scorecasts, corrections)
    plan.mark_issued(db, work, run_id, notes)
    reopening.record_inputs(db, work, settings)
    return work
