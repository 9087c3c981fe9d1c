"""Store each issued round's activity, and what its paths say."""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from recal import sql
from recal.control import blas
from recal.control.arrays import Floats, Ints
from recal.hubs.us_states import is_total
from recal.rounds import projecting, replaying
from recal.rounds.replaying import IssuedRound
from recal.rounds.states import state_code
from recal.settings import Settings, plain
from recal.situation import activity, baselines, lines, statements
from recal.situation.paths import Paths
from recal.situation.statements import Columns
from recal.situation.subjects import subject_of
from recal.store.observations import TargetFacts, target_facts
from recal.store.selection import Result
from recal.text import fingerprint

_CUTS = ("low", "moderate", "high", "very_high")
_AS_ISSUED = ("path_summaries", "change_chances")  # the other tables follow the user's thresholds and cut-points
_GROUPS = ("age", "sex", "race", "group")  # in the name of a task id that splits a population


@dataclass(frozen=True)
class Lines:
    """What a target's forecasts are held against, for each place of the hub."""

    cut_points: Floats  # (places, 4); NaN where they must come from the place's past
    sources: Any  # of those
    thresholds: list[tuple[str, Floats]]
    years_left_out: tuple[int, ...]
    population: Floats  # (places,); NaN for an age group, whose own is not known


def fill(connection: sql.Connection, settings: Settings, hub: str | None = None) -> None:
    """Add what is missing, from what each round knew.

    New thresholds, cut-points or years apply to earlier rounds too.
    """
    chosen = plain(settings)
    own = [[each["target"], each] for each in (*chosen["thresholds"], *chosen["activity"])]
    targets = sorted({target for target, _ in own})
    marks = [fingerprint(json.dumps([each for each in own if each[0] == target])) for target in targets]
    years = "".join(f" {year}" for year in sorted(settings.leave_out_years))
    due = sql.run(connection, "situations/due", hub=hub, targets=targets, marks=marks, years=years).fetchall()
    for row in due:
        projecting.fill(connection, row[0], {row[2]: row[5]}, settings.incomplete)
    with blas.one_thread():
        sql.side_by_side(connection, partial(_fill, settings=settings), due)


def _fill(connection: sql.Connection, row: tuple[Any, ...], settings: Settings) -> None:
    result, (mark, rounds, new) = Result(*row[:4]), row[4:]
    target = target_facts(connection, result.hub, result.target)
    against = _lines(connection, result, target, settings)
    tables: dict[str, list[Columns]] = defaultdict(list)
    for now in replaying.replay(connection, result, target, rounds):
        for table, places, columns in (*_activity(now, target, against), *_from_paths(now, target, against)):
            if table not in _AS_ISSUED or now.reference_date in new:
                days = np.full(len(places), np.datetime64(now.reference_date, "s"))
                tables[table].append({"location": places, "reference_date": days} | columns)

    sql.run(connection, "situations/make_way", **result._asdict(), rounds=rounds, mark=mark)
    for table, parts in tables.items():
        columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        columns["location"] = target.locations["location"].to_numpy()[columns["location"]]
        sql.insert(connection, table, pd.DataFrame(columns).assign(**result._asdict()))


def _lines(connection: sql.Connection, result: Result, target: TargetFacts, settings: Settings) -> Lines:
    places = target.locations
    cuts, sources = np.full((len(places), 4), np.nan), np.full(len(places), "its own past", dtype=object)
    query = "select name, value from recal_store.task_ids where hub = ? and target = ?"
    task_ids = connection.execute(query, [result.hub, result.target]).fetchall()
    subject = subject_of(result.target, target.description)
    if not any(word in name and not is_total(value) for name, value in task_ids for word in _GROUPS):
        for at, place in enumerate(places.itertuples()):
            if state_code(place) and (
                found := activity.from_cdc(subject, target.unit, place.abbreviation, place.population)
            ):
                sources[at], cuts[at] = f"CDC, {found[0]}", found[1]
    stated = [each for each in settings.activity if each.target == result.target]
    for own in sorted(stated, key=lambda each: each.location is not None):  # one place's beat those for all
        values = lines.cut_point_values(own, places, target.unit)
        holds = ~np.isnan(values[:, 0])
        sources[holds], cuts[holds] = "settings", values[holds]
    thresholds = [
        (lines.threshold_name(each), lines.threshold_values(each, places, target.unit))
        for each in settings.thresholds
        if each.target == result.target
    ]
    population = np.where(subject.ages is None, places["population"].to_numpy(dtype=float), np.nan)
    return Lines(cuts, sources, thresholds, settings.leave_out_years, population)


def _activity(now: IssuedRound, target: TargetFacts, against: Lines) -> Iterator[tuple[str, Ints, Columns]]:
    cuts, forecasts = against.cut_points, now.forecasts
    if now.known and np.isnan(cuts[forecasts.place]).any():
        past = baselines.past_without(now.known, against.years_left_out)
        cuts = np.where(np.isnan(cuts), activity.from_past(past) / target.multiplier, cuts)
    rows = np.flatnonzero(~np.isnan(cuts[forecasts.place, 0]))
    places = np.unique(forecasts.place[rows])
    yield "cut_points", places, {"source": against.sources[places], **dict(zip(_CUTS, cuts[places].T, strict=True))}

    sizes = cuts[forecasts.place[rows]] * target.multiplier
    values = np.repeat(forecasts.values[rows], 4, axis=0)
    above = activity.chance_above(values, forecasts.levels, sizes.ravel()).reshape(-1, 4)
    has_chances = ~np.isnan(above).any(axis=1)  # a lone level has none
    rows, above = rows[has_chances], np.minimum.accumulate(above[has_chances], axis=1).round(4)
    chances = {f"above_{name}": column for name, column in zip(_CUTS, above.T, strict=True)}
    keys = {"horizon": forecasts.horizon[rows], "target_end_date": forecasts.end[rows].astype("datetime64[s]")}
    yield "activity_chances", forecasts.place[rows], keys | chances


def _from_paths(now: IssuedRound, target: TargetFacts, against: Lines) -> Iterator[tuple[str, Ints, Columns]]:
    if now.paths is None:
        return
    paths, places = now.paths, now.with_paths
    # "The next four weeks" are the same for every place, also for one that reports late.
    first = 1 + (paths.latest_week.max() - paths.latest_week).astype(int) // 7
    summary = statements.peak(paths, target.multiplier) | statements.total(paths, first, target.multiplier)
    yield "path_summaries", places, summary | {"latest_week": paths.latest_week.astype("datetime64[s]")}

    for name, values in against.thresholds:
        columns = statements.threshold(paths, first, values[places] * target.multiplier)
        columns |= {"name": np.full(len(places), name, dtype=object), "threshold": values[places]}
        yield "threshold_chances", *_where(~np.isnan(values[places]), places, columns)

    population = against.population[places]
    if target.unit == "count" and (counted := ~np.isnan(population)).any():
        base = base_week(paths, now.reference_date)
        for step in range(1, statements.NEXT_WEEKS + 1):
            yield "change_chances", *_where(counted, places, statements.change(paths, base, step, population))


def base_week(paths: Paths, reference_date: date) -> Ints:
    """Count from each place's latest report to the last week that had ended before the round."""
    return np.maximum((np.datetime64(reference_date) - 1 - paths.latest_week).astype(np.int64) // 7, 0)


def _where(kept: Any, places: Ints, columns: Columns) -> tuple[Ints, Columns]:
    return places[kept], {name: column[kept] for name, column in columns.items()}
