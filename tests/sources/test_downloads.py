import gzip
import json
import os
from pathlib import Path
from unittest.mock import patch

import pandas as pd
import pytest

import recal as library
from recal.errors import RecalError
from recal.flows import schedule
from recal.flows.cli import arguments
from recal.flows.start import start
from recal.hubs.downloads import Downloader
from recal.notes import Notes
from recal.pipeline import inputs
from recal.settings import Settings, Url, change, each_hub, plain
from recal.sources import download as downloading
from support import counts, download, frames, free_port, query, save

pytestmark = pytest.mark.usefixtures("up_to_issuing")

ROWS = b"date,count\n2025-01-04,7\n"
MONDAY, TUESDAY = "Mon, 06 Jan 2025 12:00:00 GMT", "Tue, 07 Jan 2025 12:00:00 GMT"


def content(address, *, keep=False):
    file = Downloader(Path("cache"), Notes()).file(Url(address))
    if keep:
        file.keep()
    return file.path.read_bytes()


def files_with(text, folder):
    return [path for path in Path(folder).rglob("*") if path.is_file() and text in path.read_bytes()]


def settings_of(*flags):
    return arguments.settings_from(arguments.parser().parse_args(["run", *flags]))


def test_each_changed_download_is_a_vintage_and_its_token_is_kept_nowhere(recal, site):
    rows = counts(weeks=30, places=("North",))
    address = f"{site.url}/export?key=hush-hush"

    def run(last, through):
        site.files["/export"] = download(rows, last, [0.5]).to_csv(index=False).encode(), {}
        return recal("run", "--counts", address, "--method", "p", "--set", "since=2025-02-22", "--through", through)

    def known_on(day):
        return query(f"from observations_as_of(date '{day}') where target_end_date = '2025-02-22'").observation.item()

    said = run("2025-02-22", "2025-02-26") + run("2025-03-01", "2025-03-05")
    final = rows["count"].iloc[-2]
    assert (known_on("2025-02-26"), known_on("2025-03-05")) == (round(final / 2), final)
    vintages = query("from observation_vintages order by all")
    assert "read 0 changed files" in run("2025-03-01", "2025-03-05")
    pd.testing.assert_frame_equal(query("from observation_vintages order by all"), vintages)

    site.files.clear()
    said += recal("run", "--counts", address, fails=True)
    assert all(path.endswith("?key=hush-hush") for path in site.requests)
    assert "hush" not in said + query("from runs").to_csv() + query("from hubs").to_csv()
    assert files_with(b"hush", "data") == []


@pytest.mark.parametrize("kind", ["parquet", "gzip", "xlsx"])
def test_a_download_is_known_by_its_content(site, kind):
    rows = counts(weeks=12, places=("North",))
    if kind == "gzip":
        Path("file.gzip").write_bytes(gzip.compress(rows.to_csv(index=False).encode()))
    else:
        (rows.to_parquet if kind == "parquet" else rows.to_excel)(f"file.{kind}", index=False)
    site.files["/get"] = Path(f"file.{kind}").read_bytes(), {}
    read = library.nowcast(f"{site.url}/get?id=7", settings={"incomplete": 0, "since": "2025-03-01"})
    assert read.reported.iloc[-1] == rows["count"].iloc[-1]


def test_observations_come_from_an_address_beside_a_hub_or_ones_own_forecasts(secure_sites, hub):
    site, (forecasts, observations) = secure_sites[0], frames(4)
    site.files["/seen.csv"] = observations.to_csv(index=False).encode(), {}
    save(forecasts, Path("forecasts.csv"))
    for way in (["--hub", "hub"], ["--forecasts", "forecasts.csv"]):
        settings = settings_of(*way, "--observations", f"{site.url}/seen.csv")
        snapshot = inputs.fetch(inputs.find(settings, Notes()), settings, Notes())
        [file] = snapshot.observations
        assert (file.own, file.path.read_bytes()) == (True, site.files["/seen.csv"][0])


def test_nothing_is_cached_until_it_is_kept_and_an_unchanged_file_is_then_not_sent(site):
    site.files["/a"] = ROWS, {"ETag": '"1"'}
    assert content(f"{site.url}/a") == ROWS
    assert not Path("cache").exists()
    assert content(f"{site.url}/a", keep=True) == content(f"{site.url}/a", keep=True) == ROWS
    site.files["/a"] = ROWS * 2, {"ETag": '"2"'}
    assert content(f"{site.url}/a", keep=True) == ROWS * 2
    assert site.statuses == [200, 200, 304, 200]
    assert len(files_with(ROWS, "cache")) == 1


def test_a_kept_file_serves_only_while_its_date_and_its_whole_address_are_the_same(site):
    other = ROWS.replace(b"7", b"8")
    site.files["/a"] = ROWS, {"Last-Modified": TUESDAY}
    content(f"{site.url}/a?id=1", keep=True)
    site.files["/a"] = other, {"Last-Modified": TUESDAY}  # which shows whether the body is read
    assert (content(f"{site.url}/a?id=1"), content(f"{site.url}/a?id=2")) == (ROWS, other)
    site.files["/a"] = other, {"Last-Modified": MONDAY}
    assert content(f"{site.url}/a?id=1") == other


def test_a_file_with_no_date_or_etag_is_always_fetched(site):
    site.files["/a"] = ROWS, {}
    content(f"{site.url}/a", keep=True)
    site.files["/a"] = ROWS.replace(b"7", b"8"), {}
    assert content(f"{site.url}/a").endswith(b"8\n")


