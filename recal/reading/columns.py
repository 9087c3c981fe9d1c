"""Find our columns in a file's header, under whatever names it has for them."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field

from recal.errors import FileError, shown
from recal.hubs.description import MODEL_COLUMN, Description
from recal.hubs.files import HubFile
from recal.hubs.layout import HUBVERSE, OBSERVATIONS, WEEK_NAMES, Table
from recal.text import plain_name, some

_LEVEL = re.compile(r"(?:q|p|x|quantile|percentile)?[ _]?(\d*[._,]?\d+)\s*(%)?")
_BOUND = re.compile(r"(lower|upper|lo|hi)[ _]?(\d\d?)%?")
_YEARS = ("year", "mmwr_year", "epi_year", "epiyear", "iso_year")
_MODELS = (MODEL_COLUMN, "model")


@dataclass(frozen=True)
class Found:
    names: list[str]  # of all the file's columns
    positions: dict[str, int]  # of ours
    levels: dict[int, float] = field(default_factory=dict)  # by position, if each level has a column
    spread: dict[int, str] = field(default_factory=dict)  # by position, if each target has a column of observations
    year: int | None = None  # the position of a year, which a bare week number needs

    def others(self) -> list[str]:
        taken = {*self.positions.values(), *self.levels, *self.spread}
        return [name for at, name in enumerate(self.names) if at not in taken and name]

    def positions_with(self, extras: Iterable[str], where: Iterable[str]) -> dict[str, int]:
        """Add the other columns that are asked for. One that serves as ours is not also an extra."""
        names = [*(name for name in extras if name in self.others()), *(name for name in where if name in self.names)]
        return {name: self.names.index(name) for name in names} | self.positions


@dataclass(frozen=True)
class Matcher:
    table: Table
    description: Description

    def look(self, header: Sequence[str]) -> Found:
        names, stated = [plain_name(cell) for cell in header], self.description.columns
        wanted = [*self.table.columns, *([MODEL_COLUMN] if self.table.level else [])]
        positions = {ours: names.index(stated[ours]) for ours in wanted if stated.get(ours) and stated[ours] in names}
        for ours in (ours for ours in wanted if ours not in positions and stated.get(ours) != ""):
            known = [ours, *self.description.declared.get(ours, ()), *self.table.aliases.get(ours, "").split()]
            if ours == MODEL_COLUMN:
                known = [MODEL_COLUMN] if ours in stated else list(_MODELS)
            elif ours == "target_end_date" and self.table is HUBVERSE.forecasts and "reference_date" not in positions:
                known = [name for name in known if name not in WEEK_NAMES.split()]  # a lone date may be the round's
            free = (names.index(name) for name in known if name in names)
            if (at := next((at for at in free if at not in positions.values()), None)) is not None:
                positions[ours] = at
        levels = levels_named(header) if self.table.level and self.table.level not in positions else {}
        if levels:
            positions.pop("value", None)
        spread = {}
        if self.table is OBSERVATIONS and len(several := listed_in(stated.get("observation", ""), names)) > 1:
            spread = {names.index(name): header[names.index(name)].strip() for name in several if name in names}
            positions = {
                ours: at for ours, at in positions.items() if not spread or ours not in ("observation", "target")
            }
        return Found(
            names, positions, levels, spread, next((names.index(name) for name in _YEARS if name in names), None)
        )

    def fit(self, header: Sequence[str]) -> int:
        """Say how well a row would do as this table's header. Forecasts would not do as observations."""
        found = self.look(header)
        if self.table is OBSERVATIONS and Matcher(HUBVERSE.forecasts, self.description).fit(header):
            return 0
        whole = "observation" in found.positions or found.levels or found.spread or self.table.level in found.positions
        return len(found.positions) + 2 * bool(found.levels) if whole and found.positions else 0

    def find(self, file: HubFile, header: Sequence[str], place: str | None = None) -> Found:
        """Return where the columns stand, or say which is missing and how to name it."""
        found = self.look(header)
        for position in [*found.positions.values(), *found.levels]:
            if found.names.count(found.names[position]) > 1:
                raise FileError.at(file.name, place, f'two columns are named "{found.names[position]}"', "Remove one")
        spread = (self.table.level, "value") if found.levels else ("target", "observation") if found.spread else ()
        had = {*found.positions, *dict(file.constants), *dict(file.defaults), *spread}
        missing = [name for name in self.table.required if name not in had]
        if self.table is HUBVERSE.forecasts:  # any two of the three give the third
            times = ("reference_date", "target_end_date", "horizon")
            had |= {"reference_date"} if file.reference_date else set()
            missing += [name for name in times if name not in had][:-1]
        if missing:
            theirs = some([shown(name, 30) for name in header if name.strip()], 12)
            remedy = f"Name the one that holds it with --column {missing[0]}=NAME"
            if missing == ["target"]:
                remedy += ", or the target of all its rows with --target"
            raise FileError.at(file.name, place, f"there is no column {' or '.join(missing)} among {theirs}", remedy)
        return found


def listed_in(stated: str, headings: Collection[str]) -> list[str]:
    """Return the columns that a --column names: several, between commas, unless one heading has those commas itself."""
    if plain_name(stated) in headings:
        return [stated]
    return [part.strip(" _") for part in stated.split(",")]


def levels_named(names: Sequence[str]) -> dict[int, float]:
    """Read q0.025, q2.5, q025, 2.5%, median and lower_95 as levels, by position. All of them settle the scale."""
    cells = [cell.strip().lower() for cell in names]
    matches = {at: match for at, cell in enumerate(cells) if (match := _LEVEL.fullmatch(cell))}
    numbers = {at: float(re.sub("[_,]", ".", match[1])) for at, match in matches.items()}
    # Three digits are those after the point, unless none would then pass 0.1: q005 to q095 are padded percentages.
    padded = all(re.fullmatch(r"0\d\d|100", match[1]) for match in matches.values())
    if not padded and any(re.fullmatch(r"0\d\d|[1-9]\d[1-9]", match[1]) for match in matches.values()):
        numbers = {at: float(f"0.{match[1]}") if match[1].isdecimal() else numbers[at] for at, match in matches.items()}
    elif any(match[2] for match in matches.values()) or any(1 < number < 100 for number in numbers.values()):
        numbers = {at: number / 100 for at, number in numbers.items()}
    levels = {at: round(number, 6) for at, number in numbers.items() if 0 < number < 1}
    if all(re.fullmatch(r"[qx]_?\d", cells[at]) for at in levels):  # quarters, quartiles or unnamed columns
        levels = {}
    for at, cell in enumerate(cells):
        bound = _BOUND.fullmatch(cell)
        level = round(0.5 + float(bound[2]) / (-200 if cell[0] == "l" else 200), 6) if bound else 0.5
        if (bound or cell == "median") and level not in levels.values():
            levels[at] = level
    return levels if len(levels) > 1 else {}
