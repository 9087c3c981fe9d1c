"""What the pages say of made-up series, each with one thing that an analyst must be told."""

import re
import shutil
from datetime import date
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pytest

from recal import database
from recal.flows import cli
from recal.report import addresses
from recal.report.facts import places
from recal.report.facts.now import about_of
from recal.report.key import Report
from support import DB, brief_of, charts_in, query, save, weekly, words_in

RANDOM = np.random.default_rng(0)
LEVEL = RANDOM.poisson(200, 170)


def one_case(*weeks_back):
    return np.isin(np.arange(170)[::-1], weeks_back).astype(int)


@pytest.fixture(scope="module")
def department(reported):
    fever = weekly(
        Doubling=[*LEVEL[:-5] + 20, 350, 650, 1200, 2300, 4321],
        Steady=[*LEVEL[:-3], 200, 200, 200],
        Falling=[*LEVEL[:-8], 500, 1000, 2000, 3000, 2000, 1200, 700, 400],
        Dropped=[*LEVEL[:-1], 62],
    )
    mumps = weekly(Doubling=one_case(0, 80), Steady=one_case(60), Falling=one_case(), Dropped=one_case(1, 9, 30))
    named = {"fever": fever, "mumps": mumps, "Ebola": fever.assign(count=0)}
    return reported(pd.concat(rows.assign(target=name) for name, rows in named.items()))


def page(department, name):
    return words_in(brief_of(name, department[0] / "reports"))


def test_a_doubling_is_called_growing_first_and_its_outlook_is_the_future(department):
    folder, summary = department
    assert "Fever, Doubling: growing, about doubling each week; activity very high. " in summary
    assert (
        "Fever ▲▲ Growing about doubling each week Very high 4,321 in the week to 1 Mar Highest since at least Dec 2021"
        in page(department, "doubling")
    )
    assert re.search(r"Declining down about 40% a week .* Peaked in the week to 1 Feb", page(department, "falling"))
    details = next(folder.glob("reports/*fever*/*/index.html"))
    assert "Doubling ▲▲ Growing Very high" in words_in(details)


def test_the_home_page_opens_with_what_needs_a_look_and_why(department):
    folder, summary = department
    signals = query(
        "from signals where reference_date = '2025-03-02' order by target, rank", folder / "data/recal.duckdb"
    )
    assert signals[["target", "location", "reason"]].to_numpy().tolist() == [
        ["fever", "Doubling", "high and growing"],
        ["fever", "Doubling", "high for the time of year"],
        ["mumps", "Doubling", "first case"],
    ]
    home = words_in(folder / "reports/index.html")
    assert "what is expected From the round of 2 Mar 2025." in home
    first = (
        "Fever, Doubling : very high and growing, about doubling each week; high for the time of year, when 3 earlier"
    )
    assert (
        home.index(first)
        < home.index("Mumps, Doubling : first cases since Aug 2023 (1 in the week to 1 Mar)")
        < home.index("Outlook")
    )
    assert "Needs a look: Fever, Doubling: very high and growing" in summary


def test_a_week_far_above_its_forecast_is_marked_and_an_ordinary_one_is_not(reported):
    folder, summary = reported(weekly(Typo=[*LEVEL[:30], 2000], Usual=LEVEL[:31]).assign(target="simulated fever"))
    assert "Simulated data. No figure" in words_in(next(folder.glob("reports/*/*/index.html")))
    assert query("select location, reason from signals", folder / "data/recal.duckdb").to_numpy().tolist() == [
        ["Typo", "far above expected"]
    ]
    assert re.search(
        r"Typo: far above recal's forecast of (19|20)\d, so check the figure \(2,000 in the week to 1 Mar\)", summary
    )


@pytest.fixture(scope="module")
def newcomers(reported):
    return reported(weekly(Old=[0] * 40, New=[6, 14, 31], Few=[1, 2, 3]), "--set", "hide_below=5", rounds=1)


def test_cases_in_a_place_that_cannot_be_forecast_need_a_look_and_are_never_called_quiet(newcomers):
    folder, summary = newcomers
    line = "31 reported in the week to 1 Mar, but no forecast, as fewer than 6 weeks have been reported."
    for said in (summary, words_in(folder / "reports/index.html"), page(newcomers, "new")):
        assert line in said
        assert not re.search("Quiet|None reported|Nothing stands out", said)
    assert "some reported in the week to 1 Mar" in page(newcomers, "few")


