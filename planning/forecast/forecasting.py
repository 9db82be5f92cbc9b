"""Simulates a solution many times, and summarises the runs as a forecast."""

import math
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from stcvrp.data.loader import InstanceLike, instance_for, load
from stcvrp.planning.forecast.forecast_result import Forecast, TruckForecast
from stcvrp.planning.forecast.moves import Moves, Situation, by_truck, moves_of, sharp_turns, situation_after
from stcvrp.planning.forecast.runs import Runs, Stream, generator, simulated_runs
from stcvrp.planning.obstacles import Terrain
from stcvrp.reference_solvers.core.problem import distances, problem_of, service_times
from stcvrp.reference_solvers.solve import check_limits
from stcvrp.schemas import Conditions, FieldPlan, InputError, Instance, Solution, read_solution, refuse_matrices
from stcvrp.schemas.array_types import Floats
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.options import option
from stcvrp.verifier import check

#: The default number of simulated runs.
RUNS = 100
MAX_RUNS = 1_000_000
# To bound memory, the percentiles of each start time come from only the first runs, until about this many start times
# are stored.
_KEPT_STARTS = 10_000_000


class _Totals(NamedTuple):
    """Statistics over all the simulated runs, in seconds."""

    #: The makespan of each run.
    makespans: Floats
    #: Each array of `Runs` averaged over the runs, so that it has one dimension.
    mean: Runs
    #: For each move: the 10th and the 90th percentile of the time at which the sweep after it starts.
    early: Floats
    late: Floats


def simulate(
    solution: Solution | Mapping[str, Any] | PathLike,
    instance: InstanceLike | None = None,
    conditions: Conditions | None = None,
    *,
    runs: int = RUNS,
    seed: int = 0,
) -> Forecast:
    """Forecasts how a solution turns out in the field, from `runs` simulated runs. Its start times are ignored.

    `conditions` defaults to those that the solution records if it is a plan, or else to the standard ones.
    """
    path = None
    if isinstance(solution, Mapping):
        solution = Solution.checked(dict(solution), "the solution")
    elif not isinstance(solution, Solution):
        path, solution = solution, read_solution(solution)
    problem = instance_for(solution, path) if instance is None else load(instance)
    check_routes(problem, solution, path or "the solution")
    return forecast(problem, solution, conditions, runs=runs, seed=seed)


def check_routes(instance: Instance, solution: Solution, origin: object) -> None:
    """Raises InputError unless the routes solve the instance. `origin` names the solution in the message.

    Start times are not checked. The checker is slower than this test, so it is called only to explain a failure.
    """
    refuse_matrices(instance, "the planner")
    routes = solution.task_routes(instance.num_tasks)
    whole = sorted(chain(*routes)) == list(range(1, instance.num_tasks + 1))
    pinned = solution.instance_sha256
    if (
        whole
        and all(routes)
        and len(routes) == instance.vehicles
        and (not pinned or pinned.lower() == instance.sha256())
    ):
        return
    reason = check(instance, solution).violations[0].message
    raise InputError(f"{origin}: not a solution of {instance.name}: {reason}")


def forecast(
    instance: Instance,
    solution: Solution,
    conditions: Conditions | None = None,
    *,
    runs: int = RUNS,
    seed: int = 0,
    terrain: Terrain | None = None,
) -> Forecast:
    """As `simulate`, for a solution whose routes are known to be valid.

    Passing a `terrain` saves preparing the obstacles again. It must have the conditions' obstacles and clearance.
    """
    check_limits(None, seed=seed)
    if not 1 <= runs <= MAX_RUNS:
        raise InputError(f"{option('runs')}: expected 1 to {MAX_RUNS:,}, found {runs}")
    record = solution.field_plan or FieldPlan(conditions=Conditions())
    conditions = conditions or record.conditions
    terrain = terrain or Terrain(instance, conditions.obstacles, conditions.clearance)
    routes = solution.task_routes(instance.num_tasks)
    counts = record.done or [0] * len(routes)
    done = [route[:count] for route, count in zip(routes, counts, strict=True)]
    situation = situation_after(problem_of(instance), conditions, terrain.legs, done)
    moves = moves_of(situation, [route[count:] for route, count in zip(routes, counts, strict=True)])
    totals = _totals(simulated_runs(situation, moves, runs, generator(seed, Stream.FORECAST)), runs)
    trucks = _trucks(situation, moves, totals, record.trucks or range(1, len(routes) + 1), done)
    p10, p50, p90 = np.percentile(totals.makespans, [10, 50, 90]).tolist()
    mean = float(totals.makespans[0] + (totals.makespans - totals.makespans[0]).mean())  # exact if all are equal
    figures = runs, mean, p10, p50, p90, sharp_turns(moves)
    return Forecast(instance, solution, conditions, terrain, *figures, totals.makespans.tolist(), trucks)


def _totals(batches: Iterable[Runs], count: int) -> _Totals:
    makespans, starts, kept = [], [], 0
    sums: list[Any] = [0.0] * len(Runs._fields)
    for runs in batches:
        makespans.append(runs.finish.max(axis=1))
        sums = [total + values.sum(axis=0) for total, values in zip(sums, runs, strict=True)]
        if kept < _KEPT_STARTS:
            starts.append((runs.arrival + runs.wait).astype(np.float32))
            kept += runs.arrival.size
    ordered = np.concatenate(starts).T.copy()
    ordered.sort()
    early, late = (ordered[:, round(share * (ordered.shape[1] - 1))].astype(float) for share in (0.1, 0.9))
    return _Totals(np.concatenate(makespans), Runs(*(total / count for total in sums)), early, late)


def _trucks(
    situation: Situation, moves: Moves, totals: _Totals, numbers: Iterable[int], done: list[list[int]]
) -> list[TruckForecast]:
    """Each truck's forecast. A move's mean time is divided among driving, detour and turning as its nominal time is."""
    p, mean = situation.p, totals.mean
    mean_factor = np.divide(mean.seconds, moves.seconds, out=np.ones_like(mean.seconds), where=moves.seconds > 0)
    straight = distances(p, moves.origin, moves.target)
    parts = (
        straight / p.speed,
        np.maximum(moves.legs.length - straight, 0.0) / p.speed,
        (moves.turn + moves.legs.bend) * situation.seconds_a_radian,
    )
    moving = [by_truck(moves, part * mean_factor) for part in parts]
    sweep = [math.fsum(service_times(p, targets[:-1])) for targets in np.split(moves.target, moves.first[1:-1])]
    uses = np.column_stack([mean.finish, sweep, *moving, by_truck(moves, mean.wait), mean.stopped]).tolist()
    by_point = moves.target, mean.arrival, mean.arrival + mean.wait, totals.early, totals.late
    trucks = []
    for k, number in enumerate(numbers):
        lists = [values[moves.first[k] : moves.first[k + 1] - 1].tolist() for values in by_point]
        trucks.append(TruckForecast(number, done[k], *lists, *uses[k]))
    return trucks
