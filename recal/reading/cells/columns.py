"""Find our columns in a file's header, under whatever names it has for them."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace

from recal.errors import FileError, shown
from recal.hubs.description import MODEL_COLUMN, Description
from recal.hubs.files import HubFile
from recal.hubs.layout import HUBVERSE, OBSERVATIONS, WEEK_NAMES, Table
from recal.reading.cells.headings import Wide, read_wide
from recal.reading.cells.weeks import YEAR_NAMES
from recal.remedies import Setting
from recal.text import plain_name, some

_MODELS = (MODEL_COLUMN, "model")
_SAMPLE_IDS = ("sample", "sample_id", "draw", "_draw", "_rep", "rep", "trajectory", "sim", "simulation")


@dataclass(frozen=True)
class Header:
    names: list[str]  # of all the file's columns
    positions: dict[str, int]  # of ours
    year: int | None = None  # the position of a year, which a bare week number needs
    wide: Wide = field(default_factory=lambda: Wide({}, []))
    sample_id: int | None = None  # the position of a column that numbers samples, a row each

    @property
    def melted(self) -> dict[int, str]:
        """The columns that each give a row of their own, with that row's level or sample."""
        levels = {at: f"{level:.6f}" for at, level in self.wide.levels.items()}
        return levels or dict.fromkeys(self.wide.samples, "")

    @property
    def is_tidy(self) -> bool:
        return not self.melted and self.sample_id is None

    def others(self) -> list[str]:
        taken = {*self.positions.values(), *self.melted, self.sample_id}
        return [name for at, name in enumerate(self.names) if at not in taken and name]

    def positions_with(self, extras: Iterable[str], where: Iterable[str]) -> dict[str, int]:
        """Add the other columns that are asked for. One that serves as ours is not also an extra."""
        names = [*(name for name in extras if name in self.others()), *(name for name in where if name in self.names)]
        return {name: self.names.index(name) for name in names} | self.positions


@dataclass(frozen=True)
class Matcher:
    table: Table
    description: Description

    def look(self, header: Sequence[str]) -> Header:
        names = [plain_name(cell) for cell in header]
        year = next((names.index(name) for name in YEAR_NAMES if name in names), None)
        found = Header(names, self._positions(names), year)
        if not self.table.level or self.table.level in found.positions:
            return found
        wide = read_wide(header, self.description.columns.get("value"), self.description.stated.interval)
        if wide.levels or wide.samples:
            found.positions.pop("value", None)
        has_rows = "value" in found.positions
        return replace(
            found, wide=wide, sample_id=next((names.index(n) for n in _SAMPLE_IDS if has_rows and n in names), None)
        )

    def _positions(self, names: list[str]) -> dict[str, int]:
        stated = self.description.columns
        wanted = [*self.table.columns, *([MODEL_COLUMN] if self.table.level else [])]
        positions = {ours: names.index(stated[ours]) for ours in wanted if stated.get(ours) and stated[ours] in names}
        for ours in (ours for ours in wanted if ours not in positions and stated.get(ours) != ""):
            remembered, declared = (
                each.get(ours, ()) for each in (self.description.remembered, self.description.declared)
            )
            known = [ours, *declared, *self.table.aliases.get(ours, "").split()]
            if ours == MODEL_COLUMN:
                known = [MODEL_COLUMN] if ours in stated else list(_MODELS)
            elif ours == "target_end_date" and self.table is HUBVERSE.forecasts and "reference_date" not in positions:
                known = [name for name in known if name not in WEEK_NAMES.split()]  # a lone date may be the round's
            free = (names.index(name) for name in (*remembered, *known) if name in names)
            if (at := next((at for at in free if at not in positions.values()), None)) is not None:
                positions[ours] = at
        return positions

    def fit(self, header: Sequence[str]) -> int:
        """Say how well a row would do as this table's header. Forecasts would not do as observations."""
        found = self.look(header)
        if self.table is OBSERVATIONS and Matcher(HUBVERSE.forecasts, self.description).fit(header):
            return 0
        if self.table is OBSERVATIONS:  # a user's counts may go by any name
            return len(found.positions) if found.positions.keys() & {"observation", "target_end_date"} else 0
        whole = not found.is_tidy or self.table.level in found.positions
        return len(found.positions) + 2 * bool(found.wide.levels) if whole and found.positions else 0

    def find(self, file: HubFile, header: Sequence[str], place: str | None = None) -> Header:
        """Return where the columns stand, or say which is missing and how to name it."""
        found = self.look(header)
        for position in [*found.positions.values(), *found.melted]:
            if found.names.count(found.names[position]) > 1:
                raise FileError.at(file.name, place, f'two columns are named "{found.names[position]}"', "Remove one")
        if models := found.wide.models:
            cause = f"it has the forecasts of several models, {some(list(map(shown, models)))}"
            raise FileError.at(
                file.name, place, cause, f"Choose one with {Setting('columns', 'value', models[0])}"
            ).offering(*([Setting("columns", "value", model)] for model in models))
        if found.wide.unsized:
            cause = f"it does not say which interval {shown(found.wide.unsized)} is a bound of"
            remedy = f"Give it with {Setting('layout', 'interval', 0.8)} (Prophet's default is 0.8)"
            raise FileError.at(file.name, place, cause, remedy)
        made = () if found.is_tidy else (self.table.level, "value")
        had = {*found.positions, *dict(file.constants), *dict(file.defaults), *made}
        missing = [name for name in self.table.required if name not in had]
        if self.table is HUBVERSE.forecasts:  # any two of the three give the third
            times = ("reference_date", "target_end_date", "horizon")
            had |= {"reference_date"} if file.reference_date else set()
            missing += [name for name in times if name not in had][:-1]
        if missing:
            theirs = some([shown(name, 30) for name in header if name.strip()], 12)
            remedy = f"Name the one that holds it with {Setting('columns', missing[0], 'NAME')}"
            if missing == ["target"]:
                remedy += f", or the target of all its rows with {Setting('targets', None, 'NAME')}"
            raise FileError.at(file.name, place, f"there is no column {' or '.join(missing)} among {theirs}", remedy)
        return found


def listed_in(stated: str, headings: Collection[str]) -> list[str]:
    """Return the columns that a --column names: several, between commas, unless one heading has those commas itself."""
    if "," not in stated or plain_name(stated) in headings:
        return [stated]
    return [part.strip(" _") for part in stated.split(",")]
