"""A hub on a plain web server that shows index pages for its folders, such as an internal mirror."""

from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import quote, unquote, urljoin

import requests

from recal.errors import NotFoundError
from recal.sources.cache import Cache
from recal.sources.http import Client, body
from recal.sources.source import is_plain

_DEEPEST = 6


class Website:
    def __init__(self, url: str, cache: Path) -> None:
        self.address = url.rstrip("/")
        self._client, self._cache = Client(), Cache(cache, self.address)

    def check(self) -> None:
        self._client.reach(f"{self.address}/")

    def folders(self, folder: str) -> list[str]:
        return [name[:-1] for name in self._index(folder) if name.endswith("/")]

    def files(self, folder: str) -> list[str]:
        found: list[str] = []
        for name in self._index(folder) if folder.count("/") < _DEEPEST else []:
            path = f"{folder}/{name}".lstrip("/")
            found += self.files(path[:-1]) if name.endswith("/") else [path]
        return found

    def version(self, path: str) -> str:
        return ""

    def fetch(self, path: str) -> Path:
        def read(response: requests.Response) -> Path:
            # The body is streamed, so an unchanged file costs only its headers.
            etag, modified, length = (response.headers.get(key) for key in ("etag", "last-modified", "content-length"))
            place = self._cache.place(path, f"{etag} {modified} {length}")
            if (etag or modified) and place.exists():
                return place
            return self._cache.save(body(response, path), path, place, lambda file: None)

        return self._client.get(f"{self.address}/{quote(path)}", read)

    def _index(self, folder: str) -> list[str]:
        url = f"{self.address}/{quote(folder)}/" if folder else f"{self.address}/"
        links = _Links()
        try:
            links.feed(self._client.get(url, lambda response: response.text))
        except NotFoundError:
            return []
        inside = (link for link in (urljoin(url, href) for href in links.hrefs) if link.startswith(url))
        names = {unquote(link.removeprefix(url)) for link in inside if "?" not in link and "#" not in link}
        return sorted(name for name in names if "/" not in name[:-1] and is_plain(name.removesuffix("/")))


class _Links(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.hrefs: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "a" and (href := dict(attrs).get("href")):
            self.hrefs.append(href)
