"""Pricing: finds the ng-routes (Baldacci, Mingozzi and Roberti) with the highest prize, by labelling in order of time.

A route's prize is the sum of its dual values, so the highest prize is the lowest reduced cost. An ng-route may return
to a task only after visiting one whose ng-neighbourhood (its memory) lacks that task, so every real route is one.

A label is a path from the depot, and is settled once it has passed the dominance test. The rest of a route, read
backwards, is such a path too, so the settled labels give a completion bound: the most that a later label can still
collect. Beyond half the horizon that bound is almost exact, and few labels survive it.

The invariant of an exact search: take any real route that collects `need`, in either direction, and any path that
begins it. Some settled label at the same task dominates that path: it is no later, has no less prize, and remembers no
task that the path does not.
"""

from typing import NamedTuple

import numpy as np

from stcvrp.reference_solvers.exact.by_route.prices import CUT_WORDS, Prices
from stcvrp.reference_solvers.jit import as_index, as_int, hot, inline, inner, lowest_bit
from stcvrp.schemas.array_types import Ints, Longs

#: The columns of a label's cells: its prize, its time, two words for the tasks that it remembers, and CUT_WORDS for the
#: cuts whose tasks it has visited an odd number of times since it last left their memory.
_PRIZE, _TIME, _MEMORY, _CUTS = 0, 1, 2, 4
_WIDTH = _CUTS + CUT_WORDS
#: Completion bounds for a cell that no path reaches, and for a cell that is not computed yet.
_NO_PATH, _UNKNOWN = -(2**60), 2**60
_MAX_LABELS = 2_000_000  # that one search may settle
_QUEUED_A_LABEL = 15  # room in the queue for each label that there is room for
#: The value of `rivals` that makes a search exact.
ALL_RIVALS = _MAX_LABELS


class RouteLabels(NamedTuple):
    """The arrays of one search, which the next one reuses. Pages that no search reaches take no memory."""

    #: By settled label: its cells, its task and the label that it extends. Label 0 is the depot.
    cells: Longs
    task: Ints
    parent: Ints
    #: By task: copies of its settled labels' cells, sorted by rising prize, for the dominance test.
    front: Longs
    #: By task: how many labels it has in `front`.
    size: Longs
    #: A bucket queue of extensions, with a linked list for each tick. A row is (label, task, next row or -1).
    queue: Ints
    #: By tick: its first row in `queue`, or -1.
    first: Longs
    #: The completion bound. By task and tick: the most prize that a path from the depot can have there by then.
    bound: Longs
    #: By last task: the label of the best route found that collects the need, or 0 if there is none.
    best_label: Longs
    #: By last task: that route's prize.
    best_prize: Longs


