"""Travel times, service times and gaps. The compiled solvers have their own, in reference_solvers/core/problem.py."""

from stcvrp.schemas.instance import Instance, distance


class Times:
    """An instance's travel times, service times and gaps, in seconds. Node 0 is the depot, and node i is task i."""

    def __init__(self, instance: Instance) -> None:
        self._points, self._rule = instance.points(), instance.rule()
        self._speed, self._service_time = instance.speed, instance.service_time

    def metres(self, a: int, b: int) -> float:
        return distance(self._points[a], self._points[b])

    def travel(self, a: int, b: int) -> float:
        """The time from leaving node a to arriving at node b."""
        return self.metres(a, b) / self._speed

    def service(self, task: int) -> float:
        """The time from the start of a task until its vehicle is free to leave."""
        return self._service_time

    def gap(self, a: int, b: int) -> float:
        """The least time between the starts of two tasks that are on different vehicles."""
        return self._rule(self.metres(a, b))
