"""Instances of one size as arrays, held to the limits of an instance file."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from stcvrp.reference_solvers.core.problem import DenseTimes, Problem, dense_times, problem_of
from stcvrp.reference_solvers.evaluator.arrays import Numbers, check_whole, floats_within, is_list, numbers, require
from stcvrp.reference_solvers.jit import as_int, inline
from stcvrp.schemas import InputError, Instance, Rule
from stcvrp.schemas.array_types import Floats, Ints
from stcvrp.schemas.instance_batch import InstanceBatch, check_one_size
from stcvrp.schemas.limits import MAX_BREAKPOINTS, MAX_MAGNITUDE, MAX_TASKS, MAX_VEHICLES, MIN_SPEED
from stcvrp.schemas.rule import check_breakpoints


class Problems(NamedTuple):
    """The fields of a `Problem` for each instance. `rule`, `max_gap` and `reach` may have one row for all."""

    xy: Floats
    rule: Floats
    vehicles: Ints
    speed: Floats
    service: Floats
    max_gap: Floats
    reach: Floats
    #: None unless an instance has matrices. Each array then has the instances' rows laid end to end.
    dense: DenseTimes | None = None


def problems_from(instances: Sequence[Instance]) -> Problems:
    """The instances must have one number of tasks. If any has matrices, all are held as arrays."""
    if not any(instance.has_matrices for instance in instances):
        return problems_of(**dict(InstanceBatch.of(instances)))
    check_one_size(instances)
    each = [problem_of(instance) for instance in instances]
    dense = DenseTimes._make(map(np.concatenate, zip(*map(dense_times, each), strict=True)))
    unused, max_gap = np.full(len(each), np.nan), np.array([p.max_gap for p in each])
    xy, vehicles = np.array([p.xy for p in each]), np.array([p.vehicles for p in each], np.int32)
    return Problems(xy, np.zeros((len(each), 1, 2)), vehicles, unused, unused, max_gap, unused, dense)


def problems_of(points: Any, vehicles: Any, speed: Any, service_time: Any, rule: Any) -> Problems:
    """Copies everything, so that the caller cannot change it under a kernel."""
    xy = _points(points)
    count, tasks = len(xy), xy.shape[1] - 1
    check_whole(fleets := _one_or_each(vehicles, "vehicles", count), "vehicles")
    fleets = floats_within(fleets, "vehicles", 1, MAX_VEHICLES).astype(np.int32)
    require((fleets <= tasks) | (count == 0), fleets, "vehicles", f"at most {tasks}, since each must serve a task")
    speeds = floats_within(_one_or_each(speed, "speed", count), "speed", MIN_SPEED, MAX_MAGNITUDE)
    services = floats_within(_one_or_each(service_time, "service_time", count), "service_time", 0, MAX_MAGNITUDE)
    rules = _rules(rule, count)
    distances, gaps = rules[..., 0], rules[..., 1]
    max_gap = np.where(distances == 0, gaps, np.inf).min(axis=1)
    reach = np.where(gaps == 0, distances, np.inf).min(axis=1)
    return Problems(xy, rules, np.full(count, fleets), np.full(count, speeds), np.full(count, services), max_gap, reach)


@inline
def problem_at(problems: Problems, i: int) -> Problem:
    """One instance. Its arrays are views whose references are not counted, so a `@kernel` must not call this."""
    r = min(i, len(problems.rule) - 1)
    return Problem(
        xy=problems.xy[i],
        rule=problems.rule[r],
        tasks=problems.xy.shape[1] - 1,
        vehicles=as_int(problems.vehicles[i]),
        speed=problems.speed[i],
        service_time=problems.service[i],
        max_gap=problems.max_gap[r],
        reach=problems.reach[r],
        dense=_rows_of(problems.dense, i * problems.xy.shape[1], (i + 1) * problems.xy.shape[1]),
    )


@inline
def _rows_of(dense: DenseTimes | None, first: int, end: int) -> DenseTimes | None:
    if dense is None:
        return dense  # and not None, which would make numba's result an optional value
    return DenseTimes(dense.travel[first:end], dense.service[first:end], dense.gap[first:end])


def first_problem(problems: Problems) -> Problem:
    """The problem of a batch that has only one."""
    xy, rule, vehicles, speed, service_time, max_gap, reach = (field[0] for field in problems[:-1])
    terms = float(speed), float(service_time), float(max_gap), float(reach)
    return Problem(xy, rule, len(xy) - 1, int(vehicles), *terms, problems.dense)


def _points(points: Any) -> Floats:
    array = numbers(points, "points")
    if array.shape == (0,):
        return np.zeros((0, 2, 2))
    if array.ndim != 3 or array.shape[2] != 2 or not 2 <= array.shape[1] <= MAX_TASKS + 1:
        raise InputError(
            f"points: expected the shape (instances, 1 + tasks, 2), with the depot first and 1 to {MAX_TASKS:,} tasks, "
            f"found {array.shape}"
        )
    return floats_within(array, "points", -MAX_MAGNITUDE, MAX_MAGNITUDE)


def _one_or_each(value: Any, name: str, count: int) -> Numbers:
    array = numbers(value, name)
    if array.shape not in ((), (count,)):
        raise InputError(
            f"{name}: expected one number, or one for each of {count} instances, found shape {array.shape}"
        )
    return array


def _rules(rule: Any, count: int) -> Floats:
    """Shaped (1 or count, breakpoints, 2), with at least one breakpoint."""
    array = _listed_rules(rule) if is_list(rule) else _table(rule, "rule")
    if array.ndim == 3 and len(array) != count:
        raise InputError(f"rule: expected one rule, or one for each of {count} instances, found {len(array)}")
    if array.shape[-2] > MAX_BREAKPOINTS:
        raise InputError(f"rule: there are more breakpoints than the limit of {MAX_BREAKPOINTS:,}")
    rules = floats_within(array, "rule", 0, MAX_MAGNITUDE).reshape(-1, *array.shape[-2:])
    steps = rules[:, 1:] - rules[:, :-1]
    for i in np.flatnonzero((rules[:, 0, 0] != 0) | ((steps[..., 0] < 0) | (steps[..., 1] > 0)).any(axis=1)):
        try:
            check_breakpoints(rules[i].tolist())
        except InputError as error:
            raise InputError(f"rule{f'[{i}]' * (array.ndim == 3)}: {error}") from None
    return rules


def _listed_rules(items: Any) -> Numbers:
    """The items are one rule's breakpoints, or rules. A shorter rule repeats its last breakpoint."""
    parts = [
        numbers(item.breakpoints if isinstance(item, Rule) else item, f"rule[{i}]") for i, item in enumerate(items)
    ]
    if all(part.ndim < 2 and part.size for part in parts):
        return _table(parts, "rule")
    tables = [_table(part, f"rule[{i}]", each=False) for i, part in enumerate(parts)]
    rows = np.arange(max(map(len, tables)))
    return np.array([table.take(rows, axis=0, mode="clip") for table in tables])


def _table(rule: Any, name: str, each: bool = True) -> Numbers:
    """One rule's breakpoints or, if `each`, perhaps a table of them for each instance."""
    array = numbers(rule.breakpoints if isinstance(rule, Rule) else rule, name)
    if array.shape == (0,):
        array = array.reshape(0, 2)
    if not 2 <= array.ndim <= 2 + each or array.shape[-1] != 2:
        raise InputError(f"{name}: expected (distance, gap) breakpoints, found shape {array.shape}")
    return array if array.shape[-2] else np.zeros((*array.shape[:-2], 1, 2))
