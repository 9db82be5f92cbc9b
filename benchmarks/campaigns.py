"""Runs the campaigns that are on file in leaderboard/results: python benchmarks/campaigns.py [NAME...].

They resume, so a campaign that is complete only gets its report. Delete its folder to run it again.
`equal-time` needs the benchmarks extra and g++. Each run takes one core, and two run at a time unless --workers says
otherwise.
"""

import argparse
import os
import sys
from pathlib import Path

import stcvrp
from measuring import build_cpp_example
from stcvrp.leaderboard.ranking import RANKED_SUITES
from stcvrp.leaderboard.ranking_terms import SEEDS, budget_for

CPP = Path("build/order_annealer")
BASELINES = ["anneal", "ga-restarts", "pyvrp=python benchmarks/pyvrp_solver.py", f"order-cpp={CPP.as_posix()}"]


def names(suite: str, least: int = 0, most: int = 1_000) -> list[str]:
    return [release.name for release in stcvrp.released(suite) if least <= release.tasks <= most]


# Solvers, instances, seeds and time limit.
CAMPAIGNS = {
    "paper-ga": [(["ga"], ["small"], range(10), None), (["ga"], ["medium"], range(3), None)],
    "milp": [
        (["milp"], ["tiny"], [0], 20),
        (["milp"], names("paper", most=25), [0], 300),
        (["milp"], names("paper", 26, 100), [0], 20),
    ],
    "exact": [(["exact"], ["tiny", *names("paper", most=25)], [0], 600)],
    "equal-time": [
        (BASELINES, names(suite, least, most), range(SEEDS), budget_for(most))
        for suite in RANKED_SUITES
        for least, most in ((0, 100), (101, 1_000))
    ],
}


def drop_implied_times(folder: Path) -> None:
    """Removes the start times that EDSSC gives anyway. The wheel holds these files, and must stay under 15 MB."""
    for path in folder.glob("solutions/*/*.json"):
        solution = stcvrp.read_solution(path)
        if solution.start_times and solution.start_times == stcvrp.edssc(path.parent.name, solution):
            stcvrp.write_solution(solution.model_copy(update={"start_times": None}), path)


def run(name: str, workers: int) -> None:
    folder = Path("leaderboard/results", name)
    if name == "equal-time":
        build_cpp_example(CPP.parent)
    for solvers, instances, seeds, seconds in CAMPAIGNS[name]:
        stcvrp.bench(
            folder, solvers, instances, seeds=seeds, time_limit=seconds, workers=workers, warm_up=True, notify=print
        )
    if name == "equal-time":
        drop_implied_times(folder)
    stcvrp.write_report(folder)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(CAMPAIGNS))
    parser.add_argument("--workers", type=int, default=2)
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.names if name not in CAMPAIGNS]:
        sys.exit(f"There is no campaign {unknown[0]!r}. Choose from {', '.join(CAMPAIGNS)}.")
    os.chdir(Path(__file__).parent.parent)
    os.environ["PATH"] = str(Path(sys.executable).parent) + os.pathsep + os.environ["PATH"]
    try:
        for name in arguments.names:
            run(name, arguments.workers)
    except KeyboardInterrupt:
        sys.exit("Interrupted. The finished runs are kept, and the same command goes on from them.")
