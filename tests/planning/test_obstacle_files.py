import json
import runpy

import numpy as np
import pytest
import shapely
from pyogrio import raw
from pyproj import Transformer

import stcvrp
from fuzzing import fuzz
from plans import EAST, INSTANCE, NORTH
from stcvrp import InputError
from stcvrp.planning.ground import Terrain, read_obstacles
from support import ROOT, SAVINGS, make
from surveys import zipped

LAKE = shapely.box(EAST + 220, NORTH - 40, EAST + 280, NORTH + 50) - shapely.box(
    EAST + 240, NORTH, EAST + 250, NORTH + 9
)
LOCAL = make([(100, 0), (100, 90)])
SQUARE = [[[30, -40], [70, -40], [70, 50], [30, 50], [30, -40]]]
KML = """<kml xmlns="http://www.opengis.net/kml/2.2"><Placemark><MultiGeometry>
<Point><coordinates>-116.997,39.75</coordinates></Point><Polygon><outerBoundaryIs><LinearRing><coordinates>
-116.9973,39.7497,0 -116.9969,39.7497,0 -116.9969,39.7503,0 -116.9973,39.7503,0
</coordinates></LinearRing></outerBoundaryIs></Polygon></MultiGeometry></Placemark></kml>"""


def projected(shape, crs):
    return shapely.transform(shape, Transformer.from_crs(32611, crs, always_xy=True).transform, interleaved=False)


def write(path, shapes, crs, **options):
    raw.write(path, shapely.to_wkb(shapes), [], [], crs=crs, geometry_type="Unknown", **options)


def geojson(*geometries):
    features = [{"type": "Feature", "properties": {}, "geometry": geometry} for geometry in geometries]
    return json.dumps({"type": "FeatureCollection", "features": features}, indent=1)


def polygon(rings):
    return {"type": "Polygon", "coordinates": rings}


def read(path, content=None, instance=INSTANCE):
    """The obstacles as one shape, and the notes."""
    if content is not None:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    notes = []
    polygons = read_obstacles(path, instance, notify=notes.append)
    return shapely.MultiPolygon([(outline, holes) for outline, *holes in polygons]), "\n".join(notes)


def assert_is_lake(found, metres=0.001):
    assert shapely.hausdorff_distance(found, LAKE) < metres


@pytest.mark.parametrize(
    ("name", "crs"),
    [("a.geojson", 4326), ("a.geojson", 3857), ("a.kml", 4326), ("a.shp", 3423), ("a.shp", 32611), ("a.gpkg", 4267)],
)
def test_any_format_in_any_system(tmp_path, name, crs):
    write(tmp_path / name, [projected(LAKE, crs)], f"EPSG:{crs}", driver="KML" if name == "a.kml" else None)
    assert_is_lake(read(tmp_path / name)[0], 0.01)


def test_every_layer_counts_and_a_zip_is_read(tmp_path):
    for side, crs in ((0, 4326), (1, 32611)):
        half = LAKE & shapely.box(EAST + 260 * side, 0, EAST + 260 + 99 * side, 1e7)
        write(tmp_path / "a.gpkg", [projected(half, crs)], f"EPSG:{crs}", layer=f"side{side}")
    found, notes = read(tmp_path / "a.zip", zipped({"map/a.gpkg": (tmp_path / "a.gpkg").read_bytes()}))
    assert (found.area, "side0 (map/a.gpkg), side1" in notes) == (pytest.approx(LAKE.area), True)


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
@pytest.mark.parametrize("crs", [3423, 4326, 32611])
def test_a_file_with_no_system_is_in_the_coordinates_that_fit_the_survey(tmp_path, crs):
    source = {"crs": "EPSG:32611", "projected_from": "EPSG:3423", "metres_per_unit": 1200 / 3937}
    write(tmp_path / "a.shp", [projected(LAKE, crs)], None)
    found, notes = read(tmp_path / "a.shp", instance=INSTANCE.model_copy(update={"source": source}))
    assert_is_lake(found)
    assert "Took the obstacles to be in" in notes


@pytest.mark.parametrize("saving", SAVINGS)
def test_with_no_system_recorded_polygons_are_in_the_instances_metres(tmp_path, saving):
    assert read(tmp_path / "a.json", SAVINGS[saving](geojson(polygon(SQUARE))), LOCAL)[0].bounds == (30, -40, 70, 50)


def test_the_encoding_of_its_text_does_not_matter(tmp_path):
    content = geojson(polygon(SQUARE)).replace("{}", '{"name": "Озеро у леса"}').encode("koi8-r")
    assert read(tmp_path / "a.json", content, LOCAL)[0].area == 40 * 90


def test_geojson_in_a_maps_metres(tmp_path):
    assert_is_lake(read(tmp_path / "a.geojson", shapely.to_geojson(LAKE))[0])


def test_invalid_polygons_are_repaired(tmp_path):
    unclosed, bow_tie = [SQUARE[0][:-1]], [[[0, 60], [10, 70], [10, 60], [0, 70], [0, 60]]]
    overlapping = {"type": "MultiPolygon", "coordinates": [SQUARE, [[[60, 0], [80, 0], [80, 10], [60, 10], [60, 0]]]]}
    flat = [[[0, 9], [5, 9], [9, 9], [0, 9]]]
    found, notes = read(tmp_path / "a.json", geojson(*map(polygon, (unclosed, bow_tie, flat)), overlapping), LOCAL)
    assert (found.is_valid, found.area) == (True, 40 * 90 + 50 + 100)
    assert ("not valid (feature 2)" in notes, "no area (feature 3)" in notes) == (True, True)


