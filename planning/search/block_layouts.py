"""Layouts: complete plans made by a simple rule, which serve as the baseline and as starts for the annealer.

In a layout of blocks, the survey is cut across its lines into bands, and each band is cut along its lines into one
block for each of its trucks. All blocks are swept line by line in the same direction, so the trucks move in formation
and keep their distance. The other layouts cut one tour of all the tasks into routes: a short one, or the one that
takes the points in the order of their names.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from stcvrp.planning.search.directed_tour import directed_tour
from stcvrp.planning.search.job import Job
from stcvrp.planning.search.trials import ScoredRoutes
from stcvrp.planning.survey_lines import LINE_APART
from stcvrp.reference_solvers.anneal.giant_tour import greedy_tour
from stcvrp.reference_solvers.core.problem import untied
from stcvrp.schemas.array_types import Floats, Ints, Longs
from stcvrp.schemas.text import counted

# Every number of bands up to the first is tried. The second is how many more numbers are tried at most, spaced
# geometrically up to one band for each truck.
_EVERY_NUMBER_TO, _MORE_NUMBERS = 8, 4
#: In place of a number of bands: a short tour, and the points in order.
SHORT_TOUR, IN_ORDER = 0, -1


class Layout(NamedTuple):
    #: How many trucks share the work. Any other truck drives home, or if it is at the depot, does one task near it.
    trucks: int
    #: The number of bands, or `SHORT_TOUR` or `IN_ORDER`.
    bands: int
    #: The direction in which trucks advance from line to line: 1 for increasing `Rows.across`, and -1 for decreasing.
    #: For a tour, -1 takes it backwards.
    direction: int

    def __str__(self) -> str:
        tours = {SHORT_TOUR: "a short tour, cut into routes", IN_ORDER: "the points in order"}
        return tours.get(self.bands) or f"blocks in {counted(self.bands, 'band')}"


def simple_layouts(trucks: int) -> list[Layout]:
    """All the layouts to try for this many trucks. The first three are one of each kind."""
    first, *others = block_layouts(trucks)
    tours = [Layout(trucks, kind, direction) for direction in (1, -1) for kind in (IN_ORDER, SHORT_TOUR)]
    return [first, *tours[:2], *others[:3], *tours[2:], *others[3:]]


def block_layouts(trucks: int) -> Iterator[Layout]:
    """The layouts of blocks to try for this many trucks, with each number of bands in both directions.

    Numbers of bands near half the square root of `trucks` come first, as the likeliest to be best.
    """
    few = range(1, min(trucks, _EVERY_NUMBER_TO) + 1)
    many = np.geomspace(len(few), trucks, _MORE_NUMBERS + 1).round().astype(int).tolist()
    for bands in sorted({*few, *many}, key=lambda bands: (abs(math.log(2 * bands / math.sqrt(trucks))), bands)):
        yield Layout(trucks, bands, 1)
        yield Layout(trucks, bands, -1)


class Layouts:
    """Turns layouts into routes for one job."""

    def __init__(self, job: Job) -> None:
        self._job, origins = job, job.situation.origins
        crew = np.flatnonzero(job.available)
        self._crew = crew[np.argsort(origins[crew] > 0, kind="stable")]
        self._by_along = job.tasks[np.argsort(job.rows.along[job.tasks], kind="stable")]
        #: The most trucks that can share the work.
        self.trucks = min(len(crew), len(job.tasks))

    def candidate(self, layout: Layout, shares: Floats | None = None) -> tuple[ScoredRoutes, NDArray[np.intp]]:
        """The layout's routes, and for each block the index of the truck that sweeps it.

        The blocks' numbers of tasks are in proportion to `shares`, or are equal if it is None.
        """
        job = self._job
        routes, working = [np.zeros(0, np.int32)] * len(job.available), job.available.copy()
        if layout.trucks < self.trucks:
            working[self._crew[layout.trucks :]] = False
        spare = np.flatnonzero(job.available & ~working & (job.situation.origins == 0))
        in_blocks, order = layout.bands > 0, self._by_along
        if not in_blocks:
            order = (self._in_order if layout.bands == IN_ORDER else self._short_tour)[:: layout.direction]
        if len(spare):  # a solution must use every truck, so each spare one takes a task near the depot
            nearest = np.argsort(np.hypot(job.rows.along[order], job.rows.across[order]))[: len(spare)]
            for truck, task in zip(spare, order[nearest], strict=True):
                routes[truck] = np.array([task], np.int32)
            order = np.delete(order, nearest)
        ends = _ends(np.ones(layout.trucks) if shares is None else shares, len(order))
        blocks = np.split(self._swept(order, layout, ends) if in_blocks else order, ends[:-1])
        if in_blocks or (layout.bands == SHORT_TOUR and layout.direction > 0 and not job.situation.directed):
            height = layout.direction * job.rows.across
            blocks = [block if height[block[0]] <= height[block[-1]] else block[::-1] for block in blocks]
        trucks = self._assigned(blocks, np.flatnonzero(working))
        for truck, block in zip(trucks, blocks, strict=True):
            routes[truck] = block
        return ScoredRoutes(routes, working), trucks

    def _swept(self, by_along: Ints, layout: Layout, ends: Longs) -> Ints:
        """The tasks in sweeping order: band by band, and in each band back and forth along its lines.

        `by_along` is the tasks sorted by their position along the lines, and `ends` is as `_ends` returns it.
        """
        band_ends = ends[np.arange(1, layout.bands + 1) * layout.trucks // layout.bands - 1]
        place, row = np.arange(len(by_along)), self._job.rows.row[by_along].astype(np.int64)
        band, rows = np.searchsorted(band_ends, place, side="right"), row.max() + 1
        line = band * rows + np.where(band % 2, rows - 1 - row, row)
        return by_along.take(np.argsort(line * 2 * len(place) + np.where(row % 2, -place, place)))

    @cached_property
    def _short_tour(self) -> Ints:
        tasks, situation = self._job.tasks, self._job.situation

        def by_way(a: Longs, b: Longs) -> Floats:
            return situation.legs(tasks[a], tasks[b]).length

        if len(tasks) < 3:
            return tasks
        points = untied(situation.p)[0][tasks - 1]
        if situation.directed:
            return tasks[directed_tour(points, by_way)]
        return tasks[greedy_tour(points, by_way if situation.conditions.has_map else None)]

    @cached_property
    def _in_order(self) -> Ints:
        """Line after line in the order of their names, each from the end that is nearer to where the last one ended."""
        places, xy = self._job.places, self._job.situation.p.xy
        order = self._job.tasks[np.argsort(places[self._job.tasks])]
        lines = np.split(order, 1 + np.flatnonzero(np.diff(places[order]) >= LINE_APART))
        for index, line in enumerate(lines[1:], 1):
            here = xy[lines[index - 1][-1]]
            if len(line) > 1 and math.dist(here, xy[line[-1]]) < math.dist(here, xy[line[0]]):
                lines[index] = line[::-1]
        return np.concatenate(lines)

    def _assigned(self, blocks: list[Ints], trucks: NDArray[np.intp]) -> NDArray[np.intp]:
        """Picks one of `trucks` for each block, to minimise the squared distances to the blocks' first tasks.

        There may be more trucks than blocks. Those at the depot are then picked first, since each of them needs a task.
        """
        xy, origins = self._job.situation.p.xy, self._job.situation.origins[trucks]
        if not origins.any():
            return trucks
        costs = np.square(xy[[block[0] for block in blocks]][:, None] - xy[origins]).sum(axis=2)
        chosen: NDArray[np.intp] = linear_sum_assignment(costs - (2 * costs.max() + 1) * (origins == 0))[1]
        return trucks[chosen]


def _ends(shares: Floats, tasks: int) -> Longs:
    """For each block, the index just past its last task. Each gets one task, and the rest are divided by `shares`."""
    spread = np.cumsum(shares) / shares.sum() * (tasks - len(shares))
    return np.array(np.round(spread) + np.arange(1, len(shares) + 1), np.int64)
