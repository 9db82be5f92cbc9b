"""Solves on the clock of its own CPU time, so that a busy machine gives no run less than another.

python cpu_solver.py reads lines of JSON, each with an `instance` and an `output` path and the arguments of
`stcvrp.solve`.
"""

import json
import sys

import cpu_clock  # noqa: F401
import stcvrp

if __name__ == "__main__":
    for line in sys.stdin:
        job = json.loads(line)
        output = job.pop("output")
        stcvrp.write_solution(stcvrp.solve(**job).solution, output)
