"""Ruin and recreate, after Christiaens and Vanden Berghe's string removals (SISR), for a min-max objective."""

import math
from typing import NamedTuple

from ..core.kernel import Floats, Ints, as_index, as_int, inline, inner
from ..core.problem import Problem
from ..core.rng import Rng, below, shuffle, uniform
from .routes import Routes, head, leg, link, tail
from .tuning import BLINK, DEPOT_ROUTES, DEPOT_TRIES, MAX_STRINGS


class Removal(NamedTuple):
    """The tasks that a move took out, and how to put them back."""

    #: In the order of their removal, with the node that was then before each.
    removed: Ints
    was_after: Ints
    #: The same tasks in the order of their insertion.
    queue: Ints


@inline
def _take_out(p: Problem, routes: Routes, finish: Floats, task: int) -> None:
    before = routes.prev[task]
    saved = routes.leg[before] + routes.leg[task]
    link(p, routes, before, routes.next[task])
    finish[routes.vehicle[task]] -= saved - routes.leg[before]
    routes.vehicle[task] = -1


@inline
def _put_in(p: Problem, routes: Routes, finish: Floats, task: int, before: int) -> None:
    old = routes.leg[before]
    link(p, routes, task, routes.next[before])
    link(p, routes, before, task)
    routes.vehicle[task] = routes.vehicle[before]
    finish[routes.vehicle[task]] += routes.leg[before] + routes.leg[task] - old


@inner
def ruin(
    p: Problem, routes: Routes, finish: Floats, near: Ints, rng: Rng, move: Removal, seed: int, longest: int
) -> int:
    """Takes out a few strings of tasks around `seed`, leaves no route empty, and returns how many tasks."""
    count, strings, last_route = 0, 1 + below(rng, MAX_STRINGS), -1
    for rank in range(-1, near.shape[1]):
        task = seed if rank < 0 else near[seed, rank]
        if routes.vehicle[task] < 0 or (routes.vehicle[task] == last_route and uniform(rng) < 0.7):
            continue
        last_route, length = routes.vehicle[task], 1 + below(rng, longest)
        for _ in range(below(rng, length)):
            if routes.prev[task] <= p.tasks:
                task = routes.prev[task]
        for _ in range(length):
            before, after = routes.prev[task], routes.next[task]
            if before > p.tasks and after > p.tasks:
                break
            move.removed[count], move.was_after[count], move.queue[count] = task, before, task
            count += 1
            _take_out(p, routes, finish, task)
            task = after if after <= p.tasks else before
        strings -= 1
        if strings == 0:
            break
    return count


@inner
def order_queue(p: Problem, rng: Rng, move: Removal, count: int) -> None:
    """At random, farthest from the depot first, or nearest first."""
    shuffle(rng, move.queue[:count])
    draw = uniform(rng)
    if draw < 0.6:
        return
    sign = -1.0 if draw < 0.87 else 1.0
    for i in range(1, count):
        task, key, j = move.queue[i], sign * leg(p, 0, move.queue[i]), i
        while j > 0 and sign * leg(p, 0, move.queue[j - 1]) > key:
            move.queue[j] = move.queue[j - 1]
            j -= 1
        move.queue[j] = task


@inline
def _price(added: float, over: float, weight: float) -> float:
    """What lengthening a route that is `over` the horizon adds to its length and its squared overrun."""
    old, new = max(over, 0.0), max(over + added, 0.0)
    return added + weight * (new * new - old * old)


@inner
def insert(
    p: Problem,
    routes: Routes,
    finish: Floats,
    near: Ints,
    rng: Rng,
    task: int,
    horizon: float,
    weight: float,
    places: int,
) -> None:
    """Puts a task in the cheapest place beside a neighbour, or at either end of a route."""
    place, least, tried = -1, math.inf, 0
    blink = below(rng, BLINK)
    for rank in range(near.shape[1]):
        other = as_index(near[task, rank])
        if routes.vehicle[other] < 0 or rank == blink:
            continue
        before = as_index(routes.prev[other])
        ahead = leg(p, task, routes.next[other]) - routes.leg[other]
        behind = leg(p, task, before) - routes.leg[before]
        over = finish[as_index(routes.vehicle[other])] - horizon
        price = _price(leg(p, task, other) + min(ahead, behind), over, weight)
        side = as_int(other if ahead < behind else before)
        place, least = (side if price < least else place), min(price, least)
        tried += 1
        if tried == places:
            break
    if uniform(rng) < DEPOT_TRIES or place < 0:
        first = below(rng, p.vehicles)
        for i in range(first, first + min(p.vehicles, DEPOT_ROUTES)):
            k = i if i < p.vehicles else i - p.vehicles
            for end in (head(p, k), as_int(routes.prev[tail(p, k)])):
                added = leg(p, end, task) + leg(p, task, routes.next[end]) - routes.leg[end]
                price = _price(added, finish[k] - horizon, weight)
                place, least = (end if price < least else place), min(price, least)
    _put_in(p, routes, finish, task, place)


@inner
def restore(p: Problem, routes: Routes, finish: Floats, move: Removal, count: int) -> None:
    """Undoes a ruin of `count` tasks and their insertion."""
    for i in range(count):
        _take_out(p, routes, finish, move.queue[i])
    for i in range(count - 1, -1, -1):
        _put_in(p, routes, finish, move.removed[i], move.was_after[i])
