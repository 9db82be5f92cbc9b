"""Draws the streets suite with a solver: python benchmarks/streets.py FOLDER_OF_MAPS.

generator/streets_suite.py records the attempts and the scales that this found for the release. Another annealer may
settle on others.
"""

import sys
from itertools import count

import numpy as np
from scipy.spatial.distance import cdist

import stcvrp
from stcvrp.generator.design import LONGEST_GAP
from stcvrp.generator.streets_suite import COUNT, draw
from stcvrp.reference_solvers.bounds.quick import best_quick
from stcvrp.reference_solvers.rule_cost import MissedError, aim_rule
from stcvrp.schemas.tables import markdown_table

#: An attempt is kept only if its makespan is this many times its quick bound. Otherwise it is nearly solved at once.
OVER_BOUND = 1.05


def first_kept(sources, number):
    """The first attempt whose rule reaches its cost and that is not too easy, and its Aim."""
    for attempt in count(1):
        try:
            aim = aim_rule(*draw(sources, number, attempt), longest_gap=LONGEST_GAP)
        except MissedError:
            continue
        if aim.makespan >= OVER_BOUND * best_quick(aim.instance)[1].lower_bound:
            return attempt, aim


def table():
    """What the released instances are like, for docs/roads.md."""
    rows = []
    for release in stcvrp.released("streets"):
        instance = stcvrp.load(release.name)
        seconds, rule, source = np.array(instance.travel_times), instance.rule(), instance.source
        detour = seconds.sum() * source["speed"] / cdist(instance.points(), instance.points()).sum()
        one_way = (abs(seconds - seconds.T) > 1).sum() / (len(seconds) * release.tasks)
        layout = source["depot"], f"{source['spacing']:g}", f"{detour:.1f}", f"{one_way:.0%}"
        rows.append([release.name, *layout, f"{rule.max_gap:.1f}", f"{rule.reach:,.0f}"])
    header = ["Instance", "Depot", "Spacing (m)", "Detour", "One-way pairs", "Longest gap (s)", "Reach (m)"]
    return markdown_table(header, rows, (0, 1))


if __name__ == "__main__":
    for number in range(1, COUNT + 1):
        attempt, aim = first_kept(sys.argv[1], number)
        print(f"({attempt}, {aim.rule_scale:g}),  # {aim.instance.rule()} costs {aim.rule_cost:.1%}", flush=True)