def new_labels(tasks: int) -> RouteLabels:
    room = min(_MAX_LABELS, 2_000 * tasks**2)
    return RouteLabels(
        cells=np.empty((room, _WIDTH), np.int64),
        task=np.empty(room, np.int32),
        parent=np.empty(room, np.int32),
        front=np.empty((tasks, 4 * room // max(tasks, 50), _WIDTH), np.int64),
        size=np.zeros(tasks, np.int64),
        queue=np.empty((_QUEUED_A_LABEL * room, 3), np.int32),
        first=np.zeros(512, np.int64),
        bound=np.zeros((tasks, 512), np.int64),
        best_label=np.zeros(tasks, np.int64),
        best_prize=np.zeros(tasks, np.int64),
    )


def routes_of(s: RouteLabels) -> list[tuple[int, ...]]:
    """For each last task, the route with the highest prize that the last search found."""
    routes = []
    for label in s.best_label[s.best_label > 0].tolist():
        route = []
        while label:
            route.append(s.task.item(label))
            label = s.parent.item(label)
        routes.append(tuple(route))
    return routes


@hot
def label_routes(g: Prices, s: RouteLabels, need: int, rivals: int, greedy: bool, budget: int) -> tuple[bool, int]:
    """Searches for routes with a prize of at least `need`. Returns whether it finished, and its work.

    It gives up when its work passes `budget`, when its arrays are full, or at a route of more than 2 N visits.

    A label is also dropped if `rivals` labels at its task have at least its prize. That is a heuristic and may miss
    routes, unless `rivals` is ALL_RIVALS. If `greedy`, `need` rises as routes are found. The route with the highest
    total prize is never pruned by that, but `s.bound` then no longer holds for the `need` that was given.
    """
    depot, last_tick, asked = len(s.size), g.limit >> g.shift, need
    _reset(s)
    legs = _count_legs(g)
    settled, queued = 1, _queue_extensions(g, s, as_int(0), need, as_int(0))
    work = bounded_at = 0
    for tick in range(last_tick + 1):
        while s.first[tick] >= 0:
            entry = s.first[tick]
            parent, task, label = as_int(s.queue[entry, 0]), as_int(s.queue[entry, 1]), settled
            s.first[tick] = s.queue[entry, 2]
            if work > budget or label == len(s.task) or s.size[task] == s.front.shape[1]:
                return False, work
            work += 30
            if not _promising(g, s, parent, task, need):
                continue
            _extend(g, s, parent, task, label)
            beaten, compared = _dominated(g, s, task, label, rivals)
            work += compared
            if beaten:
                continue
            _settle(s, task, label)
            settled += 1
            prize = s.cells[label, _PRIZE] + g.gain[task, depot]
            if prize >= need and prize > s.best_prize[task]:
                if _length(s, label) > 2 * depot:  # the route goes round a cycle that takes almost no time
                    return False, work
                s.best_label[task], s.best_prize[task] = label, prize
                need = max(need, (asked + prize) // 2) if greedy else need
            if queued + depot > len(s.queue):
                return False, work
            queued = _queue_extensions(g, s, label, need, queued)
            work += 2 * legs // depot
        for task in range(depot):
            s.bound[task, tick] = s.front[task, s.size[task] - 1, _PRIZE] if s.size[task] else _NO_PATH
        # The bounds for later ticks are renewed whenever labelling has done as much work as that takes.
        cost = legs * (last_tick - 2 * tick) // 2
        if 0 < cost < work - bounded_at:
            _bound_by_walks(g, s, tick + 1, last_tick - tick)
            work = bounded_at = work + cost
    return True, work


@inner
def _reset(s: RouteLabels) -> None:
    for task in range(len(s.size)):
        s.size[task], s.best_label[task], s.best_prize[task] = 0, 0, _NO_PATH
        for tick in range(s.bound.shape[1]):
            s.bound[task, tick] = _UNKNOWN
    for tick in range(len(s.first)):
        s.first[tick] = -1
    for cell in range(_WIDTH):
        s.cells[0, cell] = 0
    s.task[0] = len(s.size)


@inner
def _count_legs(g: Prices) -> int:
    count = 0
    for task in g.heads.flat:
        if task < len(g.heads) - 1:
            count += 1
    return count


@inner
def _bound_by_walks(g: Prices, s: RouteLabels, first: int, last: int) -> None:
    """Fills the completion bounds of ticks `first` to `last` from earlier ticks, by walks that may repeat any task."""
    depot, stride = len(s.size), last + 1
    for task in range(depot):
        for other in range(depot):
            stride = min(stride, g.time[task, other] >> g.shift)
    if stride == 0:
        return
    # No leg is shorter than the stride, so that many ticks do not depend on each other.
    for begin in range(first, last + 1, stride):
        end = min(begin + stride, last + 1)
        for task in range(depot):
            for tick in range(begin, end):
                s.bound[task, tick] = g.gain[task, depot] if g.time[task, depot] >> g.shift <= tick else _NO_PATH
            for place in range(depot):
                other = g.heads[task, place]
                if other == depot:
                    break
                ticks, gain = g.time[task, other] >> g.shift, g.gain[task, other]
                for tick in range(max(begin, ticks), end):
                    here, before = as_index(tick), as_index(tick - ticks)
                    s.bound[task, here] = max(s.bound[task, here], s.bound[other, before] + gain)


@inline
def _promising(g: Prices, s: RouteLabels, label: int, task: int, need: int) -> bool:
    """Whether a route that goes on from the label to the task may still collect `need`, by the completion bound.

    Cut penalties at the task are not charged here, since the bound may have charged them already.
    """
    here = s.task[label]
    spare = g.limit - s.cells[label, _TIME] - g.time[here, task]
    return bool(spare >= 0 and s.cells[label, _PRIZE] + g.gain[here, task] + s.bound[task, spare >> g.shift] >= need)


@inner
def _queue_extensions(g: Prices, s: RouteLabels, label: int, need: int, queued: int) -> int:
    """Queues the label's extensions that are promising, legal and home in time. Returns the queue's new length."""
    here, depot = s.task[label], len(s.size)
    for place in range(depot):
        task = g.heads[here, place]
        if task == depot:
            break
        if not _promising(g, s, label, task, need):
            continue
        time = s.cells[label, _TIME] + g.time[here, task]
        if time + g.time[task, depot] > g.limit or s.cells[label, _MEMORY + (task >> 6)] >> (task & 63) & 1:
            continue
        tick = time >> g.shift
        s.queue[queued, 0], s.queue[queued, 1], s.queue[queued, 2] = label, task, s.first[tick]
        s.first[tick] = queued
        queued += 1
    return queued


@inline
def _extend(g: Prices, s: RouteLabels, parent: int, task: int, label: int) -> None:
    """Writes `label` as the extension of `parent` to the task."""
    here = s.task[parent]
    prize = s.cells[parent, _PRIZE] + g.gain[here, task]
    for word in range(CUT_WORDS):
        odd = s.cells[parent, _CUTS + word] & g.cuts_kept[task, word]
        prize -= _penalties(g, word, odd & g.cuts_of[task, word])
        s.cells[label, _CUTS + word] = odd ^ g.cuts_of[task, word]
    for word in range(2):
        s.cells[label, _MEMORY + word] = s.cells[parent, _MEMORY + word] & g.remembered[task, word] | g.own[task, word]
    s.cells[label, _PRIZE] = prize
    s.cells[label, _TIME] = s.cells[parent, _TIME] + g.time[here, task]
    s.task[label], s.parent[label] = task, parent


@inline
def _penalties(g: Prices, word: int, cuts: int) -> int:
    total = 0
    while cuts:
        total += g.penalty[64 * word + lowest_bit(cuts)]
        cuts &= cuts - 1
    return total


@inline
def _dominated(g: Prices, s: RouteLabels, task: int, label: int, rivals: int) -> tuple[bool, int]:
    """Whether a settled label dominates this one, and the work of finding out.

    The rival must be no later and remember no more. Its prize must be no lower even after it pays the penalty of each
    cut in which only the rival has an odd count.
    """
    prize, time = s.cells[label, _PRIZE], s.cells[label, _TIME]
    forgotten_low, forgotten_high = ~s.cells[label, _MEMORY], ~s.cells[label, _MEMORY + 1]
    if s.size[task] >= rivals and s.front[task, s.size[task] - rivals, _PRIZE] >= prize:
        return True, 1
    rival = s.size[task] - 1
    while rival >= 0 and s.front[task, rival, _PRIZE] >= prize:
        stricter = s.front[task, rival, _MEMORY] & forgotten_low | s.front[task, rival, _MEMORY + 1] & forgotten_high
        if not stricter and s.front[task, rival, _TIME] <= time:
            lead = s.front[task, rival, _PRIZE] - prize
            for word in range(CUT_WORDS):
                risked = s.front[task, rival, _CUTS + word] & ~s.cells[label, _CUTS + word]
                while risked and lead >= 0:
                    lead -= g.penalty[64 * word + lowest_bit(risked)]
                    risked &= risked - 1
            if lead >= 0:
                return True, 3 * (s.size[task] - rival)
        rival -= 1
    return False, 6 * (s.size[task] - rival)


@inline
def _settle(s: RouteLabels, task: int, label: int) -> None:
    """Inserts the label in its task's `front`."""
    place = s.size[task]
    while place and s.front[task, place - 1, _PRIZE] > s.cells[label, _PRIZE]:
        for cell in range(_WIDTH):
            s.front[task, place, cell] = s.front[task, place - 1, cell]
        place -= 1
    for cell in range(_WIDTH):
        s.front[task, place, cell] = s.cells[label, cell]
    s.size[task] += 1


@inline
def _length(s: RouteLabels, label: int) -> int:
    length = 0
    while label:
        label = as_int(s.parent[label])
        length += 1
    return length
