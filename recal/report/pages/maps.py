"""A map of a round: US states as tiles where they lie, and other places as a grid of their names."""

from collections.abc import Mapping
from typing import NamedTuple

from recal.hubs.us_states import STATES
from recal.report.facts.places import Place
from recal.report.facts.round import RoundFacts
from recal.report.statements import direction

_GRID = """
AK .. .. .. .. .. .. .. .. .. ME
.. .. .. .. .. WI .. .. .. VT NH
WA ID MT ND MN IL MI .. NY MA ..
OR NV WY SD IA IN OH PA NJ CT RI
CA UT CO NE MO KY WV VA MD DE ..
.. AZ NM KS AR TN NC SC DC .. ..
.. .. .. OK LA MS AL GA .. .. ..
HI AS GU TX .. .. .. .. FL PR VI
"""
_PLACES = {
    postal: (row, column)
    for row, line in enumerate(_GRID.strip().splitlines(), start=1)
    for column, postal in enumerate(line.split(), start=1)
} | {"MP": (7, 1)}
_FEWEST = 25
MOST_IN_GRID = 60


class Tile(NamedTuple):
    place: Place
    link: str | None
    spot: tuple[int, int] | None  # its row and column, if it is a US state


class Map(NamedTuple):
    tiles: list[Tile]  # none if there are too many places
    across: str
    counts: dict[str, int]  # of places, by direction

    @property
    def is_of_states(self) -> bool:
        return bool(self.tiles) and self.tiles[0].spot is not None

    @property
    def is_rated(self) -> bool:
        return any(tile.place["activity"] for tile in self.tiles)


def of_round(facts: RoundFacts, links: Mapping[str, str]) -> Map | None:
    """Return None for a single place. ``links`` are by code."""
    parts = facts.parts
    if not (across := direction.across(parts)):
        return None
    tiles = [Tile(place, links.get(place["location"]), _spot(place)) for place in parts]
    states = [tile for tile in tiles if tile.spot]
    if len(states) >= max(_FEWEST, 0.75 * len(tiles)):
        return Map(states, across, direction.counts(parts))
    grid = [tile._replace(spot=None) for tile in tiles] if len(tiles) <= MOST_IN_GRID else []
    return Map(grid, across, direction.counts(parts))


def _spot(place: Place) -> tuple[int, int] | None:
    postal = STATES.get(place["location"], ("",))[0]
    return _PLACES.get(postal) if place["abbreviation"] == postal else None
