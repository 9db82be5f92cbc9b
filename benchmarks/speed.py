"""Times compiled EDSSC against the plain one, and the whole verify command: python benchmarks/speed.py."""

import statistics
import tempfile
import timeit
from pathlib import Path

import stcvrp
from measuring import keep, timed
from stcvrp.reference_solvers.core.problem import problem_of
from stcvrp.reference_solvers.core.simulation import linked, new_simulation, simulate

instance = stcvrp.load("G575_15k_500d")
routes, p = stcvrp.solve(instance, "ga", iterations=200).solution.routes, problem_of(instance)
arguments = p, new_simulation(p), *linked(p, routes)
plain = statistics.median(timeit.repeat(lambda: stcvrp.edssc(instance, routes), number=10, repeat=15)) / 10
compiled = statistics.median(timeit.repeat(lambda: simulate(*arguments), number=500, repeat=15)) / 500

with tempfile.TemporaryDirectory() as folder:
    routes = stcvrp.solve("G783_40k_500d", "ga", iterations=20).solution.routes
    stcvrp.write_solution(stcvrp.Solution(instance="G783_40k_500d", routes=routes), path := Path(folder, "s.json"))
    command = statistics.median(timed("stcvrp-verify", path)[0] for _ in range(15))

rows = [
    ["Plain EDSSC on G575_15k_500d", f"{plain * 1e3:.2f} ms"],
    ["Compiled EDSSC on the same routes", f"{compiled * 1e3:.3f} ms"],
    ["Their ratio", f"{plain / compiled:.0f}"],
    ["The whole stcvrp-verify command, on routes for G783_40k_500d", f"{command:.2f} s"],
]
keep("speed", ["Median of 15", "Measured"], rows)
