"""All starts, filed in time buckets, and the separation energy that one start has against them.

A bucket is at least two longest gaps wide, so every start that can conflict with a given time is in one of
two buckets. A bucket holds blocks of WIDTH starts, one array of lanes for each of x, y, time and vehicle.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.kernel import Floats, Ints, as_index, as_int, inline, inner, kernel
from ..core.lanes import WIDTH, Lanes, if_equal, if_greater, larger, load, magnitude, repeat, root, smaller, total
from ..core.problem import Problem, distance

X, Y, TIME, VEHICLE, BLOCK = (i * WIDTH for i in range(5))
NEVER = 1e18  # the time in an unused lane
MAX_RAMPS = 4
STEP_WIDTH = 1e-4  # a step in the rule becomes a ramp this share of its distance long


class Field(NamedTuple):
    #: Coordinates count from task 1 and times from the bucket's own start, to suit float32.
    lanes: NDArray[np.float32]
    #: Starts in each bucket.
    filled: Ints
    #: By bucket and place in it: the task. By task: its place.
    task_at: Ints
    place: Ints
    width: float
    capacity: int
    #: The rule as a floor plus a sum of MAX_RAMPS ramps, each as its end, slope and height.
    ramps: NDArray[np.float32]
    floor: float
    max_gap: float


def ramps_of(p: Problem) -> NDArray[np.float32]:
    """The rule's falling stretches, farthest first. Many are merged into a few: only the search sees the difference."""
    points = [(float(d), min(float(gap), p.max_gap)) for d, gap in p.rule]
    while True:
        falls = [(a, b) for a, b in pairwise(points) if a[1] > b[1]]
        if len(falls) <= MAX_RAMPS:
            break
        x, y = np.array(points).T
        areas = np.abs((x[1:-1] - x[:-2]) * (y[2:] - y[:-2]) - (x[2:] - x[:-2]) * (y[1:-1] - y[:-2]))
        del points[1 + int(areas.argmin())]
    rows = []
    for (near, high), (far, low) in reversed(falls):
        end = max(far, near * (1 + STEP_WIDTH))
        rows.append((end, (high - low) / (end - near), high - low))
    return np.array(rows + [(0, 0, 0)] * (MAX_RAMPS - len(rows)), np.float32).ravel()


