import csv
import json
import shlex
import shutil
import sys
from itertools import product

import numpy as np
import pytest

import stcvrp
from campaign_solvers import AMPLE_TIME, DEMO, GOOD, solver
from stcvrp import InputError
from stcvrp.leaderboard.campaigns.campaign_file import extend_campaign
from stcvrp.leaderboard.campaigns.solver_command import split_command
from support import INPUTS, ROOT


def test_a_solver_that_crashes_hangs_or_cheats_is_only_a_failed_run(tmp_path):
    faster = "text = open(instance).read().replace('5.0', '50.0'); open(instance, 'w').write(text)"
    solvers = {
        "good": (GOOD, "ok"),
        "crash": ("raise SystemExit('=boom')", "crashed"),
        "silent": ("", "no_solution"),
        "garbage": ("open(output, 'w').write('{')", "invalid"),
        "liar": (GOOD.replace("]]}", ']], "makespan": 1}'), "invalid"),
        "editor": (faster + "\n" + GOOD.replace("]]}", ']], "start_times": [[1, 11], [6]]}'), "invalid"),
    }
    commands = [solver(name, code) for name, (code, _) in solvers.items()]
    # A budget belongs to an instance. The solver that hangs has its own, so that no other races a short limit.
    extend_campaign(tmp_path, [solver("hang", f"time.sleep({AMPLE_TIME})")], ["G6_2k_30d"], [0], 0.1, None)
    hang, *runs = stcvrp.bench(tmp_path, commands, [DEMO], time_limit=AMPLE_TIME, grace=0.1, workers=2)
    assert (hang.solver, hang.status) == ("hang", "timeout")
    assert hang.runtime >= 0.2  # the limit and the grace
    assert {run.solver: run.status for run in runs} == {name: status for name, (_, status) in solvers.items()}
    assert stcvrp.verify(runs[0].path).makespan == runs[0].makespan == pytest.approx(55.6619)


def test_the_example_and_a_built_in_solver_get_a_full_report(cli, tmp_path):
    example = "sweep=" + shlex.join([sys.executable, str(ROOT / "examples" / "sweep_solver.py")])
    flags = "--solver", example, "--solver", "ga", "--seeds", "1,2", "--time-limit", AMPLE_TIME, "-o", tmp_path
    assert cli("stcvrp", "bench", "G25_5k_150d", *flags).code == 0
    sweep, ga = csv.DictReader((tmp_path / "report" / "summary.csv").read_text().splitlines())
    assert float(ga["best"]) == min(stcvrp.solve("G25_5k_150d", "ga", seed=seed).makespan for seed in (1, 2))
    assert float(sweep["gap"]) == pytest.approx(float(sweep["best"]) / 126.8232 - 1, abs=1e-5)
    assert r"G25\_5k\_150d & ga" in (tmp_path / "report" / "report.tex").read_text()
    assert f"Budget: {AMPLE_TIME} s" in (tmp_path / "report" / "report.md").read_text()
    stored = stcvrp.read_solution(tmp_path / "solutions" / "G25_5k_150d" / "ga-2.json")
    assert stored.command == f"stcvrp solve G25_5k_150d --solver ga --time-limit {AMPLE_TIME} --seed 2 --workers 1"
    assert (tmp_path / "report" / "convergence" / "G25_5k_150d.png").exists()


def test_a_campaign_keeps_its_terms(tmp_path):
    stcvrp.bench(tmp_path, [solver("own", GOOD)], [DEMO], time_limit=AMPLE_TIME)
    with pytest.raises(InputError, match="another budget"):
        stcvrp.bench(tmp_path, [solver("own", GOOD)], [DEMO], time_limit=2 * AMPLE_TIME)
    with pytest.raises(InputError, match="another command"):
        stcvrp.bench(tmp_path, [solver("own", "pass")], [DEMO], time_limit=AMPLE_TIME)
    with pytest.raises(InputError, match="cannot find a program"):
        stcvrp.bench(tmp_path, ["other=./no-such-program"], [DEMO], time_limit=AMPLE_TIME)


@pytest.mark.parametrize(
    ("command", "windows", "words"),
    [
        (r"C:\Python\python.exe ..\own.py", True, [r"C:\Python\python.exe", r"..\own.py"]),
        (r'"C:\Program Files\s.exe" --to="D:\a b\" #1', True, [r"C:\Program Files\s.exe", "--to=D:\\a b\\", "#1"]),
        (r"""'\\host\share\s.exe' "O'Brien\x" """, True, [r"\\host\share\s.exe", r"O'Brien\x"]),
        (r"./my\ solver 'a b' #1", False, ["./my solver", "a b", "#1"]),
    ],
)
def test_a_command_is_split_as_its_system_would(command, windows, words):
    assert split_command(command, windows) == words


