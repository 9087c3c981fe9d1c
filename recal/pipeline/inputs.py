"""The three ways in: a hub, an analyst's own forecasts, or counts alone."""

import re
from pathlib import Path

from recal.errors import RecalError
from recal.hubs import description
from recal.hubs.catalog import HUBS, Located, locate
from recal.hubs.files import Snapshot
from recal.hubs.pull import pull
from recal.notes import Notes
from recal.reading.given import counts, own
from recal.settings import OWN_MODEL, Settings


def find(settings: Settings, notes: Notes) -> Located | None:
    """Return the hub, having checked that it can be reached; or None for one's own files."""
    description.check(settings)
    if settings.counts is not None:
        _check_counts(settings)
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


def _check_counts(settings: Settings) -> None:
    if settings.forecasts or settings.observations:
        raise RecalError("counts takes the place of forecasts and observations. Give it alone, or give those two.")
    if settings.model not in (None, OWN_MODEL):
        raise RecalError(f"Counts alone have one model, {OWN_MODEL}. Drop --model; --name keeps two sets apart.")


def likely_name(settings: Settings) -> str:
    """Return the name that a run's hub will have, without asking any server."""
    if settings.name or settings.counts or settings.forecasts:
        return name_of(None, settings)
    if settings.hub not in HUBS and Path(settings.hub).expanduser().is_dir():
        return Path(settings.hub).expanduser().resolve().name
    known = (name for name, each in HUBS.items() if f"github.com/{each.repository}".lower() in settings.hub.lower())
    return next(known, re.sub(r"://[^/]*@", "://", settings.hub))  # an address with a login is refused, and not kept


def name_of(hub: Located | None, settings: Settings) -> str:
    return settings.name or (hub.name if hub else counts.HUB if settings.counts else own.HUB)


def fetch(hub: Located | None, settings: Settings, notes: Notes) -> Snapshot:
    if settings.counts:
        return counts.pull_counts(settings, notes)
    return pull(hub, settings, notes) if hub else own.pull_own(settings, notes)
