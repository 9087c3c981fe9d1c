import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import psutil
import pytest

from recal import RecalError, sql
from recal.database import Draft
from support import DB, assert_same, issued, query

RELEASED_MIGRATIONS = {
    "001_initial": "66af61b7769996c0",
    "002_recipes": "c089f80554c3df88",
    "003_reading": "9317d7c1f3e77432",
    "004_members": "bc0405ed2043610c",
    "005_trends": "dcd4f971323545e4",
    "006_whole_hubs": "c705e6c8959ec1c0",
    "007_history": "7b77d2c8b8f93bef",
    "008_own_forecasts": "75645f2441bc97e8",
    "009_situations": "fe5cd1c6229cff6d",
    "010_reading_and_reissues": "68f82b8717934820",
    "011_the_present": "70689b51a02db087",
    "012_growth_and_signals": "32cc001b3b21f550",
}


def test_released_migrations_are_never_edited():
    for name, digest in RELEASED_MIGRATIONS.items():
        assert hashlib.sha256((sql.FOLDER / f"migrations/{name}.sql").read_bytes()).hexdigest()[:16] == digest


def test_an_older_file_is_migrated_whole(recal, hub, monkeypatch):
    recal("run", "--hub", hub)
    with duckdb.connect(DB) as connection:
        connection.execute("create table mine as select 7 as n")
    before = issued()
    folder = shutil.copytree(sql.FOLDER, Path("next-release").absolute())
    (folder / "migrations/999_test.sql").write_text("alter table recal_store.issued add column extra integer;")
    monkeypatch.setattr(sql, "FOLDER", folder)
    assert "no new round" in recal("run", "--hub", hub)
    assert "extra" in query("from recal_store.issued")
    assert_same(issued(), before)
    assert query("from mine").n.tolist() == [7]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ("update recal_store.format set version = 99", "from a newer recal"),
        ("drop table recal_store.format", "not a recal database"),
        (None, "damaged"),
    ],
)
def test_a_file_that_cannot_be_used_is_refused_untouched(recal, hub, damage, message):
    recal("run", "--hub", hub)
    if damage:
        with duckdb.connect(DB) as connection:
            connection.execute(damage)
    else:
        DB.write_bytes(b"not a database" * 1000)
    before = DB.read_bytes()
    assert message in recal("run", "--hub", hub, fails=True)
    assert message in recal("sql", fails=True)
    assert DB.read_bytes() == before


def test_every_view_and_column_has_a_comment(finished):
    columns = query("from duckdb_columns() where not internal and schema_name = 'main'", finished / "db.duckdb")
    views = query("from duckdb_views() where not internal", finished / "db.duckdb")
    assert len(views) == len(sql.names("views")) - 3  # as_of, outcomes and chance_above are macros
    assert (columns.comment.str.len() > 10).all()
    assert (views.comment.str.len() > 10).all()


def test_a_run_records_its_settings_version_and_inputs(finished):
    [run] = query("from runs", finished / "db.duckdb").itertuples()
    inputs = query("from run_inputs", finished / "db.duckdb")
    assert (run.status, run.new_rounds) == ("succeeded", 90)
    assert '"rate": 0.04' in run.settings
    assert run.version[0].isdigit()
    assert len(inputs) == 32
    assert all(
        hashlib.sha256((finished / "hub" / row.path).read_bytes()).hexdigest() == row.sha256
        for row in inputs.itertuples()
    )


