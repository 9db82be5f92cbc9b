"""Runs the stages of the search in order.

1. Layouts: simulates simple layouts, in which all trucks have as many tasks.
2. Starts: balances them by giving fewer tasks to the trucks that come home late. The best of all is the baseline.
3. Tries: anneals briefly from several of those starts, at several temperatures.
4. Annealing: anneals at length from the best try, at that try's temperature.
5. Choice: compares the finalists and the baseline on fresh random numbers.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, cycle, islice, pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from stcvrp.planning.forecast.moves import moves_of, situation_after
from stcvrp.planning.ground import Terrain
from stcvrp.planning.search.annealing import improve
from stcvrp.planning.search.block_layouts import Layout, Layouts, simple_layouts
from stcvrp.planning.search.job import Job, new_job
from stcvrp.planning.search.leg_table import KnownLegs
from stcvrp.planning.search.pieces import straight_moves
from stcvrp.planning.search.plan_worker import PlanWorker, new_worker
from stcvrp.planning.search.race import chosen, race
from stcvrp.planning.search.rounds import PIECES, in_lines, is_branching
from stcvrp.planning.search.starts import balanced, equal_shares, worth_balancing
from stcvrp.planning.search.trials import ScoredRoutes
from stcvrp.planning.survey_lines import places_on_lines
from stcvrp.reference_solvers.run import Run
from stcvrp.schemas import Conditions, Instance
from stcvrp.schemas.array_types import Ints

T = TypeVar("T")

# Where each of the first four stages ends, as a share of the search's budget. The choice takes the rest.
_LAYOUTS_END, _STARTS_END, _TRIES_END, _ANNEALING_END = 0.03, 0.08, 0.45, 0.96
# The share of the budget for ranking the candidates after each of the first three stages.
_RACE_SHARE = 0.01
# Starting temperatures, in the unit of `Heat.temperature`. A high one finds shorter routes, but breaks up the
# formation that keeps trucks apart, which matters more the more they wait. So the base temperature is _HEAT divided
# by the share of their time that the trucks wait, clipped to _HEAT_LIMITS. The tries use _HEAT_MULTIPLES of the base.
_HEAT, _HEAT_LIMITS, _HEAT_MULTIPLES = 0.035, (0.25, 1.5), (1.0, 0.55, 1.7)
# A short search has no time to cool from a high temperature. So the base is also capped, at this factor times the
# square root of the search's iterations per piece of route (see pieces.py).
_HEAT_OF_EFFORT = 0.025
# Where lines branch, a better way through them lies beyond much worse ones, so the base is multiplied by the first of
# these, and the length of a try by the second.
_HEAT_OF_BRANCHES, _TRY_OF_BRANCHES = 4.5, 3
# The iterations per piece that one try should have, which decides how many tries the budget pays for.
_TRY_ITERATIONS = 1_000
# The most tries for each worker.
_MOST_TRIES = 30
# The most annealed candidates that enter the final choice.
_MOST_FINALISTS = 12
# With several workers, the long annealing has this many parts. Between parts, all take up the best worker's routes.
_MEETINGS = 5


class SearchOutcome(NamedTuple):
    #: The best routes found: for each truck, the tasks that it has still to do, in order.
    routes: list[Ints]
    #: The routes of the baseline, which is the best simple layout.
    blocks: list[Ints]
    #: The baseline in words, and its number of bands if it is blocks, or else 0.
    layout: str
    bands: int


def warm_up(terrain: Terrain) -> None:
    """Compiles the search's kernels, or loads them from numba's cache, by running a tiny search."""
    terrain.legs([0], [1])
    tasks = [(1.0, 0.0), (1.0, 1.0), (0.0, 1.0), (2.0, 3.0)]
    tiny = Instance(name="tiny", vehicles=1, speed=1.0, service_time=1.0, separation=[], depot=(0, 0), tasks=tasks)
    situation = situation_after(tiny, Conditions(), Terrain(tiny), [[]])
    situation = replace(situation, legs=KnownLegs(situation.legs, straight=False))
    job = new_job(situation, np.arange(1, 5, dtype=np.int32), np.ones(1, bool), places_on_lines(tiny))
    start, _ = Layouts(job).candidate(Layout(1, 0, 1))
    improve(new_worker(job, Run(iteration_limit=600), 0), start, 1.0, 1.0)


def best_layout(job: Job, run: Run, end: float) -> SearchOutcome:
    """Runs only the first two stages, until the position `end` of the run."""
    workers = [new_worker(job, run, number) for number in range(run.workers)]
    (best, layout), *_ = _ranked_layouts(workers, end).items()
    return SearchOutcome(best.routes, best.routes, str(layout), max(layout.bands, 0))


def _ranked_layouts(workers: list[PlanWorker], end: float) -> dict[ScoredRoutes, Layout]:
    """The first two stages. Returns the balanced layouts and the best with equal shares, the best of all first."""
    w, layouts = workers[0], Layouts(workers[0].job)
    shares = _LAYOUTS_END, _LAYOUTS_END + _RACE_SHARE, _STARTS_END
    ends = [w.budget.after(share / (_STARTS_END + _RACE_SHARE), end) for share in shares]
    equal = dict(_shared_out(workers, partial(equal_shares, layouts=layouts), simple_layouts(layouts.trucks), ends[0]))
    best = race(w, list(equal), ends[1])[0]
    found = {best: equal[best]}
    found |= _shared_out(workers, partial(balanced, layouts=layouts), worth_balancing(w, equal), ends[2])
    return {candidate: found[candidate] for candidate in race(w, list(found), end)}


def search(job: Job, run: Run, end: float, given: list[Ints] | None = None) -> SearchOutcome:
    """Runs all the stages, ending at the position `end` of the run. Any `given` routes are one more start to try."""
    workers = [new_worker(job, run, number) for number in range(run.workers)]
    w, begin = workers[0], workers[0].budget.position()

    def at(share: float) -> float:
        return begin + share * (end - begin)

    layouts = _ranked_layouts(workers, at(_STARTS_END + _RACE_SHARE))
    starts = list(layouts)
    blocks, layout = starts[0], layouts[starts[0]]
    moves = moves_of(w.situation, blocks.routes)
    if is_branching(moves, straight_moves(job, moves)):
        for worker in workers:
            worker.job = replace(job, branching=True)
    if given:
        starts.insert(0, ScoredRoutes(given, job.available))
    tries = _tries(w, starts, at(_TRIES_END), fewest=2 if given else 1)
    heats = dict(_shared_out(workers, _try_each, tries, at(_TRIES_END)) if len(tries) > 1 else tries)
    found = race(w, list(heats), at(_TRIES_END + _RACE_SHARE))[:3]
    finalists = [*found, *_anneal_best(workers, found[0], heats[found[0]], at(_ANNEALING_END))]
    if len(finalists) > _MOST_FINALISTS:
        finalists = sorted(finalists, key=lambda candidate: candidate.score)[:_MOST_FINALISTS]
    best = chosen(w, [blocks, *starts[:2], *finalists], end)
    return SearchOutcome(best.routes, blocks.routes, str(layout), max(layout.bands, 0))


def _shared_out(
    workers: list[PlanWorker], work: Callable[..., Iterable[T]], items: Sequence[object], end: float
) -> list[T]:
    """Has each worker call `work` on its share of the items, until the position `end`."""
    return _in_parallel(workers, lambda own, i: work(own, tried=items[i :: len(workers)], end=end))


def _in_parallel(workers: list[PlanWorker], work: Callable[[PlanWorker, int], Iterable[T]]) -> list[T]:
    """Calls work(worker, index) for every worker at once, and joins the results in the workers' order."""
    found: list[list[T]] = [[] for _ in workers]
    workers[0].run.on_every_worker(lambda run, i: found[i].extend(work(replace(workers[i], run=run), i)))
    return list(chain(*found))


