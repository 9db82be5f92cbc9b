"""The streets recipe, and the drawing and the credit of what it makes."""

import json
import math
from itertools import pairwise, permutations

import numpy as np
import osmium
import pyproj
import pytest
import shapely
import vrplib
from matplotlib.figure import Figure

import stcvrp
from road_maps import geojson, line, osm
from stcvrp.readers.roads.sketch import RoadSketch
from stcvrp.schemas.data_credit import OSM_CREDIT

#: A one-way ring of 4 km, anticlockwise.
RING = [line((0, 0), (1000, 0), (1000, 1000), (0, 1000), (0, 0), oneway="yes")]


@pytest.fixture
def streets(tmp_path):
    def make(lines=RING, members=None, **options):
        (tmp_path / "roads.geojson").write_text(geojson(lines, **members or {}))
        defaults = {"tasks": 8, "spacing": 500, "vehicles": 2, "max_distance": 300, "units": "m"}
        return stcvrp.generate("streets", tmp_path / "roads.geojson", **defaults | options)

    return make


def round_the_ring(x, y):
    return x if y == 0 else 1000 + y if x == 1000 else 3000 - x if y == 1000 else 4000 - y


def test_times_are_by_road_and_rounded_up_and_the_rule_is_by_straight_distance(streets):
    instance = streets(speed=3, depot=(300, -30))
    along = [300, *(round_the_ring(*task) for task in instance.tasks)]
    assert np.diff(along[1:]) == pytest.approx([500] * 7)
    for a, b in permutations(range(9), 2):
        seconds = ((along[b] - along[a]) % 4000 + 30 * (0 in (a, b))) / 3
        assert instance.travel_times[a][b] == pytest.approx(math.ceil(seconds * 10 - 1e-6) / 10)
    assert (instance.speed, instance.source["speed"], instance.separation) == (None, 3, [(0, 8), (300, 0)])


def test_the_command_gives_what_python_does_and_the_seed_matters(streets, cli, tmp_path):
    instance, flags = (
        streets(seed=4, depot="corner"),
        "--tasks 8 --spacing 500 --vehicles 2 --max-distance 300 --units m",
    )
    more = "--seed", 4, "--depot", "corner", "-o", tmp_path / "i.json"
    assert cli("stcvrp-gen", "streets", tmp_path / "roads.geojson", *flags.split(), *more).code == 0
    assert stcvrp.load(tmp_path / "i.json") == instance
    assert (instance.name, instance.depot) == ("N8_2k_300d", (0, 0))
    assert streets(seed=5).tasks != instance.tasks
    assert "links for drawing" in cli("stcvrp", "show", tmp_path / "i.json").out


def test_tasks_keep_off_motorways_and_roads_with_no_way_back(streets):
    lines = [line((0, 0), (1000, 0), highway="track"), line((1000, 0), (1000, 900), (0, 0), highway="motorway")]
    lines += [line((0, 0), (0, -900), highway="track", oneway="yes"), line((0, 950), (300, 950), highway="track")]
    assert {y for _, y in streets(lines, tasks=10, spacing=100).tasks} == {0}
    with pytest.raises(stcvrp.InputError, match=r"1,000 m of connected roads.* too short for 11 tasks"):
        streets(lines, tasks=11, spacing=100)
    with pytest.raises(stcvrp.InputError, match="nearest to the depot is one-way"):
        streets(lines, depot=(0, -500))
    with pytest.warns(stcvrp.InputWarning, match="nearest to the depot is cut off"):
        assert {y for _, y in streets(lines, tasks=3, spacing=100, depot=(0, 960)).tasks} == {950}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tasks": 3001}, "tasks: expected 1 to the limit of 3,000"),
        ({"spacing": 1e-6}, "spacing: expected at least 0.001"),
        ({"speed": 0}, "speed: expected a number above 0"),
        ({"depot": "north"}, "depot: expected"),
        ({"units": None}, "is not a longitude and a latitude"),
        ({"lines": [line((0, 0), (9000, 0), oneway="yes")]}, "no way there and back"),
    ],
)
def test_refusals(streets, options, message):
    with pytest.raises(stcvrp.InputError, match=message):
        streets(**options)


@pytest.mark.parametrize(
    ("members", "credit", "expected"),
    [
        ({}, None, None),
        ({}, "City of $X$", "City of $X$"),
        ({}, "OSM", OSM_CREDIT),
        ({"copyright": "The data included in this document is from www.openstreetmap.org."}, None, OSM_CREDIT),
        ({"attribution": "(c) OpenStreetMap contributors"}, "our\ntracks", f"{OSM_CREDIT}; our tracks"),
    ],
)
def test_the_credit_goes_with_the_instance_into_exports_and_maps(streets, tmp_path, members, credit, expected):
    instance = stcvrp.derive(streets(members=members, credit=credit), vehicles=3)
    assert instance.source.get("attribution") == expected
    assert ("licence" in instance.source) == (OSM_CREDIT in (expected or ""))
    stcvrp.write_instance(instance, tmp_path / "i.vrp")
    assert (stcvrp.load(tmp_path / "i.vrp").source or {}).get("attribution") == expected
    assert vrplib.read_instance(tmp_path / "i.vrp")["edge_weight"].tolist() == instance.travel_times
    texts = [" ".join(text.get_text().split()) for text in stcvrp.plot_instance(instance, Figure().subplots()).texts]
    assert ((expected or OSM_CREDIT).replace("$", r"\$") in texts) == bool(expected)


