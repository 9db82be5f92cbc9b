import json
import math
import sqlite3
import struct
import sys
import threading
from contextlib import closing
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest
from pyogrio import raw

import stcvrp
from stcvrp import InputError
from surveys import SURVEY, survey, zipped

UTM = [(530000.0, 5216000.0), (530025.0, 5216000.0), (530050.0, 5216000.0)]
NAMES = ["5-101", "5-102", "6-103"]


def write(path, points=UTM, crs="EPSG:32633", **options):
    """Points with a height, and with the attributes LINE, VP and TYPE."""
    shapes = np.array([struct.pack("<BIddd", 1, 1001, *point, 350) for point in points], dtype=object)
    values = [np.array([5, 5, 6]), np.array([101.0, 102, 103]), np.array(["S", "S", "Ré"], dtype=object)]
    raw.write(path, shapes, values, ["LINE", "VP", "TYPE"], geometry_type="Point Z", crs=crs, **options)
    return path


def geojson(*shapes, **more):
    features = [{"type": "Feature", "properties": {"name": f"P{i}"}, "geometry": s} for i, s in enumerate(shapes)]
    return json.dumps({"type": "FeatureCollection", "features": features} | more)


def point(*coordinates):
    return {"type": "Point", "coordinates": coordinates}


def placemark(name, longitude, more=""):
    return f"<Placemark><name>{name}</name>{more}<Point><coordinates>{longitude},47</coordinates></Point></Placemark>"


def kml(body):
    return f'<kml xmlns="http://earth.google.com/kml/2.1"><Document>{body}</Document></kml>'


@pytest.mark.parametrize("name", ["pts.geojson", "pts.kml", "pts.gpx"])
@pytest.mark.parametrize("saving", ["utf-8", "utf-8-sig", "utf-16", "zip"])
def test_the_samples_under_any_name(tmp_path, name, saving):
    text = (SURVEY / name).read_text()
    reading = survey(tmp_path / "a!b;c.txt", zipped({name: text}) if saving == "zip" else text.encode(saving))
    assert (reading.instance.labels, reading.warnings) == (["0", "1", "2", "3"], "")
    assert math.dist(*reading.instance.tasks[:2]) == pytest.approx(22.8, abs=0.05)
    assert reading.degrees() == pytest.approx((15.4, 47.1))


@pytest.mark.parametrize("name", ["a.shp", "a.gpkg", "a.geojson"])
def test_a_file_in_a_maps_coordinates(tmp_path, name):
    reading = survey(write(tmp_path / name))
    assert (reading.instance.tasks, reading.instance.labels) == (UTM, NAMES)
    assert (reading.instance.source["crs"], "where='TYPE=S'" in reading.warnings) == ("EPSG:32633", True)
    assert survey(tmp_path / name, where=["type=S,Ré", "VP=102.."]).instance.labels == NAMES[1:]


def test_kml_attributes(tmp_path):
    assert survey(write(tmp_path / "a.kml", driver="LIBKML"), where="LINE=5").instance.labels == NAMES[:2]
    day = '<ExtendedData><Data name="Day"><value>{}</value></Data></ExtendedData>'.format
    text = kml(placemark("A", 15, day(1)) + placemark("B", 15.001, day(2)))
    assert survey(tmp_path / "b.kml", text, where="Day=2").instance.labels == ["B"]


def test_kml_that_bends_the_rules_loses_no_point(tmp_path):
    body = placemark("A", 15) + placemark("B", 15.001) + "<Placemark><Point/></Placemark>"
    reading = survey(tmp_path / "a.kml", f'<kml xsi:schemaLocation="undeclared">{body}</kml>')
    assert (reading.instance.labels, "no position (feature 3)" in reading.warnings) == (["A", "B"], True)
    assert survey(tmp_path / "a.kml", kml(placemark("A", 15, placemark("B", 15.001)))).instance.labels == ["A", "B"]


def test_points_in_an_inner_archive_are_a_layer_too(tmp_path):
    kmz = {name: zipped({"doc.kml": kml(placemark(name, 15))}) for name in ("east.kmz", "west.kmz")}
    with pytest.raises(InputError, match=r"several layers have points: doc \(east.kmz/doc.kml\)"):
        survey(tmp_path / "a.zip", zipped(kmz))
    assert survey(tmp_path / "a.zip", layer="west*").instance.labels == ["west.kmz"]


