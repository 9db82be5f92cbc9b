"""The checker: tests each rule of the problem directly."""

from collections.abc import Iterator
from itertools import chain, islice

from ..schemas import Instance, Point, Solution, distance
from .edssc import edssc
from .recent import RecentStarts
from .report import Report, VehicleReport, Violation

TOLERANCE = 1e-6
CLAIM_TOLERANCE = 0.01
MAX_VIOLATIONS = 1_000


def check(instance: Instance, solution: Solution) -> Report:
    """Scores a solution. Routes without start times get them from EDSSC, then face the same tests."""
    routes, given = solution.task_routes(), solution.task_start_times()
    points = instance.points()
    vehicles = []
    if all(0 < task < len(points) for route in routes for task in route):
        starts = edssc(instance, routes) if given is None else given
        vehicles = [_drive(instance, points, k + 1, route, starts[k]) for k, route in enumerate(routes)]
    violations = chain(
        _wrong_instance(instance, solution),
        _wrong_routes(instance, routes, solution),
        _early_starts(vehicles),
        _close_starts(instance, points, vehicles),
        _false_claim(solution.makespan, vehicles),
    )
    found = list(islice(violations, MAX_VIOLATIONS + 1))
    timed_by = "edssc" if given is None else "given"
    return Report(instance, found[:MAX_VIOLATIONS], vehicles, timed_by, truncated=len(found) > MAX_VIOLATIONS)


def _drive(
    instance: Instance, points: list[Point], vehicle: int, route: list[int], starts: list[float]
) -> VehicleReport:
    """Follows one route from the depot and back."""
    arrivals, here, free, move, wait = [], points[0], 0.0, 0.0, 0.0
    for task, start in zip(route, starts, strict=True):
        travel = distance(here, points[task]) / instance.speed
        arrivals.append(free + travel)
        move += travel
        wait += max(0.0, start - arrivals[-1])
        here, free = points[task], start + instance.service_time
    home = distance(here, points[0]) / instance.speed
    sweep = len(route) * instance.service_time
    return VehicleReport(vehicle, route, arrivals, starts, sweep, move + home, wait, free + home)


def _wrong_instance(instance: Instance, solution: Solution) -> Iterator[Violation]:
    if solution.instance_sha256 and solution.instance_sha256.lower() != instance.sha256():
        message = f"it was made for other data: instance_sha256 is not that of {instance.name}"
        yield Violation("wrong_instance", message)


def _wrong_routes(instance: Instance, routes: list[list[int]], solution: Solution) -> Iterator[Violation]:
    """Every vehicle has a route with a task in it, and every task is served once."""
    count = instance.num_tasks
    if len(routes) != instance.vehicles:
        yield Violation("vehicle_count", f"{len(routes)} routes for {instance.vehicles} vehicles")
    listed = [task for route in solution.routes for task in route]
    zero_based = len(listed) == count and set(listed) == set(range(count))
    hint = ". The ids look 0-based: tasks are numbered from 1, and 0 is the depot" if zero_based else ""
    served: dict[int, int] = {}
    for vehicle, route in enumerate(routes, 1):
        if not route:
            yield Violation("empty_route", f"vehicle {vehicle} serves no task", (), (vehicle,))
        for task in route:
            if not 0 < task <= count:
                what = "the depot in mid-route" if task == 0 else f"task {task}, but tasks are 1 to {count}"
                yield Violation("unknown_task", f"vehicle {vehicle} visits {what}", (task,), (vehicle,))
            elif task in served:
                message = f"task {task} is served by vehicle {served[task]} and again by vehicle {vehicle}"
                yield Violation("repeated_task", message, (task,), (served[task], vehicle))
            served.setdefault(task, vehicle)
    for task in range(1, count + 1):
        if task not in served:
            yield Violation("missing_task", f"task {task} is missing{hint}", (task,))


def _early_starts(vehicles: list[VehicleReport]) -> Iterator[Violation]:
    """No task starts before its vehicle is there."""
    for v in vehicles:
        for task, arrival, start in zip(v.route, v.arrivals, v.start_times, strict=True):
            if start < arrival - TOLERANCE:
                message = (
                    f"task {task} starts at {_number(start)} s, {_number(arrival - start)} s before "
                    f"vehicle {v.vehicle} arrives at {_number(arrival)} s"
                )
                yield Violation("early_start", message, (task,), (v.vehicle,), arrival - start)


def _close_starts(instance: Instance, points: list[Point], vehicles: list[VehicleReport]) -> Iterator[Violation]:
    """Starts on different vehicles keep their gap. In time order, each is tested against those before."""
    starts = [(s, t, v.vehicle) for v in vehicles for s, t in zip(v.start_times, v.route, strict=True)]
    recent = RecentStarts(instance)
    served_by: dict[int, int] = {}
    for start, task, vehicle in sorted(starts):
        for earlier, gap, other in recent.near(task, vehicle, start):
            if start < earlier + gap - TOLERANCE:
                (a, k), (b, m) = sorted([(other, served_by[other]), (task, vehicle)])
                short = earlier + gap - start
                message = (
                    f"tasks {a} and {b}, {_number(distance(points[a], points[b]), 3)} m apart, start "
                    f"{_number(start - earlier)} s apart and need {_number(gap)} s "
                    f"({_number(short)} s short, vehicles {k} and {m})"
                )
                yield Violation("separation", message, (a, b), (k, m), short)
        recent.add(task, vehicle, start)
        served_by[task] = vehicle


def _false_claim(claim: float | None, vehicles: list[VehicleReport]) -> Iterator[Violation]:
    if claim is not None and vehicles:
        makespan = max(vehicle.finish for vehicle in vehicles)
        if abs(claim - makespan) > CLAIM_TOLERANCE:
            message = f"it claims a makespan of {_number(claim, 4)} s, but takes {_number(makespan, 4)} s"
            yield Violation("false_claim", message, amount=abs(claim - makespan))


def _number(value: float, digits: int = 6) -> str:
    return f"{value:.{digits}f}".rstrip("0").rstrip(".")