def test_what_is_no_polygon_is_skipped_with_a_warning(tmp_path):
    fence, well = {"type": "LineString", "coordinates": SQUARE[0]}, {"type": "Point", "coordinates": [1, 2]}
    _, notes = read(tmp_path / "a.json", geojson(polygon(SQUARE), fence, well, None), LOCAL)
    assert "may cross its lines (feature 2), points (feature 3), shapes with no position (feature 4)" in notes
    assert "warning" not in read(tmp_path / "a.kml", KML)[1]  # its point only places the polygon's label


def test_far_polygons_are_left_out_unless_a_detour_could_reach_them(tmp_path):
    wall, lid, far = shapely.box(40, -900, 50, 900), shapely.box(30, 890, 60, 2000), shapely.box(5000, 0, 5010, 10)
    found, notes = read(tmp_path / "a.json", geojson(*map(shapely.geometry.mapping, (wall, lid, far))), LOCAL)
    assert (found.bounds, "Left out 1 far" in notes) == ((30, -900, 60, 2000), True)
    found, notes = read(tmp_path / "a.json", shapely.to_geojson(far), LOCAL)
    assert (found.is_empty, "no obstacle is near the survey" in notes, "4.9 km" in notes) == (True, True, True)


def test_swapped_degrees_are_not_taken_in_silence(tmp_path):
    swapped = shapely.transform(projected(LAKE, 4326), lambda xy: xy[:, ::-1])
    assert "longitude comes first" in read(tmp_path / "a.json", shapely.to_geojson(swapped))[1]


@pytest.mark.parametrize(
    ("content", "instance", "words"),
    [
        (KML, LOCAL, "in degrees, but test records no coordinate system"),
        (KML.replace("-116.9969,39.7497", "-116.9969,3O.7497"), INSTANCE, "found '-116.9969,3O.7497,0'"),
        (geojson({"type": "LineString", "coordinates": SQUARE[0]}), LOCAL, "no polygons, only lines .* Buffer them"),
        (geojson(), LOCAL, "it has no polygons"),
        (geojson(polygon(SQUARE))[:-9], LOCAL, r"line \d+: not valid GeoJSON"),
        (geojson(polygon([[[0, 0], [1e12, 0], [0, 9], [0, 0]]])), LOCAL, "over the limit"),
        (geojson(polygon(SQUARE)).replace("70", "null", 1), LOCAL, r"rings of positions, found \[None, -40\]"),
        (geojson(polygon(SQUARE), polygon(SQUARE[0])), LOCAL, "rings of positions, found 30"),
        ("x,y\n1,2\n", LOCAL, "must be polygons in GeoJSON, KML"),
    ],
)
def test_a_faulty_file_is_refused(tmp_path, content, instance, words):
    with pytest.raises(InputError, match=rf"map\.txt.*{words}"):
        read(tmp_path / "map.txt", content, instance)


def test_any_file_is_read_or_refused(tmp_path):
    samples = {"a.kml": KML.encode(), "a.json": shapely.to_geojson(LAKE).encode()}
    assert set(fuzz(read, samples, tmp_path, rounds=100)) == {"read", "refused"}


def test_no_way_on_a_real_map_enters_an_obstacle(shared):
    """The polygons are read and projected here without any of the package's code."""
    file = shared / "field" / "bayreuth_obstacles.geojson"
    points = shared / "field" / "bayreuth_points.csv"
    instance = stcvrp.generate("points", points, crs="EPSG:32632", vehicles=8, max_distance=500)
    shapes = [shapely.geometry.shape(feature) for feature in json.loads(file.read_text())["features"]]
    to_metres = Transformer.from_crs(4326, 32632, always_xy=True).transform
    shapes = shapely.make_valid(shapely.transform(shapes, to_metres, interleaved=False))
    nodes = [0, *np.random.default_rng(0).permutation(3002)[:1500], *range(3002)]
    for clearance, kept_off in ((0, shapely.buffer(shapes, -1e-5)), (14, shapely.buffer(shapes, 13.99))):
        course = Terrain(instance, read_obstacles(file, instance, clearance), clearance).course(nodes)
        steps = shapely.linestrings(np.stack([course[:-1], course[1:]], axis=1))
        assert len(course) > len(nodes) + 1000
        assert shapely.STRtree(steps).query(kept_off, "intersects").size == 0


def test_the_guides_files_are_what_their_script_writes(tmp_path):
    runpy.run_path(ROOT / "examples" / "make_survey.py")["main"](tmp_path)
    for name in ("survey.sps", "obstacles.geojson", "fence.geojson", "gates.geojson"):
        assert (tmp_path / name).read_text() == (ROOT / "examples" / name).read_text()
    logs = ((folder / "log.csv").read_text().splitlines() for folder in (tmp_path, ROOT / "examples"))
    ours, theirs = ({line.partition(",")[2] for line in log} for log in logs)
    assert len(ours ^ theirs) < 5  # its times depend on the last digits of the offsets
