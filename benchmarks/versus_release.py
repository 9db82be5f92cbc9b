"""The annealer beside another release's, at equal time: python benchmarks/versus_release.py PYTHON.

PYTHON is the interpreter of an environment with that release.
"""

import sys
from statistics import fmean

import stcvrp
from fresh import COUPLED, OTHERS
from measuring import keep, makespans

SEEDS = range(3)

rows = []
for group, cases in (("Mean where the rule matters", COUPLED), ("Mean of the others", OTHERS)):
    changes = []
    for instance, seconds in cases:
        theirs = makespans(f"release/{instance.name}", instance, SEEDS, sys.argv[1], time_limit=seconds)
        ours = makespans(f"today/{instance.name}", instance, SEEDS, time_limit=seconds)
        (free,) = makespans(
            f"no-rule/{instance.name}", stcvrp.derive(instance, rule="none"), [0], time_limit=seconds / 4
        )
        changes.append(fmean(ours) / fmean(theirs) - 1)
        spreads = (f"{max(values) / min(values) - 1:.1%}" for values in (theirs, ours))
        cost = max(min(*ours, *theirs) / free - 1, 0.0)
        rows.append([instance.name, seconds, f"{cost:.0%}", f"{changes[-1]:+.2%}", *spreads])
        print(*rows[-1], flush=True)
    rows.append([group, "", "", f"{fmean(changes):+.2%}", "", ""])
keep("versus_release", ["Instance", "Seconds", "Rule cost", "Makespan", "Spread then", "Spread now"], rows)
