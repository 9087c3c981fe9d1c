"""The two promises, against what each earlier release left behind.

Each `format-N/folder.tar.xz` is a working folder of a release: a SIMULATED hub of 16 rounds, `recal.toml`, the database
that `recal run --through 2025-04-05` wrote from them, and the parameters that a schedule would have stored. Format 1 is
release c0750fa. Format 6 is ef67e74, and also has members, a threshold and a SIMULATED user's own files. Format 10
is d47e52b, and adds cut-points and two weekly downloads of SIMULATED counts, with a revision and an interruption.
Format 11 is dc5a635, and adds SIMULATED counts that are reported late, with the pages of two of their rounds.
Format 12 is c1d3494. Its weekly downloads have a place named Total, and the second is its last run, with pages.
Format 13 is 06d84e4, and adds SIMULATED cases, to which a total was added.
"""

import json
import re
import runpy
import shlex
import shutil
import tarfile
from pathlib import Path

import duckdb
import pandas as pd
import pytest

from recal import sql
from recal.database import Draft, schema
from recal.flows import cli
from recal.methods import METHODS
from support import DB, assert_same, queries, query

VIEWS = {1: 19, 6: 24, 10: 34, 11: 36, 12: 39, 13: 40}  # how many each format has
RECIPES = {1: 1, 6: 2, 10: 3, 11: 5, 12: 5, 13: 5}  # of the hub's rounds of pid
ISSUED = ("recalibrated_quantiles", "correction_parts", "features", "scorecaster_coefficients", "rounds")


@pytest.fixture(params=VIEWS)
def release(request):
    return request.param


def kept(release, name):
    return Path(__file__).parent / f"format-{release}" / name


@pytest.fixture
def unpacked(release):
    with tarfile.open(kept(release, "folder.tar.xz")) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall()
    assert query("from recal_store.format").version.tolist() == [release]


@pytest.fixture
def before(unpacked):
    """Return every view as that release left it."""
    views = query("from duckdb_views() where not internal").view_name
    return dict(zip(views, queries(f"from {view} order by all" for view in views), strict=True))


def upgrade():
    with Draft(DB) as draft:
        draft.publish()


def now(view, old, where):
    return query(f"select {', '.join(old)} from {view} where {where} order by all")


def test_the_database_opens_with_every_view_column_and_row(recal, before, release):
    with duckdb.connect(DB) as connection:
        connection.execute("create table mine as select 7 as n")
    written = DB.read_bytes()
    assert "7" in recal("sql", "from mine")
    assert DB.read_bytes() == written  # only a command that writes upgrades the file
    upgrade()
    assert query("from recal_store.format").version[0] == schema.current_version()
    assert len(before) == VIEWS[release]
    trends = query("from trends left join interruptions using (hub, target, location, reference_date)")
    assert len(trends) == len(query("from correction_parts where level = 0.5"))
    if "trends" not in before:  # or they stay as they were issued
        assert trends.trend.isna().tolist() == trends.since_week.notna().tolist()
    after = queries(f"select {', '.join(old)} from {view} order by all" for view, old in before.items())
    for (view, old), new in zip(before.items(), after, strict=True):
        # A mean's last bit depends on the order of its sum.
        pd.testing.assert_frame_equal(new, old, check_exact="record" not in view, rtol=1e-12, obj=view)


@pytest.mark.parametrize("release", [10])
def test_the_runs_of_an_earlier_release_stand_for_its_downloads(recal, before):
    weeks = "select distinct target_end_date from recal_store.downloads where hub = 'simulated-counts' order by all"
    upgrade()
    first, second = query(weeks).target_end_date
    assert second == before["observations"].query("hub == 'simulated-counts'").target_end_date.max()
    assert second - first == pd.Timedelta(weeks=1)
    recal("undo")
    assert query(weeks).target_end_date.tolist() == [first]


@pytest.mark.parametrize("release", [10])
def test_an_earlier_releases_first_file_is_not_taken_for_incomplete_afterwards(unpacked):
    first_file = "hub = 'simulated-counts' and reference_date = '2025-03-23'"  # its newest week was 55% reported
    upgrade()
    nowcasts = query(f"from nowcasts where {first_file}")
    assert not nowcasts.empty
    assert nowcasts.value.tolist() == nowcasts.reported.tolist()


