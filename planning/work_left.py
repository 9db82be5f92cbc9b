"""What is left to plan: the tasks that can be reached and are not done, and the trucks that can do them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from stcvrp.planning.done import Done
from stcvrp.planning.issued import points_sha256
from stcvrp.planning.site import Site
from stcvrp.schemas import Conditions, FieldPlan, InputError, Instance, Solution
from stcvrp.schemas.array_types import Ints
from stcvrp.schemas.notes import Notify
from stcvrp.schemas.options import option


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
        pins["points_sha256"] = points_sha256(self.instance)
        return Solution.checked(pins | keys | {"routes": whole, "field_plan": record}, "the plan")


def work_left(site: Site, done: Done, without: Iterable[int], notify: Notify) -> WorkLeft:
    """Checks `plan`'s argument `without`, and works out which tasks and trucks remain."""
    survey = site.survey
    fleet, out = range(1, survey.vehicles + 1), sorted(set(without))
    if unknown := [truck for truck in out if truck not in fleet]:
        raise InputError(
            f"{option('without')}: there is no truck {unknown[0]}, since trucks are 1 to {survey.vehicles}"
        )
    instance, dropped = site.to_plan(set(chain(*done.routes)), done.skipped, notify)
    numbers = np.zeros(survey.num_tasks + 1, int)
    numbers[np.setdiff1d(np.arange(len(numbers)), dropped)] = np.arange(instance.num_tasks + 1)
    finished = [numbers[route].tolist() for route in done.routes]
    tasks = np.setdiff1d(np.arange(1, instance.num_tasks + 1), list(chain(*finished))).astype(np.int32)
    if len(tasks) and len(out) == len(fleet):
        raise InputError(f"{option('without')}: that leaves no truck to do the work")
    unused = [truck for truck in fleet if not finished[truck - 1] and truck not in out]
    trucks = sorted([truck for truck in fleet if finished[truck - 1]] + unused[: len(tasks)])
    if len(trucks) != instance.vehicles:
        changes = {"vehicles": len(trucks), "name": f"{instance.name[:180]}_fleet{len(trucks)}"}
        instance = instance.model_copy(update=changes)
    return WorkLeft(instance, trucks, [finished[truck - 1] for truck in trucks], out, tasks)
