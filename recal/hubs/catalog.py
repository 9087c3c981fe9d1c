"""The hubs known by name, and what any `--hub` value means."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote, urlsplit

from recal.errors import RecalError, unknown
from recal.hubs.datasets import DATASETS
from recal.sources.folder import Folder
from recal.sources.source import Source


class KnownHub(NamedTuple):
    """A file of `known/`. Beside these three, it may state `layout`, `columns`, `where` and `units` as a user would."""

    repository: str
    branch: str
    ensemble: str
    stated: Mapping[str, Any] = {}


def _known(file: Path) -> KnownHub:
    fields = tomllib.loads(file.read_text(encoding="utf-8"))
    return KnownHub(fields.pop("repository"), fields.pop("branch"), fields.pop("ensemble"), fields)


HUBS = {file.stem: _known(file) for file in sorted((Path(__file__).parent / "known").glob("*.toml"))}


class Located(NamedTuple):
    name: str
    source: Source
    known: KnownHub | None = None


def is_source(hub: str) -> bool:
    return hub in HUBS or "://" in hub or Path(hub).expanduser().is_dir()


def locate(hub: str, cache: Path) -> Located:
    """Return the source that ``hub`` means, having checked that it can be reached."""
    if hub in HUBS:
        hub = f"https://github.com/{HUBS[hub].repository}/tree/{HUBS[hub].branch}"
    if hub.startswith(("http://", "https://")):
        return _locate_url(hub, cache)
    if hub.startswith("s3://"):
        from recal.sources.s3 import S3

        (bucket := S3(hub, cache)).check()
        return Located(bucket.address.rpartition("/")[2], bucket)
    if hub and (folder := Path(hub).expanduser()).is_dir():
        return Located(folder.resolve().name, Folder(folder))
    if hub in DATASETS:
        raise RecalError(f"{hub} has observations and no forecasts, so it is no hub. Read it with --counts {hub}")
    raise RecalError(f"{unknown('hub or folder', hub, HUBS)} Or give a hub's folder or URL.")


def _locate_url(url: str, cache: Path) -> Located:
    from recal.sources import github  # with it comes requests, which a run on a folder need not wait for
    from recal.sources.website import Website

    parts = urlsplit(url)
    if parts.username or parts.password:
        raise RecalError("The hub's address holds a login, which would be stored. Use GITHUB_TOKEN or ~/.netrc.")
    if not github.is_public(url):
        website = Website(url, cache)
        website.check()
        if not github.names_repository(url) or website.folders(""):
            return Located(unquote(parts.path.rstrip("/").rpartition("/")[2]) or parts.hostname or url, website)
    source = github.GitHub(url, cache)
    source.check()
    for name, known in HUBS.items():
        if known.repository.lower() == source.repository.lower():
            return Located(name, source, known)
    return Located(source.repository.partition("/")[2], source)
