"""Reads the ways of an OpenStreetMap extract, in PBF or XML, with pyosmium."""

import re
from collections import Counter
from itertools import groupby
from typing import Any

from stcvrp.readers.coordinates.projection import INSTALL_GEO, WGS84
from stcvrp.readers.gis.features import LINES, Feature, Layer, Part
from stcvrp.schemas import InputError, Point
from stcvrp.schemas.files import PathLike, marked_encoding
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.text import counted

_XML = re.compile(r"\s*(?:<\?[^>]*>\s*|<!--.*?-->\s*)*+(?=<osm[\s>])", re.DOTALL)
_DELETED = re.compile(rb"""<(node|way|relation)\s[^<>]*?\baction=["']delete["'][^<>]*?(/?)>""")
_HEAD = 10_000  # bytes at the start of a file from which XML is recognised


def osm_format(data: bytes) -> str | None:
    """pyosmium's name for the data's format, "pbf" or "osm", or None if it is not an OpenStreetMap extract."""
    if data[4:15] == b"\n\tOSMHeader":
        return "pbf"
    head = data[:_HEAD].decode(marked_encoding(data) or "utf-8", errors="replace").lstrip("\ufeff")
    return "osm" if _XML.match(head) else None


def read_osm(data: bytes, format: str, path: PathLike, notify: Notify) -> Layer:
    """A feature for each way that has a `highway` tag. Tells `notify` of all else that the extract holds."""
    try:
        import osmium
    except ImportError:
        raise InputError(f"{path}: reading an OpenStreetMap extract needs osmium. {INSTALL_GEO}") from None
    extract = _Extract()
    content = _plain_xml(data) if format == "osm" else data
    try:
        # The ways come first, so that only their own nodes are kept, and so that the file may be in any order.
        for item in osmium.FileProcessor(osmium.io.FileBuffer(content, format), osmium.osm.WAY | osmium.osm.RELATION):
            extract.add_way_or_relation(item)
        for node in osmium.FileProcessor(osmium.io.FileBuffer(content, format), osmium.osm.NODE):
            extract.add_node(node)
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(f"{path}: not a readable OpenStreetMap extract: {str(error)[:200]}") from None
    extract.describe(path, notify)
    return Layer("ways", WGS84, extract.features())


def _plain_xml(data: bytes) -> bytes:
    """The XML as pyosmium needs it. It does not know the mark with which JOSM keeps what its user has deleted."""
    if encoding := marked_encoding(data):
        data = re.sub(r"\A[\s\ufeff]*(<\?xml[^>]*>)?", "", data.decode(encoding, errors="replace")).encode()
    return _DELETED.sub(rb'<\1 id="0" visible="false"\2>', data.lstrip())


class _Extract:
    """The roads and paths of an extract, and counts of the rest."""

    def __init__(self) -> None:
        #: By a way's id: its tags, and its nodes' ids.
        self._ways: dict[int, tuple[dict[str, str], list[int]]] = {}
        #: By the id of each of their nodes: its longitude and latitude, or None until the file has given them.
        self._nodes: dict[int, Point | None] = {}
        self._rest = Counter[str]()

    def add_way_or_relation(self, item: Any) -> None:
        if item.deleted:
            self._rest["deleted object"] += 1
        elif item.is_relation():
            is_restriction = item.tags.get("type", "").startswith("restriction")
            self._rest["turn restriction" if is_restriction else "other relation"] += 1
        elif "highway" not in item.tags:
            self._rest["other way"] += 1
        else:
            self._ways[item.id] = dict(item.tags), [node.ref for node in item.nodes]
            for node in item.nodes:  # some extracts give the positions with the way
                self._nodes[node.ref] = _position(node) or self._nodes.get(node.ref)

    def add_node(self, node: Any) -> None:
        if node.id not in self._nodes or node.deleted:
            self._rest["other node"] += 1
            return
        self._nodes[node.id] = _position(node)
        if "barrier" in node.tags:
            self._rest["barrier"] += 1

    def features(self) -> list[Feature]:
        """The ways that have a line. Each is named by its id, under which a user finds it on the map."""
        ways = ((way, tags, self._lines(nodes)) for way, (tags, nodes) in self._ways.items())
        return [Feature(lines, {**tags, "name": f"way {way}"}) for way, tags, lines in ways if lines]

    def _lines(self, nodes: list[int]) -> list[Part]:
        """A way is broken where its nodes are missing, and never drawn straight across the gap."""
        runs = (list(filter(None, run)) for _, run in groupby(map(self._nodes.get, nodes), key=bool))
        return [Part(LINES, [run]) for run in runs if len(run) > 1]

    def describe(self, path: PathLike, notify: Notify) -> None:
        rest = ", ".join(counted(count, kind) for kind, count in sorted(self._rest.items()))
        notify(
            f"{path}: it has {counted(len(self._ways), 'way')} with a highway tag." + f" Not used: {rest}." * bool(rest)
        )
        if cut := sum(not all(map(self._nodes.get, nodes)) for _, nodes in self._ways.values()):
            notify(f"The extract lacks nodes of {counted(cut, 'way')}, as at its edge, so those are cut short.")
        if lost := sum(not self._lines(nodes) for _, nodes in self._ways.values()):
            notify(f"Left out {counted(lost, 'way')} of which the extract has no two nodes in a row.")
        if self._rest["turn restriction"]:
            warn(notify, f"{path}: turn restrictions are not honoured, so a truck may turn at any junction.")


def _position(node: Any) -> Point | None:
    return (node.location.lon, node.location.lat) if node.location.valid() else None
