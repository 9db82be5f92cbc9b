"""The search's stages: equal blocks, better places to start, short tries at annealing, a long one, and the choice."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import chain, cycle, islice, pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from stcvrp.planning.forecast.moves import situation_after
from stcvrp.planning.obstacles import Terrain
from stcvrp.planning.search.annealing import improve
from stcvrp.planning.search.block_layouts import Layout, Layouts, block_layouts
from stcvrp.planning.search.job import Job, new_job
from stcvrp.planning.search.leg_table import KnownLegs
from stcvrp.planning.search.pieces import straight_moves
from stcvrp.planning.search.plan_worker import PlanWorker, new_worker
from stcvrp.planning.search.race import chosen, race
from stcvrp.planning.search.rounds import PIECES, in_lines
from stcvrp.planning.search.starts import balanced, equal_blocks, worth_balancing
from stcvrp.planning.search.trials import ScoredRoutes
from stcvrp.reference_solvers.core.problem import problem_of
from stcvrp.reference_solvers.run import Run
from stcvrp.schemas import Conditions, Instance
from stcvrp.schemas.array_types import Ints

T = TypeVar("T")

# Where each stage ends, as a share of the search. Each is followed by a race.
_BLOCKS_END, _STARTS_END, _TRIES_END, _ANNEALING_END = 0.03, 0.08, 0.45, 0.96
_RACE_SHARE = 0.01
# Heat finds shorter routes, but loses the formation of trucks that wait much. So the likeliest heat is this, over
# the share of their time that they wait, within these limits. The tries have multiples of it.
_HEAT, _HEAT_LIMITS, _HEAT_MULTIPLES = 0.035, (0.25, 1.5), (1.0, 0.55, 1.7)
_HEAT_OF_EFFORT = 0.025  # times the root of the iterations for each piece: the most heat that there is time to lose
_TRY_ITERATIONS = 1_000  # iterations for each piece
_MOST_TRIES = 30
_MOST_FINALISTS = 12
_MEETINGS = 5  # of several workers, in the long annealing


class SearchOutcome(NamedTuple):
    #: By truck: the tasks still to do.
    routes: list[Ints]
    #: The routes of the best layout of equal blocks, and its number of bands.
    blocks: list[Ints]
    bands: int


def warm_up(terrain: Terrain) -> None:
    """Has every kernel compiled, or loaded from the cache."""
    terrain.legs([0], [1])
    tasks = [(1.0, 0.0), (1.0, 1.0), (0.0, 1.0), (2.0, 3.0)]
    tiny = Instance(name="tiny", vehicles=1, speed=1.0, service_time=1.0, separation=[], depot=(0, 0), tasks=tasks)
    situation = situation_after(problem_of(tiny), Conditions(), KnownLegs(Terrain(tiny).legs, straight=False), [[]])
    job = new_job(situation, np.arange(1, 5, dtype=np.int32), np.ones(1, bool))
    start, _ = Layouts(job).candidate(Layout(1, 0, 1))
    improve(new_worker(job, Run(iteration_limit=600), 0), start, 1.0, 1.0)


def search(job: Job, run: Run, end: float, given: list[Ints] | None = None) -> SearchOutcome:
    """Searches until the position `end` of the run. It also starts from the `given` routes."""
    workers, layouts = [new_worker(job, run, number) for number in range(run.workers)], Layouts(job)
    w, begin = workers[0], workers[0].budget.position()

    def at(share: float) -> float:
        return begin + share * (end - begin)

    def shared_out(work: Callable[..., Iterable[T]], items: list[object], until: float) -> list[T]:
        return _in_parallel(workers, lambda own, i: work(own, tried=items[i :: len(workers)], end=until))

    equal = dict(shared_out(partial(equal_blocks, layouts=layouts), [*block_layouts(layouts.trucks)], at(_BLOCKS_END)))
    blocks = race(w, list(equal), at(_BLOCKS_END + _RACE_SHARE))[0]
    starts = shared_out(partial(balanced, layouts=layouts), [*worth_balancing(w, equal)], at(_STARTS_END))
    starts = race(w, [blocks, *starts], at(_STARTS_END + _RACE_SHARE))
    if given:
        starts.insert(0, ScoredRoutes(given, job.available))
    tries = _tries(w, starts, at(_TRIES_END), fewest=2 if given else 1)
    heats = dict(shared_out(_try_each, [*tries], at(_TRIES_END)) if len(tries) > 1 else tries)
    found = race(w, list(heats), at(_TRIES_END + _RACE_SHARE))[:3]
    finalists = [*found, *_anneal_best(workers, found[0], heats[found[0]], at(_ANNEALING_END))]
    if len(finalists) > _MOST_FINALISTS:
        finalists = sorted(finalists, key=lambda candidate: candidate.score)[:_MOST_FINALISTS]
    best = chosen(w, [blocks, *starts[:2], *finalists], end)
    return SearchOutcome(best.routes, blocks.routes, equal[blocks].bands)


def _in_parallel(workers: list[PlanWorker], work: Callable[[PlanWorker, int], Iterable[T]]) -> list[T]:
    found: list[list[T]] = [[] for _ in workers]
    workers[0].run.on_every_worker(lambda run, i: found[i].extend(work(replace(workers[i], run=run), i)))
    return list(chain(*found))


def _tries(w: PlanWorker, starts: list[ScoredRoutes], end: float, fewest: int) -> list[tuple[ScoredRoutes, float]]:
    """As many as there is time for until the position `end`: each a start and a heat."""
    trial, iterations = w.try_out(starts[0], 1), w.budget.iterations()
    pieces = min(len(w.job.tasks), PIECES) if in_lines(straight_moves(w.job, trial.moves)) else len(w.job.tasks)
    hot = float(np.clip(_HEAT * trial.finish.sum() / max(trial.waits.sum(), 1e-9), *_HEAT_LIMITS))
    hot = min(hot, max(_HEAT_OF_EFFORT * math.sqrt(iterations / pieces), _HEAT_LIMITS[0] / 2))
    affordable = (end - w.budget.position()) * iterations / (_TRY_ITERATIONS * (pieces + 10))
    count = max(int(np.clip(affordable, 1, _MOST_TRIES)) * w.run.workers, fewest)
    best = starts[: max(math.ceil(count / len(_HEAT_MULTIPLES)), 2)]
    return list(islice(cycle((start, hot * multiple) for multiple in _HEAT_MULTIPLES for start in best), count))


def _try_each(
    w: PlanWorker, tried: list[tuple[ScoredRoutes, float]], end: float
) -> Iterable[tuple[ScoredRoutes, float]]:
    for i, (start, hot) in enumerate(tried):
        found = improve(w, start, hot, w.budget.after(1 / (len(tried) - i), end))
        yield from ((candidate, hot) for candidate in (min(found, key=lambda each: each.score), found[-1]))


def _anneal_best(workers: list[PlanWorker], start: ScoredRoutes, hot: float, end: float) -> list[ScoredRoutes]:
    """Several workers meet a few times, and all go on from the best."""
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
    found = improve(w, start, hot, end, part)
    return found if part[1] == 1 else found[-1:]
