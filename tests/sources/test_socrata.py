import csv
from pathlib import Path

import pytest
import requests

from recal.errors import NetworkError, RecalError
from recal.hubs.downloads import Downloader
from recal.notes import Notes
from recal.settings import Url
from recal.sources import limits, socrata, soql

ID = "ab12-cd34"
MONDAY, TUESDAY = "Mon, 06 Jan 2025 12:00:00 GMT", "Tue, 07 Jan 2025 12:00:00 GMT"


def table(rows=25):
    notes = ["", 'a "quoted", word', "two\nlines", "Doña Ana\r\n\nthree"]
    return [["n", "place", "note"], *([f"{n:04}", "AB"[n % 2], notes[n % 4]] for n in range(rows))]


@pytest.fixture
def dataset(site, monkeypatch):
    monkeypatch.setattr(socrata, "PAGE_ROWS", 10)
    site.datasets[ID] = table()
    return f"{site.url}/resource/{ID}.csv"


def fetched(address, notes=None, *, keep=False):
    downloader = Downloader(Path("cache"), notes or Notes())
    file = downloader.file(Url(address))
    if keep:
        file.keep()
    with file.path.open(encoding="utf-8", newline="") as text:
        return list(csv.reader(text))


def test_a_dataset_comes_whole_where_a_plain_request_gives_a_changing_thousand(site):
    site.datasets[ID] = table(2500)
    address = f"{site.url}/resource/{ID}.csv"
    assert fetched(address) == table(2500)
    assert (site.asked("$limit")[0], site.asked("$order")[0]) == ("50000", ":id")
    site.rows_sent = 0
    assert requests.get(address, timeout=5).text != requests.get(address, timeout=5).text
    assert site.rows_sent == 2000


@pytest.mark.parametrize("path", ["resource/ID.json", "d/ID", "Health/Flu-Cases/ID", "Health/Flu/ID/about_data?tab=1"])
def test_each_address_of_a_dataset_gives_every_row(site, dataset, path):
    assert fetched(f"{site.url}/{path.replace('ID', ID)}") == table()
    assert "tab" not in "".join(site.requests)


@pytest.mark.parametrize(("rows", "most"), [(1, 10), (10, 10), (19, 10), (25, 4), (3, 1)])
def test_no_row_is_lost_or_repeated_however_few_a_page_holds(site, dataset, rows, most):
    site.datasets[ID], site.most_rows = table(rows), most
    assert fetched(dataset) == table(rows)


def test_the_users_own_query_is_respected_and_a_limit_that_bites_is_warned_of(dataset):
    notes = Notes()
    assert fetched(f"{dataset}?$where=place='B'&%24select=n&$limit=99", notes) == [
        ["n"],
        *([f"{n:04}"] for n in range(1, 25, 2)),
    ]
    assert not notes.warnings
    assert fetched(f"{dataset}?$order=n DESC&$offset=2&$limit=12", notes)[1:] == table()[:0:-1][2:14]
    assert "only up to its $limit of 12 rows" in notes.warnings[0]


def test_only_the_page_that_failed_is_asked_for_again(site, dataset):
    site.faults = {2: (503, {}), 3: "cut off", 4: (202, {})}
    assert fetched(dataset) == table()
    assert site.asked("$offset") == ["0", "9", "9", "9", "9", "18", "24"]


@pytest.mark.parametrize("change", ["a row goes", "a row comes", "a value is revised"])
def test_a_dataset_that_changes_between_pages_is_read_again(site, dataset, change):
    def update():
        if change == "a value is revised":
            site.datasets[ID][1][2], site.modified = "revised", TUESDAY
        else:  # and the server gives no date
            site.datasets[ID][1:2] = [] if change == "a row goes" else [["new", "A", ""], table()[1]]

    site.modified, site.faults = MONDAY if change == "a value is revised" else None, {3: update}
    assert fetched(dataset) == site.datasets[ID] != table()


def test_a_server_that_does_not_page_is_named(site):
    site.files[f"/resource/{ID}.csv"] = b"n,place\n1,A\n2,B\n", {}
    with pytest.raises(NetworkError, match="pages did not fit together"):
        fetched(f"{site.url}/resource/{ID}.csv")