@kernel
def new_field(p: Problem, ramps: NDArray[np.float32], margin: float, time: Floats, vehicle: Ints) -> Field:
    """Files every task, under a rule with `margin` added to every gap that is not 0.

    The capacity is 0 if so many tasks start at once that memory would not be linear.
    """
    horizon, floor, ramps = time[-1], p.rule[-1, 1], ramps.copy()
    if floor > 0:
        floor += margin
    else:
        ramps[0] += margin / ramps[1]
        ramps[2] += margin
    width = max(2 * (p.max_gap + margin), 2 * horizon / p.tasks)
    count = np.zeros(int(horizon / width) + 3, np.int32)
    fullest = 0
    for task in range(1, p.tasks + 1):
        bucket = int(time[task] * (1 / width)) + 1
        count[bucket] += 1
        fullest = max(fullest, count[bucket])
    capacity = (fullest + 3 + WIDTH) // WIDTH * WIDTH
    if capacity * len(count) > 64 * (p.tasks + WIDTH):
        capacity = 0
    memory = np.zeros(len(count) * capacity * 4 + WIDTH, np.float32)
    lanes = memory[(WIDTH - as_int(memory.ctypes.data) // 4 % WIDTH) % WIDTH :]  # on a cache line's border
    for i in range(len(count) * capacity):
        lanes[i // WIDTH * BLOCK + TIME + i % WIDTH] = NEVER
    count[:] = 0
    places = np.zeros(len(count) * capacity, np.int32), np.zeros(p.tasks + 1, np.int32)
    field = Field(lanes, count, places[0], places[1], width, capacity, ramps, floor, p.max_gap + margin)
    if capacity:
        for task in range(1, p.tasks + 1):
            add(p, field, task, time[task], vehicle[task])
    return field


@inline
def bucket_of(f: Field, time: float) -> int:
    return int(time * (1 / f.width)) + 1


@inline
def _cell(place: int) -> int:
    return as_index((place >> 4) * BLOCK + (place & (WIDTH - 1)))


@inline
def add(p: Problem, f: Field, task: int, time: float, vehicle: int) -> None:
    bucket = bucket_of(f, time)
    place = bucket * f.capacity + f.filled[bucket]
    f.filled[bucket] += 1
    f.task_at[place], f.place[task] = task, place
    cell = _cell(place)
    f.lanes[cell + X], f.lanes[cell + Y] = p.xy[task, 0] - p.xy[1, 0], p.xy[task, 1] - p.xy[1, 1]
    f.lanes[cell + TIME], f.lanes[cell + VEHICLE] = time - bucket * f.width, vehicle


@inline
def refile(p: Problem, f: Field, task: int, old: float, new: float, vehicle: int) -> None:
    """Moves a task's start from the `old` time to the `new`, whose bucket must have room."""
    bucket, cell = bucket_of(f, old), _cell(f.place[task])
    if bucket == bucket_of(f, new):
        f.lanes[cell + TIME], f.lanes[cell + VEHICLE] = new - bucket * f.width, vehicle
        return
    f.filled[bucket] -= 1
    last = bucket * f.capacity + f.filled[bucket]
    for part in (X, Y, TIME, VEHICLE):
        f.lanes[cell + part] = f.lanes[_cell(last) + part]
    f.lanes[_cell(last) + TIME] = NEVER
    moved = f.task_at[last]
    f.task_at[f.place[task]], f.place[moved] = moved, f.place[task]
    add(p, f, task, new, vehicle)


@inline
def relabel(f: Field, task: int, vehicle: int) -> None:
    f.lanes[_cell(f.place[task]) + VEHICLE] = vehicle


@inline
def has_room(f: Field, time: float, starts: int) -> bool:
    return bool(f.filled[bucket_of(f, time)] + starts <= f.capacity)


@inline
def _ramp(f: Field, at: int, metres: Lanes) -> Lanes:
    return smaller(larger((f.ramps[at] - metres) * f.ramps[at + 1], 0.0), f.ramps[at + 2])


@inline
def _block(f: Field, cell: int, x: Lanes, y: Lanes, time: float, vehicle: int) -> tuple[Lanes, Lanes]:
    """The shortfalls against a block's starts, and how long after `time` those are."""
    dx, dy, later = (load(f.lanes, cell + X) - x, load(f.lanes, cell + Y) - y, load(f.lanes, cell + TIME) - time)
    metres = root(dx * dx + dy * dy)
    short = f.floor - magnitude(later) + _ramp(f, 0, metres)
    if f.ramps[5] > 0:
        short = short + (_ramp(f, 3, metres) + _ramp(f, 6, metres) + _ramp(f, 9, metres))
    return if_equal(load(f.lanes, cell + VEHICLE), vehicle, 0.0, larger(short, 0.0)), later


@inline
def _contacts(p: Problem, f: Field, task: int, time: float, vehicle: int) -> tuple[Lanes, Lanes, Lanes]:
    """Lanes that total, over other vehicles' starts that are too close to this one: the squared shortfalls,
    the shortfalls as pushes towards later, and their number."""
    row = as_index(task)
    x, y = repeat(p.xy[row, 0] - p.xy[1, 0]), repeat(p.xy[row, 1] - p.xy[1, 1])
    bucket = int(time * (1 / f.width) + 0.5)
    cell, since = bucket * f.capacity * 4, time - bucket * f.width
    energy, push, contacts = repeat(0.0), repeat(0.0), repeat(0.0)
    left = max(f.filled[as_index(bucket)], f.filled[as_index(bucket + 1)])
    while True:
        a, a_later = _block(f, cell, x, y, since, vehicle)
        b, b_later = _block(f, cell + f.capacity * 4, x, y, since - f.width, vehicle)
        energy = energy + (a * a + b * b)
        push = push + (if_greater(a_later, 0.0, 0.0 - a, a) + if_greater(b_later, 0.0, 0.0 - b, b))
        contacts = contacts + (if_greater(a, 0.0, 1.0, 0.0) + if_greater(b, 0.0, 1.0, 0.0))
        cell, left = cell + BLOCK, left - WIDTH
        if left <= 0:
            return energy, push, contacts


@inline
def crowding(p: Problem, f: Field, task: int, time: float, vehicle: int) -> float:
    """The separation energy of a start: its squared shortfalls against other vehicles' filed starts."""
    return total(_contacts(p, f, task, time, vehicle)[0])


@inline
def nudged(
    p: Problem, f: Field, task: int, time: float, vehicle: int, earliest: float, latest: float
) -> tuple[float, float]:
    """A Newton step from `time` towards less crowding, within the limits, and the energy that it promises."""
    energy, push, contacts = _contacts(p, f, task, time, vehicle)
    force, springs = total(push), max(total(contacts), 1.0)
    step = min(max(force / springs, min(earliest - time, 0.0)), max(latest - time, 0.0))
    return time + step, total(energy) + step * (step * springs - 2 * force)


@inline
def shortfall(p: Problem, f: Field, a: int, b: int, apart: float) -> float:
    """By how much two starts on different vehicles, `apart` seconds from each other, miss their gap."""
    if math.fabs(apart) >= f.max_gap:
        return 0.0
    metres, short = distance(p, a, b), f.floor - math.fabs(apart)
    for at in range(0, 3 * MAX_RAMPS, 3):
        short += min(max((f.ramps[at] - metres) * f.ramps[at + 1], 0.0), f.ramps[at + 2])
    return max(short, 0.0)


@inner
def stiffness(p: Problem, f: Field, time: Floats, vehicle: Ints) -> tuple[float, float]:
    """Over the pairs that miss their gap: the sums of shortfall × time apart, and of time apart squared."""
    push, spring = 0.0, 0.0
    for bucket in range(len(f.filled) - 1):
        for i in range(f.filled[bucket]):
            a = f.task_at[bucket * f.capacity + i]
            for other in (bucket, bucket + 1):
                for j in range(i if other == bucket else f.filled[other]):
                    b = f.task_at[other * f.capacity + j]
                    apart = math.fabs(time[a] - time[b])
                    short = shortfall(p, f, a, b, apart)
                    if short > 0 and vehicle[a] != vehicle[b]:
                        push, spring = push + short * apart, spring + apart * apart
    return push, spring
