"""The road network: networks worked by hand, a brute force, and files in each format."""

import gzip
import json
import math
import random
from itertools import pairwise, product

import numpy as np
import osmium
import pytest

from fuzzing import fuzz
from road_maps import geojson, line, osm
from stcvrp import InputError
from stcvrp.readers.roads.joining import join_roads
from stcvrp.readers.roads.road_files import read_roads
from stcvrp.readers.roads.stops import Stops

INF = math.inf
BLOCK = [(100, 0), (100, 100), (0, 100), (0, 0)]


@pytest.fixture
def stops(tmp_path):
    """Stops at these points, on lines in metres. The reader's notes are in `stops.notes`."""

    def make(lines, points, join_crossings=False, **options):
        (tmp_path / "roads.geojson").write_text(geojson(lines))
        roads = read_roads(tmp_path / "roads.geojson", notify=make.notes.append, **options)
        network = join_roads(roads, roads.positions, join_crossings=join_crossings, notify=make.notes.append)
        return Stops(network, np.array(points, float))

    make.notes = []
    return make


def there_and_back(stops):
    metres = stops.distances([0, 1])
    return pytest.approx((metres[0, 1], metres[1, 0]))


@pytest.mark.parametrize(
    ("tags", "metres"),
    [
        *(({"oneway": value}, (60, 340)) for value in ("yes", "true", "1", 1, True, " YES ")),
        *(({"oneway": value}, (340, 60)) for value in ("-1", -1, "reverse")),
        *(({"oneway": value}, (60, 60)) for value in ("no", "false", 0, False, "alternating", "", None)),
        ({"ONEWAY": "yes"}, (60, 340)),
        ({"other_tags": '"lanes"=>"2","oneway"=>"-1"'}, (340, 60)),
        ({"highway": "motorway"}, (60, 340)),
        ({"highway": "motorway", "oneway": "no"}, (60, 60)),
        ({"highway": "motorway_link"}, (60, 60)),
        ({"junction": "roundabout"}, (60, 340)),
        ({"junction": "roundabout", "oneway": "-1"}, (340, 60)),
    ],
)
def test_one_side_of_a_block_is_driven_as_its_tags_say(stops, tags, metres):
    lines = [line((0, 0), (100, 0), **{"highway": "track"} | tags), line(*BLOCK, highway="track")]
    assert there_and_back(stops(lines, [(20, 0), (80, 0)])) == metres
    assert not [note for note in stops.notes if note.startswith("warning")]
    assert there_and_back(stops(lines, [(20, 0), (80, 0)], ignore_oneway=True)) == (60, 60)


@pytest.mark.parametrize(
    ("tags", "warning"),
    [({"oneway": "FT"}, "not known, and count as no value: 'ft' (feature 1)"), ({"DIR_TRAVEL": "F"}, "dir_travel")],
)
def test_a_direction_that_is_not_understood_is_named(stops, tags, warning):
    assert there_and_back(stops([line((0, 0), (100, 0), **tags)], [(20, 0), (80, 0)])) == (60, 60)
    assert [note for note in stops.notes if note.startswith("warning") and warning in note]


def test_a_point_is_reached_straight_from_the_nearest_road(stops):
    found = stops([line((0, 0), (100, 0), oneway="yes"), line(*BLOCK)], [(80, -3), (20, 4), (-3, -4), (20, 4)])
    assert found.offsets.tolist() == [3, 4, 5, 4]
    assert found.distances([0, 1], [1, 2, 3]).tolist() == [[347, 328, 347], [0, 389, 8]]
    assert found.path(0, 1).tolist() == [list(p) for p in [(80, -3), (80, 0), *BLOCK, (20, 0), (20, 4)]]
    assert found.distances([0], limit=330).tolist() == [[0, INF, 328, INF]]


@pytest.mark.parametrize(("end", "metres"), [(0, 90), (0.4, 90), (0.5, 90), (-0.4, 90.8), (0.6, INF), (-0.6, INF)])
def test_an_end_joins_a_line_within_half_a_metre(stops, end, metres):
    """An end that overshoots is joined at its tip. From 0.6 m on, it makes a crossing."""
    assert (
        there_and_back(stops([line((0, 0), (100, 0)), line((50, 40), (50, end))], [(0, 0), (50, 40)])) == (metres,) * 2
    )
    assert ("At 1 place lines cross" in stops.notes[-1]) == (end == -0.6)
    assert ("Joined 1 loose end" in stops.notes[-1]) == (metres < INF)


def test_a_loop_joins_itself(stops):
    assert there_and_back(stops([line((-50, 0), *BLOCK[:3], (0, 0.3))], [(-50, 0), (0, 50)])) == (100, 100)


