"""Hold exported rows to a hub's `tasks.json`, or write one for a hub that has none."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from recal.errors import shown
from recal.hubs.config import SIMULATED, allowed, column_names, model_tasks, only_target
from recal.text import plain_name

TASK_IDS = ["reference_date", "location", "horizon", "target", "target_end_date"]
SCHEMAS = "https://raw.githubusercontent.com/hubverse-org/schemas/main/v5.0.0"


def in_the_hubs_columns(rows: pd.DataFrame, config: Mapping[str, Any]) -> pd.DataFrame:
    """Name the columns as the hub does, and drop those that it leaves implied."""
    declared = {name for task in model_tasks(config) for name in task.get("task_ids", {})}
    names = {ours: theirs[0] for ours, theirs in column_names(config).items() if theirs and theirs[0] in declared}
    rows = rows.rename(columns={ours: theirs for ours, theirs in names.items() if ours not in declared})
    if "target" not in declared and not names.get("target") and (only := only_target(config)):
        rows = rows[rows["target"] == only]
    implied = {"target", "horizon", "target_end_date"} - declared if "reference_date" in names else set()
    return rows.drop(columns=[name for name in implied if name in rows])


def conform(rows: pd.DataFrame, config: Mapping[str, Any]) -> pd.DataFrame:
    """Return the rows that the hub accepts, with values in its range and of its type."""
    tasks = _quantile_tasks(config)
    if not tasks:
        return rows
    kept, keys = [], list(rows.columns.drop(["output_type", "output_type_id", "value"]))
    for task in tasks:
        rule = task["output_type"]["quantile"]
        levels = rule.get("output_type_id", {})
        required = levels.get("required") or []
        spelt = _with_its_locations(rows, task)
        fits = rows["output_type_id"].isin([*required, *(levels.get("optional") or [])])
        fits &= all(name in rows for name in task.get("task_ids", {}) if allowed(task, name))
        for name in keys:
            if values := allowed(task, name):
                fits &= spelt[name].astype(str).isin([str(value) for value in values])
        part = spelt[fits]
        present = (
            part["output_type_id"].isin(required).groupby([part[name] for name in keys], dropna=False).transform("sum")
        )
        part = part[present == len(required)]
        value = part["value"].clip(rule.get("value", {}).get("minimum"), rule.get("value", {}).get("maximum"))
        # FluSight wants whole counts, but says so in `tasks.json` only for its samples.
        whole = any(kind.get("value", {}).get("type") == "integer" for kind in task["output_type"].values())
        kept.append(part.assign(value=value.round() if whole else value))
    together = pd.concat(kept)
    return together[~together.index.duplicated()].sort_index()


def _with_its_locations(rows: pd.DataFrame, task: Mapping[str, Any]) -> pd.DataFrame:
    """A hub may have "San Antonio" in one season and "san-antonio" in the next. recal stores them as one."""
    if "location" not in rows:
        return rows
    listed = [str(code) for code in allowed(task, "location")]
    by_name = {plain_name(code): code for code in listed}
    theirs = {code: by_name.get(plain_name(code), code) for code in set(rows["location"]).difference(listed)}
    return rows.assign(location=rows["location"].map(lambda code: theirs.get(code, code)))


def joined(rows: pd.DataFrame, others: list[pd.DataFrame]) -> pd.DataFrame:
    """Add rows of other targets, whose levels may be text and whose horizon may be missing."""
    if not others:
        return rows
    levels = rows.assign(output_type_id=rows["output_type_id"].map("{:g}".format))
    together = pd.concat([levels, *others], ignore_index=True)[list(rows)]
    return together.astype({"horizon": "Int32"}) if "horizon" in rows else together


def _quantile_tasks(config: Mapping[str, Any]) -> list[dict[str, Any]]:
    return [task for task in model_tasks(config) if "quantile" in task.get("output_type", {})]


def missing(rows: pd.DataFrame, config: Mapping[str, Any]) -> Iterator[str]:
    """Name the required values that one round's rows lack, for all or for some of what they do give."""
    text, rounds = rows.astype(str), column_names(config)["reference_date"]
    for task in _quantile_tasks(config):
        names = [name for name in task.get("task_ids", {}) if name in rows and allowed(task, name)]
        fits = {name: text[name].isin([str(value) for value in allowed(task, name)]) for name in names}
        if not all(fits[name].any() for name in rounds if name in fits):
            continue  # a task of other rounds
        own = text[pd.DataFrame(fits, index=text.index).all(axis=1)]
        required = {name: task["task_ids"][name].get("required") or [] for name in names}
        if own.empty and not (required.get("target") and task["output_type"]["quantile"].get("is_required", True)):
            continue
        for name, values in required.items():
            others = [other for other in names if other not in (name, "target_end_date")]
            groups = len(own[others].drop_duplicates()) if others else 1
            for value in values if len(own) or name == "target" else []:
                given = own[own[name] == str(value)]
                if given.empty or (others and len(given[others].drop_duplicates()) < groups):
                    yield f"{name} {shown(value)}"


