"""recal's own forecast: from counts alone, on a hub's observations, and standing in for a silent hub."""

import re
import shlex
from pathlib import Path

import pandas as pd
import pytest

import recal as package
from recal.flows import cli
from recal.history import editions
from recal.report import addresses
from support import (
    FIRST,
    TARGET,
    WEEK,
    assert_same,
    counts,
    frames,
    issued,
    query,
    save,
    write_hubverse,
)

FILE = Path("counts.csv")


def run(recal, rows, *flags, **options):
    save(rows, FILE)
    return recal("run", "--counts", FILE, *flags, **options)


@pytest.mark.slow
def test_week_by_week_equals_a_backfill_and_python(recal):
    rows = counts(20)
    last = rows.date.max()
    run(recal, rows, "--db", "whole.duckdb")
    run(recal, rows[rows.date < last - WEEK])
    run(recal, rows[rows.date < last])
    assert "1 new round" in run(recal, rows[rows.date == last])
    assert_same(issued(), issued("whole.duckdb"))
    assert set(issued().model) == {"recal-history"}
    assert sorted(package.forecast(rows).value) == sorted(issued().value)


def test_a_round_is_the_same_whatever_comes_after_it():
    rows = counts(24)
    cut = rows.date.max() - 5 * WEEK
    ours, other = (package.forecast(each) for each in (rows, rows.assign(count=rows["count"] + 90 * (rows.date > cut))))
    earlier = ours.target_end_date - ours.horizon * WEEK <= cut
    assert_same(ours[earlier], other[earlier])
    assert (ours.value != other.value)[~earlier].mean() > 0.9


def test_it_follows_a_wave_better_than_a_flat_forecast(recal, up_to_issuing):
    run(recal, counts(70))
    recal("compare", "--csv", "scores.csv")
    scores = pd.read_csv("scores.csv").set_index("method")
    assert scores.relative_wis_flat["pid"] < 0.8
    assert scores.coverage_95["pid"] > 0.9


def test_what_cannot_be_forecast_is_named_and_the_rest_is_done(recal):
    rows = counts(20, ("Fine", "Short", "Stale"))
    back = (rows.date.max() - rows.date) / WEEK
    said = run(recal, rows[~((rows.location == "Short") & (back > 3) | (rows.location == "Stale") & (back < 6))])
    assert all(f"not forecast for {name}" in said for name in ("Short", "Stale"))
    assert set(query("from latest_round").location) == {"Fine"}
    assert "needs 6 reported weeks" in run(recal, counts(4), "--db", "short.duckdb", fails=True)


def test_a_place_whose_reporting_has_long_collapsed_is_given_that_reason(recal):
    rows = counts(20, ("Fine", "Down"))
    down = (rows.location == "Down") & (rows.date > rows.date.max() - 5 * WEEK)
    said = run(recal, rows.assign(count=rows["count"].mask(down, 0)), "--method", "p")
    assert "not forecast for Down: there is no recent report, or none that looks sound" in said


def test_daily_counts_give_the_forecast_of_their_weeks():
    weekly = counts(10, ("North",))
    days = [weekly.assign(date=weekly.date - pd.Timedelta(days=back)) for back in range(7)]
    assert_same(package.forecast(pd.concat(days)), package.forecast(weekly.assign(count=7 * weekly["count"])))


def test_the_cdcs_downloads_are_read_as_their_site_saves_them(recal):
    rows = counts(10, ["AL", "AK", "AZ", "AR", "CA", "CO", "CT", "DE", "FL", "GA", "TX", "USA"])
    admissions = {
        f"Total {name} Admissions": rows["count"] * n for n, name in enumerate(("RSV", "Influenza", "COVID-19"), 1)
    }
    nhsn = {"Week Ending Date": rows.date, "Geographic aggregation": rows.location, "Number of Inpatient Beds": 9000}
    save(pd.DataFrame(nhsn | admissions), Path("nhsn.csv"))
    rows = counts(10, ("All", "Harris", "Travis"))
    nssp = pd.DataFrame({"week_end": rows.date, "geography": "Texas", "county": rows.location, "hsa": "Any"})
    nssp = nssp.assign(percent_visits_covid=0.5, percent_visits_influenza=rows["count"] / 100, percent_visits_rsv=0.1)
    nssp["fips"] = nssp.county.map({"All": 48000, "Harris": 48201, "Travis": 48453})
    save(pd.concat([nssp, nssp.assign(geography="Ohio", percent_visits_covid=2)]), Path("nssp.csv"))

    recal("run", "--counts", "nhsn.csv")
    totals = query("select target, sum(observation) as total from observations group by 1").set_index("target").total
    assert sorted(totals) == sorted(column.sum() for column in admissions.values())
    assert set(query("from latest_round").location_name) > {"Texas", "California", "United States"}
    recal("run", "--counts", "nssp.csv", "--where", "geography=Texas", "--db", "visits.duckdb")
    assert set(query("from targets", "visits.duckdb").unit) == {"percent"}
    assert {"Harris", "Travis"} <= set(query("from latest_round", "visits.duckdb").location_name)
    assert set(query("from observations where target ilike '%covid%'", "visits.duckdb").observation) == {0.5}


