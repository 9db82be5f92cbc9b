"""Turns an earlier solution into routes for the remaining work, from which the search can start."""

from collections import defaultdict
from contextlib import suppress

import numpy as np

from stcvrp.data.loader import instance_for
from stcvrp.planning.changes import as_surveyed
from stcvrp.planning.issued import check_routes, is_for, with_its_fleet
from stcvrp.planning.logs import Numbering
from stcvrp.planning.site import Site
from stcvrp.planning.work_left import WorkLeft
from stcvrp.schemas import Conditions, InputError, Instance, Solution
from stcvrp.schemas.array_types import Ints, Longs
from stcvrp.schemas.files import PathLike


def conditions_from(solution: Solution | None, replan: bool = False) -> Conditions:
    """The conditions that an earlier plan records, or else the standard ones. A `replan` has a later start."""
    recorded = solution.field_plan.conditions if solution and solution.field_plan else Conditions()
    return recorded.model_copy(update={"start": None}) if replan else recorded


def remaining_routes(solution: Solution, path: PathLike | None, site: Site, left: WorkLeft) -> list[Ints] | None:
    """For each truck of `left`, its route in the earlier `solution` without the tasks that are done or dropped.

    Remaining tasks that are on no working truck's route are divided evenly, and added to the ends of the working
    trucks' routes. Returns None if a truck would have neither a finished task nor one to do, which a solution does not
    allow. `path` is the file that the solution was read from, if any.
    """
    routes = _renumbered(solution, path, left.instance, site)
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


def sheet_numbering(solution: Solution | None, path: PathLike | None, site: Site) -> Numbering:
    """What the task numbers on the crew's run sheets mean.

    They are those of the earlier `solution`. Without one, they may be those of a plan that dropped the blocked tasks.
    """
    if solution:
        with suppress(InputError):  # `remaining_routes` reports an instance that cannot be found
            own = _instance_of(solution, path, [site.reachable, site.survey])
            return Numbering(_matching(own, site.survey).tolist(), issued=True)
    return Numbering(np.setdiff1d(np.arange(site.survey.num_tasks + 1), site.blocked.tasks).tolist(), issued=False)


def _renumbered(solution: Solution, path: PathLike | None, instance: Instance, site: Site) -> list[Ints]:
    """The solution's routes in the task numbers of `instance`, with 0 for a task that `instance` does not have."""
    origin, own = path or "the initial solution", _instance_of(solution, path, [instance, site.reachable, site.survey])
    numbers = _matching(own, instance)
    if not numbers.any():
        raise InputError(f"{origin}: it is a solution of {own.name}, which has no point of {instance.name}")
    check_routes(own, solution, origin)
    return [numbers[route].astype(np.int32) for route in solution.task_routes(own.num_tasks)]


def _instance_of(solution: Solution, path: PathLike | None, known: list[Instance]) -> Instance:
    """The instance that the solution solves: a `known` one, with the solution's fleet, or else the one it names."""
    count = sum(map(len, solution.routes))
    for instance in sorted(known, key=lambda instance: instance.num_tasks != count):
        if is_for(solution, own := with_its_fleet(instance, solution)):
            return own
    return instance_for(solution, path)


def _matching(old: Instance, new: Instance) -> Longs:
    """For each node of `old`, its number in `new`, or 0. Tasks are matched by name and surveyed position."""
    if old.tasks is new.tasks:
        return np.arange(old.num_tasks + 1)
    places = defaultdict(list)
    for task, key in enumerate(as_surveyed(new), 1):
        places[key].append(task)
    return np.array([0, *(places[key].pop(0) if places[key] else 0 for key in as_surveyed(old))])
