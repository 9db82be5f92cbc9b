"""Ruin and recreate, after Christiaens and Vanden Berghe's string removals (SISR), for a min-max objective."""

import math
from typing import NamedTuple

import numpy as np

from stcvrp.reference_solvers.anneal.neighbours import Neighbours
from stcvrp.reference_solvers.anneal.routes import head, leg, link, skew, tail, travel
from stcvrp.reference_solvers.anneal.routing_state import Objective, RoutingState, settle
from stcvrp.reference_solvers.anneal.traffic import of_start
from stcvrp.reference_solvers.core.rng import Rng, below, uniform
from stcvrp.reference_solvers.jit import as_int, inline, inner
from stcvrp.schemas.array_types import Ints

_MAX_STRINGS = 5
_BLINK = 60  # an insertion overlooks one neighbour in this many
_LONG_LEGS = 5  # a move draws up to this many long legs, and tries its tasks on the cheapest of them
_ENDS = 3  # routes at whose ends each task is tried
_BALANCE_RANGE = 35.0  # the ratio of the highest to the lowest weight that a move gives to overruns


class Removal(NamedTuple):
    """The tasks that a move took out, and how to put them back."""

    #: In the order of their removal, with the node that was then before each.
    removed: Ints
    was_after: Ints
    #: The same tasks in the order of their insertion.
    queue: Ints


class RuinParameters(NamedTuple):
    longest_string: int
    #: The number of neighbours beside which an insertion is tried.
    places: int
    #: The highest factor by which insertions multiply the objective's weight of overruns. Each move draws its own.
    balance: float


def new_removal(tasks: int) -> Removal:
    return Removal(*np.zeros((3, tasks), np.int32))


@inner
def ruin_and_recreate(
    s: RoutingState,
    near: Neighbours,
    move: Removal,
    rng: Rng,
    o: Objective,
    how: RuinParameters,
    seed: int,
    limit: float,
) -> float:
    """Takes out strings of tasks around the task `seed`, and puts each task back at its cheapest place.

    Returns the new energy, or infinity if that would be over `limit`, and then changes nothing.
    """
    r = s.routes
    count, congestion = _ruin(s, near, move, rng, o, seed, how.longest_string)
    _order_queue(s, move, rng, count)
    # A low weight keeps the routes compact, and a high one gives the tasks to the routes that finish early.
    weight = o.weight * how.balance * _BALANCE_RANGE ** -uniform(rng)
    passing = _passing_leg(s, near, rng, seed, o.horizon, weight)
    for i in range(count):
        task = move.queue[i]
        _put_in(s, task, _cheapest_place(s, near, rng, task, passing, o.horizon, weight, how.places))
        if o.price > 0:
            congestion -= of_start(s.traffic, r, task, s.start[task])
    changed = not o.simulated  # tasks often go back where they were, which needs no simulation
    for i in range(count if o.simulated else 0):
        task = move.removed[i]
        changed |= s.simulated_prev[task] != r.prev[task] or s.simulated_prev[r.next[task]] != task
    energy = settle(s, o, limit + o.price * congestion) if changed else math.inf
    if energy == math.inf:
        for i in range(count):
            _take_out(s, move.queue[i])
        for i in range(count - 1, -1, -1):
            _put_in(s, move.removed[i], move.was_after[i])
    return energy


@inline
def _take_out(s: RoutingState, task: int) -> None:
    r = s.routes
    before = r.prev[task]
    saved = r.leg[before] + r.leg[task]
    link(r, before, r.next[task])
    s.finish[r.vehicle[task]] -= saved - r.leg[before]
    r.vehicle[task] = -1


@inline
def _put_in(s: RoutingState, task: int, before: int) -> None:
    r = s.routes
    old = r.leg[before]
    link(r, task, r.next[before])
    link(r, before, task)
    r.vehicle[task] = r.vehicle[before]
    s.finish[r.vehicle[task]] += r.leg[before] + r.leg[task] - old
    s.start[task] = s.start[before] + r.leg[before]


