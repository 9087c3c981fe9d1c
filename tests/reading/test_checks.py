"""Data that make no sense are said to, before anything is issued; and a real wave is not."""

import os
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from recal.reading.rows.locations import Listed, Locations
from recal.rounds.sense import is_near
from support import FIRST, TARGET, WEEK, assert_same, final, frames, issued, process, query, save, write_hubverse

MIDWAY = FIRST + 6 * WEEK


def scaled(rows, factor, where=True):
    name = "value" if "value" in rows else "observation"
    return rows.assign(**{name: rows[name] * np.where(where, factor, 1)})


def wave(rows):
    """Up two and a half times a week for five weeks, and down as fast."""
    return scaled(rows, 2.5 ** (5 - ((rows.target_end_date - MIDWAY) / WEEK).abs()).clip(lower=0))


def late(rows):
    return rows.target_end_date >= MIDWAY


FAULTS = {
    "about 1/20 of the forecasts. Check": lambda f, o: (f, scaled(o, 0.05)),
    "times the forecasts. Check": lambda f, o: (scaled(f, 1 / 7), o),
    "may have changed scale": lambda f, o: (scaled(f, 100, f.reference_date >= MIDWAY), o),
    "One may have changed": lambda f, o: (f, scaled(o, 100, late(o))),
    "whether their unit changed": lambda f, o: (scaled(f, 100, late(f)), scaled(o, 100, late(o))),
    "nothing like": lambda f, o: (scaled(f, -1), o),
    'in location "06"': lambda f, o: (f, scaled(o, 50, o.location == "06")),
    'newest forecast for location "06"': lambda f, o: (
        scaled(f, 100, (f.location == "06") & (f.reference_date == f.reference_date.max())),
        o,
    ),
    'no correction from a record of its own: "06"': lambda f, o: (f, o[o.location != "06"]),
    "nearly matches": lambda f, o: (f, o.assign(target=o.target.mask(o.location == "06", TARGET + "s"))),
    "no forecast week has an observation": lambda f, o: (f, o[o.target_end_date > f.target_end_date.max()]),
    "every observation is 0": lambda f, o: (f, scaled(o, 0)),
    "no round could use any": lambda f, o: (f, o.assign(as_of=pd.Timestamp("2025-09-01"))),
    "not yet fully reported": lambda f, o: (f, scaled(o, 0.3, o.target_end_date == o.target_end_date.max())),
    "small fractions": lambda f, o: (scaled(f, 1e-3), scaled(o, 1e-3)),
}


def checked(recal, forecasts, observations, **options):
    return recal("check", "--hub", write_hubverse(Path("hub"), forecasts, observations), **options)


@pytest.mark.slow
@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("finding", FAULTS)
def test_each_fault_is_found(recal, finding):
    forecasts, observations = frames()
    assert finding in checked(recal, *FAULTS[finding](forecasts, final(observations)))
    assert list(Path().iterdir()) == [Path("hub")]


@pytest.mark.parametrize(
    ("setting", "is_named"),
    [("layout.same_day=false", True), ("layout.same_day=true", False), (f"units.{TARGET}=percent", False)],
)
def test_a_short_last_week_is_not_called_partial_if_a_round_nowcasts_it_or_it_is_a_share(
    recal, setting, is_named, up_to_issuing
):
    forecasts, observations = (scaled(rows, 0.01 if "percent" in setting else 1) for rows in frames(10))
    last = forecasts.reference_date.max()
    observations = final(observations).query("target_end_date <= @last")
    save(forecasts.query("horizon > 0"), Path("f.csv"))
    save(scaled(observations, 0.35, observations.target_end_date == last), Path("o.csv"))
    said = recal("check", "--forecasts", "f.csv", "--observations", "o.csv", "--set", setting)
    assert ("not yet fully reported" in said) == is_named


def test_a_steep_wave_that_the_forecasts_trail_is_no_finding(recal, up_to_issuing):
    forecasts, observations = frames()
    trailing = wave(forecasts.assign(target_end_date=forecasts.reference_date - WEEK)).value
    said = checked(recal, forecasts.assign(value=trailing), wave(final(observations)))
    assert said.endswith("Nothing looks wrong.\n"), said
    assert all(part in said for part in ("12, from 2025-01-04 to 2025-03-22", "06 (California)", "(count)", "Saturday"))


def test_a_finding_reaches_the_summary_the_view_and_the_report(recal):
    forecasts, observations = frames()
    assert "1/20" in recal("run", "--hub", write_hubverse(Path("hub"), forecasts, scaled(observations, 0.05)))
    assert query("from findings").kind.tolist() == ["scale"]
    assert "may not be in the same unit" in Path(recal("report").removeprefix("Report: ").strip()).read_text()


def test_percentages_declared_as_proportions_stop_until_the_unit_is_given(recal, up_to_issuing):
    forecasts, observations = (scaled(rows, 0.005).assign(target="prop. ill") for rows in frames())
    assert "--set 'units.prop. ill=percent'" in checked(recal, forecasts, observations, fails=True)
    recal("run", "--hub", "hub", fails=True)
    recal("run", "--hub", "hub", "--set", "units.prop. ill=percent")
    assert issued().value.max() > 10


