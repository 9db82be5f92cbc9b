"""Every shape in a map becomes an obstacle, or is named as not used, or the map is refused."""

import json
import math
import random
import re
import sqlite3
import struct
import tempfile
import zipfile
from contextlib import closing

import numpy as np
import pytest
import shapely
from pyogrio import raw
from pyproj import Transformer

import map_writers
import stcvrp
from fuzzing import fuzz
from plans import EAST, INSTANCE, NORTH
from stcvrp import InputError
from stcvrp.planning.obstacles import shapes
from stcvrp.schemas.options import command_line
from support import INPUTS
from surveys import zipped

MAPS = INPUTS / "maps"
SURVEY = stcvrp.load(MAPS / "survey.json")
TO_DEGREES = Transformer.from_crs(32611, 4326, always_xy=True).transform


def square(x, y, side):
    return shapely.box(EAST + x, NORTH + y, EAST + x + side, NORTH + y + side)


def in_degrees(features):
    """Lists of shapely polygons as a map for `map_writers`."""

    def rings(polygon):
        polygon = shapely.transform(shapely.orient_polygons(polygon), TO_DEGREES, interleaved=False)
        return [list(ring.coords) for ring in shapely.get_rings(polygon)]

    return [list(map(rings, polygons)) for polygons in features]


PONDS = in_degrees([[square(20, 20, 10)], [square(50, 20, 20)]])


def read(folder, files, instance=INSTANCE):
    """Writes the files and reads the first. Returns the obstacles as one shape, and the notes."""
    for name, content in files.items():
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    notes = []
    polygons = stcvrp.read_obstacles(folder / next(iter(files)), instance, notify=notes.append)
    return shapely.MultiPolygon([(outline, holes) for outline, *holes in polygons]), "\n".join(notes)


def random_map(rng):
    """Features of one or two polygons each: houses, and lakes with islands that may have ponds on them."""
    features = []
    for x in range(0, rng.randint(1, 4) * 70, 70):
        islands = [square(x + 5, 5, 20), square(x + 30, 30, 10)][: rng.randrange(3)]
        lake = square(x, 0, 50) - shapely.union_all(islands)
        features.append([lake, *rng.choice([[], [square(x, 60, 9)], [square(x + 10, 10, 5)] * bool(islands)])])
    return features


@pytest.mark.parametrize("writer", ["geojson", "kml", "shapefile", "geopackage", "archive"])
def test_a_known_map_comes_back_however_it_is_written(tmp_path, writer):
    for seed in range(25):
        rng = random.Random(seed)
        features = random_map(rng)
        polygons = [polygon for feature in features for polygon in feature]
        found, notes = read(tmp_path, getattr(map_writers, writer)(in_degrees(features), rng))
        assert (found ^ shapely.union_all(polygons)).area < 0.01, seed
        assert f"Read {len(polygons)} polygon" in notes, seed
        assert "warning" not in notes, seed


@pytest.mark.parametrize("name", ["map.shp", "map.shx", "map.dbf", "map.gpkg", "map.kml"])
def test_a_file_that_is_cut_short_loses_nothing_in_silence(tmp_path, name):
    writer = {"gpkg": map_writers.geopackage, "kml": map_writers.kml}.get(name[4:], map_writers.shapefile)
    files = writer(PONDS, random.Random(0))
    for lost in (1, 2, 8, 16, 60, 136):
        try:
            found, notes = read(tmp_path, files | {name: files[name][:-lost]})
        except InputError:
            continue
        assert found.area == pytest.approx(500) or "warning" in notes, lost


def test_any_binary_map_is_read_or_refused(tmp_path):
    files = map_writers.shapefile(PONDS, random.Random(0)) | map_writers.geopackage(PONDS, random.Random(0))
    for name in ("map.shp", "map.shx", "map.gpkg"):

        def read_with(path, name=name):
            read(tmp_path, {"map.zip": zipped(files | {name: path.read_bytes()})})

        assert "refused" in fuzz(read_with, {name: files[name]}, tmp_path, rounds=25)


@pytest.mark.parametrize(
    ("name", "inside", "area"),
    [
        ("null_height.geojson", [2], 20_000),
        ("kmz_in_zip.zip", [2], 20_000),
        ("two_polygons.kml", [2], 20_000),
        ("reversed_rings.zip", [2], 198_400),
        ("two_holes.kml", [], 1_330_000),
        ("all_commas.kml", [2], 10_000),
        ("fence_with_pond.kml", [], 10_000),
    ],
)
def test_maps_of_which_gdal_loses_a_part(name, inside, area):
    notes = []
    polygons = stcvrp.read_obstacles(MAPS / name, SURVEY, notify=notes.append)
    assert stcvrp.blocked_tasks(SURVEY, polygons).tasks == inside
    assert sum(shapely.Polygon(outline, holes).area for outline, *holes in polygons) == pytest.approx(area, abs=3)
    assert ("may cross its lines (feature 1 'pond')" in notes[0]) == name.startswith("fence")