@pytest.mark.parametrize(
    ("answer", "said"),
    [
        ((503, {}), "answered 503"),
        ((404, {}), "may have moved"),
        ((403, {}), "has not expired"),
        ((400, {}), "refused the request"),
        ((429, {"Retry-After": 9000}), "rate limit"),
        ("cut off", "cut off"),
        (b"<!DOCTYPE html><p>", "download button"),
        (b'[{"date": 1}]', "as CSV"),
        (b"", "empty"),
    ],
)
def test_a_failed_download_stops_with_a_fitting_remedy_though_an_older_copy_is_kept(site, answer, said):
    site.files["/a"] = ROWS, {"ETag": '"1"'}
    content(f"{site.url}/a?key=hush", keep=True)
    site.files["/a"] = answer if isinstance(answer, bytes) else ROWS, {"ETag": '"2"'}
    site.faults = dict.fromkeys(range(2, 6), answer)
    with pytest.raises(RecalError, match=said) as raised:
        content(f"{site.url}/a?key=hush")
    assert [word for word in ("hush", "hub", "GITHUB") if word in str(raised.value)] == []


def test_the_temporary_copy_is_gone_after_a_failed_run_whose_error_is_still_held(site, temporary):
    site.files["/a"] = b"name,street\nAda,Elm\n", {}
    with pytest.raises(RecalError) as held:
        start(settings_of("--counts", f"{site.url}/a", "--no-prefect", "--workers", "1"))
    assert (site.statuses, held.traceback != []) == ([200], True)
    assert files_with(b"Elm", temporary) == []


def test_a_github_page_stands_for_its_file_even_in_lfs(site, monkeypatch):
    monkeypatch.setattr(downloading, "_RAW", f"{site.url}/raw/")
    monkeypatch.setattr(downloading, "_MEDIA", f"{site.url}/media/")
    monkeypatch.setenv("HTTPS_PROXY", f"http://127.0.0.1:{free_port()}")  # so that a slip cannot reach GitHub
    site.files["/raw/o/r/main/a.csv"] = b"version https://git-lfs.github.com/spec/v1\n", {}
    site.files["/media/o/r/main/a.csv"] = ROWS, {}
    assert content("https://github.com/o/r/blob/main/a.csv?plain=1") == ROWS


@pytest.mark.parametrize(
    ("address", "said"),
    [
        ("https://me:hush@h.test/a.csv", "login"),
        ("ftp://me:hush@h.test/a.csv", "cannot fetch"),
        ("https://h.test:hush/a.csv", "malformed"),
        ("https://[h.test/a.csv?key=hush", "malformed"),
        ("https:///a.csv", "malformed"),
    ],
)
def test_a_bad_address_is_refused_and_not_repeated(address, said):
    with pytest.raises(RecalError, match=said) as raised:
        change(Settings(), {"counts": address})
    assert "hush" not in str(raised.value)


def test_an_address_stays_whole_in_every_setting_and_a_path_stays_a_path():
    address = "https://h.test/a//b?key=hush&$where=n>1&hush=="
    assert str(Url(address)) == "https://h.test/a//b?key=...&$where=n>1&..."
    Path("recal.toml").write_text(f'[[hubs]]\ncounts = "{address}"\n[[hubs]]\ncounts = "a//b.csv"\nname = "b"\n')
    settings = settings_of()
    assert [run.counts for run in each_hub(settings)] == [Url(address), Path("a/b.csv")]
    assert "hush" not in json.dumps(plain(settings)) + repr(settings)
    assert change(Settings(), {"counts": Path("https://h.test/a")}).counts == Url("https://h.test/a")


def test_a_schedule_stores_no_token_and_its_runs_still_send_it():
    addresses = ["https://h.test/a?key=hush%2B1&$limit=9", "https://h.test/a?key=hush-2"]
    settings = change(Settings(), {"hubs": [{"counts": address} for address in addresses]})
    with patch.dict(os.environ):
        stored = json.dumps(schedule.parameters(settings))
        runs = each_hub(change(Settings(), json.loads(stored)["settings"]))
        assert [run.counts.for_request() for run in runs] == addresses
    assert "hush" not in stored
    with pytest.raises(RecalError, match="environment variable RECAL_"):
        runs[0].counts.for_request()


def test_a_mistyped_address_stops_a_schedule_at_once(recal, site):
    assert "not found" in recal("schedule", "--counts", f"{site.url}/typo.csv", fails=True)


def test_a_run_caches_a_table_but_no_list_of_cases_or_table_with_names(site):
    rows = counts(weeks=8, places=("North",)).assign(count=[31, 42, 28, 39, 44, 30, 47, 33])
    cases = rows.loc[rows.index.repeat(rows["count"] % 5 + 1), ["date"]].assign(sex="Secret")
    named = rows.assign(name=[f"Secret {n}" for n in rows.index])
    for name, table in {"table": rows, "cases": cases, "named": named}.items():
        site.files[f"/{name}"] = table.to_csv(index=False).encode(), {"ETag": '"1"'}
        library.nowcast(f"{site.url}/{name}", settings={"cache": "cache", "since": "2025-03-01"})
    assert (len(files_with(b"North", "cache")), files_with(b"Secret", "cache")) == (1, [])
