"""Searches for a solution under a bound that is said to be proven."""

from stcvrp.reference_solvers.exact.by_time import horizons
from stcvrp.reference_solvers.exact.certificate import ByRoute, ByTime
from stcvrp.reference_solvers.exact.portfolio import exhaust, untimed_tables
from stcvrp.reference_solvers.exact.search_basics import SHRINK, ProofProgress, TooLargeError
from stcvrp.reference_solvers.run import Run
from stcvrp.schemas import Instance


def holds(instance: Instance, bound: float, certificate: ByRoute | ByTime | None, run: Run) -> bool | None:
    """Whether no solution is under the bound, or None if the run ends first.

    A search that becomes too large gives False, since the search that made a true proof stayed within the limits.
    """
    trial = run.helper(2**62)
    trial.makespan = bound
    if certificate is None:
        finished = exhaust(instance, trial, anneal=False).reaches(trial.makespan)
        return False if trial.best else finished or (None if trial.over() else False)
    t = untimed_tables(instance, trial)
    if isinstance(certificate, ByRoute):
        from stcvrp.reference_solvers.exact.by_route import replay, tree

        with trial.compiling():
            tree.warm_up()
        search = replay.replay(t, certificate, bound * SHRINK, trial)
    else:
        with trial.compiling():
            horizons.warm_up(t.tasks)
        search = horizons.search(t, trial, ProofProgress(trial))
    try:
        for _ in search:
            if trial.best or trial.over():
                return False if trial.best else None
    except TooLargeError:
        return False
    return not trial.best
