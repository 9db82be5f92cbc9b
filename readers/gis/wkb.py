"""Reads geometries in WKB (well-known binary), as GeoPackages store them and GDAL returns them.

shapely reads neither curves, which QGIS and ArcGIS write for a circle, nor a ring that has too few positions.
"""

import cmath
import math
import struct

from stcvrp.readers.gis.features import EMPTY, LINES, POINTS, POLYGONS, Part, part_of
from stcvrp.schemas import Point

# The type codes of ISO 13249-3. A collection is any type that is a list of separate geometries.
_POINT, _LINE, _POLYGON, _ARCS, _COMPOUND_CURVE, _CURVE_POLYGON, _TRIANGLE = 1, 2, 3, 8, 9, 10, 17
_COLLECTIONS = (4, 5, 6, 7, 11, 12, 15, 16)
# The flags by which some programs mark heights and measures, where ISO adds 1000 and 2000 to the code.
_HEIGHT_FLAG, _MEASURE_FLAG = 0x80000000, 0x40000000
# An arc becomes straight pieces that each turn by at most this angle.
_ARC_STEP = math.radians(4)


def wkb_parts(data: bytes) -> list[Part]:
    """The parts of a geometry. Raises ValueError if the data is not one whole geometry."""
    reader = _Reader(data)
    try:
        parts = reader.geometry()
    except (struct.error, RecursionError, ArithmeticError):
        raise ValueError("its geometry is damaged") from None
    if any(data[reader.offset :]):
        raise ValueError("its geometry is followed by other data")
    return parts


class _Reader:
    def __init__(self, data: bytes) -> None:
        self._data, self.offset = data, 0

    def _next(self, layout: str) -> tuple[float, ...]:
        values = struct.unpack_from(layout, self._data, self.offset)
        self.offset += struct.calcsize(layout)
        return values

    def _integer(self, order: str) -> int:
        return int(self._next(order + "I")[0])

    def _path(self, order: str, width: int) -> list[Point]:
        """A count, and that many positions of `width` numbers each."""
        numbers = self._next(f"{order}{self._integer(order) * width}d")
        xs, ys = numbers[0::width], numbers[1::width]
        if not math.isfinite(sum(xs) + sum(ys)):
            raise ValueError("a coordinate is not a number")
        return list(zip(xs, ys, strict=True))

    def geometry(self) -> list[Part]:
        order = "<" if self._next("B")[0] else ">"
        code = self._integer(order)
        dimensions, kind = divmod(code & ~(_HEIGHT_FLAG | _MEASURE_FLAG), 1000)
        width = 2 + dimensions.bit_count() + (code & (_HEIGHT_FLAG | _MEASURE_FLAG)).bit_count()
        if kind == _POINT:
            x, y, *_ = self._next(f"{order}{width}d")
            return [Part(EMPTY) if math.isnan(x + y) else Part(POINTS, [[(x, y)]])]
        if kind in (_LINE, _ARCS):
            path = self._path(order, width)
            return [part_of(LINES, [_along_arcs(path) if kind == _ARCS else path])]
        if kind in (_POLYGON, _TRIANGLE):
            return [part_of(POLYGONS, [self._path(order, width) for _ in range(self._integer(order))])]
        if kind not in (*_COLLECTIONS, _COMPOUND_CURVE, _CURVE_POLYGON):
            raise ValueError(f"its geometry has the unknown type {code}")
        members = [part for _ in range(self._integer(order)) for part in self.geometry()]
        if kind in _COLLECTIONS:
            return members
        paths = [path for member in members for path in member.paths]
        if kind == _CURVE_POLYGON:
            return [part_of(POLYGONS, paths)]
        return [part_of(LINES, [[position for path in paths for position in path]])]


def _along_arcs(path: list[Point]) -> list[Point]:
    """Positions along a chain of circular arcs, each of which is given by its start, a point on it, and its end."""
    if path and len(path) % 2 == 0:
        raise ValueError("one of its arcs has no end")
    given, line = [complex(*position) for position in path], path[:1]
    for index in range(2, len(path), 2):
        line += [(point.real, point.imag) for point in _within_arc(*given[index - 2 : index + 1])]
        line.append(path[index])
    return line


def _within_arc(start: complex, middle: complex, end: complex) -> list[complex]:
    """Points between the ends of an arc. If the ends are the same, it is a circle with `middle` opposite them."""
    to_middle, to_end = middle - start, end - start
    leftwards = (to_middle.conjugate() * to_end).imag
    if start == end:
        centre, sweep = start + to_middle / 2, math.tau
    elif abs(leftwards) <= 1e-9 * abs(to_end) ** 2:
        return [middle]
    else:
        centre = start + (abs(to_middle) ** 2 * to_end - abs(to_end) ** 2 * to_middle) / (2j * leftwards)
        sweep = cmath.phase((end - centre) / (start - centre)) % math.copysign(math.tau, leftwards)
    pieces = max(math.ceil(abs(sweep) / _ARC_STEP), 2)
    return [centre + (start - centre) * cmath.exp(1j * sweep * piece / pieces) for piece in range(1, pieces)]
