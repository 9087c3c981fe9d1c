"""Download the one table at an address: a file, a file on GitHub, or a Socrata dataset."""

import re
import shutil
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import urlsplit

import requests

from recal.errors import FileError, NotFoundError, RecalError
from recal.remedies import nothing_stored
from recal.sources import socrata, soql
from recal.sources.limits import LFS_POINTER
from recal.sources.transfer import Received, Transfer, last_modified

_BLOB = re.compile(r"https://(?:www\.)?github\.com/([^/]+/[^/]+)/blob/([^?]+).*")
_RAW, _MEDIA = "https://raw.githubusercontent.com/", "https://media.githubusercontent.com/media/"


def download(transfer: Transfer, narrowings: Sequence[soql.Narrowing] = ()) -> Received:
    """Return the table as it stands now, in the transfer's folder, under a name that says if it is Parquet."""
    try:
        received = _whatever_it_is(transfer, narrowings)
    except FileError as error:  # one of the limits
        remedy = "Ask the server for fewer rows or columns, as $where and $select do on Socrata"
        raise FileError.at(transfer.name, None, error.cause, remedy) from None
    start = _start(received.path)
    if not start.strip():
        raise RecalError(f"{transfer.name}: the answer was empty.{nothing_stored()}Check the address in a browser.")
    if re.match(rb'\s*(\[\s*[{\[\]]|\{\s*["}])', start):
        raise FileError.at(transfer.name, None, "it is JSON", "Give the address of the same table as CSV")
    path = transfer.folder / ("table.parquet" if start.startswith(b"PAR1") else "table.csv")
    if received.path.is_relative_to(transfer.folder):
        received.path.replace(path)
    else:  # another run may replace the cache's copy while this one reads
        shutil.copyfile(received.path, path)
    return received._replace(path=path)


def _whatever_it_is(transfer: Transfer, narrowings: Sequence[soql.Narrowing]) -> Received:
    address = _BLOB.sub(rf"{_RAW}\1/\2", transfer.url.for_request())
    if endpoint := soql.endpoint_of(address, transfer.name):
        try:
            return socrata.whole(transfer, endpoint, narrowings)
        except NotFoundError:
            if not endpoint.is_guess:
                raise
    found = _file(transfer, address)
    if isinstance(found, soql.Endpoint):
        return socrata.whole(transfer, found, narrowings)
    if not _start(found.path).startswith(LFS_POINTER):
        return found
    if address.startswith(_RAW) and isinstance(large := _file(transfer, _MEDIA + address.removeprefix(_RAW)), Received):
        return large
    raise RecalError(f"{transfer.name} is a Git LFS pointer, not the data. Give the address of its download button.")


def _file(transfer: Transfer, address: str) -> Received | soql.Endpoint:
    """Return the file; or the Socrata dataset that the address led to, since one answer is only its first rows."""
    kept_etag = transfer.kept_etag()

    def read(response: requests.Response) -> Received | soql.Endpoint:
        if response.status_code == 304 and (kept := transfer.kept(kept_etag)):
            return Received(kept, kept_etag)
        if response.history and (endpoint := soql.endpoint_of(response.url, transfer.name)) and not endpoint.is_guess:
            return endpoint
        if "x-soda2-fields" in response.headers and "/api/" not in urlsplit(response.url).path:  # those are exports
            return soql.endpoint_at(response.url, transfer.name)
        # A date is compared here, as a server that is asked "if modified since" passes over a file that was put back.
        etag, modified = response.headers.get("etag", ""), last_modified(response)
        version = etag or (modified and f"{modified} {response.headers.get('content-length')}")
        kept = transfer.kept(version) if response.status_code == 200 else None
        return Received(kept or transfer.save(response), version, etag)

    return transfer.client().get(address, read, {"If-None-Match": kept_etag} if kept_etag else None)


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(200)
