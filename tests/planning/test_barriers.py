import json
import math
import random

import pytest
import shapely

import stcvrp
from road_maps import geojson, line
from stcvrp import Conditions, InputError, InputWarning, Terrain
from support import make

FENCE = [(50, -300), (50, 300)]
ACROSS = make([(100, 0)], 1)


def length(**conditions):
    return float(Terrain(ACROSS, conditions=Conditions(**conditions)).legs(0, 1).length)


def test_a_truck_goes_round_a_fence_or_through_its_gate():
    assert length(barriers=[FENCE]) == pytest.approx(2 * math.hypot(50, 300), abs=1.5)
    for gate in ([(50, 100)], [(58, 100)], [(30, 100), (70, 100)], [(50, 100), (50, 140)]):
        assert length(barriers=[FENCE], crossings=[gate]) == pytest.approx(2 * math.hypot(50, 98), abs=1)


def test_a_clearance_closes_no_gate():
    house = [[(0, 200), (10, 200), (10, 210), (0, 200)]]
    assert length(barriers=[FENCE], crossings=[[(50, 0)]], obstacles=[house], clearance=20) == 100


def test_fences_that_nearly_meet_leave_no_gap():
    assert length(barriers=[[(50, -300), (50, -0.2)], [(50, 0.2), (50, 300)]]) > 600


def test_a_crossing_that_opens_nothing_is_named():
    with pytest.warns(InputWarning, match=r"1 crossing, which opens none: at \(90, 0\), 40 m away"):
        assert length(barriers=[FENCE], crossings=[[(90, 0)]]) > 600


def test_a_closed_fence_cuts_points_off_and_one_on_a_fence_is_not_blocked():
    instance, paddock = make([(100, 0), (80, 5), (0, 50)], 1), [(80, -20), (120, -20), (120, 20), (80, 20), (80, -20)]
    blocked = stcvrp.blocked_tasks(make([(100, 0), (79.9, 5), (0, 50)], 1), conditions=Conditions(barriers=[paddock]))
    assert (blocked.cut_off, blocked.inside) == ([1], [])
    assert stcvrp.blocked_tasks(instance, conditions=Conditions(barriers=[paddock], crossings=[[(120, 0)]])).tasks == []


@pytest.mark.parametrize("seed", range(4))
def test_a_plan_crosses_a_motorway_only_at_its_bridges(seed):
    rng = random.Random(seed)
    instance = make([(25 * x + 3, 100 * y + 1) for x in range(24) for y in range(6)], 3, depot=(-20, 0))
    motorway = shapely.LineString([(rng.uniform(200, 400), y) for y in range(-2000, 2001, 250)])
    bridges = [motorway.intersection(shapely.LineString([(0, y), (600, y)])) for y in (50, 450)]
    conditions = Conditions(barriers=[list(motorway.coords)], crossings=[list(bridge.coords) for bridge in bridges])
    found = stcvrp.plan(instance, conditions, iterations=20_000)
    courses = [shapely.LineString(found.forecast.terrain.course([0, *route, 0])) for route in found.solution.routes]
    crossed = shapely.get_parts(shapely.intersection(courses, motorway))
    assert 2 <= len(crossed := crossed[~shapely.is_empty(crossed)]) <= 12
    assert shapely.distance(crossed, shapely.MultiPoint(bridges)).max() < 2.6


def test_the_files_are_accounted_for(tmp_path):
    point = {"type": "Feature", "properties": {"name": "gate"}, "geometry": {"type": "Point", "coordinates": [50, 7]}}
    area = {
        "type": "Feature",
        "properties": {},
        "geometry": {"type": "Polygon", "coordinates": [[*FENCE, (0, 0), FENCE[0]]]},
    }
    (path := tmp_path / "map.geojson").write_text(geojson([line(*FENCE), point, area, line((9e4, 0), (9e4, 50))]))
    notes = []
    assert stcvrp.read_barriers(path, ACROSS, notes.append) == [FENCE]
    assert "did not use its points (feature 2 'gate'), polygons (feature 3)" in notes[0]
    assert "Left out 1 of the barriers" in notes[-2]
    assert stcvrp.read_crossings(path, ACROSS, notes.append) == [[(50, 7)], FENCE]
    path.write_text(json.dumps(area))
    with pytest.raises(InputError, match=r"it has no lines, only polygons \(feature 1\)\. Give an area as an obstacle"):
        stcvrp.read_barriers(path, ACROSS)
