"""All starts, filed in time buckets, and the separation energy that one start has against them.

A bucket is at least two longest gaps wide, so every start that can conflict with a given time is in one of
two buckets. A bucket holds blocks of WIDTH starts, one array of lanes for each of x, y, time, vehicle
and margin.
"""

from typing import NamedTuple

import numpy as np

from stcvrp.reference_solvers.anneal.routes import LinkedRoutes
from stcvrp.reference_solvers.core.ramps import Ramps, gap, gaps
from stcvrp.reference_solvers.jit import inline, inner
from stcvrp.reference_solvers.jit.lanes import (
    WIDTH,
    Lanes,
    if_equal,
    if_greater,
    larger,
    load,
    magnitude,
    repeat,
    store,
    total,
    with_sign,
)
from stcvrp.schemas.array_types import Floats, Ints, Singles

PARTS = 5
X, Y, TIME, VEHICLE, MARGIN, BLOCK = (i * WIDTH for i in range(PARTS + 1))
_NEVER = 1e30  # the time in an unused lane
_MAX_MARGINS = 0.2  # the largest sum of two tasks' margins, as a share of the rule's longest gap


class StartIndex(NamedTuple):
    #: The blocks, bucket by bucket. Times count from the beginning of their bucket, to suit single precision.
    lanes: Singles
    #: By bucket: its number of starts.
    filled: Ints
    #: By bucket and place in it: the task. By task: its place.
    task_at: Ints
    place: Ints
    #: The seconds that a bucket covers.
    width: float
    buckets_a_second: float
    #: The starts that a bucket has room for.
    capacity: int
    ramps: Ramps
    #: By task: seconds that it adds to each of its gaps. No gap with its margins is over `longest_gap`.
    margin: Floats
    longest_gap: float


