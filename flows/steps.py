"""How the weekly run's steps are carried out when there is no orchestrator."""

from collections.abc import Callable
from typing import Any, TypeVar

from recal.notes import Notes
from recal.workers import Workers

T = TypeVar("T")
_ROUNDS_WORTH_A_POOL = 10


class Steps:
    """Runs each step as a plain call."""

    def __init__(self, workers: Workers) -> None:
        self.workers = workers

    def prepare(self, rounds: int) -> None:
        """Get ready to fit that many rounds, while other steps go on: scikit-learn takes a second to import."""
        if rounds > 0:
            self.workers.start("recal.control.regressor", processes=rounds >= _ROUNDS_WORTH_A_POOL)

    def run(self, name: str, step: Callable[..., T], *arguments: Any) -> T:
        return step(*arguments)

    def map(self, name: str, step: Callable[..., T], notes: Notes, *arguments: list[Any]) -> list[T]:
        return list(notes.counting(self.workers.map(step, *arguments), len(arguments[0]), f"jobs of {name}"))
