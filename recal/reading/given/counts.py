"""Observations alone, described as a hub with no forecasts."""

import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from recal.hubs.description import describe
from recal.hubs.files import HubFile, Snapshot
from recal.hubs.layout import HUBVERSE, OBSERVATIONS
from recal.notes import Notes
from recal.reading.cells.columns import Matcher
from recal.reading.files import unpacking
from recal.reading.given import naming, week_dates
from recal.reading.given.own import IMPLIED
from recal.reading.given.peeking import header_of
from recal.settings import Settings
from recal.situation.subjects import names_a_subject

HUB = "counts"


def counts_snapshot(files: Sequence[HubFile], address: str, settings: Settings, notes: Notes) -> Snapshot:
    scratch = tempfile.TemporaryDirectory()
    description = replace(describe(HUBVERSE, settings, {}), places=frozenset())
    matcher = Matcher(OBSERVATIONS, description)
    files = [unpacking.unpacked(file, Path(scratch.name), matcher.fit) for file in files]
    files = naming.named(files, matcher, settings.targets, any_target=True)

    # Not a lone file's name, which may change from week to week.
    header = header_of(files[0], matcher)
    heading = header.names[header.positions["observation"]] if "observation" in header.positions else ""
    by_heading = settings.columns.get("observation") or (heading if names_a_subject(heading) else None)
    target = settings.targets[0] if len(settings.targets) == 1 else by_heading or IMPLIED["target"]
    implied = tuple((IMPLIED | {"target": target}).items())
    files = [replace(file, source="", defaults=(*implied, *file.defaults)) for file in files]
    description = week_dates.settled(description, [(files[0], matcher)], notes)
    return Snapshot(settings.name or HUB, address, description, {}, files, scratch=scratch)
