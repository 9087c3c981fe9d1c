"""`hide_below` keeps small counts out of everything under reports/."""

import itertools
import re
import shutil
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recal.report.facts import totals
from support import DB, brief_of, query, weekly, words_in

RANDOM = np.random.default_rng(1)
LARGE, SMALL = RANDOM.poisson(60, 30), RANDOM.integers(1, 5, 30)
SMALL[-1], LARGE[-1] = 3, 61
RISEN = np.array([*SMALL[:-1], 12])


@pytest.fixture(scope="module")
def hidden(reported):
    """Nothing but their figures says that "Land" is the total."""
    rows = weekly(Large=LARGE, Small=SMALL, Risen=RISEN, Land=LARGE + SMALL + RISEN)
    return reported(rows, "--set", "hide_below=5", rounds=8)[0]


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

    rows = pd.read_csv(next(Path("reports").rglob("*.csv"))).set_index("location")
    sizes = rows.filter(regex="latest$|expected|median|lower|upper")
    assert sizes.loc["Small"].isna().all(axis=None)
    assert sizes.loc["Land"].filter(like="latest").isna().all(axis=None)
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
    recal("report", "--set", "hide_below=0")
    recal("report", "--round", "2025-02-23")
    shown = {path for path, text in files().items() if "Counts under 5" not in text and path.suffix == ".html"}
    assert len(shown) == 5 + 2 * 5
    assert "Fewer than" not in words_in(brief_of("small"))
    recal("report", "--set", "hide_below=5")
    recal("report")
    assert all("Counts under 5" in path.read_text() for path in shown)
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
    found = totals.find(values, {})
    assert {row: np.flatnonzero(parts).tolist() for row, parts in found.items()} == {
        4: [0, 1],
        5: [2, 3],
        6: [0, 1, 2, 3],
    }
    np.testing.assert_equal(totals.to_leave_out(values, found, 5)[4:, -1], [2, np.nan, 2, np.nan])


def test_a_total_of_targets_and_a_named_total_are_shown_without_their_hidden_parts(reported):
    kinds = {"flu A": LARGE, "flu B": SMALL, "any flu": LARGE + SMALL}
    rows = [weekly(North=values, Total=values + 500 + LARGE).assign(target=name) for name, values in kinds.items()]
    folder, _ = reported(pd.concat(rows), "--set", "hide_below=5", rounds=1)
    assert "At least 61 reported" in words_in(brief_of("north", folder / "reports"))
    assert "At least 561 reported" in words_in(brief_of("total", folder / "reports"))
