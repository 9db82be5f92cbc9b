"""Compiles the evaluator's kernels ahead of their first use."""

from stcvrp.reference_solvers.evaluator.batches import read_rows, time_batch
from stcvrp.reference_solvers.evaluator.episodes import advance, new_episodes
from stcvrp.reference_solvers.evaluator.lists import ListTimer
from stcvrp.reference_solvers.evaluator.matrices import MAX_BYTES, gap_matrix, travel_matrix
from stcvrp.reference_solvers.evaluator.problems import first_problem, problems_from
from stcvrp.schemas import Instance


def warm_up(instance: Instance) -> None:
    """Each kernel has one signature for instances with matrices and one for the others, whatever the caller's types.

    A kernel is compiled whether or not its input is a solution.
    """
    problems = problems_from([instance])
    p = first_problem(problems)
    ListTimer(p).makespan([1])
    ListTimer(p).start_times([1])
    ListTimer(p).order_makespan([1], [1])
    ListTimer(p).order_timetable([1], [1])
    one = read_rows([[[1]]], "rows")
    time_batch(problems, [one], workers=1)
    time_batch(problems, [one, one], workers=1)
    advance(problems, new_episodes(problems), one[0, 0], one[0, 0], 0)
    travel_matrix(p, MAX_BYTES)
    gap_matrix(p, MAX_BYTES)
