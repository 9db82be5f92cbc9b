"""Simulates a solution many times, and summarises the runs as a forecast."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from stcvrp.data.loader import InstanceLike
from stcvrp.planning.forecast.forecast_result import Forecast, TruckForecast
from stcvrp.planning.forecast.moves import Moves, Situation, by_truck, moves_of, sharp_turns, situation_after
from stcvrp.planning.forecast.runs import Runs, Stream, generator, simulated_runs
from stcvrp.planning.ground import Terrain
from stcvrp.planning.ground.access import within_standoff
from stcvrp.planning.issued import instance_to_try
from stcvrp.planning.point_names import point_names
from stcvrp.planning.shifts import Shifts
from stcvrp.planning.survey_lines import first_deadlock
from stcvrp.reference_solvers.core.problem import distances, gaps_at
from stcvrp.reference_solvers.solve import check_limits
from stcvrp.schemas import Conditions, FieldPlan, InputError, Instance, Solution, read_solution
from stcvrp.schemas.array_types import Floats
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.notes import Notify, only_warnings, warn
from stcvrp.schemas.options import option, spelled
from stcvrp.schemas.text import counted, listing

#: The default number of simulated runs.
RUNS = 100
MAX_RUNS = 1_000_000
# To bound memory, the percentiles of each start time come from only the first runs, until about this many start times
# are stored.
_KEPT_STARTS = 10_000_000
_MOST_DAYS = 10_000


class _Totals(NamedTuple):
    """Statistics over all the simulated runs, in seconds."""

    #: The makespan of each run.
    makespans: Floats
    #: Each array of `Runs` averaged over the runs, so that it has one dimension.
    mean: Runs
    #: For each move: the 10th and the 90th percentile of the time at which the sweep after it starts.
    early: Floats
    late: Floats
    #: `Forecast.close_sweeps`.
    close: float


def simulate(
    solution: Solution | Mapping[str, Any] | PathLike,
    instance: InstanceLike | None = None,
    conditions: Conditions | None = None,
    *,
    runs: int = RUNS,
    seed: int = 0,
    notify: Notify = only_warnings,
) -> Forecast:
    """Forecasts how a solution turns out in the field, from `runs` simulated runs. Its start times are ignored.

    `conditions` defaults to those that the solution records if it is a plan, or else to the standard ones. `instance`
    may have another rule, speed or service time than the solution's own, if it has the same points.
    """
    path = None
    if isinstance(solution, Mapping):
        solution = Solution.checked(dict(solution), "the solution")
    elif not isinstance(solution, Solution):
        path, solution = solution, read_solution(solution)
    problem = instance_to_try(solution, path, instance, notify)
    conditions = conditions or (solution.field_plan.conditions if solution.field_plan else Conditions())
    terrain = Terrain(problem, notify=notify, conditions=conditions)
    found = forecast(problem, solution, conditions, runs=runs, seed=seed, terrain=terrain)
    _warn_of_standoff(found, notify)
    warn_of_close_sweeps(found, notify)
    return found


def _warn_of_standoff(found: Forecast, notify: Notify) -> None:
    too_near, names = within_standoff(found.conditions, np.array(found.instance.points())), point_names(found.instance)
    if points := [names[task - 1] for truck in found.trucks for task in truck.route if too_near[task]]:
        where = f"within the standoff of {found.conditions.standoff:g} m, and are swept all the same"
        warn(notify, f"{len(points):,} of the points lie {where}: {listing(points, 50)}. Only a new plan moves them.")


def warn_of_close_sweeps(found: Forecast, notify: Notify) -> None:
    """Warns if in most runs a truck's own sweeps come closer than the rule allows those of two trucks."""
    if count := round(found.close_sweeps):
        remedy = spelled("set own_slip in the conditions", "give --own-slip")
        warn(
            notify,
            f"About {counted(count, 'sweep')} of {found.points:,} would follow the same truck's last one in less than "
            f"the slip time. The rule binds only different trucks. If your recorder holds those sweeps too, {remedy}.",
        )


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

    Passing a `terrain` saves preparing the map again. It must have the conditions' map.
    """
    check_limits(None, seed=seed)
    if not 1 <= runs <= MAX_RUNS:
        raise InputError(f"{option('runs')}: expected 1 to {MAX_RUNS:,}, found {runs}")
    record = solution.field_plan or FieldPlan(conditions=Conditions())
    conditions = conditions or record.conditions
    terrain = terrain or Terrain(instance, conditions=conditions)
    routes = solution.task_routes(instance.num_tasks)
    counts = record.done or [0] * len(routes)
    done = [route[:count] for route, count in zip(routes, counts, strict=True)]
    left, numbers = [route[len(own) :] for route, own in zip(routes, done, strict=True)], record.trucks
    situation = situation_after(instance, conditions, terrain, done)
    if deadlock := first_deadlock(situation.swaths, conditions.live_swaths, left):
        (route, early, late), names = deadlock, point_names(instance)
        raise InputError(
            f"{instance.name}: these routes cannot keep the order of the swaths. Truck "
            f"{numbers[route] if numbers else route + 1} goes to {names[early - 1]} before {names[late - 1]}, which "
            "must start first. Make a plan with these swaths."
        )
    moves = moves_of(situation, left)
    batches = simulated_runs(situation, moves, runs, generator(seed, Stream.FORECAST))
    totals = _totals(batches, runs, _own_gaps(situation, moves))
    if Shifts.of(conditions).day(float(totals.makespans.max())) > _MOST_DAYS:
        raise InputError(f"{option('shift')}: the work takes over {_MOST_DAYS:,} shifts. Check the instance's units.")
    trucks = _trucks(situation, moves, totals, numbers or range(1, len(routes) + 1), done)
    p10, p50, p90 = np.percentile(totals.makespans, [10, 50, 90]).tolist()
    mean = float(totals.makespans[0] + (totals.makespans - totals.makespans[0]).mean())  # exact if all are equal
    figures = runs, mean, p10, p50, p90, sharp_turns(moves)
    return Forecast(instance, solution, conditions, terrain, *figures, totals.makespans.tolist(), trucks, totals.close)


def _own_gaps(situation: Situation, moves: Moves) -> Floats:
    """For each move between two sweeps of the forecast, the gap that the rule gives its ends. For any other, -inf."""
    gaps = gaps_at(situation.p, distances(situation.p, moves.origin, moves.target))
    gaps[moves.first[:-1]] = gaps[moves.first[1:] - 1] = -np.inf
    return gaps


def _totals(batches: Iterable[Runs], count: int, own_gaps: Floats) -> _Totals:
    makespans, starts, kept, close = [], [], 0, 0
    sums: list[Any] = [0.0] * len(Runs._fields)
    for runs in batches:
        makespans.append(runs.finish.max(axis=1))
        sums = [total + values.sum(axis=0) for total, values in zip(sums, runs, strict=True)]
        close += int(np.count_nonzero(np.diff(runs.arrival + runs.wait) < own_gaps[1:] - 1e-6))
        if kept < _KEPT_STARTS:
            starts.append((runs.arrival + runs.wait).astype(np.float32))
            kept += runs.arrival.size
    ordered = np.concatenate(starts).T.copy()
    ordered.sort()
    early, late = (ordered[:, round(share * (ordered.shape[1] - 1))].astype(float) for share in (0.1, 0.9))
    return _Totals(np.concatenate(makespans), Runs(*(total / count for total in sums)), early, late, close / count)


def _trucks(
    situation: Situation, moves: Moves, totals: _Totals, numbers: Iterable[int], done: list[list[int]]
) -> list[TruckForecast]:
    """Each truck's forecast. A move's mean time is divided among driving, detour and turning as its nominal time is."""
    p, mean = situation.p, totals.mean
    mean_factor = np.divide(mean.seconds, moves.seconds, out=np.ones_like(mean.seconds), where=moves.seconds > 0)
    straight = distances(p, moves.origin, moves.target) * moves.made
    parts = (
        straight / p.speed + situation.conditions.move_time * moves.made,
        np.maximum(moves.legs.length - straight, 0.0) / p.speed,
        (moves.turn + moves.legs.bend) * situation.seconds_a_radian,
    )
    moving = [by_truck(moves, part * mean_factor) for part in parts]
    sweep = [math.fsum(situation.service[targets]) for targets in np.split(moves.target, moves.first[1:-1])]
    waiting = np.maximum(by_truck(moves, mean.wait) - mean.held, 0.0)
    uses = np.column_stack([mean.finish, sweep, *moving, waiting, mean.stopped, mean.held]).tolist()
    by_point = moves.target, mean.arrival, mean.arrival + mean.wait, totals.early, totals.late
    trucks = []
    for k, number in enumerate(numbers):
        lists = [values[moves.first[k] : moves.first[k + 1] - 1].tolist() for values in by_point]
        trucks.append(TruckForecast(number, done[k], *lists, *uses[k]))
    return trucks
