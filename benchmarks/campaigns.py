"""Runs the campaigns that are on file in leaderboard/results: python benchmarks/campaigns.py [NAME...].

They resume, so a campaign that is complete only gets its report. Delete its folder to run it again.
`equal-time` needs the benchmarks extra. Each run takes one core, and two run at a time.
"""

import os
import sys
from pathlib import Path

import stcvrp
from stcvrp.leaderboard.ranking import RANKED_SUITES
from stcvrp.leaderboard.ranking_terms import SEEDS, budget_for

BASELINES = ["anneal", "ga-restarts", "pyvrp=python benchmarks/pyvrp_solver.py"]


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


def run(name: str) -> None:
    folder = Path("leaderboard/results", name)
    for solvers, instances, seeds, seconds in CAMPAIGNS[name]:
        stcvrp.bench(folder, solvers, instances, seeds=seeds, time_limit=seconds, workers=2, warm_up=True, notify=print)
    stcvrp.write_report(folder)


if __name__ == "__main__":
    wanted = sys.argv[1:] or list(CAMPAIGNS)
    if unknown := [name for name in wanted if name not in CAMPAIGNS]:
        sys.exit(f"There is no campaign {unknown[0]!r}. Choose from {', '.join(CAMPAIGNS)}.")
    os.chdir(Path(__file__).parent.parent)
    os.environ["PATH"] = str(Path(sys.executable).parent) + os.pathsep + os.environ["PATH"]
    try:
        for name in wanted:
            run(name)
    except KeyboardInterrupt:
        sys.exit("Interrupted. The finished runs are kept, and the same command goes on from them.")
