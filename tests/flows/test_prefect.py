"""Real Prefect servers and a real Dask cluster, all on loopback."""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import pytest
import requests
from distributed import Client

from fake_github import FakeGitHub, serving
from recal.database import writer_lock
from recal.flows.prefect_setup import apply_defaults
from support import (
    COMMAND,
    DB,
    assert_same,
    frames,
    free_port,
    issued,
    prefect_lists,
    process,
    query,
    running,
    wait_for,
    write_hubverse,
)

TASKS = {
    "pull-hub",
    "store-hub",
    "build-features",
    "fit-scorecaster",
    "correct-quantiles",
    "publish-views",
    "render-report",
}


@pytest.mark.slow
def test_the_schedule_fires_and_leaves_tasks_artifacts_and_a_report(recal, hub):
    port = free_port()

    listed = partial(prefect_lists, port)
    every_minute = ["--cron", "* * * * *", "--timezone", "UTC"]
    with running(*COMMAND, "schedule", "--hub", hub, *every_minute, "--port", port) as served:
        wait_for(lambda: "table" in listed("artifacts", "type"), 300)
        wait_for(lambda: {name.rpartition("-")[0] for name in listed("task_runs", "name")} >= TASKS)
        assert any("Alabama" in str(data) for data in listed("artifacts", "data"))
        wait_for(lambda: listed("flow_runs", "state_type").count("COMPLETED") >= 2)
        wait_for(lambda: any("12 new rounds" in message for message in listed("logs", "message")))
        assert 30 in listed("logs", "level")  # the warning that the hub is stale
        assert listed("deployments", "name")[0].startswith("hub-")
    assert served.returncode == 0
    assert listed("flows", "name") == []  # the server ended with the command
    assert Path("reports/index.html").exists()
    recal("run", "--hub", hub, "--db", "plain.duckdb")
    assert_same(issued(), issued("plain.duckdb"))


@pytest.mark.slow
def test_a_dask_cluster_gives_the_local_results_even_if_a_worker_is_killed(recal):
    for n in range(3):
        write_hubverse(Path("hub"), *frames(25, bias=n / 10), model=f"Team-m{n}")
    flags = ["--hub", "hub", "--model", "all", "--method", "pid", "--method", "paper"]
    recal("run", *flags, "--db", "local.duckdb")
    port, dask = free_port(), [sys.executable, "-m", "dask"]
    address, local = (
        f"tcp://127.0.0.1:{port}",
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    )
    away = {"cwd": Path("elsewhere"), "env": os.environ | {"DO_NOT_TRACK": "1"}, "stderr": subprocess.DEVNULL}
    away["cwd"].mkdir()  # the database's relative path means nothing there
    with ExitStack() as stack:
        stack.enter_context(running(*dask, "scheduler", "--port", port, *local, **away))
        worker = [*dask, "worker", address, "--nthreads", 1, "--no-nanny", *local]
        workers = [stack.enter_context(running(*worker, "--name", f"w{n}", **away)) for n in range(2)]
        client = stack.enter_context(Client(address, timeout=60))
        client.wait_for_workers(2, timeout=60)
        [doomed] = [at for at, about in client.scheduler_info()["workers"].items() if about["name"] == "w0"]
        run = stack.enter_context(running(*COMMAND, "run", *flags, "--no-report", "--dask", address))
        wait_for(lambda: client.processing().get(doomed) or run.poll() is not None)
        assert run.poll() is None
        workers[0].kill()
        assert run.wait(timeout=240) == 0
    assert_same(issued(), issued("local.duckdb"))


@pytest.mark.slow
def test_the_demo_runs_through_prefect_quietly_and_is_labelled(recal):
    done = process("demo")
    assert done.returncode == 0, done.stderr
    assert "SIMULATED" in done.stdout
    assert not any(noise in done.stdout + done.stderr for noise in ("Traceback", "| INFO", "Warning"))
    assert all("Simulated" in page.read_text() for page in Path("reports").rglob("*.html"))
    assert "simulated" in recal("sql", done.stdout.split('"')[-2])
    assert recal("status").count("SIMULATED") == 3
    assert Path("reports/places/texas.html").read_text().count('<figure class="chart"') == 3


@pytest.mark.parametrize(
    ("flags", "message"),
    [(["--cron", "weekly"], "not a cron expression"), (["--timezone", "Mars/Base"], "no time zone")],
)
def test_a_bad_schedule_is_named(hub, flags, message):
    done = process("schedule", "--hub", hub, *flags)
    assert (done.returncode, "Traceback" in done.stderr) == (1, False)
    assert message in done.stderr


def test_a_configured_server_that_is_down_is_named(hub, monkeypatch):
    monkeypatch.setenv("PREFECT_API_URL", f"http://127.0.0.1:{free_port()}/api")
    monkeypatch.setenv("PREFECT_CLIENT_MAX_RETRIES", "0")
    assert "does not answer" in process("run", "--hub", hub).stderr


