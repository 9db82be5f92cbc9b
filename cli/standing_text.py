"""The lines in which stcvrp-verify compares a makespan with the record, the bound and the reference solvers."""

from collections.abc import Iterator

from stcvrp.leaderboard.ranking_terms import budget_for
from stcvrp.leaderboard.standings import RECORD_MARGIN, Standing
from stcvrp.verifier.report import relative_gap


def standing_lines(makespan: float, standing: Standing, tasks: int) -> Iterator[str]:
    """Yields a sentence for each figure in `standing`. `tasks`, the instance's size, sets the ranking's time limit."""

    def against(other: float) -> str:
        if abs(makespan - other) < RECORD_MARGIN:
            return "level with it"
        return f"{abs(makespan / other - 1):.2%} {'above' if makespan > other else 'under'} it"

    if (best := standing.best_known) is not None:
        yield f"Best known: {best:.4f} s, by {', '.join(standing.authors)}. This is {against(best)}."
    if (bound := standing.lower_bound) is not None:
        gap = "This is optimal" if standing.is_optimal(makespan) else f"The gap is {relative_gap(makespan, bound):.2%}"
        yield f"Lower bound: {bound:.4f} s ({standing.bound_method}). {gap}."
    for solver, value, terms in _references(standing, tasks):
        yield f"Reference {solver}: {value:.4f} s, {terms}. This is {against(value)}."


def _references(standing: Standing, tasks: int) -> Iterator[tuple[str, float, str]]:
    """Yields (solver, makespan, how that makespan was obtained) for each reference solver with a result.

    The plain GA, which stops by the paper's rule, is shown only if there is no result from the GA with restarts.
    """
    at_budget = standing.at_budget or {}
    for solver, value in at_budget.items():
        yield solver, value, f"the mean of its runs of {budget_for(tasks):g} s"
    if "ga" in standing.reference and "ga-restarts" not in at_budget:
        yield "ga", standing.reference["ga"], "the best of its short runs, by the paper's stop rule"
    if "milp" in standing.reference:
        limit = f"its best in {standing.milp_seconds:g} s" if standing.milp_seconds else "its best"
        yield "milp", standing.reference["milp"], limit + ", and no better than its start" * standing.milp_unimproved