def typed(rows: pd.DataFrame, config: Mapping[str, Any]) -> pd.DataFrame:
    """Give the columns the types that the hubverse works out from `tasks.json`, as a Parquet file must have them."""
    kinds = [(name, kind) for task in model_tasks(config) for name, kind in task.get("output_type", {}).items()]
    ids = [
        value for _, kind in kinds for values in (kind.get("output_type_id") or {}).values() for value in values or []
    ]
    stated = (config.get("tasks") or {}).get("output_type_id_datatype", "auto")
    any_text = any(isinstance(value, str) and value != "NA" for value in ids)
    any_text |= any(kind.get("output_type_id_params", {}).get("type") == "character" for _, kind in kinds)
    if (stated == "character" or (stated == "auto" and any_text)) and rows["output_type_id"].dtype.kind == "f":
        rows = rows.assign(output_type_id=rows["output_type_id"].map("{:g}".format))
    whole = bool(kinds) and all(kind.get("value", {}).get("type") == "integer" for _, kind in kinds)
    return rows.astype({"value": "int32" if whole else float} | ({"horizon": "Int32"} if "horizon" in rows else {}))


def admin_for(stored: Mapping[str, Any], title: str, *, simulated: bool) -> dict[str, Any]:
    """Return an `admin.json` with every field that its schema requires, and none that is not true of an export."""
    unstated = "Not stated"
    admin = {
        "schema_version": f"{SCHEMAS}/admin-schema.json",
        "name": title,
        "maintainer": unstated,
        "contact": {"name": unstated},
        "repository": {"host": "github", "owner": unstated, "name": unstated},
        "file_format": ["csv"],
        "timezone": "Africa/Abidjan",  # UTC, which the schema knows by no other kind of name
    }
    admin |= {key: value for key, value in stored.items() if key not in ("cloud", "model_output_dir", "simulated")}
    return admin | ({"citation": SIMULATED} if simulated else {})


def tasks_for(values: Mapping[str, set[Any]], units: Mapping[str, tuple[str, str]]) -> dict[str, Any]:
    """Return a `tasks.json` for the exported ``values`` of each column. ``units``: a target's description and unit."""
    targets = [
        {
            "target_id": target,
            "target_name": units[target][0],
            "target_units": units[target][1],
            "target_keys": {"target": target},
            "target_type": "continuous",
            "is_step_ahead": True,
            "time_unit": "week",
        }
        for target in sorted(values["target"])
    ]
    quantile = {
        "output_type_id": {"required": sorted(values["output_type_id"])},
        "is_required": True,
        "value": {"type": "double", "minimum": 0},
    }
    task = {
        "task_ids": {
            name: {"required": None, "optional": sorted(held)}
            for name, held in values.items()
            if name != "output_type_id"
        },
        "output_type": {"quantile": quantile},
        "target_metadata": targets,
    }
    round_ = {
        "round_id_from_variable": True,
        "round_id": "reference_date",
        "model_tasks": [task],
        "submissions_due": {"relative_to": "reference_date", "start": -6, "end": -3},
    }
    return {"schema_version": f"{SCHEMAS}/tasks-schema.json", "rounds": [round_]}


def values_of(tasks: Mapping[str, Any]) -> dict[str, set[Any]]:
    """Return the values that `tasks_for` was given."""
    [task] = model_tasks({"tasks": tasks})
    levels = task["output_type"]["quantile"]["output_type_id"]["required"]
    return {**{name: set(allowed(task, name)) for name in task["task_ids"]}, "output_type_id": set(levels)}
