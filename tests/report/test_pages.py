"""The report in headless Chromium, opened from disk."""

import re
import shutil
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pandas as pd
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import sync_playwright

from recal.hubs.us_states import STATES
from support import MODEL, PLACES, TARGET, frames, query, write_hubverse

MARKUP = '=<img src=x onerror="document.title=1"><b>$\\x$ & {{ 7 }}'
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="module")
def browser():
    if not (path := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=OFFLINE)


@pytest.fixture
def page(browser):
    """A page that must end with no console error and no outside request."""
    page, trouble = browser.new_context(offline=True).new_page(), []
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", trouble.append)
    page.on("request", lambda request: request.url.startswith(("file:", "data:")) or trouble.append(request.url))
    yield page
    page.context.close()
    assert trouble == []


def open_newest(page, reports):
    page.goto((reports.absolute() / "index.html").as_uri())
    page.get_by_text("Newest report").click()


@pytest.mark.slow
def test_links_lead_somewhere_and_figures_load_on_a_phone(page, finished):
    page.set_viewport_size({"width": 360, "height": 700})
    paths = list((finished / "reports").rglob("*.html"))
    assert len(paths) == 2 + 2 * len(PLACES)
    for path in paths:
        page.goto(path.as_uri())
        for link in map(urlsplit, page.eval_on_selector_all("a:not([href^=data])", "links => links.map(a => a.href)")):
            assert not link.fragment or f'id="{link.fragment}"' in Path(unquote(link.path)).read_text()
            assert Path(unquote(link.path)).is_file()
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0 && image.alt.length > 20)")
        assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_the_table_sorts_and_switches(page, finished):
    open_newest(page, finished / "reports")
    rows = query("from latest_round where method = 'pid' and interval_level = 0.5", finished / "db.duckdb")
    names, heading = page.locator("#forecasts tbody tr:visible th"), page.locator("[data-column='6']")
    heading.click()
    expected = rows.query("horizon == 1").sort_values("median").location_name.tolist()
    assert names.all_inner_texts() == expected[::-1]
    heading.click()
    assert names.all_inner_texts() == expected
    page.select_option("#horizon", "0")
    page.select_option("#scale", "rate")
    shown = page.locator("#forecasts tbody tr:visible td:nth-child(7)").all_inner_texts()
    assert list(map(float, shown)) == pytest.approx(sorted(rows.query("horizon == 0")["median"] / 20), rel=0.05)


def test_markup_in_a_name_stays_text(page, recal):
    places = {"../x": MARKUP, "B": "Plain"}
    recal("run", "--hub", write_hubverse(Path("hub"), *frames(locations=tuple(places)), places=places))
    recal("report")
    open_newest(page, Path("reports"))
    assert sorted(page.locator(".tile b").all_inner_texts()) == [MARKUP, "Plain"]
    page.locator("#forecasts").get_by_role("link", name="onerror").click()
    assert page.inner_text("h1").startswith(MARKUP)
    assert page.locator("h1 *").count() == 0
    assert set(pd.read_csv(next(Path("reports").rglob("*.csv"))).location_name) == {f"'{MARKUP}", "Plain"}
    assert MODEL in page.inner_text("footer")
    page.get_by_role("link", name="Every disease").click()
    assert (page.inner_text("h1"), page.locator("h1 *").count()) == (MARKUP, 0)


def test_us_states_get_a_tile_map(page, recal):
    recal("run", "--hub", write_hubverse(Path("hub"), *frames(2, locations=list(STATES)[:51]), places=None))
    recal("report")
    open_newest(page, Path("reports"))
    boxes = page.eval_on_selector_all(".tiles a", "tiles => tiles.map(t => t.offsetLeft + ' ' + t.offsetTop)")
    assert len(set(boxes)) == 51
    page.locator(".tiles a", has_text="TX").click()
    assert page.inner_text("h1").startswith("Texas")


def test_a_typed_threshold_gives_the_macros_chances(page, finished):
    page.goto(next((finished / "reports").glob("*/*/location-48.html")).as_uri())
    ours = "method = 'pid' and location = '48' and reference_date = (select max(reference_date) from rounds)"
    median = query(f"from recalibrated_quantiles where level = 0.5 and {ours}", finished / "db.duckdb").value[0]
    for typed, unit, threshold in (
        (0, 0, 0),
        (round(median), 0, round(median)),
        (round(median / 18), 1, 20 * round(median / 18)),
        (1e9, 0, 1e9),
    ):
        page.select_option("#threshold-unit", index=unit)
        page.fill("#threshold", str(typed))
        expected = query(f"from chance_above({threshold}) where {ours} order by horizon", finished / "db.duckdb")
        assert page.locator("[data-levels]").all_inner_texts() == expected.chance_text.tolist()


def test_a_place_is_found_and_its_chart_saved(page, finished):
    page.goto((finished / "reports/index.html").as_uri())
    page.fill("#find", "tex")
    page.locator(".places a:visible").click()
    for control, start in (("SVG", b"<?xml"), ("PNG", b"\x89PNG")):
        with page.expect_download() as saved:
            page.get_by_text(control, exact=True).click()
        assert saved.value.suggested_filename == f"texas-test-hospital-admissions.{control.lower()}"
        assert Path(saved.value.path()).read_bytes().startswith(start)


def test_pages_read_without_scripts(browser, finished):
    page = browser.new_context(offline=True, java_script_enabled=False).new_page()
    open_newest(page, finished / "reports")
    assert page.locator("#forecasts tbody tr:visible").count() == len(PLACES)
    page.locator("#forecasts").get_by_role("link", name="Texas").click()
    assert page.locator("#weeks tbody tr:visible").count() == 2
    assert page.locator("input:visible, select:visible, .save button:visible").count() == 0
    page.context.close()


@pytest.mark.slow
def test_a_brief_of_six_targets_prints_on_two_pages(page, recal):
    forecasts, observations = (
        pd.concat(rows.assign(target=f"disease {n}") for n in range(6)) for rows in frames(2, ("48",))
    )
    recal("run", "--hub", write_hubverse(Path("hub"), forecasts, observations), "--method", "p")
    recal("report", "--target", "disease 0", "--workers", 1)
    page.goto(Path("reports/places/texas.html").absolute().as_uri())
    assert page.locator(".card").count() == 6
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="Letter"))) <= 2


@pytest.mark.slow
def test_every_kind_of_page_passes_wcag_a_and_aa(page, recal):
    hub = write_hubverse(Path("hub"), *frames(10, list(STATES)[:51]), places=None)
    Path("recal.toml").write_text(f"[[activity]]\ntarget = '{TARGET}'\nvalues = [300, 700, 1500, 3000]")
    recal("run", "--hub", hub)
    recal("report", "--workers", 1)
    reports, rules = Path("reports").absolute(), ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"]
    pages = [reports / "index.html", reports / "places/texas.html"]
    pages += [next(reports.glob(f"*/*/{name}.html")) for name in ("index", "location-48")]
    for width in (360, 1200):
        page.set_viewport_size({"width": width, "height": 800})
        for path in pages:
            page.goto(path.as_uri())
            assert path != pages[2] or page.locator(".tiles a").count() > 50
            found = Axe().run(page, options={"runOnly": rules, "preload": False}).response["violations"]
            assert [(rule["id"], rule["nodes"][0]["html"]) for rule in found] == [], path
