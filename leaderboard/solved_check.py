"""Checks the solved suite's stored optima."""

from collections.abc import Callable, Iterator

from stcvrp.data import Release, load, released
from stcvrp.data.manifest import SOLVED
from stcvrp.data.solved import optimal_solution, optimal_without_rule
from stcvrp.generator.scaling import without_rule
from stcvrp.leaderboard.board import collecting_faults
from stcvrp.leaderboard.standings import rounded_down
from stcvrp.reference_solvers.run import Run
from stcvrp.schemas import Instance, Solution
from stcvrp.verifier import check
from stcvrp.verifier.tolerance import strict_makespan

_EXACT = 1e-9  # seconds by which a stored optimum may differ from its timetable's makespan


def solved_faults(*, reprove: bool = False, on_reproving: Callable[[str], None] | None = None) -> list[str]:
    """A message for each stored optimum of the solved suite that fails the checker or misstates its makespan.

    With `reprove`, the exact search also proves each optimum again, and `on_reproving` gets each instance's name first.
    """
    faults: list[str] = []
    for release in released(SOLVED):
        if reprove and on_reproving:
            on_reproving(release.name)
        with collecting_faults(faults):
            faults += faults_of(release, reprove)
    return faults


def faults_of(release: Release, reprove: bool) -> Iterator[str]:
    """Yields the faults of one instance's two stored optima, with the rule and without it."""
    instance = load(release.name)
    if fault := optimum_fault(instance, optimal_solution(release), reprove):
        yield f"{release.name}: {fault}"
    if fault := optimum_fault(without_rule(instance), optimal_without_rule(release), reprove):
        yield f"{release.name} without its rule: {fault}"


def optimum_fault(instance: Instance, solution: Solution, reprove: bool) -> str | None:
    """Why `solution` is not the optimum that it claims to be, or None. Only `reprove` searches for a better one."""
    report, claim = check(instance, solution), solution.makespan or 0.0
    if not report.valid:
        return report.violations[0].message
    if abs((makespan := strict_makespan(report)) - claim) > _EXACT:
        return f"its optimum is stored as {claim}, but its timetable takes {makespan}"
    if reprove:
        from stcvrp.reference_solvers.exact.proof import recheck, why_unconfirmed

        if not recheck(instance, rounded_down(claim), None, run := Run()):
            return f"the exact search does not confirm that {claim} is optimal: {why_unconfirmed(run)}"
    return None
