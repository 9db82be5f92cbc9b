"""The docs' ```sh and ```python blocks run, page by page, with their time limits cut short.

Blocks that need a shell, a cluster, other people's files or hours are marked ```bash or ```py instead.
"""

import os
import re
import shlex
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

import tables
from support import ROOT

PAGES = [ROOT / "CONTRIBUTING.md", *tables.PAGES]


def blocks(page):
    return re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_a_pages_commands_run(page, cli, tmp_path, monkeypatch):
    if "cp_sat_solver.py" in page.read_text() and not find_spec("ortools"):
        pytest.skip("ortools is not installed")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "leaderboard").mkdir()
    (tmp_path / "leaderboard" / "standings.json").touch()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    names = {}
    for language, text in blocks(page):
        text = re.sub(r"(time.limit[ =])\d+", r"\g<1>0.5", text).replace("\\\n", " ")
        if language == "python":
            exec(text, names)
        for line in text.splitlines() if language == "sh" else []:
            outcome = cli(*shlex.split(line, comments=True))
            assert outcome.code == 0, (line, outcome)


def test_the_tables_are_current():
    assert [page.name for page, text in tables.pages() if page.read_text() != text] == [], "run: make site"


def test_make_site_copies_the_docs_only_after_it_has_rewritten_them():
    recipe = (ROOT / "Makefile").read_text().split("\nsite:")[1].split("\n\n")[0]
    assert recipe.index("tables.py") < recipe.index("suites.py") < recipe.index("leaderboard build")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    links = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text())
    assert [link for link in links if not (page.parent / link).exists()] == []
