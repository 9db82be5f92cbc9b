"""The checker: tests each rule of the problem directly."""

import math
from collections.abc import Iterator
from itertools import chain, islice

from stcvrp.schemas import Instance, Solution, Times
from stcvrp.schemas.errors import quote
from stcvrp.verifier.claims import judge_claim
from stcvrp.verifier.edssc import edssc
from stcvrp.verifier.recent import RecentStarts
from stcvrp.verifier.remarks import too_few_digits, unchecked_in_instance, unchecked_in_solution
from stcvrp.verifier.report import Report, VehicleReport, Violation, short_number

#: The seconds by which a task may start too early, for its vehicle's arrival or for a gap, and still be legal.
TOLERANCE = 1e-6
MAX_VIOLATIONS = 1_000


def check(instance: Instance, solution: Solution) -> Report:
    """Scores a solution. Routes without start times get them from EDSSC, then face the same tests."""
    routes, given = solution.task_routes(instance.num_tasks), solution.task_start_times()
    times = Times(instance)
    vehicles = []
    if all(0 < task <= instance.num_tasks for route in routes for task in route):
        starts = edssc(instance, routes) if given is None else given
        vehicles = [_drive(times, k + 1, route, starts[k]) for k, route in enumerate(routes)]
    false_claim, notes = judge_claim(solution.makespan, times, vehicles)
    violations = chain(
        _wrong_instance(instance, solution),
        wrong_routes(instance, routes, solution),
        _early_starts(vehicles),
        _close_starts(instance, times, vehicles),
        false_claim,
    )
    found = list(islice(violations, MAX_VIOLATIONS + 1))
    timed_by = "edssc" if given is None else "given"
    truncated = len(found) > MAX_VIOLATIONS
    notes += unchecked_in_instance(instance) + unchecked_in_solution(solution) + too_few_digits(found, vehicles)
    return Report(instance, found[:MAX_VIOLATIONS], vehicles, timed_by, truncated, notes=notes, solution=solution)


def _drive(times: Times, vehicle: int, route: list[int], starts: list[float]) -> VehicleReport:
    """Follows one route from the depot and back with the given start times, and adds up the vehicle's times."""
    arrivals, here, free, move, wait = [], 0, 0.0, 0.0, 0.0
    for task, start in zip(route, starts, strict=True):
        travel = times.travel(here, task)
        arrivals.append(free + travel)
        move += travel
        wait += max(0.0, start - arrivals[-1])
        here, free = task, start + times.service(task)
    home = times.travel(here, 0)
    sweep = math.fsum(map(times.service, route))
    return VehicleReport(vehicle, route, arrivals, starts, sweep, move + home, wait, free + home)


def _wrong_instance(instance: Instance, solution: Solution) -> Iterator[Violation]:
    if solution.instance_sha256 and solution.instance_sha256.lower() != instance.sha256():
        message = f"it was made for other data: instance_sha256 is not that of {instance.name}"
        yield Violation("wrong_instance", message)


def wrong_routes(instance: Instance, routes: list[list[int]], solution: Solution) -> Iterator[Violation]:
    """Yields a violation wherever a vehicle lacks a route with a task in it, or a task is not served exactly once.

    `routes` are the solution's routes without depots. `solution` is used only for a hint about the tasks' numbering.
    """
    count = instance.num_tasks
    if len(routes) != instance.vehicles:
        yield Violation("vehicle_count", f"{len(routes)} routes for {instance.vehicles} vehicles")
    hint = _numbering_hint(solution.routes, count)
    served: dict[int, int] = {}
    for vehicle, route in enumerate(routes, 1):
        if not route:
            yield Violation("empty_route", f"vehicle {vehicle} serves no task", (), (vehicle,))
        for task in route:
            if not 0 < task <= count:
                what = (
                    "the depot in mid-route" if task == 0 else f"task {quote(task)}, but tasks are 1 to {count}{hint}"
                )
                yield Violation("unknown_task", f"vehicle {vehicle} visits {what}", (task,), (vehicle,))
            elif task in served:
                message = f"task {task} is served by vehicle {served[task]} and again by vehicle {vehicle}"
                yield Violation("repeated_task", message, (task,), (served[task], vehicle))
            served.setdefault(task, vehicle)
    for task in range(1, count + 1):
        if task not in served:
            yield Violation("missing_task", f"task {task} is missing{hint}", (task,))


def _numbering_hint(routes: list[list[int]], count: int) -> str:
    """A sentence to add to a message if the routes would cover all tasks with every id one higher or one lower."""
    listed = sorted(task for route in routes for task in route)
    if listed == list(range(count)):
        return ". The ids look 0-based: tasks are numbered from 1, and 0 is the depot"
    if [task for task in listed if task > 1] == list(range(2, count + 2)):
        return ". The ids look like node numbers, with the depot as 1: subtract 1 from each"
    return ""


def _early_starts(vehicles: list[VehicleReport]) -> Iterator[Violation]:
    """Yields a violation for each task that starts before its vehicle arrives."""
    for v in vehicles:
        for task, arrival, start in zip(v.route, v.arrivals, v.start_times, strict=True):
            if start < arrival - TOLERANCE:
                message = (
                    f"task {task} starts at {short_number(start)} s, {short_number(arrival - start)} s before "
                    f"vehicle {v.vehicle} arrives at {short_number(arrival)} s"
                )
                yield Violation("early_start", message, (task,), (v.vehicle,), arrival - start)


def _close_starts(instance: Instance, times: Times, vehicles: list[VehicleReport]) -> Iterator[Violation]:
    """Yields a violation for each pair of tasks on different vehicles that start closer than the rule allows.

    The starts are taken in order of time, and each is tested against the recent ones nearby.
    """
    starts = [(s, t, v.vehicle) for v in vehicles for s, t in zip(v.start_times, v.route, strict=True)]
    recent = RecentStarts(instance)
    served_by: dict[int, int] = {}
    for start, task, vehicle in sorted(starts):
        for earlier, before, after, other in recent.near(task, vehicle, start):
            if start < earlier + after - TOLERANCE and earlier < start + before - TOLERANCE:
                (a, k), (b, m) = sorted([(other, served_by[other]), (task, vehicle)])
                short = min(earlier + after - start, start + before - earlier)
                apart = (
                    f", {short_number(times.metres(a, b), 3)} m apart,"
                    if instance.separation and instance.tasks
                    else ""
                )
                needed = f"{short_number(after)} s"
                if before != after:
                    needed += f" with task {other} first or {short_number(before)} s with task {task} first"
                message = (
                    f"tasks {a} and {b}{apart} start {short_number(start - earlier)} s apart and need {needed} "
                    f"({short_number(short)} s short, vehicles {k} and {m})"
                )
                yield Violation("separation", message, (a, b), (k, m), short)
        recent.add(task, vehicle, start)
        served_by[task] = vehicle
