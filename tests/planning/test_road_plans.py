"""Plans on roads, against plain searches and against the raw map."""

import json
import math
from itertools import pairwise, permutations
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely

import stcvrp
from road_maps import geojson, line, town
from stcvrp import Conditions, InputError, InputWarning, Roads, Terrain
from support import make

BLOCK = [(0, 0), (100, 0), (100, 100), (0, 100), (0, 0)]
STREET = Roads(two_way=[[(0, 0), (100, 0), (200, 0)], [(100, 0), (100, 100)]])


def plain_distances(instance, roads):
    """Floyd and Warshall's, on the roads cut at each point's nearest place."""
    steps = [(a, b, own in roads.two_way) for own in roads.lines for a, b in pairwise(own)]
    feet, cuts = [], {step: [step[0], step[1]] for step in steps}
    for point in instance.points():
        options = ((shapely.shortest_line(shapely.LineString(step[:2]), shapely.Point(point)), step) for step in steps)
        spur, step = min(options, key=lambda option: option[0].length)
        feet.append((spur.coords[0], spur.length))
        cuts[step].append(spur.coords[0])
    index = {at: i for i, at in enumerate({at for own in cuts.values() for at in own})}
    metres = np.where(np.eye(len(index)), 0.0, np.inf)
    for (start, _, two_way), own in cuts.items():
        for a, b in pairwise(sorted(set(own), key=lambda at, start=start: math.dist(start, at))):
            metres[index[a], index[b]] = math.dist(a, b)
            metres[index[b], index[a]] = math.dist(a, b) if two_way else np.inf
    for via in range(len(index)):
        metres = np.minimum(metres, metres[:, via, None] + metres[via])
    whole = np.array([[metres[index[a], index[b]] + out + back for b, back in feet] for a, out in feet])
    return whole * (1 - np.eye(len(feet)))


@pytest.mark.parametrize("seed", range(8))
def test_legs_are_the_shortest_drives_and_their_paths_are_as_long(seed):
    instance, roads = town(seed, tasks=12, vehicles=1)
    roads = roads if seed % 2 else Roads(two_way=roads.lines)
    terrain, nodes = Terrain(instance, conditions=Conditions(roads=roads)), np.arange(13)
    expected = plain_distances(instance, roads)
    assert terrain.legs(nodes[:, None], nodes).length == pytest.approx(expected, abs=1e-6)
    assert terrain.directed == bool(seed % 2)
    drawn = [[shapely.LineString(terrain.path(a, b)).length for b in nodes] for a in nodes]
    assert np.array(drawn) == pytest.approx(expected, abs=0.1)


def test_times_by_hand():
    """At 5 m/s and 30 s a half turn. Pulling 10 m off the road and back is distance, but no turn."""
    instance = make([(50, 10), (100, 50)], 1, service_time=8)
    found = stcvrp.simulate([[1, 2]], instance, Conditions(roads=STREET, spread=0))
    metres, half_turns = (50 + 10) + (10 + 50 + 50) + (50 + 100), 0.5 + 1 + 0.5
    assert found.mean == pytest.approx(metres / 5 + 30 * half_turns + 16)


def test_a_truck_does_not_steer_round_the_jitter_of_a_traced_road():
    traced = [(5 * step, (-1) ** step) for step in range(41)] + [
        (200 + (-1) ** step, 5 * step) for step in range(1, 41)
    ]
    instance, roads = make([(200, 200)], 1), Roads(two_way=[traced])
    assert math.degrees(Terrain(instance, conditions=Conditions(roads=roads)).legs(0, 1).bend) == pytest.approx(
        90, abs=3
    )


def test_a_one_way_block_is_driven_round():
    instance, roads = make([(80, 0), (20, 0)], 1), Roads(one_way=[BLOCK])
    terrain = Terrain(instance, conditions=Conditions(roads=roads))
    assert terrain.legs([1, 2], [2, 1]).length.tolist() == [340, 60]
    assert terrain.path(1, 2).tolist() == [[80, 0], [100, 0], [100, 100], [0, 100], [0, 0], [20, 0]]
    assert stcvrp.plan(instance, Conditions(roads=roads), iterations=2_000).solution.routes == [[2, 1]]


@pytest.mark.parametrize("seed", range(4))
def test_a_plan_finds_the_optimum_on_one_way_streets(seed):
    instance, roads = town(seed, tasks=7, vehicles=1)
    metres, park = plain_distances(instance, roads), seed % 2 == 1
    best = min(
        metres[[0, *order[:-1]], order].sum() + metres[order[-1], 0] * (not park) for order in permutations(range(1, 8))
    )
    found = stcvrp.plan(instance, Conditions(roads=roads, spread=0, turn_time=0, park=park), iterations=60_000)
    assert found.forecast.mean == pytest.approx(best / 5 + 7 * 8, rel=1e-6)


