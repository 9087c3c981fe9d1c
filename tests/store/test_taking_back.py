"""A user's file never destroys what is stored, and a mistake can be taken back."""

import re
import shlex
from datetime import date
from pathlib import Path

import duckdb
import pandas as pd
import pytest

from recal.flows import cli
from support import DB, FIRST, TARGET, WEEK, assert_same, final, frames, issued, query, save

FLAGS = ["--forecasts", "f.csv", "--observations", "o.csv", "--method", "p"]
FORECASTS, OBSERVATIONS = frames(5)[0], final(frames(5)[1])
LAST = FORECASTS.reference_date.max()


def run(recal, forecasts=FORECASTS, observations=OBSERVATIONS, *flags, **options):
    save(forecasts, Path("f.csv"))
    save(observations, Path("o.csv"))
    return recal("run", *FLAGS, *flags, **options)


def remedy_in(message):
    return shlex.split(re.search(r"""--(set|column) ("[^"]+"|'[^']+'|[^\s,]+[^\s,.])""", message.split("\n", 2)[-1])[0])


def everything():
    views = ("recalibrated_quantiles", "observation_vintages", "rounds", "trends", "four_week_totals", "locations")
    return [query(f"from {view} order by all").to_csv() for view in views]


@pytest.mark.slow
def test_undo_puts_back_the_rows_and_the_pages_and_keeps_a_users_table(recal):
    def pages():
        return {path: path.read_bytes() for path in Path("reports").rglob("*.html")}

    save(FORECASTS[FORECASTS.reference_date < LAST], Path("f.csv"))
    save(OBSERVATIONS, Path("o.csv"))
    reporting = ["run", *FLAGS, "--no-prefect", "--workers", "1"]
    assert cli.main(reporting) == 0
    before = everything(), pages()
    save(FORECASTS, Path("f.csv"))
    save(
        OBSERVATIONS.assign(observation=OBSERVATIONS.observation + (OBSERVATIONS.target_end_date == FIRST)),
        Path("o.csv"),
    )
    assert cli.main(reporting) == cli.main(reporting) == 0  # the second changes nothing, so it is not what is undone
    assert everything() != before[0]
    with duckdb.connect(DB) as connection:
        connection.execute("create table mine as select 7 as n")
    recal("undo")
    assert (everything(), pages()) == before
    assert query("from mine").n.tolist() == [7]
    assert "1 new round" in recal("run", *FLAGS)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flags", "column", "gone"),
    [
        (["--round", LAST.date()], "reference_date", LAST),
        (["--place", "Texas"], "location", "48"),
        (["--target", TARGET], "target", TARGET),
        (["--hub", "own"], "model", "own-model"),
    ],
)
def test_forget_asks_first_removes_only_that_and_can_be_undone(recal, flags, column, gone):
    run(recal)
    before, rows = everything(), issued()
    assert "--yes" in recal("forget", *flags, fails=True)
    assert everything() == before
    recal("forget", *flags, "--yes")
    assert issued().value.tolist() == rows[rows[column] != gone].value.tolist()
    recal("undo")
    assert everything() == before


def test_a_resent_forecast_replaces_only_itself_and_a_blank_erases_nothing(recal, up_to_issuing):
    run(recal)
    before, observed = issued(), query("from observations order by all")
    one = FORECASTS.query("reference_date == @LAST and location == '48' and horizon == 0")
    run(
        recal,
        one.assign(value=one.value * 2),
        OBSERVATIONS.assign(observation=OBSERVATIONS.observation.mask(OBSERVATIONS.location == "06")),
    )
    assert (issued().base_value != before.base_value).sum() == len(one)
    assert_same(query("from observations order by all"), observed)


@pytest.mark.slow
def test_another_series_is_refused_until_it_is_called_a_revision(recal):
    run(recal)
    before, other = everything(), OBSERVATIONS.assign(observation=OBSERVATIONS.observation * 2)
    assert "--revised" in run(recal, FORECASTS, other, fails=True)
    assert everything() == before
    recal("run", *FLAGS, "--revised")
    assert query("from observations").observation.sum() == other.observation.sum()


