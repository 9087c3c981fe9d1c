import base64
import html
import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from recal.flows import cli
from recal.report.addresses import of_brief
from recal.report.drawing import figures
from recal.report.drawing.svg import value_ticks
from recal.report.numbers import Units
from support import FIRST, TARGET, WEEK, counts, final, frames, query, save, write_hubverse


def front_page(recal, forecasts, observations, *flags):
    recal("run", "--hub", write_hubverse(Path("hub"), forecasts, observations), *flags)
    return html.unescape(Path(recal("report").removeprefix("Report: ").strip()).read_text())


@pytest.mark.slow
def test_a_past_round_renders_as_it_stood(recal, hub):
    recal("run", "--hub", hub)
    recal("run", "--hub", hub, "--through", "2025-02-22", "--db", "then.duckdb")
    recal("report", "--round", "2025-02-22")
    recal("report", "--round", "2025-02-22", "--db", "then.duckdb", "--reports", "then")
    now, then = (
        {path.name: path.read_bytes() for path in Path(root).glob("*/2025-02-22/*") if path.suffix != ".json"}
        for root in ("reports", "then")
    )
    assert len(now) == 6
    assert now == then
    recal("report")
    recal("report", "--round", "2025-02-01")
    home = Path("reports/index.html").read_text()
    assert re.findall(r"(\d{4}-\d\d-\d\d)/index", home) == ["2025-03-22", "2025-03-22", "2025-02-22", "2025-02-01"]
    assert "2025-03-22/location-48.html" in Path("reports/places/texas.html").read_text()
    assert "no round on or before" in recal("report", "--round", "2020-01-01", fails=True)


def test_doing_worse_is_said_as_plainly_as_doing_better(recal):
    forecasts, observations = frames(30, bias=-0.4)
    turned = forecasts.reference_date > FIRST + 23 * WEEK
    text = front_page(recal, forecasts.assign(value=forecasts.value.mask(turned, forecasts.value * 1.8)), observations)
    assert "Over the whole record, recalibration did better" in text
    assert "In the four weeks to 19 Jul 2025, recalibration did worse" in text
    assert not any(warning in text for warning in ("Too little history", "No vintages", "Stale obs", "Saturation"))


def test_warnings_are_shown(recal):
    forecasts, observations = frames(6)
    text = front_page(recal, forecasts, final(observations).query("target_end_date < '2025-01-20'"))
    assert all(warning in text for warning in ("Too little history", "No vintages", "Stale observations", "Stale feed"))


@pytest.mark.parametrize(("factor", "in_another_unit"), [(1, False), (100, True)])
def test_a_place_is_shown_the_findings_that_concern_it(recal, factor, in_another_unit):
    forecasts, observations = frames(6, locations=("06", "48"))
    observations = observations.query("location != '06'").assign(observation=lambda rows: rows.observation * factor)
    front_page(recal, forecasts, observations)
    for name, code in (("california", "06"), ("texas", "48")):
        for page in (Path(f"reports/places/{name}.html"), *Path("reports").glob(f"*/*/location-{code}.html")):
            assert ("California reports no" in page.read_text()) == (name == "california"), page
            assert ("may not be in the same unit" in page.read_text()) == in_another_unit, page
    assert not any("--observations" in page.read_text() for page in Path("reports").rglob("*.html"))


@pytest.mark.slow
@pytest.mark.parametrize("levels", [(0.5,), (0.25, 0.75), (0.025, 0.5, 0.975)])
@pytest.mark.parametrize("rounds", [1, 5])
def test_thin_forecasts_still_render(recal, levels, rounds):
    forecasts, observations = frames(rounds, horizons=(0,), levels=levels)
    text = front_page(recal, forecasts, observations[observations.as_of > FIRST])
    assert "Glossary" in text
    assert not re.search(r"\bnan\b", re.sub(r"<[^>]*>", " ", text))


def test_numbers_are_rounded_as_a_person_would():
    counts, shares = Units("count"), Units("proportion")
    assert [counts.show(x) for x in (0.4, 17.6, 999.6, 23_749.2)] == ["0", "18", "1,000", "23,700"]
    assert [shares.show(x) for x in (0, 0.00456, 0.1234)] == ["0%", "0.46%", "12%"]
    assert [counts.show_change(x) for x in (0.01, 2.34, -120.2)] == ["0", "+2.3", "\u2212120"]


def test_trailing_coverage_by_hand():
    observed = np.array([1, 1, 9, 1, 1, np.nan, 1, 1, 1, 1, 1, 1, 1])
    coverage = figures.trailing_coverage(observed, np.zeros(13), np.full(13, 2))
    np.testing.assert_allclose(coverage[[3, 4, 5, 11, 12]], [np.nan, 4 / 5, np.nan, 8 / 9, 1])


