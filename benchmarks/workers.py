"""Two workers against one with twice the budget: python benchmarks/workers.py.

Budgets are in iterations for each worker, so the figures repeat, whatever cores are free.
"""

from statistics import fmean

from fresh import COUPLED
from measuring import keep, makespans

SEEDS = range(3)
ITERATIONS = 2_000_000

rows, excesses = [], []
for instance in COUPLED:
    one, two, longer = (
        fmean(makespans(f"workers/{instance.name}/{n}x{budget}", instance, SEEDS, workers=n, iterations=budget))
        for n, budget in ((1, ITERATIONS), (2, ITERATIONS), (1, 2 * ITERATIONS))
    )
    excesses.append((one / longer - 1, two / longer - 1))
    rows.append([instance.name, *(f"{excess:+.2%}" for excess in excesses[-1])])
    print(*rows[-1], flush=True)
rows.append(["Mean", *(f"{fmean(column):+.2%}" for column in zip(*excesses, strict=True))])
keep("workers", ["Instance", "One worker", "Two workers"], rows)
