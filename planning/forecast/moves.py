"""The moves that routes ask of their trucks, and each move's nominal time, before any random variation."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stcvrp.planning.obstacles import Legs
from stcvrp.reference_solvers.core.problem import Problem
from stcvrp.schemas import Conditions
from stcvrp.schemas.array_types import Floats, Ints

#: A turn at a source point counts as sharp above this angle, in radians.
SHARP = math.radians(100)


@dataclass(frozen=True)
class Situation:
    """Where the trucks stand at time 0, and the conditions that they work under."""

    p: Problem
    conditions: Conditions
    #: Gives the legs from one array of nodes to another, as `Terrain.legs` does.
    legs: Callable[[Ints, Ints], Legs]
    #: For each truck: the node at which it stands.
    origins: Ints
    #: For each truck: the heading in radians on which it arrived there. It is NaN at the depot, or after a leg of no
    #: length.
    headings: Floats

    @property
    def seconds_a_radian(self) -> float:
        return self.conditions.turn_time / math.pi


def situation_after(
    p: Problem, conditions: Conditions, legs: Callable[[Ints, Ints], Legs], done: Sequence[Sequence[int]]
) -> Situation:
    """The situation in which each truck stands at the last of its `done` tasks, or at the depot if it has none."""
    before, origins = np.array([[0, 0, *tasks[-2:]][-2:] for tasks in done], np.int32).T.copy()
    return Situation(p._replace(vehicles=len(done)), conditions, legs, origins, legs(before, origins).arriving)


class Moves(NamedTuple):
    """All the trucks' moves in flat arrays, truck after truck: one move to each task, and then one to the depot."""

    #: Truck k's moves have the indices from first[k] up to, but not including, first[k + 1].
    first: Ints
    #: For each move: the node that it leaves, the node that it goes to, and the leg between them.
    origin: Ints
    target: Ints
    legs: Legs
    #: For each move: the radians that the truck turns at the origin before it drives off.
    turn: Floats
    #: For each move: its nominal time, which includes that turn and the bends round obstacles.
    seconds: Floats


def moves_of(situation: Situation, routes: Sequence[Sequence[int] | Ints]) -> Moves:
    """The moves that take each truck from where it stands, along its route, and back to the depot."""
    first = np.cumsum([0, *(len(route) + 1 for route in routes)], dtype=np.int32)
    target = np.zeros(first[-1], np.int32)
    for begin, route in zip(first, routes, strict=False):
        target[begin : begin + len(route)] = route
    origin = np.roll(target, 1)
    origin[first[:-1]] = situation.origins
    legs = situation.legs(origin, target)
    came_in = np.roll(legs.arriving, 1)
    came_in[first[:-1]] = situation.headings
    turn = angle_between(came_in, legs.leaving)
    seconds = legs.length / situation.p.speed + (turn + legs.bend) * situation.seconds_a_radian
    return Moves(first, origin, target, legs, turn, seconds)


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
