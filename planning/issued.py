"""Finds the instance that an issued plan or solution is for, even where the rule or the speed has changed since."""

import hashlib
from contextlib import suppress
from itertools import chain

import numpy as np

from stcvrp.data.loader import InstanceLike, instance_for, load
from stcvrp.planning.changes import as_surveyed, changes_of
from stcvrp.planning.plannable import check_plannable
from stcvrp.schemas import InputError, Instance, Solution
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.notes import Notify
from stcvrp.verifier import check


def points_sha256(instance: Instance) -> str:
    """The hash of the tasks' positions alone."""
    return hashlib.sha256((np.array(instance.tasks, "<f8") + 0.0).tobytes()).hexdigest()


def is_for(solution: Solution, instance: Instance) -> bool:
    """Whether the solution's hashes, if it has any, are those of this instance or of its points."""
    pinned = solution.instance_sha256
    return not pinned or pinned.lower() == instance.sha256() or solution.points_sha256 == points_sha256(instance)


def with_its_fleet(instance: Instance, solution: Solution) -> Instance:
    return instance.model_copy(update={"vehicles": len(solution.task_routes(instance.num_tasks))})


def check_routes(instance: Instance, solution: Solution, origin: object) -> None:
    """Raises InputError unless the routes solve the instance, or one that has the same points.

    `origin` names the solution in the message. Start times are not checked. The checker is slower than this test, so it
    is called only to explain a failure.
    """
    check_plannable(instance)
    routes = solution.task_routes(instance.num_tasks)
    whole = sorted(chain(*routes)) == list(range(1, instance.num_tasks + 1))
    if not (whole and all(routes) and len(routes) == instance.vehicles and is_for(solution, instance)):
        reason = check(instance, solution).violations[0].message
        raise InputError(f"{origin}: not a solution of {instance.name}: {reason}")


def instance_to_try(solution: Solution, path: PathLike | None, wanted: InstanceLike | None, notify: Notify) -> Instance:
    """The instance on which to simulate a solution, whose routes are checked. `path` is its file, if it has one.

    That is the `wanted` one, or else its own. If it was made for the same survey under another rule, speed, service
    time or depot, it is its own points, with any that it moved or dropped, under the wanted ones.
    """
    origin, instance = path or "the solution", instance_for(solution, path) if wanted is None else load(wanted)
    check_plannable(instance)
    if not solution.instance_sha256 or solution.instance_sha256.lower() == instance.sha256():
        check_routes(instance, solution, origin)
        return instance
    own = with_its_fleet(instance, solution) if is_for(solution, instance) else instance
    with suppress(InputError):  # the check below then says that the hashes differ
        own = own if is_for(solution, own) else instance_for(solution, path)
    tasks = _same_points(own, instance) if own.has_map else None
    check_routes(own if tasks else instance, solution, origin)
    keys = {key: getattr(instance, key) for key in ("name", "speed", "separation", "depot", "service_time", "version")}
    keys["service_times"] = instance.service_times and [instance.service_times[index] for index in tasks or ()]
    tried = own.model_copy(update=keys | {"travel_times": None, "gaps": None})
    if tried.sha256() != solution.instance_sha256.lower():
        notify(f"{origin} was made for the same points, and is tried under the rule and times of {instance.name}.")
    return tried


def _same_points(own: Instance, other: Instance) -> list[int] | None:
    """For each of `own`'s tasks its index in `other`, or None unless those are all, but for any that `own` dropped."""
    if own.tasks == other.tasks:
        return list(range(own.num_tasks))
    dropped, keys = {change.point for change in changes_of(own) if not change.moved_to}, as_surveyed(other)
    wanted = set(own_keys := as_surveyed(own))
    kept = [index for index, key in enumerate(keys) if key in wanted or key[0] not in dropped]
    return kept if [keys[index] for index in kept] == own_keys else None
