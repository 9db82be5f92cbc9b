"""Travel times, service times and gaps. The compiled solvers have their own, in reference_solvers/core/problem.py."""

import math
from functools import cached_property

from stcvrp.schemas.instance import Instance, distance
from stcvrp.schemas.rule import Rule


class Times:
    """An instance's travel times, service times and gaps, in seconds. Node 0 is the depot, and node i is task i."""

    def __init__(self, instance: Instance) -> None:
        self._travel_times, self._service_times, self._gaps = (
            instance.travel_times,
            instance.service_times,
            instance.gaps,
        )
        self._speed, self._service_time = instance.speed, instance.service_time
        self._rule = Rule(instance.separation or [])
        #: By node: its position. One that the instance leaves out, since none of its keys needs it, is (0, 0).
        self.points = [instance.depot or (0.0, 0.0), *(instance.tasks or [(0.0, 0.0)] * instance.num_tasks)]
        self.length_unit = "m" if self._travel_times is None else "s"
        #: The distance in metres from which two tasks need no gap. It is infinite if there is no such distance.
        self.reach = self._rule.reach if self._gaps is None else math.inf

    def metres(self, a: int, b: int) -> float:
        return distance(self.points[a], self.points[b])

    def length(self, a: int, b: int) -> float:
        """A leg's length as other routing tools count it: its entry in `travel_times`, or else its metres."""
        return self.metres(a, b) if self._travel_times is None else self.travel(a, b)

    def travel(self, a: int, b: int) -> float:
        """The time from leaving node a to arriving at node b."""
        if self._travel_times is None:
            return distance(self.points[a], self.points[b]) / self._speed
        return self._travel_times[a][b] if a != b else 0.0

    def service(self, task: int) -> float:
        """The time from the start of a task until its vehicle is free to leave."""
        return self._service_time if self._service_times is None else self._service_times[task - 1]

    def gap(self, a: int, b: int) -> float:
        """The least time from the start of task a to that of task b on another vehicle, if a is first."""
        return self._rule(distance(self.points[a], self.points[b])) if self._gaps is None else self._gaps[a][b]

    @cached_property
    def max_gap(self) -> float:
        """No two tasks need a longer gap than this."""
        if self._gaps is None:
            return self._rule.max_gap
        return max(max([0.0, *row[1:task], *row[task + 1 :]]) for task, row in enumerate(self._gaps) if task)