def test_a_revision_without_a_date_does_not_rewrite_what_earlier_rounds_knew(recal, up_to_issuing):
    known = OBSERVATIONS[OBSERVATIONS.target_end_date < LAST]
    run(recal, FORECASTS, known)
    then = f"select location, target_end_date, observation from observations_as_of('{LAST - WEEK}') order by all"
    before = query(then)
    revised = known.observation + 50 * (known.target_end_date == LAST - 2 * WEEK)
    run(recal, FORECASTS, known.assign(observation=revised))
    assert_same(query(then), before)
    assert query("from observations").observation.sum() == known.observation.sum() + 4 * 50


def test_the_same_rates_over_a_new_population_are_a_revision(recal, up_to_issuing):
    rates = OBSERVATIONS.assign(observation=(OBSERVATIONS.observation / 1.001).round(2))
    run(recal, FORECASTS, rates)
    larger = rates.assign(observation=(rates.observation / rates.location.map({"48": 1.08}).fillna(1.01)).round(2))
    assert "taken as a revision" in run(recal, FORECASTS, larger)
    assert query("from observations").observation.sum() == pytest.approx(larger.observation.sum())
    alike_in_size = larger.assign(observation=larger.groupby("location").observation.transform(lambda x: x.array[::-1]))
    assert "another series" in run(recal, FORECASTS, alike_in_size, fails=True)


def in_the_future(rows):
    years = WEEK * ((pd.Timestamp(date.today()) - FIRST) // WEEK + 520)
    return rows.assign(**{name: rows[name] + years for name in rows.select_dtypes("datetime")})


def test_a_simulation_may_lie_in_the_future_but_its_rounds_may_not_lie_there_alone(recal):
    assert "future" in run(recal, in_the_future(FORECASTS), fails=True)
    assert "future" in run(recal, pd.concat([FORECASTS, in_the_future(FORECASTS)]), fails=True)
    assert "5 new rounds" in run(recal, in_the_future(FORECASTS), in_the_future(OBSERVATIONS))


def test_a_round_far_in_the_future_stops_the_run(recal):
    later = WEEK * ((pd.Timestamp(date.today()) - LAST) // WEEK + 10)
    slip = FORECASTS.query("reference_date == @LAST")
    slip = slip.assign(reference_date=LAST + later, target_end_date=slip.target_end_date + later)
    assert "future" in run(recal, pd.concat([FORECASTS, slip]), fails=True)
    assert not DB.exists()


@pytest.mark.slow
def test_a_column_that_would_be_read_otherwise_stops_the_run_and_the_remedy_works(recal):
    run(recal, FORECASTS, OBSERVATIONS.rename(columns={"observation": "count"}))
    said = run(recal, FORECASTS, OBSERVATIONS.rename(columns={"observation": "value"}), fails=True)
    assert all(name in said for name in ('"count"', '"value"'))
    assert "no new round" in recal("run", *FLAGS, *remedy_in(said))
    assert "no new round" in recal("run", *FLAGS)


def test_a_stated_column_is_checked_on_every_run(recal, up_to_issuing):
    stated = ["--column", "observation=cases"]
    run(recal, FORECASTS, OBSERVATIONS.rename(columns={"observation": "cases"}), *stated)
    assert '"cases"' in run(
        recal, FORECASTS, OBSERVATIONS.rename(columns={"observation": "count"}), *stated, fails=True
    )


@pytest.mark.slow
def test_a_renamed_place_keeps_its_record_by_the_remedy_offered(recal):
    def named(rows, texas):
        return rows.assign(location=rows.location.map({"01": "North", "06": "East", "36": "West", "48": texas}))

    run(recal, named(FORECASTS, "South"), named(OBSERVATIONS, "South"), "--db", "whole.duckdb")
    run(recal, named(FORECASTS[FORECASTS.reference_date < LAST], "South"), named(OBSERVATIONS, "South"))
    said = run(recal, named(FORECASTS[FORECASTS.reference_date == LAST], "Southern"), named(OBSERVATIONS, "Southern"))
    recal("undo")
    recal("run", *FLAGS, *remedy_in(said))
    assert_same(issued(), issued("whole.duckdb"))
