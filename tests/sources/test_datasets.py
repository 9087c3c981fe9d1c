import shlex
from pathlib import Path

import pandas as pd
import pytest

import recal as library
from recal.errors import RecalError
from recal.flows.cli import arguments
from recal.hubs import datasets
from recal.hubs.downloads import Downloader
from recal.notes import Notes
from recal.pipeline import inputs
from recal.settings import Settings, Url, change
from support import counts, query

NHSN, NSSP = datasets.DATASETS["nhsn"], datasets.DATASETS["nssp"]
PLACES = [("Texas", "All"), ("Texas", "Harris"), ("Iowa", "All"), ("Iowa", "O'Brien"), ("Georgia", "Harris")]


def as_table(frame):
    return [list(frame.columns), *frame.astype(str).to_numpy().tolist()]


@pytest.fixture
def cdc(site, monkeypatch):
    """The imitation, with both datasets. Their own addresses lead to it too, so that no test can reach the CDC."""
    rows = counts(weeks=30, places=("TX", "OH"))
    day = rows.date.dt.strftime("%Y-%m-%dT00:00:00.000")
    admitted = {f"totalconf{name}newadm": rows["count"] + at for at, name in enumerate(("flu", "c19", "rsv"))}
    site.nhsn = pd.DataFrame({"weekendingdate": day, "jurisdiction": rows.location, "numinptbeds": 9000} | admitted)
    parts = [
        pd.DataFrame({"week_end": day[:30], "geography": state, "county": county, "fips": 48000 + at})
        for at, (state, county) in enumerate(PLACES)
    ]
    site.nssp = pd.concat(parts, ignore_index=True).assign(hsa="Any", hsa_nci_id=7, trend_source="HSA")
    for at, name in enumerate(("influenza", "covid", "rsv", "ari")):
        site.nssp[f"percent_visits_{name}"] = (1 + at + site.nssp.index / 100).round(2)
    site.datasets = {"ua7e-t2fy": as_table(site.nhsn), "rdmq-nq56": as_table(site.nssp)}
    for name, known in datasets.DATASETS.items():
        address = known.address.replace("https://data.cdc.gov", site.url)
        monkeypatch.setitem(datasets.DATASETS, name, known._replace(address=address))
    return site


def nssp(site, **stated):
    settings = NSSP.beneath(change(Settings(), {"mirror": site.url, **stated}))
    downloader = Downloader(None, Notes())
    return pd.read_csv(downloader.dataset(NSSP, settings).path)


@pytest.mark.usefixtures("up_to_issuing")
def test_both_datasets_need_no_other_flag_and_share_a_database_under_the_cdcs_name(recal, cdc):
    quick = ("--method", "p", "--set", "since=2025-03-01", "--set", f"mirror={cdc.url}")
    recal("run", "--counts", "nhsn", *quick)
    recal("run", "--counts", "nssp", "--where", "geography=Texas", *quick)
    stored = query("select hub, target, count(*) as n, sum(observation) as total from observations group by all")
    texas = cdc.nssp[cdc.nssp.geography == "Texas"].drop(columns="percent_visits_ari")
    expected = {("nhsn", name): total for name, total in cdc.nhsn.filter(like="totalconf").sum().items()}
    expected |= {("nssp", name): total for name, total in texas.filter(like="percent").sum().items()}
    assert stored.set_index(["hub", "target"]).total.to_dict() == pytest.approx(expected)
    assert set(stored.n) == {60}
    hubs = query("from hubs order by hub")
    assert list(hubs.title) == [NHSN.title, NSSP.title]
    assert hubs.maintainer.str.contains("CDC").all()


def test_only_the_state_and_the_columns_that_are_read_are_fetched(cdc):
    rows = nssp(cdc, where={"Geography": " iowa", "county": ["o'brien", "ALL"], "trend_source": "HSA"})
    assert set(zip(rows.geography, rows.county, strict=True)) == {("Iowa", "All"), ("Iowa", "O'Brien")}
    assert set(cdc.nssp) - set(rows) == {"percent_visits_ari"}
    assert cdc.rows_sent == 61  # the last row comes again, to show that none follows


