import gzip
import json
import shutil
import subprocess
import sys

import pytest

import stcvrp
from support import INPUTS

DEMO = INPUTS / "demo.json"


@pytest.mark.parametrize("name", ["routes_only.json", "with_depots.json", "routes.sol", "exactly_tight.json"])
def test_the_valid_samples(cli, name):
    code, out, _ = cli("stcvrp-verify", INPUTS / name, "--instance", DEMO, "--json")
    report = json.loads(out)
    assert (code, report["valid"], report["instance"], report["violations"]) == (0, True, "demo", [])
    assert (report["makespan"], report["total_wait"]) == pytest.approx((55.6619, 4.8), abs=1e-4)
    assert report["best_known"] is report["lower_bound"] is report["gap"] is None
    assert stcvrp.verify(INPUTS / name, DEMO).start_times == [
        pytest.approx([10, 29.6619], abs=1e-4),
        pytest.approx([14.8]),
    ]


def test_a_rule_longer_than_the_sweep():
    report = stcvrp.verify(INPUTS / "routes_only.json", INPUTS / "long_rule.json")
    assert (report.start_times, report.makespan) == ([[10, 52], [31]], 78)


@pytest.mark.parametrize(
    ("name", "code", "words"),
    [
        ("too_close.json", 1, "tasks 1 and 2, 60 m apart, start 4.79 s apart and need 4.8 s"),
        ("zero_based.json", 1, "task 3 is missing. The ids look 0-based"),
        ("false_claim.json", 1, "claims a makespan of 50 s, but takes 55.6619 s"),
        ("misspelt_key.json", 2, 'Did you mean "start_times"?'),
        ("routes.sol", 2, "names no instance"),
        ("demo.json", 2, "this is an instance"),
        ("absent.json", 2, "no such file"),
    ],
)
def test_the_faulty_samples(cli, name, code, words):
    outcome = cli("stcvrp-verify", INPUTS / name)
    assert outcome.code == code
    assert words in (outcome.out if code == 1 else outcome.err)


def test_a_folder_gets_a_line_for_each_solution_and_the_worst_exit_code(cli, tmp_path):
    for name in ("demo.json", "routes_only.json", "too_close.json"):
        shutil.copy(INPUTS / name, tmp_path)
    code, out, _ = cli("stcvrp-verify", tmp_path, "--json")
    assert (code, [json.loads(line)["valid"] for line in out.splitlines()]) == (1, [True, False])
    code, out, _ = cli("stcvrp-verify", INPUTS / "misspelt_key.json", tmp_path, "--json")
    assert (code, len(out.splitlines())) == (2, 3)


def test_a_released_instances_solution_is_placed(cli, tmp_path):
    (tmp_path / "s.json").write_text('{"instance": "g6_2K_30d", "routes": [[1, 2, 3], [4, 5, 6]]}')
    report = json.loads(cli("stcvrp-verify", tmp_path / "s.json", "--json").out)
    assert (report["best_known"], report["lower_bound"]) == pytest.approx((38.6369, 38.6369), abs=1e-4)
    assert report["gap"] == pytest.approx(1 - 38.6369 / report["makespan"], abs=1e-5)
    assert not report["new_record"]
    assert "Best known: 38.6369 s" in cli("stcvrp-verify", tmp_path / "s.json").out


def test_a_better_solution_is_called_a_record(cli, tmp_path, monkeypatch):
    from stcvrp.leaderboard.standings import Standing, standings

    monkeypatch.setitem(standings(), "G6_2k_30d", Standing(99.0, ["A"], "m", 30.0, "workload", {"ga": 100.0}))
    (tmp_path / "s.json").write_text('{"instance": "G6_2k_30d", "routes": [[1, 2, 3], [4, 5, 6]]}')
    out = cli("stcvrp-verify", tmp_path / "s.json").out
    assert "NEW RECORD" in out
    assert "Reference ga: 100.0000 s" in out


def test_a_generated_instance_is_not_mistaken_for_the_released_one_of_its_name(cli, tmp_path):
    flags = "--tasks", 25, "--vehicles", 2, "--max-distance", 150, "--seed", 1
    cli("stcvrp-gen", "grid", *flags, "-o", tmp_path / "own.json")
    cli("stcvrp", "solve", tmp_path / "own.json", "--solver", "ga", "-o", tmp_path / "out" / "s.json")
    report = json.loads(cli("stcvrp-verify", tmp_path / "out" / "s.json", "--json").out)
    assert (report["instance"], report["valid"], report["best_known"]) == ("G25_2k_150d", True, None)


def test_verifying_loads_nothing_heavy():
    script = (
        "import sys\nfrom stcvrp.cli.main import verify_main\n"
        f"try: verify_main([{str(INPUTS / 'routes_only.json')!r}])\n"
        "except SystemExit: print('heavy:', {'numpy', 'numba', 'scipy', 'matplotlib'} & set(sys.modules))"
    )
    assert "heavy: set()" in subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout


def test_no_command_loads_anything_heavy_before_it_runs():
    script = (
        "import sys\nfrom stcvrp.cli.main import main\n"
        "try: main(['--version'])\n"
        "except SystemExit: print('heavy:', {'numpy', 'numba', 'scipy', 'matplotlib'} & set(sys.modules))"
    )
    assert "heavy: set()" in subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout


def test_a_folder_yields_tours_and_gzipped_files(cli, tmp_path):
    (tmp_path / "a.SOL.gz").write_bytes(gzip.compress((INPUTS / "routes.sol").read_bytes()))
    for name in ("b.tour", "c.txt.gz"):
        (tmp_path / name).touch()
    out = cli("stcvrp-verify", tmp_path, "--instance", DEMO, "--json").out
    found = [(report["file"], report["valid"]) for report in map(json.loads, out.splitlines())]
    assert found == [(str(tmp_path / "a.SOL.gz"), True), (str(tmp_path / "b.tour"), False)]


def test_a_shaved_timetable_gets_a_note_and_no_record(cli):
    code, out, _ = cli("stcvrp-verify", INPUTS / "shaved_G25_2k_150d.json")
    assert (code, "  Note: " in out, "NEW RECORD" in out) == (0, True, False)
