"""One download under way: its client, its temporary folder, and the copy that an earlier run may have kept."""

from pathlib import Path
from typing import NamedTuple

import requests

from recal.settings import Url
from recal.sources.cache import Cache
from recal.sources.http import Advice, BadAnswerError, Client, body

_BY_HAND = "download the file yourself and give its path"
ADVICE = Advice(
    failed=f"Check the network and the address, and run again. Or {_BY_HAND}.",
    throttled=f"Run again then, or {_BY_HAND}.",
    missing="Check the address in a browser: the file may have moved.",
    login=f"that the address has not expired, and any login for it in ~/.netrc. Or {_BY_HAND}",
    web_page=f"Give the address of the file itself, which a page's download button links to. Or {_BY_HAND}.",
)
_CONTENT, _ETAG = "content", "etag"


class Received(NamedTuple):
    path: Path
    version: str = ""  # it changes with the content; empty if the server gave nothing that does
    etag: str = ""  # to ask with next time
    warning: str = ""


class Transfer:
    """Nothing reaches the ``cache`` but through `keep`, since a file may have a row a case."""

    def __init__(self, url: Url, folder: Path, cache: Path | None) -> None:
        self.url, self.name, self.folder = url, str(url), folder
        self._cache = Cache(cache, self.name) if cache else None
        self._request = url.for_request()

    def client(self, advice: Advice = ADVICE, app_token: tuple[str, str] | None = None) -> Client:
        return Client(name=self.name, advice=advice, app_token=app_token)

    def save(self, response: requests.Response) -> Path:
        """Stream an answer into the temporary folder, in place of the one before."""
        if response.status_code != 200:  # such as Socrata's 202, while it prepares the answer
            raise BadAnswerError(f"the server answered {response.status_code}, without the file")
        answers = Cache(self.folder, "answers")
        return answers.save(body(response, self.name), self.name, answers.place("", ""), lambda file: None)

    def kept(self, version: str) -> Path | None:
        return self._kept(_CONTENT, version) if version else None

    def kept_etag(self) -> str:
        """Return the ETag of the copy that is kept, if there is one."""
        file = self._kept(_ETAG, "")
        etag = file.read_bytes().decode("latin-1") if file else ""
        return etag if self.kept(etag) else ""

    def keep(self, received: Received) -> None:
        if self._cache is None or self.kept(received.version):
            return
        with received.path.open("rb") as file:
            blocks = iter(lambda: file.read(1 << 20), b"")
            self._cache.save(blocks, self.name, self._place(self._cache, _CONTENT, received.version), lambda _: None)
        if received.etag:
            etag = [received.etag.encode("latin-1")]
            self._cache.save(etag, self.name, self._place(self._cache, _ETAG, ""), lambda _: None)

    def _kept(self, what: str, version: str) -> Path | None:
        place = self._place(self._cache, what, version) if self._cache else None
        return place if place and place.exists() else None

    def _place(self, cache: Cache, what: str, version: str) -> Path:
        """Addresses that differ only in what is not shown are versions of one file, so signed ones do not pile up."""
        return cache.place(what, f"{self._request} {version}")


def last_modified(response: requests.Response) -> str:
    """Return when the content last changed; or nothing if that is this very second, in which it may change again."""
    modified = response.headers.get("last-modified", "")
    return "" if modified == response.headers.get("date") else modified