def test_a_hubs_observed_target_can_be_forecast(recal, up_to_issuing):
    forecasts, observations = frames(4)
    hub = write_hubverse(Path("hub"), forecasts, pd.concat([observations, observations.assign(target="wk inc other")]))
    recal("run", "--hub", hub, "--model", "recal-history", "--target", "wk inc other")
    assert set(zip(issued().model, issued().target, strict=True)) == {("recal-history", "wk inc other")}


@pytest.mark.slow
def test_a_stand_in_is_asked_for_and_labelled_and_gives_way(recal):
    forecasts, observations = frames(10)
    hub = write_hubverse(Path("hub"), forecasts[forecasts.reference_date < FIRST + 5 * WEEK], observations)
    silent, brief = ["--through", (FIRST + 7 * WEEK).date()], Path("reports/places/texas.html")
    recal("run", "--hub", hub, *silent)
    assert set(issued().model) == {"Test-ensemble"}
    flags = ["run", "--hub", "hub", "--stand-in", "--no-prefect", "--workers", "1", "--through"]
    assert cli.main([*flags, str(silent[1])]) == 0
    assert issued(where="model = 'recal-history'").reference_date.max() == FIRST + 7 * WEEK
    assert "own forecast" in brief.read_text()
    write_hubverse(hub, forecasts, observations)
    assert cli.main([*flags, str((FIRST + 9 * WEEK).date())]) == 0
    assert "own forecast" not in brief.read_text()
    assert set(issued().target) == {TARGET}


@pytest.mark.slow
def test_every_one_of_130_places_gets_a_brief(recal):
    run(recal, counts(8, [f"Place {n}" for n in range(130)]))
    recal("report")
    assert len(list(Path("reports/places").glob("*.html"))) == 130


def test_past_the_limit_a_setting_chooses_and_a_dropped_page_says_so(recal, monkeypatch, capsys):
    rows = pd.concat([counts(9, ("Large", "Middling")), counts(9, ("Small",), size=20)])
    flags = ["run", "--counts", str(FILE), "--no-prefect", "--workers", "1"]
    save(rows[rows.date < rows.date.max()], FILE)
    assert cli.main(flags) == 0
    monkeypatch.setattr(addresses, "MOST_PAGES", 1)
    save(rows, FILE)
    assert cli.main([*flags, "--set", "briefs=Small"]) == 0
    assert "has 3 places, and 1 get pages" in capsys.readouterr().out
    pages = {name: next(Path("reports/places").glob(f"*{name}*")).read_text() for name in ("small", "large")}
    assert [bool(re.search("no longer", page)) for page in pages.values()] == [False, True]


def test_a_second_source_is_offered_a_hub_of_its_own_and_simulated_counts_among_others_are_named(recal, up_to_issuing):
    rows = counts(12)
    assert "(SIMULATED DATA)" in run(recal, rows.assign(target="simulated fever"))
    other = rows.assign(target="measles").rename(columns={"count": "value"})
    assert "--name OTHER" in run(recal, other, fails=True)
    assert "SIMULATED" not in run(recal, other, "--name", "OTHER")

    said = run(recal, rows.assign(target="measles"))
    assert '"simulated fever" is SIMULATED' in said
    recal(*shlex.split(re.search("this hub: recal (.*)", said)[1]), "--yes")
    assert set(query("from observations").target) == {"measles"}


def test_a_since_after_the_last_round_is_named_as_the_cause(recal):
    save(counts(10), Path("counts.csv"))
    said = recal("run", "--counts", "counts.csv", "--set", "since=2030-01-01", fails=True)
    assert "Every round would be before since = 2030-01-01" in said


def test_old_counts_are_forecast_by_an_edition_before_them(recal, up_to_issuing):
    run(recal, counts(10, last="1995-03-04"))
    assert query("select distinct edition from recal_store.projections").edition.tolist() == [
        pd.Timestamp("1990-01-01")
    ]
    assert len(query("from latest_round")) > 0


def test_counts_older_than_every_edition_are_refused_for_that_with_a_remedy_that_works(recal, up_to_issuing):
    rows = counts(10, last="1918-12-28")
    said = run(recal, rows, fails=True)
    assert f"none before {editions.dates()[0].item().year}, when its oldest forecasting model starts" in said
    step = pd.Timedelta(days=int(re.search(r"multiple of (\d+) days", said)[1]))
    moved = rows.assign(date=rows.date + 3 * step)
    assert moved.date.max() == pd.Timestamp("2002-12-28")
    assert "new rounds" in run(recal, moved)
