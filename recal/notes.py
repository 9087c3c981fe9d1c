"""What a run has to say: progress as it goes, and counts and warnings for its summary."""

import sys
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TypeVar

from recal.errors import printable

T = TypeVar("T")
_SECONDS_BETWEEN_LINES = 3.0


@dataclass
class Notes:
    show_progress: bool = False
    warnings: list[str] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)  # rows, by reason
    failed_models: dict[str, str] = field(default_factory=dict)  # each with its error
    files_read: int = 0
    issued: Counter[tuple[str, str, str]] = field(default_factory=Counter)  # new rounds, by model, target, method

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def say(self, message: str) -> None:
        if self.show_progress:
            print(printable(message), file=sys.stderr, flush=True)

    def counting(self, items: Iterable[T], total: int, what: str) -> Iterator[T]:
        """Pass ``items`` through, saying every few seconds how far they have got."""
        last = time.monotonic()
        for done, item in enumerate(items, start=1):
            yield item
            if time.monotonic() - last > _SECONDS_BETWEEN_LINES:
                last = time.monotonic()
                self.say(f"  {done:,} of {total:,} {what}")
