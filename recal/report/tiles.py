"""The tile map of US states."""

from typing import Any

from recal.hubs.us_states import STATES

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


def tiles(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Return a tile per state; none unless the locations are mostly US states."""
    found = []
    for row in rows:
        postal = STATES.get(row["location"], ("",))[0]
        if postal in _PLACES and row["abbreviation"] == postal:
            line, column = _PLACES[postal]
            found.append({"place": row, "line": line, "column": column})
    return found if len(found) >= max(_FEWEST, 0.75 * len(rows)) else []
