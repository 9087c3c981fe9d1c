"""Match however a file spells a location to the hub's own code."""

import math
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from recal.errors import FileError
from recal.hubs.description import Description
from recal.hubs.files import HubFile
from recal.hubs.layout import LOCATIONS
from recal.hubs.us_states import NATION, POPULATIONS, STATES, TERRITORIES, is_total
from recal.notes import LeftOut, Notes
from recal.reading.cells.columns import Matcher
from recal.reading.cells.rewriting import Records, guessed_encoding
from recal.reading.cells.spellings import number_reader
from recal.reading.facts import Facts

_MANY = 10
_FEW_DISTRICTS = 14  # numbers that stay this low are more likely districts, of which some are missing
_HHS_REGION = re.compile(r"(hhs )?region (10|[1-9])")  # the CDC's files have them beside the states
_NEVER_ASSIGNED = {3, 7, 14}  # no state has these FIPS codes, but any numbering from 1 soon reaches one


class Location(NamedTuple):
    location: str
    location_name: str
    abbreviation: str | None
    population: float | None
    is_county: bool
    scored: bool  # counted in totals: not the US nation, which repeats its states, nor a US territory
    is_total: bool
    is_subtotal: bool = False
    figure_of: str | None = None


class Listed(NamedTuple):
    name: str = ""
    abbreviation: str = ""
    population: float | None = None


def _plain(spelling: str) -> str:
    return re.sub(r"^(\d+)[.,]0+$", r"\1", " ".join(unicodedata.normalize("NFC", spelling).replace("\0", "").split()))


def _key(spelling: str) -> str:
    """Spellings with one key are one place: case, leading zeros and the kind of word break make no difference."""
    text = _plain(unicodedata.normalize("NFKC", spelling)).rstrip(".")
    return text.lstrip("0") if text.isdecimal() else re.sub(r"[\s_-]+", " ", text.casefold())


_US_SPELLINGS = {_key(spelling): code for code, spellings in STATES.items() for spelling in (code, *spellings)}
_US_SPELLINGS |= {"usa": NATION, "washington dc": "11", "washington, d.c": "11"}


class Locations:
    """The hub's locations: those of its table and `tasks.json`, and those that its stored forecasts use.

    Of two codes for one place, a stored one stands, then the table's, then the last that `tasks.json` declares.
    """

    def __init__(
        self,
        table: Mapping[str, Listed],
        declared: list[str],
        used: list[str],
        aliases: Mapping[str, str],
        *,
        counties: bool,
        facts: Facts | None = None,
    ) -> None:
        self._facts = facts or Facts()
        self._aliases = {_key(spelling): code for spelling, code in aliases.items()}
        self.has_list, self._counties = bool(table or declared), counties
        self._listed = {_key(code): listed for code, listed in table.items()}
        self._in_us = _are_states([*declared, *table, *used], table, counties)
        self._codes = {_key(code): code for code in (*declared, *map(self._recoded, table), *used)}
        self._names: dict[str, str | None] = {}
        for key, listed in self._listed.items():
            for name in {_key(text) for text in listed[:2] if text and not self.is_county(self._codes[key])}:
                self._names[name] = None if name in self._names else self._codes[key]  # a shared name settles nothing

    def adopt(self, spellings: Collection[str]) -> None:
        """Take a hub that lists no locations at its forecasts' word."""
        # "DE" alone may be Germany, and Washington a county. Ten such names, with few others, are the United States.
        named = sum(_key(text) in _US_SPELLINGS and not _key(text).isdecimal() for text in spellings)
        parts = [text for text in spellings if not _HHS_REGION.fullmatch(_key(text))]
        codes = [*self._codes.values(), *map(_plain, spellings)]
        self._in_us |= named >= max(_MANY, 0.9 * len(parts)) or _are_states(codes, {}, self._counties)
        for spelling in spellings:
            code = self.code(spelling)
            self._codes.setdefault(_key(code), code)

    def match(self, spelling: str) -> str | None:
        spelling = self._aliases.get(_key(spelling), spelling)
        key = _key(spelling)
        if code := self._codes.get(key) or self._names.get(key):
            return code
        if not self._in_us:
            return None
        if state := _US_SPELLINGS.get(key):
            return self._codes.get(_key(state), state)
        return code if self.is_county(code := self._recoded(spelling)) else None

    def code(self, spelling: str) -> str:
        """Return the matching code, or else the spelling itself."""
        return self.match(spelling) or self._aliases.get(_key(spelling)) or _plain(spelling)

    def is_county(self, code: str) -> bool:
        return self._in_us and len(code) == 5 and _is_county(code)

    def describe(self, code: str) -> Location:
        listed, facts = self._listed.get(_key(code), Listed()), self._facts
        is_whole = is_total(code) if facts.total is None else code == facts.total
        # A state's total may be a row "All", or have a county's kind of code.
        state = _US_SPELLINGS.get(_key(facts.names.get(code, ""))) if is_whole else None
        state = state or (code.zfill(2) if self._in_us else "")
        postal, name = STATES.get(state, ("", ""))
        is_sum = (is_whole and len(self._codes) > 1 and code != NATION) or code in facts.subtotals
        is_apart = self._in_us and (code == NATION or code in TERRITORIES or _HHS_REGION.fullmatch(_key(code)))
        return Location(
            location=code,
            location_name=(listed.name if listed.name != code else "") or name or facts.names.get(code) or code,
            abbreviation=listed.abbreviation or postal or None,
            population=listed.population or POPULATIONS.get(state),
            is_county=self.is_county(code) and not is_whole,
            scored=not (is_sum or is_apart),
            is_total=is_whole,
            is_subtotal=code in facts.subtotals,
            figure_of=facts.figures_of.get(code),
        )

    def _recoded(self, spelling: str) -> str:
        """Give back the leading zero that a spreadsheet took from a state's or a county's code."""
        text = _plain(spelling)
        return f"0{text}" if self._in_us and text.isdecimal() and len(text) in (1, 4) else text