def test_the_yardstick_drives_one_way_streets_in_their_direction():
    tasks = [(x, 0) for x in range(90, 0, -20)] + [(x, 100) for x in range(10, 100, 20)] + [(100, 70), (100, 30)]
    found = stcvrp.plan(make(tasks, 1), Conditions(roads=Roads(one_way=[BLOCK]), spread=0, turn_time=0), iterations=1)
    assert found.blocks.mean == 400 / 5 + 12 * 8


def test_points_far_from_a_road_or_with_no_way_back_are_blocked():
    roads = Roads(two_way=[*STREET.two_way, [(0, 500), (50, 500)]], one_way=[[(200, 0), (300, 0)]])
    instance = make([(50, 30), (50, 31), (280, 0), (20, 500)], 1)
    blocked = stcvrp.blocked_tasks(instance, conditions=Conditions(roads=roads))
    assert (blocked.off_road, blocked.cut_off) == ([2], [3, 4])
    assert tuple(blocked) == ([], [3, 4], 0, False)  # as programs written for release 1.1.0 unpack it
    with pytest.raises(InputError, match=r"cut off from the depot: 3, 4\. 1 task is over 30 m from a road: 2\."):
        stcvrp.plan(instance, Conditions(roads=roads))
    assert stcvrp.blocked_tasks(instance, conditions=Conditions(roads=roads, road_reach=40)).tasks == [3, 4]
    with pytest.raises(InputError, match="no way by road to any task"):
        Terrain(make([(20, 500)], 1), conditions=Conditions(roads=roads))
    with pytest.warns(InputWarning, match="depot is 200 m from the nearest road"):
        assert Terrain(make([(50, 0)], 1, depot=(-200, 0)), conditions=Conditions(roads=roads)).legs(0, 1).length == 250


def test_obstacles_and_barriers_close_roads():
    instance, roads = make([(100, 0)], 1), Roads(two_way=[BLOCK])
    flood, fence = [[(40, -5), (60, -5), (60, 5), (40, 5), (40, -5)]], [(50, -20), (50, 20)]
    cases = (
        {100: {}, 300: {"obstacles": [flood]}},
        {300: {"barriers": [fence]}, 100: {"barriers": [fence], "crossings": [[(50, 1)]]}},
    )
    for metres, more in (case for own in cases for case in own.items()):
        assert Terrain(instance, conditions=Conditions(roads=roads, **more)).legs(0, 1).length == pytest.approx(metres)
    behind = Conditions(roads=roads, barriers=[[(20, -5), (80, -5)]])
    assert stcvrp.blocked_tasks(make([(50, -10), (50, 10)], 1), conditions=behind).cut_off == [1]


def test_a_closed_stretch_keeps_the_direction_of_what_is_left():
    roads = Roads(
        one_way=[[(0, 0), (0, 100), (70, 100), (100, 100), (100, 0), (70, 0), (0, 0)]], two_way=[[(70, 0), (70, 100)]]
    )
    conditions = Conditions(roads=roads, barriers=[[(85, -9), (85, 9)]])
    assert Terrain(make([(30, 0)], 1), conditions=conditions).legs([0, 1], [1, 0]).length.tolist() == [310, 30]


