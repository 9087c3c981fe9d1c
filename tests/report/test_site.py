"""The pages are a function of the database: after any command, there are exactly those that it implies."""

import json
import shutil
import tarfile
from contextlib import chdir, contextmanager
from pathlib import Path
from unittest.mock import patch

import duckdb
import pytest

from recal import database, sql
from recal.flows import cli
from recal.report.key import Report
from recal.report.site import contents, folder, unfinished, writing
from recal.settings import Settings
from support import (
    DB,
    FIRST,
    LIGHT,
    ROOT,
    WEEK,
    brief_of,
    counts,
    forecast_file,
    frames,
    save,
    words_in,
    write_hubverse,
)

RUN = ["run", "--counts", "counts.csv", "--method", "p", "--no-prefect", "--workers", "1", "--through"]
LINE = {"target": "incidence", "value": 1}


def files(root="reports"):
    return {path.relative_to(root).as_posix(): path.read_bytes() for path in Path(root).rglob("*") if path.is_file()}


def rounds():
    return sorted(path.parent.name for path in Path("reports").glob("*/*/index.html"))


@pytest.fixture(scope="module")
def two_weeks(tmp_path_factory):
    with chdir(tmp_path_factory.mktemp("site")), patch.dict(sql._CONFIG, LIGHT):
        save(counts(9, ("North", "South")), Path("counts.csv"))
        assert cli.main([*RUN, "2025-02-24"]) == 0
        shutil.copytree("reports", "first")
        assert cli.main([*RUN, "2025-03-03"]) == 0
        return Path.cwd()


@pytest.fixture
def before(two_weeks):
    shutil.copytree(two_weeks, ".", dirs_exist_ok=True)
    return files()


def test_a_forgotten_place_is_on_no_page_and_undo_brings_every_page_back(before, recal):
    recal("forget", "--place", "South", "--yes")
    assert not [name for name, content in files().items() if b"south" in (name.encode() + content).lower()]
    assert rounds() == ["2025-02-23", "2025-03-02"]
    recal("undo")
    assert files() == before


def test_a_forgotten_hub_leaves_no_page_and_undo_brings_back_those_that_were_asked_for_too(before, recal):
    recal("report", "--round", "2025-02-20")
    recal("forget", "--hub", "counts", "--yes")
    assert [path.name for path in Path("reports").rglob("*.html")] == ["index.html"]
    recal("undo")
    assert rounds() == ["2025-02-16", "2025-02-23", "2025-03-02"]


def test_undoing_a_run_leaves_the_folder_as_it_was_before(before, recal):
    recal("undo")
    assert files() == files("first")


def test_a_deleted_folder_is_made_again_and_an_earlier_round_is_not_drawn_each_week(before, capsys):
    shutil.rmtree("reports")
    assert cli.main([*RUN, "2025-03-03"]) == 0
    assert files() == before
    save(counts(10, ("North", "South", "West"), last="2025-03-08").query("date > '2025-03-01'"), Path("next.csv"))
    capsys.readouterr()
    assert cli.main([*RUN, "2025-03-10", "--counts", "next.csv"]) == 0
    assert [line[-10:] for line in capsys.readouterr().err.splitlines() if "Rendering recal" in line] == ["2025-03-09"]


@contextmanager
def stopped_after_one_folder(monkeypatch):
    def put_and_stop(*arguments, **options):
        put(*arguments, **options)
        raise KeyboardInterrupt

    put = folder.put
    with monkeypatch.context() as patch:
        patch.setattr(folder, "put", put_and_stop)
        yield


def test_pages_that_were_replaced_just_before_a_stop_are_not_taken_for_the_old_ones(before, recal, monkeypatch):
    with stopped_after_one_folder(monkeypatch):
        recal("report", "--set", "hide_below=900", fails=True)
    recal("report", "--set", "hide_below=0")
    assert not any(b"Counts under" in content for content in files().values())


def test_a_round_has_no_stamp_until_all_its_pages_are_in_place(monkeypatch):
    Path("draft").mkdir()
    Path("draft/index.html").touch()
    with stopped_after_one_folder(monkeypatch), pytest.raises(KeyboardInterrupt):
        folder.put_round(Path("draft"), Path("round"), {"stamp": "new"}, ())
    assert not folder.is_drawn(Path("round"), "new")


