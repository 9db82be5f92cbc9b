"""The public `verify`: finds the instance, runs the checker and the optional MILP check, and adds the standing."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from stcvrp.data import on_board
from stcvrp.data.loader import InstanceLike, instance_for, load
from stcvrp.leaderboard.standings import MOST_SHAVED, Standing, beats, standing_of
from stcvrp.schemas import Instance, Solution, read_solution
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.json_files import NotASolutionError
from stcvrp.verifier import Report, check
from stcvrp.verifier.tolerance import ROUNDING, fair_makespan


def verify(
    solution: Solution | Mapping[str, Any] | PathLike, instance: InstanceLike | None = None, *, milp: bool = False
) -> Report:
    """Checks and scores a solution: an object, a dict shaped like its JSON, a path, a result or bare routes.

    `instance` overrides the one that the solution names. With `milp`, the solution must also satisfy the constraints of
    the MILP. A broken rule is listed in the report, while input that cannot be read raises InputError.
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
    return _with_standing(report, standing) if (standing := standing_of(report.instance)) else report


def _with_standing(report: Report, standing: Standing) -> Report:
    """Adds the best known makespan and the lower bound to the report, and says whether it is a new record.

    As in `stcvrp leaderboard add`, time that is gained from the checker's tolerance does not count towards a record.
    """
    report = replace(report, best_known=standing.best_known, lower_bound=standing.lower_bound)
    makespan, best = report.makespan, standing.best_known
    if not report.valid or makespan is None or (best is not None and makespan >= best - ROUNDING):
        return report
    fair = fair_makespan(report)
    if gain := fair - makespan:
        note = (
            f"It gains {gain:.6f} s by using the checker's tolerance again and again. Without that it takes "
            f"{fair:.6f} s, and the gain counts for no record. Give exact start times, or none."
        )
        report = replace(report, notes=[*report.notes, note])
    return replace(report, new_record=gain <= MOST_SHAVED and beats(fair, best))


def report_or_instance(subject: PathLike, instance: InstanceLike | None = None) -> Report | Instance:
    """Verifies `subject` if it is a solution file, and otherwise loads it as an instance's name or path."""
    names = (release.name.lower() for release in on_board())
    if not os.path.exists(subject) or os.fspath(subject).lower() in names:  # noqa: PTH110 (for too long a name)
        return load(subject)
    try:
        return verify(subject, instance)
    except NotASolutionError:
        return load(subject)
