"""One fault names an argument when Python meets it, and a flag when a command does."""

import shlex
import sys
from pathlib import Path

import pytest

import stcvrp
from stcvrp import InputError
from support import INPUTS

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
    ids=range(14),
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


def test_a_bad_runtime_is_blamed_on_the_flag_and_not_on_the_file(cli):
    solution = INPUTS / "shaved_G25_2k_150d.json"
    code, _, err = cli("stcvrp", "leaderboard", "add", solution, "--runtime", -1, "--root", "board")
    assert (code, err.startswith("error: --runtime: expected a number")) == (2, True), err


def test_a_built_in_solvers_process_words_a_refusal_for_the_campaigns_caller(cli):
    too_large = "G575_8k_500d"
    with pytest.raises(InputError) as refusal:
        stcvrp.solve(too_large, "milp")
    (run,) = stcvrp.bench("python", ["milp"], [too_large], time_limit=60)
    assert (run.status, run.message) == ("no_solution", str(refusal.value))
    err = cli("stcvrp", "bench", too_large, "--solver", "milp", "--time-limit", 60, "-o", "command").err
    assert "Use --solver anneal" in err
