"""The MILP as a second judge: puts a solution's values into the model's own rows."""

import numpy as np

from stcvrp.reference_solvers.milp.formulation import Model, by_task, overlapping
from stcvrp.schemas import InputError, Times
from stcvrp.schemas.options import option
from stcvrp.verifier import Report, Violation
from stcvrp.verifier.checker import MAX_VIOLATIONS, TOLERANCE

MAX_PAIRS = 5_000_000  # of starts within the longest gap of each other, each of which may need two rows
_TIMING_FAULTS = ("early_start", "separation", "false_claim", "wrong_instance")


def judge(report: Report) -> list[Violation]:
    """The rows and bounds that a solution breaks.

    The model is built on the solution's arcs, and on the pairs that start within the longest gap of each
    other, since every other row is switched off or holds by itself. Routes that do not serve every task
    once with every vehicle have no values to put in, so they get no second opinion.
    """
    if report.makespan is None or report.truncated or any(v.kind not in _TIMING_FAULTS for v in report.violations):
        return []
    instance, starts = report.instance, by_task(report.routes, report.start_times)
    pairs = overlapping(starts, starts + Times(instance).max_gap, MAX_PAIRS)
    if pairs is None:
        raise InputError(
            f"{option('milp')}: over {MAX_PAIRS:,} pairs of starts are close in time: too many for the model"
        )
    model = Model(instance, report.makespan, report.routes, pairs)
    values = model.values_of(report.routes, report.start_times, report.makespan)
    longest = max(map(len, report.routes))
    violations = []
    for groups, levels in ((model.matrix.columns, values), (model.matrix.rows, model.matrix.coefficients() @ values)):
        for group, level in zip(groups, np.split(levels, np.cumsum([len(g.keys) for g in groups])), strict=False):
            excess = np.maximum(group.lower - level, level - group.upper)
            # The checker allows each leg its tolerance, and the other rows can add up a route's legs.
            legs = 1 if group.name == "time_flow" else longest
            for index in np.flatnonzero(excess > legs * TOLERANCE + 1e-14 * abs(report.makespan))[:MAX_VIOLATIONS]:
                name = "_".join([group.name, *map(str, group.keys[index])])
                message = f"the MILP's {name} is off by {excess[index]:.6g}"
                violations.append(Violation("milp", message, amount=float(excess[index])))
    return violations[: MAX_VIOLATIONS - len(report.violations)]
