import ast
import graphlib
import tomllib
from pathlib import Path

import stcvrp
from support import ROOT

LAYERS = [
    "schemas",
    "data",
    "verifier",
    "generator",
    "reference_solvers",
    "planning",
    "plots",
    "leaderboard",
    "api",
    "cli",
]


def test_each_folder_imports_only_from_those_below_it():
    for level, layer in enumerate(LAYERS):
        for path in (ROOT / layer).rglob("*.py"):
            depth = len(path.relative_to(ROOT).parts)
            for node in ast.walk(ast.parse(path.read_text())):
                if isinstance(node, ast.ImportFrom) and node.level == depth:
                    targets = [node.module.split(".")[0]] if node.module else [alias.name for alias in node.names]
                    assert all(LAYERS.index(t if t in LAYERS else "api") < level for t in targets), path


def imported_files(path):
    """Late imports too."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.level:
            target = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for name in (alias.name for alias in node.names):
                options = [target / f"{name}.py", target / name / "__init__.py", target / "__init__.py"]
                yield next(filter(Path.is_file, options), target.with_suffix(".py"))


def test_no_files_import_each_other_in_a_circle():
    imports = {path: set(imported_files(path)) for layer in LAYERS for path in (ROOT / layer).rglob("*.py")}
    order = list(graphlib.TopologicalSorter(imports).static_order())  # raises on a circle, and names it
    assert order.index(ROOT / "schemas" / "errors.py") < order.index(ROOT / "cli" / "main.py")


def test_every_package_is_in_the_wheel():
    found = {
        ".".join(path.parent.relative_to(ROOT).parts)
        for layer in LAYERS
        for path in (ROOT / layer).rglob("__init__.py")
    }
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    assert {f"stcvrp.{name}".removesuffix(".api") for name in [*found, "docs"]} == set(listed)


def test_every_public_name_exists_and_is_documented():
    page = (ROOT / "docs" / "commands.md").read_text()
    assert [name for name in stcvrp.__all__ if getattr(stcvrp, name).__name__ != name or f"`{name}" not in page] == []