@pytest.mark.parametrize("release", [12])
def test_undo_reaches_back_across_an_upgrade_and_the_total_stays_one(recal, before):
    own = ["--model", "recal-history", "--method", "pid", "--no-members", "--set", "incomplete=[0.55]"]
    recal("run", "--counts", "download-3.csv", "--name", "simulated-counts", *own)
    Path("reports").rename("elsewhere")  # or each undo would draw its pages again
    for newest in ("2025-03-30", "2025-03-23"):
        recal("undo")
        old = before["recalibrated_quantiles"].query(f"hub == 'simulated-counts' and reference_date <= '{newest}'")
        assert_same(now("recalibrated_quantiles", old, "hub = 'simulated-counts'"), old.reset_index(drop=True))
        assert query("from locations where is_total or is_subtotal").location.tolist() == ["Total"]


@pytest.mark.parametrize("release", [13])
def test_an_earlier_releases_reading_of_cases_goes_on(recal, unpacked, up_to_issuing):
    own = ["--name", "simulated-cases", "--model", "recal-history", "--method", "pid", "--no-members"]
    assert "1 new round" in recal("run", "--counts", "cases-2.csv", *own)
    total = query("select sum(observation) as n from observations where hub = 'simulated-cases' and location = 'Total'")
    assert total.n.item() == len(pd.read_csv("cases-2.csv"))


def public_names():
    return {name for file in sql.names("views") for name in re.findall(r"\bmain\.(\w+)", sql.text(file))}


@pytest.mark.parametrize("release", [6])
def test_a_users_objects_survive_views_of_the_same_name(recal, unpacked):
    with duckdb.connect(DB) as connection:
        connection.execute("""
            create view activity as select 42 as mine; comment on view activity is 'Mine';
            create table "Peaks" as select 43 as mine; create table interruptions as select 44 as mine;
            create macro is_known(x) as x + 1; create or replace view left_out as select 45 as mine""")
    theirs = "select activity.mine, peaks.mine, interruptions.mine, left_out.mine, is_known(45)"
    theirs += " from activity, peaks, interruptions, left_out"
    assert "42,43,44,45,46" in recal("sql", theirs, "--format", "csv")
    said = recal("run", "--method", "pid")
    assert all(f"recal_views.{name}" in said for name in ("activity", "peaks", "interruptions", "is_known", "left_out"))
    assert query(theirs).to_numpy().tolist() == [[42, 43, 44, 45, 46]]
    assert query("from recal_views.peaks").chance_peaked.notna().any()
    assert query("from latest_activity").columns[0] == "hub"  # it reads recal's interruptions, not the user's


def test_recal_works_when_the_user_has_taken_every_name(recal, hub, monkeypatch):
    recal("run", "--hub", hub, "--method", "p", "--through", "2025-02-01")
    recal("run", "--hub", hub, "--method", "p", "--db", "plain.duckdb")
    with duckdb.connect(DB) as connection:
        kinds = dict(connection.execute("select function_name, function_type from duckdb_functions()").fetchall())
        macros = set(kinds)
        for name in public_names() - macros:
            connection.execute(f"drop view {name}; create table {name} as select 7 as mine")
        for name in public_names() & macros:
            connection.execute(f"create or replace macro {name}() as {'table select' * (kinds[name] != 'macro')} 7")
    for release in ("next", "after"):
        folder = shutil.copytree(sql.FOLDER, Path(release).absolute())
        (folder / f"migrations/999_{release}.sql").write_text("select 1;")
        monkeypatch.setattr(sql, "FOLDER", folder)
        assert cli.main(["run", "--hub", str(hub), "--method", "p", "--no-prefect", "--workers", "1"]) == 0
    theirs = [f"from {name}" for name in public_names() - macros]
    theirs += [f"{'select' if kinds[name] == 'macro' else 'from'} {name}()" for name in public_names() & macros]
    assert [rows.iat[0, 0] for rows in queries(theirs)] == [7] * len(public_names())
    assert_same(query("from recal_views.trends order by all"), query("from trends order by all", "plain.duckdb"))


