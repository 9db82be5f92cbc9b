"""Blocked points are moved or dropped, and the crew is told of each."""

import csv
import json
import math
import random
import re

import numpy as np
import openpyxl
import pytest
import shapely

import plans
import stcvrp
from plans import EAST, NORTH
from stcvrp import Conditions, InputError, InputWarning, Roads
from stcvrp.planning.changes import changes_of
from support import make

HOUSE = [[(90, -10), (110, -10), (110, 10), (90, 10), (90, -10)]]
INSTANCE = plans.INSTANCE.model_copy(update={"labels": [*plans.NAMES[:4], "L-2-102", "L-2-101"]})
QUICK = {"iterations": 500, "notify": lambda note: None}


def places(instance, conditions, **more):
    return stcvrp.plan(instance, conditions, **QUICK | more).instance.tasks


def test_by_hand():
    instance = make([(100, 4), (125, 0), (200, 0)], 1)
    conditions = {"obstacles": [HOUSE], "clearance": 2, "max_offset": 30}
    assert np.array(places(instance, conditions)) == pytest.approx(np.array([(100, 12), (125, 0), (200, 0)]), abs=0.01)
    moved = places(instance, conditions | {"standoff": 20})
    assert np.array(moved) == pytest.approx(np.array([(100, 30), (130, 0), (200, 0)]), abs=0.06)
    with pytest.raises(InputError, match=r"1 task is inside an obstacle or within 2 m of one: 1\. To plan"):
        places(instance, conditions | {"standoff": 20, "max_offset": 25})
    with pytest.raises(InputError, match=r"within the standoff of 20 m from an obstacle: 1\."):
        places(make([(125, 0)], 1), {"obstacles": [HOUSE], "standoff": 20})


def test_a_standoff_does_not_keep_trucks_from_driving_past():
    instance = make([(200, 15)], 1, depot=(0, 15))
    assert stcvrp.plan(instance, {"obstacles": [HOUSE], "standoff": 50}, **QUICK).forecast.shares["detour"] == 0
    with pytest.warns(InputWarning, match="1 of the points lie within the standoff of 95 m"):
        stcvrp.simulate([[1]], instance, {"obstacles": [HOUSE], "standoff": 95})


@pytest.mark.parametrize("seed", range(6))
def test_each_point_goes_to_the_nearest_allowed_place(seed):
    rng = random.Random(seed)
    houses = [
        shapely.Point(rng.uniform(50, 250), rng.uniform(0, 200)).buffer(rng.uniform(8, 25), quad_segs=1)
        for _ in range(6)
    ]
    instance = make([(rng.uniform(50, 250), rng.uniform(0, 200)) for _ in range(40)], 1, depot=(-50, 0))
    roads = Roads(two_way=[[(-50, 0), (-50, 60), (300, 60)], [(-50, 60), (-50, 150), (300, 150)]]) if seed % 2 else None
    obstacles = [
        [list(house.exterior.coords)]
        for house in houses
        if not roads or not shapely.MultiLineString(roads.lines).dwithin(house, 32)
    ]
    conditions = Conditions(obstacles=obstacles, standoff=10, max_offset=15, roads=roads)
    changes = changes_of(stcvrp.plan(instance, conditions, drop_blocked=True, **QUICK).instance)
    built = shapely.union_all([shapely.Polygon(rings[0]) for rings in obstacles] or [shapely.Point(1e5, 0)])

    def allowed(xy):
        by_road = shapely.distance(shapely.MultiLineString(roads.lines), shapely.points(xy)) <= 30 if roads else True
        return (shapely.distance(built, shapely.points(xy)) >= 10) & by_road

    assert {change.surveyed for change in changes} == {at for at in instance.tasks if not allowed(at)} != set()
    around = np.mgrid[-15:15:0.25, -15:15:0.25].reshape(2, -1).T
    for change in changes:
        nearest = np.hypot(*around[allowed(around + change.surveyed)].T).min(initial=math.inf)
        if change.moved_to:
            assert allowed(change.moved_to)
            assert change.metres <= min(nearest + 0.06, 15.01)
        else:
            assert nearest > 14.9


def test_a_point_by_a_road_that_leads_nowhere_goes_to_one_that_does():
    roads = Roads(two_way=[[(0, 0), (200, 0)], [(80, 20), (120, 20)]])
    assert places(make([(100, 18), (10, 0)], 1), {"roads": roads, "max_offset": 20})[0] == pytest.approx(
        (100, 0), abs=0.02
    )
    one_way = Roads(two_way=[[(0, 0), (100, 0)]], one_way=[[(100, 0), (200, 0)]])
    assert places(make([(120, 0), (9, 0)], 1), {"roads": one_way, "max_offset": 25})[0] == pytest.approx(
        (100, 0), abs=0.1
    )


