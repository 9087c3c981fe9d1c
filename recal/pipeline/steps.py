"""How the weekly run's steps are carried out when there is no orchestrator."""

from collections.abc import Callable
from typing import Any, TypeVar

from recal.methods.panel import Job
from recal.notes import Notes
from recal.workers import Workers

T = TypeVar("T")
_ROUNDS_WORTH_A_POOL = 40  # summed over jobs: with fewer, starting processes costs more than it saves


class Steps:
    """Runs each step as a plain call."""

    def __init__(self, workers: Workers) -> None:
        self.workers = workers

    def run(self, name: str, step: Callable[..., T], *arguments: Any) -> T:
        return step(*arguments)

    def map(self, name: str, step: Callable[..., T], notes: Notes, jobs: list[Job], *more: list[Any]) -> list[T]:
        self._start_workers_if_worth_it(jobs)
        return list(notes.counting(self.workers.map(step, jobs, *more), len(jobs), f"jobs of {name}"))

    def _start_workers_if_worth_it(self, jobs: list[Job]) -> None:
        if sum(job.due.sum() for job in jobs) >= _ROUNDS_WORTH_A_POOL:
            self.workers.start()
