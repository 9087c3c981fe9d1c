"""Stopping `recal schedule`, against real Prefect servers on loopback."""

import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
import requests

from recal.database import writer_lock
from support import COMMAND, DB, free_port, have_ended, prefect_lists, running, wait_for

pytestmark = pytest.mark.slow
SAYING = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}

# The signal arrives within a finalizer, where Python discards any exception.
SIGNALLED_AT = """if True:
    import pkgutil, signal, sys, time, weakref
    from recal.flows import cli, prefect_setup, stopping
    prefect_setup.apply_defaults(quiet=True)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGHUP, signal.SIG_DFL)
    step, number, how, *command = sys.argv[1:]
    home, name = step.rsplit(".", 1)
    owner = pkgutil.resolve_name(home)
    real = getattr(owner, name)

    def signalled(*arguments, **options):
        setattr(owner, name, real)
        weakref.finalize(set(), signal.raise_signal, int(number))
        if how == "echoed":
            signal.raise_signal(int(number))
        if how == "stuck":
            stopping._PATIENCE_SECONDS = 1
            time.sleep(600)
        while how == "stuck and repeated":
            stopping._PATIENCE_SECONDS = 600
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
    for earlier in prefect_lists(server_port, "deployments", "id"):
        requests.delete(f"http://127.0.0.1:{server_port}/api/deployments/{earlier}", timeout=20)
    return lambda: set(prefect_lists(server_port, "deployments", "paused"))


def is_listening(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


@pytest.mark.parametrize(
    ("step", "number", "how"),
    [
        ("prefect.runner.Runner.add_flow", signal.SIGHUP, "once"),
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


def test_a_signal_that_was_ignored_stays_ignored():
    program = """if True:
        import signal
        from recal.flows.stopping import Stop
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
        stop = Stop()
        signal.raise_signal(signal.SIGHUP)
        print(stop.is_asked)"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True, timeout=60) == "False\n"


@pytest.mark.parametrize("is_server_gone", [False, True])
def test_a_stop_ends_the_one_run_that_is_under_way(hub, is_server_gone):
    port = free_port()
    with writer_lock(DB), running(*COMMAND, "schedule", "--hub", hub, "--port", port, **SAYING) as served:
        [deployment] = wait_for(lambda: prefect_lists(port, "deployments", "id"))
        for _ in range(2):  # the lock keeps the first waiting
            requests.post(f"http://127.0.0.1:{port}/api/deployments/{deployment}/create_flow_run", json={}, timeout=20)
        wait_for(lambda: "RUNNING" in prefect_lists(port, "flow_runs", "state_type"))
        started = psutil.Process(served.pid).children()
        assert sum("spawn_main" in " ".join(each.cmdline()) for each in started) == 1
        for each in started:
            if is_server_gone and "server" in each.cmdline():
                each.kill()
        served.terminate()
        said = served.communicate(timeout=60)[0]
    assert "Traceback" not in said
    assert served.returncode == is_server_gone
    assert ("without waiting" if is_server_gone else "paused the schedule") in said
    wait_for(lambda: have_ended(started), 30)


@pytest.mark.parametrize(
    ("how", "status", "words"),
    [("once", 130, "Stopped. Nothing"), ("stuck", 1, "Stopped without"), ("stuck and repeated", 1, "Stopped without")],
)
def test_a_signal_as_its_own_server_starts_ends_both(hub, how, status, words):
    port = free_port()
    ended = signalled_at("recal.flows.schedule._answers", signal.SIGTERM, "--hub", hub, "--port", port, how=how)
    assert (ended[0], ended[1][: len(words)]) == (status, words)
    wait_for(lambda: all(str(port) not in (each.info["cmdline"] or []) for each in psutil.process_iter(["cmdline"])), 3)
