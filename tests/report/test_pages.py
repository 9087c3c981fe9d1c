"""The report in headless Chromium, opened from disk."""

import shutil
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

from recal.hubs.us_states import STATES
from support import MODEL, PLACES, frames, query, write_hubverse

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


def test_links_lead_somewhere_and_figures_load_on_a_phone(page, finished):
    page.set_viewport_size({"width": 360, "height": 700})
    paths = list((finished / "reports").rglob("*.html"))
    assert len(paths) == 2 + len(PLACES)
    for path in paths:
        page.goto(path.as_uri())
        for link in map(urlsplit, page.eval_on_selector_all("a", "links => links.map(a => a.href)")):
            assert not link.fragment or f'id="{link.fragment}"' in Path(unquote(link.path)).read_text()
            assert Path(unquote(link.path)).is_file()
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0 && image.alt.length > 20)")
        assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_the_table_sorts_and_switches(page, finished):
    open_newest(page, finished / "reports")
    rows = query("from latest_round where method = 'pid' and interval_level = 0.5", finished / "db.duckdb")
    names, heading = page.locator("#forecasts tbody tr:visible th"), page.locator("[data-column='2']")
    heading.click()
    expected = rows.query("horizon == 1").sort_values("median").location_name.tolist()
    assert names.all_inner_texts() == expected[::-1]
    heading.click()
    assert names.all_inner_texts() == expected
    page.select_option("#horizon", "0")
    page.select_option("#scale", "rate")
    shown = page.locator("#forecasts tbody tr:visible td:nth-child(3)").all_inner_texts()
    assert list(map(float, shown)) == pytest.approx(sorted(rows.query("horizon == 0")["median"] / 20), rel=0.05)


def test_markup_in_a_name_stays_text(page, recal):
    places = {"../x": MARKUP, "B": "Plain"}
    recal("run", "--hub", write_hubverse(Path("hub"), *frames(locations=tuple(places)), places=places))
    recal("report")
    open_newest(page, Path("reports"))
    assert page.locator("img[alt^='Locations ranked']").count() == 1
    page.get_by_role("link", name="onerror").click()
    assert page.inner_text("h1").startswith(MARKUP)
    assert page.locator("h1 *").count() == 0
    assert set(pd.read_csv(next(Path("reports").rglob("*.csv"))).location_name) == {f"'{MARKUP}", "Plain"}
    assert MODEL in page.inner_text("footer")


def test_us_states_get_a_tile_map(page, recal):
    recal("run", "--hub", write_hubverse(Path("hub"), *frames(2, locations=list(STATES)[:51]), places=None))
    recal("report")
    open_newest(page, Path("reports"))
    boxes = page.eval_on_selector_all(".tiles a", "tiles => tiles.map(t => t.offsetLeft + ' ' + t.offsetTop)")
    assert len(set(boxes)) == 51
    page.locator(".tiles a", has_text="TX").click()
    assert page.inner_text("h1").startswith("Texas")
