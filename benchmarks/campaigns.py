"""Runs the campaigns that are on file in leaderboard/results: python benchmarks/campaigns.py [NAME...].

They resume, so a campaign that is complete only gets its report. Delete its folder to run it again.
`equal-time` needs the benchmarks extra. Each run takes one core, and two run at a time.
"""

import os
import sys
from pathlib import Path

import stcvrp
from stcvrp.leaderboard.ranking import budget_for

ORTOOLS = "ortools=python benchmarks/ortools_solver.py"

# Solvers, instances, seeds and time limit.
CAMPAIGNS = {
    "paper-ga": [(["ga"], "small", range(10), None), (["ga"], "medium", range(3), None)],
    "milp": [(["milp"], "tiny", [0], 20), (["milp"], "small", [0], 20)],
    "exact": [
        (["exact"], r.name, [0], 600) for r in stcvrp.released("tiny") + stcvrp.released("paper") if r.tasks <= 25
    ],
    "equal-time": [
        (["anneal", "ga", ORTOOLS], "small", [0], budget_for(100)),
        (["anneal", "ga", ORTOOLS], "medium", [0], budget_for(783)),
    ],
}

if __name__ == "__main__":
    os.chdir(Path(__file__).parent.parent)
    os.environ["PATH"] = str(Path(sys.executable).parent) + os.pathsep + os.environ["PATH"]
    for name in sys.argv[1:] or CAMPAIGNS:
        folder = Path("leaderboard/results", name)
        for solvers, instances, seeds, seconds in CAMPAIGNS[name]:
            stcvrp.bench(folder, solvers, [instances], seeds=seeds, time_limit=seconds, workers=2, notify=print)
        stcvrp.write_report(folder)