def test_a_features_id_may_name_it(tmp_path):
    text = json.dumps({"type": "Feature", "id": 101, "properties": None, "geometry": point(15, 47)})
    assert survey(tmp_path / "a.json", text).instance.labels == ["101"]


def test_the_files_own_system_is_checked_and_gives_the_unit(tmp_path):
    feet = survey(write(tmp_path / "a.shp", [(3100000 + 100 * i, 10070000) for i in range(3)], "EPSG:2277"))
    assert math.dist(*feet.instance.tasks[:2]) == pytest.approx(30.48, abs=0.001)
    web = survey(write(tmp_path / "b.gpkg", [(-12690000, 7360000 + 500 * i) for i in range(3)], "EPSG:3857"))
    assert math.dist(*web.instance.tasks[:2]) == pytest.approx(286.9, abs=0.2)
    moved = survey(write(tmp_path / "c.gpkg"), crs="EPSG:31256")
    assert moved.degrees() == pytest.approx(survey(tmp_path / "c.gpkg").degrees(), abs=1e-6)
    local = survey(write(tmp_path / "d.shp", crs='LOCAL_CS["Site",UNIT["foot",0.3048]]')).instance
    assert (local.tasks[0], "crs" in local.source) == ((161544, 1589836.8), False)


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
def test_a_geopackage_in_undefined_degrees(tmp_path):
    path = write(tmp_path / "a.gpkg", [(15 + i / 1000, 47) for i in range(3)], None, layer_options={"SRID": 0})
    assert survey(path).degrees() == pytest.approx((15, 47))


def test_geojson_in_metres_must_be_told_so(tmp_path):
    with pytest.raises(InputError, match=r"feature 1: .* see crs and units"):
        survey(tmp_path / "a.json", geojson(*(point(*place) for place in UTM)))
    for flags in ({"crs": "EPSG:32633"}, {"units": "m"}):
        assert survey(tmp_path / "a.json", **flags).instance.tasks == UTM


def test_a_shapefiles_parts(tmp_path):
    write(tmp_path / "a.shp")
    parts = {f"Job/{path.name.upper()}": path.read_bytes() for path in tmp_path.iterdir()}
    assert survey(tmp_path / "job.zip", zipped(parts | {"__MACOSX/Job/._A.SHP": "x"})).instance.labels == NAMES
    (tmp_path / "a.prj").unlink()
    assert survey(tmp_path / "a.shp", crs="EPSG:32633").instance.tasks == UTM
    (tmp_path / "a.shx").unlink()
    with pytest.raises(InputError, match=r"needs its \.shx"):
        survey(tmp_path / "a.shp")


def test_layers(tmp_path):
    write(write(tmp_path / "a.gpkg", layer="Receivers", points=UTM[::-1]), layer="Sources")
    with pytest.raises(InputError, match=r"Receivers \(3\), Sources \(3\)\. Choose with the layer argument"):
        survey(tmp_path / "a.gpkg")
    assert survey(tmp_path / "a.gpkg", layer="sources").instance.tasks == UTM
    folders = (
        f"<Folder><name>{n}</name>{placemark(n, 15 + i / 1000)}</Folder>" for i, n in enumerate(["L1", "L2", "R"])
    )
    assert survey(tmp_path / "a.kmz", zipped({"doc.kml": kml("".join(folders))}), layer="L*").instance.labels == [
        "L1",
        "L2",
    ]


def test_gpx_prefers_waypoints(tmp_path):
    track = '<trk><trkseg><trkpt lat="47" lon="15"/></trkseg></trk></gpx>'
    assert survey(tmp_path / "a.gpx", (SURVEY / "pts.gpx").read_text().replace("</gpx>", track)).instance.num_tasks == 4
    with pytest.raises(InputError, match="layer='track_points'"):
        survey(tmp_path / "a.gpx", "<gpx>" + track)


