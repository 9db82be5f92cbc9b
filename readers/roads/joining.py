"""Joins lines into a network: where they share a vertex, where one ends at another, and on request where they cross."""

from typing import Any, NamedTuple

import numpy as np

from stcvrp.readers.geometry import load_shapely
from stcvrp.readers.roads.network import Places, RoadNetwork, merged_network, metres_between
from stcvrp.readers.roads.road_files import RoadLines
from stcvrp.schemas import InputError
from stcvrp.schemas.array_types import Floats, Longs, Points
from stcvrp.schemas.notes import Notify, only_warnings
from stcvrp.schemas.options import option
from stcvrp.schemas.text import counted

JOIN_WITHIN = 0.5  # metres from a line's end within which it joins another line


class _Steps(NamedTuple):
    """The steps from each vertex of a line to its next, one line after another. Lines that overlap share a segment."""

    line: Longs
    #: (steps, 2): the vertices at its start and its end.
    vertices: Longs
    #: Its segment in the network.
    segment: Longs


class _Joins(NamedTuple):
    """Pairs of places between which a truck may pass in both directions."""

    first: Places
    second: Places


def join_roads(
    roads: RoadLines, metres: Points, *, join_crossings: bool = False, notify: Notify = only_warnings
) -> RoadNetwork:
    """The network of the roads, whose `positions` are at `metres`. Those are rounded to 1 mm.

    Lines that only cross do not join, since one may be a bridge, unless `join_crossings` says that they do.
    """
    network, steps = _at_shared_vertices(roads, metres)
    pairs = _near_pairs(network, steps)
    ends, joined = _loose_ends(network, steps, pairs)
    crossings = _crossings(network, steps, pairs, joined)
    count = len(np.unique(crossings.first.positions.round(3), axis=0))
    notify(_summary(network, len(np.unique(ends.first.positions, axis=0))) + _on_crossings(count, join_crossings))
    return _with_joins(network, [ends, crossings] if join_crossings else [ends])


def _at_shared_vertices(roads: RoadLines, metres: Points) -> tuple[RoadNetwork, _Steps]:
    vertices, number = np.unique(metres.round(3) + 0.0, axis=0, return_inverse=True)
    pairs = np.column_stack([number.ravel()[:-1], number.ravel()[1:]])
    is_step = (roads.line[:-1] == roads.line[1:]) & (pairs[:, 0] != pairs[:, 1])
    if not is_step.any():
        raise InputError("no road is as long as a millimetre")
    line, pairs = roads.line[:-1][is_step], pairs[is_step]
    network, segment = merged_network(vertices, pairs, roads.open_from[line], roads.fast[line])
    return network, _Steps(line, pairs, segment)


def _near_pairs(network: RoadNetwork, steps: _Steps) -> Longs:
    """(2, P): every ordered pair of steps that come within `JOIN_WITHIN` of each other."""
    shapes = _shapes(network, steps)
    pairs = load_shapely().STRtree(shapes).query(shapes, "dwithin", JOIN_WITHIN)
    return np.asarray(pairs[:, np.lexsort(pairs[::-1])])


def _shapes(network: RoadNetwork, steps: _Steps) -> Any:
    return load_shapely().linestrings(network.vertices[steps.vertices])


def _loose_ends(network: RoadNetwork, steps: _Steps, pairs: Longs) -> tuple[_Joins, Longs]:
    """Joins each end of a line to the nearest place on every line that is near enough and does not have that vertex.

    That may be its own line, where it has come round in a loop. Also returns a `_key` for each join.
    """
    is_last = np.append(np.diff(steps.line) != 0, True)
    is_end = np.column_stack([np.roll(is_last, 1), is_last])
    pair, side = np.nonzero(is_end[pairs[0]])
    own, other = pairs[:, pair]
    vertex = steps.vertices[own, side]
    tips = network.vertices[vertex]
    targets = network.nearest_on(steps.segment[other], tips).positions
    gap = metres_between(tips, targets)
    along = _along(network, steps, np.append(own, other), np.vstack([tips, targets])).reshape(2, -1)
    is_own_start = (steps.line[own] == steps.line[other]) & (np.abs(along[0] - along[1]) <= 2 * JOIN_WITHIN)
    near = np.flatnonzero((gap <= JOIN_WITHIN) & ~is_own_start)
    near = near[np.argsort(gap[near], kind="stable")]
    nearest = near[np.unique(np.column_stack([vertex, steps.line[other]])[near], axis=0, return_index=True)[1]]
    loose = nearest[(steps.vertices[other[nearest]] != vertex[nearest, None]).all(axis=1)]
    joins = _Joins(Places(steps.segment[own[loose]], tips[loose]), Places(steps.segment[other[loose]], targets[loose]))
    joined = near[np.isin(_key(steps, vertex[near], other[near]), _key(steps, vertex[loose], other[loose]))]
    return joins, _key(steps, own[joined], other[joined])


def _key(steps: _Steps, number: Longs, step: Longs) -> Longs:
    """One integer for each pair of a number, such as a vertex or a step, and the line that a step is part of."""
    return np.asarray(number * (steps.line[-1] + 1) + steps.line[step])


def _along(network: RoadNetwork, steps: _Steps, step: Longs, positions: Points) -> Floats:
    """The metres to positions on these steps, along all the lines from the first."""
    lengths = network.lengths()[steps.segment]
    before = np.cumsum(lengths) - lengths
    return np.asarray(before[step] + metres_between(network.vertices[steps.vertices[step, 0]], positions))


def _crossings(network: RoadNetwork, steps: _Steps, pairs: Longs, joined: Longs) -> _Joins:
    """Where two steps meet that have no vertex in common, unless one is a line's end that was `joined` to the other."""
    shapely, (first, second) = load_shapely(), pairs[:, pairs[0] < pairs[1]]
    share_a_vertex = (steps.vertices[first, :, None] == steps.vertices[second, None, :]).any(axis=(1, 2))
    are_joined = np.isin(_key(steps, first, second), joined) | np.isin(_key(steps, second, first), joined)
    first, second = first[~share_a_vertex & ~are_joined], second[~share_a_vertex & ~are_joined]
    shapes = _shapes(network, steps)
    positions, pair = shapely.get_coordinates(shapely.intersection(shapes[first], shapes[second]), return_index=True)
    return _Joins(Places(steps.segment[first[pair]], positions), Places(steps.segment[second[pair]], positions))


def _with_joins(network: RoadNetwork, joins: list[_Joins]) -> RoadNetwork:
    """The network with a vertex at both places of each join, and a two-way segment between them."""
    places = Places.joined([one.first for one in joins] + [one.second for one in joins])
    network, vertices = network.cut_at(places)
    links = vertices.reshape(2, -1).T
    links = links[links[:, 0] != links[:, 1]]
    segments = np.vstack([network.segments, links])
    open_from = np.vstack([network.open_from, np.ones(links.shape, bool)])
    return merged_network(network.vertices, segments, open_from, np.append(network.fast, np.zeros(len(links), bool)))[0]


def _summary(network: RoadNetwork, ends: int) -> str:
    joined = f" Joined {counted(ends, 'loose end')} to a line within {JOIN_WITHIN:g} m." * bool(ends)
    return f"The roads are {network.lengths().sum() / 1000:,.1f} km long.{joined}"


def _on_crossings(count: int, are_joined: bool) -> str:
    if not count:
        return ""
    if are_joined:
        return f" Joined the lines at {counted(count, 'crossing')}."
    return (
        f" At {counted(count, 'place')} lines cross without a shared vertex, as at a bridge, so no truck turns there."
        f" If those are junctions, give {option('join_crossings', True)}."
    )