def _tries(w: PlanWorker, starts: list[ScoredRoutes], end: float, fewest: int) -> list[tuple[ScoredRoutes, float]]:
    """Chooses the short annealings to run before the position `end`, as pairs of a start and a temperature.

    There are as many as the budget pays for, and at least `fewest`. `starts` has the most promising first.
    """
    trial, iterations = w.try_out(starts[0], 1), w.budget.iterations()
    straight = straight_moves(w.job, trial.moves)
    pieces = min(len(w.job.tasks), PIECES) if in_lines(straight) else len(w.job.tasks)
    pieces = max(pieces, int(np.count_nonzero(~straight)) * w.job.branching)
    hot = float(np.clip(_HEAT * trial.finish.sum() / max(trial.waits.sum(), 1e-9), *_HEAT_LIMITS))
    hot = min(hot, max(_HEAT_OF_EFFORT * math.sqrt(iterations / pieces), _HEAT_LIMITS[0] / 2))
    if w.job.branching:
        hot, pieces = hot * _HEAT_OF_BRANCHES, pieces * _TRY_OF_BRANCHES
    affordable = (end - w.budget.position()) * iterations / (_TRY_ITERATIONS * (pieces + 10))
    count = max(int(np.clip(affordable, 1, _MOST_TRIES)) * w.run.workers, fewest)
    best = starts[: max(math.ceil(count / len(_HEAT_MULTIPLES)), 2)]
    return list(islice(cycle((start, hot * multiple) for multiple in _HEAT_MULTIPLES for start in best), count))


def _try_each(
    w: PlanWorker, tried: list[tuple[ScoredRoutes, float]], end: float
) -> Iterable[tuple[ScoredRoutes, float]]:
    """Anneals from each start in turn, with equal shares of the budget until the position `end`.

    Yields each try's best candidate and its last one, both with the temperature that the try began at.
    """
    for i, (start, hot) in enumerate(tried):
        found = improve(w, start, hot, w.budget.after(1 / (len(tried) - i), end))
        yield from ((candidate, hot) for candidate in (min(found, key=lambda each: each.score), found[-1]))


def _anneal_best(workers: list[PlanWorker], start: ScoredRoutes, hot: float, end: float) -> list[ScoredRoutes]:
    """Runs the long annealing on every worker, from the temperature `hot`, and returns their final candidates."""
    w, steps = workers[0], _MEETINGS if len(workers) > 1 else 1
    for step, part in enumerate(pairwise(np.linspace(0, 1, steps + 1).tolist())):
        until = w.budget.after(1 / (steps - step), end)
        found = _in_parallel(workers, partial(_anneal_part, start=start, hot=hot, end=until, part=part))
        if step < steps - 1:
            start = race(w, found, until + _RACE_SHARE / 2)[0]
    return found


def _anneal_part(
    w: PlanWorker, _: int, start: ScoredRoutes, hot: float, end: float, part: tuple[float, float]
) -> list[ScoredRoutes]:
    """One worker's part of the long annealing. Before the last part, only its latest routes are returned."""
    found = improve(w, start, hot, end, part)
    return found if part[1] == 1 else found[-1:]