def test_an_extract_is_credited_and_measured_on_the_ground(tmp_path):
    """At 50° north, 0.01° of latitude is 1,112.3 m. UTM shortens that by 0.04% on its meridian of 9° east."""
    (tmp_path / "map.osm").write_text(osm({1: (9, 50), 2: (9, 50.01)}, [([1, 2], {"highway": "track"})]))
    options = {"tasks": 2, "spacing": 555.9, "vehicles": 1, "rule": "none", "depot": (9, 50)}
    instance = stcvrp.generate("streets", tmp_path / "map.osm", **options)
    assert (instance.source["attribution"], instance.source["crs"]) == (OSM_CREDIT, "EPSG:32632")
    assert instance.travel_times[1][2] == 111.2
    with pytest.raises(stcvrp.InputError, match="its 1,112 m of connected roads"):
        stcvrp.generate("streets", tmp_path / "map.osm", **options | {"tasks": 3})


def test_a_route_is_drawn_round_the_ring(streets):
    instance = streets(tasks=2, spacing=2000, vehicles=1, depot=(0, 0))
    report = stcvrp.verify(stcvrp.Solution(routes=[[2, 1]]), instance)
    ax = stcvrp.plot_routes(report, Figure().subplots())
    drawn = [one.get_xydata() for one in ax.lines if one.get_linestyle() != "None"]
    assert sum(math.dist(a, b) for points in drawn for a, b in pairwise(points)) == pytest.approx(8000, abs=2)
    assert ax.get_title() == "Routes, as driven"
    assert RoadSketch.of(stcvrp.derive(instance, speed=5)) is None


@pytest.mark.parametrize("damage", [{"stops": [0]}, {"junctions": [[0, 0]]}, {"links": [[0, 1]]}])
def test_a_damaged_sketch_is_refused_by_name(streets, damage):
    instance = streets()
    source = instance.source | {"roads": instance.source["roads"] | damage}
    with pytest.raises(stcvrp.InputError, match=r"source\.roads is damaged"):
        stcvrp.plot_instance(instance.model_copy(update={"source": source}), Figure().subplots())


def ways_of(path):
    """The real file's roads as (degrees, tags), read apart from the package."""
    if path.suffix == ".geojson":
        return [(f["geometry"]["coordinates"], f["properties"]) for f in json.loads(path.read_text())["features"]]
    ways = (way for way in osmium.FileProcessor(path).with_locations() if way.is_way() and "highway" in way.tags)
    found = [([(n.lon, n.lat) for n in way.nodes if n.location.valid()], dict(way.tags)) for way in ways]
    return [way for way in found if len(way[0]) > 1 and way[1]["highway"] not in ("footway", "path", "cycleway")]


@pytest.mark.parametrize("file", ["kotka.osm.pbf", "krems_roads.geojson"])
def test_on_real_maps_times_are_those_of_networkx_and_drives_keep_to_the_roads(shared, file):
    import networkx

    path = shared / "field" / file
    instance = stcvrp.generate("streets", path, tasks=25, spacing=900, vehicles=2, max_distance=99)
    project = pyproj.Transformer.from_crs(4326, instance.source["crs"], always_xy=True).itransform
    steps = [(a, b, tags) for degrees, tags in ways_of(path) for a, b in pairwise(project(degrees))]
    tree, points = shapely.STRtree(shapely.linestrings([step[:2] for step in steps])), instance.points()
    on_step, graph = tree.nearest(shapely.points(points)), networkx.DiGraph()
    for index, (a, b, tags) in enumerate(steps):
        inside = sorted((points[i] for i in np.flatnonzero(on_step == index)), key=lambda p: math.dist(a, p))
        for u, v in pairwise([a, *inside, b]):
            graph.add_edge(u, v, weight=math.dist(u, v))
            if tags.get("oneway") != "yes" and tags.get("junction") != "roundabout":
                graph.add_edge(v, u, weight=math.dist(u, v))
    roads = RoadSketch.of(instance)
    for a in range(0, 26, 5):
        metres = networkx.single_source_dijkstra_path_length(graph, points[a])
        assert instance.travel_times[a] == pytest.approx([metres[p] / 5 + 0.05 for p in points], abs=0.06)
        for b in (a + 1) % 26, (a + 13) % 26:
            drive = shapely.linestrings(roads.drive([a, b])[0])
            assert drive.length == pytest.approx(metres[points[b]], rel=0.01, abs=3)
            passed = shapely.points(shapely.get_coordinates(drive.segmentize(20)))
            assert tree.query_nearest(passed, return_distance=True)[1].max() < 2
