import subprocess
import sys

import pytest

# Prints the kernels that searches of other sizes and rules still had to load or compile.
SCRIPT = """
import gc, numba, stcvrp
from stcvrp.planning.compile_planner import compile_planner
from stcvrp.reference_solvers.compile_solvers import compile_all

def loaded():
    kernels = [thing for thing in gc.get_objects() if isinstance(thing, numba.core.dispatcher.Dispatcher)]
    return {(kernel.__name__, str(signature)) for kernel in kernels for signature in kernel.signatures}

compile_all(lambda line: None)
compile_planner()
before = loaded()
for name in ("G7_2k_30d", "C25_5k_150d", "R50_5k_150d", "G575_15k_800d", "L2000_12k_long"):
    tasks = stcvrp.load(name).num_tasks
    stcvrp.lower_bound(name, time_limit=1)
    for solver, most in (("anneal", 2000), ("ga", 575), ("exact", 50)):
        if tasks <= most:
            stcvrp.solve(name, solver, time_limit=0.3)
evaluator, tour = stcvrp.Evaluator("G6_2k_30d"), [1, 2, 0, 3, 4, 5, 6]
evaluator.makespan(tour), evaluator.start_times(tour), evaluator.makespans([tour]), evaluator.gaps()
pond = [[(50, 10), (70, 10), (70, 30), (50, 30), (50, 10)]]
for name, conditions in (("G50_5k_150d", stcvrp.Conditions(obstacles=[pond], stops=(1, 5))), ("L2000_8k_ramp", None)):
    stcvrp.simulate(stcvrp.plan(name, conditions, time_limit=0.3).solution, runs=3)
print(len(before) > 10, sorted(name for name, _ in loaded() - before))
"""


@pytest.mark.builds
def test_nothing_is_left_to_compile():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert done.stdout == "True []\n", done.stderr