def test_a_brief_gathers_the_hubs_and_says_what_happened(recal):
    forecasts, observations = frames(6)
    forecasts.loc[forecasts.reference_date == FIRST + 5 * WEEK, "value"] *= 1.5
    write_hubverse(Path("one"), forecasts, observations)
    write_hubverse(Path("two"), *(rows.assign(target="wk inc other death") for rows in frames(6, ("48",), seed=1)))
    recal("run", "--hub", "one", "--hub", "two", "--method", "p")
    recal("report", "--hub", "one", "--round", "2025-02-08")
    text = html.unescape(re.sub(r"<[^>]*>", "", Path("reports/places/texas.html").read_text()))
    assert all(subject in text for subject in ("Test hospital admissions", "Other deaths"))

    def shown(day, week):
        rows = f"hub = 'one' and location = '48' and reference_date = '{day}' and target_end_date = '{week}'"
        return Units("count").show(query(f"from recalibrated_quantiles where level = 0.5 and {rows}").value[0])

    texas = observations[observations.location == "48"]
    reported = texas[texas.target_end_date == FIRST + 4 * WEEK].observation.iloc[0]
    assert f"week ending 1 Feb 2025 was about {shown('2025-02-01', '2025-02-01')}; {reported} has been reported" in text
    assert f"from {shown('2025-02-01', '2025-02-08')} to {shown('2025-02-08', '2025-02-08')}" in text


def test_only_one_place_shares_a_brief():
    def address(hub, code, name, abbreviation):
        return of_brief(
            hub, SimpleNamespace(location=code, location_name=name, abbreviation=abbreviation, is_total=False)
        )

    assert address("a", "13", "Georgia", "GA") == address("b", "13", "GEORGIA", "GA") == "georgia.html"
    others = [
        ("a", "GE", "Georgia", None),
        ("a", "13", "13", None),
        ("b", "13", "13", None),
        ("a", "../x", "東京", None),
    ]
    assert len({address(*place) for place in others} - {"georgia.html"}) == 4
    assert all(re.fullmatch(r"[a-z0-9-]+\.html", address(*place)) for place in others)


def test_thresholds_are_drawn_listed_and_never_silently_lost(recal, hub, capsys):
    lines = [
        ("location = 'TX'\nvalue = 1", "Low"),
        ("per_100k = 9e3", "High"),
        ("location = 'Atlantis'\nvalue = 1", "Lost"),
    ]
    Path("recal.toml").write_text(
        "".join(f"[[thresholds]]\ntarget = '{TARGET}'\nname = '{name}'\n{rest}\n" for rest, name in lines)
    )
    assert cli.main(["run", "--hub", "hub", "--no-prefect", "--through", "2025-01-11"]) == 0
    assert 'in "Atlantis" fits nothing' in capsys.readouterr().out
    assert "Likely to be passed in Texas." in next(Path("reports").glob("*/*/index.html")).read_text()
    brief = Path("reports/places/texas.html").read_text()
    assert "Low (1) has been passed." in brief
    assert "High (180,000) is not likely" in brief
    chart = base64.b64decode(re.search(r'base64,([^"]+)', brief)[1]).decode()
    assert all(label in chart for label in ("Low: 1", "High: 180,000 (above this chart)", "Texas"))
    Path("recal.toml").write_text("[[thresholds]]\ntarget = 'x'")
    assert "either value or per_100k" in recal("status", fails=True)


def test_tiny_counts_get_no_trend_on_the_page(recal):
    forecasts, observations = frames(3)
    text = front_page(recal, forecasts.assign(value=forecasts.value / 1000), observations.assign(observation=1))
    assert "too small to tell a direction" in text
    assert "No direction can be told for any of the 4 places" in text


@pytest.mark.parametrize(("top", "labels"), [(80_000, ["0", "20,000"]), (120_000, ["0", "50k"]), (2e6, ["0", "0.5M"])])
def test_an_axis_is_written_one_way_throughout(top, labels):
    assert [label for _, label in value_ticks(top, Units("count"))][:2] == labels


def test_two_rounds_in_one_week_both_count(recal):
    forecasts, observations = frames(6)
    twice = [forecasts.assign(reference_date=forecasts.reference_date - pd.Timedelta(days=days)) for days in (5, 2)]
    assert "6 Feb 2025" in front_page(recal, pd.concat(twice), observations)
    assert len(query("from forecast_scores")) == 2 * 6 * 4 * 2


@pytest.mark.parametrize("is_on", [True, False])
def test_a_place_page_names_the_own_trend_only_where_it_pulled(recal, is_on):
    save(counts(10, ["A", "B"]), Path("counts.csv"))
    recal("run", "--counts", "counts.csv", "--set", f"pid.smoothing={is_on}".lower())
    recal("report")
    page = max(Path("reports").glob("*/*/location-*.html")).read_text()
    assert "Why it moved" in page
    assert page.count("Own trend") == 2 * is_on
