"""Puts a timetable's starts in order. Where a gap is one-sided, the order of simultaneous starts matters."""

import heapq
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from stcvrp.schemas import Times
from stcvrp.verifier.checker import TOLERANCE


class Start(NamedTuple):
    time: float
    #: From 1.
    vehicle: int
    #: The task's index in its route.
    place: int
    task: int


def sorted_starts(routes: Sequence[Sequence[int]], start_times: Sequence[Sequence[float]]) -> list[Start]:
    """The starts by time, and then by vehicle. A vehicle's own tasks keep their order, whatever their times."""
    return sorted(
        Start(time, vehicle, place, task)
        for vehicle, (route, own) in enumerate(zip(routes, start_times, strict=True), 1)
        for place, (task, time) in enumerate(zip(route, accumulate(own, max), strict=True))
    )


def ties(starts: list[Start]) -> Iterator[tuple[int, int]]:
    """Yields the indices (a, b), a < b, of the sorted starts that are simultaneous within the checker's tolerance."""
    for a, start in enumerate(starts):
        b = a + 1
        while b < len(starts) and starts[b].time <= start.time + TOLERANCE:
            yield a, b
            b += 1


def with_ties_settled(starts: list[Start], times: Times) -> tuple[list[Start], bool]:
    """The sorted starts, with each task before the simultaneous ones that need no gap after it but one before it.

    The flag is False if that cannot be, because such pairs form a circle. The circle is then broken at its first start.
    """
    followers: list[list[int]] = [[] for _ in starts]
    waits_for = [0] * len(starts)
    for a, b in ties(starts):
        forward, backward = times.gap(starts[a].task, starts[b].task), times.gap(starts[b].task, starts[a].task)
        if starts[a].vehicle == starts[b].vehicle or forward <= TOLERANCE < backward:
            followers[a].append(b)
            waits_for[b] += 1
        elif backward <= TOLERANCE < forward:
            followers[b].append(a)
            waits_for[a] += 1
    ready = [index for index, count in enumerate(waits_for) if count == 0]
    placed: dict[int, Start] = {}
    settled, first_open = True, 0
    while len(placed) < len(starts):
        while first_open in placed:
            first_open += 1
        # No later start may go before the first open one unless the two are simultaneous.
        stuck = not ready or starts[ready[0]].time > starts[first_open].time + len(starts) * TOLERANCE
        index = first_open if stuck else heapq.heappop(ready)
        settled &= not stuck
        placed[index] = starts[index]
        for follower in followers[index]:
            waits_for[follower] -= 1
            if waits_for[follower] == 0 and follower not in placed:
                heapq.heappush(ready, follower)
    return list(placed.values()), settled
