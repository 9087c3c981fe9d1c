"""`hide_below` keeps small counts out of everything under reports/."""

import itertools
import re
import shutil
from datetime import date
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recal.report.facts import places, totals
from recal.report.facts.hiding import Counts, Hiding
from recal.report.facts.now import Standing
from recal.report.facts.round import RoundFacts
from recal.report.key import Report
from recal.report.statements import latest
from recal.settings import Settings
from recal.situation import sums
from support import DB, brief_of, charts_in, query, weekly, words_in

RANDOM = np.random.default_rng(1)
LARGE, SMALL = RANDOM.poisson(60, 30), RANDOM.integers(1, 5, 30)
SMALL[-1], LARGE[-1] = 3, 61
RISEN = np.array([*SMALL[:-1], 12])
NEWEST = Report("counts", "recal-history", "incidence", "p", date(2025, 3, 2))


@pytest.fixture(scope="module")
def hidden(reported):
    """Nothing but their figures says that "Land" is the total."""
    rows = weekly(Large=LARGE, Small=SMALL, Risen=RISEN, Land=LARGE + SMALL + RISEN)
    return reported(rows, "--set", "hide_below=5", rounds=6)[0]


@pytest.fixture
def here(hidden):
    shutil.copytree(hidden, ".", dirs_exist_ok=True)


def files():
    return {path: path.read_text() for path in Path("reports").rglob("*") if path.suffix in (".html", ".csv")}


def test_small_counts_are_hidden_and_a_total_is_shown_without_them(here):
    small, risen, land = (words_in(brief_of(name)) for name in ("small", "risen", "land"))
    assert "Numbers hidden Not rated Fewer than 5 in the week to 1 Mar No forecast is given" in small
    assert "12 reported for the week ending 1 Mar 2025." in risen
    assert "At least 73 reported for the week ending 1 Mar 2025." in land
    assert "Counts under 5 are hidden" in land
    assert ["Reported, at least" in charts_in(brief_of(name))[0] for name in ("land", "large")] == [True, False]

    rows = pd.read_csv(next(Path("reports").rglob("*.csv"))).set_index("location")
    sizes = rows.filter(regex="latest$|expected|median|lower|upper")
    assert sizes.loc["Small"].isna().all(axis=None)
    assert sizes.loc["Land"].filter(like="latest").isna().all(axis=None)
    assert rows.loc["Land", ["chance_of_rise", "chance_growing", "base_median"]].isna().all(axis=None)
    assert sizes.min(axis=None) >= 5
    assert query("from observations where location = 'Small' order by target_end_date").observation.tolist() == [*SMALL]


def test_no_page_chart_or_file_changes_with_the_hidden_counts(here, recal):
    """One place's counts are swapped for others, and the total with them. Only scores over many weeks may move."""

    def shown():
        recal("report")
        scores = r'(?s)<section id="trust">.*?<figure>|[Oo]ver the whole record,.*?<'
        return {path: re.sub(scores, "", text).splitlines() for path, text in files().items()}

    before = shown()
    with duckdb.connect(DB) as connection:
        connection.execute("""
            create temp table swaps as
            select unnest(['Small', 'Land']) as place, target_end_date as week, 5 - 2 * observation as change
            from observations where location = 'Small'""")
        for table, week, columns in (
            ("revisions", "target_end_date", ["observation"]),
            ("trends", "latest_week", ["latest_reported", "latest_expected"]),
            ("nowcasts", "target_end_date", ["reported", "median"]),
            ("path_summaries", "highest_week", ["highest"]),
            ("flat_forecasts", "reference_date - 1", ["latest"]),
        ):
            changes = ", ".join(f"{name} = {name} + change" for name in columns)
            rows = f"location = place and {week} = week"
            connection.execute(f"update recal_store.{table} set {changes} from swaps where {rows}")
    assert query("from trends where location = 'Small' and latest_week = '2025-03-01'").latest_reported[0] == 2
    assert shown() == before


def test_hiding_reaches_every_round_and_lasts_until_it_is_turned_off(here, recal):
    recal("report", "--round", "2025-02-23", "--set", "hide_below=0")
    shown = {path for path, text in files().items() if "Counts under 5" not in text and path.suffix == ".html"}
    assert len(shown) == 5 + 2 * 5
    assert "Fewer than" not in words_in(brief_of("small"))
    recal("report")  # the last run asked for 5
    assert all("Counts under 5" in path.read_text() for path in shown)
    recal("report", "--set", "hide_below=9")
    recal("forget", "--place", "Large", "--yes", "--set", "hide_below=0")
    assert "Counts under 9" in brief_of("small").read_text()
    assert "3 or more" in recal("report", "--set", "hide_below=2", fails=True)


