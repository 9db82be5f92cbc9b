"""Whether each solver beats its own start in the equal-time campaign: python benchmarks/starts.py.

It needs the benchmarks extra and g++.
"""

import tempfile
from pathlib import Path
from statistics import fmean

import pyvrp_solver
import stcvrp
from campaign_tables import equal_time_groups
from measuring import build_cpp_example, cpp_example_makespan, keep
from stcvrp.leaderboard.campaigns.results import FinishedRun
from stcvrp.leaderboard.ranking_terms import BASELINES
from stcvrp.leaderboard.standings import beats


def start(run: FinishedRun, cpp_example: Path) -> float:
    if run.solver == "order-cpp":  # It has the same start with every seed.
        return cpp_example_makespan(cpp_example, run.instance, 0)
    instance = stcvrp.load(run.instance)
    if run.solver == "pyvrp":
        return pyvrp_solver.search(instance, run.seed, 0).makespan
    return stcvrp.solve(instance, solver=run.solver, seed=run.seed, iterations=1).makespan


def gain(runs: list[FinishedRun], cpp_example: Path) -> str:
    pairs = [(start(run, cpp_example), run.makespan) for run in runs]
    better = sum(beats(last, first) for first, last in pairs)
    return f"{fmean(1 - last / first for first, last in pairs):.1%} ({better})"


rows = []
with tempfile.TemporaryDirectory() as scratch:
    program = build_cpp_example(Path(scratch))
    for label, group in equal_time_groups():
        by_solver = [[run for own in group for run in own[solver]] for solver in BASELINES]
        rows.append([label, len(by_solver[0]), *(gain(runs, program) for runs in by_solver)])
keep("starts", ["Suite and tasks", "Runs", *BASELINES.values()], rows)
