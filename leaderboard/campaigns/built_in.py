"""Runs a built-in solver as a campaign's command: SOLVER ITERATIONS INSTANCE SEED TIME_LIMIT OUTPUT."""

import sys

from ...reference_solvers import solve
from ...schemas import InputError, write_solution


def main(solver: str, iterations: str, instance: str, seed: str, time_limit: str, output: str) -> None:
    seconds, count = float(time_limit) if time_limit else None, int(iterations) if iterations else None
    try:
        found = solve(instance, solver, time_limit=seconds, iterations=count, seed=int(seed))
    except InputError as refusal:
        print(refusal)
        return
    proved = "" if found.lower_bound is None else f"lower bound {found.lower_bound:.4f}"
    if found.solution is None:
        print(f"no incumbent in the time. {proved}")
    else:
        proved = "proven optimal" if found.status == "optimal" else proved
        write_solution(found.solution.model_copy(update={"proved": proved}), output)


if __name__ == "__main__":
    main(*sys.argv[1:])
