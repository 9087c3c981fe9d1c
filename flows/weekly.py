"""The weekly run as a flow to import and deploy: ``from recal.flows.weekly import weekly``."""

from recal.flows.prefect_setup import apply_defaults

apply_defaults()

# ruff: noqa: E402
from datetime import date
from pathlib import Path
from typing import Any

from prefect import flow, get_run_logger
from prefect.exceptions import MissingContextError
from prefect.logging import get_logger

from recal.errors import RecalError, printable
from recal.flows import faults
from recal.flows.orchestrated import log
from recal.flows.start import all_went_well, label, start_each
from recal.flows.temporary import refuse_temporary_folders
from recal.settings import Settings, change, each_hub, load

__all__ = ["weekly"]


@flow(name="recal")
def weekly(
    hub: str | list[str] | None = None,
    forecasts: str | Path | None = None,
    observations: str | Path | None = None,
    model: str | None = None,
    targets: list[str] | None = None,
    methods: list[str] | None = None,
    db: Path | None = None,
    reports: Path | None = None,
    through: date | None = None,
    config: Path | None = None,
    settings: dict[str, Any] | None = None,
    counts: str | Path | None = None,
) -> list[str]:
    """Pull each hub, recalibrate its new rounds and render the report. Return each hub's summary.

    The parameters are the flags of `recal run`. What is not given comes from ``settings``, which takes any setting
    by name, and then from ``config`` or `recal.toml`. If another run is writing the database, this one waits.

    Prefect stores the parameters, so write a token in an address as ``${RECAL_NAME}``, and set that variable.
    """
    given: dict[str, Any] = {
        "hub": hub,
        "forecasts": forecasts,
        "counts": counts,
        "observations": observations,
        "model": model,
        "targets": targets,
    }
    given |= {"methods": methods, "db": db, "reports": reports, "through": through}
    chosen = change(load(config), {"hubs": [], "forecasts": None, "counts": None} if hub or forecasts or counts else {})
    return run(
        change(change(chosen, settings or {}), {name: value for name, value in given.items() if value is not None})
    )


def run(settings: Settings, *, echo: bool = False) -> list[str]:
    """Run within a flow, logging each summary and failure; with ``echo``, printing them too."""
    try:
        logger: Any = get_run_logger()
    except MissingContextError:
        logger = get_logger("recal")

    def say(text: str) -> None:
        log(logger, text)
        if echo:
            print(printable(text), flush=True)

    try:
        for one in each_hub(settings):
            refuse_temporary_folders(one)
            logger.info(
                "%s",
                printable(
                    f"{label(one)}: the database is {one.db.resolve()}, and reports go to {one.reports.resolve()}"
                ),
            )
        outcomes = start_each(settings, say, say, unattended=True)
    except faults.EXPECTED as error:
        say(f"FAILED: {faults.explain(error)}")
        raise
    if not all_went_well(outcomes):
        raise RecalError("A hub or a model failed. The log says which, and the others were stored.")
    return [outcome.summary() for outcome in outcomes if outcome]