def test_from_a_file_of_roads_to_a_replan_and_crew_files(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    instance, roads = town(1, tasks=30, vehicles=2)
    stcvrp.write_instance(instance, "town.json")
    features = [line(*own, oneway="yes") for own in roads.one_way] + [line(*own) for own in roads.two_way]
    (tmp_path / "roads.geojson").write_text(geojson(features))
    first = cli(
        "stcvrp", "plan", "town.json", "--roads", "roads.geojson", "--iterations", 9000, "--json", "-o", "plan.json"
    )
    (tmp_path / "roads.geojson").unlink()
    assert json.loads(cli("stcvrp", "simulate", "plan.json", "--json").out)["mean"] == json.loads(first.out)["mean"]
    routes = stcvrp.read_solution("plan.json").routes
    direct = stcvrp.simulate(routes, instance, Conditions(roads=roads)).mean
    assert json.loads(first.out)["mean"] == pytest.approx(direct)
    for flags in (["--ignore-oneway"], ["--roads", "none"]):
        assert json.loads(cli("stcvrp", "simulate", "plan.json", "--json", *flags).out)["mean"] < direct
    (tmp_path / "log.csv").write_text("point,truck\n" + "".join(f"{task},1\n" for task in routes[0][:5]))
    replan = "--initial", "plan.json", "--done", "log.csv", "--iterations", 3000, "-o", "replan.json"
    assert cli("stcvrp", "plan", "town.json", *replan).code == 0
    assert cli("stcvrp", "timetable", "replan.json", "-o", "crew.geojson").code == 0
    shapes = [
        (f["properties"]["kind"], shapely.geometry.shape(f["geometry"]))
        for f in json.loads((tmp_path / "crew.geojson").read_text())["features"]
    ]
    streets = shapely.union_all([shape for kind, shape in shapes if kind.endswith("road")])
    assert streets.length == pytest.approx(shapely.MultiLineString(roads.lines).length)
    assert all(streets.buffer(12).contains(shape) for kind, shape in shapes if kind == "route")
    assert cli("stcvrp", "plot", "replan.json", "-o", "plan.svg").code == 0
    assert "one-way road" in (tmp_path / "plan.svg").read_text()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--road-reach", 5], "--road-reach is a distance from roads"),
        (["--ignore-oneway"], "--ignore-oneway is for reading roads"),
        (["--roads", "far.geojson"], "far.geojson: none of its roads is near the survey"),
        (["--roads", "missing.osm"], "missing.osm: cannot read it"),
        (["--crossings", "far.geojson"], "--crossings opens barriers"),
        (["--barriers", "far.geojson"], "none of its barriers is near the survey"),
        (["--standoff", 5], "--standoff is a distance from obstacles"),
        (["--max-offset", 5], "nothing blocks any"),
    ],
)
def test_bad_flags(cli, tmp_path, monkeypatch, flags, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "far.geojson").write_text(geojson([line((90_000, 0), (90_100, 0))]))
    outcome = cli("stcvrp", "plan", "G6_2k_30d", *flags, "-o", "plan.json")
    assert (outcome.code, message in outcome.err) == (2, True), outcome.err


def test_on_kotka_no_track_leaves_the_roads_or_goes_against_a_one_way_street(cli, shared, tmp_path):
    """The roads are read here with osmium and pyproj alone, and the tracks from the GPX file."""
    import osmium
    from pyproj import Transformer

    extract, to_metres = shared / "field" / "kotka.osm.pbf", Transformer.from_crs(4326, 32635, always_xy=True).transform
    allowed = []
    for way in osmium.FileProcessor(extract).with_locations().with_filter(osmium.filter.KeyFilter("highway")):
        if way.is_way() and way.tags["highway"] not in ("footway", "cycleway", "path", "steps", "pedestrian"):
            one_way = way.tags.get("oneway") == "yes" or way.tags["highway"] == "motorway"
            for a, b in pairwise(way.nodes):
                if a.location.valid() and b.location.valid():
                    step = to_metres(a.lon, a.lat), to_metres(b.lon, b.lat)
                    allowed += [step] if one_way else [step, step[::-1]]
    fleet = {"vehicles": 4, "rule": "0:12,600:0", "speed": 2.5, "service_time": 12, "depot": (497293.07, 6710440.5)}
    survey = stcvrp.generate("points", shared / "field" / "kotka_points.csv", crs="EPSG:32635", **fleet)
    stcvrp.write_instance(survey, tmp_path / "kotka.json")
    flags = "--roads", extract, "--iterations", 100_000, "-o", tmp_path / "plan.json"
    assert cli("stcvrp", "plan", tmp_path / "kotka.json", *flags).code == 0
    assert cli("stcvrp", "timetable", tmp_path / "plan.json", "-o", tmp_path / "plan.gpx").code == 0
    tree, directions, driven = shapely.STRtree(shapely.linestrings(allowed)), np.diff(allowed, axis=1)[:, 0], 0.0
    for track in ElementTree.parse(tmp_path / "plan.gpx").findall(".//{*}trkseg"):
        for a, b in pairwise(np.array([to_metres(float(p.get("lon")), float(p.get("lat"))) for p in track])):
            driven += (length := math.dist(a, b))
            for share in (0.1, 0.5, 0.9):
                under = directions[tree.query(shapely.Point(a + share * (b - a)), "dwithin", 0.5)]
                assert len(under)
                assert length < 1 or (under @ (b - a) > 0.9 * length * np.hypot(*under.T)).any()
    assert driven > 50_000
    assert "OpenStreetMap contributors" in (tmp_path / "plan.gpx").read_text()
