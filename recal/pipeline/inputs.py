"""The two ways in: a hub, or an analyst's own files."""

from pathlib import Path

from recal.errors import RecalError
from recal.hubs import description
from recal.hubs.catalog import HUBS, Located, locate
from recal.hubs.files import Snapshot
from recal.hubs.pull import pull
from recal.notes import Notes
from recal.reading import own
from recal.settings import Settings


def find(settings: Settings, notes: Notes) -> Located | None:
    """Return the hub, having checked that it can be reached; or None for one's own files."""
    description.check(settings)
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
    return None


def name_of(hub: Located | None, settings: Settings) -> str:
    return settings.name or (hub.name if hub else own.HUB)


def fetch(hub: Located | None, settings: Settings, notes: Notes) -> Snapshot:
    return pull(hub, settings, notes) if hub else own.pull_own(settings, notes)
