import gc
import io
import os
import shutil
from contextlib import chdir, redirect_stdout
from pathlib import Path
from unittest.mock import patch

import pytest
from hypothesis import settings

import support
from recal import sql
from recal.database import Draft
from recal.flows import cli
from recal.pipeline import outcome
from recal.rounds import baselines, situations, trends
from recal.sources import http

settings.register_profile("quick", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("quick")
REAL_DATA = Path(os.environ.get("RECAL_DATA") or support.ROOT.parent / "shared/data").absolute()


def pytest_collection_finish():
    gc.freeze()  # so that collections pass over the libraries' objects
    gc.set_threshold(50_000)


@pytest.fixture(autouse=True)
def isolated(tmp_path, monkeypatch):
    """Keep each test in its own folder, away from the user's Prefect server, token and proxy."""
    monkeypatch.chdir(tmp_path)
    for name in list(os.environ):
        if name.startswith(("PREFECT_", "AWS_")) or name.lower().endswith("_proxy") or name == "GITHUB_TOKEN":
            monkeypatch.delenv(name)
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path / "prefect"))
    monkeypatch.setenv(
        "AWS_ENDPOINT_URL", f"http://127.0.0.1:{support.free_port()}"
    )  # so that no test can reach a real bucket
    monkeypatch.setattr(http, "FIRST_PAUSE", 0.0)


@pytest.fixture(scope="session")
def empty_database(tmp_path_factory):
    with Draft(path := tmp_path_factory.mktemp("empty") / "empty.duckdb") as draft:
        draft.publish()
    return path


@pytest.fixture(scope="session", autouse=True)
def head_start(empty_database):
    """Start each new draft from a database that was migrated once, which saves a third of a small run."""
    connect = sql.connect

    def from_the_empty_one(path=None, **options):
        if path is not None and path.suffix == ".draft" and not path.exists():
            shutil.copy(empty_database, path)
        return connect(path, **options)

    with patch.object(sql, "connect", from_the_empty_one):
        yield


@pytest.fixture(autouse=True)
def light_database(request, monkeypatch):
    """Small databases gain nothing from threads, compression or syncing. Long tests, and storage tests, keep them."""
    if any(map(request.node.get_closest_marker, ("slow", "backtest"))):
        return
    monkeypatch.setitem(sql._CONFIG, "threads", 1)
    if request.path.parent.name != "store":
        monkeypatch.setitem(sql._CONFIG, "force_compression", "uncompressed")
        monkeypatch.setattr(os, "fsync", lambda _: None)


@pytest.fixture
def up_to_issuing(request, monkeypatch):
    """Leave out the last quarter of a quick test's runs, which words their forecasts: trends, paths and the summary.

    It is for tests of fetching, reading and correcting, on hubs of the usual shape.
    """
    if not request.node.get_closest_marker("slow") and "real_data" not in request.fixturenames:
        for step in (trends, situations, baselines):
            monkeypatch.setattr(step, "fill", lambda *_: None)
        monkeypatch.setattr(outcome, "_happening", lambda *_: [])


@pytest.fixture(scope="session")
def real_data():
    if not (REAL_DATA / "covid-hub").is_dir():
        pytest.skip("the real hub data are absent (see docs/development.md)")
    return REAL_DATA


@pytest.fixture
def recal(capsys):
    """Call the command line in this process. Unless told `fails`, it must succeed."""

    def call(command, *flags, fails=False):
        quick = ["--no-prefect", "--no-report", "--workers", "1"] if command == "run" else []
        status = cli.main([command, *quick, *map(str, flags)])
        said = capsys.readouterr()
        assert bool(status) == fails, said.out + said.err
        return said.out + said.err if fails else said.out

    return call


@pytest.fixture(scope="session")
def reported(tmp_path_factory):
    """Return a way to run on some counts, with pages, in a new folder. Only the last few weeks get rounds."""

    def run(rows, *flags, rounds=3):
        folder = tmp_path_factory.mktemp("reported")
        since = (rows.date.max() - (rounds - 1) * support.WEEK).date()
        through = (rows.date.max() + support.WEEK / 2).date()
        support.save(rows, folder / "counts.csv")
        flags = ["--counts", "counts.csv", "--set", f"since={since}", "--through", through, "--workers", 1, *flags]
        with chdir(folder), redirect_stdout(io.StringIO()) as said, patch.dict(sql._CONFIG, support.LIGHT):
            assert cli.main(["run", "--no-prefect", "--method", "p", "--set", "incomplete=0", *map(str, flags)]) == 0
        return folder, said.getvalue()

    return run


@pytest.fixture
def hub():
    return support.write_hubverse(Path("hub"), *support.frames())


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """A database of three methods on a small hub, with its report. Tests only read it."""
    folder = tmp_path_factory.mktemp("finished")
    support.write_hubverse(folder / "hub", *support.frames(rounds=30, bias=-0.2))
    flags = ["--hub", folder / "hub", "--db", folder / "db.duckdb", "--reports", folder / "reports", "--workers", 1]
    with patch.dict(sql._CONFIG, support.LIGHT):
        assert cli.main(["run", "--no-prefect", "--method=pid", "--method=p", "--method=aci", *map(str, flags)]) == 0
    return folder
