"""Turns any object that the API returns, or its plain form, into the instance, solution or report that it holds."""

import math
import os
from collections.abc import Mapping
from itertools import groupby
from pathlib import Path
from typing import Any

from stcvrp._verify import report_or_instance, verify
from stcvrp.data import Release, instance_for, load
from stcvrp.schemas import InputError, Instance, Solution, read_solution
from stcvrp.schemas.values import native
from stcvrp.verifier import Report


class MismatchError(Exception):
    """A value cannot be converted to the type that is needed. `_arguments` reports it as an InputError."""


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def carried_instance(value: object) -> Instance | None:
    """The instance that a Result, a Report or a FleetRow holds, or None if the value holds none."""
    instance = getattr(value, "instance", None)
    return instance if isinstance(instance, Instance) else None


def file_of_run(value: Any) -> Path | None:
    """The solution file of a FinishedRun, as `bench` returns them, or None for any other value."""
    return value.path if isinstance(value, tuple) and hasattr(value, "solver") and hasattr(value, "path") else None


def as_instance(value: Any) -> Instance:
    if isinstance(value, Instance) or is_path(value):
        return load(value)
    if isinstance(value, Release):
        return load(value.name)
    if isinstance(value, Mapping) and "routes" not in value:
        return Instance.checked(dict(value), "the instance")
    if isinstance(value, Solution | Mapping):
        return instance_for(as_solution(value))
    if instance := carried_instance(value):
        return instance
    raise MismatchError


def as_solution(value: Any) -> Solution:
    if isinstance(value, Solution):
        return value
    if isinstance(value, Report):
        return _of_report(value)
    if isinstance(value, Mapping):
        return Solution.checked(dict(value), "the solution")
    if is_path(value):
        return read_solution(value)
    if hasattr(value, "solution"):  # a Result or a FleetRow
        if value.solution is None:
            raise InputError("the result has no solution, since the search found none")
        return as_solution(value.solution)
    if type(value) in (list, tuple):
        return Solution.checked({"routes": _bare_routes([native(route) for route in value])}, "the solution")
    raise MismatchError


def as_report(value: Any) -> Report:
    if isinstance(value, Report):
        return value
    return verify(value if is_path(value) else as_solution(value), carried_instance(value))


def as_report_or_instance(value: Any) -> Report | Instance:
    if is_path(value):
        return report_or_instance(value)
    if isinstance(value, Instance | Release) or (isinstance(value, Mapping) and "routes" not in value):
        return as_instance(value)
    return as_report(value)


def as_histories(value: Any) -> Any:
    """Converts the `histories` argument of `plot_convergence` to a dict from solver name to a list of histories.

    The value may be a Result, a FinishedRun or a history, a list of those, or a dict of either by solver name.
    """
    if isinstance(value, Mapping):
        return {name: [_history(run) for run in _runs(group)] for name, group in value.items()}
    histories: dict[str, list[Any]] = {}
    for run in _runs(value):
        name = getattr(run, "solver", None) or getattr(run, "method", None) or "search"
        histories.setdefault(name, []).append(_history(run))
    return histories


def _runs(group: Any) -> list[Any]:
    """The runs in `group` as a list, whether it is one run, one bare history, or a list of them."""
    group = native(group)
    if hasattr(group, "history"):
        return [group]
    if not isinstance(group, list | tuple):
        raise MismatchError
    first = native(group[0]) if group else None
    is_one_history = type(first) in (list, tuple) and first and isinstance(native(first[0]), int | float)
    return [group] if is_one_history else list(group)


def _history(run: Any) -> list[tuple[float, float]]:
    try:
        history = [(float(seconds), float(best)) for seconds, best in native(getattr(run, "history", run)) or ()]
    except (TypeError, ValueError, OverflowError):
        raise MismatchError from None
    return [point for point in history if all(map(math.isfinite, point))]


def _bare_routes(routes: list[Any]) -> list[Any]:
    """Splits a flat list of tasks into routes at each 0. A list of routes is returned unchanged."""
    if routes and all(isinstance(task, int | float) and task is not False for task in routes):
        return [list(tasks) for is_task, tasks in groupby(routes, bool) if is_task]
    return routes


def _of_report(report: Report) -> Solution:
    """The report's solution. A valid one gains the checker's start times and makespan, and the instance's hash.

    An invalid solution is returned as it was given, so that checking it again finds the same violations.
    """
    given = report.solution or Solution(routes=report.routes, start_times=report.start_times)
    if not report.valid:
        return given
    scored = {"routes": report.routes, "start_times": report.start_times, "makespan": report.makespan}
    pins = {"instance": report.instance.name, "instance_sha256": report.instance.sha256(), "split_at_depots": None}
    return given.model_copy(update=scored | pins)
