"""What a hub's `hub-config` and its targets' names say about columns, locations and units."""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date, timedelta
from typing import Any, NamedTuple

from recal.errors import FileError

FILES = ("admin", "tasks", "model-metadata-schema", "target-data")
SIMULATED = "The data are SIMULATED."  # as a citation: the schema of admin.json has no field for it
UNITS = {  # what brings a value to about the size of a count, and the most that it can be
    "count": (1.0, None),
    "proportion": (10_000.0, 1.0),
    "percent": (100.0, 100.0),
    "rate": (100.0, None),
}
_CLUES = (  # the first that a target's declared unit, or else its name, holds
    (r"\bprop(ortion)?\b", "proportion"),
    (r"\b(pct|perc|percent(age)?)\b|%", "percent"),
    (r"\b(rate|per 100)", "rate"),
)


class Target(NamedTuple):
    target: str
    description: str
    unit: str
    multiplier: float
    ceiling: float | None
    suppressed_below: int | None = None


def parse(stem: str, content: bytes) -> dict[str, Any]:
    """Read a file of `hub-config`, comments and all. Refuse one whose shape would break the functions here."""
    name = f"hub-config/{stem}.json"
    try:
        try:
            fields = dict(json.loads(content))
        except json.JSONDecodeError:
            import json5  # far slower than json

            fields = dict(json5.loads(content.decode("utf-8-sig")))
    except (ValueError, TypeError, RecursionError) as error:
        raise FileError.at(name, None, f"it is not a JSON object ({error})") from None
    try:
        for read in (listed_locations, round_dates, task_ids, not_weekly, only_target):
            read({stem: fields})
    except (AttributeError, KeyError, TypeError):
        raise FileError.at(name, None, "it does not follow the hubverse schema") from None
    return fields


def _rounds(config: Mapping[str, Any]) -> list[dict[str, Any]]:
    return list((config.get("tasks") or {}).get("rounds", []))


def model_tasks(config: Mapping[str, Any]) -> list[dict[str, Any]]:
    return [task for round_ in _rounds(config) for task in round_["model_tasks"]]


def column_names(config: Mapping[str, Any]) -> dict[str, list[str]]:
    """Return the names that the hub declares for our columns."""
    rounds = [
        str(each["round_id"]) for each in _rounds(config) if each.get("round_id_from_variable", "round_id" in each)
    ]
    keys = [str(*item["target_keys"]) for item in _metadata(config) if len(item.get("target_keys") or {}) == 1]
    week = (config.get("target-data") or {}).get("date_col")
    names = {"reference_date": rounds, "target": keys, "target_end_date": [str(week)] if week else []}
    return {ours: list(dict.fromkeys(theirs)) for ours, theirs in names.items()}


def round_dates(config: Mapping[str, Any]) -> set[str]:
    names = column_names(config)["reference_date"]
    return {str(day) for task in model_tasks(config) for name in names for day in allowed(task, name)}


def submissions_close(config: Mapping[str, Any], reference_date: date) -> date | None:
    """Return the last day on which the hub takes submissions for a round, if it says."""
    for each in _rounds(config):
        alone = {"tasks": {"rounds": [each]}}
        if str(reference_date) in {*round_dates(alone), str(each.get("round_id"))} or len(_rounds(config)) == 1:
            match each.get("submissions_due"):
                case {"relative_to": _, "end": int(days)} if abs(days) < 366:
                    return reference_date + timedelta(days=days)
                case {"end": str(day)}:
                    with suppress(ValueError):
                        return date.fromisoformat(day)
    return None


def task_ids(config: Mapping[str, Any]) -> list[str]:
    """Return the columns that tell the hub's quantile forecasts apart."""
    derived = (config.get("tasks") or {}).get("derived_task_ids") or []
    tasks = [task for task in model_tasks(config) if "quantile" in task.get("output_type", ["quantile"])]
    return list(dict.fromkeys(str(name) for task in tasks for name in task.get("task_ids", {}) if name not in derived))


def not_weekly(config: Mapping[str, Any]) -> tuple[str, ...]:
    return tuple(_name(item) for item in _metadata(config) if item.get("time_unit") in ("day", "month"))


def only_target(config: Mapping[str, Any]) -> str | None:
    names = set(map(_name, _metadata(config)))
    return names.pop() if len(names) == 1 else None


def allowed(task: Mapping[str, Any], task_id: str) -> list[Any]:
    """Return the values that a task allows in a column."""
    values = task.get("task_ids", {}).get(task_id) or {}
    return [*(values.get("required") or []), *(values.get("optional") or [])]


def listed_locations(config: Mapping[str, Any]) -> list[str]:
    return [str(code) for task in model_tasks(config) for code in allowed(task, "location")]


def describe_target(target: str, config: Mapping[str, Any], units: Mapping[str, str]) -> Target:
    declared = next((item for item in _metadata(config) if target in (item.get("target_id"), _name(item))), {})
    clues = [clue.lower().replace("_", " ") for clue in (str(declared.get("target_units", "")), target)]
    found = (unit for clue in clues for pattern, unit in _CLUES if re.search(pattern, clue))
    unit = units.get(target) or next(found, "count")
    return Target(target, str(declared.get("target_name") or _spell_out(target)), unit, *UNITS[unit])


def _metadata(config: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    return (item for task in model_tasks(config) for item in task.get("target_metadata") or [])


def _name(item: Mapping[str, Any]) -> str:
    keys = item.get("target_keys") or {}
    return str(next(iter(keys.values())) if len(keys) == 1 else item.get("target_id", ""))


def _spell_out(target: str) -> str:
    words = {"wk": "", "inc": "", "death": "deaths", "case": "cases", "hosp": "hospital admissions"}
    words |= {"prop": "proportion of", "ed": "emergency"}
    return " ".join(filter(None, (words.get(word, word) for word in target.split()))) or target
