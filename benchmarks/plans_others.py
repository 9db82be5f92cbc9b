"""Plans points that are not in lines, beside the annealer's routes: python benchmarks/plans_others.py.

Both get the same CPU time, and are forecast under the standard conditions.
"""

import cpu_clock  # noqa: F401
import stcvrp
from measuring import keep

SECONDS = 10
NAMES = "R100_8k_150d", "G575_15k_500d", "R783_20k_500d"

if __name__ == "__main__":
    rows = []
    scattered = stcvrp.generate("random", tasks=5_000, vehicles=12, max_distance=500, seed=301, name="5,000 at random")
    for instance in (*map(stcvrp.load, NAMES), scattered):
        found, solved = stcvrp.plan(instance, time_limit=SECONDS), stcvrp.solve(instance, time_limit=SECONDS)
        if not stcvrp.verify(found).valid:
            raise SystemExit(f"{instance.name}: the plan is not a valid solution")
        means = found.blocks.mean, stcvrp.simulate(solved).mean, found.forecast.mean
        savings = (f"{1 - found.forecast.mean / mean:.1%}" for mean in means[:2])
        rows.append([instance.name, *(f"{mean:,.0f}" for mean in means), *savings])
    keep(
        "plans_others",
        ["Instance", "Simple layout", "The annealer's", "Plan", "Under the layout", "Under the annealer's"],
        rows,
    )
