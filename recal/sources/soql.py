"""The addresses of a Socrata dataset, and what to ask of it in SoQL, its query language."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple
from urllib.parse import parse_qsl, quote, urlencode, urlsplit

from recal.errors import RecalError

Fields = tuple[tuple[str, str], ...]
_ID = r"(?P<id>[a-z0-9]{4}-[a-z0-9]{4})"
_API = re.compile(rf"(?P<root>.*)/(?:resource|api/id|api/v3/views)/{_ID}(?:/query)?(?:\.(?:csv|json))?/?")
_PAGE = re.compile(
    rf"(?:/[a-z]{{2}})?/(?:(?P<short>d)|[^/]+/[^/]+)/{_ID}(?P<tab>/(?:about_data|about|data|data_preview|explore.*))?/?"
)


class Endpoint(NamedTuple):
    """Where a dataset's rows are, as CSV, and what the user's address asks of them."""

    address: str
    fields: Fields = ()  # but for $limit and $offset
    limit: int | None = None
    offset: int = 0
    is_guess: bool = False  # any site could have a page with such an address

    def asks(self, name: str) -> str:
        return dict(self.fields).get(name, "")

    def asking(self, name: str, value: str) -> "Endpoint":
        others = tuple(field for field in self.fields if field[0] != name)
        return self._replace(fields=(*others, (name, value))) if value else self

    def page(self, offset: int, limit: int) -> str:
        fields = [*self.fields, ("$limit", str(limit)), ("$offset", str(self.offset + offset))]
        return f"{self.address}?{urlencode(fields, quote_via=quote, safe='$:,')}"


class Narrowing(NamedTuple):
    """A way to fetch less. It only saves time: the rows are filtered again as they are read."""

    select: str = ""
    where: str = ""

    def of(self, endpoint: Endpoint) -> Endpoint:
        own = endpoint.asks("$where")
        where = f"({own}) AND {self.where}" if own and self.where else self.where
        return endpoint.asking("$where", where).asking("$select", endpoint.asks("$select") or self.select)


def endpoint_of(address: str, name: str) -> Endpoint | None:
    """Return the dataset that an address of Socrata's API or of one of its pages means. Messages call it ``name``."""
    parts = urlsplit(address)
    site = f"{parts.scheme}://{parts.netloc}"
    if match := _API.fullmatch(parts.path):
        return endpoint_at(f"{site}{match['root']}/resource/{match['id']}.csv?{parts.query}", name)
    if (match := _PAGE.fullmatch(parts.path)) is None:
        return None
    if "/query/" in (match["tab"] or ""):
        raise _whole_query(name)
    endpoint = endpoint_at(f"{site}/resource/{match['id']}.csv?{parts.query}", name)
    fields = tuple(field for field in endpoint.fields if field[0].startswith("$"))  # the others are the page's
    return endpoint._replace(fields=fields, is_guess=not (match["short"] or match["tab"]))


def endpoint_at(address: str, name: str) -> Endpoint:
    start, _, query = address.partition("?")
    fields = parse_qsl(query)
    asked = dict(fields)
    if asked.keys() & {"$query", "query", "pageNumber"}:
        raise _whole_query(name)
    for key in ("$limit", "$offset"):
        if not asked.get(key, "0").isdecimal():
            raise RecalError(f"{name}: its {key} is not a whole number. Correct it, or leave it out for every row.")
    return Endpoint(
        address=re.sub(r"\.json$", ".csv", start),  # JSON leaves out a blank cell, and so can lose a column
        fields=tuple(field for field in fields if field[0] not in ("$limit", "$offset")),
        limit=int(asked["$limit"]) if "$limit" in asked else None,
        offset=int(asked.get("$offset", 0)),
    )


def _whole_query(name: str) -> RecalError:
    return RecalError(
        f"{name} holds a query that recal cannot ask for a page at a time. Give the dataset's own address, as in "
        "https://HOST/resource/ID.csv, and choose rows with --where, or with $where and $select in the address."
    )


def narrowings(columns: Iterable[str], where: Mapping[str, Sequence[str]]) -> list[Narrowing]:
    """Return the ways to ask for only these columns and rows, from the narrowest to the plainest."""
    tidy = {column: [" ".join(value.split()) for value in values] for column, values in where.items()}
    # Servers differ on the capitals of other alphabets.
    sure = {column: values for column, values in tidy.items() if values and "".join(values).isascii()}
    any_case = " AND ".join(
        f"upper({column}) in ({', '.join(_text(value.upper()) for value in values)})" for column, values in sure.items()
    )
    # Of several values, one in the wrong case would go unnoticed. A lone one gives no rows.
    as_typed = " AND ".join(f"{column}={_text(values[0])}" for column, values in sure.items() if len(values) == 1)
    select = ",".join(dict.fromkeys(columns))
    return [Narrowing(select, any_case), Narrowing(where=any_case), Narrowing(where=as_typed)]


def _text(value: str) -> str:
    return "'" + value.replace("'", "''") + "'"
