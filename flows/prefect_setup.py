"""Prefect's settings, which it reads when it is imported. A user's own always win, wherever they are set."""

import os
import re
import sys
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from recal.errors import RecalError

_DEFAULTS = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_SERVER_EPHEMERAL_ENABLED": "true",  # used only if no server is configured
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "120",
    # The temporary server can print a SQLite traceback in a good run. Logs still reach a real server.
    "PREFECT_SERVER_LOGGING_LEVEL": "CRITICAL",
}
_QUIET = {"PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL"}  # the command line prints its own summary
_ALSO_SET_BY = {
    "PREFECT_SERVER_ALLOW_EPHEMERAL_MODE": "PREFECT_SERVER_EPHEMERAL_ENABLED",
    "PREFECT_LOGGING_SERVER_LEVEL": "PREFECT_SERVER_LOGGING_LEVEL",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "DO_NOT_TRACK",
    "PREFECT_LOGGING_LEVEL": "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL",
}


def apply_defaults(*, quiet: bool = False) -> None:
    """The environment beats every other place that Prefect reads, so only what is set in none of them goes there."""
    theirs = set(_names_set_by_the_user())
    theirs |= {_ALSO_SET_BY[name] for name in theirs if name in _ALSO_SET_BY}
    quietly = _QUIET if quiet and "prefect" not in sys.modules else {}
    os.environ.update({name: value for name, value in (_DEFAULTS | quietly).items() if name not in theirs})


def _names_set_by_the_user() -> Iterator[str]:
    yield from os.environ
    with suppress(OSError, UnicodeError):
        yield from re.findall(r"(?m)^\s*(?:export +)?(\w+) *=", Path(".env").read_text(encoding="utf-8").upper())
    yield from _flattened(_toml(Path("prefect.toml")), "PREFECT")
    yield from _flattened(_toml(Path("pyproject.toml")).get("tool", {}).get("prefect", {}), "PREFECT")
    home = Path(os.environ.get("PREFECT_HOME") or "~/.prefect")
    profiles = _toml(Path(os.environ.get("PREFECT_PROFILES_PATH") or home / "profiles.toml").expanduser())
    active = os.environ.get("PREFECT_PROFILE") or profiles.get("active")
    yield from map(str.upper, profiles.get("profiles", {}).get(active, {}))


def _toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8"))
    except (OSError, ValueError):  # Prefect will say what is wrong with it
        return {}


def _flattened(table: Mapping[str, Any], prefix: str) -> Iterator[str]:
    for key, value in table.items():
        name = f"{prefix}_{key.upper()}"
        yield from _flattened(value, name) if isinstance(value, Mapping) else [name]


def configured_server() -> str | None:
    """Return the address of the user's Prefect server, having checked that it answers."""
    apply_defaults(quiet=True)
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
