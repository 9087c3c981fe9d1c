"""The peak and rate-change targets that a hub's `tasks.json` lists, as FluSight defines them, from a round's paths."""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from recal import sql
from recal.control.arrays import Days
from recal.hubs.config import allowed, model_tasks
from recal.rounds import replaying
from recal.rounds.replaying import IssuedRound
from recal.rounds.situations import base_week
from recal.situation import statements, waves
from recal.situation.paths import Paths, quantiles_of
from recal.store.observations import TargetFacts, target_facts
from recal.store.selection import Result

_PATHS = 2000
_ANY_WEEK = 0.002  # spread over the season, so that no week that could be the peak has no chance at all
_BEFORE_SEASON = np.timedelta64(8 * 7, "D")  # an earlier round's 20 weeks would miss too much of the season
Task = Mapping[str, Any]


def names_for(target: str) -> dict[str, str]:
    """Return what FluSight would call the targets that go with one such as "wk inc flu hosp"."""
    core = re.sub(r"^(wk )?inc ", "", target)
    return {"week": f"peak week inc {core}", "height": f"peak inc {core}", "change": f"wk {core} rate change"}


def tasks_for(target: str, config: Mapping[str, Any]) -> dict[str, list[Task]]:
    found: dict[str, list[Task]] = {
        kind: [task for task in model_tasks(config) if name in allowed(task, "target")]
        for kind, name in names_for(target).items()
    }
    return {kind: tasks for kind, tasks in found.items() if tasks}


def rows_by_round(
    connection: sql.Connection, result: Result, rounds: Sequence[date], config: Mapping[str, Any]
) -> dict[date, pd.DataFrame]:
    if not (tasks := tasks_for(result.target, config)):
        return {}
    target, found = target_facts(connection, result.hub, result.target), {}
    for now in replaying.replay(connection, result, target, rounds, _PATHS):
        if now.paths is not None and (parts := list(_rows(now, now.paths, target, tasks, names_for(result.target)))):
            found[now.reference_date] = pd.concat(parts).assign(reference_date=str(now.reference_date))
    return found


def _rows(
    now: IssuedRound, paths: Paths, target: TargetFacts, tasks: dict[str, list[Task]], names: dict[str, str]
) -> Iterator[pd.DataFrame]:
    places, day = target.locations.iloc[now.with_paths], np.datetime64(now.reference_date)
    open_tasks = {kind: task for kind in tasks for task in tasks[kind] if str(day) in allowed(task, "reference_date")}

    def rows(kind: str, output_type: str, ids: Sequence[object], values: Any) -> pd.DataFrame:
        """``values`` has shape (places, ids)."""
        cells = {"location": np.repeat(places["location"].to_numpy(), len(ids)), "value": np.ravel(values)}
        table = pd.DataFrame(cells | {"output_type_id": np.tile(list(map(str, ids)), len(places))}).dropna()
        table = table[table["location"].isin(allowed(open_tasks[kind], "location") or table["location"])]
        return table.assign(target=names[kind], output_type=output_type)

    season = _season(tasks.get("week", []), day)
    if season is not None:
        first, last = ((end - paths.latest_week).astype(int) // 7 for end in season[[0, -1]])
        peaks = waves.peaks(paths, first, last)
        reached = np.where((peaks.height >= 0).all(axis=1), 1, np.nan)[:, None]
        if "week" in open_tasks:
            weeks = (season - paths.latest_week[:, None]).astype(int) // 7
            chances = (peaks.week[:, None] == weeks[..., None]).mean(axis=2) + _ANY_WEEK / len(season)
            yield rows("week", "pmf", list(season), reached * chances / chances.sum(axis=1, keepdims=True))
        if "height" in open_tasks and (levels := _ids(open_tasks["height"], "quantile")):
            heights = quantiles_of(peaks.height, tuple(levels)).T / target.multiplier
            yield rows("height", "quantile", levels, reached * (heights.round() if target.unit == "count" else heights))

    if (
        "change" in open_tasks
        and target.unit == "count"
        and {*_ids(open_tasks["change"], "pmf")} == {*statements.CHANGES}
    ):
        population = places["population"].to_numpy(dtype=float)
        base = base_week(paths, now.reference_date)
        limits = statements.change_limits(now.reference_date)
        for horizon in sorted({*allowed(open_tasks["change"], "horizon")} & {0, 1, 2, 3}):
            columns = statements.change(paths, base, horizon + 1, population, limits)
            chances = np.column_stack([columns[name] for name in statements.CHANGES])
            table = rows("change", "pmf", statements.CHANGES, np.where(np.isnan(population)[:, None], np.nan, chances))
            yield table.assign(horizon=horizon, target_end_date=str(day + 7 * horizon))


def _ids(task: Task, output_type: str) -> list[Any]:
    ids = task.get("output_type", {}).get(output_type, {}).get("output_type_id") or {}
    return sorted([*(ids.get("required") or []), *(ids.get("optional") or [])])


def _season(tasks: Sequence[Task], day: np.datetime64) -> Days | None:
    """Return the listed peak weeks of the season that a round belongs to. A hub lists only the current season's."""
    for task in tasks:
        listed = [text for text in map(str, _ids(task, "pmf")) if re.fullmatch(r"\d{4}-\d\d-\d\d", text)]
        weeks = np.array(listed, dtype="datetime64[D]")
        if len(weeks) and weeks[0] - _BEFORE_SEASON <= day <= weeks[-1] + _BEFORE_SEASON:
            return weeks
    return None
