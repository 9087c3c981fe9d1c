"""Bring a hub's stored observations up to its files."""

import hashlib
import json
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from datetime import date, timedelta
from typing import Any, NamedTuple

from recal import sql
from recal.hubs import config
from recal.hubs.files import HubFile, Snapshot
from recal.ingest import guards
from recal.reading import memory, steps
from recal.reading.contents import doubts, tables
from recal.reading.contents.interpretation import Interpretation
from recal.reading.contents.roles import SERIES
from recal.reading.given.targets import with_targets
from recal.reading.shared import Reading
from recal.settings import Settings
from recal.store.observations import file_spans
from recal.text import plain_name

_LARGE_BYTES = 50 << 20


class Incoming(NamedTuple):
    """What `date_revisions.sql` must know of the files that were read. With none read, each is empty."""

    read_targets: Sequence[str] = ()
    file_starts: Sequence[date] = ()  # the oldest week of each
    other_series: Sequence[str] = ()  # targets that take the place of the stored ones
    cut_targets: Sequence[str] = ()  # those that --through has cut short
    file_ends: Sequence[date] = ()  # the newest week of each, before that cut


def store_observations(reading: Reading, snapshot: Snapshot, stored: dict[str, Any], settings: Settings) -> None:
    connection, hub, description = reading.connection, snapshot.hub, snapshot.description
    files = snapshot.observations if settings.counts else _with_defaults(reading, snapshot, settings)
    if not files or (reading.usual_week_end is None and not snapshot.is_counts):
        return  # with no forecast, that is the fault to name
    how: list[object] = [description.columns, description.week_ends, sorted(reading.task_ids.items())]
    how += filter(None, [description.stated.calendar, description.days_early, settings.places])
    if snapshot.own_observations:
        layout = settings.layout
        how += [
            [layout.rows, layout.values, layout.missing, layout.total, layout.date_order],
            settings.units,
            settings.targets,
        ]
        how += ["incomplete"] * (settings.incomplete is not None)  # it answers a doubt of the reading
    digest = hashlib.sha256(
        json.dumps([how, [(f.sha256, f.constants, f.defaults) for f in files]]).encode()
    ).hexdigest()
    reached = (stored["observed_through"] or date.max) if stored else date.min
    through = max(settings.through or date.max, reached)  # an earlier --through forgets nothing
    limit = None if through == date.max else through

    incoming = Incoming()
    if stored.get("observations_hash") != digest or through != reached:
        is_large = sum(file.path.stat().st_size for file in files) > _LARGE_BYTES
        with sql.spilling(connection) if is_large else nullcontext():
            tidied = tables.read(reading, files, settings) if snapshot.own_observations else []
            files = [each.file for each in tidied] or files
            staging, interpretation = steps.read_observations(reading, files, tidied, limit)
            if interpretation:
                _remember(reading, interpretation)
                is_open = settings.incomplete is None and limit is None
                doubts.note_short_days(reading, interpretation.short_weeks if is_open else {})
                if interpretation.roles.rows != SERIES and not (settings.revised or settings.recompute):
                    guards.check_all_cases(reading, files[0])
            incoming = _save(reading, snapshot, files[0], settings, has_stored=bool(stored), is_cut=bool(limit))
        connection.execute(
            "update recal_store.hubs set observations_hash = ?, observed_through = ? where hub = ?",
            [None if staging.unreadable else digest, limit, hub],
        )
        reading.notes.files_read += len(files)
        for keep in filter(None, (each.file.keep for each in tidied if each.may_be_kept)):
            keep()
    elif not settings.recompute:
        return
    sql.run(
        connection,
        "store/date_revisions",
        hub=hub,
        today=min(date.today(), limit - timedelta(days=1)) if limit else date.today(),
        early=description.days_early,
        is_counts=snapshot.is_counts,
        own=snapshot.own_observations,
        recompute=settings.recompute,
        **incoming._asdict(),
    )


def _save(
    reading: Reading, snapshot: Snapshot, file: HubFile, settings: Settings, *, has_stored: bool, is_cut: bool
) -> Incoming:
    """Hold the observations that were just read against the stored ones, and save them."""
    connection, hub = reading.connection, snapshot.hub
    spans, other_series = file_spans(connection, hub), []
    if has_stored and snapshot.own_observations:
        guards.check_observations(connection, hub, file, settings)
        other_series = guards.compare_with_stored(reading, file, settings)
        for span in spans:
            guards.warn_of_an_older_file(reading, file, span)
            guards.warn_of_new_weeks_alone(reading, file, span, settings)
        if settings.recompute:
            sql.run(connection, "store/drop_other_weekday", hub=hub, run_id=reading.run_id)
    sql.run(connection, "store/save_observations", hub=hub, run_id=reading.run_id, own=snapshot.own_observations)
    sql.run(connection, "store/refresh_revisions", hub=hub)
    if snapshot.own_observations:
        sql.run(connection, "store/save_days", hub=hub, other_series=other_series)
    [cut] = sql.run(connection, "read/observations/cut_short").fetchall() if is_cut else [((), ())]
    return Incoming([span.target for span in spans], [span.first_week for span in spans], other_series, *cut)


def _with_defaults(reading: Reading, snapshot: Snapshot, settings: Settings) -> list[HubFile]:
    """Give the files what follows from the forecasts: their target, their places, and their kind of week."""
    names = sql.run(reading.connection, "store/forecast_names", hub=snapshot.hub)
    [(targets, codes, reading.usual_week_end)] = names.fetchall()
    words = {target: config.describe_target(target, snapshot.config, {}).description for target in targets or []}
    # Forecasts that name no target go on under one, and so do their observations.
    asked = settings.targets or tuple(reading.memory.current(memory.FORECASTS, "target") & words.keys())
    files = with_targets(snapshot.observations, words, asked, snapshot.description.stated.file_targets)
    if snapshot.own_observations and codes:
        places = (text for code in codes for text in reading.locations.describe(code)[:3] if text)
        reading.description = replace(
            reading.description, places=frozenset(plain_name(str(p)).lstrip("0") for p in places)
        )
    only = (("location", codes[0]),) if codes and len(codes) == 1 else ()
    return [replace(file, defaults=file.defaults + only) for file in files]


def _remember(reading: Reading, how: Interpretation) -> None:
    """Keep the description, and repeat in the summary whatever a plain table would not have."""
    reading.memory.note(memory.OBSERVATIONS, "description", [how.text()])
    for said in how.lines():
        if said.is_notable:
            reading.notes.chose(f"{said.name}: {said.text}" if said.name else said.text)
