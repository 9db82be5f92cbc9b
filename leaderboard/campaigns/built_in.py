"""Runs a built-in solver as a campaign's command: CALLER SOLVER ITERATIONS INSTANCE SEED TIME_LIMIT OUTPUT.

CALLER is "command" or "python". It says how the campaign was started, and so whether messages name flags or arguments.
"""

import sys
from contextlib import nullcontext

from stcvrp.reference_solvers import solve
from stcvrp.schemas import InputError, write_solution
from stcvrp.schemas.options import command_line

_EXIT_FAILED = 3
_EXIT_INTERRUPTED = 130


def main(caller: str, solver: str, iterations: str, instance: str, seed: str, time_limit: str, output: str) -> int:
    """Solves, writes any solution to `output`, and returns the exit code. An empty limit means no limit.

    The code is 0 unless the search failed or was interrupted. The campaign takes the last line printed as the reason
    for a failure or a missing solution.
    """
    seconds, count = float(time_limit) if time_limit else None, int(iterations) if iterations else None
    try:
        with command_line() if caller == "command" else nullcontext():
            found = solve(instance, solver, time_limit=seconds, iterations=count, seed=int(seed))
    except InputError as refusal:
        print(refusal)
        return 0
    proved = "" if found.lower_bound is None else f"lower bound {found.lower_bound:.4f}"
    if found.solution is None:
        print(f"no incumbent in the time. {proved}")
    else:
        proved = "proven optimal" if found.status == "optimal" else proved
        write_solution(found.solution.model_copy(update={"proved": proved}), output)
    if found.failure or found.interrupted:
        print(found.failure or "it was stopped by a signal")
        return _EXIT_FAILED if found.failure else _EXIT_INTERRUPTED
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
