import json
import os
import subprocess
from pathlib import Path

import pytest

import stcvrp
from processes import command
from support import INPUTS

DEMO = INPUTS / "demo.json"


def into_a_closed_pipe(*args, **environment):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as pipe:
        return subprocess.run(command(*args), stdout=pipe, stderr=pipe, env=os.environ | environment).returncode


def test_a_closed_pipe_loses_neither_solution_nor_plot(tmp_path):
    flags = "--solver", "ga", "--iterations", 1, "-o", tmp_path / "s.json", "--plot", tmp_path / "p.svg"
    assert into_a_closed_pipe("stcvrp", "solve", DEMO, *flags, FORCE_COLOR="1") == 0  # with the live line
    assert stcvrp.verify(tmp_path / "s.json").valid
    assert "</svg>" in (tmp_path / "p.svg").read_text()


@pytest.mark.parametrize(
    ("files", "flags", "code"),
    [
        (["exactly_tight"], [], 0),  # fails only in the last flush
        (["exactly_tight"] * 40, ["--json"], 0),
        (["exactly_tight"] * 100 + ["too_close"], [], 1),
        (["missing", "too_close"], [], 2),
        ([], ["--help"], 0),
    ],
)
def test_a_closed_pipe_changes_no_verdict(files, flags, code):
    paths = [INPUTS / f"{name}.json" for name in files]
    assert into_a_closed_pipe("stcvrp-verify", *paths, *flags, PYTHONUNBUFFERED="") == code


def test_with_stderr_closed_stdout_holds_only_results():
    args = command("stcvrp-verify", INPUTS / "missing.json", "--json")
    done = subprocess.run(["sh", "-c", '"$@" 2>&-', "sh", *args], stdout=subprocess.PIPE)
    assert (done.returncode, json.loads(done.stdout)["valid"]) == (2, False)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_results_lost_to_a_full_disk_are_an_error():
    with Path("/dev/full").open("wb") as full:
        args = command("stcvrp-verify", INPUTS / "exactly_tight.json")
        done = subprocess.run(args, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (2, "error: the results could not be printed: no space left on device\n")
