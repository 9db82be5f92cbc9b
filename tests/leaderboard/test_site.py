import csv
import io
import os
import re
import shutil
import zipfile
from html import unescape
from importlib.metadata import version

import pytest
from playwright.sync_api import expect, sync_playwright

import stcvrp
from stcvrp.leaderboard import upkeep
from stcvrp.leaderboard.add import add
from stcvrp.leaderboard.site.about import about
from stcvrp.plots.colours import vehicle_colour
from support import ROOT

HOSTILE = '</script><img src=x onerror="window.broken=1">|[a](b) ../../up'
REPOSITORY = "https://example.org/owner/name"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("board")
    for name in ("G25_5k_150d", "G50_8k_150d", "C100_8k_150d", "G575_8k_500d"):
        stcvrp.write_solution(stcvrp.solve(name, "ga", iterations=20).solution, folder / "s.json")
        add(folder / "s.json", folder / "root", authors=[HOSTILE], method=HOSTILE, hardware=HOSTILE)
    upkeep.build(folder / "root", folder / "site", REPOSITORY)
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
    table = page.locator("table.records").first
    for first in ("G25_5k_150d", "G575_8k_500d"):
        table.get_by_role("button", name="Best known").click()
        assert table.locator("tbody td").first.inner_text() == first
    assert table.locator("td.credit").first.text_content() == HOSTILE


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


def test_zooming_shortens_what_the_scale_bar_stands_for(site, page):
    def pixels_a_metre():
        length, unit = page.locator("#scale").inner_text().split()
        return page.locator("#scale").bounding_box()["width"] / float(length) / {"m": 1, "km": 1000}[unit]

    page.goto((site / "G25_5k_150d.html").as_uri())
    instance, box = stcvrp.load("G25_5k_150d"), page.locator("#map").bounding_box()
    wide, high = (max(axis) - min(axis) for axis in zip(*instance.points(), strict=True))
    whole = pixels_a_metre()
    assert whole == pytest.approx(min((box["width"] - 44) / wide, (box["height"] - 44) / high), rel=0.03)
    page.get_by_role("button", name="Zoom in").click()
    assert pixels_a_metre() > 1.4 * whole
    page.get_by_role("button", name="Show the whole map").click()
    assert pixels_a_metre() == pytest.approx(whole)


def test_a_sweeping_truck_has_a_circle_of_the_rules_reach(site, page):
    first = min(v.start_times[0] for v in stcvrp.verify(site / "solutions" / "G25_5k_150d.json").vehicles)
    page.goto((site / "G25_5k_150d.html").as_uri())
    page.evaluate("window.radii = []; map.getContext('2d').arc = (x, y, radius) => radii.push(radius); null")
    page.locator("#time").fill(f"{first + 0.1:.2f}")
    assert page.evaluate("Math.max(...radii) / view.scale") == pytest.approx(150)


def test_the_timeline_says_when_it_shows_only_a_part(site, page):
    page.goto((site / "G25_5k_150d.html").as_uri())
    expect(page.locator("#window")).to_be_empty()
    page.goto((site / "G575_8k_500d.html").as_uri())
    expect(page.locator("#window")).to_contain_text("only a part: 0 to")
    page.get_by_role("button", name="Show all").click()
    expect(page.locator("#window")).to_be_empty()


@pytest.mark.parametrize("width", [1, 78])
def test_the_player_survives_a_window_with_no_room_for_it(site, page, width):
    page.set_viewport_size({"width": width, "height": 700})
    page.goto((site / "G25_5k_150d.html").as_uri())
    page.set_viewport_size({"width": 375, "height": 700})
    expect(page.locator("#scale")).to_have_text(re.compile(r"^\d+ m$"))
    assert page.evaluate("view.middle.every(Number.isFinite)")


