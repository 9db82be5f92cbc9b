"""The conditions under which solvers are ranked: the time limit (the budget), the seeds and the baselines."""

import math

BUDGET = "10 s on one core for instances of up to 100 tasks, and 60 s for the larger ones"
#: The number of distinct seeds that a solver needs on every instance to be ranked.
SEEDS = 3
#: The solvers whose mean makespan at the budget is shown beside each record, with their column headings.
BASELINES = {"anneal": "Annealer", "ga-restarts": "GA", "pyvrp": "PyVRP", "order-cpp": "C++ example"}


def with_allowance(time_limit: float | None) -> float:
    """The seconds within which a solution must be seen to count: the limit, plus 5%, plus 1 s to start."""
    return math.inf if time_limit is None else 1.05 * time_limit + 1.0


def budget_for(tasks: int) -> float:
    """The ranking's time limit, in seconds, for an instance with this many tasks."""
    return 10.0 if tasks <= 100 else 60.0