def _is_county(code: str) -> bool:
    return code.isdecimal() and len(code) in (4, 5) and code.zfill(5)[:2] in STATES


def _are_states(spellings: Iterable[str], table: Mapping[str, Listed], counties: bool) -> bool:
    """Tell whether codes, as a set, are the FIPS codes of US states, and not regions, districts or ZIP codes."""
    codes = set(map(_plain, spellings))
    numbers = {int(code) for code in codes if code.isdecimal() and len(code) <= 2}
    states = {number for number in numbers if f"{number:02}" in STATES}
    if not states:
        rest = codes - {NATION}
        return (counties or NATION in codes) and all(map(_is_county, rest)) and bool(codes)
    named = {code: row for code, row in table.items() if _key(code) in map(str, numbers) and row.name not in ("", code)}
    if named:
        agreeing = sum(
            code.zfill(2) in (_US_SPELLINGS.get(_key(text)) for text in row[:2]) for code, row in named.items()
        )
        return 2 * agreeing >= len(named)
    # Beside a few numbers, Washington and Delaware are as likely to be counties.
    known = {key for key, code in _US_SPELLINGS.items() if key.isdecimal() or code == NATION or len(codes) >= _MANY}
    strays = [code for code in codes if _key(code) not in known and not _is_county(code)]
    if numbers & _NEVER_ASSIGNED or len(strays) >= len(states) or (numbers != states and len(states) < _MANY):
        return False
    in_a_row = len(states) > 1 and max(states) - min(states) < len(states)
    padded = any(code.startswith("0") for code in codes)
    return NATION in codes or (not in_a_row and (max(states) > _FEW_DISTRICTS or (padded and len(states) < _MANY)))


def read_table(file: HubFile | None, description: Description, notes: Notes) -> dict[str, Listed]:
    """Return a hub's table of locations, by code as it is spelt there."""
    if file is None:
        return {}
    notes.files_seen.add(file.name)
    try:
        records = Records(file, Matcher(LOCATIONS, replace(description, where={})))
        rows = [(line, dict(zip(records.columns, cells, strict=True))) for line, cells in records.rows()]
        people = ((line, row.get("population", "")) for line, row in rows)
        number = number_reader(file.name, {"population": people}, records.text.delimiter)["population"]
    except FileError as error:
        notes.left_out.append(LeftOut(file.name, error.place, error.cause))
        return {}
    if records.text.guessed_encoding:
        notes.warn(guessed_encoding(file))
    listed = {}
    for _, row in rows:
        try:
            population = float(number(row.get("population", "")))
        except ValueError:
            population = math.nan
        name, abbreviation = row.get("location_name", ""), row.get("abbreviation", "")
        listed[_plain(row["location"])] = Listed(
            name, "" if abbreviation == "NA" else abbreviation, population if 0 < population < math.inf else None
        )
    return listed