def empty_index(ramps: Ramps, margin: Floats, starts: Floats, horizon: float) -> StartIndex | None:
    """An index with room for these starts and a few more, or None if so many coincide that it would be too large."""
    longest_gap = ramps.max_gap * (1 + _MAX_MARGINS)
    width = max(2 * longest_gap, 2 * horizon / len(starts))
    buckets = int(1.1 * horizon / width) + 4
    fullest = int(np.bincount((starts * (1 / width)).astype(np.int64)).max())
    capacity = (fullest + 3 + WIDTH) // WIDTH * WIDTH
    places = buckets * capacity
    if places > 64 * (len(starts) + WIDTH):
        return None
    memory = np.zeros(places * PARTS + WIDTH, np.float32)
    lanes = memory[-(memory.ctypes.data // 4) % WIDTH :][: places * PARTS]  # on a cache line's border
    filled, task_at, place = (np.zeros(size, np.int32) for size in (buckets, places, len(starts) + 1))
    return StartIndex(lanes, filled, task_at, place, width, 1 / width, capacity, ramps, margin, longest_gap)


@inline
def bucket_of(index: StartIndex, time: float) -> int:
    return int(time * index.buckets_a_second) + 1


@inline
def _cell(place: int) -> int:
    return (place >> 4) * BLOCK + (place & (WIDTH - 1))


@inner
def add(index: StartIndex, r: LinkedRoutes, task: int, time: float, vehicle: int) -> None:
    bucket = bucket_of(index, time)
    place = bucket * index.capacity + index.filled[bucket]
    index.filled[bucket] += 1
    index.task_at[place] = task
    index.place[task] = place
    cell = _cell(place)
    index.lanes[cell + X] = r.x[task]
    index.lanes[cell + Y] = r.y[task]
    index.lanes[cell + MARGIN] = index.margin[task]
    index.lanes[cell + TIME] = time - bucket * index.width
    index.lanes[cell + VEHICLE] = vehicle


@inline
def file_all(index: StartIndex, r: LinkedRoutes, time: Floats) -> bool:
    """Files every task anew. False if there is no room."""
    if time[len(time) - 1] * index.buckets_a_second >= len(index.filled) - 2:
        return False
    for bucket in range(len(index.filled)):
        index.filled[bucket] = 0
    for cell in range(TIME, len(index.lanes), BLOCK):
        store(index.lanes, cell, repeat(_NEVER))
    for task in range(1, r.tasks + 1):
        if not has_room(index, time[task], 1):
            return False
        add(index, r, task, time[task], r.vehicle[task])
    return True


@inner
def refile(index: StartIndex, r: LinkedRoutes, task: int, old: float, new: float, vehicle: int) -> None:
    """Moves a task's start from the `old` time to the `new`, whose bucket must have room."""
    bucket, cell = bucket_of(index, old), _cell(index.place[task])
    if bucket == bucket_of(index, new):
        index.lanes[cell + TIME] = new - bucket * index.width
        index.lanes[cell + VEHICLE] = vehicle
        return
    index.filled[bucket] -= 1
    last = bucket * index.capacity + index.filled[bucket]
    for part in range(0, BLOCK, WIDTH):
        index.lanes[cell + part] = index.lanes[_cell(last) + part]
    index.lanes[_cell(last) + TIME] = _NEVER
    moved = index.task_at[last]
    index.task_at[index.place[task]] = moved
    index.place[moved] = index.place[task]
    add(index, r, task, new, vehicle)


@inline
def relabel(index: StartIndex, task: int, vehicle: int) -> None:
    index.lanes[_cell(index.place[task]) + VEHICLE] = vehicle


@inline
def has_room(index: StartIndex, time: float, starts: int) -> bool:
    return bool(index.filled[bucket_of(index, time)] + starts <= index.capacity)


@inline
def against_block(
    index: StartIndex, r: LinkedRoutes, cell: int, task: int, time: float, vehicle: int
) -> tuple[Lanes, Lanes]:
    """For each start in a block: the gap that this start needs to it, and the seconds by which it is later.

    `time` counts from the beginning of the block's bucket.
    """
    margins = load(index.lanes, cell + MARGIN) + index.margin[task]
    needed = gaps(index.ramps, r.x[task], r.y[task], load(index.lanes, cell + X), load(index.lanes, cell + Y), margins)
    return if_equal(load(index.lanes, cell + VEHICLE), vehicle, 0.0, needed), load(index.lanes, cell + TIME) - time


@inline
def _contacts(index: StartIndex, r: LinkedRoutes, task: int, time: float, vehicle: int) -> tuple[Lanes, Lanes, Lanes]:
    """Three sums over the other vehicles' starts that are too close to this one, each as lanes to be added up.

    They are the squared shortfalls, the shortfalls with a plus sign where they push this start later, and the count.
    """
    bucket = int(time * index.buckets_a_second + 0.5)
    cell, since = bucket * index.capacity * PARTS, time - bucket * index.width
    energy = push = contacts = repeat(0.0)
    left = max(index.filled[bucket], index.filled[bucket + 1])
    while True:
        for side in range(2):
            block = cell + side * index.capacity * PARTS
            needed, later = against_block(index, r, block, task, since - side * index.width, vehicle)
            short = larger(needed - magnitude(later), 0.0)
            energy = energy + short * short
            push = push - with_sign(short, later)
            contacts = contacts + if_greater(short, 0.0, 1.0, 0.0)
        cell += BLOCK
        left -= WIDTH
        if left <= 0:
            return energy, push, contacts


@inner
def overlap(index: StartIndex, r: LinkedRoutes, task: int, time: float, vehicle: int) -> float:
    """The separation energy of a start: its squared shortfalls against other vehicles' filed starts."""
    return total(_contacts(index, r, task, time, vehicle)[0])


@inner
def nudged(
    index: StartIndex, r: LinkedRoutes, task: int, time: float, vehicle: int, earliest: float, latest: float
) -> tuple[float, float]:
    """A Newton step from `time` towards less overlap, within the limits, and the energy that it predicts."""
    energy, push, contacts = _contacts(index, r, task, time, vehicle)
    force, springs = total(push), max(total(contacts), 1.0)
    step = min(max(force / springs, min(earliest - time, 0.0)), max(latest - time, 0.0))
    return time + step, total(energy) + step * (step * springs - 2 * force)


@inner
def pair_energy(index: StartIndex, r: LinkedRoutes, a: int, b: int, apart: float) -> float:
    """The separation energy of two starts on different vehicles, `apart` seconds from each other."""
    if abs(apart) >= index.longest_gap:
        return 0.0
    needed = gap(index.ramps, r.x[a], r.y[a], r.x[b], r.y[b], index.margin[a] + index.margin[b])
    short = max(needed - abs(apart), 0.0)
    return short * short
