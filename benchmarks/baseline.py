"""Whether PyVRP is a competent rival: python benchmarks/baseline.py. It needs the benchmarks extra.

On fresh instances without their rule, it gets the ranking's budget in CPU time, as does the annealer.
"""

import cpu_clock  # noqa: F401
import pyvrp_solver
from fresh import BASELINE
from measuring import keep, makespans
from stcvrp.leaderboard.ranking_terms import budget_for

rows = []
for instance in BASELINE:
    seconds = budget_for(instance.num_tasks)
    start, found = (pyvrp_solver.search(instance, 0, limit).makespan for limit in (0, seconds))
    (ours,) = makespans(f"baseline/{instance.name}", instance, [0], time_limit=seconds)
    rows.append([instance.name, f"{seconds:g}", f"{ours:.2f}", *(f"{own / ours - 1:+.2%}" for own in (start, found))])
    print(*rows[-1], flush=True)
keep("baseline", ["Instance", "Seconds", "Annealer", "PyVRP with no time", "PyVRP"], rows)
