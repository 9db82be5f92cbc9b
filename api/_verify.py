"""Joins the checker to the instance loader, the second judge and the leaderboard."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from stcvrp.data.loader import InstanceLike, instance_for, load
from stcvrp.leaderboard.standings import beats, standing_of
from stcvrp.schemas import Solution, read_solution
from stcvrp.schemas.files import PathLike
from stcvrp.verifier import Report, check


def verify(
    solution: Solution | Mapping[str, Any] | PathLike, instance: InstanceLike | None = None, *, milp: bool = False
) -> Report:
    """Checks and scores a solution: an object, a dict shaped like its JSON, or a path.

    `instance` overrides the one that the solution names. With `milp`, the solution must also satisfy the
    MILP's rows. A broken rule is in the report, and input that cannot be read raises InputError.
    """
    path = None
    if isinstance(solution, Mapping):
        solution = Solution.checked(dict(solution), "the solution")
    elif not isinstance(solution, Solution):
        path, solution = solution, read_solution(solution)
    report = check(instance_for(solution, path) if instance is None else load(instance), solution)
    if milp:
        from stcvrp.reference_solvers.milp import judge

        report = replace(report, violations=report.violations + judge(report))
    if standing := standing_of(report.instance):
        record = report.valid and report.makespan is not None and beats(report.makespan, standing.best_known)
        report = replace(report, best_known=standing.best_known, lower_bound=standing.lower_bound, new_record=record)
    return report