def test_a_duckdb_1_client_reads_every_view(finished):
    if not (old := os.environ.get("RECAL_OLD_DUCKDB")):
        pytest.skip("RECAL_OLD_DUCKDB does not name a folder with DuckDB 1.x in it, as .ci/run makes")
    views = query("from duckdb_views() where not internal", finished / "db.duckdb").view_name
    relations = [
        *views,
        *(f"{name}_as_of('2025-03-01')" for name in ("observations", "intervals", "scores", "trend_record")),
        *(f"{name}_as_of('2025-06-01')" for name in ("outcomes", "nowcast_record")),
    ]
    relations += [
        "chance_above(900) where chance between 0.2 and 0.6",
        "chance_above(0) where chance_text = 'over 97.5%'",
    ]
    script = """if True:
        import duckdb, sys
        assert duckdb.__version__.startswith("1.")
        connection = duckdb.connect(sys.argv[1], read_only=True)
        for relation in sys.argv[2:]:
            print(len(connection.execute(f"from {relation}").fetchall()))"""
    command = [sys.executable, "-S", "-c", script, finished / "db.duckdb", *relations]
    done = subprocess.run(command, env={"PYTHONPATH": old}, capture_output=True, text=True)
    assert done.stdout.split() == [str(len(query(f"from {name}", finished / "db.duckdb"))) for name in relations], (
        done.stderr
    )


def test_a_writer_is_kept_out_until_the_swap(recal, hub, up_to_issuing):
    recal("run", "--hub", hub, "--through", "2025-01-04")
    writer = [sys.executable, "-c", f"import duckdb; duckdb.connect('{DB}').execute('create table mine as select 7')"]
    with Draft(DB) as draft:
        assert "lock" in subprocess.run(writer, capture_output=True, text=True).stderr
        draft.publish()
    subprocess.run(writer, check=True)


def test_a_file_that_appears_during_a_run_is_not_replaced():
    with Draft(path := Path("new.duckdb")) as draft:
        path.write_text("someone's")
        with pytest.raises(RecalError, match="Another program wrote"):
            draft.publish()
    assert path.read_text() == "someone's"


def test_the_swap_keeps_owner_group_and_mode(recal, hub, up_to_issuing):
    recal("run", "--hub", hub, "--through", "2025-01-04")
    owner = (4321, 8765) if os.geteuid() == 0 else (os.geteuid(), max(os.getgroups(), default=os.getegid()))
    os.chown(DB, *owner)
    DB.chmod(0o660)
    recal("run", "--hub", hub, "--through", "2025-01-11")
    assert (DB.stat().st_uid, DB.stat().st_gid, DB.stat().st_mode & 0o777) == (*owner, 0o660)


def test_a_name_that_duckdb_would_confuse_is_refused(recal, hub):
    assert "another name" in recal("run", "--hub", hub, "--db", "Recal_Store.v2.duckdb", fails=True)


@pytest.mark.skipif(sys.platform != "linux", reason="lists open files through /proc")
def test_no_handle_is_open_on_a_file_when_it_is_opened_or_swapped(recal, hub, monkeypatch):
    """Windows refuses both."""
    recal("run", "--hub", hub, "--through", "2025-03-01", "--method", "p")
    checked, held = [], []

    def watched(call, count):
        def check(*arguments, **options):
            files = {file.path for file in psutil.Process().open_files()}
            paths = [str(Path(path).resolve()) for path in arguments[:count] if path and ".duckdb" in str(path)]
            checked.extend(paths)
            held.extend(files.intersection(paths))
            return call(*arguments, **options)

        return check

    monkeypatch.setattr(duckdb, "connect", watched(duckdb.connect, 1))
    monkeypatch.setattr(os, "replace", watched(os.replace, 2))
    recal("run", "--hub", hub, "--method", "p")
    assert {Path(path).suffix for path in checked} >= {".duckdb", ".draft"}
    assert held == []


@pytest.mark.slow
def test_a_reader_that_blocks_the_swap_is_named_and_nothing_is_lost(recal, hub, monkeypatch):
    recal("run", "--hub", hub, "--through", "2025-03-01", "--method", "p")
    before, replace = DB.read_bytes(), os.replace

    def as_on_windows(source, target):
        if Path(target).name == DB.name:
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", as_on_windows)
        assert "Close" in recal("run", "--hub", hub, "--method", "p", fails=True)
    assert DB.read_bytes() == before
    assert "3 new rounds" in recal("run", "--hub", hub, "--method", "p")