@pytest.mark.parametrize("bridge", [[(50, -50), (50, 50)], [(50, -50), (50, 0), (50, 50)]])
def test_lines_that_cross_join_only_on_request(stops, bridge):
    lines, points = [line((0, 0), (100, 0)), line(*bridge)], [(0, 0), (50, 50), (50, 0)]
    apart = stops(lines, points)
    assert (apart.round_trips()[1], apart.path(0, 1)) == (False, None)
    assert "At 1 place lines cross" in stops.notes[-1]
    assert there_and_back(stops(lines, points, join_crossings=True)) == (100, 100)
    assert "Joined the lines at 1 crossing." in stops.notes[-1]


def test_two_one_way_lines_on_one_course_are_a_two_way_road(stops):
    lines = [line((0, 0), (100, 0), oneway="yes"), line((100, 0), (0, 0), oneway="yes")]
    assert there_and_back(stops(lines, [(20, 0), (80, 0)])) == (60, 60)


def test_points_with_no_way_there_or_none_back_are_told_apart(stops):
    lines = [line((0, 0), (100, 0)), line((100, 0), (200, 0), oneway="yes"), line((0, 50), (0, 0), oneway="yes")]
    found = stops([*lines, line((0, 90), (90, 90))], [(10, 0), (100, 0), (150, 0), (0, 40), (50, 90)])
    assert found.round_trips().tolist() == [True, True, False, False, False]


def brute_force(lines, points):
    """Floyd and Warshall's distances between points, for lines that join only at their vertices."""
    steps = [(a, b, one["properties"]["oneway"]) for one in lines for a, b in pairwise(one["geometry"]["coordinates"])]

    def foot(point, a, b):
        share = ((point[0] - a[0]) * (b[0] - a[0]) + (point[1] - a[1]) * (b[1] - a[1])) / math.dist(a, b) ** 2
        return a if share <= 0 else b if share >= 1 else (a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1]))

    feet = [
        min((foot(point, a, b) for a, b, _ in steps), key=lambda place: math.dist(place, point)) for point in points
    ]
    nodes = {*feet, *(end for step in steps for end in step[:2])}
    metres = {(a, b): 0 if a == b else INF for a, b in product(nodes, nodes)}
    for a, b, oneway in steps:
        inside = [place for place in feet if math.dist(place, foot(place, a, b)) < 1e-9]
        for u, v in pairwise(sorted({a, b, *inside}, key=lambda place: math.dist(a, place))):
            for pair in {"yes": [(u, v)], "-1": [(v, u)], "no": [(u, v), (v, u)]}[oneway]:
                metres[pair] = math.dist(u, v)
    for via, a, b in product(nodes, repeat=3):
        metres[a, b] = min(metres[a, b], metres[a, via] + metres[via, b])
    ends = [(place, math.dist(place, point)) for place, point in zip(feet, points, strict=True)]
    return [[0 if a is b else a[1] + metres[a[0], b[0]] + b[1] for b in ends] for a in ends]


@pytest.mark.parametrize("seed", range(15))
def test_distances_and_paths_are_those_of_a_brute_force(stops, seed):
    rng = random.Random(seed)
    at = {(i, j): (100 * i + rng.randint(-30, 30), 100 * j + rng.randint(-30, 30)) for i in range(4) for j in range(4)}
    sides = [(at[i, j], at[other]) for i, j in at for other in ((i + 1, j), (i, j + 1)) if other in at]
    lines = [line(*side, oneway=rng.choice(["yes", "-1", "no", "no"])) for side in rng.sample(sides, 19)]
    points = [(rng.uniform(-20, 320), rng.uniform(-20, 320)) for _ in range(9)]
    found, expected = stops(lines, points), np.array(brute_force(lines, points))
    assert found.distances(range(9)) == pytest.approx(expected)
    assert found.round_trips(2).tolist() == np.isfinite(expected[2] + expected[:, 2]).tolist()
    for a, b in product(range(9), repeat=2):
        path = found.path(a, b)
        assert (INF if path is None else sum(map(math.dist, path, path[1:]))) == pytest.approx(expected[a, b])


def test_only_drivable_classes_are_roads_and_the_rest_is_named(stops):
    lines = [line((0, 0), (100, 0), highway="footway"), line(*BLOCK, highway="track", surface="mud", access="private")]
    lines += [line((0, 0), (100, 0), waterway="ditch"), line((5, 5), (5, 5), highway="track")]
    lines.append({"type": "Feature", "geometry": {"type": "Point", "coordinates": [1, 1]}})
    assert there_and_back(stops(lines, [(0, 0), (100, 0)])) == (300, 300)
    for words in (
        "did not use its points (feature 5)",
        "Left out 2 lines that trucks do not drive on: highway=footway (1), no highway tag (1)",
        "only one position (feature 4)",
        "Read 1 line as roads, 0 of them one-way. Attributes used: highway. Not used: access, surface.",
        "private and closed roads too (1 line)",
    ):
        assert words in " ".join(stops.notes)
    assert there_and_back(stops(lines, [(0, 0), (100, 0)], all_roads=True)) == (100, 100)


