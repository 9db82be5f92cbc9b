"""The roads that are open to trucks, and where each of a survey's points is reached from."""

from collections.abc import Iterator

import numpy as np

from stcvrp.planning.ground.legs import Ways
from stcvrp.planning.obstacles.closed_ground import ClosedGround
from stcvrp.planning.obstacles.shapes import TOUCHING, Shape, single_parts
from stcvrp.readers.geometry import load_shapely
from stcvrp.readers.roads.network import Places, RoadNetwork, merged_network, metres_between
from stcvrp.readers.roads.stops import Stops
from stcvrp.schemas import Conditions, InputError, Roads
from stcvrp.schemas.array_types import Flags, Points
from stcvrp.schemas.notes import Notify, warn

_FROM_THE_END = 0.05  # metres


class RoadGround:
    """`points` are the nodes. They, `closed` and all shapes here are in metres from `origin`."""

    def __init__(
        self, conditions: Conditions, closed: ClosedGround | None, points: Points, origin: Points, notify: Notify
    ) -> None:
        assert conditions.roads
        self._reach, self._origin = conditions.road_reach, origin
        # Shrunk a little, since a road may run along an edge.
        self._closed = closed.shape.buffer(-TOUCHING, join_style="mitre") if closed else load_shapely().Polygon()
        self._network = _open_network(conditions.roads, self._closed, origin, notify)
        places = self._network.nearest(points)
        self._stops = Stops(self._network, points, places)
        #: For each node: whether it is too far from a road, and whether it has a way from the depot and back.
        self.off_road = self._stops.offsets > self._reach + TOUCHING
        self.reached = self._stops.round_trips() & self._is_clear(places, points)
        if self.off_road[0]:
            away = f"{self._stops.offsets[0]:,.0f} m"
            warn(notify, f"The depot is {away} from the nearest road, and trucks drive that in a straight line.")

    def ways(self) -> Ways:
        from stcvrp.planning.ground.road_ways import RoadWays

        return RoadWays(self._stops, len(self._network.vertices), self._origin)

    def allows(self, points: Points) -> Flags:
        """For each of these further points, whether a truck could drive to it from the depot and back."""
        both = np.vstack([self._stops.points[:1], points])
        stops = Stops(self._network, both, places := self._network.nearest(both))
        return (stops.round_trips() & self._is_clear(places, both) & (stops.offsets <= self._reach + TOUCHING))[1:]

    def areas_within(self, box: Shape) -> Iterator[Shape]:
        """Parts of a shape in which to look for a place that it `allows`.

        The first is all ground within reach of a road that leads to the depot and back. A place there may still be
        nearer to another road, or lie behind a barrier. So the second is those roads themselves.
        """
        shapely, network = load_shapely(), self._stops.network
        labels = network.components()
        usable = (labels[network.segments] == labels[self._stops.vertices[0]]).all(axis=1)
        lines = shapely.linestrings(network.vertices[network.segments[usable]])
        lines = lines[shapely.STRtree(lines).query(box, "dwithin", self._reach)]
        closed = self._closed.intersection(box).buffer(TOUCHING, join_style="mitre")
        # The ends of a road's pieces are left out, since a road that leads nowhere may begin there.
        lines = lines[shapely.length(lines) > 3 * _FROM_THE_END]
        ends = (shapely.line_interpolate_point(lines, metres) for metres in (_FROM_THE_END, -_FROM_THE_END))
        lines = shapely.shortest_line(*ends)
        for width in (max(self._reach, TOUCHING), TOUCHING):
            yield shapely.union_all(shapely.buffer(lines, width, quad_segs=16)).intersection(box).difference(closed)

    def _is_clear(self, places: Places, points: Points) -> Flags:
        """For each point, whether the straight line from its place on the road meets nothing that is closed."""
        shapely, spurs = load_shapely(), np.stack([places.positions, points], axis=1)
        beyond = metres_between(places.positions, points) > TOUCHING
        return np.asarray(~(beyond & shapely.intersects(self._closed, shapely.linestrings(spurs))))


def _open_network(roads: Roads, closed: Shape, origin: Points, notify: Notify) -> RoadNetwork:
    """The network of the roads, less the stretches that run through `closed` ground."""
    sizes = np.array([len(line) for line in roads.lines])
    positions, line = np.array([at for one in roads.lines for at in one]) - origin, np.repeat(range(len(sizes)), sizes)
    steps = np.flatnonzero(line[:-1] == line[1:])
    ends, two_way = np.stack([positions[steps], positions[steps + 1]], axis=1), line[steps] < len(roads.two_way)
    if not closed.is_empty:
        ends, two_way = _outside(closed, ends, two_way, notify)
    vertices, number = np.unique(ends.reshape(-1, 2).round(3) + 0.0, axis=0, return_inverse=True)
    pairs = number.reshape(-1, 2)
    if not (real := pairs[:, 0] != pairs[:, 1]).any():
        raise InputError("no road is left open to trucks")
    open_from = np.column_stack([np.ones(len(pairs), bool), two_way])
    return merged_network(vertices, pairs[real], open_from[real], np.zeros(real.sum(), bool))[0]


def _outside(closed: Shape, ends: Points, two_way: Flags, notify: Notify) -> tuple[Points, Flags]:
    """The parts of some segments that are not in `closed`. `ends` has each segment's start and end."""
    shapely = load_shapely()
    lines, areas = shapely.linestrings(ends), shapely.get_parts(closed)
    line, area = shapely.STRtree(areas).query(lines, "intersects")
    if not len(line):
        return ends, two_way
    hit, group = np.unique(line, return_inverse=True)
    covers = shapely.buffer(shapely.multipolygons(areas[area], indices=group), 2 * TOUCHING, join_style="mitre")
    parts, owner = single_parts(shapely.difference(lines[hit], covers))
    parts, owner = parts[shapely.length(parts) > 0], hit[owner[shapely.length(parts) > 0]]
    left = np.stack([shapely.get_coordinates(shapely.get_point(parts, end)) for end in (0, -1)], axis=1)
    against = (np.diff(left, axis=1) * np.diff(ends[owner], axis=1)).sum(axis=(1, 2)) < 0
    left[against] = left[against, ::-1]
    metres = shapely.length(lines[hit]).sum() - shapely.length(parts).sum()
    notify(f"Obstacles and barriers close {metres:,.1f} m of road, on {len(hit):,} of its straight pieces.")
    return np.vstack([np.delete(ends, hit, axis=0), left]), np.append(np.delete(two_way, hit), two_way[owner])
