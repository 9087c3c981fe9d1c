"""Observations alone, described as a hub with no forecasts."""

from collections.abc import Sequence

from recal.hubs.description import describe
from recal.hubs.files import HubFile, Snapshot
from recal.hubs.layout import HUBVERSE
from recal.settings import Settings

HUB = "counts"


def counts_snapshot(files: Sequence[HubFile], address: str, settings: Settings) -> Snapshot:
    return Snapshot(settings.name or HUB, address, describe(HUBVERSE, settings, {}), {}, list(files))
