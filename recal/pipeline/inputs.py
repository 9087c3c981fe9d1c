"""The three ways in: a hub, an analyst's own forecasts, or counts alone."""

import re
from dataclasses import replace
from pathlib import Path

from recal.errors import RecalError
from recal.hubs import datasets, description
from recal.hubs.catalog import HUBS, Located, locate
from recal.hubs.downloads import Downloader
from recal.hubs.files import Snapshot
from recal.hubs.pull import address_of, own_observations, pull
from recal.notes import Notes
from recal.reading import offers
from recal.reading.given import counts, own
from recal.settings import OWN_MODEL, Settings, Url
from recal.sources import scratch


def find(settings: Settings, notes: Notes) -> Located | None:
    """Return the hub, having checked that it can be reached; or None for one's own files."""
    description.check(settings)
    if settings.counts is not None:
        _check_counts(settings, notes)
        return None
    if settings.forecasts is None:
        if settings.hub in HUBS and Path(settings.hub).is_dir():
            taken = (
                f'"{settings.hub}" is taken as the hub on GitHub, {HUBS[settings.hub].repository}. For the folder '
                f"here, write ./{settings.hub}"
            )
            notes.say(taken)  # now, in case the network fails
            notes.chose(taken)
        return locate(settings.hub, settings.cache_folder)
    if settings.observations is None:
        raise RecalError(f"{settings.forecasts} has only forecasts. Give what was observed with --observations FILE.")
    if settings.model == OWN_MODEL:
        raise RecalError(
            f"{OWN_MODEL} is recal's own forecast. For it, give the observations alone with --counts FILE."
        )
    return None


def _check_counts(settings: Settings, notes: Notes) -> None:
    if settings.forecasts or settings.observations:
        raise RecalError("counts takes the place of forecasts and observations. Give it alone, or give those two.")
    if settings.model not in (None, OWN_MODEL):
        raise RecalError(f"Counts alone have one model, {OWN_MODEL}. Drop --model; --name keeps two sets apart.")
    if dataset := datasets.named(settings.counts):
        with offers.offering(settings):
            dataset.beneath(settings)  # for its checks
    elif dataset := datasets.DATASETS.get(str(settings.counts)):
        taken = f'"{dataset.name}" is taken as the file or folder here. To download {dataset.title}, rename that.'
        notes.say(taken)  # now, in case it cannot be read
        notes.chose(taken)


def likely_name(settings: Settings) -> str:
    """Return the name that a run's hub will have, without asking any server."""
    if settings.name or settings.counts or settings.forecasts:
        return name_of(None, settings)
    if settings.hub not in HUBS and Path(settings.hub).expanduser().is_dir():
        return Path(settings.hub).expanduser().resolve().name
    known = (name for name, each in HUBS.items() if f"github.com/{each.repository}".lower() in settings.hub.lower())
    return next(known, re.sub(r"://[^/]*@", "://", settings.hub))  # an address with a login is refused, and not kept


def name_of(hub: Located | None, settings: Settings) -> str:
    if dataset := datasets.named(settings.counts):
        return settings.name or dataset.name
    return settings.name or (hub.name if hub else counts.HUB if settings.counts else own.HUB)


def fetch(hub: Located | None, settings: Settings, notes: Notes) -> Snapshot:
    if settings.counts:
        return pull_counts(settings, notes, Downloader(settings.cache_folder, notes))
    return pull(hub, settings, notes) if hub else own.pull_own(settings, notes)


def pull_counts(settings: Settings, notes: Notes, downloader: Downloader) -> Snapshot:
    assert settings.counts is not None
    if (dataset := datasets.named(settings.counts)) is None:
        files = own_observations(settings.counts, settings, downloader)
        return counts.counts_snapshot(files, address_of(settings.counts), settings)
    with offers.offering(settings):
        settings = dataset.beneath(settings)
    files = [downloader.dataset(dataset, settings)]
    snapshot = counts.counts_snapshot(files, str(dataset.url(settings.mirror)), settings)
    return replace(snapshot, title=dataset.title, credit=dataset.credit)


def try_downloads(settings: Settings, notes: Notes) -> None:
    """Fetch whatever a run would download from an address, and keep none of it."""
    with scratch.cleared():
        downloader = Downloader(settings.cache_folder, notes)
        if dataset := datasets.named(settings.counts):
            downloader.dataset(dataset, dataset.beneath(settings))
        for given in (settings.counts, settings.forecasts, settings.observations):
            if isinstance(given, Url):
                downloader.file(given)
