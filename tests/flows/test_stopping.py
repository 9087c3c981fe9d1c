"""Stopping `recal schedule`, against real Prefect servers on loopback."""

import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from support import COMMAND, free_port, prefect_lists, running, wait_for

pytestmark = pytest.mark.slow

# The signal arrives within a finalizer, where Python discards any exception.
SIGNALLED_AT = """if True:
    import pkgutil, signal, sys, time, weakref
    from recal.flows import cli, prefect_setup
    prefect_setup.apply_defaults(quiet=True)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    step, number, how, *command = sys.argv[1:]
    home, name = step.rsplit(".", 1)
    owner = pkgutil.resolve_name(home)
    real = getattr(owner, name)

    def signalled(*arguments, **options):
        setattr(owner, name, real)
        weakref.finalize(set(), signal.raise_signal, int(number))
        if how == "echoed":
            signal.raise_signal(int(number))
        while how == "repeated in a stuck step":
            time.sleep(0.3)
            signal.raise_signal(int(number))
        return real(*arguments, **options)

    setattr(owner, name, signalled)
    sys.exit(cli.main(command))"""


def signalled_at(step, number, *flags, how):
    """Return the status and the complaints of a schedule that gets a signal as it reaches ``step``."""
    command = [sys.executable, "-c", SIGNALLED_AT, step, int(number), how, "schedule", *flags]
    with Path("complaints").open("w") as complaints, running(*command, stderr=complaints) as served:
        return served.wait(90), Path("complaints").read_text()


@pytest.fixture(scope="module")
def server_port(tmp_path_factory):
    port, home = free_port(), tmp_path_factory.mktemp("server")
    others = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    own = {"PREFECT_HOME": str(home), "PREFECT_SERVER_ANALYTICS_ENABLED": "false", "DO_NOT_TRACK": "1"}
    command = [sys.executable, "-m", "prefect", "server", "start", "--port", port, "--no-ui"]
    with running(*command, env=others | own, cwd=home, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL):
        wait_for(lambda: is_listening(port))
        yield port


@pytest.fixture
def pauses(server_port, monkeypatch):
    """Use the shared server. Return a way to ask whether its deployments are paused."""
    monkeypatch.setenv("PREFECT_API_URL", f"http://127.0.0.1:{server_port}/api")
    return lambda: set(prefect_lists(server_port, "deployments", "paused"))


def is_listening(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


@pytest.mark.parametrize(
    ("step", "number", "how"),
    [
        ("prefect.runner.Runner.add_flow", signal.SIGTERM, "once"),
        ("prefect.runner.Runner.add_flow", signal.SIGINT, "echoed"),
        ("prefect.runner.Runner.__aenter__", signal.SIGTERM, "once"),
    ],
)
def test_a_signal_as_the_schedule_starts_stops_and_pauses_it(hub, pauses, step, number, how):
    assert signalled_at(step, number, "--hub", hub, how=how) == (0, "")
    assert pauses() == {True}


def test_a_schedule_that_was_stopped_goes_on_when_it_is_started_again(hub, pauses):
    for _ in range(2):
        with running(*COMMAND, "schedule", "--hub", hub) as served:
            wait_for(lambda: False in pauses())
        assert (served.returncode, pauses()) == (0, {True})


@pytest.mark.parametrize("how", ["once", "repeated in a stuck step"])
def test_a_signal_as_its_own_server_starts_ends_both(hub, how):
    port = free_port()
    ended = signalled_at("recal.flows.schedule._answers", signal.SIGTERM, "--hub", hub, "--port", port, how=how)
    assert ended == (130, "Stopped. Nothing stored was lost.\n")
    assert not [each for each in psutil.process_iter(["cmdline"]) if str(port) in (each.info["cmdline"] or [])]
