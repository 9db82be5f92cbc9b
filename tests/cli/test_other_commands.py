import csv
import json
import shlex
import shutil
import signal
import subprocess
import sys

import pytest

import stcvrp
from support import INPUTS

DEMO = INPUTS / "demo.json"


def test_list_and_show(cli):
    rows = [json.loads(line) for line in cli("stcvrp", "list", "--suite", "paper", "--json").out.splitlines()]
    assert len(rows) == 26
    assert all(0 < row["lower_bound"] <= row["best_known"] for row in rows)
    assert "optimal" in cli("stcvrp", "list").out
    assert json.loads(cli("stcvrp", "show", "r783_20K_500d", "--json").out)["tasks"] == 783


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (["show", "G575_15k_50d"], "Did you mean G575_15k_500d?"),
        (["solve", DEMO, "--solver", "tabu"], "not one of anneal, ga, milp, exact"),
        (["solve", DEMO, "--time-limit", "nan"], "--time-limit"),
        (["solve", DEMO, "--seed", "-1"], "--seed"),
        (["solve", DEMO, "-o", DEMO], "also the input"),
        (["solve", DEMO, "-o", INPUTS], "this is a folder"),
        (["solve", DEMO, "--plot", "a.gif"], ".png, .svg or .pdf"),
        (["solve", DEMO, "--initial", INPUTS / "too_close.json"], "not a valid solution"),
        (["solve", "G575_8k_500d", "--solver", "milp"], "Use --solver anneal"),
        (["solve", "G575_15k_120d", "--solver", "exact"], "Use --solver anneal"),
        (["solve", "L20000_16k_ramp", "--solver", "ga"], "Use --solver anneal"),
        (["fleet", DEMO, "--vehicles", "2..9"], "4 vehicles but only 3 tasks"),
        (["fleet", DEMO, "--vehicles", "3..1"], "--vehicles"),
        (["bound", DEMO, "--method", "magic"], "--method"),
        (["export", "-o", "x", "--format", "xml"], "--format"),
    ],
)
def test_bad_usage_is_one_line_and_exit_2(cli, args, words):
    code, out, err = cli("stcvrp", *args)
    assert (code, out, len(err.splitlines())) == (2, "", 1)
    assert words in err


@pytest.mark.parametrize("solver", ["anneal", "ga", "milp"])
def test_ctrl_c_keeps_the_best_solution(tmp_path, solver):
    instance = "G783_20k_800d" if solver != "milp" else "G10_2k_30d"
    script = (
        "import os, signal, stcvrp.cli.progress as shown\nfrom stcvrp.cli.main import main\nsent = []\n"
        "def line(p):\n"
        f"    if p.makespan and not sent: sent.append(os.kill(os.getpid(), {int(signal.SIGINT)}))\n"
        "    return ''\n"
        "shown._line, shown._LOG_SECONDS = line, 0\nmain()"
    )
    args = ["solve", instance, "--solver", solver, "--time-limit", "500", "-o", tmp_path / "s.json", "--json"]
    done = subprocess.run([sys.executable, "-c", script, *args], capture_output=True, text=True, timeout=400)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["interrupted"]
    assert stcvrp.verify(tmp_path / "s.json").makespan == json.loads(done.stdout)["makespan"]


def test_a_solution_names_the_command_that_repeats_it(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cli("stcvrp", "solve", "g6_2k_30D", "--time-limit", "20.0", "--solver", "GA", "-o", "a.json")
    expected = "stcvrp solve G6_2k_30d --solver ga --time-limit 20 --seed 0 --workers 1"
    assert stcvrp.read_solution("a.json").repeat_keys() == {"command": expected, "stcvrp_version": stcvrp.__version__}

    own, initial = shutil.copy(DEMO, tmp_path / "my site.json"), tmp_path / "first.sol"
    initial.write_text("Route #1: 2\nRoute #2: 1 3\n")
    cli("stcvrp", "solve", own, "--solver", "ga", "--initial", initial, "--seed", 7, "--iterations", 2, "-o", "b.json")
    first = stcvrp.read_solution("b.json")
    expected = "stcvrp solve 'my site.json' --solver ga --iterations 2 --seed 7 --workers 1 --initial first.sol"
    assert (first.command, first.started_from) == (expected, "first.sol")
    assert cli(*shlex.split(first.command), "-o", "c.json").code == 0
    assert stcvrp.read_solution("c.json").start_times == first.start_times


def test_a_saved_bound_is_checked_from_its_certificate(cli, tmp_path):
    path = tmp_path / "bound.json"
    found = json.loads(cli("stcvrp", "bound", DEMO, "--method", "round_trip", "--json", "-o", path).out)
    assert (found["lower_bound"], found["method"]) == (pytest.approx(18 + 8 + 18), "round_trip")
    assert cli("stcvrp", "bound", DEMO, "--check", path).code == 0
    path.write_text(json.dumps(json.loads(path.read_text()) | {"lower_bound": 44.01}))
    assert cli("stcvrp", "bound", DEMO, "--check", path).code == 1


def test_retime_lets_the_longer_route_go_first(cli, tmp_path):
    (tmp_path / "s.sol").write_text("Route #1: 2\nRoute #2: 1 3\n")  # EDSSC makes vehicle 2 wait 4.8 s
    out = cli("stcvrp", "retime", tmp_path / "s.sol", "--instance", DEMO, "-o", tmp_path / "t.json").out
    assert "55.6619 s (was 60.4619 s), the best for these routes" in out
    assert stcvrp.verify(tmp_path / "t.json").routes == [[2], [1, 3]]


def test_fleet(cli, tmp_path):
    flags = ("--iterations", 2000, "-o", tmp_path / "t.csv", "--plot", tmp_path / "p.png", "--keep", tmp_path / "kept")
    assert cli("stcvrp", "fleet", DEMO, "--vehicles", "1..3", *flags).code == 0
    rows = list(csv.DictReader((tmp_path / "t.csv").read_text().splitlines()))
    # One vehicle drives 50 + 2 × 58.31 + 50 m. With two, one drives 50 + 60 + 50 m.
    # With three, the farthest task's round trip decides.
    assert [float(row["makespan"]) for row in rows] == pytest.approx([67.3238, 48.0, 44.0], abs=1e-4)
    assert float(rows[0]["points_per_hour"]) == pytest.approx(3 * 3600 / 67.3238)
    assert "3 valid" in cli("stcvrp-verify", tmp_path / "kept").out
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