@inline
def _ruin(
    s: RoutingState, near: Neighbours, move: Removal, rng: Rng, o: Objective, seed: int, longest: int
) -> tuple[int, float]:
    """Takes out a few strings around `seed`, but empties no route. Returns how many tasks, and their congestion."""
    r = s.routes
    count, congestion = 0, 0.0
    strings, last_route = 1 + below(rng, _MAX_STRINGS), -1
    for rank in range(-1, near.width):
        task = seed if rank < 0 else near.nearest[seed, rank]
        if r.vehicle[task] < 0 or (r.vehicle[task] == last_route and uniform(rng) < 0.7):
            continue
        last_route = r.vehicle[task]
        length = 1 + below(rng, longest)
        for _ in range(below(rng, length)):
            if r.prev[task] <= r.tasks:
                task = r.prev[task]
        for _ in range(length):
            before, after = r.prev[task], r.next[task]
            if min(before, after) > r.tasks:
                break
            if o.price > 0:
                congestion += of_start(s.traffic, r, task, s.start[task])
            move.removed[count] = task
            move.was_after[count] = before
            count += 1
            _take_out(s, task)
            task = after if after <= r.tasks else before
        strings -= 1
        if strings == 0:
            break
    return count, congestion


@inline
def _order_queue(s: RoutingState, move: Removal, rng: Rng, count: int) -> None:
    """Orders the removed tasks for insertion: at random, farthest from the depot first, or nearest first."""
    draw = uniform(rng)
    sign = -1.0 if draw < 0.87 else 1.0
    for i in range(count):
        task, j = move.removed[i], i
        if draw < 0.6:
            j = below(rng, i + 1)
            move.queue[i] = move.queue[j]
        else:
            key = sign * travel(s.routes, 0, task)
            while j > 0 and sign * travel(s.routes, 0, move.queue[j - 1]) > key:
                move.queue[j] = move.queue[j - 1]
                j -= 1
        move.queue[j] = task


@inline
def _passing_leg(s: RoutingState, near: Neighbours, rng: Rng, task: int, horizon: float, weight: float) -> int:
    """Of a few long legs, the first node of the one on which the task would cost least."""
    r = s.routes
    chosen, least = head(r, 0), math.inf
    for _ in range(1 + below(rng, _LONG_LEGS)):
        node = near.long_leg_ends[below(rng, near.long_leg_ends[0]) + 1]
        node = r.prev[node] if node >= tail(r, 0) else node
        if r.vehicle[node] >= 0:
            price = _price_after(s, node, task, horizon, weight)
            if price < least:
                chosen, least = node, price
    return chosen


@inline
def _price(added: float, over: float, weight: float) -> float:
    """The energy of adding these seconds to a route that ends `over` seconds after the horizon."""
    old, new = max(over, 0.0), max(over + added, 0.0)
    return added + weight * (new * new - old * old)


@inline
def _price_after(s: RoutingState, node: int, task: int, horizon: float, weight: float) -> float:
    r = s.routes
    added = leg(r, node, task) + leg(r, task, r.next[node]) - r.leg[node]
    return _price(added, s.finish[r.vehicle[node]] - horizon, weight)


@inline
def _cheapest_place(
    s: RoutingState, near: Neighbours, rng: Rng, task: int, passing: int, horizon: float, weight: float, places: int
) -> int:
    """The node after which to put a task: beside a neighbour, at an end of a route, or after `passing`."""
    r = s.routes
    place, least = passing, _price_after(s, passing, task, horizon, weight)
    k = below(rng, r.vehicles)
    for _ in range(min(_ENDS, r.vehicles)):
        k = k + 1 if k + 1 < r.vehicles else 0
        for end in (head(r, k), as_int(r.prev[tail(r, k)])):
            price = _price_after(s, end, task, horizon, weight)
            place = end if price < least else place
            least = min(price, least)
    blink = below(rng, _BLINK)
    for rank in range(near.width):
        other = near.nearest[task, rank]
        if r.vehicle[other] < 0 or rank == blink:
            continue
        before = r.prev[other]
        ahead = leg(r, task, r.next[other]) - r.leg[other] - skew(r, task, other)
        behind = leg(r, before, task) - r.leg[before]
        price = _price(leg(r, task, other) + min(ahead, behind), s.finish[r.vehicle[other]] - horizon, weight)
        side = other if ahead < behind else before
        place = side if price < least else place
        least = min(price, least)
        places -= 1
        if places == 0:
            break
    return place
