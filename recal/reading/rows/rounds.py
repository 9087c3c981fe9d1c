"""Find forecast rows whose dates contradict each other, or those of their model's other rounds.

Hubs number their horizons differently, so no rule is assumed. A row's *offset* is
``target_end_date - reference_date - 7 * horizon``, and a model's rows of one target should agree on it.
"""

import calendar
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from recal.hubs.files import HubFile
from recal.text import counted

_ESTABLISHED = 3  # whole rounds with another offset: the hub has renumbered its horizons


class Group(NamedTuple):
    """The rows of one target, round and offset. Those stored already have no file."""

    file: int | None
    target: str
    reference_date: date
    offset: int
    rows: int

    @property
    def weekday(self) -> int:
        return (self.reference_date + timedelta(days=self.offset)).weekday()


def contradictions(
    groups: Iterable[Group], files: Sequence[HubFile], named_rounds: Collection[date | None]
) -> Iterator[tuple[Group, str]]:
    """Yield the groups to leave out, each with the reason. ``named_rounds`` have a file named for them."""
    by_target: dict[str, list[Group]] = defaultdict(list)
    for group in groups:
        file = None if group.file is None else files[group.file]
        if (
            file
            and not file.own
            and group.reference_date != file.reference_date
            and group.reference_date in named_rounds
        ):
            yield group, f"its round is {group.reference_date}, which has a file of its own"
        else:
            by_target[group.target].append(group)
    for same in by_target.values():
        yield from _misdated(same, files)


def _misdated(groups: list[Group], files: Sequence[HubFile]) -> Iterator[tuple[Group, str]]:
    fresh = {group.reference_date for group in groups if group.file is not None}
    rounds: dict[date, Counter[int]] = defaultdict(Counter)
    for group in groups:
        if group.file is not None or group.reference_date not in fresh:
            rounds[group.reference_date][group.offset] += group.rows
    votes = Counter(offset for offsets in rounds.values() for offset in offsets)
    usual = max(votes, key=lambda offset: (votes[offset], offset == 0, sum(each[offset] for each in rounds.values())))
    whole = Counter(next(iter(offsets)) for offsets in rounds.values() if len(offsets) == 1)
    weekdays = Counter(day for _, day in {(group.reference_date, group.weekday) for group in groups})
    weekday = max(weekdays, key=lambda day: (weekdays[day], sum(each.rows for each in groups if each.weekday == day)))
    for group in groups:
        if group.file is None:
            continue
        offsets, file = rounds[group.reference_date], files[group.file]
        # A round made on another day of the week than usual, for the usual weeks.
        moved = abs(group.offset - usual) < 7 and (file.own or file.reference_date in (None, group.reference_date))
        if len(offsets) > 2 and 2 * max(offsets.values()) <= offsets.total():
            yield group, "target_end_date is {}, and the round's horizons do not count weeks"
        elif group.offset != usual and not (len(offsets) == 1 and (moved or whole[group.offset] >= _ESTABLISHED)):
            days = group.offset - usual
            side = f"{counted(abs(days), 'day')} {'later' if days > 0 else 'earlier'}"
            yield group, f"target_end_date is {{}}, {side} than its round and horizon give"
        elif group.weekday != weekday:
            yield group, f"target_end_date is {{}}, which is not a {calendar.day_name[weekday]} as the others are"
