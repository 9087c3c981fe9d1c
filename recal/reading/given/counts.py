"""Observations alone, described as a hub with no forecasts."""

from collections.abc import Sequence

from recal.hubs.description import describe
from recal.hubs.files import HubFile, Snapshot
from recal.hubs.layout import HUBVERSE
from recal.hubs.pull import own_observations
from recal.notes import Notes
from recal.settings import Settings

HUB = "counts"


def pull_counts(settings: Settings, notes: Notes) -> Snapshot:
    assert settings.counts is not None
    return counts_snapshot(own_observations(settings.counts, settings), str(settings.counts.resolve()), settings, notes)


def counts_snapshot(files: Sequence[HubFile], address: str, settings: Settings, notes: Notes) -> Snapshot:
    description = describe(HUBVERSE, settings, {})
    return Snapshot(settings.name or HUB, address, description, {}, list(files))
