"""An analyst's own forecasts and observations, in the shapes that they come in."""

from pathlib import Path

import pandas as pd
import pytest
from epiweeks import Week
from hypothesis import given
from hypothesis import strategies as st

from recal import RecalError, recalibrate
from recal.hubs.description import Description
from recal.hubs.layout import HUBVERSE
from recal.reading.cells.columns import Matcher
from recal.reading.cells.weeks import labels_in, last_days, likeliest, named_in
from support import DB, FIRST, TARGET, WEEK, final, frames, issued, query, save, write_hubverse

pytestmark = pytest.mark.usefixtures("up_to_issuing")

FLAGS = ["--forecasts", "f.csv", "--observations", "o.csv"]
KEYS = ["reference_date", "location", "horizon", "target", "target_end_date"]


def data(rounds=6):
    forecasts, observations = frames(rounds, bias=0.2)
    return forecasts, final(observations)


def wide(rows, name):
    return rows.pivot(index=KEYS, columns="output_type_id", values="value").rename(columns=name).reset_index()


def weeks(rows, form, name="target_end_date"):
    return rows.assign(target_end_date=[form(Week.fromdate(day)) for day in rows.target_end_date]).rename(
        columns={"target_end_date": name}
    )


@pytest.fixture(scope="module")
def expected():
    return recalibrate(*data()).value.tolist()


def values(db=DB):
    return issued(db).sort_values(["reference_date", "location", "horizon", "level"]).value.tolist()


SHAPES = {
    "levels as columns": lambda f, o: (wide(f, "q{}".format), o),
    "percentiles": lambda f, o: (wide(f, lambda level: "Median" if level == 0.5 else f"p{100 * level:g}"), o),
    "digits after the point": lambda f, o: (wide(f, lambda level: f"q{level:.3f}".replace("0.", "")), o),
    "named levels in rows": lambda f, o: (f.assign(output_type_id=f.output_type_id.map("q{}".format)), o),
    "percentiles in rows": lambda f, o: (f.assign(output_type_id=(100 * f.output_type_id).round(1)), o),
    "no output type, horizon or target": lambda f, o: (f.drop(columns=["output_type", "horizon", "target"]), o),
    "no target anywhere": lambda f, o: (f.drop(columns="target"), o.drop(columns="target")),
    "no end date": lambda f, o: (f.drop(columns="target_end_date"), o),
    "no round": lambda f, o: (f.drop(columns="reference_date"), o),
    "other names": lambda f, o: (
        f.rename(columns={"reference_date": "Forecast Date", "output_type_id": "quantile", "target_end_date": "date"}),
        o.rename(columns={"target_end_date": "time_value", "location": "geo_value", "observation": "count"}),
    ),
    "MMWR weeks": lambda f, o: (weeks(f, str, "epiweek"), weeks(o, str)),
    "a year and a week": lambda f, o: (
        f,
        weeks(o.assign(year=[Week.fromdate(d).year for d in o.target_end_date]), lambda w: w.week, "week"),
    ),
    "unused columns": lambda f, o: (f.assign(row=range(len(f)), note="a, b"), o.assign(rate=o.observation / 7)),
}


@pytest.mark.slow
@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_gives_the_same_values(recal, expected, shape):
    for name, rows in zip(("f.csv", "o.csv"), SHAPES[shape](*data()), strict=True):
        save(rows, Path(name))
    recal("run", *FLAGS)
    assert values() == expected
    assert issued().target_end_date.min() == FIRST


@pytest.mark.parametrize(
    ("headings", "levels"),
    [
        ("q005 q050 q095", [0.05, 0.5, 0.95]),
        ("q050 q500 q950", [0.05, 0.5, 0.95]),
        ("q025 q05 q50 q975", [0.025, 0.05, 0.5, 0.975]),
        ("q025 median q975", [0.025, 0.5, 0.975]),
        ("q2_5 q50 q97_5", [0.025, 0.5, 0.975]),
        ("p1 p50 p99", [0.01, 0.5, 0.99]),
        ("lower_80 median upper_80", [0.1, 0.5, 0.9]),
    ],
)
def test_a_header_as_a_whole_settles_its_levels(headings, levels):
    found = Matcher(HUBVERSE.forecasts, Description()).look(headings.split())
    assert found.wide.levels == dict(enumerate(levels))


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["csv.gz", "ms.parquet", "us.parquet", "ns.parquet", "xlsx"])
def test_every_kind_of_file_gives_the_same_values(recal, expected, kind):
    forecasts, observations = data()
    if kind == "xlsx":
        with pd.ExcelWriter("both.xlsx") as book:
            pd.DataFrame({"Notes": ["Made up"]}).to_excel(book, sheet_name="About")
            wide(forecasts, float).to_excel(book, sheet_name="Forecasts", startrow=2, index=False)
            observations.astype({"location": int}).to_excel(book, sheet_name="Counts", index=False)
    elif kind.endswith("parquet"):
        unit, kind = kind.split(".")
        zoned = {
            name: forecasts[name].dt.as_unit(unit).dt.tz_localize("Asia/Tokyo")
            for name in ("reference_date", "target_end_date")
        }
        forecasts.assign(**zoned).to_parquet("f.parquet")
        observations.assign(target_end_date=observations.target_end_date.dt.strftime("%m/%d/%Y")).to_parquet(
            "o.parquet"
        )
    else:
        forecasts.to_csv("f.csv.gz"), observations.to_csv("o.csv.gz")
    names = ["both.xlsx"] * 2 if kind == "xlsx" else [f"f.{kind}", f"o.{kind}"]
    recal("run", "--forecasts", names[0], "--observations", names[1])
    assert values() == expected
    assert issued().reference_date.min() == FIRST


