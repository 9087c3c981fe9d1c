"""The flow that a schedule starts. Prefect imports it by name in a new process."""

from recal.flows.prefect_setup import apply_defaults

apply_defaults(quiet=True)

# ruff: noqa: E402
from typing import Any

from prefect import flow

from recal.flows.weekly import run
from recal.settings import Settings, change, chosen

# Release 0.1.0 put every setting into its deployments. These were its defaults, and so not the user's choice.
_FIRST_DEFAULTS = {
    "rate": 0.06,
    "shift_share": 0.03,
    "gain": 0.75,
    "saturation": 1.0,
    "cap": 3.0,
    "penalty": 25.0,
    "shift_shrink": 0.55,
    "width_shrink": 0.8,
    "least_width": 0.25,
}


@flow(name="recal-scheduled")
def scheduled(settings: dict[str, Any]) -> None:
    if settings.get("pid", {}).keys() == _FIRST_DEFAULTS.keys():
        settings = chosen(settings, {"pid": _FIRST_DEFAULTS})
    run(change(Settings(), settings), echo=True)
