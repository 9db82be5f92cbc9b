"""Reads KML. Each folder is a layer, and each placemark a feature with every shape that is anywhere inside it."""

import re
from collections import Counter
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from stcvrp.readers.coordinates.projection import WGS84
from stcvrp.readers.gis.datasets import Dataset
from stcvrp.readers.gis.features import EXPECTED, LINES, POINTS, POLYGONS, Feature, Layer, Part, feature_of, part_of
from stcvrp.readers.gis.xml_tree import NUMBER, cell_of, parse_xml
from stcvrp.readers.tables.numbers import Cell
from stcvrp.schemas import Point
from stcvrp.schemas.errors import quote
from stcvrp.schemas.notes import Notify, warn

_FOLDERS = ("document", "folder")
_KINDS = {"point": POINTS, "linestring": LINES, "linearring": LINES, "track": LINES, "polygon": POLYGONS}
# Elements that have a place on the map but are no point, line or polygon, and what messages call them.
_OTHER_KINDS = {
    "model": "3D models",
    "groundoverlay": "image overlays",
    "photooverlay": "image overlays",
    "coordinates": "coordinates outside any shape",
}
_NUMERIC_TYPES = ("int", "uint", "short", "ushort", "float", "double")
_POSITION = re.compile(rf"({NUMBER}),({NUMBER})(?:,(?:{NUMBER}|nan|null))?", re.IGNORECASE)
_NUMBERS = re.compile(rf"{NUMBER}(?:,{NUMBER})*+")
# Degrees of longitude or latitude that a shape may span if only commas separate its positions.
_WIDEST = 2.0


def read_kml(text: str, dataset: Dataset, notify: Notify) -> list[Layer]:
    root = parse_xml(text, dataset.title)
    if links := len(root.findall(".//networklink")):
        warn(notify, f"{dataset.title}: it has network links ({links:,}), which are not followed.")
    numeric = {field.get("name", "") for field in root.iter("simplefield") if field.get("type") in _NUMERIC_TYPES}
    document = root[0] if len(root) == 1 and root[0].tag in _FOLDERS else root
    folders = [inner for inner in document.iter() if inner.tag in _FOLDERS and inner is not document]
    layers, names = [], Counter[str]()
    for index, folder in enumerate([document, *folders]):
        name = str(cell_of(folder.find("name"))) or (f"Layer{index}" if index else dataset.stem)
        names[name] += 1
        if features := list(_features(folder, numeric)):
            layers.append(Layer(name + f" (#{names[name]})" * (names[name] > 1), WGS84, features))
    return layers


def _features(element: Element, numeric: set[str], in_feature: bool = False) -> Iterator[Feature]:
    """The features in an element, without those of the folders in it. A shape outside any placemark is one too."""
    for child in element:
        is_shape = child.tag in _KINDS or child.tag in _OTHER_KINDS
        if child.tag == "placemark" or (is_shape and not in_feature):
            yield feature_of(list(_parts(child)), _fields(child, numeric))
            yield from _features(child, numeric, in_feature=True)
        elif child.tag not in _FOLDERS:
            yield from _features(child, numeric, in_feature)


def _parts(element: Element) -> Iterator[Part]:
    """The shape that an element is, or the shapes in it, without those of the placemarks and folders in it."""
    if element.tag in _OTHER_KINDS:
        yield Part(_OTHER_KINDS[element.tag])
    elif element.tag in _KINDS:
        yield from _shape(element, _KINDS[element.tag])
    else:
        for child in element:
            if child.tag != "placemark" and child.tag not in _FOLDERS:
                yield from _parts(child)


def _shape(element: Element, kind: str) -> list[Part]:
    """The parts that hold all the coordinates in a shape's element: one, unless a point or a line has several lists."""
    holes = {ring for boundary in element.iter("innerboundaryis") for ring in boundary.iter("coordinates")}
    lists = sorted(element.iter("coordinates"), key=holes.__contains__)
    texts = [" ".join(coordinates.itertext()) for coordinates in lists]
    if element.tag == "track":
        texts.append(" ".join(",".join((fix.text or "").split()) for fix in element.iter("coord")))
    try:
        paths = [_positions(text, kind) for text in texts]
    except ValueError as error:
        return [Part(kind, fault=f"expected {EXPECTED[kind]}, found {error}")]
    if kind == POLYGONS:
        return [part_of(kind, paths, len(paths) - len(holes))]
    return [part_of(kind, [path]) for path in paths or [[]]]


def _positions(text: str, kind: str) -> list[Point]:
    """The positions in a list of coordinates. Raises ValueError, with the text at fault, if it is malformed."""
    words = re.sub(r" ?, ?", ",", " ".join(text.split())).removesuffix(",").split()
    if kind == POINTS and len(words) > 1:
        raise ValueError(quote(text.strip()))
    positions = []
    for word in words:
        if match := _POSITION.fullmatch(word):
            positions.append((float(match[1]), float(match[2])))
        elif kind != POINTS and _NUMBERS.fullmatch(word):
            positions += _run_together(word)
        else:
            raise ValueError(quote(word))
    return positions


def _run_together(word: str) -> list[Point]:
    """The positions in numbers that only commas separate, which may be pairs or triples.

    The wrong reading mixes longitudes, latitudes and heights, and so scatters the positions widely.
    """
    numbers, readings = list(map(float, word.split(","))), []
    for size in (2, 3):
        axes = numbers[0::size], numbers[1::size]
        if len(numbers) % size == 0 and all(max(axis) - min(axis) <= _WIDEST for axis in axes):
            readings.append(list(zip(*axes, strict=True)))
    if len(readings) != 1 or "." not in word:
        raise ValueError(
            f"{quote(word)}. Write each as longitude,latitude with decimal points, and a space between two"
        )
    return readings[0]


def _fields(placemark: Element, numeric: set[str]) -> dict[str, Cell]:
    """A placemark's id, name, description and extended data. Data with one of the first three names replaces it."""
    fields = {
        "id": placemark.get("id", ""),
        "Name": cell_of(placemark.find("name")),
        "description": cell_of(placemark.find("description")),
    }
    data = [(re.sub(r"[^\w-]", "_", one.get("name", "")), cell_of(one.find("value"))) for one in placemark.iter("data")]
    data += [(one.get("name", ""), cell_of(one, one.get("name") in numeric)) for one in placemark.iter("simpledata")]
    return fields | {"Name" if name.lower() == "name" else name: cell for name, cell in data if cell != ""}
