"""Random changes to a window's order of starts. Each returns the first place that it has changed, or NO_MOVE."""

from typing import NamedTuple

from stcvrp.reference_solvers.anneal.order_window import Window
from stcvrp.reference_solvers.core.rng import Rng, below
from stcvrp.reference_solvers.jit import as_int, inline, inner
from stcvrp.schemas.array_types import Floats, Ints

NO_MOVE = -1


class Order(NamedTuple):
    """A window's tasks in the order of their starts. Tasks and vehicles are numbered from 0."""

    #: By place.
    task: Ints
    vehicle: Ints
    start: Floats
    #: By vehicle: the number of the sink at which it leaves the window.
    sink: Ints


@inner
def propose(w: Window, o: Order, rng: Rng, fixed_routes: bool) -> int:
    """The numbers that `kind` is compared with are running percentages."""
    place, kind, last = below(rng, w.tasks), below(rng, 100), w.tasks - 1
    if kind < 20 or fixed_routes:
        return _shift(w, o, rng, place)
    near = _place_of(w, o, w.nearest[o.task[place], below(rng, w.neighbours)])
    low, high, coin = min(place, near), max(place, near), below(rng, 2)
    if kind < 49:
        return _relocate(w, o, rng, place, near)
    if kind < 67:
        o.task[low], o.task[high] = o.task[high], o.task[low]
        return low
    if kind < 78:
        stop = w.tasks if below(rng, 2) else high + below(rng, w.tasks - high)
        return _exchange(w, o, o.vehicle[low], o.vehicle[high], low + coin, stop)
    if kind < 94:  # this makes the two tasks adjacent, if they are on one route
        return _reverse_route(o, o.vehicle[place], low + coin, high - 1 + coin)
    if kind < 98:
        return _reverse_route(o, o.vehicle[place], place * coin, last if below(rng, 2) else place)
    for i in range((high - low + 1) // 2):
        o.task[low + i], o.task[high - i] = o.task[high - i], o.task[low + i]
        o.vehicle[low + i], o.vehicle[high - i] = o.vehicle[high - i], o.vehicle[low + i]
    return low


@inline
def _place_of(w: Window, o: Order, task: int) -> int:
    place = 0
    for i in range(w.tasks):
        place += i if o.task[i] == task else 0
    return place


@inline
def _along_route(w: Window, o: Order, place: int, step: int) -> int:
    """The place of the same vehicle's next task, or with a step of -1 its previous one, or else one off the window."""
    other = place + step
    while 0 <= other < w.tasks and o.vehicle[other] != o.vehicle[place]:
        other += step
    return other


@inner
def _put_between(o: Order, rng: Rng, place: int, a: int, b: int) -> int:
    """Moves the entry at `place` to a random place between those that are now at a and b."""
    goal = min(a, b) + 1 + below(rng, abs(a - b))
    goal -= goal > place
    task, vehicle, step = o.task[place], o.vehicle[place], 1 if goal > place else -1
    for i in range(place, goal, step):
        o.task[i], o.vehicle[i] = o.task[i + step], o.vehicle[i + step]
    o.task[goal], o.vehicle[goal] = task, vehicle
    return min(place, goal)


@inline
def _shift(w: Window, o: Order, rng: Rng, place: int) -> int:
    """Lets a task that waits go ahead of some other vehicles' tasks. The routes stay as they are."""
    before, task = _along_route(w, o, place, -1), o.task[place]
    arrival = o.start[before] + w.leg[o.task[before], task] if before >= 0 else w.leg[w.tasks + o.vehicle[place], task]
    if before == place - 1 or o.start[place] <= arrival:
        return NO_MOVE
    return _put_between(o, rng, place, before, place - 1)


@inline
def _relocate(w: Window, o: Order, rng: Rng, place: int, near: int) -> int:
    """Moves a task to just before or just after another, on that one's route."""
    beside = _along_route(w, o, near, 2 * below(rng, 2) - 1)
    if beside == place:
        return NO_MOVE
    o.vehicle[place] = o.vehicle[near]
    return _put_between(o, rng, place, near, beside)


@inline
def _exchange(w: Window, o: Order, a: int, b: int, first: int, last: int) -> int:
    """Two vehicles take each other's tasks from `first` to `last`, and their sinks too if that is past the window."""
    if a == b:
        return NO_MOVE
    for i in range(first, min(last + 1, w.tasks)):
        o.vehicle[i] = b if o.vehicle[i] == a else a if o.vehicle[i] == b else o.vehicle[i]
    if last == w.tasks:
        o.sink[a], o.sink[b] = o.sink[b], o.sink[a]
    return first


@inner
def _reverse_route(o: Order, vehicle: int, first: int, last: int) -> int:
    """Reverses one vehicle's tasks between two places, which is 2-opt on its route."""
    changed, low, high = NO_MOVE, as_int(first), as_int(last)
    while low < high:
        if o.vehicle[low] != vehicle:
            low += 1
        elif o.vehicle[high] != vehicle:
            high -= 1
        else:
            o.task[low], o.task[high] = o.task[high], o.task[low]
            changed = first
            low, high = low + 1, high - 1
    return changed