def test_levels_numbered_from_one_are_not_taken_for_percentiles():
    forecasts, observations = data(2)
    with pytest.raises(RecalError, match="not a number strictly between 0 and 1"):
        recalibrate(forecasts.assign(output_type_id=forecasts.output_type_id.rank(method="dense")), observations)


def test_weeks_that_follow_from_the_horizon_are_said_to(recal):
    forecasts, observations = data(2)
    save(forecasts.drop(columns="target_end_date"), Path("f.csv"))
    save(observations, Path("o.csv"))
    assert "horizon 0 was taken as the week" in recal("run", *FLAGS)


def test_a_workbooks_bad_cell_is_named_by_its_row(recal):
    forecasts, observations = data(2)
    forecasts.astype({"value": object}).replace({"value": {forecasts.value[4]: "n.a."}}).to_excel("f.xlsx", startrow=1)
    save(observations, Path("o.csv"))
    assert 'f.xlsx, row 7: value is "n.a."' in recal("run", "--hub", "f.xlsx", *FLAGS[2:], fails=True)


def test_a_lone_date_beside_a_horizon_is_not_guessed(recal):
    forecasts, observations = data(2)
    save(forecasts.drop(columns="target_end_date").rename(columns={"reference_date": "date"}), Path("f.csv"))
    save(observations, Path("o.csv"))
    assert "--column reference_date=NAME" in recal("run", *FLAGS, fails=True)
    recal("run", *FLAGS, "--column", "reference_date=date")
    assert issued().target_end_date.max() == FIRST + 2 * WEEK


def test_files_of_only_the_newest_week_add_to_what_is_stored(recal, expected):
    forecasts, observations = data()
    last = FIRST + 5 * WEEK
    save(forecasts[forecasts.reference_date < last], Path("f.csv"))
    save(observations[observations.target_end_date < last - WEEK], Path("o.csv"))
    recal("run", *FLAGS)
    save(forecasts[forecasts.reference_date == last], Path("new-f.csv"))
    save(newest := observations[observations.target_end_date == last - WEEK], Path("new-o.csv"))
    assert "1 new round" in recal("run", "--forecasts", "new-f.csv", "--observations", "new-o.csv")
    assert values() == expected
    assert len(query("from observations")) == (observations.target_end_date < last).sum()
    assert query("from changes").empty
    save(newest.assign(as_of=last), Path("new-o.csv"))
    assert "Drop that column" in recal("run", "--forecasts", "new-f.csv", "--observations", "new-o.csv", fails=True)


def test_a_growing_file_catches_up_like_one_run(recal, expected):
    for name, rows in zip(("f.csv", "o.csv"), data(), strict=True):
        save(rows, Path(name))
    recal("run", *FLAGS, "--through", "2025-01-18")
    assert "3 new rounds" in recal("run", *FLAGS)
    assert values() == expected
    assert query("from changes").empty


def test_two_models_are_never_taken_for_one(recal, expected):
    forecasts, observations = data()
    save(forecasts, Path("f.csv")), save(observations, Path("o.csv"))
    save(other := forecasts.assign(value=forecasts.value * 2), Path("g.csv"))
    recal("run", *FLAGS)
    assert "--model NAME" in recal("run", *FLAGS, "--forecasts", "g.csv", fails=True)
    save(pd.concat([forecasts.assign(model="a"), other.assign(model="b")]), Path("f.csv"))
    assert "a, b" in recal("run", *FLAGS, "--db", "two.duckdb", fails=True)
    recal("run", *FLAGS, "--db", "two.duckdb", "--model", "a")
    assert values("two.duckdb") == expected


