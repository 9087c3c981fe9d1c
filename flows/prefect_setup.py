"""Prefect's settings, which it reads when it is imported. A user's own always win."""

import os

from recal.errors import RecalError

_DEFAULTS = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_SERVER_EPHEMERAL_ENABLED": "true",  # used only if no server is configured
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "120",
    # The temporary server can print a SQLite traceback in a good run. Logs still reach a real server.
    "PREFECT_SERVER_LOGGING_LEVEL": "CRITICAL",
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
}


def apply_defaults() -> None:
    for name, value in _DEFAULTS.items():
        os.environ.setdefault(name, value)


def configured_server() -> str | None:
    """Return the address of the user's Prefect server, having checked that it answers."""
    apply_defaults()
    from prefect.client.orchestration import get_client
    from prefect.settings import get_current_settings

    address = get_current_settings().api.url
    if address:
        with get_client(sync_client=True) as client:
            if error := client.api_healthcheck():
                raise RecalError(
                    f"The Prefect server at {address} does not answer ({error}).\n"
                    "Start it, or unset PREFECT_API_URL, or run with --no-prefect."
                )
    return address
