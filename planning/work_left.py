"""What is left to plan: the tasks that can be reached and are not done, and the trucks that can do them."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from stcvrp.planning.logs import read_log
from stcvrp.planning.obstacles import blocked_tasks, without_tasks
from stcvrp.schemas import Conditions, FieldPlan, InputError, Instance, Solution
from stcvrp.schemas.array_types import Ints
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.options import option

#: Finished work: the path of a log, or each truck's finished tasks in order.
Done = PathLike | Sequence[Sequence[int]]


@dataclass(frozen=True)
class WorkLeft:
    """The work to plan. All task numbers are those of `instance`, which can differ from the survey's."""

    #: The survey, less any dropped tasks and any trucks that would have no task at all.
    instance: Instance
    #: For each vehicle of `instance`: its truck's number in the whole fleet, from 1.
    trucks: list[int]
    #: For each vehicle of `instance`: its finished tasks, in order.
    done: list[list[int]]
    #: The numbers of the trucks that get no more work.
    without: list[int]
    #: The tasks still to do.
    tasks: Ints

    def solution(self, routes: Sequence[Ints], conditions: Conditions, **keys: object) -> Solution:
        """A solution of `instance` in which each truck's finished tasks are followed by its part of `routes`.

        `keys` are further fields of the solution, such as its `method`.
        """
        record = FieldPlan(
            done=list(map(len, self.done)) if any(self.done) else None,
            without=self.without or None,
            trucks=self.trucks if self.trucks[-1] > len(self.trucks) else None,
            conditions=conditions,
        )
        whole = [done + route.tolist() for done, route in zip(self.done, routes, strict=True)]
        pins = {"instance": self.instance.name, "instance_sha256": self.instance.sha256()}
        return Solution.checked(pins | keys | {"routes": whole, "field_plan": record}, "the plan")


def reachable(survey: Instance, conditions: Conditions, notify: Notify) -> tuple[Instance, list[int]]:
    """The survey without the tasks that obstacles block, and the numbers of those tasks. It warns if there are any.

    The fleet is reduced if it would outnumber the tasks that are left.
    """
    blocked = blocked_tasks(survey, conditions.obstacles, conditions.clearance)
    if blocked.tasks:
        warn(notify, f"{blocked.describe(survey)} {'It is' if len(blocked.tasks) == 1 else 'They are'} left out.")
    vehicles = min(survey.vehicles, survey.num_tasks - len(blocked.tasks))
    return without_tasks(survey.model_copy(update={"vehicles": vehicles}), blocked.tasks), blocked.tasks


def work_left(
    survey: Instance, conditions: Conditions, done: Done | None, without: Iterable[int], drop: bool, notify: Notify
) -> WorkLeft:
    """Checks `plan`'s arguments `done` and `without`, and works out which tasks and trucks remain.

    With `drop`, blocked tasks are left out, even those that are finished.
    """
    fleet, out = range(1, survey.vehicles + 1), sorted(set(without))
    if unknown := [truck for truck in out if truck not in fleet]:
        raise InputError(
            f"{option('without')}: there is no truck {unknown[0]}, since trucks are 1 to {survey.vehicles}"
        )
    finished = _finished(survey, done, notify)
    instance, dropped = reachable(survey, conditions, notify) if drop else (survey, [])
    numbers = np.zeros(survey.num_tasks + 1, int)
    numbers[np.setdiff1d(np.arange(len(numbers)), dropped)] = np.arange(instance.num_tasks + 1)
    finished = [[task for task in numbers[route].tolist() if task] for route in finished]
    tasks = np.setdiff1d(np.arange(1, instance.num_tasks + 1), list(chain(*finished))).astype(np.int32)
    if len(tasks) and len(out) == len(fleet):
        raise InputError(f"{option('without')}: that leaves no truck to do the work")
    unused = [truck for truck in fleet if not finished[truck - 1] and truck not in out]
    trucks = sorted([truck for truck in fleet if finished[truck - 1]] + unused[: len(tasks)])
    if len(trucks) != instance.vehicles:
        changes = {"vehicles": len(trucks), "name": f"{instance.name[:180]}_fleet{len(trucks)}"}
        instance = instance.model_copy(update=changes)
    return WorkLeft(instance, trucks, [finished[truck - 1] for truck in trucks], out, tasks)


def _finished(survey: Instance, done: Done | None, notify: Notify) -> list[list[int]]:
    """Each truck's finished tasks, in the survey's task numbers."""
    if done is None:
        return [[] for _ in range(survey.vehicles)]
    if isinstance(done, str | os.PathLike):
        return read_log(done, survey, notify).routes
    if len(done) != survey.vehicles:
        raise InputError(f"done: expected a list of tasks for each of the {survey.vehicles} trucks, found {len(done)}")
    seen = set()
    for task in chain(*done):
        if not 0 < task <= survey.num_tasks:
            raise InputError(f"done: there is no task {task}, since tasks are 1 to {survey.num_tasks}")
        if task in seen:
            raise InputError(f"done: task {task} is listed twice")
        seen.add(task)
    return [list(route) for route in done]
