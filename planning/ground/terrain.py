"""The legs between an instance's nodes, whatever keeps trucks from driving straight."""

import numpy as np
from numpy.typing import ArrayLike

from stcvrp.data.loader import InstanceLike, load
from stcvrp.planning.ground.access import Access, with_obstacles
from stcvrp.planning.ground.legs import Legs
from stcvrp.planning.obstacles.shapes import Polygons
from stcvrp.schemas import Conditions, InputError
from stcvrp.schemas.array_types import Longs, Points
from stcvrp.schemas.notes import Notify, only_warnings


class Terrain:
    """Finds the legs between nodes on demand. Node 0 is the depot, and node i is task i.

    Legs keep `clearance` metres from the `polygons`. In their place, `conditions` may give obstacles, barriers and
    roads. If no truck can reach some tasks, the constructor raises an InputError that names them. On a large map, it
    tells `notify` of each step.
    """

    def __init__(
        self,
        instance: InstanceLike,
        polygons: Polygons = (),
        clearance: float = 0.0,
        notify: Notify = only_warnings,
        *,
        conditions: Conditions | None = None,
    ) -> None:
        instance, conditions = load(instance), with_obstacles(conditions, polygons, clearance)
        access = Access(instance, conditions.model_copy(update={"standoff": 0.0}), notify)
        access.blocked.refuse(instance)
        self.conditions, self.polygons, self.clearance = conditions, conditions.obstacles, conditions.clearance
        self._points, self._ways = np.array(instance.points()), access.ways()

    @property
    def directed(self) -> bool:
        """Whether some way back is not the way there in reverse, as with one-way streets."""
        return self._ways.directed

    def legs(self, a: ArrayLike, b: ArrayLike) -> Legs:
        """The legs from nodes `a` to nodes `b`, in the shape that the two broadcast to."""
        a, b = np.broadcast_arrays(self._nodes(a), self._nodes(b))
        return Legs(*(values.reshape(a.shape) for values in self._ways.legs(a.ravel(), b.ravel())))

    def path(self, a: int, b: int) -> Points:
        """One leg's polyline, with both ends."""
        return self.course([a, b])

    def course(self, nodes: ArrayLike) -> Points:
        """The polyline that a truck drives through all of the nodes, in order."""
        return self.marked_course(nodes)[0]

    def marked_course(self, nodes: ArrayLike) -> tuple[Points, Longs]:
        """The polyline that `course` gives, and the index in it of each of the nodes."""
        nodes = self._nodes(nodes).ravel()
        counts, corners = self._ways.bends(nodes[:-1], nodes[1:])
        line = np.insert(self._points[nodes], np.repeat(np.arange(1, len(nodes)), counts), corners, axis=0)
        return line, np.cumsum([0, *(counts + 1)])[: len(nodes)]

    def _nodes(self, given: ArrayLike) -> Longs:
        nodes = np.asarray(given)
        if nodes.size and (nodes.dtype.kind not in "iu" or nodes.min() < 0 or nodes.max() >= len(self._points)):
            raise InputError(f"nodes must be whole numbers from 0, the depot, to {len(self._points) - 1}")
        return nodes.astype(np.int64, copy=False)