def test_other_shapes(tmp_path):
    line = {"type": "LineString", "coordinates": [[15, 47], [15.1, 47]]}
    several = {"type": "MultiPoint", "coordinates": [[15.001, 47]]}
    reading = survey(tmp_path / "a.geojson", geojson(line, point(15, 47, 350), None, several))
    assert reading.instance.labels == ["P1", "P3"]
    assert "lines (feature 1 'P0'), shapes with no position (feature 3 'P2')" in reading.warnings
    with pytest.raises(InputError, match=r"no points, only lines \(feature 1"):
        survey(tmp_path / "a.geojson", geojson(line))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (kml(placemark("A", "15.x4")), "expected a point's longitude and latitude, found '15.x4,47'"),
        ('<gpx><wpt lat="47,1" lon="15,4"/></gpx>', "expected a point's longitude and latitude"),
        (kml(placemark("A & B", 15)), "not valid XML.*line 1"),
        (geojson(point(15, 47))[:-1], "line 1: not valid GeoJSON"),
        (geojson(point(15, 47)).replace("[{", "[7, {", 1), "feature 1: expected a feature, found 7"),
        (b"\0\0\x27\x0a" + bytes(99), "shapefile"),
        (b"SQLite format 3\0" + b"GP" * 99, "not a readable GeoPackage"),
    ],
    ids=range(7),
)
def test_a_damaged_file(tmp_path, content, words):
    with pytest.raises(InputError, match=words):
        survey(tmp_path / "a", content)


def test_our_own_geojson_comes_back(tmp_path):
    instance = survey(SURVEY / "pts.kml", depot=(15.4, 47.101)).instance
    stcvrp.write_timetable(stcvrp.verify({"routes": [[1, 2, 3, 4]]}, instance), tmp_path / "a.geojson")
    again = survey(tmp_path / "a.geojson").instance
    assert again.labels == instance.labels
    assert sum(again.points(), ()) == pytest.approx(sum(instance.points(), ()), abs=0.002)


@pytest.mark.parametrize("package", ["pyogrio", "pyproj"])
def test_without_the_geo_extra(tmp_path, monkeypatch, package):
    shapefile = write(tmp_path / "a.shp")
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(InputError, match=f"needs {package}. Install the geo extra"):
        survey(shapefile)
    assert survey(SURVEY / "index01.sps").instance.num_tasks == 2


@pytest.fixture
def server():
    """A web server on this computer, with the paths that it was asked for."""

    class Handler(BaseHTTPRequestHandler):
        def log_message(self, *_):
            listener.asked.append(self.path)

    with HTTPServer(("127.0.0.1", 0), Handler) as listener:
        listener.asked, listener.url = [], f"http://127.0.0.1:{listener.server_port}"
        threading.Thread(target=listener.serve_forever, args=(0.01,), daemon=True).start()
        yield listener
        listener.shutdown()


def test_links_are_not_followed(tmp_path, server):
    link = {"type": "link", "properties": {"href": f"{server.url}/crs"}}
    for text in (geojson(point(15, 47), CRS=link), geojson(point(15, 47) | {"crs": link})):
        with pytest.raises(InputError, match="links are not followed"):
            survey(tmp_path / "a.geojson", text)
    links = f"<NetworkLink><Link><href>{server.url}/a.kml</href></Link></NetworkLink>"
    reading = survey(tmp_path / "a.kml", kml(links + placemark("A", 15, f"<styleUrl>{server.url}/b.kml#s</styleUrl>")))
    assert (reading.instance.labels, "network links" in reading.warnings) == (["A"], True)
    with pytest.raises(InputError, match="cannot read it"):
        survey(f"/vsicurl/{server.url}/a.geojson")
    assert server.asked == []


def test_no_other_file_is_opened(tmp_path):
    other = write(tmp_path / "other.shp")
    source = f"<SrcDataSource>{other}</SrcDataSource>"
    vrt = f'<OGRVRTDataSource><OGRVRTLayer name="other">{source}</OGRVRTLayer></OGRVRTDataSource>'
    for name in ("a.vrt", "a.geojson", "a.shp", "a.kml"):
        with pytest.raises(InputError, match="VRT"):
            survey(tmp_path / name, vrt)
    assert survey(tmp_path / "a.kml", f"<!-- {vrt} -->" + kml(vrt + placemark("A", 15))).instance.labels == ["A"]
    with closing(sqlite3.connect(write(tmp_path / "a.gpkg"), isolation_level=None)) as base:
        base.execute("CREATE VIEW v AS SELECT * FROM a")
        base.execute("INSERT INTO gpkg_contents (table_name, data_type) VALUES ('v', 'features')")
    assert "are not read: v" in survey(tmp_path / "a.gpkg").warnings
    (tmp_path / "other.prj").write_text(f'PROJCS["a",EXTENSION["PROJ4","+init={tmp_path}/b:1"]]')
    with pytest.raises(InputError, match="refers to another file"):
        survey(other)
