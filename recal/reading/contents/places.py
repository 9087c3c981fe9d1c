"""What a table shows of its places: their names, whose figures they have, and which of them is the total."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from recal.errors import FileError, shown
from recal.hubs.files import HubFile
from recal.reading.contents import totals, words
from recal.reading.contents.profile import LABEL, NUMBER, Profile, has_digits
from recal.reading.contents.roles import Roles
from recal.reading.files.sheets import Column
from recal.reading.shared import Reading
from recal.remedies import Setting
from recal.text import some

NONE, SUM = "none", "sum"  # what layout.total may be, beside a place
_ADDED_TOTAL = "Total"


class PlaceNames(NamedTuple):
    """What a table's other columns say of its places, by their spelling."""

    spellings: Sequence[str] = ()
    names: Mapping[str, str] = {}
    figures_of: Mapping[str, str] = {}  # the larger area whose figure each shows; "" if that is not named
    total: str | None = None
    columns: Sequence[Column] = ()  # that this was taken from


def named_in(profile: Profile, roles: Roles) -> PlaceNames:
    if len(roles.labels.location) != 1 or roles.is_private:
        return PlaceNames()
    [place] = roles.labels.location
    beside = [c for c in profile.of_kind(LABEL) if c is not place and profile.follows_from(c, [place])]
    areas = [column for column in beside if column.heading in words.PLACE or "name" in words.folded(column.heading)]
    words_only = [column for column in beside if not has_digits(column) and len(place) > 1]
    is_coded = profile.kind(place) == NUMBER or place.heading in words.CODE
    naming = [column for column in (*areas, *words_only) if is_coded and len(column) == len(place)][:1]
    names = _by_place(place, naming[0]) if naming else {}

    # The row "All" of one state's counties is that state.
    wholes = [cell for cell in place.cells if words.is_whole(names.get(cell, cell))]
    total = wholes[0] if len(wholes) == 1 else None
    parents = [c for c in areas if len(c) == 1 and words.AREA.are_all_of(c.heading) and not words.is_whole(c.cells[0])]
    if total and parents and names.get(total, total).casefold() == "all":
        names[total] = parents[0].cells[0]
        naming.append(parents[0])

    # The CDC gives a county the share of emergency visits of its health service area.
    county, service = profile.named("county"), [column for column in beside if column.name == "hsa"]
    has_counties = county is not None and not all(map(words.is_whole, county.cells))
    if not (has_counties and any(column.name.startswith("percent_visits_") for column in roles.values)):
        return PlaceNames(place.cells, names, {}, total, naming)
    of_area = _by_place(place, service[0]) if service else {}
    figures_of = {cell: of_area.get(cell, "") for cell in place.cells if cell not in wholes}
    return PlaceNames(place.cells, names, figures_of, total, [*naming, *service])


def _by_place(place: Column, column: Column) -> dict[str, str]:
    firsts = np.unique(place.codes, return_index=True)[1]
    return {cell: column.cells[code] for cell, code in zip(place.cells, column.codes[firsts], strict=True)}


def note_names(reading: Reading, found: Sequence[PlaceNames], with_values: set[str]) -> None:
    """Keep what the files say of their places, and name those that have no value at all."""
    facts, code = reading.facts, reading.locations.code
    for each in found:
        facts.names |= {code(spelling): name for spelling, name in each.names.items()}
        facts.figures_of |= {code(spelling): area for spelling, area in each.figures_of.items()}
        if facts.total is None and each.total:
            facts.total = code(each.total)
    empty = sorted({code(spelling) for each in found for spelling in each.spellings if spelling} - with_values)
    if empty and with_values and "location" not in reading.description.where:
        names = some([shown(reading.locations.describe(one).location_name) for one in empty])
        reading.notes.warn(f"{names} {'have' if empty[1:] else 'has'} no data: every value is blank.")


def settle_total(reading: Reading, file: HubFile, frames: Mapping[str, pd.DataFrame], *, by_values: bool) -> None:
    """What is stated holds, and then what an earlier file showed."""
    facts, stated = reading.facts, reading.description.stated.total
    facts.adds_total = facts.adds_total if stated is None else stated == SUM
    if stated == NONE or (stated is None and facts.total == ""):
        facts.total, facts.subtotals = "", []
        return
    if not frames:
        return
    codes = sorted({code for frame in frames.values() for code in frame.index})
    names = {code: reading.locations.describe(code).location_name for code in codes}
    total, subtotals = totals.find(list(frames.values()), names, by_values=by_values)
    if facts.adds_total and total is not None:
        cause = f"{shown(names[total])} is the total already, and adding one would count it twice"
        raise FileError.at(file.name, None, cause, "Name it instead").offering([Setting("layout", "total", total)])
    if facts.adds_total:
        total = _ADDED_TOTAL
    elif stated is not None:
        total = _stated_total(reading, file, stated, names, likeliest=total or totals.by_size(frames.values())[0])
    elif facts.total in names or total is None:
        total = facts.total
    facts.total, facts.subtotals = total, sorted({*facts.subtotals, *subtotals} - {total})


def _stated_total(reading: Reading, file: HubFile, stated: str, names: Mapping[str, str], likeliest: str) -> str:
    by_name = {name.casefold(): code for code, name in names.items()}
    code = by_name.get(stated.casefold()) or reading.locations.code(stated)
    if code not in (*names, reading.facts.total):
        cause = f"layout.total is {shown(stated)}, which is none of {some(list(map(shown, names.values())))}"
        offers = ([Setting("layout", "total", each)] for each in (likeliest, NONE))
        raise FileError.at(file.name, None, cause, "Name one of its places").offering(*offers)
    return code
