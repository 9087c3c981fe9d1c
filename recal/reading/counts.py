"""Observations alone, described as a hub with no forecasts."""

import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from recal.hubs.description import describe
from recal.hubs.files import DATA_FILE, HubFile, Snapshot, base_name, without_dates
from recal.hubs.layout import HUBVERSE, OBSERVATIONS
from recal.hubs.pull import own_observations
from recal.reading import unpacking
from recal.reading.columns import Matcher
from recal.reading.own import IMPLIED, values_in
from recal.settings import Settings

HUB = "counts"


def pull_counts(settings: Settings) -> Snapshot:
    assert settings.counts is not None
    return counts_snapshot(own_observations(settings.counts, settings), str(settings.counts.resolve()), settings)


def counts_snapshot(files: Sequence[HubFile], address: str, settings: Settings) -> Snapshot:
    scratch, description = tempfile.TemporaryDirectory(), describe(HUBVERSE, settings, {})
    matcher = Matcher(OBSERVATIONS, description)
    several = len({file.source for file in files}) > 1
    described = []
    for file in (unpacking.unpacked(file, Path(scratch.name), matcher.fit) for file in files):
        # Not the file's name, which may change from week to week, unless that is what tells several files apart.
        target = settings.targets[0] if len(settings.targets) == 1 else settings.columns.get("observation")
        implied = IMPLIED | ({"target": target} if target else {})
        if several and values_in(file, matcher, "location", first=True) is None:
            implied["location"] = name_in(file)
        elif several and not target:
            implied["target"] = name_in(file)
        described.append(replace(file, source="", defaults=(*implied.items(), *file.defaults)))
    return Snapshot(settings.name or HUB, address, description, {}, described, scratch=scratch)


def name_in(file: HubFile) -> str:
    """Return what a file's name says, less its dates and its kind."""
    stem = without_dates(DATA_FILE.sub(r"\1", base_name(file.name)))
    return " ".join(stem.replace("_", " ").split()).strip("-. ") or base_name(file.name)
