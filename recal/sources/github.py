"""A hub in a GitHub repository: listed with the trees API, and each download checked against its blob's sha."""

import hashlib
import re
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote, urlsplit

import requests

from recal.errors import RecalError
from recal.sources.cache import Cache
from recal.sources.http import BadAnswerError, Client, body
from recal.sources.limits import LFS_POINTER, check_size
from recal.sources.source import is_plain

_PUBLIC_HOSTS = ("github.com", "www.github.com", "raw.githubusercontent.com")
_REPOSITORY = re.compile(r"/([\w.-]+/[\w.-]+?)(?:\.git)?(?:/(?:tree/|refs/heads/)?(.+?))?/?")


class Entry(NamedTuple):
    kind: str  # "blob" or "tree"
    sha: str
    size: int


def is_public(url: str) -> bool:
    return urlsplit(url).netloc.lower() in _PUBLIC_HOSTS


def names_repository(url: str) -> bool:
    return _REPOSITORY.fullmatch(urlsplit(url).path) is not None


class GitHub:
    """``https://github.com/OWNER/REPO[/tree/BRANCH]``, or the same path on a GitHub Enterprise server."""

    def __init__(self, url: str, cache: Path) -> None:
        parts = urlsplit(url)
        if (match := _REPOSITORY.fullmatch(parts.path)) is None:
            raise RecalError(f"{url} names no repository. Write https://github.com/OWNER/REPO or .../tree/BRANCH.")
        self.repository, self._named_branch = match.groups()
        if is_public(url):
            root = "https://github.com"
            self._api, self._raw = "https://api.github.com", "https://raw.githubusercontent.com"
            self._media = "https://media.githubusercontent.com/media"
        else:
            root = f"{parts.scheme}://{parts.netloc}"
            self._api, self._raw, self._media = f"{root}/api/v3", f"{root}/raw", f"{root}/media"
        self.address = f"{root}/{self.repository}"
        self._client, self._cache = Client(github=True), Cache(cache, self.address)
        self._trees: dict[tuple[str, bool], dict[str, Entry] | None] = {}
        self._blobs: dict[str, Entry] = {}

    def check(self) -> None:
        self._client.reach(f"{self._api}/rate_limit")  # the one address that is not counted against the limit

    def folders(self, folder: str) -> list[str]:
        entries = self._below(folder, deep=False)
        return sorted(name for name, entry in entries.items() if entry.kind == "tree" and "/" not in name)

    def files(self, folder: str) -> list[str]:
        entries = self._below(folder, deep=True)
        found = {f"{folder}/{name}".lstrip("/"): entry for name, entry in entries.items() if entry.kind == "blob"}
        self._blobs.update(found)
        return sorted(found)

    def version(self, path: str) -> str:
        return self._blobs[path].sha

    def fetch(self, path: str) -> Path:
        entry = self._blobs[path]
        check_size(path, entry.size)
        place = self._cache.place(path, entry.sha)
        tail = f"{self.repository}/{self.commit}/{quote(path)}"
        if not place.exists():
            self._download(f"{self._raw}/{tail}", path, place, "sha1", entry.sha)
        with place.open("rb") as file:
            start = file.read(400)
        if start.startswith(LFS_POINTER) and (oid := re.search(rb"oid sha256:([0-9a-f]{64})", start)):
            self._download(f"{self._media}/{tail}", path, place, "sha256", oid[1].decode())
        return place

    def _download(self, url: str, path: str, place: Path, algorithm: str, expected: str) -> None:
        def verify(file: Path) -> None:
            if (git_sha(file) if algorithm == "sha1" else _digest(file, algorithm, b"")) != expected:
                raise BadAnswerError("the content did not match its listed hash")

        self._client.get(url, lambda response: self._cache.save(body(response, path), path, place, verify))

    @cached_property
    def commit(self) -> str:
        """Everything is listed and fetched by this, so that neither a push nor a cached branch can come between."""
        url = f"{self._api}/repos/{self.repository}"
        branch = self._named_branch or self._client.get(
            url, lambda response: str(_answer(response, "default_branch")[0])
        )
        return self._client.get(f"{url}/commits/{quote(branch)}", _commit, {"Accept": "application/vnd.github.sha"})

    def size(self, path: str) -> int:
        return self._blobs[path].size

    def _below(self, folder: str, *, deep: bool) -> dict[str, Entry]:
        """List ``folder`` from the whole tree if that fits one answer, and else folder by folder."""
        if (whole := self._tree(self.commit, recursive=True)) is not None:
            prefix = f"{folder}/" if folder else ""
            return {path.removeprefix(prefix): entry for path, entry in whole.items() if path.startswith(prefix)}
        sha = self.commit
        for name in filter(None, folder.split("/")):
            if (entry := self._whole_tree(sha, folder, recursive=False).get(name)) is None or entry.kind != "tree":
                return {}
            sha = entry.sha
        return self._whole_tree(sha, folder, recursive=deep)

    def _whole_tree(self, sha: str, folder: str, *, recursive: bool) -> dict[str, Entry]:
        if (tree := self._tree(sha, recursive=recursive)) is None:
            raise RecalError(
                f'{self.address}: the listing of "{folder or "/"}" was truncated, so files would be missed.\n'
                "Nothing was stored. Clone the repository and use --hub FOLDER."
            )
        return tree

    def _tree(self, sha: str, *, recursive: bool) -> dict[str, Entry] | None:
        if (sha, recursive) not in self._trees:
            url = f"{self._api}/repos/{self.repository}/git/trees/{quote(sha, safe='')}"
            self._trees[sha, recursive] = self._client.get(f"{url}?recursive=1" if recursive else url, _entries)
        return self._trees[sha, recursive]


def git_sha(file: Path) -> str:
    """Return the name that Git gives a file's content."""
    return _digest(file, "sha1", b"blob %d\0" % file.stat().st_size)


def _digest(file: Path, algorithm: str, header: bytes) -> str:
    with file.open("rb") as content:
        return hashlib.file_digest(content, lambda: hashlib.new(algorithm, header)).hexdigest()


def _answer(response: requests.Response, key: str) -> tuple[Any, bool]:
    fields = response.json()
    if not isinstance(fields, dict) or key not in fields:
        raise BadAnswerError("the answer was not the listing that was asked for")
    return fields[key], bool(fields.get("truncated"))


def _commit(response: requests.Response) -> str:
    sha = str(_answer(response, "sha")[0]) if response.text.startswith("{") else response.text.strip()
    if not re.fullmatch(r"[0-9a-f]{40,64}", sha):
        raise BadAnswerError("the answer was not the commit that was asked for (an HTML error page, perhaps)")
    return sha


def _entries(response: requests.Response) -> dict[str, Entry] | None:
    tree, truncated = _answer(response, "tree")
    try:
        entries = {row["path"]: Entry(row["type"], str(row["sha"]), int(row.get("size", 0))) for row in tree}
        return None if truncated else {path: entry for path, entry in entries.items() if is_plain(path)}
    except (KeyError, TypeError, ValueError, AttributeError):
        raise BadAnswerError("the listing was malformed") from None
