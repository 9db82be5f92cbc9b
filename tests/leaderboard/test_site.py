"""The site as it is built from the leaderboard on file. test_player.py has the tests of the player."""

import csv
import json
import re
import shlex
import shutil
import zipfile
from html import unescape
from importlib.metadata import version

import pytest
from playwright.sync_api import expect

import stcvrp
from stcvrp.data import on_board
from stcvrp.leaderboard import upkeep
from stcvrp.leaderboard.add import add
from stcvrp.leaderboard.site.about import about
from stcvrp.plots.colours import vehicle_colour
from support import ROOT

HOSTILE = '</script><img src=x onerror="window.broken=1">|[a](b) ../../up'
#: The instance whose record has HOSTILE for its credits and its command.
TAKEN = "G25_5k_150d"
REPOSITORY = "https://example.org/owner/name"
#: Lists the words in the page's tables that are split over two lines. A word may end at a dash.
BROKEN_WORDS = """() => [...document.querySelectorAll("th, td")].flatMap((cell) => {
  const walker = document.createTreeWalker(cell, NodeFilter.SHOW_TEXT), range = new Range(), broken = [];
  while (walker.nextNode()) {
    for (const word of walker.currentNode.data.matchAll(/[\\w.]+/g)) {
      range.setStart(walker.currentNode, word.index);
      range.setEnd(walker.currentNode, word.index + word[0].length);
      if (range.getClientRects().length > 1) broken.push(word[0]);
    }
  }
  return broken;
})"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("board")
    for part in ("solutions", "bounds", "no_rule", "results"):
        shutil.copytree(ROOT / "leaderboard" / part, folder / "root" / part)
    for release in stcvrp.released("field"):  # Their beaten solutions are not offered, and are slow to check.
        filed = (folder / "root" / "solutions" / release.name).iterdir()
        for path in sorted(filed, key=lambda path: json.loads(path.read_text())["makespan"])[1:]:
            path.unlink()
    shutil.rmtree(folder / "root" / "solutions" / TAKEN)
    repeat = dict.fromkeys(("command", "stcvrp_version", "started_from"), HOSTILE)
    stcvrp.write_solution(stcvrp.best_solution(TAKEN).model_copy(update=repeat), folder / "s.json")
    add(folder / "s.json", folder / "root", authors=[HOSTILE], method=HOSTILE, hardware=HOSTILE)
    upkeep.build(folder / "root", folder / "site", REPOSITORY)
    return folder / "site"


@pytest.fixture(scope="module")
def archive(site):
    """The folder into which the archive unpacks."""
    with zipfile.ZipFile(site / "stcvrp-benchmark.zip") as packed:
        packed.extractall(site.parent / "unpacked")
    (folder,) = (site.parent / "unpacked").iterdir()
    return folder


def results_in(folder):
    with (folder / "results.csv").open(encoding="utf-8-sig") as file:
        return {row["instance"]: row for row in csv.DictReader(file)}


def offered(site, name):
    """By their paths: the files that an instance's page offers, and the seconds that it gives beside each, if any."""
    links = re.findall(r'<a href="([^"]*)" download>.*?<dd>(.*?)</dd>', (site / f"{name}.html").read_text(), re.DOTALL)
    return {path: "".join(re.findall(r"of ([\d.]+)\xa0s$", text)) for path, text in links}


def download(site, paths, folder):
    folder.mkdir()
    for path in paths:
        shutil.copy(site / path, folder)


def test_every_solution_on_a_page_verifies_as_downloaded_at_the_figure_beside_it(site, cli, tmp_path, monkeypatch):
    verified = {}
    for release in on_board():
        files, page = offered(site, release.name), (site / f"{release.name}.html").read_text()
        download(site, files, tmp_path / release.name)
        monkeypatch.chdir(tmp_path / release.name)
        assert len(list((tmp_path / release.name).iterdir())) == len(files) == 5
        solutions = [path for path in files if path.endswith(".solution.json")]
        for path, heading in zip(solutions, ("Best known", "Without the rule"), strict=True):
            if path not in verified:
                code, out, _ = cli("stcvrp-verify", path.rpartition("/")[2], "--json")
                assert code == 0, path
                verified[path] = f"{json.loads(out)['makespan']:.3f}"
            assert files[path] == verified[path], path
            assert f"<dt>{heading}</dt><dd>{verified[path]}\xa0s</dd>" in page
    assert set(verified) == {path.relative_to(site).as_posix() for path in site.rglob("*.solution.json")}


def test_the_maintainers_records_name_their_commands(site):
    for release in on_board():
        record = stcvrp.read_solution(site / "solutions" / f"{release.name}.solution.json")
        if record.authors == ["The stcvrp maintainers"]:
            assert record.command.startswith(f"stcvrp solve {release.name} --solver ")
            if record.started_from or (record.stcvrp_version and "--initial" in record.command):
                assert record.command.endswith(f" --initial {record.started_from}")
                assert (ROOT / "leaderboard" / "solutions" / release.name / record.started_from).is_file()


