"""The moves that routes ask of their trucks, and each move's nominal time, before any random variation."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stcvrp.planning.ground import Legs, Terrain
from stcvrp.planning.survey_lines import swaths_of
from stcvrp.reference_solvers.core.problem import Problem, problem_of
from stcvrp.schemas import Conditions, Instance
from stcvrp.schemas.array_types import Flags, Floats, Ints

#: A turn at a source point counts as sharp above this angle, in radians.
SHARP = math.radians(100)


@dataclass(frozen=True)
class Situation:
    """Where the trucks stand at time 0, and the conditions that they work under."""

    #: The instance at the conditions' speed. It has no matrices, and its service time is the mean of `service`.
    p: Problem
    conditions: Conditions
    #: Gives the legs from one array of nodes to another, as `Terrain.legs` does.
    legs: Callable[[Ints, Ints], Legs]
    #: Whether some way back is not the way there in reverse.
    directed: bool
    #: For each node: the seconds that its sweeps take, which are 0 at the depot, and its swath.
    service: Floats
    swaths: Ints
    #: None if trucks end at the depot. Otherwise, for each node: the metres that a truck which ends there still drives.
    ending: Floats | None
    #: For each truck: when it is free to leave.
    ready: Floats
    #: For each truck: the node at which it stands.
    origins: Ints
    #: For each truck: the heading in radians on which it arrived there. It is NaN at the depot, or after a leg of no
    #: length.
    headings: Floats

    @property
    def seconds_a_radian(self) -> float:
        return self.conditions.turn_time / math.pi

    def seconds_on(self, legs: Legs) -> Floats:
        """The time that driving each leg takes, with its bends but not with the turns at its ends."""
        return legs.length / self.p.speed + legs.bend * self.seconds_a_radian


def situation_after(
    instance: Instance, conditions: Conditions, terrain: Terrain, done: Sequence[Sequence[int]]
) -> Situation:
    """The situation in which each truck stands at the last of its `done` tasks, or at the depot if it has none."""
    before, origins = np.array([[0, 0, *tasks[-2:]][-2:] for tasks in done], np.int32).T.copy()
    service = np.append(0.0, instance.service_times or np.full(instance.num_tasks, instance.service_time))
    plain = {"speed": conditions.speed or instance.speed, "vehicles": len(done)}
    plain |= {"service_times": None, "service_time": float(service[1:].mean())} if instance.service_times else {}
    return Situation(
        p=problem_of(instance.model_copy(update=plain)),
        conditions=conditions,
        legs=terrain.legs,
        directed=terrain.directed,
        service=service,
        swaths=swaths_of(instance, conditions),
        ending=np.zeros(len(service)) if conditions.park else None,
        ready=np.zeros(len(done)),
        origins=origins,
        headings=terrain.legs(before, origins).arriving,
    )


class Moves(NamedTuple):
    """All the trucks' moves in flat arrays, truck after truck: one move to each task, and then a last one.

    The last has the depot as its target, even if trucks do not end there. It then has only the situation's `ending`.
    """

    #: Truck k's moves have the indices from first[k] up to, but not including, first[k + 1].
    first: Ints
    #: For each move: the node that it leaves, the node that it goes to, and the leg between them.
    origin: Ints
    target: Ints
    legs: Legs
    #: For each move: the radians that the truck turns at the origin before it drives off.
    turn: Floats
    #: For each move: its nominal time, which includes that turn, the bends and the conditions' `move_time`.
    seconds: Floats
    #: For each move: whether the truck really goes to its target.
    made: Flags


def moves_of(situation: Situation, routes: Sequence[Sequence[int] | Ints]) -> Moves:
    """The moves that take each truck from where it stands, along its route, and to its end."""
    first = np.cumsum([0, *(len(route) + 1 for route in routes)], dtype=np.int32)
    target = np.zeros(first[-1], np.int32)
    for begin, route in zip(first, routes, strict=False):
        target[begin : begin + len(route)] = route
    origin = np.roll(target, 1)
    origin[first[:-1]] = situation.origins
    made = origin != target if situation.ending is None else target > 0
    legs = situation.legs(origin, np.where(made, target, origin))
    if situation.ending is not None:
        legs = legs._replace(length=np.where(made, legs.length, situation.ending[origin]))
    turn = turns_before(situation, first, legs)
    seconds = legs.length / situation.p.speed + (turn + legs.bend) * situation.seconds_a_radian
    return Moves(first, origin, target, legs, turn, seconds + situation.conditions.move_time * made, made)


def turns_before(situation: Situation, first: Ints, legs: Legs) -> Floats:
    """The radians that a truck turns before each of the legs, which are laid out as in `Moves`."""
    came_in = np.roll(legs.arriving, 1)
    came_in[first[:-1]] = situation.headings
    return angle_between(came_in, legs.leaving)


def angle_between(a: Floats, b: Floats) -> Floats:
    """The angle from 0 to pi between headings that run from -pi to pi.

    It is 0 where either heading is NaN, as that of a leg of no length is.
    """
    apart = np.abs(a - b)
    return np.fmax(np.minimum(apart, 2 * math.pi - apart), 0.0)


def by_truck(moves: Moves, values: Floats) -> Floats:
    """Sums `values`, whose last axis has an entry for each move, over each truck's moves."""
    return np.add.reduceat(values, moves.first[:-1], axis=-1)


def sharp_turns(moves: Moves) -> float:
    """The share of the tasks at which a truck turns by more than `SHARP`."""
    turns = np.delete(moves.turn, moves.first[:-1])
    return float(np.count_nonzero(turns > SHARP) / max(len(turns), 1))
