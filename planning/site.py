"""A survey on its map: which of its points are blocked, and which of those are moved or dropped."""

import math
from functools import cached_property

from stcvrp.planning.changes import Change, changed
from stcvrp.planning.ground import Blocked
from stcvrp.planning.ground.access import Access
from stcvrp.planning.point_names import point_names
from stcvrp.schemas import Conditions, Instance, Point
from stcvrp.schemas.notes import Notify, only_warnings, warn
from stcvrp.schemas.text import counted, listing

_NAMED = 50  # the most moved points that a message names


class Site:
    """Finds the tasks that the `conditions` block, and offsets them where those allow it.

    With `drop_blocked`, the others are left out of a plan, and without it they are an error. Where nothing could be
    moved or dropped, it leaves finding blocked tasks to `Terrain`, and so saves preparing the map twice.
    """

    def __init__(
        self, survey: Instance, conditions: Conditions, drop_blocked: bool = False, notify: Notify = only_warnings
    ) -> None:
        self.survey, self._drop, self._names = survey, drop_blocked, point_names(survey)
        blocked, self._offsets = Blocked([], []), {}
        if conditions.has_map and (drop_blocked or conditions.max_offset or conditions.standoff):
            self._access = Access(survey, conditions, notify)
            blocked = self._access.blocked
            self._offsets = self._access.offsets(blocked.tasks, conditions.max_offset)
        self._reasons = {task: reason for reason, tasks in blocked.by_reason().items() for task in tasks}
        #: The tasks that are blocked and have no offset.
        self.blocked = blocked.apart_from(self._offsets)

    @cached_property
    def reachable(self) -> Instance:
        """The survey with its offsets and without its blocked tasks, as a first plan solves it."""
        return changed(self.survey, self._changes(dict.fromkeys(self.blocked.tasks) | self._offsets))

    def to_plan(self, finished: set[int], skipped: list[int], notify: Notify) -> tuple[Instance, list[int]]:
        """The survey with its offsets and without the `skipped` and the blocked tasks, and the tasks that it lacks.

        A blocked task that is `finished` is kept, and is moved to the nearest open ground so that its truck can leave.
        """
        blocked = self.blocked.apart_from(finished)
        if not self._drop:
            blocked.apart_from(skipped).refuse(self.survey)
        offsets = self._changes({task: place for task, place in self._offsets.items() if task not in skipped})
        if offsets:
            notify(f"Offset {counted(len(offsets), 'blocked point')}: {_moves(offsets)}.")
        if blocked.tasks:
            they = "It is" if len(blocked.tasks) == 1 else "They are"
            warn(notify, f"{blocked.describe(self.survey)} {they} left out.")
        stranded = sorted(finished.intersection(self.blocked.apart_from(self.blocked.too_near).tasks))
        freed = self._changes(self._access.offsets(stranded, math.inf, sweeping=False)) if stranded else {}
        if freed:
            warn(notify, f"Finished points that are blocked are moved to the nearest open ground: {_moves(freed)}.")
        dropped = sorted({*blocked.tasks, *skipped})
        if not freed and dropped == self.blocked.tasks:
            return self.reachable, dropped
        return changed(self.survey, self._changes(dict.fromkeys(dropped)) | offsets | freed), dropped

    def _changes(self, places: dict[int, Point] | dict[int, Point | None]) -> dict[int, Change]:
        """The change that puts each task at its place, or drops it if that is None."""
        names, tasks = self._names, self.survey.tasks
        return {
            task: Change(names[task - 1], self._reasons.get(task, "skipped by the crew"), tasks[task - 1], place)
            for task, place in places.items()
        }


def _moves(changes: dict[int, Change]) -> str:
    return listing([f"{change.point} by {change.metres:.0f} m" for _, change in sorted(changes.items())], _NAMED)
