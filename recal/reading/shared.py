"""What all the reading of one run shares, and how a file is held to what its source's earlier files settled."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from recal import sql
from recal.errors import FileError, shown
from recal.hubs.description import Description
from recal.hubs.files import HubFile
from recal.notes import Notes
from recal.reading import memory
from recal.reading.cells.habits import Habits
from recal.reading.facts import Facts
from recal.reading.memory import Memory
from recal.reading.rows.locations import Locations
from recal.remedies import Setting
from recal.text import some


@dataclass
class Reading:
    connection: sql.Connection
    hub: str
    run_id: str
    description: Description
    config: Mapping[str, Any]
    scratch: Path  # for unpacked and rewritten files
    notes: Notes
    memory: Memory
    facts: Facts
    locations: Locations
    task_ids: dict[tuple[str, str], str]  # the one value of each extra task id, by target and column
    counties: bool  # are kept
    is_counts: bool  # there are no forecasts, whose places and task ids the observations would follow
    week_offset: Callable[[], int]  # days from a round to the end of its horizon 0, for files that do not give the week
    usual_week_end: int | None = None  # the forecasts' last day of the week, once it is known
    percent_targets: set[str] = field(default_factory=set)  # whose values were written with a percent sign

    def __post_init__(self) -> None:
        sql.run(self.connection, "read/macros")

    def hold_columns(self, role: str, found: Mapping[str, str], headings: Collection[str], file: HubFile) -> None:
        """``found`` has the file's name for each of our columns."""
        for ours, heading in found.items():
            name, aspect = self.description.columns.get(ours), f"{ours} column"
            is_stated = name is not None and name.replace(",_", ",") == heading.replace(",_", ",")
            if file.own and not is_stated and name in self.memory.recall(role, aspect):
                present = some(list(map(shown, headings)), 20)
                cause = f"--column names the column {shown(name)}, which no file has any more. It has {present}"
                remedy = f"Name the right one with {Setting('columns', ours, 'NAME')}"
                raise FileError.at(file.name, None, cause, remedy).offering([Setting("columns", ours, heading)])
            self.memory.hold(role, aspect, heading, file, Setting("columns", ours, heading), stated=is_stated)

    def pass_on(self, rows: str, name: str) -> None:
        """Stand in for a step that has nothing to do. Every later query would otherwise plan it again."""
        self.connection.execute(f"create or replace temp view {name} as from {rows}")

    def missing(self) -> str | None:
        """Return layout.missing, as it is stated or as earlier files settled it."""
        return self.description.stated.missing or self.memory.earlier(memory.OBSERVATIONS, "missing")

    def habits(self, role: str) -> Habits:
        calendar, order = (self.memory.earlier(role, name) for name in ("calendar", "date order"))
        newest = None
        if role == memory.OBSERVATIONS:
            query = "select max(target_end_date) from recal_store.revisions where hub = ?"
            [newest] = sql.column(self.connection, query, self.hub)
        calendar = None if self.memory.afresh else calendar
        return Habits(calendar, self.description.stated.date_order or order, self.usual_week_end, newest)

    def hold_habits(self, role: str, habits: Habits, file: HubFile) -> None:
        for aspect, setting in (("calendar", "calendar"), ("date order", "date_order")):
            if choice := habits.found.get(aspect):
                is_stated = getattr(self.description.stated, setting) == choice
                self.memory.hold(role, aspect, choice, file, Setting("layout", setting, choice), stated=is_stated)
