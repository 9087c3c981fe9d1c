"""The exported model's metadata."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from recal import __version__
from recal.errors import RecalError, shown
from recal.settings import OWN_MODEL
from recal.text import fingerprint

_PAPER = "https://arxiv.org/abs/2307.16895"
_ABBREVIATION = 16  # characters; the shortest limit among the hubs


def read_overrides(file: Path | None) -> dict[str, Any]:
    try:
        return dict(yaml.safe_load(file.read_bytes()) or {}) if file else {}
    except (OSError, yaml.YAMLError, TypeError, ValueError) as error:
        raise RecalError(f"{file}: cannot be read as YAML fields ({error}). Correct it, and run again.") from None


def describe(
    model: str,
    method: str,
    hub: Mapping[str, Any],
    schema: Mapping[str, Any],
    overrides: Mapping[str, Any],
    *,
    alone: bool,
) -> dict[str, Any]:
    """Return what is known of the fields in the hub's ``schema``. Unless ``alone``, the name includes the base's."""
    label = "SIMULATED DATA. " if hub["simulated"] else ""
    name = method if alone else f"{method}_{re.sub(r'[^A-Za-z0-9]', '', model)}"[: _ABBREVIATION - 5]
    fields: dict[str, Any] = {
        "team_name": "recal",
        "team_abbr": "recal",
        "model_name": f"{label}{model}, recalibrated ({method})",
        "model_abbr": name if alone else f"{name}_{fingerprint(model)[:4]}",
        "model_version": __version__,
        "model_contributors": [],
        "website_url": _PAPER,
        "license": "CC-BY-4.0",
        "designated_model": False,
        "data_inputs": f"{label}Quantile forecasts by {model}, and observations, from {hub['title']}.",
        "methods": f"{label}Quantiles of {model}, corrected from their own record by recal's {method} method."[:200],
        "methods_long": (
            f"Each location, horizon and level of {model} is corrected with recal's {method} method, using only the "
            "observations known at each round. See Angelopoulos, Candes and Tibshirani (2023), Conformal PID Control "
            "for Time Series Prediction."
        ),
        "ensemble_of_models": "ensemble" in model.lower(),
        "ensemble_of_hub_models": "ensemble" in model.lower(),
    }
    if model == OWN_MODEL:
        fields |= {
            "model_abbr": "history" if method == "pid" else f"history_{method}",
            "data_inputs": f"{label}Observations from {hub['title']}, and public surveillance series to train on.",
            "methods": f"{label}A neural network trained on past epidemics, corrected by recal's {method} method.",
        }
    known = schema.get("properties", {})
    if_asked: dict[str, Any] = {
        "data_sources": fields["data_inputs"],
        "local_fit_jointly": True,
        "team_model_designation": "other",
    }
    fields |= {key: value for key, value in if_asked.items() if key in known}
    if schema.get("additionalProperties") is False:
        fields = {key: value for key, value in fields.items() if key in known}
    for key in ("model_name", "methods"):
        if key in fields and isinstance(most := known.get(key, {}).get("maxLength"), int):
            fields[key] = fields[key][:most]
    return {**fields, **overrides}


def faults(fields: Mapping[str, Any], schema: Mapping[str, Any]) -> list[str]:
    """Name every way in which the metadata break the hub's schema."""
    errors = jsonschema.Draft202012Validator(schema).iter_errors(fields)
    return sorted(
        {f"{error.json_path.removeprefix('$').lstrip('.')}: {error.message}".removeprefix(": ") for error in errors}
    )


def model_id(fields: Mapping[str, Any], method: str) -> str:
    name = f"{fields.get('team_abbr', 'recal')}-{fields.get('model_abbr', method)}"
    if not re.fullmatch(r"[\w+]+-[\w+]+", name):
        raise RecalError(
            f"{shown(name)} is not a model's name: team_abbr and model_abbr take letters, digits, _ and +."
        )
    return name
