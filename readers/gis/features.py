"""What every GIS format is read into: layers of features, each with attributes and parts."""

from collections.abc import Sequence
from typing import NamedTuple

from stcvrp.readers.tables.numbers import Cell
from stcvrp.schemas import Point

# The kinds of parts, as messages name them. A format may add others, such as "3D models".
POINTS, LINES, POLYGONS = "points", "lines", "polygons"
#: A feature's only point, if it lies among the feature's lines or polygons. KML places a shape's name in this way.
LABELS = "label points"
EMPTY = "shapes with no position"
#: What a message about a malformed part says was expected.
EXPECTED = {
    POINTS: "a point's longitude and latitude",
    LINES: "a line's positions",
    POLYGONS: "a polygon's rings of positions",
}

#: Positions in a file's own coordinates, with x or the longitude first and no heights.
Positions = Sequence[Point]


class Part(NamedTuple):
    """One point, line or polygon."""

    kind: str
    #: A polygon's rings, which need not be closed. A line or a point has one entry.
    paths: Sequence[Positions] = ()
    #: How many of a polygon's rings, from the first, the file marks as outlines. It marks the others as holes.
    outlines: int = 1
    #: Why the part could not be read, or "" if it could. A caller that wants its kind refuses the file.
    fault: str = ""


class Feature(NamedTuple):
    #: At least one part.
    parts: list[Part]
    #: The attributes, by their names.
    fields: dict[str, Cell]


class Layer(NamedTuple):
    name: str
    #: The coordinate system that the file states or that its format implies, if any.
    crs: str | None
    features: list[Feature]
    #: The archive member that holds the layer, or "" if the file is not an archive.
    member: str = ""

    @property
    def title(self) -> str:
        """What messages call the layer. An archive's members may have layers of the same name."""
        return f"{self.name} ({self.member})" if self.member else self.name


def part_of(kind: str, paths: Sequence[Positions], outlines: int = 1) -> Part:
    """A part of this kind without its empty paths, or an `EMPTY` part if it has no other."""
    if all(paths) and paths:
        return Part(kind, paths, outlines)
    filled = list(filter(None, paths))
    return Part(kind, filled, sum(map(bool, paths[:outlines]))) if filled else Part(EMPTY)


def feature_of(parts: list[Part], fields: dict[str, Cell]) -> Feature:
    """A feature with these parts, in which a label point is marked as one. With no parts, it gets an `EMPTY` one."""
    if len(parts) > 1:
        points = [part for part in parts if part.kind == POINTS]
        if len(points) == 1 and _lies_among(points[0], parts):
            parts = [part._replace(kind=LABELS) if part is points[0] else part for part in parts]
    return Feature(parts or [Part(EMPTY)], fields)


def _lies_among(point: Part, parts: list[Part]) -> bool:
    """Whether the point is within the bounding box of the other parts."""
    others = [position for part in parts if part is not point for path in part.paths for position in path]
    if point.fault or not others:
        return False
    axes = zip(point.paths[0][0], zip(*others, strict=True), strict=True)
    return all(min(values) <= value <= max(values) for value, values in axes)
