"""Reads GeoJSON: a collection, a feature, a geometry, or a list or sequence of those."""

import json
import math
import re
from collections.abc import Iterator
from typing import Any

from stcvrp.readers.coordinates.projection import WGS84
from stcvrp.readers.gis.datasets import Dataset
from stcvrp.readers.gis.features import (
    EMPTY,
    EXPECTED,
    LINES,
    POINTS,
    POLYGONS,
    Feature,
    Layer,
    Part,
    feature_of,
    part_of,
)
from stcvrp.readers.tables.numbers import Cell, as_cell
from stcvrp.schemas import InputError, Point
from stcvrp.schemas.errors import quote
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.text import counted, listing

_KINDS = {"point": POINTS, "linestring": LINES, "polygon": POLYGONS}
# The members that hold shapes. If an object had one of them twice, the json module would keep only the last.
_HOLDERS = ("features", "geometry", "geometries", "coordinates")
_BETWEEN_DOCUMENTS = re.compile(r"[\s\x1e]*")
_CODE = re.compile(r"\b(EPSG|ESRI)(?::+(?:[\d.]+:)?|/0/|\W+properties\W+code\W+)(\d{4,6})\b", re.IGNORECASE)


def read_geojson(text: str, dataset: Dataset, notify: Notify) -> list[Layer]:
    reader = _Reader(dataset.title)
    try:
        documents = list(reader.documents(text))
        reader.add(documents, WGS84)
    except json.JSONDecodeError as error:
        raise InputError(f"{dataset.title}, line {error.lineno}: not valid GeoJSON: {error.msg}") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        cause = "it is nested too deep, or a number is too long"
        raise InputError(f"{dataset.title}: not valid GeoJSON: {cause}") from None
    if len(reader.systems) > 1:
        systems = listing(sorted(reader.systems))
        raise InputError(f"{dataset.title}: its features are in several coordinate systems: {systems}")
    if reader.remarks:
        warn(notify, f"{dataset.title}: did not use the crs {listing(sorted(reader.remarks))}, which is no EPSG code.")
    if reader.unread:
        shapes, first = counted(len(reader.unread), "shape"), quote(next(iter(reader.unread.values())))
        warn(notify, f"{dataset.title}: did not read {shapes} outside the features' geometry, such as {first}.")
    name = documents[0].get("name") if isinstance(documents[0], dict) else None
    crs = next(iter(reader.systems), WGS84)
    return [Layer(name if name and isinstance(name, str) else dataset.stem, crs, reader.features)]


