"""What a run has to say: progress as it goes, and counts and warnings for its summary."""

import re
import sys
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple, TypeVar

from recal.errors import printable, shown
from recal.text import counted, listed, some

T = TypeVar("T")
_SECONDS_BETWEEN_LINES = 3.0


class LeftOut(NamedTuple):
    """Rows of someone else's file, or the whole of it, that could not be used."""

    path: str
    place: str | None
    reason: str
    rows: int | None = None  # None for a whole file
    model: str | None = None  # None for observations
    target: str | None = None
    reference_date: date | None = None
    target_end_date: date | None = None

    def __str__(self) -> str:
        what = "The file" if self.rows is None else counted(self.rows, "row")
        verb = "was" if self.rows in (None, 1) else "were"
        return f"{', '.join(filter(None, [self.path, self.place]))}: {self.reason}. {what} {verb} left out."


@dataclass
class Notes:
    show_progress: bool = False
    choices: list[str] = field(default_factory=list)  # what recal decided for itself
    warnings: list[str] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)  # rows, by reason
    other_targets: set[str] = field(default_factory=set)  # those skipped as not weekly incidence
    left_out: list[LeftOut] = field(default_factory=list)
    failed_models: dict[str, str] = field(default_factory=dict)  # each with its error
    lost_members: str | None = None  # why they could not be had
    own_targets: list[str] = field(default_factory=list)  # that recal's own forecast covers in this run
    files_read: int = 0
    files_seen: set[str] = field(default_factory=set)  # by name: what was left out of them before is replaced
    issued: Counter[tuple[str, str, str]] = field(default_factory=Counter)  # new rounds, by model, target, method

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def chose(self, message: str) -> None:
        if message not in self.choices:
            self.choices.append(message)

    def omissions(self) -> list[str]:
        """Say what was skipped as none of recal's business, and what was left out as faulty."""
        lines = []
        if skipped := ", ".join(_so_many(count, reason) for reason, count in self.skipped.most_common() if count):
            lines.append(f"Skipped {skipped}.")
        if names := [shown(target) for target in sorted(self.other_targets)]:
            lines.append(f"Skipped as cumulative, daily or peak, going by name or tasks.json: {some(names, 4)}.")
        rows, files = sum(item.rows or 0 for item in self.left_out), sum(item.rows is None for item in self.left_out)
        if parts := [
            counted(count, noun) for count, noun in ((rows, "faulty row"), (files, "unreadable file")) if count
        ]:
            lines.append(f'Left out {listed(parts)}; the view "left_out" says why.')
        return lines

    def omissions_in_brief(self) -> list[str]:
        """The same for a run that stores nothing, and so has no view to point to."""
        return [line.partition("; the view")[0].removesuffix(".") + "." for line in self.omissions()]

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


def _so_many(count: int, things: str) -> str:
    return f"{count:,} {things}" if count > 1 else "1 " + re.sub(r"\b(row|value|day|file)s\b", r"\1", things, count=1)
