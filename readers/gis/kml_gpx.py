"""Rewrites KML and GPX for GDAL, without their links. copies.py explains why."""

import re
from pathlib import Path
from xml.etree import ElementTree
from xml.parsers import expat

from stcvrp.readers.gis.copies import Copy
from stcvrp.schemas import InputError
from stcvrp.schemas.errors import quote
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.notes import Notify, warn

_KML_TAGS = """kml Document Folder Placemark name description Point LineString LinearRing Polygon MultiGeometry
    outerBoundaryIs innerBoundaryIs coordinates ExtendedData Data value SchemaData SimpleData Schema SimpleField"""
_GPX_TAGS = "gpx wpt rte rtept trk trkseg trkpt name ele time cmt desc src sym type"
_KEPT_TAGS = {"kml": set(_KML_TAGS.split()), "gpx": set(_GPX_TAGS.split())}
_KEPT_ATTRIBUTES = {"name", "type", "id", "lat", "lon"}
_DEEPEST = 50
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_LON_LAT = re.compile(rf"{_NUMBER},{_NUMBER}", re.ASCII)
_LON_LAT_HEIGHT = re.compile(rf"{_NUMBER},{_NUMBER}(?:,{_NUMBER})?", re.ASCII)
_POSITIONS = ("Point", "wpt", "rtept", "trkpt")


def copy_xml(text: str, folder: Path, path: PathLike, notify: Notify) -> Copy:
    """Copies KML or GPX, keeping only the elements that describe places."""
    root = _parse(text, path)
    if (kind := _tag(root)) not in _KEPT_TAGS:
        raise InputError(f"{path}: this is XML, but not KML or GPX")
    if any(_tag(element) == "NetworkLink" for element in root.iter()):
        warn(notify, "The KML has network links, which are not followed.")
    _prune(root, _KEPT_TAGS[kind], 0, path)
    root.attrib = {"xmlns": "http://www.opengis.net/kml/2.2"} if kind == "kml" else {"version": "1.1"}
    if kind == "kml" and len(root) > 1:  # GDAL would read only the last of several top-level elements
        document = ElementTree.Element("Document")
        document[:], root[:] = list(root), [document]
    ElementTree.ElementTree(root).write(folder / f"points.{kind}", encoding="UTF-8", xml_declaration=True)
    return Copy(str(folder / f"points.{kind}"), points=_count_points(root), faulty_ring=_faulty_ring(root))


def _parse(text: str, path: PathLike) -> ElementTree.Element:
    """Parses XML without resolving namespace prefixes, which some programs use and never declare."""
    if "<!ENTITY" in text:
        raise InputError(f"{path}: it declares XML entities, which KML and GPX do not use")
    builder, parser = ElementTree.TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise InputError(f"{path}: not valid XML: {error}") from None
    return builder.close()


def _count_points(element: ElementTree.Element) -> int:
    """Counts the points, except those grouped with another shape, such as the position of a polygon's label."""
    if element.tag == "MultiGeometry" and any(child.tag != "Point" for child in element):
        return 0
    return (element.tag in _POSITIONS) + sum(map(_count_points, element))


def _tag(element: ElementTree.Element) -> str:
    return element.tag.rpartition(":")[2]


def _prune(element: ElementTree.Element, kept: set[str], depth: int, path: PathLike) -> None:
    """Removes, in place, namespace prefixes, URLs, empty points, unused attributes and elements not in `kept`."""
    if depth > _DEEPEST:
        raise InputError(f"{path}: its elements are nested over {_DEEPEST} deep")
    element.tag = _tag(element)
    schema = element.get("schemaUrl", "")
    element.attrib = {key: value for key, value in element.items() if key in _KEPT_ATTRIBUTES}
    if re.fullmatch(r"#[\w .-]+", schema):
        element.set("schemaUrl", schema)
    if element.text and "://" in element.text:  # some drivers accept any file that has their namespace's URL
        element.text = re.sub(r"\w*://\S*", "", element.text)
    element.tail = None
    element[:] = [child for child in element if _tag(child) in kept]
    for child in element:
        _prune(child, kept, depth + 1, path)
    element[:] = [child for child in element if child.tag != "Point" or child.findtext("coordinates", "").strip()]
    for child in element:
        _check_position(child, path)


def _check_position(element: ElementTree.Element, path: PathLike) -> None:
    """Refuses a point with malformed coordinates, of which GDAL would read a part and take 0 for the rest."""
    if element.tag in ("wpt", "rtept", "trkpt"):
        text, form = f"{element.get('lon', '')},{element.get('lat', '')}", _LON_LAT
    elif element.tag == "Point":
        text, form = element.findtext("coordinates", ""), _LON_LAT_HEIGHT
    else:
        return
    if not form.fullmatch(_tight(text)):
        raise InputError(f"{path}: expected a point's longitude and latitude, found {quote(text.strip())}")


def _faulty_ring(root: ElementTree.Element) -> str | None:
    texts = (_tight(ring.findtext("coordinates", "")) for ring in root.iter("LinearRing"))
    return next((quote(word) for text in texts for word in text.split() if not _LON_LAT_HEIGHT.fullmatch(word)), None)


def _tight(coordinates: str) -> str:
    """Normalises coordinates to one space between positions, and none around the commas within a position."""
    return re.sub(r" ?, ?", ",", " ".join(coordinates.split()))
