"""The tasks at which no truck can sweep: names them, and drops them."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from stcvrp.planning.changes import Change, changed
from stcvrp.planning.plannable import check_plannable
from stcvrp.planning.point_names import point_names
from stcvrp.schemas import InputError, Instance
from stcvrp.schemas.options import option, spelled
from stcvrp.schemas.text import counted

# The most tasks of each kind that a message lists by name.
_NAMED = 50
_KINDS = ("inside", "cut_off", "off_road", "too_near")


class _Unreached(NamedTuple):
    #: The tasks that lie in an obstacle, or within the clearance of one.
    inside: list[int]
    #: The tasks that have no way from the depot and back.
    cut_off: list[int]
    #: Metres by which the obstacles were widened.
    clearance: float = 0.0
    #: Whether obstacles or barriers go all the way round the depot.
    enclosed: bool = False


class Blocked(_Unreached):
    """The tasks at which no truck can sweep, by their numbers. Each is in one of the four lists.

    Programs may unpack it as the four fields above, so the others are not part of the tuple.
    """

    #: The tasks that are over `road_reach` metres from a road.
    off_road: Sequence[int] = ()
    road_reach: float = 0.0
    #: The tasks that a truck can reach, but that lie within `standoff` metres of an obstacle.
    too_near: Sequence[int] = ()
    standoff: float = 0.0

    @property
    def tasks(self) -> list[int]:
        return sorted([*self.inside, *self.cut_off, *self.off_road, *self.too_near])

    def by_reason(self) -> dict[str, Sequence[int]]:
        """The lists that have any task, each by the words for what blocks it."""
        reasons = (
            "inside an obstacle" + f" or within {self.clearance:g} m of one" * bool(self.clearance),
            "cut off from the depot" + ", which obstacles enclose" * self.enclosed,
            f"over {self.road_reach:g} m from a road",
            f"within the standoff of {self.standoff:g} m from an obstacle",
        )
        return {reason: tasks for reason, kind in zip(reasons, _KINDS, strict=True) if (tasks := getattr(self, kind))}

    def apart_from(self, tasks: Iterable[int]) -> "Blocked":
        others = set(tasks)
        inside, cut_off, off_road, too_near = ([t for t in getattr(self, kind) if t not in others] for kind in _KINDS)
        fewer = Blocked(inside, cut_off, self.clearance, self.enclosed)
        return fewer.including(off_road, self.road_reach, too_near, self.standoff)

    def including(self, off_road: list[int], road_reach: float, too_near: list[int], standoff: float) -> "Blocked":
        """A copy with these further tasks."""
        more = Blocked(*self)
        more.off_road, more.road_reach, more.too_near, more.standoff = off_road, road_reach, too_near, standoff
        return more

    def describe(self, instance: Instance) -> str:
        """A sentence for each reason, which names its tasks."""
        names, sentences = point_names(instance), []
        for where, tasks in self.by_reason().items():
            listed = ", ".join(names[task - 1][:40] for task in tasks[:_NAMED])
            more = f" and {len(tasks) - _NAMED:,} more" if len(tasks) > _NAMED else ""
            verb = "is" if len(tasks) == 1 else "are"
            sentences.append(f"{counted(len(tasks), 'task')} {verb} {where}: {listed}{more}.")
        return " ".join(sentences)

    def refuse(self, instance: Instance) -> None:
        """Raises an InputError that names the tasks, if there are any."""
        if self.tasks:
            planner = spelled("call stcvrp.plan with", "give stcvrp plan")
            offset = spelled("a max_offset in its conditions", "a --max-offset")
            advice = f"To plan without such tasks, {planner} {option('drop_blocked', True)}, or to move them, {offset}."
            raise InputError(f"{instance.name}: {self.describe(instance)} {advice}")


def without_tasks(instance: Instance, tasks: Iterable[int]) -> Instance:
    """A copy of the instance without these tasks. The others are renumbered, but keep their names as labels.

    The copy's `source` lists the names of the dropped points.
    """
    check_plannable(instance)
    dropped, names = sorted(set(tasks)), point_names(instance)
    if unknown := [task for task in dropped if not 1 <= task <= instance.num_tasks]:
        raise InputError(f"there is no task {unknown[0]}, since tasks are 1 to {instance.num_tasks}")
    if (kept := instance.num_tasks - len(dropped)) < instance.vehicles:
        raise InputError(f"{instance.name}: only {counted(kept, 'task')} would be left for {instance.vehicles} trucks")
    return changed(instance, {task: Change(names[task - 1], "left out", instance.tasks[task - 1]) for task in dropped})
