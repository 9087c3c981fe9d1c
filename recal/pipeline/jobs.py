"""Split the due rounds into jobs: one per model, target, horizon and method."""

from collections.abc import Iterator
from datetime import date

from recal import sql
from recal.methods.panel import Correction, Job, Scorecast
from recal.notes import Notes
from recal.pipeline.plan import Work
from recal.settings import Settings
from recal.store import panels
from recal.store.selection import Series
from recal.text import counted

_BATCH_CELLS = 5_000_000  # a batch's arrays take about 100 bytes a cell
_BATCH_JOBS = 64


def batches(
    connection: sql.Connection, work: list[Work], settings: Settings, notes: Notes, *, members: bool
) -> Iterator[tuple[list[Series], list[Job]]]:
    """Load the jobs a few at a time, so that memory does not grow with the number of models."""
    owners: list[Series] = []
    jobs: list[Job] = []
    for item in work:
        if item.rounds:
            most = max(map(len, item.rounds.values()))
            notes.say(f"Recalibrating {item.series.model}, {item.series.target}: {counted(most, 'round')}")
        for horizon in item.horizons:
            panel = panels.load_panel(connection, item.series, horizon, settings.through or date.max)
            for method, due in item.rounds.items():
                job = panels.load_job(connection, item.series, panel, method, due, settings, members=members)
                if job.due.any():
                    owners.append(item.series)
                    jobs.append(job)
            full = len(jobs) >= _BATCH_JOBS or sum(map(_cells, jobs)) > _BATCH_CELLS
            if full and len(jobs) >= (settings.workers or 2):
                yield owners, jobs
                owners, jobs = [], []
    if jobs:
        yield owners, jobs


def _cells(job: Job) -> int:
    return job.issued.size + (2 * len(job.members.round) if job.members else 0)


def save_results(
    connection: sql.Connection,
    owners: list[Series],
    jobs: list[Job],
    scorecasts: list[Scorecast],
    corrections: list[Correction],
) -> None:
    for result in zip(owners, jobs, scorecasts, corrections, strict=True):
        panels.save(connection, *result)
