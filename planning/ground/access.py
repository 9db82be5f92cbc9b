"""Which of a survey's points trucks can sweep, and where a blocked one could go instead."""

import numpy as np

from stcvrp.planning.ground.blocked import Blocked
from stcvrp.planning.ground.legs import Ways
from stcvrp.planning.ground.open_ways import OpenWays
from stcvrp.planning.ground.road_ground import RoadGround
from stcvrp.planning.obstacles.closed_ground import closed_ground
from stcvrp.planning.obstacles.open_ground import OpenGround, open_ground
from stcvrp.planning.obstacles.shapes import (
    TOUCHING,
    Polygons,
    Shape,
    distance_outside,
    is_polygon,
    merged,
    nearest_on_edge,
    single_parts,
    valid_shapes,
)
from stcvrp.planning.plannable import check_plannable
from stcvrp.readers.geometry import load_shapely
from stcvrp.schemas import Conditions, InputError, Instance, Point
from stcvrp.schemas.array_types import Flags, Points
from stcvrp.schemas.notes import Notify, only_warnings
from stcvrp.schemas.options import spelled

# Metres by which a moved point stays inside the allowed ground, so that rounding it to 1 mm leaves it there.
_MARGIN = 0.002
# A standoff's round corners are chords, with this many to a right angle. The radius grows so that they cut nothing off.
_CHORDS = 16


class Access:
    """A survey on the map of its `conditions`.

    Raises InputError if the depot is inside an obstacle, or is cut off from every task. On a large map, `notify` is
    told of each step.
    """

    def __init__(self, instance: Instance, conditions: Conditions, notify: Notify = only_warnings) -> None:
        check_plannable(instance)
        self._conditions, self._points = conditions, np.array(instance.points())
        self._origin, self.blocked = np.round(self._points[0]), Blocked([], [])
        self._open: OpenGround | None = None
        self._roads: RoadGround | None = None
        if not conditions.has_map:
            return
        points, clearance = self._points - self._origin, conditions.clearance
        closed = closed_ground(conditions, points, self._origin, notify)
        inside = closed.inside if closed else np.zeros(len(points), bool)
        if inside[0]:
            within = f", or within the clearance of {clearance:g} m" * bool(clearance)
            raise InputError(f"the depot is inside an obstacle{within}. {_advice_to_move_depot()}")
        reached, off_road, enclosed = ~inside, np.zeros(len(points), bool), False
        if conditions.roads:
            self._roads = RoadGround(conditions, closed, points, self._origin, notify)
            reached, off_road = self._roads.reached, self._roads.off_road & ~inside
        elif closed:
            self._open = open_ground(closed, conditions, points, self._origin)
            reached, enclosed = self._open.reached, self._open.enclosed
        if not reached[0] or ((enclosed or self._roads) and not reached[1:].any()):
            cause = (
                "has no way by road to any task and back" if self._roads else "is cut off from every task by obstacles"
            )
            raise InputError(f"the depot {cause}. {_advice_to_move_depot()}")
        cut_off = ~(reached | inside | off_road)
        too_near = within_standoff(conditions, self._points) & ~(inside | off_road | cut_off)
        lists = [(np.flatnonzero(flags[1:]) + 1).tolist() for flags in (inside, cut_off, off_road, too_near)]
        unreached = Blocked(lists[0], lists[1], clearance, enclosed)
        self.blocked = unreached.including(lists[2], conditions.road_reach, lists[3], conditions.standoff)

    def ways(self) -> Ways:
        """The path finder. No task may be blocked."""
        return self._roads.ways() if self._roads else OpenWays(self._points, self._open)

    def offsets(self, tasks: list[int], most: float, sweeping: bool = True) -> dict[int, Point]:
        """The nearest allowed place to each of the tasks that has one within `most` metres.

        Unless the place is for `sweeping`, a truck need only be able to stand there.
        """
        if not tasks or not most:
            return {}
        shapely, points = load_shapely(), self._points[tasks] - self._origin
        within = min(most, 2 * float(np.ptp(self._points, axis=0).max()) + 1000) + 1
        box = shapely.union_all(shapely.box(*(points - within).T, *(points + within).T))
        unswept = self._standoff_area(box) if sweeping else shapely.Polygon()
        if self._roads:
            areas = self._roads.areas_within(box)
        else:
            areas = iter([self._open.area_within(box) if self._open else box])
        found: dict[int, Point] = {}
        for area in areas:
            parts, _ = single_parts(area.difference(unswept).buffer(-_MARGIN, join_style="mitre"))
            if len(found) < len(tasks) and is_polygon(parts).any():
                places = nearest_on_edge(parts[is_polygon(parts)], points).round(3)
                good = (np.hypot(*(places - points).T) <= most + TOUCHING) & (
                    self._roads.allows(places) if self._roads else True
                )
                moved = (places + self._origin).round(3).tolist()
                found = {tasks[i]: (moved[i][0], moved[i][1]) for i in np.flatnonzero(good)} | found
        return found

    def _standoff_area(self, box: Shape) -> Shape:
        shapely, standoff = load_shapely(), self._conditions.standoff
        shapes = valid_shapes(self._conditions.obstacles if standoff else [], self._origin)
        shapes = shapes[shapely.STRtree(shapes).query(box, "dwithin", standoff)]
        radius = standoff / np.cos(np.pi / 3 / _CHORDS)
        return shapely.union_all(shapely.buffer(shapes, radius, quad_segs=_CHORDS))


def within_standoff(conditions: Conditions, points: Points) -> Flags:
    """For each of the points, whether it is too near an obstacle for a sweep."""
    if not (conditions.standoff and len(conditions.obstacles)):
        return np.zeros(len(points), bool)
    shapes = merged(valid_shapes(conditions.obstacles, points[0]))
    return distance_outside(shapes, points - points[0]) < conditions.standoff - TOUCHING


def _advice_to_move_depot() -> str:
    return f"Move it with {spelled('stcvrp.derive(instance, depot=(x, y))', 'stcvrp-gen derive --depot')}."


def with_obstacles(conditions: Conditions | None, polygons: Polygons, clearance: float) -> Conditions:
    """The `conditions`, or else the standard ones with these obstacles, which are checked when they are used."""
    if conditions and (len(polygons) or clearance):
        raise InputError("give either polygons and their clearance, or conditions, but not both")
    return conditions or Conditions().model_copy(update={"obstacles": polygons, "clearance": clearance})


def blocked_tasks(
    instance: Instance,
    polygons: Polygons = (),
    clearance: float = 0.0,
    notify: Notify = only_warnings,
    *,
    conditions: Conditions | None = None,
) -> Blocked:
    """The tasks that are inside an obstacle, within `clearance` metres of one, or cut off from the depot.

    In place of the `polygons`, `conditions` may give obstacles, a standoff, barriers and roads. Raises InputError if
    the depot itself is inside an obstacle, or is cut off from every task.
    """
    return Access(instance, with_obstacles(conditions, polygons, clearance), notify).blocked