def test_a_hubs_stray_value_beyond_the_ceiling_is_left_out(recal):
    forecasts, observations = (scaled(rows, 0.005).assign(target="% ill") for rows in frames())
    stray = (forecasts.location == "06") & (forecasts.reference_date == MIDWAY)
    recal("run", "--hub", write_hubverse(Path("hub"), scaled(forecasts, 1000, stray), observations))
    assert len(issued()) == (~stray).sum()
    assert query("from left_out").reference_date.tolist() == [MIDWAY]


def test_a_new_unit_puts_the_features_on_its_scale(recal, up_to_issuing):
    hub = write_hubverse(Path("hub"), *(scaled(rows, 0.005) for rows in frames()))
    unit = ["--set", f"units.{TARGET}=percent"]
    recal("run", "--hub", hub, "--through", MIDWAY.date())
    assert "Unit changed" in recal("run", "--hub", hub, *unit)
    recal("run", "--hub", hub, *unit, "--db", "fresh.duckdb")
    assert_same(query("from features order by all"), query("from features order by all", "fresh.duckdb"))


def test_a_partial_week_is_never_learnt_from_or_scored(recal, hub, up_to_issuing):
    recal("run", "--hub", hub, "--db", "whole.duckdb")
    observations = frames()[1]
    newest = observations[observations.as_of - observations.target_end_date < WEEK]
    partial = newest.assign(target_end_date=newest.target_end_date + WEEK, observation=3)
    save(pd.concat([observations, partial]), hub / "target-data/time-series.csv")
    assert "weeks that were not over" in recal("run", "--hub", hub)
    assert_same(issued(), issued("whole.duckdb"))
    assert query("from observations").observation.min() > 3


@pytest.mark.parametrize("weeks_ahead", [0, 3])
def test_without_vintages_weeks_that_are_not_over_are_skipped(recal, weeks_ahead, up_to_issuing):
    forecasts, observations = frames(2)
    observations, tomorrow = final(observations), pd.Timestamp(date.today() + timedelta(days=1))
    shift = tomorrow + weeks_ahead * WEEK - observations.target_end_date.max()
    moved = (
        rows.assign(**{name: rows[name] + shift for name in rows if name.endswith("date")})
        for rows in (forecasts, observations)
    )
    recal("run", "--hub", write_hubverse(Path("hub"), *moved))
    assert query("from observations").target_end_date.max() == tomorrow - WEEK


def test_daily_values_with_no_whole_week_say_so(recal):
    forecasts, observations = frames(2)
    days = pd.concat(
        final(observations).assign(target_end_date=lambda o, n=n: o.target_end_date - pd.Timedelta(days=n))
        for n in range(1, 6)
    )
    assert "all seven days" in checked(recal, forecasts, days, fails=True)


def test_codes_that_differ_in_case_are_one_place(recal, up_to_issuing):
    forecasts, observations = frames(locations=("austin", "el-paso"))
    recal("run", "--hub", write_hubverse(Path("plain"), forecasts, observations, places=None), "--db", "plain.duckdb")
    renamed = forecasts.location.mask(
        forecasts.reference_date > MIDWAY, forecasts.location.str.title().str.replace("-", " ")
    )
    recal("run", "--hub", write_hubverse(Path("hub"), forecasts.assign(location=renamed), observations, places=None))
    assert_same(issued(), issued("plain.duckdb"))


@pytest.mark.parametrize(
    ("spelt", "names"),
    [
        ("1 2 3 4", "1 2 3 4"),
        ("01 02", "01 02"),
        (" ".join(map(str, range(1, 14))),) * 2,
        ("10 11 12 13", "10 11 12 13"),
        (" ".join(map(str, range(1, 21))),) * 2,
        ("Washington Jefferson Lincoln", "Washington Jefferson Lincoln"),
        ("10001 10025 11201", "10001 10025 11201"),
        ("DE MT", "DE MT"),
        ("6 48", "California Texas"),
        ("06", "California"),
    ],
)
def test_only_a_set_of_states_is_taken_for_states(spelt, names):
    locations = Locations({}, [], [], {}, counties=False)
    locations.adopt(spelt.split())
    described = [locations.describe(locations.code(spelling)) for spelling in spelt.split()]
    assert [place.location_name for place in described] == names.split()
    assert not any(place.is_county for place in described)


def test_a_table_of_local_names_overrules_codes_that_look_like_states():
    locations = Locations({"6": Listed("North"), "48": Listed("Washington")}, [], [], {}, counties=False)
    assert (locations.match("Washington"), locations.describe("6").abbreviation) == ("48", None)


def test_another_disease_is_no_near_match():
    assert is_near("wk inc Flu_hosp", "wk inc flu hosp")
    assert is_near("wk inc flu hops", "wk inc flu hosp")
    assert not is_near("wk inc rsv hosp", "wk inc flu hosp")
    assert not is_near("ARI incidence", "ILI incidence")


def test_names_outside_the_terminals_and_the_fonts_reach_are_no_trouble():
    forecasts, observations = (rows.assign(target="admisión") for rows in frames(3, locations=("東京", "大阪")))
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    hub = write_hubverse(Path("hub"), forecasts, observations, places=None)
    done = process("run", "--hub", hub, "--no-prefect", env=os.environ | ascii_only)
    assert (done.returncode, "Glyph" in done.stderr) == (0, False), done.stderr
