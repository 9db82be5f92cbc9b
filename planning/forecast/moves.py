"""The moves that routes ask of their trucks, and how long each takes when it is not late."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stcvrp.planning.obstacles import Legs
from stcvrp.reference_solvers.core.problem import Problem
from stcvrp.schemas import Conditions
from stcvrp.schemas.array_types import Floats, Ints

SHARP = math.radians(100)


@dataclass(frozen=True)
class Situation:
    """Where the trucks stand at time 0, and what they will meet."""

    p: Problem
    conditions: Conditions
    #: The ways between two arrays of nodes.
    legs: Callable[[Ints, Ints], Legs]
    #: By truck: the node it stands at, and the heading it came in on, which is NaN at the depot.
    origins: Ints
    headings: Floats

    @property
    def seconds_a_radian(self) -> float:
        return self.conditions.turn_time / math.pi


def situation_after(
    p: Problem, conditions: Conditions, legs: Callable[[Ints, Ints], Legs], done: Sequence[Sequence[int]]
) -> Situation:
    """Each truck is at the last of the tasks that it has `done`, or at the depot."""
    before, origins = np.array([[0, 0, *tasks[-2:]][-2:] for tasks in done], np.int32).T.copy()
    return Situation(p._replace(vehicles=len(done)), conditions, legs, origins, legs(before, origins).arriving)


class Moves(NamedTuple):
    """Every truck's moves laid end to end: one to each of its tasks, and then one home."""

    #: By truck, and one more for the end: its first move.
    first: Ints
    #: By move: the nodes that it joins, and its way.
    origin: Ints
    target: Ints
    legs: Legs
    #: By move: the radians turned at its origin, and the seconds that it takes with all its turns.
    turn: Floats
    seconds: Floats


def moves_of(situation: Situation, routes: Sequence[Sequence[int] | Ints]) -> Moves:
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
    """From 0 to pi, for headings from -pi to pi. It is 0 where either is NaN, as beside a leg of no length."""
    apart = np.abs(a - b)
    return np.fmax(np.minimum(apart, 2 * math.pi - apart), 0.0)


def by_truck(moves: Moves, values: Floats) -> Floats:
    """Sums values of moves, along the last axis."""
    return np.add.reduceat(values, moves.first[:-1], axis=-1)


def sharp_turns(moves: Moves) -> float:
    """The share of the tasks at which a truck turns by more than `SHARP`."""
    turns = np.delete(moves.turn, moves.first[:-1])
    return float(np.count_nonzero(turns > SHARP) / max(len(turns), 1))
