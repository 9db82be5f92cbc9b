import ast
import graphlib
import tomllib
from collections import defaultdict
from functools import cache

import pytest

import stcvrp
from support import ROOT

#: From the bottom up.
LAYERS = [
    "schemas",
    "data",
    "verifier",
    "readers",
    "generator",
    "reference_solvers",
    "plots",
    "leaderboard",
    "planning",
    "api",
    "cli",
]
SOURCES = [path for layer in LAYERS for path in (ROOT / layer).rglob("*.py")]


def layer_of(path):
    return path.relative_to(ROOT).parts[0]


def file_of(module):
    """The source of a module or package in stcvrp, or of the one that holds this name."""
    parts = module.split(".")[1:]
    place = ROOT.joinpath(*parts) if parts and parts[0] in LAYERS else ROOT.joinpath("api", *parts)
    found = [path for path in (place.with_suffix(".py"), place / "__init__.py") if path.is_file()]
    return found[0] if found else file_of(module.rpartition(".")[0])


def imported_modules(source, package):
    """Absolute and relative imports, those inside functions too. A name after `import` counts as a module."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            above = [package.rsplit(".", node.level - 1)[0]] if node.level else []
            yield from (".".join(filter(None, [*above, node.module, alias.name])) for alias in node.names)


@cache
def imports_of(path):
    package = ".".join(["stcvrp", *path.parent.relative_to(ROOT).parts]).removesuffix(".api")
    return list(imported_modules(path.read_text(), package))


def imported_files(path):
    return {file_of(module) for module in imports_of(path) if module.split(".")[0] == "stcvrp"}


@pytest.mark.parametrize(
    ("line", "file"),
    [
        ("import stcvrp", "api/__init__.py"),
        ("from stcvrp import solve", "api/__init__.py"),
        ("from stcvrp._verify import verify", "api/_verify.py"),
        ("import stcvrp.cli.main as entry", "cli/main.py"),
        ("def late():\n from stcvrp.cli import main", "cli/main.py"),
        ("from ..cli.main import main", "cli/main.py"),
        ("from . import loader", "data/loader.py"),
    ],
)
def test_every_way_to_write_an_import_is_seen(line, file):
    assert list(map(file_of, imported_modules(line, "stcvrp.data"))) == [ROOT / file]


def test_each_folder_imports_only_from_those_below_it():
    level = {path: LAYERS.index(layer_of(path)) for path in SOURCES}
    assert [(path, other) for path in SOURCES for other in imported_files(path) if level[other] > level[path]] == []


def test_no_files_import_each_other_in_a_circle():
    imports = {path: imported_files(path) for path in SOURCES}
    order = list(graphlib.TopologicalSorter(imports).static_order())  # raises on a circle, and names it
    assert order.index(ROOT / "schemas" / "errors.py") < order.index(ROOT / "cli" / "main.py")


def test_no_two_files_and_no_two_public_classes_share_a_name():
    """The files in cli/commands and cli/gen are named after their commands."""
    homes = defaultdict(list)
    for path in SOURCES:
        classes = [node.name for node in ast.parse(path.read_text()).body if isinstance(node, ast.ClassDef)]
        for name in classes if path.parents[1].name == "cli" else [path.name, *classes]:
            homes[name].append(path)
    assert {name: paths for name, paths in homes.items() if len(paths) > 1 and not name.startswith("_")} == {}


def test_every_package_is_in_the_wheel():
    found = {".".join(path.parent.relative_to(ROOT).parts) for path in SOURCES if path.name == "__init__.py"}
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    assert {f"stcvrp.{name}".removesuffix(".api") for name in [*found, "docs"]} == set(listed)


def test_every_public_name_exists_and_is_documented():
    page = (ROOT / "docs" / "commands.md").read_text()
    assert [name for name in stcvrp.__all__ if getattr(stcvrp, name).__name__ != name or f"`{name}" not in page] == []
