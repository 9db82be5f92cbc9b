"""A road network as arrays: straight segments between vertices, in metres, each open in one direction or in both."""

from typing import Any, NamedTuple, Self

import numpy as np

from stcvrp.readers.geometry import load_shapely
from stcvrp.schemas.array_types import Flags, Floats, Longs, Points


class Places(NamedTuple):
    """Places on a network's roads."""

    #: For each place, the index of the segment that it lies on.
    segments: Longs
    positions: Points

    @classmethod
    def joined(cls, parts: "list[Places]") -> Self:
        """All the places of these parts, in order."""
        return cls(np.concatenate([part.segments for part in parts]), np.vstack([part.positions for part in parts]))


class RoadNetwork(NamedTuple):
    """Segments meet only where they have the same vertex. Two vertices may have one position, as under a bridge."""

    vertices: Points
    #: (S, 2): each segment's first and second vertex. No two segments have the same pair.
    segments: Longs
    #: (S, 2): whether a truck may drive each segment from its first vertex, and whether from its second.
    open_from: Flags
    #: For each segment, whether it is part of a motorway or a trunk road, where a truck drives but would not work.
    fast: Flags

    def lengths(self) -> Floats:
        """Each segment's metres."""
        return metres_between(self.vertices[self.segments[:, 0]], self.vertices[self.segments[:, 1]])

    def graph(self) -> Any:
        """The metres from each vertex to the next, as a sparse matrix for scipy's csgraph. A stored 0 is an edge."""
        return directed_graph(self.segments, self.open_from, self.lengths(), len(self.vertices))

    def components(self) -> Longs:
        """A label for each vertex. Two vertices have the same one if a truck can drive from each to the other."""
        from scipy.sparse.csgraph import connected_components

        return np.asarray(connected_components(self.graph(), connection="strong")[1], np.int64)

    def tree(self) -> Any:
        """A shapely STRtree of the segments."""
        shapely = load_shapely()
        return shapely.STRtree(shapely.linestrings(self.vertices[self.segments]))

    def nearest(self, points: Points) -> Places:
        """The nearest place on a road to each point. Of segments that are equally near, it is on the first."""
        asked, found = self.tree().query_nearest(load_shapely().points(points))
        segments = np.full(len(points), len(self.segments))
        np.minimum.at(segments, asked, found)
        return self.nearest_on(segments, points)

    def nearest_on(self, segments: Longs, points: Points) -> Places:
        """The nearest place to each point on the segment that is given for it."""
        first, second = self.vertices[self.segments[segments].T]
        step = second - first
        share = ((points - first) * step).sum(axis=1) / np.maximum((step * step).sum(axis=1), 1e-30)
        share = np.clip(share, 0, 1)[:, None]
        return Places(segments, np.where(share == 1, second, first + share * step))

    def cut_at(self, places: Places) -> tuple[Self, Longs]:
        """The same roads with a vertex at each place, and those vertices. The old vertices keep their numbers."""
        ends = self.segments[places.segments]
        at_end = (self.vertices[ends] == places.positions[:, None]).all(axis=2)
        inner = ~at_end.any(axis=1)
        along = metres_between(self.vertices[ends[:, 0]], places.positions)
        keys = np.column_stack([places.segments, along])[inner]
        _, distinct, rank = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        numbers = np.where(at_end[:, 0], ends[:, 0], ends[:, 1])
        numbers[inner] = len(self.vertices) + rank.ravel()
        return self._divided(places.segments[inner][distinct], places.positions[inner][distinct]), numbers

    def _divided(self, cut: Longs, positions: Points) -> Self:
        """Adds vertices inside the segments `cut`. They are sorted by segment, and then from its first vertex on."""
        new = len(self.vertices) + np.arange(len(cut))
        starts = np.insert(self.segments[:, 0], cut + 1, new)
        ends = np.insert(self.segments[:, 1], cut, new)
        whole = np.insert(np.arange(len(self.segments)), cut, cut)
        vertices = np.vstack([self.vertices, positions])
        return type(self)(vertices, np.column_stack([starts, ends]), self.open_from[whole], self.fast[whole])


def merged_network(vertices: Points, segments: Longs, open_from: Flags, fast: Flags) -> tuple[RoadNetwork, Longs]:
    """A network in which the segments between one pair of vertices are one, and the index that each has in it.

    That segment is open wherever one of them is. The segments keep the order in which they first appear.
    """
    low, high = np.sort(segments, axis=1).T
    _, first, group = np.unique(low * len(vertices) + high, return_index=True, return_inverse=True)
    kept = np.sort(first)
    index = np.searchsorted(kept, first)[group]
    is_reversed = segments[:, :1] != segments[kept][index, :1]
    merged_open = np.zeros((len(kept), 2), bool)
    np.logical_or.at(merged_open, index, np.where(is_reversed, open_from[:, ::-1], open_from))
    return RoadNetwork(vertices, segments[kept], merged_open, fast[kept]), index


def directed_graph(ends: Longs, open_from: Flags, metres: Floats, size: int) -> Any:
    """A sparse matrix of `size` vertices, with an edge from each open end of a link to its other end."""
    from scipy.sparse import csr_matrix

    link, side = np.nonzero(open_from)
    return csr_matrix((metres[link], (ends[link, side], ends[link, 1 - side])), shape=(size, size))


def metres_between(first: Points, second: Points) -> Floats:
    """Straight distances, row by row. Unlike `hypot`, this formula gives the same last digit on every platform."""
    step = second - first
    return np.sqrt(step[..., 0] * step[..., 0] + step[..., 1] * step[..., 1])