@pytest.mark.parametrize("next_command", [["forget", "--place", "South", "--yes"], ["undo"]])
def test_the_command_after_one_that_was_stopped_half_way_finishes_its_pages(before, recal, monkeypatch, next_command):
    with stopped_after_one_folder(monkeypatch):
        recal("forget", "--place", "South", "--yes", fails=True)
    assert "behind the database" in recal("status", "--set", "stale_days=99999", fails=True)
    recal(*next_command, fails=next_command[0] == "forget")  # there is nothing left to forget
    if next_command == ["undo"]:
        assert files() == before
    else:
        assert not any(b"South" in content for content in files().values())
    recal("status", "--set", "stale_days=99999")


def test_a_run_that_fails_still_finishes_the_pages_of_the_one_before(before, recal, monkeypatch):
    def stop(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(writing, "briefs_and_home", stop)
        recal("undo", fails=True)
    recal("run", "--counts", "missing.csv", fails=True)
    assert files() == files("first")


def test_a_withdrawn_round_keeps_its_addresses_without_its_figures():
    hub = write_hubverse(Path("hub"), *frames(2, ("48",)))
    run = ["run", "--hub", "hub", "--method", "p", "--no-prefect", "--workers", "1", "--through", "2025-01-12"]
    assert cli.main(run) == 0
    forecast_file(hub).unlink()
    assert cli.main(run) == 0
    left = {path.name: path for path in Path("reports").glob(f"*/{(FIRST + WEEK).date()}/*")}
    assert set(left) == {"index.html", "location-48.html", "round.json"}
    assert "This round was withdrawn" in words_in(left["location-48.html"])
    assert "<img" not in left["index.html"].read_text()


def test_copies_and_links_that_an_analyst_made_are_never_removed(before, recal):
    [series], places = Path("reports").glob("counts-*"), Path("reports/places")
    shutil.copy(brief_of("south"), places / "south-facade.html")
    shutil.copy(series / "2025-03-02/index.html", series / "2025-03-02/signed.html")
    shutil.copytree(series, "reports/signed-202503")
    theirs = {name: content for name, content in files().items() if name not in before}
    Path("reports/latest-signed").symlink_to(Path("reports/signed-202503").absolute())
    Path("reports/.site.json").write_text(Path("reports/.site.json").read_text().replace('"asked": []', '"asked": 5'))
    recal("forget", "--hub", "counts", "--yes")
    left = {name: content for name, content in files().items() if name[0] != "." and "latest" not in name}
    assert left.pop("index.html")
    assert left == theirs


def test_another_databases_pages_are_left_alone_though_its_hub_has_the_same_name(before, recal, capsys):
    other = ["--db", "other/recal.duckdb"]
    assert cli.main([*RUN, "2025-02-17", *other, "--reports", "other/reports"]) == 0
    with duckdb.connect(other[1]) as connection:  # as if it had been run from its own folder
        connection.execute("update recal_store.runs set settings = replace(settings, 'other/reports', 'reports')")
    recal("forget", *other, "--place", "South", "--yes")
    assert files() == before
    assert not any(b"South" in content for content in files("other/reports").values())

    assert cli.main(["report", *other]) == 0
    assert "not from this database, in counts-" in capsys.readouterr().err
    assert all(files()[name] == content for name, content in before.items() if name.startswith("counts-"))
    assert "last drawn from another database" in recal("undo")


def test_a_copy_of_the_database_leaves_the_originals_pages_alone_and_a_moved_one_finds_them(before):
    Path("public").mkdir()
    folder.note_beside(DB, Path("public"))
    assert set(folder.noted_beside(DB)) == {Path("public").resolve(), Path("reports").resolve()}
    shutil.move("data", "elsewhere")
    assert Path("public").resolve() in folder.noted_beside(Path("elsewhere/recal.duckdb"))


def test_a_copy_of_the_database_is_tried_out_without_touching_the_originals_pages(before, recal):
    shutil.copy(DB, "trial.duckdb")
    unfinished.mark(Path("reports"))
    assert "last drawn from another database" in recal("forget", "--db", "trial.duckdb", "--hub", "counts", "--yes")
    recal("forget", "--db", "trial.duckdb", "--hub", "counts", "--yes", fails=True)  # which finishes its own pages
    assert files() == before | {".unfinished": b""}
    shutil.copytree("reports", "named")
    shutil.copy(DB, "named.duckdb")
    assert "named now agree" in recal(
        "forget", "--db", "named.duckdb", "--hub", "counts", "--yes", "--reports", "named"
    )
    DB.rename("renamed.duckdb")
    assert "now agree" in recal("forget", "--db", "renamed.duckdb", "--hub", "counts", "--yes")


def test_forget_reaches_a_folder_that_is_named_as_well_as_the_others_and_rounds_with_no_manifest(before, recal):
    shutil.copytree("reports", "moved")
    lost, damaged = Path("reports").glob("*/*/round.json")
    lost.unlink()
    damaged.write_text("{")
    recal("forget", "--hub", "counts", "--yes", "--reports", "moved")
    assert [path.name for root in ("reports", "moved") for path in Path(root).rglob("*.html")] == ["index.html"] * 2


def test_an_earlier_releases_briefs_are_told_from_dated_copies_of_them():
    ours = ["north-656214.html", "south-2966cd.html", "texas.html"]
    copies = ["north-250301.html", "north-010325.html", "north-123125.html", "north-202552.html", "texas-old.html"]
    Path("reports/places").mkdir(parents=True)
    for name in ours + copies:
        Path("reports/places", name).write_text("Made with recal")
    assert sorted(file.name for file in folder.of_briefs(Path("reports"))) == ours


def test_a_round_of_an_earlier_release_or_behind_a_link_is_not_taken_for_one_that_was_forgotten(before):
    def round_in(root, hub, **more):
        report = Report(hub, "model", "target", "p", FIRST.date())
        folder.write_json(Path(root, report.folder, "round.json"), report._asdict() | more)
        return Path(root, report.folder)

    with database.read(DB) as connection:
        gone, earlier = round_in("reports", "gone", database=contents.identity(connection)), round_in("reports", "old")
        linked = round_in("elsewhere", "linked", database=contents.identity(connection)).parent
        Path("reports", linked.name).symlink_to(linked.absolute())
        found = contents.implied(connection, Settings())
    assert (found.unwanted, found.foreign) == ([gone], [earlier])


def test_one_folder_that_cannot_be_written_does_not_hold_up_the_others(before, recal):
    shutil.copytree("reports", "a-copy")
    folder.note_beside(DB, Path("a-copy"))
    Path("a-copy/.draft").touch()  # in the way
    assert "changed as you asked, but the pages in" in recal("forget", "--place", "South", "--yes", fails=True)
    assert not any(b"South" in content for content in files().values())


def test_a_public_copy_follows_forget_and_is_not_called_stale_for_being_of_an_earlier_round(before, recal):
    recal("report", "--reports", "public", "--round", "2025-02-10")
    assert "public" in recal("forget", "--place", "South", "--yes")
    assert not any(b"South" in content or b"Stale feed" in content for content in files("public").values())


@pytest.mark.parametrize(
    "change",
    [
        "update recal_store.revisions set observation = 7 where target_end_date = '2025-01-11'",
        "update recal_store.nowcasts set median = 7",
        "update recal_store.situated set mark = 'other'",
        "update recal_store.locations set location_name = 'Other'",
        f"update recal_store.runs set settings = '{json.dumps({'through': '2025-03-03', 'thresholds': [LINE]})}'",
        f"update recal_store.runs set settings = '{json.dumps({'through': '2026-01-01'})}'",
    ],
)
def test_whatever_a_page_shows_is_in_its_stamp(before, change):
    def stamp():
        return contents.plans(connection, contents.implied(connection, Settings()).drawn, Settings(), ())[-1].stamp

    with duckdb.connect(DB) as connection:
        old = stamp()
        connection.execute(change)
        assert stamp() != old


@pytest.mark.slow
def test_an_earlier_releases_pages_keep_their_addresses_and_are_drawn_anew(recal):
    with tarfile.open(ROOT / "tests/releases/format-11/folder.tar.xz") as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall()
    old = list(Path("reports").rglob("*.html"))
    recal("report", "--hub", "hub", "--set", "hide_below=5")
    assert len(old) == 11
    assert all("Counts under 5 are hidden" in page.read_text() for page in old)
    assert "Now" in words_in(brief_of("north"))