class _Reader:
    """Collects the features of one file, and checks them against all the geometries that the parser came across."""

    def __init__(self, title: str) -> None:
        self._title = title
        self.features: list[Feature] = []
        #: The coordinate systems that the geometries are in.
        self.systems: set[str] = set()
        #: The `crs` members that are mere text and name no system, quoted.
        self.remarks: set[str] = set()
        #: The geometries that have been parsed, anywhere in the file, but are not yet in a feature. Keys are their ids.
        self.unread: dict[int, dict[str, Any]] = {}

    def documents(self, text: str) -> Iterator[object]:
        """Parses one JSON value, or several that follow one another."""
        decoder, position = json.JSONDecoder(object_pairs_hook=self._object, strict=False), 0
        while (position := _after_blanks(text, position)) < len(text):
            document, position = decoder.raw_decode(text, position)
            yield document

    def _object(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members = dict(pairs)
        if len(members) < len(pairs):
            keys = [key.lower() for key, _ in pairs]
            if twice := [key for key in _HOLDERS if keys.count(key) > 1]:
                raise InputError(f'{self._title}: not valid GeoJSON: an object has "{twice[0]}" twice')
        if "coordinates" in members and "type" in members:
            self.unread[id(members)] = members
        return members

    def add(self, item: object, crs: str) -> None:
        """Adds a feature or a bare geometry, or a list or collection of them. It is in `crs` unless it names one."""
        if isinstance(item, list):
            for inner in item:
                self.add(inner, crs)
            return
        members, crs = self._members(item, "a feature", crs)
        if "features" in members:
            self.add(members["features"] or [], crs)
        else:
            is_feature = "geometry" in members or str(members.get("type")).lower() == "feature"
            parts = self._parts(members.get("geometry") if is_feature else item, crs)
            self.features.append(feature_of(parts, _fields(members)))

    def _members(self, item: object, expected: str, crs: str) -> tuple[dict[str, Any], str]:
        """An object's members under lower-case names, and its own coordinate system or else `crs`."""
        if not isinstance(item, dict):
            place = f"{self._title}, feature {len(self.features) + 1}"
            raise InputError(f"{place}: expected {expected}, found {quote(item)}")
        members = {key.lower(): value for key, value in item.items()}
        if not (own := members.get("crs")):
            return members, crs
        if name := _system_name(own):
            return members, name
        if isinstance(own, dict):
            cause = f"its crs is no EPSG code, and links are not followed: {quote(own)}"
            raise InputError(f"{self._title}: {cause}. Save it with an EPSG code.")
        self.remarks.add(quote(own))
        return members, crs

    def _parts(self, geometry: object, crs: str) -> list[Part]:
        if not geometry:
            return [Part(EMPTY)]
        if isinstance(geometry, list):
            return [part for inner in geometry for part in self._parts(inner, crs)]
        members, crs = self._members(geometry, "a geometry", crs)
        name, coordinates = str(members.get("type")).lower(), members.get("coordinates")
        if name == "geometrycollection":
            return self._parts(members.get("geometries"), crs)
        self.systems.add(crs)
        self.unread.pop(id(geometry), None)
        if (kind := _KINDS.get(name.removeprefix("multi"))) is None:
            return [Part(f"shapes of the unknown type {quote(members.get('type'))}")]
        several = name.startswith("multi") and isinstance(coordinates, list)
        return [_part(kind, one) for one in (coordinates or [] if several else [coordinates])]


def _after_blanks(text: str, position: int) -> int:
    blanks = _BETWEEN_DOCUMENTS.match(text, position)
    return blanks.end() if blanks else position


class _MalformedError(Exception):
    """Its argument is the JSON value that is not the position or the list that was expected."""


def _part(kind: str, coordinates: object) -> Part:
    """One point, line or polygon, from its nested lists of numbers."""
    paths = coordinates if kind == POLYGONS else [coordinates] if kind == LINES else [[coordinates]]
    try:
        return part_of(kind, [[_position(position) for position in _list(path)] for path in _list(paths)])
    except _MalformedError as error:
        if kind == POINTS:  # an export writes nulls or blanks for a record that has no position
            return Part(EMPTY)
        return Part(kind, fault=f"expected {EXPECTED[kind]}, found {quote(error.args[0])}")


def _list(value: object) -> list[object]:
    if value is not None and not isinstance(value, list):
        raise _MalformedError(value)
    return value or []


def _position(value: Any) -> Point:
    """The x and y of a position, which may be numbers in quotes. Its height and measure may be anything."""
    try:
        x, y, *more = value
        position = float(x), float(y)
    except (TypeError, ValueError, OverflowError):
        raise _MalformedError(value) from None
    if not isinstance(value, list) or len(more) > 2 or bool in (type(x), type(y)) or not math.isfinite(sum(position)):
        raise _MalformedError(value)
    return position


def _fields(members: dict[str, Any]) -> dict[str, Cell]:
    """A feature's properties, and its id under the name feature_id."""
    properties = members.get("properties")
    values = dict(properties) if isinstance(properties, dict) else {}
    if "id" in members:
        values.setdefault("feature_id", members["id"])
    return {name: _cell(value) for name, value in values.items()}


def _cell(value: object) -> Cell:
    if isinstance(value, int) and abs(value) > 2**53:  # a float would change its digits
        return str(value)
    return "" if isinstance(value, float) and math.isnan(value) else as_cell(value)


def _system_name(crs: object) -> str | None:
    """The code of the coordinate system that a `crs` member names, in any of the forms that have been used."""
    text = json.dumps(crs)
    if re.search(r'CRS:?84|"WGS ?84"', text, re.IGNORECASE):
        return WGS84
    match = _CODE.search(text)
    return f"{match[1].upper()}:{match[2]}" if match else None