def test_a_later_download_changes_no_signal_or_last_case_of_an_earlier_round(newcomers, recal):
    shutil.copytree(newcomers[0], ".", dirs_exist_ok=True)
    save(weekly("2025-03-08", Old=[0] * 40 + [9], New=[6, 14, 40, 70], Few=[1, 2, 3, 4]), Path("counts.csv"))
    recal("run", "--counts", "counts.csv", "--method", "p", "--set", "incomplete=0", "--set", "since=2025-03-01")
    signals = query("select latest_expected from signals where location = 'New' order by reference_date")
    assert signals.latest_expected.tolist() == [31, 70]
    with database.read(DB) as connection:
        about = about_of(connection, Report("counts", "recal-history", "incidence", "p", date(2025, 3, 2)))
    assert about["last_case_week"] == date(2025, 3, 1)


def test_a_total_is_in_doubt_if_the_reports_of_a_noticeable_part_are_missing(reported, monkeypatch):
    monkeypatch.setattr(addresses, "MOST_PAGES", 2)
    north, south, gone = np.array([*LEVEL[:28], 3, 0]), LEVEL[30:60] * 3, LEVEL[90:119]
    back = np.array([*LEVEL[60:88], 0, 200])
    backlog = np.array([*LEVEL[:26], 0, 0, 0, 800])
    rates = weekly(**{f"Town {number}": LEVEL[number : number + 30] / 99 for number in range(21)}, Total=south / 299)
    named = {
        "fever": weekly(Back=back, North=north, South=south, Total=back + north + south + np.append(gone, 0)),
        "cough": weekly(South=south, Total=south + np.append(gone // 20, 0)),
        "rash": weekly(Late=backlog, South=south, Total=backlog + south),
        "rate": rates,
    }
    stopped = {"fever": gone, "cough": gone // 20, "rate": gone / 99}
    rows = [each.assign(target=name) for name, each in named.items()]
    rows += [weekly("2025-02-22", Gone=values).assign(target=name) for name, values in stopped.items()]
    folder, summary = reported(pd.concat(rows), rounds=2)

    said = words_in(brief_of("total", folder / "reports"))
    assert re.findall("Reports from (.*?) are missing or interrupted", said) == ["Back, Gone and North", "Late"]
    assert words_in(folder / "reports/index.html").count("In doubt") == 2
    assert "so check the figure; but some places' reports are missing or late" in summary
    assert "800 reported in the week to 1 Mar, but no forecast, as its reports are late, or look interrupted" in summary
    assert "In doubt" not in words_in(brief_of("south", folder / "reports"))
    with duckdb.connect(shutil.copy(folder / DB, "copy.duckdb")) as connection:  # one town in 22, but half the people
        connection.execute("update recal_store.locations set population = if(location = 'Total', 200, 100)")
        rates = places.load(connection, Report("counts", "recal-history", "rate", "p", date(2025, 3, 2)))
    assert rates.location[rates.lacks_parts].tolist() == ["Total"]
    growth = query("from growth where target = 'fever' and reference_date = '2025-03-02'", folder / DB)
    assert set(growth[growth.chance_growing.isna()].location) == {"Back", "North"}


def test_a_quiet_series_has_no_range_anywhere_and_quiet_diseases_share_a_line(department):
    folder, summary = department
    steady = page(department, "steady")
    assert "Quiet. Ebola: no cases since at least Dec 2021. Mumps: no cases since Jan 2024." in steady
    assert steady.count("Ebola") == steady.count("Mumps") == 1
    assert "Quiet. Ebola: no cases since at least Dec 2021." in words_in(folder / "reports/index.html")
    assert "None reported: Ebola since at least Dec 2021." in summary
    for path in folder.glob("reports/*ebola*/*/*.html"):
        assert "No forecast is given" in words_in(path)
        assert not re.search(r"Likely \d|\d\u2013\d|data-levels=", path.read_text())
        assert not any("Forecast<" in chart for chart in charts_in(path))
    rows = pd.read_csv(next(folder.glob("reports/*mumps*/*/forecasts.csv")))
    assert set(rows.dropna(subset="upper_95").location) == {"Doubling", "Dropped"}


def test_one_case_of_a_rare_disease_is_unusual_and_the_note_names_the_real_rule(department):
    said = page(department, "doubling")
    assert "Mumps Too few to tell Unusual here 1 in the week" in said
    assert "compares the place with 170 of its own latest weeks. Their percentiles are too low or too close" in said
    assert "Mumps Too few to tell Very low 0 in the week" in page(department, "dropped")
    assert "Unusual" not in page(department, "steady")


@pytest.mark.parametrize(
    "doubt",
    [
        {"latest": 47, "latest_expected": 47, "week_before": 128},
        {"latest": 0, "latest_expected": 55},
        {"lacks_parts": True},
    ],
)
def test_very_low_is_not_said_of_a_report_in_doubt(department, doubt):
    with database.read(department[0] / "data/recal.duckdb") as connection:
        rows = places.load(connection, Report("counts", "recal-history", "fever", "p", date(2025, 3, 2)))
    rows = rows.assign(activity="very low", low=100, latest=90, latest_expected=90, week_before=95)
    judged = [places.judged(places.with_doubts(each))["Steady"] for each in (rows, rows.assign(**doubt))]
    assert [place["activity"] for place in judged] == ["very low", None]


@pytest.mark.parametrize(
    ("change", "left"),
    [
        ("update recal_store.growth set chance_growing = 0.7", ["high for the time of year"]),
        ("update recal_store.growth set too_small = true", ["high for the time of year"]),
        ("update recal_store.nowcasts set is_guessed = true, reported = 100", ["high and growing"]),
        ("update recal_store.baselines set is_new_high = false", ["high and growing"]),
        ("update recal_store.nowcasts set quantiles = list_resize([]::double[], 23, 100)", ["high and growing"]),
        (
            "insert into recal_store.interruptions values ('counts','fever','Doubling','2025-03-02','2025-02-22',0)",
            [],
        ),
    ],
)
def test_each_condition_of_a_signal_is_needed(department, change, left):
    with duckdb.connect(shutil.copy(department[0] / "data/recal.duckdb", "copy.duckdb")) as connection:
        connection.execute(change)
        found = connection.execute(
            "from signals where target = 'fever' and reference_date = '2025-03-02' order by rank"
        )
        assert found.df().reason.tolist() == left


@pytest.mark.parametrize(
    ("medians", "shape"),
    [([539, 570, 497, 509], [False, True]), ([400, 500, 600, 590], [True, False]), ([90, 70, 80, 80], [False, False])],
)
def test_a_course_keeps_on_only_if_the_median_does(department, medians, shape):
    with duckdb.connect(shutil.copy(department[0] / DB, "copy.duckdb")) as connection:
        connection.execute("update recal_store.issued set value = list_extract(?, horizon)", [medians])
        rows = places.load(connection, Report("counts", "recal-history", "fever", "p", date(2025, 3, 2)))
    assert rows[["ends_highest", "ends_lowest"]].iloc[0].tolist() == shape


def test_a_report_that_drops_suddenly_is_not_rated(department):
    said = page(department, "dropped")
    assert "Fever ▼ Likely declining Not rated 62 in the week" in said
    assert "often a fault of reporting" in said


def test_the_home_page_maps_every_place_and_names_activity_in_words(department):
    home = (department[0] / "reports/index.html").read_text()
    tiles = re.findall(
        r'(?s)class="tile .*?href="places/(\w+).*?of-direction"[^>]*>(.*?)<.*?of-activity"[^>]*>(.*?)<', home
    )
    assert [tiles[0], tiles[1], tiles[2][:2]] == [
        ("doubling", "▲▲", "v. high"),
        ("dropped", "▼", "?"),
        ("falling", "▼▼"),
    ]


def test_leaving_years_out_applies_to_earlier_rounds_too_and_the_note_says_so(reported, recal, capsys):
    years = pd.date_range(end="2025-03-01", periods=270, freq="7D").year
    values = np.where(years == 2021, 600, 100) + RANDOM.integers(0, 40, 270)
    folder, _ = reported(weekly(all=[*values[:-4], 180, 230, 290, 350]).drop(columns="location"))
    shutil.copytree(folder, ".", dirs_exist_ok=True)
    assert set(query("from latest_activity").activity) == {"moderate"}
    assert query("from signals where reason like 'high%'").empty
    assert "<h1>Whole area</h1>" in brief_of("all").read_text()

    recal("run", "--counts", "counts.csv", "--method", "p", "--set", "incomplete=0", "--set", "leave_out_years=[2021]")
    assert set(query("from latest_activity").activity) == {"very high"}
    assert len(query("from signals where reference_date = '2025-03-02' and reason like 'high%'")) == 2
    recal("report")
    said = words_in(brief_of("all"))
    assert "latest weeks, leaving out 2021" in said
    assert "That is the highest since Dec 2021, about 3 years ago." in said
    assert cli.main(["report", "--set", "leave_out_years=[2020]"]) == 0
    assert re.findall("after the next|are not rated", capsys.readouterr().err) == ["after the next"]
    too_many = ["--method", "p", "--set", "incomplete=0", "--set", "leave_out_years=[2021, 2022, 2023, 2024]"]
    assert cli.main(["run", "--counts", "counts.csv", "--no-prefect", "--workers", "1", *too_many]) == 0
    assert "under 100 weeks are left to compare with in 1 series" in capsys.readouterr().out
    assert "List whole years" in recal("report", "--set", "leave_out_years=[21]", fails=True)
    assert not any(re.search("<(title|h1)>all", each.read_text(), re.I) for each in Path("reports").rglob("*.html"))
