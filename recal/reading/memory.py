"""What was settled about a source when it was first read. A user's later file is held to it."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from recal import sql
from recal.errors import FileError, shown
from recal.hubs.files import HubFile
from recal.remedies import Setting
from recal.text import listed

FORECASTS, OBSERVATIONS, MEMBERS, HUB = "forecasts", "observations", "members", "hub"
Key = tuple[str, str]  # a source, and an aspect of it


@dataclass
class Memory:
    """``label`` tells one of a hub's sources from another: the target and the model that the run names, if any."""

    label: str = ""
    afresh: bool = False  # the run reads everything again, and may read it otherwise
    stored: dict[Key, list[str]] = field(default_factory=dict)
    seen: dict[Key, set[str]] = field(default_factory=lambda: defaultdict(set))
    changes: list[str] = field(default_factory=list)

    @classmethod
    def load(cls, connection: sql.Connection, hub: str, label: str, *, afresh: bool) -> "Memory":
        rows = connection.execute("select source, aspect, choices from recal_store.readings where hub = ?", [hub])
        return cls(label, afresh, {(source, aspect): choices for source, aspect, choices in rows.fetchall()})

    def save(self, connection: sql.Connection, hub: str) -> None:
        changed = [
            {"source": source, "aspect": aspect, "choices": sorted(choices)}
            for (source, aspect), choices in self.seen.items()
            if sorted(choices) != self.stored.get((source, aspect))
        ]
        if changed:
            sql.run(connection, "store/save_readings", hub=hub, readings=changed)

    def _key(self, role: str, aspect: str) -> Key:
        return role if role in (HUB, MEMBERS) else f"{role} {self.label}".strip(), aspect

    def recall(self, role: str, aspect: str) -> list[str]:
        return self.stored.get(self._key(role, aspect), [])

    def earlier(self, role: str, aspect: str) -> str | None:
        """The same, of an aspect that has one choice."""
        return next(iter(self.recall(role, aspect)), None)

    def current(self, role: str, aspect: str) -> set[str]:
        """Return what this run has seen, or else what was stored."""
        return self.seen.get(self._key(role, aspect)) or set(self.recall(role, aspect))

    def note(self, role: str, aspect: str, choices: Iterable[str]) -> None:
        self.seen[self._key(role, aspect)].update(choices)

    def hold(self, role: str, aspect: str, choice: str, file: HubFile, accept: Setting, *, stated: bool) -> None:
        """Stop if a user's file would be read otherwise than before, unless they have ``stated`` that it should be."""
        before = self.recall(role, aspect)
        if before and choice not in before:
            change = f"its {aspect} would be {shown(choice)}, and was {listed(list(map(shown, before)))}"
            if file.own and not (stated or self.afresh):
                apart = f"If it is from another source, keep it apart with {Setting('name', None, 'OTHER')}"
                remedy = f"{apart}. If the change is right, say so with {accept}"
                raise FileError.at(file.name, None, f"{change} in earlier files", remedy).offering([accept])
            self.changes += [f"{role}: {change.replace('would be', 'is')}"] * (stated or file.own)
        # A folder may spell one thing in several ways, of which a run reads only the changed files.
        self.note(role, aspect, before if choice in before and not stated else [choice])