@pytest.fixture
def plan(tmp_path):
    """L-1-102 is moved by 10 m, and L-1-103 is dropped."""
    boxes = (
        shapely.box(EAST + 190, NORTH - 10, EAST + 215, NORTH + 30),
        shapely.box(EAST + 260, NORTH - 50, EAST + 350, NORTH + 50),
    )
    conditions = Conditions(obstacles=[[list(box.exterior.coords)] for box in boxes], max_offset=20)
    stcvrp.write_plan(stcvrp.plan(INSTANCE, conditions, drop_blocked=True, **QUICK), tmp_path / "plan.json")
    return tmp_path / "plan.json"


@pytest.mark.parametrize("suffix", ["csv", "gpx", "kml", "geojson"])
def test_every_text_file_names_the_moved_and_the_dropped_with_the_reason(plan, suffix):
    for path in stcvrp.write_timetable(plan, plan.with_name(f"crew.{suffix}"), each_truck=True):
        assert "Moved, inside an obstacle: L-1-102. Dropped, inside an obstacle: L-1-103." in path.read_text()


def test_maps_mark_where_they_were(plan):
    features = json.loads(stcvrp.write_timetable(plan, plan.with_name("a.geojson"))[0].read_text())["features"]
    marked = [(own["kind"], own["point"]) for f in features if "reason" in (own := f["properties"])]
    assert marked == [("moved", "L-1-102"), ("dropped", "L-1-103")]
    assert "Do not sweep: L-1-103" in stcvrp.write_timetable(plan, plan.with_name("a.gpx"))[0].read_text()
    assert (
        len(re.findall(rb"/Type /Page\b", stcvrp.write_truck_maps(plan, plan.with_name("a.pdf"))[0].read_bytes())) == 3
    )


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_run_sheet_with_changes_is_still_a_log_and_a_replan_keeps_them(plan, suffix):
    (path,) = stcvrp.write_timetable(plan, plan.with_name(f"sheets.{suffix}"))
    if suffix == "xlsx":
        rows = list(openpyxl.load_workbook(path)["Moved and dropped"].values)
        assert [(*row[:3], row[-1]) for row in rows[1:]] == [
            ("L-1-102", "moved", "inside an obstacle", 10),
            ("L-1-103", "dropped", "inside an obstacle", None),
        ]
    else:
        offsets = {
            row["point"]: row["offset"] for row in csv.DictReader(path.open(encoding="utf-8-sig")) if row["offset"]
        }
        assert offsets == {"L-1-102": "moved by 10.0 m: inside an obstacle"}
    notes = []
    again = stcvrp.plan(INSTANCE, initial=plan, done=path, drop_blocked=True, iterations=1, notify=notes.append)
    assert (again.solution.routes, again.instance) == (stcvrp.verify(plan).routes, stcvrp.verify(plan).instance)
    assert [note for note in notes if note.startswith("warning") and "sheet '" in note] == []


def test_changes_that_no_cell_holds_get_a_file_of_their_own(tmp_path):
    instance = make([(100, 0)] * 2000 + [(0, 50)], 1, labels=[f"a-long-name-of-a-point-{n}" for n in range(2001)])
    found = stcvrp.plan(instance, {"obstacles": [HOUSE]}, drop_blocked=True, **QUICK)
    assert "2,000 points. They are listed apart." in stcvrp.write_timetable(found, tmp_path / "a.csv")[0].read_text()
    assert len((tmp_path / "a.changes.csv").read_text().splitlines()) == 2001


def test_a_skipped_point_and_one_that_release_1_1_0_dropped_are_listed(tmp_path):
    (tmp_path / "log.csv").write_text("point,truck,status\nL-1-101,1,done\nL-1-102,1,skipped\n")
    found = stcvrp.plan(INSTANCE, done=tmp_path / "log.csv", drop_skipped=True, **QUICK)
    assert list(map(str, changes_of(found.instance))) == ["dropped: skipped by the crew"]
    old = INSTANCE.model_copy(update={"source": {"dropped": ["9-1"], "changes": [7, {"point": 1}]}})
    assert changes_of(old) == [("9-1", "blocked or skipped", None, None)]
