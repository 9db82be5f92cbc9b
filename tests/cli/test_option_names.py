"""One fault names an argument when Python meets it, and a flag when a command does."""

import ast
import re
import shlex
import sys
from functools import cache
from pathlib import Path

import pytest

import stcvrp
from stcvrp import InputError
from support import INPUTS, ROOT
from surface import surface

NAME = "G6_2k_30d"


def bench(*solvers, **options):
    return stcvrp.bench("c", solvers, [NAME], **options)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("call", "in_python", "command", "in_a_command"),
    [
        (
            lambda: stcvrp.verify("nameless.json"),
            "or give the instance argument, as in verify(solution, instance).",
            "stcvrp-verify nameless.json",
            "or give --instance.",
        ),
        (
            lambda: stcvrp.verify("unknown.json"),
            "`stcvrp.released()` shows the names. For an instance of your own, give the instance argument",
            "stcvrp-verify unknown.json",
            "`stcvrp list` shows the names. For an instance of your own, give --instance FILE.",
        ),
        (
            lambda: stcvrp.export("x", [NAME], format="xml"),
            "format: 'xml' is not",
            f"stcvrp export {NAME} -o x --format xml",
            "--format: 'xml' is not",
        ),
        (
            lambda: stcvrp.derive(NAME, rule="0:x"),
            "rule: '0:x' is not",
            f"stcvrp-gen derive {NAME} --rule 0:x -o x.json",
            "--rule: '0:x' is not",
        ),
        (
            lambda: stcvrp.derive(NAME, rule="5:8"),
            "rule: the first",
            f"stcvrp-gen derive {NAME} --rule 5:8 -o x.json",
            "--rule: the first",
        ),
        (
            lambda: stcvrp.solve(NAME, time_limit=0),
            "time_limit: expected",
            f"stcvrp solve {NAME} --time-limit 0 -o x.json",
            "--time-limit: expected",
        ),
        (
            lambda: stcvrp.derive(NAME, service_time=-1),
            ": service_time: it must",
            f"stcvrp-gen derive {NAME} --service-time -1 -o x.json",
            ": --service-time: it must",
        ),
        (lambda: stcvrp.bench("c"), "instances and solvers.", "stcvrp bench -o c", "instances and --solver."),
        (bench, "one solver and", f"stcvrp bench {NAME} -o c", "one --solver and"),
        (lambda: bench(grace=-1), "grace: expected", "stcvrp bench -o c --grace -1", "--grace: expected"),
        (lambda: bench("milp"), "give time_limit", f"stcvrp bench {NAME} -o c --solver milp", "give --time-limit"),
        (lambda: bench("tabu"), "solvers: 'tabu'", f"stcvrp bench {NAME} -o c --solver tabu", "--solver: 'tabu'"),
        (lambda: bench("ga=x"), "solvers: ga is", f"stcvrp bench {NAME} -o c --solver ga=x", "--solver: ga is"),
        (
            lambda: bench("own=./absent"),
            "'own' in the solvers argument: cannot find",
            f"stcvrp bench {NAME} -o c --solver own=./absent",
            "--solver own: cannot find",
        ),
        (
            lambda: bench("ga", seeds=[2**32]),
            "seeds: expected",
            f"stcvrp bench {NAME} -o c --solver ga --seeds {2**32}",
            "--seeds: expected",
        ),
        (
            lambda: bench("ga", scheduler="unused"),
            "the scheduler argument needs Dask",
            f"stcvrp bench {NAME} -o c --solver ga --scheduler unused",
            "--scheduler needs Dask",
        ),
    ],
    ids=range(16),
)
def test_an_error(cli, monkeypatch, call, in_python, command, in_a_command):
    monkeypatch.setitem(sys.modules, "distributed", None)  # as if Dask were not installed
    Path("nameless.json").write_text('{"routes": [[1]]}')
    Path("unknown.json").write_text('{"routes": [[1]], "instance": "???"}')
    with pytest.raises(InputError) as error:
        call()
    assert in_python in str(error.value)
    assert "--" not in str(error.value)
    code, _, err = cli(*shlex.split(command))
    assert (code, in_a_command in err) == (2, True), err


def test_a_bad_runtime_is_blamed_on_the_flag_and_not_on_the_file(cli, tmp_path):
    (tmp_path / "empty").mkdir()
    solution = INPUTS / "shaved_G25_2k_150d.json"
    code, _, err = cli("stcvrp", "leaderboard", "add", solution, "--runtime", -1, "--root", tmp_path / "empty")
    assert (code, err.startswith("error: --runtime: expected a number")) == (2, True), err


def test_a_built_in_solvers_process_words_a_refusal_for_the_campaigns_caller(cli):
    too_large = "G575_8k_500d"
    with pytest.raises(InputError) as refusal:
        stcvrp.solve(too_large, "milp")
    (run,) = stcvrp.bench("python", ["milp"], [too_large], time_limit=60)
    assert (run.status, run.message) == ("no_solution", str(refusal.value))
    err = cli("stcvrp", "bench", too_large, "--solver", "milp", "--time-limit", 60, "-o", "command").err
    assert "Use --solver anneal" in err


@cache
def sources_outside_the_command_line():
    folders = {path.parent for path in ROOT.glob("*/__init__.py")} - {ROOT / "cli"}
    return {path: ast.parse(path.read_text()) for folder in folders for path in folder.rglob("*.py")}


def is_call(node, *functions):
    return isinstance(node, ast.Call) and getattr(node.func, "id", None) in functions


def messages(node):
    """The texts in the code, apart from docstrings and the arguments of `option` and `spelled`."""
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    elif not (
        is_call(node, "option", "spelled") or (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant))
    ):
        for child in ast.iter_child_nodes(node):
            yield from messages(child)


def test_no_message_has_a_flag_written_into_it():
    """A flag by itself, or after a command's name, is part of a command line to record or to run."""
    found = [
        (path.name, text)
        for path, tree in sources_outside_the_command_line().items()
        for text in messages(tree)
        if re.search(r"(?<![\w-])--[a-z]", text) and " " in text and not re.search(r"stcvrp(-gen)? [a-z]+ |^ --", text)
    ]
    assert found == []


def test_every_option_that_a_message_names_exists_in_python_and_as_a_flag():
    known = {name for arguments in surface()["calls"].values() for name in arguments}
    known |= {*stcvrp.Conditions.model_fields, "repository", "sources"}  # the last two belong to no public function
    named = set()
    for tree in sources_outside_the_command_line().values():
        for call in filter(lambda node: is_call(node, "option"), ast.walk(tree)):
            if isinstance(name := getattr(call.args[0], "value", None), str):
                flags = [keyword.value.value for keyword in call.keywords if keyword.arg == "flag"]
                negated = "no-" * (len(call.args) > 1 and getattr(call.args[1], "value", None) is False)
                named |= {name, *(flags or ["--" + negated + name.replace("_", "-")])}
    assert len(named) > 60
    assert named - known == set()
