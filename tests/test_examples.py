"""The solvers in examples/. test_docs.py runs the worked example's page, through `bench` to the leaderboard."""

import json
import re
import runpy
import subprocess
import sys
from importlib.util import find_spec

import numpy as np
import pytest

import brute_force
import stcvrp
from support import ROOT, RULES, TINY_OPTIMA, make, random_instance

EXAMPLES = ROOT / "examples"
# OR-Tools and highspy cannot share a process. This one does each job, and prints what CP-SAT was allowed.
CP_SAT = """
import json, sys, cp_sat_solver
from ortools.sat.python.cp_model import CpSolver

def solve(self, model, callback, solve=CpSolver.solve):
    print(self.parameters.random_seed, self.parameters.num_workers, self.parameters.max_time_in_seconds)
    return solve(self, model, callback)

CpSolver.solve = solve
for job in json.load(sys.stdin):
    cp_sat_solver.main(*job)
"""


@pytest.fixture(scope="module")
def anneal():
    return runpy.run_path(str(EXAMPLES / "local_search.py"))["anneal"]


def test_the_page_shows_the_whole_local_search():
    blocks = re.findall(r"^```python\n(.*?)^```", (ROOT / "docs" / "example.md").read_text(), re.DOTALL | re.MULTILINE)
    assert "\n\n".join(blocks[2:6]) == (EXAMPLES / "local_search.py").read_text()


@pytest.mark.parametrize("layout", ["grid", "random", "clustered"])
def test_the_local_search_beats_its_start(anneal, layout):
    instance = stcvrp.generate(layout, tasks=30, vehicles=4, max_distance=300, seed=1)
    (first, _), *_, (best, order) = anneal(evaluator := stcvrp.Evaluator(instance), 0, np.linspace(1, 0, 5000))
    assert stcvrp.verify(evaluator.timetable(*order), instance).makespan == best < 0.9 * first


def test_the_local_search_takes_the_smallest_instances(anneal):
    for instance in (make([(3, 4)], 1), make([(0, 0)] * 3, 3, service_time=0)):
        *_, (best, order) = anneal(evaluator := stcvrp.Evaluator(instance), 0, [1] * 50)
        assert stcvrp.verify(evaluator.timetable(*order), instance).makespan == best == brute_force.optimum(instance)


#: Name: instance, seed and time limit.
JOBS = {
    **{name: (stcvrp.load(name), 0, 600) for name in ("G6_2k_30d", "G7_2k_30d")},
    **{
        f"small{seed}": (stcvrp.derive(random_instance(seed, 5, 3, 4), rule=RULES[seed % len(RULES)]), seed, 600)
        for seed in range(12)
    },
    "small and coincident": (make([(0, 0)] * 4, 2, [(0, 3)], service_time=0), 0, 600),
    "small and instant": (make([(0, 0)] * 3, 2, [], service_time=0), 0, 600),
    "small and slow": (make([(1e8, 0), (0, 1e8), (1, 1e8), (-3e7, 0)], 2, [(0, 1e9), (2e8, 0)], speed=1 / 3), 0, 600),
    "small with one vehicle": (make([(1e-3, 0), (0, 1e-3)], 1, [(0, 1e9)], speed=1e9, service_time=0), 0, 600),
    "no time": (stcvrp.derive("G25_5k_150d", rule=RULES[3]), 2**32 - 1, 0.001),
    "too large": (stcvrp.load("G575_15k_500d"), 0, 600),
}


@pytest.fixture(scope="module")
def cp_sat(tmp_path_factory):
    """By job: the line that it printed, and its solution's path."""
    if not find_spec("ortools"):
        pytest.skip("ortools is not installed")
    folder, jobs = tmp_path_factory.mktemp("cp_sat"), []
    for name, (instance, seed, seconds) in JOBS.items():
        stcvrp.write_instance(instance, folder / f"{name}.json")
        jobs.append([str(word) for word in (folder / f"{name}.json", seed, seconds, folder / f"{name}.out.json")])
    printed = subprocess.check_output([sys.executable, "-c", CP_SAT], input=json.dumps(jobs), cwd=EXAMPLES, text=True)
    return {name: (line, job[-1]) for name, line, job in zip(JOBS, printed.splitlines(), jobs, strict=True)}


@pytest.mark.parametrize("name", [name for name in JOBS if name.startswith(("G", "small"))])
def test_cp_sat_finds_the_optimum_in_real_time(cp_sat, name):
    instance = JOBS[name][0]
    report = stcvrp.verify(cp_sat[name][1], instance)
    assert (report.valid, report.solution.status) == (True, "OPTIMAL")
    if name in TINY_OPTIMA:
        assert report.makespan == pytest.approx(TINY_OPTIMA[name], abs=1e-4)
    else:  # in the slow one, two timetables are less than a tick apart
        assert report.makespan == pytest.approx(brute_force.optimum(instance), rel=1e-5 if "slow" in name else 1e-12)


def test_cp_sat_keeps_to_its_seed_one_core_and_the_time_that_is_left(cp_sat):
    seed, workers, seconds = map(float, cp_sat["small7"][0].split())
    assert (seed, workers) == (7, 1)
    assert 300 < seconds < 600
    assert list(map(float, cp_sat["no time"][0].split())) == [2**31 - 1, 1, 0]


def test_cp_sat_without_time_gives_its_first_solution(cp_sat):
    report = stcvrp.verify(cp_sat["no time"][1], JOBS["no time"][0])
    assert (report.valid, report.solution.status) == (True, "UNKNOWN")


def test_cp_sat_declines_a_large_instance(cp_sat):
    assert cp_sat["too large"][0] == "the model takes up to 150 tasks"
