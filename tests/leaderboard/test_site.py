import os
import shutil
import zipfile

import pytest
from playwright.sync_api import expect, sync_playwright

import stcvrp
from stcvrp.leaderboard import upkeep
from stcvrp.leaderboard.add import add

HOSTILE = '</script><img src=x onerror="window.broken=1">|[a](b) ../../up'


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("board")
    for name in ("G25_5k_150d", "G50_8k_150d", "C100_8k_150d"):
        stcvrp.write_solution(stcvrp.solve(name, "ga", iterations=20).solution, folder / "s.json")
        add(folder / "s.json", folder / "root", authors=[HOSTILE], method=HOSTILE, hardware=HOSTILE)
    upkeep.build(folder / "root", folder / "site")
    return folder / "site"


@pytest.fixture
def page():
    """A phone-sized page with no network, on which any script error fails the test."""
    program = os.environ.get("STCVRP_CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    if not program:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=program, args=["--disable-background-networking"])
        page, faults = browser.new_page(viewport={"width": 375, "height": 700}, offline=True), []
        page.on("pageerror", faults.append)
        page.on("requestfailed", faults.append)
        yield page
        assert page.evaluate("[window.broken, document.documentElement.scrollWidth]") == [None, 375]
        assert faults == []
        browser.close()


def test_tables_sort_by_number_with_blanks_last(site, page):
    page.goto((site / "index.html").as_uri())
    table = page.locator("table").first
    for first in ("G25_5k_150d", "C100_8k_150d"):
        table.get_by_role("button", name="Best known").click()
        assert table.locator("tbody td").first.inner_text() == first
    assert table.locator("td.credit").first.inner_text() == HOSTILE


def test_play_moves_the_trucks(site, page):
    page.goto((site / "G25_5k_150d.html").as_uri())
    picture = "document.getElementById('map').toDataURL()"
    before = page.evaluate(picture)
    page.get_by_role("button", name="Play").click()
    expect(page.locator("#clock")).not_to_contain_text("0 sweeping", timeout=60_000)
    page.get_by_role("button", name="Pause").click()
    assert page.evaluate(picture) != before


def test_a_waiting_truck_is_shown_waiting(site, page):
    vehicles = stcvrp.verify(site / "solutions" / "G25_5k_150d.json").vehicles
    waits = [(s - a, (a + s) / 2) for v in vehicles for a, s in zip(v.arrivals, v.start_times, strict=True)]
    page.goto((site / "G25_5k_150d.html").as_uri())
    page.locator("#time").fill(f"{max(waits)[1]:.2f}")
    assert " 0 waiting" not in page.locator("#clock").inner_text()


def test_every_link_leads_to_a_file(site, page):
    for name in ("index.html", "G25_5k_150d.html", "L2000_8k_ramp.html"):
        page.goto((site / name).as_uri())
        links = page.eval_on_selector_all("a", "links => links.map(a => a.getAttribute('href'))")
        assert [link for link in links if not link.startswith("#") and not (site / link).is_file()] == []
    with zipfile.ZipFile(site / "stcvrp-benchmark.zip") as archive:
        assert {"instances/G6_2k_30d.json", "solutions/G25_5k_150d.json"} <= set(archive.namelist())


def test_markdown_and_paths_take_no_markup(site):
    table = (site.parent / "root" / "README.md").read_text()
    assert "<img" not in table
    assert r"\|\[a\](b)" in table
    assert not list(site.parent.rglob("*up*"))
