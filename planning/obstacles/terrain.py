"""The legs between an instance's nodes: straight lines, or the shortest paths round the obstacles."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stcvrp.data.loader import InstanceLike, load
from stcvrp.planning.obstacles.blocked import blocked_on
from stcvrp.planning.obstacles.open_ground import open_ground
from stcvrp.planning.obstacles.shapes import Polygons
from stcvrp.schemas import InputError, refuse_matrices
from stcvrp.schemas.array_types import Floats, Longs, Points
from stcvrp.schemas.notes import Notify, only_warnings
from stcvrp.schemas.options import option, spelled


class Legs(NamedTuple):
    """Arrays with an entry for each leg.

    Headings are in radians anticlockwise from the x axis, and are NaN for a leg of no length.
    """

    #: The metres driven.
    length: Floats
    #: The heading at the leg's start.
    leaving: Floats
    #: The heading at the leg's end.
    arriving: Floats
    #: The sum of the turns at the obstacles' corners, in radians.
    bend: Floats


class Terrain:
    """Finds the legs between nodes on demand. Node 0 is the depot, and node i is task i.

    Legs keep `clearance` metres from the `polygons`. If any tasks are inside an obstacle or cut off from the depot, the
    constructor raises an InputError that names them. On a large map, it tells `notify` of each step.
    """

    def __init__(
        self, instance: InstanceLike, polygons: Polygons = (), clearance: float = 0.0, notify: Notify = only_warnings
    ) -> None:
        instance = load(instance)
        refuse_matrices(instance, "the planner")
        self.polygons, self.clearance = polygons, clearance
        self._points, self._detours = np.array(instance.points()), None
        if not len(polygons):
            return
        ground = open_ground(instance, polygons, clearance, notify)
        if (blocked := blocked_on(ground, clearance)).tasks:
            planner = spelled("call stcvrp.plan with", "give stcvrp plan")
            advice = f"To plan without such tasks, {planner} {option('drop_blocked', True)}."
            raise InputError(f"{instance.name}: {blocked.describe(instance)} {advice}")
        if ground.rings:
            from stcvrp.planning.obstacles.detours import Detours

            self._detours = Detours(ground.rings, ground.places, ground.origin)

    def legs(self, a: ArrayLike, b: ArrayLike) -> Legs:
        """The legs from nodes `a` to nodes `b`, in the shape that the two broadcast to."""
        a, b = np.broadcast_arrays(self._nodes(a), self._nodes(b))
        shape, a, b = a.shape, a.ravel(), b.ravel()
        length, leaving = _steps(self._points[b] - self._points[a])
        arriving, bend = leaving.copy(), np.zeros(len(a))
        counts, corners = self._bends(a, b)
        if (bent := np.flatnonzero(counts)).size:
            line, first = _polylines(self._points[a[bent]], counts[bent], corners, self._points[b[bent]])
            last = first + counts[bent]  # each leg's last step; the step after it only jumps to the next leg
            steps, headings = _steps(np.diff(line, axis=0, append=line[-1:]))
            turns = np.abs((np.diff(headings, append=0.0) + np.pi) % (2 * np.pi) - np.pi)
            steps[last + 1] = turns[last] = turns[last + 1] = 0
            length[bent], bend[bent] = np.add.reduceat(steps, first), np.add.reduceat(turns, first)
            leaving[bent], arriving[bent] = headings[first], headings[last]
        return Legs(*(values.reshape(shape) for values in (length, leaving, arriving, bend)))

    def path(self, a: int, b: int) -> Points:
        """One leg's polyline, with both ends."""
        return self.course([a, b])

    def course(self, nodes: ArrayLike) -> Points:
        """The polyline that a truck drives through all of the nodes, in order."""
        return self.marked_course(nodes)[0]

    def marked_course(self, nodes: ArrayLike) -> tuple[Points, Longs]:
        """The polyline that `course` gives, and the index in it of each of the nodes."""
        nodes = self._nodes(nodes).ravel()
        counts, corners = self._bends(nodes[:-1], nodes[1:])
        line = np.insert(self._points[nodes], np.repeat(np.arange(1, len(nodes)), counts), corners, axis=0)
        return line, np.cumsum([0, *(counts + 1)])[: len(nodes)]

    def _nodes(self, given: ArrayLike) -> Longs:
        nodes = np.asarray(given)
        if nodes.size and (nodes.dtype.kind not in "iu" or nodes.min() < 0 or nodes.max() >= len(self._points)):
            raise InputError(f"nodes must be whole numbers from 0, the depot, to {len(self._points) - 1}")
        return nodes.astype(np.int64, copy=False)

    def _bends(self, a: Longs, b: Longs) -> tuple[Longs, Points]:
        """As `Detours.bends`, for legs in either direction.

        Each leg is searched from its higher node and reversed if need be, so that both directions take the same path
        even where two paths are equally short.
        """
        if self._detours is None:
            return np.zeros(len(a), np.int64), np.zeros((0, 2))
        counts, corners = self._detours.bends(np.maximum(a, b), np.minimum(a, b))
        index, ends = np.arange(len(corners)), np.cumsum(counts)
        mirrored = np.repeat(2 * ends - counts - 1, counts) - index
        return counts, corners[np.where(np.repeat(a < b, counts), mirrored, index)]


def _steps(vectors: Points) -> tuple[Floats, Floats]:
    """The length and the heading of each vector. Lengths use the checker's formula, so that the two agree exactly."""
    dx, dy = vectors.T
    lengths = np.sqrt(dx * dx + dy * dy)
    return lengths, np.where(lengths > 0, np.arctan2(dy, dx), np.nan)


def _polylines(starts: Points, counts: Longs, corners: Points, ends: Points) -> tuple[Points, Longs]:
    """Each leg's start, corners and end, laid end to end, and the index of each start."""
    first = np.cumsum(counts + 2) - counts - 2
    line = np.empty((len(corners) + 2 * len(counts), 2))
    line[first], line[first + counts + 1] = starts, ends
    line[np.arange(len(corners)) + np.repeat(2 * np.arange(len(counts)) + 1, counts)] = corners
    return line, first
