"""A survey among its obstacles: which of its points no truck can reach, and where a truck that shot one stands."""

from functools import cached_property

import numpy as np

from stcvrp.planning.obstacles import Blocked, without_tasks
from stcvrp.planning.obstacles.blocked import blocked_on
from stcvrp.planning.obstacles.open_ground import open_ground
from stcvrp.planning.point_names import point_names
from stcvrp.readers.geometry import load_shapely
from stcvrp.schemas import Conditions, Instance
from stcvrp.schemas.notes import Notify, only_warnings, warn
from stcvrp.schemas.text import listing


class Site:
    """With `conditions`, it finds the tasks that their obstacles block. Without, no task counts as blocked."""

    def __init__(self, survey: Instance, conditions: Conditions | None, notify: Notify = only_warnings) -> None:
        self.survey, self.blocked = survey, Blocked([], [])
        if conditions and len(conditions.obstacles):
            self._ground = open_ground(survey, conditions.obstacles, conditions.clearance, notify)
            self.blocked = blocked_on(self._ground, conditions.clearance)

    @cached_property
    def reachable(self) -> Instance:
        """The survey without its blocked tasks, as a first plan solves it."""
        return _without(self.survey, self.blocked.tasks)

    def to_plan(self, finished: set[int], skipped: list[int], notify: Notify) -> tuple[Instance, list[int]]:
        """The survey without the `skipped` tasks and the blocked ones, and the numbers of the tasks that it lacks.

        A blocked task that is `finished` is kept, and is moved to the nearest open ground so that its truck can leave.
        """
        inside, cut_off = ([task for task in own if task not in finished] for own in self.blocked[:2])
        blocked = self.blocked._replace(inside=inside, cut_off=cut_off)
        if blocked.tasks:
            warn(
                notify,
                f"{blocked.describe(self.survey)} {'It is' if len(blocked.tasks) == 1 else 'They are'} left out.",
            )
        shot, dropped = sorted(finished.intersection(self.blocked.tasks)), sorted({*blocked.tasks, *skipped})
        if not shot and dropped == blocked.tasks:
            return self.reachable, dropped
        return _without(self._moved(shot, notify) if shot else self.survey, dropped), dropped

    def _moved(self, tasks: list[int], notify: Notify) -> Instance:
        """The survey with these tasks on the nearest ground that trucks can reach."""
        shapely, origin, places = load_shapely(), self._ground.origin, list(self.survey.tasks)
        edges = shapely.multilinestrings([shapely.linestrings([*ring, ring[0]]) for ring in self._ground.rings])
        ways = shapely.shortest_line(edges, shapely.points(np.array([places[task - 1] for task in tasks]) - origin))
        for task, (x, y) in zip(tasks, np.round(shapely.get_coordinates(ways)[::2] + origin, 3).tolist(), strict=True):
            places[task - 1] = (x, y)
        names = point_names(self.survey)
        moves = [
            f"{names[task - 1]} by {metres:.0f} m" for task, metres in zip(tasks, shapely.length(ways), strict=True)
        ]
        warn(
            notify, f"Finished points that obstacles block are moved to the nearest open ground: {listing(moves, 50)}."
        )
        name = f"{self.survey.name[:180].removesuffix('_reachable')}_reachable"
        return self.survey.model_copy(update={"name": name, "tasks": places})


def _without(survey: Instance, tasks: list[int]) -> Instance:
    """The survey without these tasks. The fleet is reduced if it would outnumber the tasks that are left."""
    vehicles = max(min(survey.vehicles, survey.num_tasks - len(tasks)), 1)
    return without_tasks(survey.model_copy(update={"vehicles": vehicles}), tasks)