def test_a_folder_for_each_model_keeps_them_apart(recal, expected):
    forecasts, observations = data()
    for model, factor in (("a", 1), ("b", 2)):
        write_hubverse(Path("hub"), forecasts.assign(value=forecasts.value * factor), observations, model=model)
    flags = ["--forecasts", "hub/model-output", "--observations", "hub/target-data"]
    assert "a, b" in recal("run", *flags, fails=True)
    recal("run", *flags, "--model", "a")
    assert values() == expected


def test_a_repeated_forecast_is_not_said_to_cross(recal, expected):
    forecasts, observations = data()
    save(pd.concat([forecasts.assign(value=forecasts.value / 2), forecasts]), Path("f.csv"))
    save(observations, Path("o.csv"))
    said = recal("run", *FLAGS)
    assert ("conflicting duplicate" in said, "cross" in said) == (True, False)
    assert values() == expected


def test_suppressed_counts_are_missing_with_a_warning(recal):
    forecasts, observations = data()
    cells = observations.observation.astype(object)
    cells.iloc[[25, 26, 27]] = ["<5", "*", "≤ 10"]
    save(forecasts, Path("f.csv")), save(observations.assign(observation=cells), Path("o.csv"))
    assert "line 27: a suppressed count is taken as missing (3 in all)" in recal("run", *FLAGS)
    assert len(query("from observations")) == len(observations) - 3


def test_a_wide_observations_file_is_read_by_naming_its_column(recal, expected):
    forecasts, observations = data()
    save(forecasts, Path("f.csv"))
    save(observations.drop(columns="target").rename(columns={"observation": "Flu.Cases"}).assign(rsv=1), Path("o.csv"))
    assert '"Flu.Cases"' in recal("run", *FLAGS, fails=True)
    recal("run", *FLAGS, "--column", "observation=Flu.Cases")
    assert values() == expected
    assert query("from targets").target.tolist() == [TARGET]


def test_weeks_dated_by_their_first_day_are_moved_only_when_asked(recal, expected):
    forecasts, observations = data()
    save(forecasts, Path("f.csv"))
    save(observations.assign(target_end_date=observations.target_end_date - pd.Timedelta(days=6)), Path("o.csv"))
    assert "layout.week_ends" in recal("run", *FLAGS, fails=True)
    recal("run", *FLAGS, "--set", "layout.week_ends=Saturday")
    assert values() == expected


def dated(cells, heading, last_day):
    labels = labels_in(cells, heading)
    return last_days(labels, named_in(heading) or likeliest(labels, last_day, None), last_day)


@given(st.dates(pd.Timestamp("1995-01-01").date(), pd.Timestamp("2090-01-01").date()))
def test_an_iso_week_is_read_as_its_sunday(day):
    cell = "{}-W{:02}".format(*day.isocalendar())
    assert dated([cell], "week", None) == {cell: str(day + pd.Timedelta(days=7 - day.isoweekday()))}


def test_the_two_kinds_of_week_are_told_apart():
    def first(cell, heading, usual):
        return dated([cell], heading, usual)[cell]

    assert first("202601", "date", None) == first("2026-W01", "mmwr_week", None) == "2026-01-10"
    assert first("2026-W01", "mmwr_week", 7) == "2026-01-11"  # the nearest Sunday
    assert first("202601", "date", 7) == first("202601", "iso_week", None) == "2026-01-04"
    assert dated(["2024-11", "2024-12", "2025-01"], "date", 6) == {}  # months


def test_accents_match_however_they_are_encoded_and_an_empty_file_is_named(recal, expected):
    forecasts, observations = data()
    save(forecasts.assign(target="admisio\u0301n", location="n\u0303" + forecasts.location), Path("f.csv"))
    save(observations.assign(target="admisión", location="ñ" + observations.location), Path("o.csv"))
    recal("run", *FLAGS)
    assert values() == expected
    save(forecasts[:0], Path("f.csv")), save(observations.drop(columns="target"), Path("o.csv"))
    assert "f.csv has a header and no rows" in recal("run", *FLAGS, "--db", "new.duckdb", fails=True)


def test_many_blanks_among_the_observations_of_forecasts_stop_nothing(recal):
    forecasts, observations = data()
    small = (observations.observation % 2 + 1).mask(observations.index % 3 == 0)
    save(forecasts.assign(value=forecasts.output_type_id * 3), Path("f.csv"))
    save(observations.assign(observation=small), Path("o.csv"))
    assert small.isna().sum() >= 20
    assert "layout.missing=zero-and-blank" in recal("check", *FLAGS)