def test_a_pages_commands_check_its_downloads(site, page, cli, tmp_path, monkeypatch):
    download(site, offered(site, "L2000_8k_ramp"), tmp_path / "saved")
    monkeypatch.chdir(tmp_path / "saved")
    page.goto((site / "L2000_8k_ramp.html").as_uri())
    commands = [shlex.split(line) for line in page.locator("#checks").inner_text().splitlines()]
    assert [command[0] for command in commands] == ["stcvrp-verify", "stcvrp-verify", "stcvrp"]
    assert [cli(*command).code for command in commands] == [0, 0, 0]


def test_the_archive_holds_the_sites_files_in_one_folder(site, archive):
    assert archive.name == "stcvrp-benchmark"
    assert (archive / "LICENSE.txt").read_text() == (ROOT / "LICENSE").read_text()
    assert REPOSITORY in (archive / "README.md").read_text()
    assert {"instance.schema.json", "solution.schema.json"} <= {path.name for path in archive.glob("schemas/*")}
    results = results_in(archive)
    assert set(results) == {path.stem for path in (archive / "instances").iterdir()}
    for name, row in results.items():
        files = offered(site, name)
        assert all((archive / path).read_bytes() == (site / path).read_bytes() for path in files)
        columns = "best_known", "lower_bound", "without_rule"
        assert [figure for figure in files.values() if figure] == [f"{float(row[key]):.3f}" for key in columns]
    for path in archive.glob("no_rule/*"):
        assert (path.parent / json.loads(path.read_text())["instance_file"]).is_file()


@pytest.mark.parametrize(
    ("folder", "name", "stem"), [("", "G783_20k_500d", "G783_20k"), ("solved", "solved_0007", "solved_0007")]
)
def test_a_solution_without_the_rule_verifies_with_no_other_file(archive, tmp_path, folder, name, stem):
    alone = tmp_path / "download.json"
    alone.write_bytes((archive / folder / "no_rule" / f"{stem}_no_rule.solution.json").read_bytes())
    report = stcvrp.verify(alone)
    assert report.valid
    assert report.makespan == pytest.approx(float(results_in(archive / folder)[name]["without_rule"]), abs=1e-6)
    assert stcvrp.load(f"{stem}_NO_RULE").sha256() == stcvrp.derive(name, rule="none").sha256()


def test_openstreetmap_is_credited_wherever_the_streets_suite_is_offered(site, archive):
    files = [archive / path for path in offered(site, "Kotka25_6k_ramp") if "instances/" in path]
    files += [archive / name for name in ("README.md", "CREDITS.md", "LICENSE.txt")]
    for path in [*files, site / "index.html", site / "Kotka25_6k_ramp.html"]:
        text = path.read_text("utf-8")
        assert "OpenStreetMap contributors" in text, path
        assert "opendatacommons.org/licenses/odbl" in text, path
    assert 'id="map-credit"' not in (site / "G6_2k_30d.html").read_text("utf-8")


def test_the_archive_holds_the_conformance_set(archive):
    packed, own = (
        {path.relative_to(folder): path.read_bytes() for path in folder.glob("conformance/**/*.*")}
        for folder in (archive, ROOT / "data")
    )
    assert packed == own != {}


def test_every_solution_of_the_archives_solved_suite_verifies_at_its_figure(archive, cli):
    results = results_in(archive / "solved")
    assert list(results) == [release.name for release in stcvrp.released("solved")]
    assert set(results) == {path.stem for path in (archive / "solved" / "instances").iterdir()}
    for folder, column in (("solutions", "best_known"), ("no_rule", "without_rule")):
        code, out, _ = cli("stcvrp-verify", archive / "solved" / folder, "--json")
        makespans = [json.loads(line)["makespan"] for line in out.splitlines()]
        assert (code, makespans) == (0, pytest.approx([float(row[column]) for row in results.values()], abs=1e-6))


def test_the_front_page_says_what_each_suite_is_for_and_how_to_install(site, page):
    page.goto((site / "index.html").as_uri())
    rows = [row.split("\n") for row in page.locator("#suites + div tbody tr").all_inner_texts()]
    sizes = {"coupled": "40", "paper": "26", "field": "10", "streets": "12", "tiny": "6", "solved": "1,000"}
    assert {suite: count for suite, count, _, _ in rows} == sizes
    assert all(f"| {tasks} | {use} |" in (ROOT / "docs" / "instances.md").read_text() for _, _, tasks, use in rows)
    install = page.locator("#install ~ div pre").first.inner_text().splitlines()
    assert (install[0], install[-1]) == (f"git clone {REPOSITORY} stcvrp", "pip install .")