def test_a_highway_field_of_ones_own_leaves_out_nothing(stops):
    assert there_and_back(stops([line((0, 0), (100, 0), highway="A7")], [(0, 0), (100, 0)])) == (100, 100)


NODES = {1: (10.0, 50.0), 2: (10.001, 50.0), 4: (10.003, 50.0), -5: (10.004, 50.0), 6: (10.0, 50.001)}
WAYS = [([1, 2, 3, 4, -5], {"highway": "primary", "oneway": "-1"}), ([1, 6], {"highway": "steps"}), ([2, 6], {})]
EXTRACT = osm(NODES, WAYS, '<relation id="1"><tag k="type" v="restriction"/></relation>')


def as_pbf(data, folder):
    with osmium.SimpleWriter(str(folder / "made.osm.pbf")) as writer:
        for item in osmium.FileProcessor(osmium.io.FileBuffer(data, "osm")):
            writer.add(item)
    return (folder / "made.osm.pbf").read_bytes()


@pytest.mark.parametrize("form", ["xml", "pbf", "gzip", "mark", "utf-16", "ways first"])
def test_an_extract_is_broken_where_it_lacks_nodes_and_is_accounted_for(tmp_path, form):
    head, *body, tail = EXTRACT.splitlines()
    data = {
        "pbf": as_pbf(EXTRACT.encode(), tmp_path),
        "gzip": gzip.compress(EXTRACT.encode()),
        "mark": f"\r\n{EXTRACT}".encode("utf-8-sig"),
        "utf-16": EXTRACT.encode("utf-16"),
        "ways first": "".join([head, *body[::-1], tail]).encode(),
    }
    (tmp_path / "map").write_bytes(data.get(form, EXTRACT.encode()))
    roads = read_roads(tmp_path / "map", notify=(notes := []).append)
    assert roads.positions.tolist() == [list(NODES[node]) for node in (1, 2, 4, -5)]
    assert (roads.line.tolist(), roads.open_from.tolist(), roads.from_osm) == ([0, 0, 1, 1], [[False, True]] * 2, True)
    for words in (
        "2 ways with a highway tag",
        "1 other way, 1 turn restriction",
        "nodes of 1 way",
        "highway=steps (1)",
    ):
        assert words in " ".join(notes)


def test_a_way_that_an_editor_deleted_is_no_road(tmp_path):
    (tmp_path / "map.osm").write_text(EXTRACT.replace('<way id="1"', '<way id="1" action="delete"'))
    with pytest.raises(InputError, match=r"none of its lines is a road.*all_roads=True"):
        read_roads(tmp_path / "map.osm", notify=lambda _: None)


def test_several_layers_of_lines_need_a_choice(tmp_path):
    folder = (
        "<Folder><name>{}</name><Placemark><LineString><coordinates>{}</coordinates></LineString></Placemark></Folder>"
    )
    path = tmp_path / "map.kml"
    path.write_text(f"<kml>{folder.format('Roads', '10,50 10,51')}{folder.format('Rivers', '11,50 11,51')}</kml>")
    with pytest.raises(InputError, match=r"several layers have lines: Roads \(1\), Rivers \(1\)"):
        read_roads(path)
    with pytest.raises(InputError, match="'Tracks' is not one of the layers with lines"):
        read_roads(path, layers=["Tracks"])
    assert read_roads(path, layers=["roads"]).positions.tolist() == [[10, 50], [10, 51]]
    assert len(read_roads(path, layers=["*"]).positions) == 4


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"x,y\n1,2\n", "roads must be lines in GeoJSON"),
        (b"%PDF-1.4", "this is a PDF document"),
        (json.dumps({"type": "Point", "coordinates": [1, 2]}).encode(), r"no roads, only points \(feature 1\)"),
        (geojson([line((0, 0), (1e30, 0))]).encode(), "feature 1: a coordinate"),
        (EXTRACT[:-20].encode(), "not a readable OpenStreetMap extract"),
    ],
)
def test_what_holds_no_roads_is_refused(tmp_path, content, message):
    (tmp_path / "map").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_roads(tmp_path / "map")


def test_a_damaged_file_is_read_or_refused(tmp_path):
    def read(path):
        roads = read_roads(path, notify=lambda _: None)
        join_roads(roads, roads.positions * 1e3, join_crossings=True, notify=lambda _: None)

    own = geojson([line(*BLOCK, oneway="yes"), line((50, 150), (50, 0.2), (100, 0))])
    samples = {"a.osm": EXTRACT.encode(), "a.pbf": as_pbf(EXTRACT.encode(), tmp_path), "a.json": own.encode()}
    assert fuzz(read, samples, tmp_path, rounds=120)["read"] > 0
