"""The conditions under which solvers are ranked: the time limit (the budget), the seeds and the baselines."""

BUDGET = "10 s on one core for instances of up to 100 tasks, and 60 s for the larger ones"
#: The number of distinct seeds that a solver needs on every instance to be ranked.
SEEDS = 3
#: The solvers whose mean makespan at the budget is shown beside each record, with their column headings.
BASELINES = {"anneal": "Annealer", "ga-restarts": "GA", "pyvrp": "PyVRP"}


def budget_for(tasks: int) -> float:
    """The ranking's time limit, in seconds, for an instance with this many tasks."""
    return 10.0 if tasks <= 100 else 60.0
