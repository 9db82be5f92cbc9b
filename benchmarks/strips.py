"""The planner's usual schedule, as a baseline: equal strips, each swept back and forth, timed by EDSSC."""

import numpy as np

from stcvrp import Instance, Solution
from stcvrp.reference_solvers.core.problem import problem_of
from stcvrp.reference_solvers.core.rows import along_and_across, row_direction, row_numbers


def strips(instance: Instance) -> Solution:
    """The strips follow the survey's own lines, and each vehicle gets the same number of tasks."""
    p = problem_of(instance)
    angle, spacing = row_direction(p)
    along, across = along_and_across(p.xy[1:], angle)
    rows = row_numbers(along, across, spacing)
    order = np.lexsort((along * (1 - 2 * (rows % 2)), rows)) + 1
    return Solution(routes=[part.tolist() for part in np.array_split(order, instance.vehicles)])
