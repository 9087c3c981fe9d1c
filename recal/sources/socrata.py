"""Fetch the whole of a Socrata dataset, a page at a time.

Asked plainly, Socrata gives 1,000 rows, in no set order, and no sign that there are more.
"""

import csv
import os
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote_plus, urlsplit

import requests

from recal.errors import NetworkError, RecalError, shown
from recal.remedies import nothing_stored
from recal.sources import http
from recal.sources.limits import check_rows, check_size
from recal.sources.soql import Endpoint, Narrowing
from recal.sources.transfer import ADVICE, Received, Transfer, last_modified

PAGE_ROWS = 50_000
TOKEN = "SOCRATA_APP_TOKEN"
_ADVICE = ADVICE._replace(
    throttled=f"Run again then, or set {TOKEN} for a higher limit.",
    rate_limit=f" {TOKEN} raises the limit.",
    missing="Check the dataset's address in a browser: it may have been retired.",
    login=f"that the dataset is public, and that {TOKEN} is right or unset",
)


class NoRowsError(RecalError):
    """The dataset has no rows of the kind that was asked for."""


class _ChangedError(Exception):
    """A page does not follow on from the one before."""


class _Sheet(NamedTuple):
    """One page of rows, each as it was sent."""

    header: bytes
    rows: list[bytes]
    modified: str | None


def whole(transfer: Transfer, endpoint: Endpoint, narrowings: Sequence[Narrowing] = ()) -> Received:
    """Return every row, by the first of the ``narrowings`` that the server takes, or else by none."""
    pager, matched_nothing = _Pager(transfer, endpoint), set[str]()
    try:
        for order in pager.orders():
            for narrowing in dict.fromkeys([*narrowings, Narrowing()]):
                if narrowing.where in matched_nothing:
                    continue
                try:
                    return pager.read(narrowing.of(endpoint), order)
                except http.BadRequestError:
                    if not order and narrowing == Narrowing():
                        raise
                except NoRowsError:
                    # One filter may have been misunderstood. Two that agree spare a download of everything.
                    if matched_nothing or not narrowing.where:
                        raise
                    matched_nothing.add(narrowing.where)
    except http.BadRequestError as error:
        raise _refused(transfer, error.reason) from None
    raise AssertionError("the plainest request either returns or raises")