def test_an_archive_names_the_members_that_it_does_not_use(tmp_path):
    inner = zipped(map_writers.kml(PONDS, random.Random(0)) | {"files/icon.png": "x", "plant.dxf": "0\nSECTION"})
    _, notes = read(tmp_path, {"a.zip": zipped({"farms.kmz": inner, "lakes.dbf": "x", "broken.kml": "<km"})})
    assert "did not use farms.kmz/files/icon.png." in notes
    assert re.search(r"warning: .*did not read .*: farms.kmz/plant.dxf, lakes.dbf, broken.kml\.", notes)


@pytest.mark.filterwarnings("ignore:Duplicate name")
def test_members_with_the_same_name_are_all_read(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for pond in PONDS:
            archive.writestr("doc.kml", map_writers.kml([pond], random.Random(0))["map.kml"])
    assert len(stcvrp.read_obstacles(tmp_path / "a.zip", INSTANCE)) == 2


def test_archives_are_not_unpacked_without_end(tmp_path):
    content = b""
    for _ in range(6):
        content = zipped({"a.zip": content})
    with pytest.raises(InputError, match="nested over 5 deep"):
        read(tmp_path, {"a.zip": content})


def test_kml_names_all_that_is_no_polygon(tmp_path):
    line = "<LineString><coordinates>1,1 2,1 2,2 1,1</coordinates></LineString>"
    others = f"<Placemark><name>yard</name>{line}</Placemark><GroundOverlay/><Placemark><Model/></Placemark>"
    others += "<Placemark><gx:Track><gx:coord>1 2 3</gx:coord></gx:Track></Placemark>"
    ponds = map_writers.kml(PONDS, random.Random(0))["map.kml"].decode()
    text = ponds.replace("</kml>", f"<Folder><name>rest</name>{others}</Folder></kml>")
    notes = read(tmp_path, {"a.kml": text})[1]
    assert "lines (2 features: 1 'yard' in rest, 4 in rest), image overlays (feature 2 in rest), 3D models" in notes
    assert "A closed line is no area" in notes


def test_geojson_names_shapes_that_are_not_a_features_geometry(tmp_path):
    first, second = ({"type": "MultiPolygon", "coordinates": pond} for pond in PONDS)
    text = json.dumps({"type": "Feature", "geometry": first, "properties": {"footprint": second}})
    assert "did not read 1 shape outside the features' geometry" in read(tmp_path, {"a.json": text})[1]
    with pytest.raises(InputError, match='"geometry" twice'):
        read(tmp_path, {"a.json": text.replace('"properties"', '"geometry"')})


def test_a_polygon_in_other_coordinates_than_the_rest_is_not_lost_in_silence(tmp_path):
    ponds = [{"type": "MultiPolygon", "coordinates": pond} for pond in PONDS]
    with pytest.raises(InputError, match="several coordinate systems: EPSG:32611, EPSG:4326"):
        read(tmp_path, {"a.json": json.dumps([ponds[0], ponds[1] | {"crs": "EPSG:32611"}])})
    ponds[1]["coordinates"] = np.multiply(PONDS[1], (1, -1)).tolist()
    notes = read(tmp_path, {"a.json": json.dumps(ponds)})[1]
    assert "some polygons are over 300 km from the survey (feature 2)" in notes


def test_a_shapefile_names_deleted_records_and_an_outline_in_an_outline(tmp_path):
    files = map_writers.shapefile(PONDS, random.Random(0))
    found, notes = read(tmp_path, files | {"map.dbf": files["map.dbf"][:-2] + b"*a"})
    assert (round(found.area), "marked as deleted in the .dbf file" in notes) == (100, True)
    both_clockwise = map_writers.shapefile(in_degrees([[square(20, 20, 30), square(30, 30, 5)]]), random.Random(0), -1)
    found, notes = read(tmp_path, both_clockwise)
    assert (round(found.area), "are obstacles and not holes (feature 1 'a')" in notes) == (900, True)


def test_rings_that_do_not_arrive_from_gdal_are_missed(tmp_path, monkeypatch):
    def losing_a_hole(*arguments, read=raw.read, **options):
        facts, indices, wkb, columns = read(*arguments, **options)
        outlines = shapely.polygons(shapely.get_exterior_ring(shapely.from_wkb(wkb)))
        return facts, indices, shapely.to_wkb(outlines), columns

    monkeypatch.setattr(raw, "read", losing_a_hole)
    files = map_writers.shapefile(in_degrees([[square(20, 20, 30) - square(30, 30, 5)]]), random.Random(0), -1)
    with pytest.raises(InputError, match="feature 1 'a': only 1 of its 2 rings could be read"):
        read(tmp_path, files)


@pytest.mark.parametrize("way", [1, -1])
def test_curves_in_a_geopackage(tmp_path, way):
    def curve(code, *offsets):
        numbers = np.add(offsets[::way], (EAST + 50, NORTH + 50)).ravel()
        return struct.pack(f"<B2I{len(numbers)}d", 1, code, len(offsets), *numbers)

    circle = curve(8, (-10, 0), (10, 0), (-10, 0))
    three_quarters = [curve(8, (10, 0), (-10, 0), (0, -10)), curve(2, (0, -10), (0, 0), (10, 0))]
    for ring, share in ((circle, 1), (struct.pack("<B2I", 1, 9, 2) + b"".join(three_quarters[::way]), 0.75)):
        content = map_writers.geopackage_of({"tanks": [struct.pack("<B2I", 1, 10, 1) + ring]}, 32611)
        assert read(tmp_path, {"a.gpkg": content})[0].area == pytest.approx(share * math.pi * 100, rel=0.001)


@pytest.fixture
def geopackage(tmp_path):
    """A GeoPackage as GDAL writes it, with triggers and a spatial index."""
    wkb = shapely.to_wkb([square(20, 20, 10)])
    raw.write(tmp_path / "a.gpkg", wkb, [], [], crs="EPSG:32611", geometry_type="Polygon")
    return tmp_path / "a.gpkg"


def test_a_geopackage_names_the_tables_that_it_does_not_use(geopackage):
    with closing(sqlite3.connect(geopackage)) as base:
        base.executescript("CREATE TABLE owners (name TEXT); CREATE VIEW large AS SELECT * FROM a")
    notes = read(geopackage.parent, {"a.gpkg": geopackage.read_bytes()})[1]
    assert ("have no shapes: owners." in notes, "are not read: large." in notes) == (True, True)


def test_a_temporary_folder_with_a_colon_as_on_windows(geopackage, tmp_path, monkeypatch):
    folder = tmp_path / "C:" if tmp_path.drive == "" else tmp_path
    folder.mkdir(exist_ok=True)
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    assert len(stcvrp.read_obstacles(geopackage, INSTANCE)) == 1
    assert round(read(tmp_path, map_writers.shapefile(PONDS, random.Random(0)))[0].area) == 500


def test_a_geopackage_with_sqlite_in_defensive_mode_as_on_macos(geopackage, monkeypatch):
    def ignore_writable_schema(action, name, *_):
        return sqlite3.SQLITE_IGNORE * (action == sqlite3.SQLITE_PRAGMA and name == "writable_schema")

    def defensive(*arguments, connect=sqlite3.connect, **options):
        base = connect(*arguments, **options)
        if hasattr(base, "setconfig"):
            base.setconfig(sqlite3.SQLITE_DBCONFIG_DEFENSIVE, True)
        else:  # Python 3.11 cannot turn the mode on, so its effect on the schema is copied
            base.set_authorizer(ignore_writable_schema)
        return base

    monkeypatch.setattr(sqlite3, "connect", defensive)
    assert len(stcvrp.read_obstacles(geopackage, INSTANCE)) == 1


SQUARE = '{"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1]]], "name": "Озеро é", "crs": %s}'


@pytest.mark.parametrize(
    "content",
    [
        SQUARE % '{"type": "link"}',
        SQUARE % '"EPSG:999999"',
        SQUARE % '"EPSG:4978"',
        (SQUARE % "null").encode("koi8-r", "ignore"),
        (SQUARE % "null").encode("cp1252", "ignore"),
        b'<?xml version="1.0" encoding="no-such"?><kml><name>\xe9</name></kml>',
        "<kml><Polygon><coordinates>15,4,47,1 15,5,47,1 15,5,47,2</coordinates></Polygon></kml>",
    ],
    ids=range(7),
)
def test_no_message_advises_an_option_that_obstacles_lack(tmp_path, content):
    with command_line():
        try:
            said = read(tmp_path, {"a.txt": content})[1]
        except InputError as error:
            said = str(error)
    assert said
    assert not re.search(r" --\w", said)


@pytest.mark.parametrize("limit", [{"MAX_POLYGONS": 1}, {"MAX_VERTICES": 9}])
def test_a_map_over_the_limit_is_refused(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(shapes, *limit.popitem())
    with pytest.raises(InputError, match=r"map\.kml: near the survey it has 2 polygons with 10 vertices.* clip"):
        read(tmp_path, map_writers.kml(PONDS, random.Random(0)))