@pytest.mark.parametrize(
    ("where", "states"),
    [
        ({"geography": "Texas"}, {"Texas"}),
        ({"geography": "texas"}, {"Texas", "Iowa", "Georgia"}),
        ({"geography": ["Texas", "iowa"], "county": "All"}, {"Texas", "Iowa"}),
    ],
)
def test_a_simple_server_is_asked_more_plainly_and_never_for_too_little(cdc, where, states):
    cdc.is_simple = True
    assert set(nssp(cdc, where=where).geography) == states


def test_a_misspelt_state_is_named_without_fetching_the_others(cdc):
    with pytest.raises(RecalError, match="no rows where geography is Texsa"):
        nssp(cdc, where={"geography": "Texsa"})
    assert cdc.rows_sent == 0


def test_the_users_settings_beat_the_datasets():
    def columns(**stated):
        return NSSP.beneath(change(Settings(), stated)).columns

    assert columns(where={"geography": "Texas"})["location"] == "county"
    assert columns(where={"county": "all"})["location"] == "geography"
    assert columns(where={"geography": "Texas", "county": ["All", "Harris"]})["location"] == "county"
    assert columns(where={"county": "Harris"}, columns={"location": "fips", "observation": "percent_visits_ari"}) == {
        "location": "fips",
        "observation": "percent_visits_ari",
    }


@pytest.mark.parametrize(
    ("where", "offers"), [([], 2), (["county=Harris"], 1), (["geography=Texas", "geography=Iowa"], 3)]
)
def test_nssp_without_one_state_stops_before_downloading_and_each_offer_works(recal, cdc, where, offers):
    flags = [flag for each in where for flag in ("--where", each)]
    said = recal("run", "--counts", "nssp", *flags, "--set", f"mirror={cdc.url}", fails=True)
    assert not cdc.requests
    commands = [shlex.split(line)[2:] for line in said.splitlines() if line.startswith("Try: recal check ")]
    assert len(commands) == offers
    for command in commands:
        settings = arguments.settings_from(arguments.parser().parse_args(command))
        assert settings.mirror == Url(cdc.url)
        assert inputs.fetch(inputs.find(settings, Notes()), settings, Notes()).hub == "nssp"


def test_in_python_the_states_are_the_places_of_county_all(cdc):
    stated = {"mirror": cdc.url, "where": {"county": "All"}, "incomplete": 0, "since": "2025-03-01"}
    assert library.nowcast("nssp", settings=stated).location.nunique() == 2
    assert not Path("data").exists()


def test_a_local_file_of_that_name_wins(cdc):
    settings, notes = change(Settings(), {"counts": "nhsn", "mirror": cdc.url}), Notes()
    assert inputs.likely_name(settings) == "nhsn"
    counts(weeks=3).to_csv("nhsn", index=False)
    snapshot = inputs.fetch(inputs.find(settings, notes), settings, notes)
    assert (snapshot.hub, snapshot.credit, cdc.requests) == ("counts", None, [])
    assert "taken as the file or folder here" in notes.choices[0]


@pytest.mark.parametrize(
    ("mirror", "address"),
    [
        (None, "https://data.cdc.gov/resource/ua7e-t2fy.csv"),
        ("https://m.test", "https://m.test/resource/ua7e-t2fy.csv"),
        ("https://m.test/cdc/?key=k", "https://m.test/cdc/resource/ua7e-t2fy.csv?key=k"),
        ("https://m.test/copies/nhsn.parquet", "https://m.test/copies/nhsn.parquet"),
    ],
)
def test_a_mirror_is_a_site_or_a_copy(mirror, address):
    assert NHSN.url(mirror and Url(mirror)) == Url(address)