def test_a_page_gives_only_the_figures_that_the_paper_reports(site):
    pages = {name: (site / f"{name}.html").read_text() for name in ("G6_2k_30d", "G25_5k_150d", "G575_8k_500d")}
    assert "<p>MILP 38.64. \n" in pages["G6_2k_30d"]
    assert "<p>GA best 140.7. MILP 130.96. \n" in pages["G25_5k_150d"]
    assert "<p>GA best 1734.4. \n" in pages["G575_8k_500d"]


def test_no_page_of_the_docs_is_wider_than_a_phone(site, page):
    for path in (site / "docs").glob("*.html"):
        page.goto(path.as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") == 375, path.name


def test_every_vehicles_colour_shows_on_white():
    for colour in map(vehicle_colour, range(300)):
        parts = [int(colour[i : i + 2], 16) / 255 for i in (1, 3, 5)]
        red, green, blue = (c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in parts)
        assert 1.05 / (0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05) >= 3  # WCAG's least for graphics


def test_every_link_leads_to_a_file_and_a_place_in_it(site):
    pages = {path: path.read_text() for path in site.rglob("*.html")}
    broken = []
    for path, text in pages.items():
        for link in map(unescape, re.findall(r'<\w+ [^<>]*?(?:href|src)="([^"]*)"', text)):
            file, _, place = link.partition("#")
            target = (path.parent / file).resolve() if file else path
            if link.startswith(f"{REPOSITORY}/blob/HEAD/"):
                found = (ROOT / file.removeprefix(f"{REPOSITORY}/blob/HEAD/")).exists()
            else:
                found = ":" in link or (target.is_file() and (not place or f'id="{place}"' in pages[target]))
            broken += [(path.name, link)] * (not found)
    assert broken == []


def test_every_page_of_the_docs_is_on_the_site(site):
    assert {path.stem.replace("README", "index") for path in (ROOT / "docs").glob("*.md")} <= {
        path.stem for path in (site / "docs").glob("*.html")
    }


def test_the_archive_stands_alone(site, cli, tmp_path):
    with zipfile.ZipFile(site / "stcvrp-benchmark.zip") as archive:
        archive.extractall(tmp_path)
        results = {
            row["instance"]: row for row in csv.DictReader(io.StringIO(archive.read("results.csv").decode("utf-8-sig")))
        }
    assert (tmp_path / "LICENSE.txt").read_text() == (ROOT / "LICENSE").read_text()
    assert REPOSITORY in (tmp_path / "README.md").read_text()
    assert {"instance.json", "solution.json"} <= {
        path.name.replace(".schema", "") for path in tmp_path.glob("schemas/*")
    }
    assert set(results) == {path.stem for path in (tmp_path / "instances").iterdir()}
    report = stcvrp.verify(tmp_path / "solutions" / "G25_5k_150d.json", tmp_path / "instances" / "G25_5k_150d.json")
    assert float(results["G25_5k_150d"]["best_known"]) == pytest.approx(report.makespan)
    assert cli("stcvrp-verify", tmp_path / "solutions").code == 0


def test_the_repository_is_the_workflows_or_none(monkeypatch):
    monkeypatch.delenv("GITHUB_REPOSITORY", raising=False)
    assert (about().repository, "url" in about().bibtex) == (None, False)
    monkeypatch.setenv("GITHUB_SERVER_URL", "https://example.org")
    monkeypatch.setenv("GITHUB_REPOSITORY", "owner/name")
    assert about().install == f"pip install git+{REPOSITORY}"
    with pytest.raises(stcvrp.InputError, match="not a web address"):
        about("javascript:alert(1)")


def test_the_citation_file_has_this_version():
    assert f"\nversion: {version('stcvrp')}\n" in (ROOT / "CITATION.cff").read_text()


def test_markdown_and_paths_take_no_markup(site):
    table = (site.parent / "root" / "README.md").read_text()
    assert "<img" not in table
    assert r"\|\[a\](b)" in table
    assert not list(site.parent.rglob("up*"))