class _Pager:
    def __init__(self, transfer: Transfer, endpoint: Endpoint) -> None:
        self._transfer, self._endpoint, self._name = transfer, endpoint, transfer.name
        self._client = transfer.client(_ADVICE, _app_token(transfer))

    def orders(self) -> Iterator[str]:
        """Yield the orders that leave no ties, the cheapest first; and then none, which will do for one page."""
        yield self._endpoint.asks("$group") or ":id"
        header = self._client.get(self._endpoint.page(0, 1), self._sheet).header
        if columns := ",".join(next(csv.reader([header.decode("utf-8-sig", "replace")]), [])):
            yield columns
        yield ""

    def read(self, endpoint: Endpoint, order: str) -> Received:
        """Read all the pages, from the start again if the dataset changes meanwhile."""
        endpoint = endpoint.asking("$order", ",".join(filter(None, [endpoint.asks("$order"), order])))
        for attempt in range(http.ATTEMPTS):
            time.sleep(http.FIRST_PAUSE * (2**attempt - 1))
            try:
                return self._read_once(endpoint, is_ordered=bool(order))
            except _ChangedError:
                continue
        raise NetworkError(
            f"{self._name}: its pages did not fit together, in each of {http.ATTEMPTS} attempts. The dataset is being "
            f"updated, or the server does not follow $offset and $order.{nothing_stored()}{ADVICE.failed}"
        )

    def _read_once(self, endpoint: Endpoint, *, is_ordered: bool) -> Received:
        most, version = endpoint.limit, ""
        first_page = endpoint.page(0, PAGE_ROWS if most is None else min(most, PAGE_ROWS))

        def first_or_kept(response: requests.Response) -> _Sheet | Path:
            nonlocal version
            # The date is the dataset's. An ETag alone might be only this page's.
            modified = last_modified(response) if response.status_code == 200 else ""
            version = modified and f"{first_page} {modified} {response.headers.get('etag')}"
            return self._transfer.kept(version) or self._sheet(response)

        if isinstance(first := self._client.get(first_page, first_or_kept), Path):
            return Received(first, version)
        if not first.rows:
            raise NoRowsError(f"{self._name} has no rows.{nothing_stored()}Check the address, and any $where in it.")
        path, count = self._transfer.folder / "pages.csv", 0
        with path.open("wb") as file:
            file.write(first.header + b"\n")
            for rows in self._pages(endpoint, first, is_ordered=is_ordered):
                count += len(rows)
                check_rows(self._name, count)
                file.writelines(row + b"\n" for row in rows)
                check_size(self._name, file.tell())
        if count == most:  # it has no version, so that each run fetches it, and warns
            cut = f"{self._name} was read only up to its $limit of {most:,} rows. Leave that out to read every row."
            return Received(path, warning=cut)
        return Received(path, version)

    def _pages(self, endpoint: Endpoint, first: _Sheet, *, is_ordered: bool) -> Iterator[list[bytes]]:
        """Yield each page's new rows. A server may give fewer than were asked for, so only no rows is the end.

        A page begins with the last row of the one before. If it does not, rows have moved, and some would be missed.
        """
        most, page, rows, count = endpoint.limit, first, first.rows, 0
        while rows := rows if most is None else rows[: most - count]:
            yield rows
            if (count := count + len(rows)) == most:
                return
            overlap = page.rows[-1:] if is_ordered and len(page.rows) > 1 else []
            wanted = PAGE_ROWS if most is None else min(most - count + len(overlap), PAGE_ROWS)
            page = self._client.get(endpoint.page(count - len(overlap), wanted), self._sheet)
            rows = page.rows[len(overlap) :]
            follows_on = page.rows[:1] == overlap if overlap else rows != first.rows
            is_same_table = page.modified == first.modified and (page.header == first.header or not rows)
            if not (follows_on and is_same_table):
                raise _ChangedError
            if rows and not is_ordered:
                raise RecalError(
                    f"{self._name}: the server would not put the rows in a fixed order, so its pages could miss some."
                    f"{nothing_stored()}Leave out any $order and $group, or download the file and give its path."
                )

    def _sheet(self, response: requests.Response) -> _Sheet:
        header, *rows = list(_records(self._transfer.save(response))) or [b""]
        if header.lstrip().startswith((b"{", b"[")):
            raise http.BadAnswerError("the answer was not the CSV that was asked for")
        rows = [row for row in rows if row or b"," not in header]  # under a lone column, a blank line is a row
        return _Sheet(header, rows if header else [], response.headers.get("last-modified"))


def _records(path: Path) -> Iterator[bytes]:
    """Yield the rows of a CSV file unparsed. A line's end within quotes ends no row."""
    lines, is_quoted = list[bytes](), False
    with path.open("rb") as file:
        for line in file:
            lines.append(line)
            is_quoted ^= line.count(b'"') % 2 == 1
            if not is_quoted:
                yield b"".join(lines).rstrip(b"\r\n")
                lines.clear()
    if is_quoted:
        raise http.BadAnswerError("the answer was cut off")


def _app_token(transfer: Transfer) -> tuple[str, str] | None:
    """Return the host that the user named, and the token for it."""
    token = os.environ.get(TOKEN, "").strip()
    if not (token.isascii() and token.isprintable()):
        raise RecalError(f"{TOKEN} holds characters that no token has. Set it again, or unset it.")
    return (urlsplit(transfer.url.whole).netloc, token) if token else None


def _refused(transfer: Transfer, reason: str) -> RecalError:
    """The server's reason helps to mend a query. It is passed on unless it repeats what may be a token."""
    secrets = [os.environ.get(TOKEN, "").strip()]
    for field in urlsplit(transfer.url.for_request()).query.split("&"):
        if field not in transfer.name:
            value = field.partition("=")[2] or field
            secrets += [value, unquote_plus(value)]
    is_safe = reason and not any(secret in reason for secret in secrets if secret)
    because = f": {shown(reason, 200)}" if is_safe else ""
    return RecalError(
        f"{transfer.name}: the server refused the query (400){because}.{nothing_stored()}Check the names and quotes "
        "in the address. At a shell, put it in single quotes, or each $ is lost."
    )
