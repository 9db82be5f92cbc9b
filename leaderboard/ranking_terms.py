"""The terms on which solvers are compared."""

BUDGET = "10 s on one core for instances of up to 100 tasks, and 60 s for the larger ones"
SEEDS = 3
#: The solvers whose runs at the budget stand beside each instance's record, and their headings there.
BASELINES = {"anneal": "Annealer", "ga-restarts": "GA", "pyvrp": "PyVRP"}


def budget_for(tasks: int) -> float:
    return 10.0 if tasks <= 100 else 60.0
