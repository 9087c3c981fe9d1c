"""Which places are US states."""

from typing import Any

from recal.hubs.us_states import STATES

_CODES = {(postal, name.casefold()): code for code, (postal, name) in STATES.items()}


def state_code(place: Any) -> str | None:
    """Return the FIPS code of a row of `locations` that is a state, or the total of a state's own places.

    Such a total must have the state's name too, since "DE" is also Germany.
    """
    if STATES.get(place.location, ("",))[0] == place.abbreviation:
        return str(place.location)
    return _CODES.get((place.abbreviation, place.location_name.casefold())) if place.is_total else None
