"""Turns an earlier solution into routes for the remaining work, from which the search can start."""

from collections import defaultdict

import numpy as np

from stcvrp.data.loader import instance_for
from stcvrp.planning.forecast.forecasting import check_routes
from stcvrp.planning.point_names import point_names
from stcvrp.planning.work_left import WorkLeft
from stcvrp.schemas import InputError, Instance, Solution
from stcvrp.schemas.array_types import Ints
from stcvrp.schemas.files import PathLike


def remaining_routes(solution: Solution, path: PathLike | None, left: WorkLeft) -> list[Ints] | None:
    """For each truck of `left`, its route in the earlier `solution` without the tasks that are done or dropped.

    Remaining tasks that are on no working truck's route are divided evenly, and added to the ends of the working
    trucks' routes. Returns None if a truck would have neither a finished task nor one to do, which a solution does not
    allow. `path` is the file that the solution was read from, if any.
    """
    routes = _renumbered(solution, path, left.instance)
    numbers = (solution.field_plan and solution.field_plan.trucks) or range(1, len(routes) + 1)
    by_truck, nothing = dict(zip(numbers, routes, strict=True)), np.zeros(0, np.int32)
    working = {truck: by_truck.get(truck, nothing) for truck in left.trucks if truck not in left.without}
    others = [route for truck, route in by_truck.items() if truck not in working]
    to_do = np.zeros(left.instance.num_tasks + 1, bool)
    to_do[left.tasks] = True
    orphans = np.concatenate([*others, np.setdiff1d(left.tasks, np.concatenate(routes))])
    kept = {truck: route[to_do[route]] for truck, route in working.items()}
    shares = np.array_split(orphans[to_do[orphans]], max(len(kept), 1))
    for truck, share in zip(sorted(kept, key=lambda truck: len(kept[truck])), shares, strict=False):
        kept[truck] = np.concatenate([kept[truck], share])
    found = [kept.get(truck, nothing) for truck in left.trucks]
    return found if all(done or len(route) for done, route in zip(left.done, found, strict=True)) else None


def _renumbered(solution: Solution, path: PathLike | None, instance: Instance) -> list[Ints]:
    """The solution's routes in the task numbers of `instance`, with 0 for a task that `instance` does not have.

    The numbers differ if the earlier plan dropped other blocked tasks. Tasks are then matched by name and position.
    """
    origin, routes = path or "the initial solution", solution.task_routes(instance.num_tasks)
    own, numbers = instance.model_copy(update={"vehicles": len(routes)}), np.arange(instance.num_tasks + 1)
    if solution.instance_sha256 and solution.instance_sha256.lower() != own.sha256():
        own, places = instance_for(solution, path), defaultdict(list)
        for task, key in enumerate(zip(point_names(instance), instance.tasks, strict=True), 1):
            places[key].append(task)
        keys = zip(point_names(own), own.tasks, strict=True)
        numbers = np.array([0, *(places[key].pop(0) if places[key] else 0 for key in keys)])
        if not numbers.any():
            raise InputError(f"{origin}: it is a solution of {own.name}, which has no point of {instance.name}")
    check_routes(own, solution, origin)
    return [numbers[route].astype(np.int32) for route in routes]