def unfinished_campaign(project, monkeypatch, words):
    """A campaign in `project`, whose solver is there too, with seed 1 left to do."""
    project.mkdir()
    (project / "own.py").write_text(f"import sys\noutput = sys.argv[4]\n{GOOD}")
    (project / "own.sh").write_text(f'#!/bin/sh\n{shlex.quote(sys.executable)} own.py "$@"')
    (project / "own.sh").chmod(0o755)
    shutil.copy(DEMO, project)
    monkeypatch.chdir(project)
    stcvrp.bench("c", ["own=" + shlex.join(words)], ["demo.json"], seeds=[0, 1], time_limit=AMPLE_TIME)
    (project / "c" / "runs" / "demo" / "own-1.json").unlink()
    monkeypatch.chdir(project.parent)


RELATIVE = [
    [sys.executable, "own.py"],
    [sys.executable, "-m", "own"],
    ["./own.sh"],
    ["sh", "-c", 'sh own.sh "$@"', "sh"],
]


@pytest.mark.parametrize("words", RELATIVE)
def test_a_campaign_resumes_from_any_folder_and_moves_with_its_project(tmp_path, monkeypatch, words):
    unfinished_campaign(tmp_path / "project", monkeypatch, words)
    (tmp_path / "project").rename("moved")
    assert [run.status for run in stcvrp.bench("moved/c")] == ["ok", "ok"]


@pytest.mark.parametrize(
    ("words", "recorded"),
    [*product(RELATIVE, [True, False]), ([sys.executable, "-c", "import own"], False)],
)
def test_a_solver_that_is_not_found_has_not_crashed(tmp_path, monkeypatch, words, recorded):
    unfinished_campaign(tmp_path / "project", monkeypatch, words)
    folder = (tmp_path / "project" / "c").rename(tmp_path / "c")
    if not recorded:  # as release 1.0.0 stored it
        campaign = json.loads((folder / "campaign.json").read_text())
        del campaign["directories"], campaign["stcvrp_version"]
        (folder / "campaign.json").write_text(json.dumps(campaign))
    with pytest.raises(InputError, match=r"own could not start.*Resume from the folder that has its files"):
        stcvrp.bench(folder)
    assert not (folder / "runs" / "demo" / "own-1.json").exists()
    monkeypatch.chdir(tmp_path / "project")
    assert [run.status for run in stcvrp.bench(folder)] == ["ok", "ok"]


def test_a_real_crash_on_resuming_is_recorded(tmp_path, monkeypatch):
    unfinished_campaign(tmp_path / "project", monkeypatch, RELATIVE[0])
    (tmp_path / "project" / "own.py").write_text("raise SystemExit('own.py: a route was not found')")
    assert [run.status for run in stcvrp.bench("project/c")] == ["ok", "crashed"]


def test_a_campaign_takes_numpy_values_and_an_instance_object(tmp_path):
    limits = {"time_limit": np.float32(AMPLE_TIME), "grace": np.float64(1)}
    limits |= {"workers": np.int64(2), "seeds": np.arange(2)}
    runs = stcvrp.bench(np.str_(tmp_path), np.array([solver("own", GOOD)]), [stcvrp.load(DEMO)], **limits)
    assert [(run.seed, run.status, run.time_limit) for run in runs] == [(0, "ok", AMPLE_TIME), (1, "ok", AMPLE_TIME)]
    assert stcvrp.write_report(np.str_(tmp_path))[0].best == pytest.approx(55.6619)


def test_a_shaved_run_counts_without_its_shavings(tmp_path):
    shaved = INPUTS / "shaved_G25_2k_150d.json"
    copier = solver("own", f"import shutil; shutil.copy({str(shaved)!r}, output)")
    (run,) = stcvrp.bench(tmp_path, [copier], ["G25_2k_150d"], time_limit=AMPLE_TIME)
    assert run.makespan > stcvrp.verify(shaved).makespan + 1e-5


def test_each_run_records_its_version(tmp_path, monkeypatch):
    notes, now = [], stcvrp.__version__
    with monkeypatch.context() as then:
        then.setattr("stcvrp.reference_solvers.repeating.version", lambda _: "0.9")
        stcvrp.bench(tmp_path, [solver("own", GOOD)], [DEMO], time_limit=AMPLE_TIME)
    runs = stcvrp.bench(tmp_path, [solver("own", GOOD)], [DEMO], seeds=[1], time_limit=AMPLE_TIME, notify=notes.append)
    assert [run.stcvrp_version for run in runs] == ["0.9", now]
    assert f"began under stcvrp 0.9, and goes on under {now}" in notes[1]
    stcvrp.write_report(tmp_path)
    assert f"Version of stcvrp: 0.9, {now}." in (tmp_path / "report" / "report.md").read_text()