def test_tables_sort_by_number_with_blanks_last(site, page):
    page.set_viewport_size({"width": 1366, "height": 768})
    page.goto((site / "index.html").as_uri())
    table = page.locator("table.records").first
    for descending in (False, True):
        table.get_by_role("button", name="Reported MILP (s)").click()
        cells = table.locator("td:last-child").all_inner_texts()
        numbers = [cell for cell in cells if cell != "-"]
        assert cells == sorted(numbers, key=float, reverse=descending) + ["-"] * (26 - len(numbers)) != numbers


def test_going_back_keeps_a_tables_order(site, page):
    page.goto((site / "index.html").as_uri())
    table = page.locator("table.records").first
    table.get_by_role("button", name="Best known").dblclick()
    page.get_by_role("link", name="Tiny suite").click()
    results = results_in(site)
    longest_first = sorted((r.name for r in stcvrp.released("paper")), key=lambda n: -float(results[n]["best_known"]))
    page.get_by_role("link", name="G6_2k_30d").click()
    expect(page.locator("#clock")).not_to_be_empty()
    page.wait_for_load_state()
    page.go_back()
    expect(table.locator("td:first-child")).to_have_text(longest_first)
    expect(table.locator("[aria-sort=descending]")).to_contain_text("Best known")


def test_a_submitters_text_stays_text(site, page):
    page.goto((site / "index.html").as_uri())
    assert HOSTILE in page.locator("table.records").first.locator("td").all_text_contents()
    assert page.evaluate("window.broken") is None
    page.goto((site / f"{TAKEN}.html").as_uri())
    assert page.locator("td").all_text_contents().count(HOSTILE) == 3
    assert page.locator("pre.wrapped").first.text_content() == HOSTILE
    assert f"for stcvrp {HOSTILE}, as" in page.inner_text("main")
    assert f"started from {HOSTILE}." in page.inner_text("main")
    assert page.evaluate("[window.broken, document.documentElement.scrollWidth]") == [None, 375]


@pytest.mark.parametrize("name", ["index", "G783_20k_500d", "docs/instances"])
def test_tables_break_no_word_at_any_width(site, page, name):
    page.goto((site / f"{name}.html").as_uri())
    for width in (375, 768, 900, 1024, 1366):
        page.set_viewport_size({"width": width, "height": 700})
        assert page.evaluate(BROKEN_WORDS) == [], width
        page.wait_for_function(f"document.documentElement.scrollWidth === {width}")


@pytest.mark.parametrize("secure", [True, False])
def test_commands_and_citations_are_copied(site, page, secure):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.goto((site / "index.html").as_uri())
    page.evaluate("window.clipboard = navigator.clipboard")
    if not secure:
        page.evaluate("delete Navigator.prototype.clipboard")
    buttons = page.locator("pre + button")
    assert buttons.count() == page.locator("pre").count()
    for button, text in ((buttons.first, about(REPOSITORY).install), (buttons.last, about(REPOSITORY).bibtex)):
        button.click()
        expect(button).to_have_text("Copied")
        assert page.evaluate("clipboard.readText()") == text


def test_every_time_has_its_unit(site, page):
    """A figure with decimals and no per cent sign is a time, so it or its column's heading must say "s"."""
    unitless = """() => [...document.querySelectorAll("td, .figures dd")]
      .filter((cell) => /^\\d+\\.\\d+†?(record)?$/.test(cell.textContent))
      .map((cell) => cell.closest("table")?.rows[0].cells[cell.cellIndex].textContent ?? cell.textContent)"""
    for name in ("index", "G50_5k_150d"):
        page.goto((site / f"{name}.html").as_uri())
        assert {heading[-3:] for heading in page.evaluate(unitless)} == {"(s)"}


def test_a_page_gives_only_the_figures_that_the_paper_reports(site):
    pages = {name: (site / f"{name}.html").read_text() for name in ("G6_2k_30d", "G25_5k_150d", "G575_8k_500d")}
    assert "<p>MILP 38.64 s. \n" in pages["G6_2k_30d"]
    assert "<p>GA best 140.7 s. MILP 130.96 s. \n" in pages["G25_5k_150d"]
    assert "<p>GA best 1734.4 s. \n" in pages["G575_8k_500d"]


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


def test_the_repository_is_the_workflows_or_none(monkeypatch):
    monkeypatch.delenv("GITHUB_REPOSITORY", raising=False)
    assert (about().repository, "url" in about().bibtex) == (None, False)
    monkeypatch.setenv("GITHUB_SERVER_URL", "https://example.org")
    monkeypatch.setenv("GITHUB_REPOSITORY", "owner/name")
    assert about().install.startswith(f"git clone {REPOSITORY} ")
    with pytest.raises(stcvrp.InputError, match="not a web address"):
        about("javascript:alert(1)")


def test_the_citation_file_has_this_version():
    assert f"\nversion: {version('stcvrp')}\n" in (ROOT / "CITATION.cff").read_text()


def test_markdown_and_paths_take_no_markup(site):
    table = (site.parent / "root" / "README.md").read_text()
    assert "<img" not in table
    assert r"\|\[a\](b)" in table
    assert not list(site.parent.rglob("up*"))
