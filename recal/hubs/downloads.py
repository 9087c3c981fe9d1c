"""Bring a file that the user names by its address to hand, as if it were one of their own."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from recal.hubs.datasets import KnownDataset
from recal.hubs.files import HubFile
from recal.notes import Notes
from recal.settings import Settings, Url
from recal.sources import scratch
from recal.sources.limits import content_hash
from recal.sources.soql import Narrowing


class Downloader:
    """Its files are in scratch folders. Only their `keep` puts them in the cache."""

    def __init__(self, cache: Path | None, notes: Notes) -> None:
        self._cache, self._notes = cache, notes

    def file(self, url: Url, narrowings: Sequence[Narrowing] = ()) -> HubFile:
        # With these comes requests, which a run on local files need not wait for.
        from recal.sources.download import download
        from recal.sources.transfer import Transfer

        self._notes.say(f"Downloading {url}")
        transfer = Transfer(url, scratch.folder(), self._cache)
        received = download(transfer, narrowings)
        if received.warning:
            self._notes.warn(received.warning)
        sha256 = content_hash(str(url), received.path)
        return HubFile(url.without_query, received.path, sha256, own=True, keep=partial(transfer.keep, received))

    def dataset(self, dataset: KnownDataset, settings: Settings) -> HubFile:
        """``settings`` have the dataset's own beneath them."""
        from recal.sources.socrata import NoRowsError

        try:
            return self.file(dataset.url(settings.mirror), dataset.narrowings(settings))
        except NoRowsError:
            raise dataset.no_rows(settings) from None