def test_without_row_ids_it_orders_by_every_column_and_without_any_order_takes_only_one_page(site, dataset):
    site.refused_orders = [":id"]
    assert fetched(dataset) == table()
    assert site.asked("$order")[-1] == "n,place,note"
    site.refused_orders = [":id", ","]
    with pytest.raises(RecalError, match="fixed order"):
        fetched(dataset)
    site.datasets[ID] = table(8)
    assert sorted(fetched(dataset)) == sorted(table(8))


@pytest.mark.parametrize(("limit", "most", "said"), [("MAX_ROWS", 20, "more rows"), ("MAX_BYTES", 500, "larger")])
def test_the_limits_hold_across_pages(site, dataset, monkeypatch, limit, most, said):
    monkeypatch.setattr(limits, limit, most)
    with pytest.raises(RecalError, match=rf"{said}(.|\n)*\$where"):
        fetched(dataset)
    assert len(site.requests) > 1


@pytest.mark.parametrize(
    ("tail", "said"),
    [
        (".csv?$select=nowhere", "Bad query: 'nowhere'"),
        (".csv?$where=place='C'", "has no rows"),
        (".csv?$limit=all", "not a whole number"),
        (".csv?$query=select n", "a page at a time"),
    ],
)
def test_a_query_that_cannot_be_served_is_explained(dataset, tail, said):
    with pytest.raises(RecalError, match=said):
        fetched(dataset.removesuffix(".csv") + tail)


def test_a_filter_made_in_the_browser_is_never_dropped():
    with pytest.raises(RecalError, match="--where"):
        soql.endpoint_of(f"https://example.test/Health/Flu/{ID}/explore/query/SELECT%20n/page/filter", "it")


def test_an_address_that_only_looks_like_a_datasets_is_a_file(site):
    site.files["/flu/weekly/case-data"] = b"n\n1\n", {}
    assert fetched(f"{site.url}/flu/weekly/case-data") == [["n"], ["1"]]


def test_an_address_that_does_not_look_like_a_datasets_is_still_paged(site, dataset):
    site.faults = {1: (302, {"Location": dataset})}
    assert fetched(f"{site.url}/short") == table()
    site.datasets["flu"] = table(1200)
    site.most_rows = 5
    assert fetched(f"{site.url}/resource/flu.csv?$where=n='0007'") == [table()[0], table()[8]]
    assert site.asked("$order")[-1] == ":id"


def test_a_kept_dataset_is_fetched_again_only_when_its_date_or_the_query_changes(site, dataset):
    site.modified = MONDAY
    fetched(dataset, keep=True)
    site.requests.clear()
    assert fetched(dataset) == table()
    assert len(site.requests) == 1
    assert len(fetched(f"{dataset}?$where=place='B'")) == 13
    site.datasets[ID], site.modified = table(26), TUESDAY
    assert fetched(dataset) == table(26)


def test_the_token_goes_only_to_the_named_host_and_only_over_https(site, dataset, secure_sites, monkeypatch):
    monkeypatch.setenv(socrata.TOKEN, "hush-hush")
    named, other = secure_sites
    named.datasets = other.datasets = site.datasets
    named.faults = {1: (302, {"Location": f"{other.url}/resource/{ID}.csv?$limit=10&$order=:id"})}
    assert fetched(f"{named.url}/d/{ID}") == fetched(dataset) == table()
    assert (set(named.tokens), other.tokens, set(site.tokens)) == ({"hush-hush"}, [None], {None})


def test_a_servers_reason_is_withheld_if_it_repeats_a_token(dataset):
    with pytest.raises(RecalError, match="refused the query") as raised:
        fetched(f"{dataset}?$$app_token=hush-hush&$select=hush")
    assert "Bad query" in str(raised.value)
    with pytest.raises(RecalError, match="refused the query") as raised:
        fetched(f"{dataset}?$$app_token=Bad&$select=nowhere")
    assert "Bad" not in str(raised.value)
