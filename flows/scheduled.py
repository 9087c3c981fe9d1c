"""The flow that a schedule starts. Prefect imports it by name in a new process."""

from recal.flows.prefect_setup import apply_defaults

apply_defaults()

# ruff: noqa: E402
from typing import Any

from prefect import flow

from recal.errors import RecalError, printable
from recal.flows.start import start
from recal.settings import Settings, change


@flow(name="recal-scheduled")
def scheduled(settings: dict[str, Any]) -> None:
    try:
        outcome = start(change(Settings(), settings))
    except RecalError as error:
        print(printable(str(error)), flush=True)
        raise
    print(printable(outcome.summary()), flush=True)
    if outcome.notes.failed_models:
        raise RecalError(f"These models failed: {', '.join(outcome.notes.failed_models)}.")
