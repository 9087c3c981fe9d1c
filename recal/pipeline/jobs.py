"""Split the due rounds into jobs: one per model, target, horizon and method."""

from collections.abc import Iterator
from datetime import date
from functools import partial

from recal import sql
from recal.methods.panel import Correction, Job, Scorecast
from recal.notes import Notes
from recal.pipeline.plan import Work
from recal.settings import Settings
from recal.store import panels, results
from recal.store.selection import Series
from recal.text import counted

_BATCH_CELLS = 2_000_000  # a batch's arrays and results take about 250 bytes a cell
_BATCH_JOBS = 64


def batches(
    connection: sql.Connection, work: list[Work], settings: Settings, notes: Notes, *, members: bool
) -> Iterator[tuple[list[Series], list[Job]]]:
    """Load the jobs a few at a time, so that memory does not grow with the number of models."""
    owners: list[Series] = []
    jobs: list[Job] = []
    load = partial(_load, settings=settings, members=members)
    for item in (item for item in work if item.rounds):
        most = max(map(len, item.rounds.values()))
        notes.say(f"Recalibrating {item.series.model}, {item.series.target}: {counted(most, 'round')}")
        for loaded in sql.side_by_side(connection, load, [(item, horizon) for horizon in item.horizons]):
            owners += [item.series] * len(loaded)
            jobs += loaded
            full = len(jobs) >= _BATCH_JOBS or sum(map(_cells, jobs)) > _BATCH_CELLS
            if full and len(jobs) >= (settings.workers or 2):
                yield owners, jobs
                owners, jobs = [], []
    if jobs:
        yield owners, jobs


def _load(connection: sql.Connection, part: tuple[Work, int], settings: Settings, members: bool) -> list[Job]:
    item, horizon = part
    panel = panels.load_panel(connection, item.series, horizon, settings.through or date.max)
    jobs = (
        panels.load_job(connection, item.series, panel, *each, settings, members=members)
        for each in item.rounds.items()
    )
    return [job for job in jobs if job.due.any()]


def _cells(job: Job) -> int:
    return job.issued.size + (2 * len(job.members.round) if job.members else 0)


def save_results(
    connection: sql.Connection,
    owners: list[Series],
    jobs: list[Job],
    scorecasts: list[Scorecast],
    corrections: list[Correction],
) -> None:
    results.save(connection, owners, jobs, scorecasts, corrections)