@given(st.lists(st.integers(0, 7), min_size=1, max_size=4))
def test_a_total_that_is_shown_leaves_every_value_of_each_hidden_part_possible(parts):
    hidden = [part for part in parts if 0 < part < 5]
    if hidden and not totals.gives_away(np.array(parts, float)[:, None], 5)[0]:
        others = itertools.product(range(5), repeat=len(hidden))
        assert {each[0] for each in others if sum(each) == sum(hidden)} == set(range(5))


def test_totals_are_found_by_their_figures_and_subtotals_too():
    a, b, c, d, alone = np.random.default_rng(0).poisson(20, (5, 40)).astype(float)
    a[-1], c[-1] = 2, 30
    values = np.array([a, b, c, d, a + b, c + d, a + b + c + d, alone])
    found = sums.find(values, {}, 5)
    assert {row: np.flatnonzero(parts).tolist() for row, parts in found.items()} == {
        4: [0, 1],
        5: [2, 3],
        6: [0, 1, 2, 3],
    }
    np.testing.assert_equal(totals.to_leave_out(values, found, 5)[4:, -1], [2, np.nan, 2, np.nan])


@pytest.mark.parametrize("weeks", [0, 10])
def test_a_part_that_was_forgotten_or_is_newer_than_its_total_is_still_kept_out_of_it(weeks):
    large, small = np.random.default_rng(0).poisson([[40], [30 if weeks else 2]], (2, 100)).astype(float)
    small[-1] = 3
    values = np.array([large, np.where(np.arange(100) >= 100 - weeks, small, np.nan), large + small])
    assert totals.to_leave_out(values, sums.find(values, {}, 5), 5)[2, -1] == 3


@pytest.mark.parametrize(
    ("series", "are_targets", "left_out"),
    [
        ([[6], [1], [0], [7]], False, {3: 1}),
        ([[9], [6], [3], [18]], False, {3: 3}),  # the first is no subtotal
        ([[6], [6], [0]], False, {}),
        ([[4, 7], [1, 4], [3, 3], [1, 0]], False, {}),
        ([[6, 14, 31], [1, 2, 3], [0, 0, 1], [7, 16, 34]], True, {3: 3}),  # the third is no part of it
        ([[6], [1], [7], [14]], True, {2: 1}),
        ([[7], [4], [3], [1]], True, {}),
    ],
)
def test_the_total_of_an_outbreak_is_found_in_its_first_weeks(series, are_targets, left_out):
    values = np.pad(np.array(series, float), ((0, 0), (30, 0)))
    found = totals.to_leave_out(values, sums.find(values, {}, 5, are_targets=are_targets), 5)[:, -1]
    assert {row: value for row, value in enumerate(found) if not np.isnan(value)} == left_out


@given(st.integers(1, 30), st.integers(0, 4))
def test_a_total_of_parts_that_overlap_shows_nothing_whatever_its_hidden_part(city, isle):
    values = np.array([30 + isle, 30, city, isle], float)[:, None]  # the city lies within the second
    assert totals.to_leave_out(values, {0: np.arange(4) > 0}, 5)[0, 0] == np.inf


def test_counts_that_are_kept_serve_only_their_own_hub_and_round(here):
    counts, found = Counts(), []
    with duckdb.connect(DB) as connection:
        earlier = NEWEST._replace(reference_date=date(2025, 2, 23))
        for report in (NEWEST, earlier, earlier._replace(hub="other")):
            with counts.of(connection, report) as wide:
                found.append(wide.shape)
    assert found == [(4, 30), (4, 29), (0, 0)]


@pytest.mark.parametrize(("hidden_before", "has_halved"), [(0, True), (4, False)])
def test_whether_a_total_has_halved_goes_by_the_sums_that_are_shown(here, hidden_before, has_halved):
    """The true 76 is over half of the 149 before it. The 73 that are shown are not, but are over half of 145."""
    with duckdb.connect(DB) as connection:
        rows = places.with_doubts(places.load(connection, NEWEST).assign(week_before=149, low=100))
        hiding = Hiding.load(connection, NEWEST, 5, Counts())
    hiding.weeks["Land", pd.Timestamp("2025-02-22")] = hidden_before
    doubts = [each.set_index("location").is_doubtful["Land"] for each in (rows, hiding.in_places(rows))]
    assert doubts == [False, has_halved]


def test_no_place_among_many_sparse_ones_is_taken_for_a_total():
    values = np.random.default_rng(0).poisson(0.3, (60, 60)).astype(float)
    values[::6, -1] = 25
    assert sums.find(values, {}, 5) == {}


def test_a_total_less_a_subtotal_gives_nothing_away_and_nor_do_overlapping_parts():
    regions = np.array([[3], [40], [2], [2], [2], [6], [49]], float)  # the sixth is the sum of the three before it
    parts = {5: np.isin(range(7), (2, 3, 4)), 6: np.arange(7) < 5}
    np.testing.assert_equal(totals.to_leave_out(regions, parts, 5)[5:, 0], [np.nan, 9])
    overlapping = np.array([[60], [51], [3], [111], [3], [114]], float)
    assert totals.to_leave_out(overlapping, {5: np.arange(6) < 5}, 5)[5, 0] == np.inf


