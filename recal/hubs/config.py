"""What a hub's `tasks.json` and its targets' names say about locations and units."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from recal.errors import FileError


class Target(NamedTuple):
    target: str
    description: str
    unit: str  # "count", "proportion", "percent" or "rate"
    multiplier: float  # brings a value to about the size of a count
    ceiling: float | None


_UNITS = (  # the first whose pattern the target's declared unit or name holds
    (r"\bprop(ortion)?\b", "proportion", 10_000.0, 1.0),
    (r"\b(pct|perc|percent(age)?)\b", "percent", 100.0, 100.0),
    (r"\b(rate|per 100)", "rate", 100.0, None),
)


def model_tasks(config: Mapping[str, Any]) -> list[dict[str, Any]]:
    return [task for round_ in config.get("tasks", {}).get("rounds", []) for task in round_["model_tasks"]]


def check(config: Mapping[str, Any]) -> None:
    """Refuse a `tasks.json` whose shape would break the functions here."""
    try:
        listed_locations(config)
        describe_target("", config)
    except (AttributeError, KeyError, TypeError):
        raise FileError.at("hub-config/tasks.json", None, "it does not follow the hubverse tasks schema") from None


def allowed(task: Mapping[str, Any], task_id: str) -> list[Any]:
    """Return the values that a task allows in a column."""
    values = task.get("task_ids", {}).get(task_id) or {}
    return [*(values.get("required") or []), *(values.get("optional") or [])]


def listed_locations(config: Mapping[str, Any]) -> set[str]:
    return {str(code) for task in model_tasks(config) for code in allowed(task, "location")}


def describe_target(target: str, config: Mapping[str, Any]) -> Target:
    declared = next(_metadata(target, config), {})
    description = str(declared.get("target_name") or _spell_out(target))
    for clue in (str(declared.get("target_units", "")), target):
        for pattern, unit, multiplier, ceiling in _UNITS:
            if re.search(pattern, clue.lower().replace("_", " ")):
                return Target(target, description, unit, multiplier, ceiling)
    return Target(target, description, "count", 1.0, None)


def _metadata(target: str, config: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    for task in model_tasks(config):
        for item in task.get("target_metadata") or []:
            if target in (item.get("target_id"), (item.get("target_keys") or {}).get("target")):
                yield item


def _spell_out(target: str) -> str:
    words = {"wk": "", "inc": "", "death": "deaths", "case": "cases", "hosp": "hospital admissions"}
    words |= {"prop": "proportion of", "ed": "emergency"}
    return " ".join(filter(None, (words.get(word, word) for word in target.split()))) or target
