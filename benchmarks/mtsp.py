"""The annealer on min-max mTSP: python benchmarks/mtsp.py FOLDER, where FOLDER holds the TSPLIB files.

That is the problem with no service time and no rule, at speed 1, unscaled, with the depot at node 1.
"""

import sys
from pathlib import Path

import stcvrp
from measuring import keep

# File, vehicles, seconds, and the proven optimum if there is one.
CASES = [("eil51", 2, 10, 222.73), ("eil76", 2, 10, 280.85), ("rat575", 2, 30, None), ("rat783", 3, 30, None)]
MTSP = {"depot_node": 1, "rescale": False, "speed": 1, "service_time": 0, "rule": "none"}

rows = []
for name, vehicles, seconds, optimum in CASES:
    instance = stcvrp.generate("tsplib", Path(sys.argv[1], f"{name}.tsp"), vehicles=vehicles, **MTSP)
    makespan = round(stcvrp.solve(instance, time_limit=seconds).makespan, 2)
    bound = optimum or stcvrp.lower_bound(instance, method="workload").lower_bound
    rows.append([name, vehicles, seconds, f"{makespan / bound - 1:.2%}", "its optimum" if optimum else "our bound"])
keep("mtsp", ["File", "Vehicles", "Seconds", "Excess", "Over"], rows)