def test_nothing_that_follows_from_a_hidden_week_is_kept(here):
    with duckdb.connect(DB) as connection:  # as if every recent week were still open, and an early one the highest
        connection.execute("update recal_store.nowcasts set quantiles = list_resize([]::double[], 23, reported)")
        connection.execute("update recal_store.path_summaries set highest_week = '2025-02-22', highest = 70")
        connection.execute("update recal_store.growth set weekly_change = 0.2")
        connection.execute("update recal_store.baselines set season_limit = 6, as_high_week = '2020-01-04'")
        connection.execute("update recal_store.baselines set oldest_week = '2019-01-05'")
        connection.execute("update recal_store.issued set value = 3.5 where location = 'Large' and level = 0.01")
        facts = RoundFacts.load(connection, NEWEST, Settings(hide_below=5), Standing(), {})
    assert set(zip(facts.nowcasts.location, facts.nowcasts.reported >= 5, strict=True)) == {
        ("Large", True),
        ("Risen", True),
    }
    assert not facts.quantiles[["value", "base_value"]].map(lambda value: 0 < value < 5).any(axis=None)
    assert facts.quantiles.query("location == 'Large' and level == 0.01").p.isna().all()
    kept = {
        code: [not np.isnan(place[name]) for name in ("weekly_change", "highest")]
        for code, place in facts.places.items()
    }
    assert kept == {"Land": [False, False], "Large": [True, True], "Risen": [False, False], "Small": [False, False]}
    for code, place in facts.places.items():
        is_whole = code in ("Large", "Risen")
        assert pd.notna([place["season_limit"], place["as_high_week"]]).tolist() == [is_whole] * 2
        assert bool(latest.highest_since(place, facts.units)) == is_whole


def test_a_line_just_above_what_a_total_is_at_least_says_nothing(here, recal):
    lines = "".join(f"[[thresholds]]\ntarget = 'incidence'\nvalue = {value}\n" for value in (72, 73, 75))
    Path("recal.toml").write_text(f"{lines}[[activity]]\ntarget = 'incidence'\nvalues = [1, 2, 74, 900]")
    recal("run", "--counts", "counts.csv", "--method", "p", "--set", "incomplete=0")
    recal("report")
    land, large = (words_in(brief_of(name)) for name in ("land", "large"))
    assert "Threshold (75) has not been passed by the counts that are shown." in land
    assert re.findall(r"\((\d+)\) has (been|not been) passed", land) == [
        ("72", "been"),
        ("73", "not been"),
        ("75", "not been"),
    ]
    assert "Moderate At least 73" in land
    assert "Moderate 61 in the week" in large


def test_a_total_of_targets_and_a_named_total_are_shown_without_their_hidden_parts(reported):
    south = LARGE[::-1] - LARGE[0] + 90
    kinds = {"flu A": (LARGE, 2 * south), "flu B": (SMALL, south), "any flu": (LARGE + SMALL, 3 * south)}
    rows = [
        weekly(North=one, South=other, Total=one + other).assign(target=name) for name, (one, other) in kinds.items()
    ]
    folder, _ = reported(pd.concat(rows), "--set", "hide_below=5", rounds=1)
    assert "At least 61 reported" in words_in(brief_of("north", folder / "reports"))
    total = words_in(brief_of("total", folder / "reports"))
    assert re.findall(r"(At least \d+|\d+) reported for", total) == ["At least 331", "241", "At least 90"]


@pytest.mark.parametrize(
    ("factor", "cuts", "activity"),
    [
        (2, [1, 2, 150, 900], "moderate"),  # the true 76 will come to 152, and the 73 that are shown to 146
        (2, [1, 2, 140, 900], "high"),
        (2, [500, 600, 700, 900], "very low"),
        (5, [500, 600, 700, 900], None),  # it is barely in
    ],
)
def test_a_total_that_is_filling_in_is_rated_by_what_the_sum_shown_will_come_to(here, factor, cuts, activity):
    with duckdb.connect(DB) as connection:
        filling = "latest_expected = ? * latest_reported, weeks_filling = 1"
        connection.execute(f"update recal_store.trends set {filling}", [factor])
        rows = "select hub, model, target, method, location, reference_date, 'settings', ?, ?, ?, ? from growth"
        connection.execute(f"insert into recal_store.cut_points {rows}", cuts)
        facts = RoundFacts.load(connection, NEWEST, Settings(hide_below=5), Standing(), {})
    assert facts.places["Land"]["activity"] == activity


def test_which_place_leads_does_not_show_a_hidden_count(reported):
    rows = weekly(Ash=[9] * 18 + [0] * 12, Birch=[8] * 18 + [0] * 6 + [1, 0] * 3)
    folder, _ = reported(rows, "--set", "hide_below=5", rounds=1)
    assert "the chart is of Ash" in (folder / "reports/index.html").read_text()
