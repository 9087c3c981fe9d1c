"""Match however a file spells a location to the hub's own code."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from recal.hubs.files import HubFile
from recal.hubs.layout import Table
from recal.hubs.us_states import NATION, STATES, TERRITORIES
from recal.reading.delimited import Delimited
from recal.reading.spellings import number_reader

_TABLE = Table(
    sql="",
    columns={"location": "text", "location_name": "text", "abbreviation": "text", "population": "number"},
    optional=("location_name", "abbreviation", "population"),
    aliases={"name": "location_name"},
)
_US_SPELLINGS = {spelling.casefold(): code for code, spellings in STATES.items() for spelling in spellings}
_US_SPELLINGS |= {"usa": NATION, "washington dc": "11", "washington, d.c.": "11"}


class Location(NamedTuple):
    location: str
    location_name: str
    abbreviation: str | None
    population: float | None
    is_county: bool
    scored: bool  # counted in totals: not the US nation, which repeats its states, nor a US territory


@dataclass(frozen=True)
class _Listed:
    name: str = ""
    abbreviation: str = ""
    population: float | None = None


class Locations:
    """The hub's locations: those of its table and `tasks.json`, and those that its forecasts have used."""

    def __init__(self, table: HubFile | None, declared: set[str], used: Iterable[str]) -> None:
        self._declared = declared
        self._listed = dict.fromkeys(declared, _Listed()) | (self._read(table) if table else {})
        self.has_list = bool(self._listed)
        self._codes = {*self._listed, *used}
        self._spellings: dict[str, str | None] = {}
        for code, listed in self._listed.items():
            for spelling in {text.casefold() for text in (code, listed.name, listed.abbreviation) if text}:
                if not self.is_county(code):  # a name that two locations share settles nothing
                    self._spellings[spelling] = None if spelling in self._spellings else code
        self._in_us = any(code.isdecimal() and code[:2] in STATES for code in self._codes)

    def adopt(self, spellings: Iterable[str]) -> None:
        """Take a hub that lists no locations at its forecasts' word."""
        plain = [self._padded(spelling) for spelling in spellings]
        # "DE" alone may be Germany. Ten postal codes, or a FIPS code, are the United States.
        all_states = len(plain) >= 10 and all(text.casefold() in _US_SPELLINGS for text in plain)
        self._in_us |= all_states or any(text.isdecimal() and text[:2] in STATES for text in plain)
        self._codes |= {self.code(text) for text in plain}

    def match(self, spelling: str) -> str | None:
        text = self._padded(spelling)
        if text in self._codes:
            return text
        if code := self._spellings.get(text.casefold()):
            return code
        if self._in_us:
            return text if text in STATES or self.is_county(text) else _US_SPELLINGS.get(text.casefold())
        return None

    def code(self, spelling: str) -> str:
        """Return the matching code, or else the spelling itself."""
        return self.match(spelling) or self._padded(spelling)

    @staticmethod
    def is_county(code: str) -> bool:
        return len(code) == 5 and code.isdecimal() and code[:2] in STATES

    def describe(self, code: str) -> Location:
        listed = self._listed.get(code, _Listed())
        postal, name = STATES.get(code, ("", "")) if self._in_us else ("", "")
        return Location(
            location=code,
            location_name=(listed.name if listed.name != code else "") or name or code,
            abbreviation=listed.abbreviation or postal or None,
            population=listed.population,
            is_county=self.is_county(code),
            scored=not (self._in_us and (code == NATION or code in TERRITORIES)),
        )

    def _padded(self, spelling: str) -> str:
        """Give back the leading zero that a spreadsheet took from a state's or a county's code."""
        text = " ".join(spelling.split())
        if text in self._declared or not (match := re.fullmatch(r"(\d+)(?:[.,]0+)?", text)):
            return text
        return f"0{match[1]}" if len(match[1]) in (1, 4) and match[1] not in self._declared else match[1]

    def _read(self, table: HubFile) -> dict[str, _Listed]:
        file = Delimited(table, _TABLE)
        rows = [(line, dict(zip(file.columns, cells, strict=True))) for line, cells in file.rows()]
        people = ((line, row.get("population", "")) for line, row in rows)
        number = number_reader(table.name, {"population": people}, file.delimiter)["population"]
        listed = {}
        for _, row in rows:
            try:
                population = float(number(row.get("population", "")))
            except ValueError:
                population = math.nan
            name, abbreviation = row.get("location_name", ""), row.get("abbreviation", "")
            listed[self._padded(row["location"])] = _Listed(
                name, "" if abbreviation == "NA" else abbreviation, population if 0 < population < math.inf else None
            )
        return listed
