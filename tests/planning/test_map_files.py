import json
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from pyogrio import list_layers, raw
from pyproj import Transformer

import stcvrp
from plans import EAST, INSTANCE, NORTH, plan
from support import make

TO_METRES = Transformer.from_crs(4326, 32611, always_xy=True)
DRIVEN = [(0, 0), (100, 0), (200, 0), (230, -40), (270, -40), (300, 0), (270, -40), (230, -40), (0, 0)]
TEXTS = ["L-2-103", "<b>&]]>\ufffd", "=1+1"]


def layer(path, name):
    """Its shapes in metres, and its fields, as GDAL reads them."""
    facts, _, shapes, values = raw.read(path, layer=name, force_2d=True)
    shapes = shapely.transform(shapely.from_wkb(shapes), TO_METRES.transform, interleaved=False)
    return shapes, {field.lower(): list(cells) for field, cells in zip(facts["fields"], values, strict=True)}


def assert_is(shape, points):
    assert shapely.get_coordinates(shape) == pytest.approx(np.add(points, (EAST, NORTH)), abs=0.002, rel=0)


def test_gpx(tmp_path):
    stcvrp.write_timetable(plan(), path := tmp_path / "a.gpx", start="07:30")
    _, waypoints = layer(path, "waypoints")
    assert (waypoints["name"][4:], waypoints["desc"][3]) == (TEXTS, "Truck 1, stop 3, about 07:42")
    assert_is(layer(path, "routes")[0][0], DRIVEN)
    tracks, fields = layer(path, "tracks")
    assert fields["name"] == ["Truck 1", "Truck 2"]
    assert_is(tracks[0], DRIVEN)
    order = [
        child.tag.removeprefix("{http://www.topografix.com/GPX/1/1}") for child in ElementTree.parse(path).getroot()
    ]
    assert order == ["metadata", *["wpt"] * 7, "rte", "rte", "trk", "trk"]


@pytest.mark.parametrize(("tasks", "sizes"), [(248, [250]), (249, [250, 2]), (497, [250, 250]), (600, [250, 250, 104])])
def test_a_long_gpx_route_is_divided(tmp_path, tasks, sizes):
    points = [(EAST + 10 * task, NORTH) for task in range(1, tasks + 1)]
    instance = make(points, 1, depot=(EAST, NORTH), source={"crs": "EPSG:32611"})
    stcvrp.write_timetable(stcvrp.verify({"routes": [[*range(1, tasks + 1)]]}, instance), path := tmp_path / "a.gpx")
    routes = ElementTree.parse(path).findall("{*}rte")
    names = [[point.findtext("{*}name") for point in route.findall("{*}rtept")] for route in routes]
    assert list(map(len, names)) == sizes
    assert [name for route in names for name in route[:-1]] == ["Depot", *map(str, range(1, tasks + 1))]
    assert [route[-1] for route in names] == [*(route[0] for route in names[1:]), "Depot"]
    assert routes[0].findtext("{*}name") == "Truck 1" + f" 1/{len(sizes)}" * (len(sizes) > 1)


def test_kml(tmp_path):
    stcvrp.write_timetable(plan(), path := tmp_path / "a.kml")
    assert [name for name, _ in list_layers(path)] == ["Truck 1", "Truck 2", "Depot", "Obstacles"]
    assert_is(layer(path, "Truck 1")[0][0], DRIVEN)
    assert layer(path, "Truck 2")[1]["name"] == ["Truck 2", *TEXTS]
    assert layer(path, "Obstacles")[0][0].area == pytest.approx(40 * 90, abs=0.5)
    assert "Survey: A &amp; &lt;B&gt;" in ElementTree.parse(path).findtext("{*}Document/{*}description")


def test_geojson_of_a_replan_starts_where_the_truck_stands(tmp_path):
    stcvrp.write_timetable(plan(done=[2, 3], without=[2]), path := tmp_path / "a.geojson")
    shapes, fields = layer(path, 0)
    assert fields["kind"] == ["depot", "route", "route", "task", "obstacle"]
    assert_is(shapes[1], DRIVEN[2:])
    assert_is(shapes[2], [(100, 200), (0, 0)])


def test_a_file_for_each_truck(cli, tmp_path):
    stcvrp.write_instance(INSTANCE, tmp_path / "i.json")
    (tmp_path / "s.json").write_text('{"instance": "i.json", "routes": [[1, 2, 3], [4, 5, 6]]}')
    assert cli("stcvrp", "timetable", tmp_path / "s.json", "-o", tmp_path / "crew" / "r.gpx", "--each-truck").code == 0
    assert cli("stcvrp", "timetable", tmp_path / "s.json", "-o", tmp_path / "crew" / "s.gpx", "--truck", 2).code == 0
    found = {file.name: layer(file, "routes")[1]["name"] for file in (tmp_path / "crew").iterdir()}
    assert found == {"r-1.gpx": ["Truck 1"], "r-2.gpx": ["Truck 2"], "s.gpx": ["Truck 2"]}


@pytest.mark.parametrize("suffix", ["gpx", "kml"])
def test_degrees_need_a_coordinate_system(tmp_path, suffix):
    report = plan(instance=INSTANCE.model_copy(update={"source": None}))
    with pytest.raises(stcvrp.InputError, match=r"records no coordinate system.* as crs, .*write_truck_maps"):
        stcvrp.write_timetable(report, tmp_path / f"a.{suffix}")
    assert stcvrp.write_timetable(report, tmp_path / f"a.{suffix}", crs="EPSG:32611") == [tmp_path / f"a.{suffix}"]


def test_an_obstacle_on_the_antimeridian_is_cut(tmp_path):
    x, y = Transformer.from_crs(4326, 32760, always_xy=True).transform(180, -16.8)
    instance = make([(x + 100, y)], 1, depot=(x - 100, y), source={"crs": "EPSG:32760"})
    stcvrp.write_timetable(
        plan([[1]], instance, [[list(shapely.box(x - 9, y - 9, x + 9, y + 9).exterior.coords)]]), tmp_path / "a.geojson"
    )
    *_, west, east = (shapely.geometry.shape(f) for f in json.loads((tmp_path / "a.geojson").read_text())["features"])
    assert (west.bounds[2], east.bounds[0], west.area) == (180, -180, pytest.approx(east.area, rel=0.01))
