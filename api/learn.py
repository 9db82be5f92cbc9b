"""A Gymnasium environment. It needs the learn extra: pip install ".[learn]"."""

from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from stcvrp._environment import Environment
from stcvrp.reference_solvers.core.problem import dense_times, problem_of
from stcvrp.reference_solvers.evaluator.episodes import Observation
from stcvrp.schemas import InputError, Instance
from stcvrp.schemas.array_types import Flags, Longs
from stcvrp.schemas.errors import quote
from stcvrp.schemas.instance_batch import InstanceBatch
from stcvrp.schemas.limits import MAX_MAGNITUDE, MAX_TIME

try:
    from gymnasium import Env, spaces
except ImportError:
    raise ImportError('stcvrp.learn needs Gymnasium. Install the learn extra: pip install ".[learn]"') from None

__all__ = ["GymEnvironment"]

Arrays = dict[str, NDArray[Any]]


class GymEnvironment(Env[Arrays, Longs]):
    """`Environment` for one instance at a time, which `reset` draws from `instances` unless told its `index`.

    Gymnasium counts from 0, so the action [j, k] starts task j + 1 on vehicle k + 1, and observations have no padding
    at index 0. An action that the masks forbid is replaced by the allowed one that starts earliest.
    """

    _seen: Observation

    def __init__(self, instances: Any) -> None:
        whole = Environment(instances)
        self._instances: InstanceBatch | list[Instance] = whole._own if whole.has_matrices else whole.instances
        tasks, fleet = (mask.shape[1] - 1 for mask in whole.masks())
        self.action_space = spaces.MultiDiscrete([tasks, fleet])
        high = MAX_TIME if whole.has_matrices else MAX_MAGNITUDE
        self._space: dict[str, spaces.Space[Any]] = {
            key: spaces.Box(-MAX_MAGNITUDE if key == "points" else 0, high, array.shape, np.float64)
            for key, array in _description(self._instances[:1]).items()
        }
        self._space |= {
            "start": spaces.Box(0, MAX_TIME, (fleet, tasks), np.float64),
            "position": spaces.MultiDiscrete([1 + tasks] * fleet),
            "free": spaces.Box(0, MAX_TIME, (fleet,), np.float64),
            "makespan": spaces.Box(0, MAX_TIME, (1,), np.float64),
            "task_mask": spaces.MultiBinary(tasks),
            "vehicle_mask": spaces.MultiBinary(fleet),
        }
        self.observation_space = cast(spaces.Space[Arrays], spaces.Dict(self._space))
        self._begin(0)

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Arrays, dict[str, Any]]:
        super().reset(seed=seed)
        index = (options or {}).get("index", int(self.np_random.integers(len(self._instances))))
        if index not in range(len(self._instances)):
            raise InputError(f"index: expected 0 to {len(self._instances) - 1}, found {quote(index)}")
        self._begin(int(index))
        return self._arrays(), {"index": index}

    def step(self, action: Longs) -> tuple[Arrays, float, bool, bool, dict[str, Any]]:
        """The info says whether the action was `replaced`, and at the end has the `solution`."""
        if not self.action_space.contains(action):
            raise InputError(f"action: expected one of {self.action_space}, found {quote(action)}")
        seen, (task, vehicle) = self._seen, np.add(action, 1)
        allowed = seen.vehicle_mask[0, :, None] & seen.task_mask[0]
        if replaced := not (vehicle < len(allowed) and allowed[vehicle, task]):
            vehicle, task = divmod(np.where(allowed, seen.start[0], np.inf).argmin(), allowed.shape[1])
        self._seen, reward, done = self._episode.step(task, vehicle)
        info = {"replaced": replaced} | ({"solution": self._episode.solution()} if done else {})
        return self._arrays(), float(reward[0]), done, False, info

    def action_masks(self) -> Flags:
        """The tasks' mask and then the vehicles', as sb3-contrib's MaskablePPO asks for them."""
        arrays = self._arrays()
        return np.concatenate([arrays["task_mask"], arrays["vehicle_mask"]]).astype(bool)

    def _begin(self, index: int) -> None:
        one = self._instances[index : index + 1]
        self._episode, self._description = Environment(one), _description(one)
        self._seen = self._episode.reset()

    def _arrays(self) -> Arrays:
        seen = self._seen
        found = self._description | {"start": seen.start[0, 1:, 1:], "makespan": seen.makespan}
        found |= {key: getattr(seen, key)[0, 1:] for key in ("position", "free", "task_mask", "vehicle_mask")}
        arrays = {}
        for key, space in self._space.items():  # a smaller fleet than the largest is padded with 0
            arrays[key] = np.zeros(space.shape or (), space.dtype)
            arrays[key][: len(found[key])] = found[key]
        return arrays


def _description(one: InstanceBatch | list[Instance]) -> Arrays:
    """The part of an observation that is the instance. It is a list if any instance of the batch has matrices."""
    if isinstance(one, InstanceBatch):
        return {"points": one.points[0], "speed": one.speed, "service_time": one.service_time, "rule": one.rule[0]}
    travel, service, gap = dense_times(problem_of(one[0]))
    return {"travel_times": travel, "service_times": service[1:], "gaps": gap}
