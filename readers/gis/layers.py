"""Reads the layers of every dataset in a user's file, and names whatever else the file holds."""

import re
from collections.abc import Sequence
from contextlib import suppress
from fnmatch import fnmatchcase

from stcvrp.readers.gis.datasets import Contents, Dataset
from stcvrp.readers.gis.features import Layer
from stcvrp.readers.gis.geojson_reader import read_geojson
from stcvrp.readers.gis.geopackage_reader import read_geopackage
from stcvrp.readers.gis.gpx_reader import read_gpx
from stcvrp.readers.gis.kml_reader import read_kml
from stcvrp.readers.gis.shapefile_reader import read_shapefile
from stcvrp.readers.tables.encodings import UnknownEncodingError, survey_text
from stcvrp.schemas import InputError
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.options import option, spelled
from stcvrp.schemas.text import listing

_TEXT_FORMATS = {"GeoJSON": read_geojson, "KML": read_kml, "GPX": read_gpx}
_DECLARED_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding=.(?!utf)([\w-]+)", re.IGNORECASE)
# Archive members that hold no shapes: icons, styles, indexes, metadata and descriptions.
_NO_SHAPES = re.compile(
    r"(\.(png|jpe?g|gif|bmp|svg|ico|qml|sld|lyrx?|xsl|css|qix|sb[nx]|qpj|qmd|gpkg-shm|shp\.xml|ds_store)|thumbs\.db"
    r"|(readme|licen[cs]e)(\.\w+)?)\Z",
    re.IGNORECASE,
)
# The most unused members that a message names.
_NAMED = 30


def read_layers(
    contents: Contents, notify: Notify, encoding: str | None = None, exact_text: bool = True
) -> list[Layer]:
    """Reads every layer that has features, and tells `notify` of all in the file that is not in one of them.

    A caller that has no `encoding` option sets `exact_text` to False. Text in an unknown encoding is then neither
    refused nor remarked on, and its letters beyond ASCII may come out wrong.
    """
    _name_unused(contents, notify)
    layers = []
    for dataset in contents.datasets:
        found = _layers(dataset, encoding, exact_text, notify)
        if empty := [layer.name for layer in found if not layer.features]:
            notify(f"{dataset.title}: these layers are empty: {listing(empty, _NAMED)}.")
        layers += [layer._replace(member=dataset.member) for layer in found if layer.features]
    return layers


def layers_with(kind: str, layers: list[Layer], wanted: Sequence[str], path: PathLike) -> list[Layer]:
    """The layers that have parts of this kind, or of those the `wanted` ones if any are named."""
    usable = [layer for layer in layers if _count(kind, layer)]
    for name in wanted if usable else ():
        if not any(_is_named(layer, name) for layer in usable):
            cause = f"{option('layer')} {name!r} is not one of the layers with {kind}"
            raise InputError(f"{path}: {cause}: {_with_counts(kind, usable)}")
    return [layer for layer in usable if not wanted or any(_is_named(layer, name) for name in wanted)]


def several_layers(kind: str, layers: list[Layer], path: PathLike) -> InputError:
    """The error for a file in which the user must choose among these layers."""
    choose = f"Choose with {spelled('the layer argument', '--layer NAME')}, or {option('layer', '*')}."
    return InputError(f"{path}: several layers have {kind}: {_with_counts(kind, layers)}. {choose}")


def _count(kind: str, layer: Layer) -> int:
    return sum(part.kind == kind for feature in layer.features for part in feature.parts)


def _with_counts(kind: str, layers: list[Layer]) -> str:
    return listing([f"{layer.title} ({_count(kind, layer):,})" for layer in layers], _NAMED)


def _is_named(layer: Layer, wanted: str) -> bool:
    """Whether `wanted` is the layer's name or that of its archive member, or a pattern that fits one of them."""
    names, wanted = [name.casefold() for name in (layer.name, layer.member) if name], wanted.casefold()
    return any(name == wanted or fnmatchcase(name, wanted) for name in names)


def _name_unused(contents: Contents, notify: Notify) -> None:
    if harmless := [name for name in contents.unused if _NO_SHAPES.search(name)]:
        notify(f"{contents.path}: did not use {listing(harmless, _NAMED)}.")
    if doubtful := [name for name in contents.unused if not _NO_SHAPES.search(name)]:
        formats = "GeoJSON, KML, GPX, a shapefile or a GeoPackage"
        warn(notify, f"{contents.path}: did not read what is not {formats}: {listing(doubtful, _NAMED)}.")


def _layers(dataset: Dataset, encoding: str | None, exact_text: bool, notify: Notify) -> list[Layer]:
    if dataset.format == "GeoPackage":
        return read_geopackage(dataset, notify)
    if dataset.format == "shapefile":
        return read_shapefile(dataset, encoding, exact_text, notify)
    return _TEXT_FORMATS[dataset.format](_text(dataset, encoding, exact_text, notify), dataset, notify)


def _text(dataset: Dataset, encoding: str | None, exact_text: bool, notify: Notify) -> str:
    """Decodes a dataset with the user's encoding, or else the one that XML declares, or else a guessed one."""
    if not encoding and (declared := _DECLARED_ENCODING.match(dataset.data)):
        with suppress(InputError):  # a file that was saved again may still declare its old encoding
            return survey_text(dataset.data, dataset.title, declared[1].decode(), notify)
    if exact_text:
        return survey_text(dataset.data, dataset.title, encoding, notify)
    try:
        return survey_text(dataset.data, dataset.title, encoding, lambda _: None)
    except UnknownEncodingError:
        return dataset.data.decode("latin-1")
