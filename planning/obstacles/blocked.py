"""The tasks that no truck can reach: finds them, names them and drops them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from stcvrp.planning.obstacles.open_ground import OpenGround, open_ground
from stcvrp.planning.obstacles.shapes import Polygons
from stcvrp.planning.point_names import dropped_names, point_names
from stcvrp.schemas import InputError, Instance, refuse_matrices
from stcvrp.schemas.notes import Notify, only_warnings
from stcvrp.schemas.text import counted

# The most tasks of each kind that a message lists by name.
_NAMED = 50


class Blocked(NamedTuple):
    """The tasks that no truck can reach, by their numbers."""

    #: The tasks that lie in an obstacle, or within the clearance of one.
    inside: list[int]
    #: The tasks that lie on open ground, but have no path to the depot.
    cut_off: list[int]
    #: Metres by which the obstacles were widened.
    clearance: float = 0.0
    #: Whether obstacles go all the way round the depot.
    enclosed: bool = False

    @property
    def tasks(self) -> list[int]:
        return sorted(self.inside + self.cut_off)

    def describe(self, instance: Instance) -> str:
        """A sentence that names the tasks inside obstacles, and one that names those cut off, if there are any."""
        names, sentences = point_names(instance), []
        inside = "inside an obstacle" + (f" or within {self.clearance:g} m of one" if self.clearance else "")
        cut_off = "cut off from the depot" + (", which obstacles enclose" if self.enclosed else "")
        for tasks, where in ((self.inside, inside), (self.cut_off, cut_off)):
            if tasks:
                listed = ", ".join(names[task - 1][:40] for task in tasks[:_NAMED])
                more = f" and {len(tasks) - _NAMED:,} more" if len(tasks) > _NAMED else ""
                verb = "is" if len(tasks) == 1 else "are"
                sentences.append(f"{counted(len(tasks), 'task')} {verb} {where}: {listed}{more}.")
        return " ".join(sentences)


def blocked_on(ground: OpenGround, clearance: float) -> Blocked:
    inside, cut_off = np.flatnonzero(ground.inside).tolist(), np.flatnonzero(ground.cut_off).tolist()
    return Blocked(inside, cut_off, clearance, ground.enclosed)


def blocked_tasks(
    instance: Instance, polygons: Polygons, clearance: float = 0.0, notify: Notify = only_warnings
) -> Blocked:
    """The tasks that are inside an obstacle, within `clearance` metres of one, or cut off from the depot.

    Raises InputError if the depot itself is inside an obstacle, or is cut off from every task. On a large map,
    `notify` is told of each step.
    """
    refuse_matrices(instance, "the planner")
    if not len(polygons):
        return Blocked([], [])
    return blocked_on(open_ground(instance, polygons, clearance, notify), clearance)


def without_tasks(instance: Instance, tasks: Iterable[int]) -> Instance:
    """A copy of the instance without these tasks. The others are renumbered, but keep their names as labels.

    The copy's `source` lists the names of the dropped points.
    """
    refuse_matrices(instance, "the planner")
    dropped, names = set(tasks), point_names(instance)
    if unknown := [task for task in dropped if not 1 <= task <= instance.num_tasks]:
        raise InputError(f"there is no task {unknown[0]}, since tasks are 1 to {instance.num_tasks}")
    if not dropped:
        return instance
    kept = [index for index in range(instance.num_tasks) if index + 1 not in dropped]
    if len(kept) < instance.vehicles:
        raise InputError(
            f"{instance.name}: only {counted(len(kept), 'task')} would be left for {instance.vehicles} trucks"
        )
    source = (instance.source or {}) | {"derived_from": instance.name, "derived_from_sha256": instance.sha256()}
    source["dropped"] = dropped_names(instance) + [names[task - 1] for task in sorted(dropped)]
    changes = {
        "name": f"{instance.name[:180].removesuffix('_reachable')}_reachable",
        "tasks": [instance.tasks[index] for index in kept],
        "labels": [names[index] for index in kept],
        "source": source,
    }
    return Instance.checked(dict(instance) | changes, instance.name)
