"""Which places get pages, and their addresses."""

from datetime import date
from typing import Any

import pandas as pd

from recal import sql
from recal.hubs.us_states import NATION, STATES
from recal.rounds.states import state_code
from recal.settings import Settings
from recal.situation.lines import is_named
from recal.text import fingerprint, slug

BRIEFS = "places"  # their folder
SPREADSHEET = "forecasts.csv"  # in a round's folder
MOST_PAGES = 500  # a hub


def places_of(connection: sql.Connection, hub: str, settings: Settings, day: date | None) -> pd.DataFrame:
    """Return a hub's places. Those `paged` are the ones in `briefs` or a threshold, the sums, and then the largest."""
    places = sql.run(connection, "report/places", hub=hub, day=day or date.max).df()
    first = (places["is_total"] | places["is_subtotal"]).to_numpy(dtype=bool, copy=True)
    if len(places) > MOST_PAGES:
        for name in (*settings.briefs, *(each.location for each in settings.thresholds if each.location)):
            first |= is_named(name, places)
    places = pd.concat([places[first], places[~first]], ignore_index=True)
    return places.assign(paged=places.index < max(MOST_PAGES, first.sum()))


def of_brief(hub: str, place: Any) -> str:
    """Return the name of a place's brief. It depends on nothing else in the database, so it never changes.

    Hubs share a brief where they mean one place: a US state, or one code with one name. A bare number means nothing
    outside its hub.
    """
    code, name = place.location, place.location_name
    if state := NATION if code == NATION else state_code(place):
        return f"{slug(STATES[state][1])}.html"
    key = (code.casefold(), name.casefold(), hub if name.isdecimal() else "")
    return f"{slug(name) or 'place'}-{fingerprint(key)}.html"


def of_briefs(hub: str, places: pd.DataFrame) -> dict[str, str]:
    """Return the briefs of some places, by code."""
    return {row.location: of_brief(hub, row) for row in places.itertuples()}


def in_round(location: str) -> str:
    """Return the name of a place's page in a round's folder."""
    plain = location.isascii() and location.isalnum() and location == location.upper() and len(location) < 20
    return f"location-{location if plain else '_' + fingerprint(location)}.html"
