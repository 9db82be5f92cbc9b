"""Compares the results on file with those of the C++ prototypes: python benchmarks/targets.py REFERENCE.csv.

The file has a row for each instance of the paper suite, with the columns ga_best and prototype_best.
"""

import csv
import sys
from pathlib import Path
from statistics import fmean

from campaign_tables import campaign
from stcvrp import released
from stcvrp.leaderboard.campaigns.statistics import makespans
from stcvrp.leaderboard.standings import standings

reference = {row["instance"]: row for row in csv.DictReader(Path(sys.argv[1]).read_text().splitlines())}
paper_ga, equal_time = campaign("paper-ga"), campaign("equal-time")
measures = {
    "GA, best of runs": ("ga_best", lambda name: min(makespans(paper_ga[name]["ga"]))),
    "Annealer at the budget": ("prototype_best", lambda name: min(makespans(equal_time[name]["anneal"]))),
    "Best known": ("prototype_best", lambda name: standings()[name].best_known),
    "Lower bound": ("prototype_best", lambda name: standings()[name].lower_bound),
}
for label, (column, ours) in measures.items():
    print(f"{label}, against {column}")
    for low, high in ((25, 25), (50, 100), (575, 783), (25, 783)):
        names = [release.name for release in released("paper") if low <= release.tasks <= high]
        ratios = [round(ours(name), 2) / float(reference[name][column]) - 1 for name in names]
        print(f"  {low} to {high} tasks: mean {fmean(ratios):+.2%}, {min(ratios):+.2%} to {max(ratios):+.2%}")
