"""`recal schedule`: serve the weekly flow on a cron, against a real Prefect server.

Schedules never fire against Prefect's temporary server, so without a configured one this starts its own.
"""

import asyncio
import itertools
import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import requests

from recal.database import beside
from recal.errors import RecalError
from recal.flows.prefect_setup import configured_server
from recal.flows.start import check
from recal.flows.stopping import Stop
from recal.notes import Notes
from recal.pipeline import inputs
from recal.settings import Settings, Url, chosen, each_hub, plain
from recal.text import fingerprint, listed, slug

_START_SECONDS = 120


def serve(settings: Settings, cron: str, timezone: str, port: int) -> None:
    runs = each_hub(settings)
    for one in runs:
        check(one)
    # So that a mistyped hub fails now, not on Friday.
    names = [inputs.name_of(inputs.find(one, Notes(show_progress=True)), one) for one in runs]
    for one in runs:
        inputs.try_downloads(one, Notes(show_progress=True))
    identity = fingerprint([(one.hub, _source(one), one.name, one.model, one.db.resolve()) for one in runs])
    try:
        ZoneInfo(timezone)
    except (KeyError, ValueError, OSError):
        raise RecalError(f'There is no time zone "{timezone}". Use a name such as America/New_York or UTC.') from None

    address = configured_server()
    from prefect.client.schemas.schedules import CronSchedule
    from prefect.settings import PREFECT_API_URL, temporary_settings
    from prefect.types.entrypoint import EntrypointType

    from recal.flows.scheduled import scheduled
    from recal.flows.serving import StoppableRunner

    try:
        schedule = CronSchedule(cron=cron, timezone=timezone)
    except ValueError:
        raise RecalError(f'"{cron}" is not a cron expression. It has five fields, as in "0 7 * * 3,5".') from None
    stop = Stop()
    server = nullcontext(address) if address else _local_server(port, beside(settings.db, "prefect.log"), stop)
    with server as api, temporary_settings({PREFECT_API_URL: api}):
        os.environ["PREFECT_API_URL"] = api
        print(f'Running {listed(names)} at "{cron}" ({timezone}) through {api}. Ctrl-C stops it.', flush=True)
        runner = StoppableRunner(f"{slug(' '.join(names)) or 'recal'}-{identity}", stop)
        runner.add_flow(
            scheduled,
            name=runner.name,
            schedules=[schedule],
            parameters=parameters(settings),
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        asyncio.run(runner.poll_until_stopped())
    print("Stopped, and paused the schedule.")


def parameters(settings: Settings) -> dict[str, Any]:
    """Return what Prefect is to store. Any token of an address stays in the environment, which the runs inherit."""
    numbers = itertools.count(1)

    def set_aside(secret: str) -> str:
        name = f"RECAL_SCHEDULED_{next(numbers)}"
        os.environ[name] = Url(secret).for_request()
        return f"${{{name}}}"

    return {"settings": chosen(plain(settings, lambda url: url.with_secrets_as(set_aside)), plain(Settings()))}


def _source(settings: Settings) -> Path | str | None:
    source = settings.counts or settings.forecasts
    return source.whole if isinstance(source, Url) else source


@contextmanager
def _local_server(port: int, log: Path, stop: Stop) -> Iterator[str]:
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except (OSError, OverflowError):
        raise RecalError(
            f"Port {port} is not free. If a Prefect server is there, set PREFECT_API_URL to it; else give --port."
        ) from None
    print(f"Starting a Prefect server on 127.0.0.1:{port}", flush=True)
    api = f"http://127.0.0.1:{port}/api"
    log.parent.mkdir(parents=True, exist_ok=True)
    command = [sys.executable, "-P", "-m", "prefect", "server", "start", "--host", "127.0.0.1", "--port", str(port)]
    with log.open("w") as output:
        # Its own session keeps Ctrl-C from it until the schedule has been paused.
        server = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.STDOUT, start_new_session=True
        )
    stop.server = server
    try:
        deadline = time.monotonic() + _START_SECONDS
        while not _answers(api):
            if stop.is_asked:
                raise KeyboardInterrupt
            if server.poll() is not None or time.monotonic() > deadline:
                raise RecalError(f"The Prefect server did not start. See {log}.")
            time.sleep(0.5)
        yield api
    finally:
        server.terminate()
        try:
            server.wait(timeout=20)
        except subprocess.TimeoutExpired:
            server.kill()


def _answers(api: str) -> bool:
    try:
        return requests.get(f"{api}/health", timeout=2).ok
    except requests.RequestException:
        return False
