"""The flow that a schedule starts. Prefect imports it by name in a new process."""

from recal.flows.prefect_setup import apply_defaults

apply_defaults()

# ruff: noqa: E402
from typing import Any

from prefect import flow

from recal.errors import RecalError, printable
from recal.flows.start import start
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
    try:
        outcome = start(change(Settings(), settings))
    except RecalError as error:
        print(printable(str(error)), flush=True)
        raise
    print(printable(outcome.summary()), flush=True)
    if outcome.notes.failed_models:
        raise RecalError(f"These models failed: {', '.join(outcome.notes.failed_models)}.")