def test_every_use_of_a_public_name_in_a_view_is_marked():
    names = "|".join(public_names())
    for file in sql.names("views"):
        text = re.sub(r"'(?:[^']|'')*'|--.*", "", sql.text(file))
        own = set(re.findall(r"(\w+) as \(\n", text))
        assert not re.findall(r"(?:view|macro) (?!main\.|table main\.)\w+", text), file
        assert set(re.findall(rf"(?:from|join) ({names})\b", text)) <= own, file
        assert not re.findall(rf"(?<![.\w])({names})\(", text), file


@pytest.mark.slow
def test_it_takes_new_rounds_and_its_old_values_stay(recal, before, release):
    said = recal("run")
    assert "2 new rounds (pid), 2 new rounds (multiqt)" in said
    assert (said.count("new recipe"), "new recipe" in recal("run")) == (
        int(METHODS["pid"].recipe > RECIPES[release]),
        False,
    )
    recipes = query(
        "select list(recipe order by reference_date) as r from rounds "
        "where method = 'pid' and hub = 'hub' group by target"
    ).r
    assert [list(each) for each in recipes] == [[RECIPES[release]] * 14 + [METHODS["pid"].recipe] * 2] * 2
    assert query("from features").upper_tail.notna().all()
    for view in ISSUED:
        assert_same(now(view, before[view], "reference_date <= '2025-04-05'"), before[view])
    assert query("from changes where hub = 'hub'").empty
    page = Path(recal("report", "--round", "2025-03-01").splitlines()[0].removeprefix("Report: ")).read_text()
    assert "1 Mar 2025" in page
    assert "--recompute" not in page


@pytest.mark.slow
def test_a_setting_that_its_user_changed_is_still_held_to(recal, unpacked):
    assert "multiqt.rate was 0.2 and is now 0.1" in recal("run", "--set", "multiqt.rate=0.1", fails=True)


@pytest.mark.slow
def test_its_commands_run(unpacked, release):
    lines = [line for line in kept(release, "commands.txt").read_text().splitlines() if not line.startswith("#")]
    for line in lines:
        try:
            status = cli.main(shlex.split(line)[1:])
        except SystemExit as stop:
            status = stop.code
        assert status == 0, line
    assert all(Path(made).exists() for made in ("scores.csv", "exported/model-output/recal-pid", "reports/index.html"))


@pytest.mark.slow
def test_its_program_runs(unpacked, release):
    assert len(runpy.run_path(str(kept(release, "program.py")))["result"]) == 16 * 2 * 4 * 2 * 7


@pytest.mark.slow
def test_its_deployment_runs_and_agrees_with_a_run_by_hand(recal, unpacked):
    from recal.flows.scheduled import scheduled

    parameters = json.loads(Path("deployment.json").read_text())
    parameters["settings"] |= {"report": False, "through": "2025-04-12"}
    scheduled.fn(**parameters)
    assert "1 new round (pid)" in recal("run")
    assert (
        len(query("select distinct settings from rounds where method = 'pid' and reference_date > '2025-04-05'")) == 1
    )


@pytest.mark.slow
@pytest.mark.parametrize("release", [1])
def test_a_partial_week_that_it_stored_is_kept_but_no_longer_used(recal, unpacked):
    partial = ["wk inc simulated case", "06", pd.Timestamp("2025-04-05"), pd.Timestamp("2025-04-02"), 3.0]
    series = pd.read_parquet(path := "hub/target-data/time-series.parquet").astype(
        {"target_end_date": "M8[s]", "as_of": "M8[s]"}
    )
    row = pd.DataFrame([partial], columns=["target", "location", "target_end_date", "as_of", "observation"])
    pd.concat([series, row]).to_parquet(path)
    with duckdb.connect(DB) as connection:
        connection.execute("insert into recal_store.observations values ('hub', ?, ?, ?, ?, ?)", partial)
        connection.execute("insert into recal_store.revisions values ('hub', $1, $2, $3, $4, $3, $5)", partial)
    assert "rewritten" not in recal("run", "--through", "2025-04-08")
    counts = [
        len(query(f"from {view} where target_end_date = '2025-04-05'"))
        for view in ("observation_vintages", "observations")
    ]
    assert counts == [1, 0]
