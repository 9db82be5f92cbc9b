"""A batch of episodes for reinforcement learning, in which each step gives one task its start."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from stcvrp._arguments import converting
from stcvrp._evaluator import Array, Evaluator
from stcvrp.reference_solvers.core.problem import DenseTimes, dense_times, problem_of
from stcvrp.reference_solvers.evaluator.arrays import check_whole, numbers, require
from stcvrp.reference_solvers.evaluator.batches import as_integers
from stcvrp.reference_solvers.evaluator.episodes import Observation, advance, new_episodes
from stcvrp.reference_solvers.evaluator.matrices import check_memory
from stcvrp.reference_solvers.evaluator.problems import problems_from, problems_of
from stcvrp.schemas import InputError, Instance, Solution, refuse_matrices
from stcvrp.schemas.array_types import Flags, Floats, Longs
from stcvrp.schemas.instance_batch import InstanceBatch

_KEYS = ("points", "vehicles", "speed", "service_time", "rule")


class Masks(NamedTuple):
    """The tasks (B, 1 + N) and the vehicles (B, 1 + K) that the next step may take. An index is a number."""

    tasks: Flags
    vehicles: Flags


class Environment:
    """Builds an order of starts for each of B instances of N tasks, in N steps. A new one is ready for its first.

    `instances` is an `InstanceBatch`, a dict of the same arrays, or one or more instances or their names. Each step's
    reward is minus the seconds that it adds to the makespan, so an episode's rewards add up to minus its makespan.
    """

    def __init__(self, instances: Any) -> None:
        arrays = _arrays_in(instances)
        self._own = [] if arrays else _listed(instances)
        self._problems = problems_of(**arrays) if arrays else problems_from(self._own)
        count, nodes = self._problems.xy.shape[:2]
        if count == 0:
            raise InputError("instances: there are none")
        # The two tables of the state, and the copies in the last observation and in the next.
        check_memory(
            4 * 8 * count * nodes * (1 + int(self._problems.vehicles.max())), "this batch", "give fewer instances"
        )
        self._order, self._assigned = np.zeros((2, count, nodes - 1), np.int64)
        self._episodes, self._steps = new_episodes(self._problems), 0

    @property
    def instances(self) -> InstanceBatch:
        """A copy of the instances' arrays, which with an observation are all that there is to know."""
        for instance in self._own:
            refuse_matrices(instance, "an InstanceBatch", "Call `times()` for the instances' arrays.")
        p, count = self._problems, len(self._problems.xy)
        rule = np.broadcast_to(p.rule, (count, *p.rule.shape[1:]))
        return InstanceBatch(p.xy.copy(), p.vehicles.astype(np.int64), p.speed.copy(), p.service.copy(), rule.copy())

    @property
    def has_matrices(self) -> bool:
        """Whether any instance has matrices, so that `times` describes the batch and `instances` cannot."""
        return self._problems.dense is not None

    def times(self) -> DenseTimes:
        """New arrays of seconds by node: `travel` and `gap`, each (B, 1 + N, 1 + N), and `service`, (B, 1 + N)."""
        count, nodes = self._problems.xy.shape[:2]
        check_memory(2 * 2 * 8 * count * nodes**2, "this batch's times", "give fewer instances")
        each = (dense_times(problem_of(instance)) for instance in self._own or self.instances)
        return DenseTimes._make(map(np.array, zip(*each, strict=True)))

    @property
    def done(self) -> bool:
        """Whether every task has its start. All the episodes end together."""
        return bool(self._steps == self._order.shape[1])

    def reset(self) -> Observation:
        """Begins every episode again."""
        self._episodes, self._steps = new_episodes(self._problems), 0
        return self._observation()

    def step(self, task: Array, vehicle: Array) -> tuple[Observation, Floats, bool]:
        """Starts task[b] next, on vehicle[b], in each episode b. Returns the observation, the rewards and `done`.

        If the masks forbid any of the steps, it raises InputError and takes none.
        """
        if self.done:
            raise InputError("the episodes have ended. Call reset to begin them again.")
        seen = self._episodes.seen
        tasks = _allowed(task, "task", seen.task_mask, "a task that is not yet served")
        vehicles = _allowed(vehicle, "vehicle", seen.vehicle_mask, "a vehicle that the mask allows")
        before = seen.makespan.copy()
        self._order[:, self._steps], self._assigned[:, self._steps] = tasks, vehicles
        self._steps += 1
        advance(self._problems, self._episodes, tasks, vehicles, self._order.shape[1] - self._steps)
        return self._observation(), before - seen.makespan, self.done

    def masks(self) -> Masks:
        """They allow exactly the steps after which every vehicle can still get a task."""
        return Masks(self._episodes.seen.task_mask.copy(), self._episodes.seen.vehicle_mask.copy())

    def orders(self) -> tuple[Longs, Longs]:
        """The tasks and the vehicles of the steps so far, each (B, steps). At the end, `order_makespans` takes them."""
        return self._order[:, : self._steps].copy(), self._assigned[:, : self._steps].copy()

    def solution(self, index: int = 0) -> Solution:
        """One episode's timetable, once it has ended."""
        if not self.done:
            raise InputError(f"the episodes have not ended: {self._order.shape[1] - self._steps:,} steps are left")
        instance = self._own[index] if self._own else self.instances[index]
        return Evaluator(instance).timetable(self._order[index], self._assigned[index])

    def _observation(self) -> Observation:
        """A copy, so that a learner may keep or change it."""
        return Observation._make(array.copy() for array in self._episodes.seen)


def _arrays_in(instances: Any) -> dict[str, Array] | None:
    if not (isinstance(instances, InstanceBatch) or (isinstance(instances, Mapping) and "points" in instances)):
        return None
    if sorted(arrays := dict(instances)) != sorted(_KEYS):
        raise InputError(f"instances: expected the keys {', '.join(_KEYS)}, found {', '.join(map(str, arrays))}")
    return arrays


@converting
def _listed(instances: Iterable[Instance]) -> list[Instance]:
    return list(instances)


def _allowed(values: Array, name: str, mask: Flags, expected: str) -> Longs:
    """One number for each episode, checked against that episode's row of the mask."""
    given = numbers(values, name)
    if given.shape not in ((), (len(mask),)):
        raise InputError(f"{name}: expected one number for each of {len(mask):,} episodes, found shape {given.shape}")
    check_whole(given := np.broadcast_to(given, len(mask)), name)
    chosen = as_integers(given)
    in_range = np.where((chosen > 0) & (chosen < mask.shape[1]), chosen, 0)
    require(mask[np.arange(len(mask)), in_range], given, name, expected)
    return chosen
