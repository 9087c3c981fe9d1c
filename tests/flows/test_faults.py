"""Kills, failed writes and company, with real processes."""

import resource
import shutil
import signal
import subprocess
import sys
from contextlib import chdir
from pathlib import Path

import duckdb
import psutil
import pytest

from fake_github import FakeGitHub, serving
from recal.flows import cli
from support import COMMAND, DB, assert_same, frames, have_ended, issued, process, query, wait_for, write_hubverse

RUN = ["run", "--hub", "hub", "--no-prefect", "--workers", "1"]
KILLED_AFTER = """if True:
    import os, pkgutil, sys
    from recal.flows import cli
    home, name = sys.argv[1].rsplit(".", 1)
    owner = pkgutil.resolve_name(home)
    real = getattr(owner, name)
    setattr(owner, name, lambda *a, **k: (real(*a, **k), os.kill(os.getpid(), 9)))
    cli.main(sys.argv[2:])"""


def pages():
    return {path: path.read_bytes() for path in Path("reports").rglob("*.html") if ".draft" not in path.parts}


@pytest.fixture(scope="module")
def three_weeks_behind(tmp_path_factory):
    with chdir(tmp_path_factory.mktemp("behind")):
        write_hubverse(Path("hub"), *frames())
        assert cli.main([*RUN, "--through", "2025-03-01"]) == 0
        assert cli.main([*RUN, "--no-report", "--db", "expected.duckdb"]) == 0
        return Path.cwd()


@pytest.fixture
def last_good(three_weeks_behind):
    shutil.copytree(three_weeks_behind, ".", dirs_exist_ok=True)
    return DB.read_bytes(), pages()


@pytest.mark.slow
@pytest.mark.parametrize(
    "step",
    [
        "recal.pipeline.inputs.fetch",
        "recal.pipeline.weekly.ingest",
        "recal.pipeline.plan.build_features",
        "recal.methods.fit_scorecaster",
        "recal.methods.correct_quantiles",
        "recal.store.results.save",
        "recal.database.file._keep_access",
        "recal.report.pages.round.write",
    ],
)
def test_a_kill_leaves_everything_whole_and_the_next_run_finishes(recal, last_good, step):
    assert subprocess.run([sys.executable, "-c", KILLED_AFTER, step, *RUN]).returncode == -signal.SIGKILL
    assert DB.read_bytes() == last_good[0] or "report" in step
    assert pages() == last_good[1]
    assert "stopped before it finished" in recal("status", "--set", "stale_days=99999", fails=True)
    recal("run", "--hub", "hub")
    recal("report")
    assert_same(issued(), issued("expected.duckdb"))
    assert query("from runs order by started_at").status.tolist() == ["succeeded", "failed", "succeeded"]
    assert "2025-03-22/index.html" in Path("reports/index.html").read_text()


@pytest.mark.parametrize("room", [0.5, 1.01])
def test_a_failed_write_leaves_everything_whole(last_good, room):
    size = int(len(last_good[0]) * room)
    done = process(*RUN, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)))
    assert done.returncode == 1
    assert "could not be read or written" in done.stderr
    assert "Traceback" not in done.stderr
    assert (DB.read_bytes(), pages()) == last_good
    assert not list(DB.parent.glob("*draft*"))


@pytest.mark.slow
def test_an_open_reader_does_not_stop_a_run_but_a_writer_is_named(last_good):
    with duckdb.connect(DB):
        assert "open for writing" in process(*RUN).stderr
    with duckdb.connect(DB, read_only=True) as reader:
        assert process(*RUN).returncode == 0
        assert reader.execute("select count(*) from rounds").fetchone() == (9,)
    assert_same(issued(), issued("expected.duckdb"))


@pytest.mark.slow
def test_a_second_run_says_why_it_stops_and_a_killed_download_resumes(recal, hub):
    server = FakeGitHub(hub.absolute())
    server.faults["2025-02-01"] = [(429, {"retry-after": 50})]
    with serving(server.handler()) as address:
        flags = ["--hub", f"{address}/owner/hub"]
        with subprocess.Popen([*COMMAND, "run", *RUN[3:], *flags]) as first:
            try:
                wait_for(lambda: not server.faults["2025-02-01"])
                assert "Another run is writing" in recal("run", *flags, fails=True)
                assert "under way" in recal("status")
            finally:
                first.kill()
        assert "12 new rounds" in recal("run", *flags)
    assert sum("2025-01-04" in path for path in server.downloads()) == 1


@pytest.mark.slow
def test_two_cores_give_the_results_of_one(recal):
    write_hubverse(Path("hub"), *frames(30, locations=[f"L{n}" for n in range(20)], bias=0.2), places=None)
    assert process(*RUN, "--no-report", "--workers", 2, "--db", "two.duckdb").returncode == 0
    one_core = {min(psutil.Process().cpu_affinity())}
    assert process(*RUN, "--no-report", preexec_fn=lambda: psutil.Process().cpu_affinity(one_core)).returncode == 0
    assert_same(issued(), issued("two.duckdb"))


def test_workers_end_with_a_killed_run():
    write_hubverse(Path("hub"), *frames(60))
    with subprocess.Popen([*COMMAND, *RUN, "--workers", "2"]) as run:
        wait_for(lambda: len(psutil.Process(run.pid).children()) >= 3)  # two workers and their resource tracker
        children = psutil.Process(run.pid).children()
        run.kill()
    wait_for(lambda: have_ended(children), 30)