@pytest.mark.slow
def test_the_public_flow_waits_its_turn(recal, hub):
    from recal.flows.weekly import weekly

    assert weekly.parameters.properties["through"]["anyOf"][0]["format"] == "date"
    flags = {"hub": "hub", "methods": ["p"], "settings": {"prefect": False, "report": False}}
    with ThreadPoolExecutor() as pool:
        with writer_lock(DB):
            waiting = pool.submit(weekly.fn, **flags)
            assert wait([waiting], timeout=2).not_done
        assert "12 new rounds (p)" in waiting.result()[0]


@pytest.mark.parametrize(
    ("file", "text"),
    [
        ("prefect/profiles.toml", 'active = "mine"\n[profiles.mine]\nPREFECT_SERVER_ALLOW_EPHEMERAL_MODE = false'),
        ("prefect.toml", "server.ephemeral.enabled = false"),
        ("pyproject.toml", "[tool.prefect.server]\nephemeral.enabled = false"),
        (".env", "PREFECT_SERVER_EPHEMERAL_ENABLED=false"),
    ],
)
def test_a_users_prefect_settings_win(monkeypatch, file, text):
    monkeypatch.setattr(os, "environ", dict(os.environ))
    Path("prefect").mkdir()
    Path(file).write_text(text)
    apply_defaults()
    assert "PREFECT_SERVER_EPHEMERAL_ENABLED" not in os.environ
    assert os.environ["PREFECT_SERVER_ANALYTICS_ENABLED"] == "false"


def test_an_unattended_run_tries_again_after_a_network_failure(hub, up_to_issuing):
    from recal.flows.weekly import weekly

    server = FakeGitHub(hub.absolute())
    server.faults["commits/main"] = [(500, {})] * 4
    quick = {"prefect": False, "report": False, "workers": 1, "retry_minutes": [0]}
    with serving(server.handler()) as address:
        assert "12 new rounds" in weekly.fn(hub=f"{address}/owner/hub", methods=["p"], settings=quick)[0]
    assert server.faults["commits/main"] == []


@pytest.mark.slow
def test_a_work_pool_refuses_its_temporary_folder_and_two_deployments_share_a_database(hub, monkeypatch):
    from prefect.workers.process import ProcessWorker

    port, prefect = free_port(), [sys.executable, "-m", "prefect"]
    api, quiet = f"http://127.0.0.1:{port}/api", {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    for name, value in {
        "PREFECT_API_URL": api,
        "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
        "DO_NOT_TRACK": "1",
    }.items():
        monkeypatch.setenv(name, value)
    (kept := Path("kept").absolute()).mkdir()

    def post(path, **body):
        try:
            return requests.post(f"{api}/{path}", json=body, timeout=20).json()
        except requests.RequestException:
            return None

    def create(path, **body):
        """A server that has just started may refuse a write, so try again as Prefect's own client does."""
        for _ in range(10):
            if "id" in ((reply := post(path, **body)) or {}):
                return reply["id"]
            time.sleep(1)
        pytest.fail(f"{path}: {reply}")

    def messages():
        return [row["message"] for row in post("logs/filter") or []]

    def states():
        return {run["name"]: run["state_type"] for run in post("flow_runs/filter") or []}

    with running(*prefect, "server", "start", "--port", port, "--no-ui", **quiet):
        wait_for(lambda: post("work_pools/filter") == [])
        template = ProcessWorker.get_default_base_job_template()
        create("work_pools/", name="pool", type="process", base_job_template=template)
        where = {"flow_id": create("flows/", name="recal"), "entrypoint": "recal.flows.weekly.weekly"}
        for name in ("bare", "one", "two"):
            made = create(
                "deployments/",
                **where,
                name=name,
                work_pool_name="pool",
                job_variables={} if name == "bare" else {"working_dir": str(kept)},
                parameters={"hub": str(hub.absolute()), "methods": ["p"], "settings": {"name": name, "report": False}},
            )
            create(f"deployments/{made}/create_flow_run", name=name, idempotency_key=name)  # all are due at once
        with running(*prefect, "worker", "start", "--pool", "pool", "--type", "process", **quiet):
            wait_for(lambda: {states()[name] for name in ("bare", "one", "two")} <= {"COMPLETED", "FAILED"}, 240)
            wait_for(lambda: sum("12 new rounds (p)" in message for message in messages()) >= 2)  # logs lag states
        assert [states()[name] for name in ("bare", "one", "two")] == ["FAILED", "COMPLETED", "COMPLETED"]
        logged = messages()
    assert any('job_variables={"working_dir"' in message for message in logged)
    assert any(str(kept / DB) in message for message in logged)
    assert sum("12 new rounds (p)" in message for message in logged) == 2
    assert sorted(query("from hubs", kept / DB).hub) == ["one", "two"]
