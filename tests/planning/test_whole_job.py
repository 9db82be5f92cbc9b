"""Swaths, parking, shifts, the times of moves and points, and conditions from a file."""

import csv
import json
import random
import re
from datetime import datetime
from itertools import chain

import numpy as np
import openpyxl
import pytest
from matplotlib.figure import Figure

import stcvrp
from crews import sweeps
from stcvrp import Conditions, InputError, InputWarning, Terrain
from stcvrp.planning.forecast.moves import moves_of, situation_after
from stcvrp.planning.forecast.runs import simulated_runs
from stcvrp.planning.shifts import Shifts
from stcvrp.planning.survey_lines import swaths_of
from support import make, random_instance, random_routes

EXACT = {"spread": 0, "turn_time": 0}


def grid(lines, points, vehicles, **more):
    """Its lines are named 8, 9, 10 and so on, which are in order as numbers but not as text."""
    cells = [(line, point) for line in range(lines) for point in range(points)]
    labels = [f"{8 + line}-{point + 1}" for line, point in cells]
    return make([(25 * point + 25, 100 * line) for line, point in cells], vehicles, labels=labels, **more)


def test_move_time_speed_and_parking_by_hand():
    instance, routes = make([(100, 0), (200, 0), (0, 50)], separation=[]), [[1, 2], [3]]
    for more, finishes in (
        ({"move_time": 3}, [96 + 9, 28 + 6]),
        ({"speed": 10}, [56, 18]),
        ({"park": True, "move_time": 3}, [56 + 6, 18 + 3]),
    ):
        found = stcvrp.simulate(routes, instance, EXACT | more)
        assert [truck.finish for truck in found.trucks] == pytest.approx(finishes)
        assert sum(found.shares.values()) == pytest.approx(1)


def test_a_parked_truck_has_no_stop_after_its_last_sweep():
    found = stcvrp.simulate([[1]], make([(0, 0)], 1, service_time=3600), EXACT | {"park": True, "stops": (60, 10)})
    assert found.p90 == 3600


@pytest.mark.parametrize("seed", range(20))
def test_own_slip_move_time_and_own_times_match_a_plain_crew(seed):
    instance, rng = random_instance(seed, max_tasks=20), random.Random(seed)
    seconds = [rng.uniform(0, 20) for _ in instance.tasks]
    instance = stcvrp.Instance(**dict(instance) | {"service_time": None, "service_times": seconds, "version": 2})
    routes, conditions = random_routes(instance, seed), Conditions(spread=0, move_time=seed % 3, own_slip=seed % 2 == 0)
    if len(set(instance.tasks)) == instance.num_tasks:  # the plain crew breaks ties in its own way
        expected = {task: start for start, _, task in sweeps(instance, routes, conditions)}
        found = stcvrp.simulate(routes, instance, conditions, notify=print)
        assert {k: v for t in found.trucks for k, v in zip(t.route, t.start_times, strict=True)} == pytest.approx(
            expected
        )
    assert stcvrp.verify(stcvrp.plan(instance, conditions, iterations=2000, notify=print)).valid


def test_sweeps_closer_than_the_slip_time_get_a_warning():
    instance = make([(10, 0), (20, 0), (30, 0), (500, 0)], 1, separation=[(0, 21)])
    with pytest.warns(InputWarning, match="About 2 sweeps of 4 would follow .* set own_slip"):
        assert stcvrp.plan(instance, EXACT, iterations=500).forecast.close_sweeps == 2
    notes = []
    held = stcvrp.simulate([[1, 2, 3, 4]], instance, EXACT | {"own_slip": True}, notify=notes.append)
    assert (held.trucks[0].start_times[:3], notes) == ([2, 23, 44], [])


def test_a_days_multiple_is_shared_by_its_moves():
    instance, routes = make([(500 * n, 0) for n in range(1, 401)], 1, service_time=0, separation=[]), [range(1, 401)]
    conditions = EXACT | {"day_spread": 0.2, "park": True}
    whole = stcvrp.simulate([list(routes[0])], instance, conditions, runs=2000)
    daily = stcvrp.simulate([list(routes[0])], instance, conditions | {"shift": "07:00-07:42"}, runs=2000)
    assert (whole.mean, np.std(whole.makespans)) == (pytest.approx(40_000, rel=0.02), pytest.approx(8_000, rel=0.1))
    assert np.std(daily.makespans) == pytest.approx(8_000 / 4, rel=0.2)


def test_swaths_by_hand():
    """Truck 2 is at line 9 after 20 s, and may start there when truck 1 starts line 8's last point, after 58 s."""
    instance = make([(100, 0), (250, 0), (0, 100)], separation=[], labels=["8-1", "8-2", "9-1"])
    found = stcvrp.simulate([[1, 2], [3]], instance, EXACT | {"swath_lines": 1})
    assert (found.trucks[1].start_times, found.trucks[1].held, found.trucks[1].wait) == ([58], 38, 0)
    assert stcvrp.simulate([[1, 2], [3]], instance, EXACT | {"swath_lines": 1, "live_swaths": 2}).trucks[1].held == 0
    with pytest.raises(InputError, match="Truck 1 goes to 9-1 before 8-1, which must start first"):
        stcvrp.simulate([[3, 1], [2]], instance, {"swath_lines": 1})
    with pytest.raises(InputError, match="the point '1' of test has no line in its name"):
        stcvrp.plan(make([(1, 0), (2, 0)]), {"swath_lines": 1})


def test_swaths_follow_the_lines_numbers_and_keep_a_dropped_lines_place():
    conditions = Conditions(swath_lines=2)
    assert swaths_of(grid(5, 1, 1), conditions)[1:].tolist() == [0, 0, 1, 1, 2]
    assert swaths_of(stcvrp.without_tasks(grid(5, 1, 1), [2]), conditions)[1:].tolist() == [0, 1, 1, 2]


@pytest.mark.parametrize("seed", range(16))
def test_every_run_of_a_plan_or_a_replan_keeps_the_order_of_the_swaths(seed):
    rng = random.Random(seed)
    instance = grid(lines := rng.randint(3, 8), points := rng.randint(1, 8), vehicles := rng.randint(1, min(5, lines)))
    live, size = rng.randint(1, 3), rng.randint(1, 2)
    conditions = Conditions(swath_lines=size, live_swaths=live, spread=1, stops=(20, 2), park=seed % 3 == 0)
    found = stcvrp.plan(instance, conditions, iterations=4000, seed=seed, notify=print)
    if seed % 2:  # the crew has done some points out of turn, and has lost a truck
        done = [[task] for task in rng.sample(range(1, lines * points + 1), vehicles)]
        found = stcvrp.plan(
            instance, initial=found, done=done, without=[1] * (vehicles > 1), iterations=4000, notify=print
        )
    assert stcvrp.verify(found).valid
    trucks = found.forecast.trucks
    situation = situation_after(instance, conditions, Terrain(instance), [truck.done for truck in trucks])
    moves = moves_of(situation, [truck.route for truck in trucks])
    runs, real = next(simulated_runs(situation, moves, 50, np.random.default_rng(seed))), moves.target > 0
    starts, swath = (runs.arrival + runs.wait)[:, real], (moves.target[real] - 1) // points // size
    assert np.isfinite(runs.finish).all()
    assert (runs.wait >= 0).all()
    for own in np.unique(swath):
        assert (
            starts[:, swath == own].min(axis=1) >= starts[:, swath <= own - live].max(axis=1, initial=0) - 1e-9
        ).all()


def test_a_plan_that_parks_ends_far_from_the_depot():
    instance = make([(100, 0), (200, 0), (300, 0), (-50, 0)], 1)
    found = stcvrp.plan(instance, EXACT | {"park": True}, iterations=5000)
    assert (found.solution.routes, found.forecast.mean) == ([[4, 1, 2, 3]], 400 / 5 + 32)


@pytest.mark.parametrize(
    ("shift", "start", "hours", "words"),
    [
        ("07:00-18:00", None, 11, "day 1, 18:00"),
        ("07:00-18:00", None, 12, "day 2, 08:00"),
        ("07:00-18:00", "2027-03-01", 23, "2027-03-03 08:00"),
        ("07:00-18:00", "2027-03-01 17:00", 2, "2027-03-02 08:00"),
        ("07:00-18:00", "2027-03-01 18:00", 2, "2027-03-02 09:00"),
        ("07:00-18:00", "19:00", 2, "day 1, 09:00"),
        ("20:00-05:00", "2027-03-01 03:00", 3, "2027-03-01 21:00"),
        ("06:00-06:00", "2027-03-01 06:00", 25, "2027-03-02 07:00"),
        (None, "22:30", 3, "25:30"),
    ],
)
def test_working_time_on_the_clock(shift, start, hours, words):
    assert Shifts.of(Conditions(shift=shift, start=start)).words(3600 * hours) == words


@pytest.fixture
def job(cli, tmp_path, monkeypatch):
    """Plans three days of an hour each, and returns what `plan` printed."""
    monkeypatch.chdir(tmp_path)
    stcvrp.write_instance(grid(6, 20, 2, service_time=120, source={"crs": "EPSG:3857"}), "survey.json")
    flags = "--shift", "07:00-08:00", "--start", "2027-03-01", "--swath-lines", 2, "--park", "--iterations", 5000
    return json.loads(cli("stcvrp", "plan", "survey.json", *flags, "--json", "-o", "plan.json").out)


def test_the_forecast_and_the_crew_files_agree_on_each_day(cli, job, tmp_path):
    assert [day["date"] for day in job["days"]] == ["2027-03-01", "2027-03-02", "2027-03-03"]
    assert job["finish"]["mean"].startswith("2027-03-03 07:")
    assert re.search(rf"2 +2027-03-02 +{job['days'][1]['points']}\n", cli("stcvrp", "simulate", "plan.json").out)
    assert cli("stcvrp", "timetable", "plan.json", "--each-day", "-o", "crew.csv").code == 0
    for day in job["days"]:
        rows = list(csv.DictReader((tmp_path / f"crew-{day['date']}.csv").open()))
        assert [row["planned_day"] for row in rows] == [str(day["day"])] * day["points"]
        assert all(f"{day['date']} 07:00" <= row["start_clock"] <= f"{day['date']} 08:00" for row in rows)
    assert cli("stcvrp", "timetable", "plan.json", "--day", "2,3", "-o", "crew.xlsx").code == 0
    assert openpyxl.load_workbook("crew.xlsx").sheetnames[1:3] == ["Vehicle 2, day 2", "Vehicle 1, day 3"]
    assert (
        "expected days from 1 to 3, found 4" in cli("stcvrp", "timetable", "plan.json", "--day", 4, "-o", "a.csv").err
    )
    assert len(re.findall(rb"/Type /Page\b", stcvrp.write_truck_maps("plan.json", "a.pdf")[0].read_bytes())) == 6


def test_each_days_way_begins_where_the_last_ended(job):
    features = json.loads(stcvrp.write_timetable("plan.json", "a.geojson", trucks=[1])[0].read_text())["features"]
    depot, *ways = (f["geometry"]["coordinates"] for f in features if f["properties"]["kind"] in ("depot", "route"))
    assert [way[0] for way in ways] == [depot, ways[0][-1], ways[1][-1]]
    assert ways[2][-1] != depot
    assert "<name>Truck 2, day 3 (2027-03-03)</name>" in stcvrp.write_timetable("plan.json", "a.gpx")[0].read_text()


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_days_run_sheets_are_a_log(job, suffix):
    (path,) = stcvrp.write_timetable("plan.json", f"a.{suffix}", days=[1, 2])
    routes = stcvrp.read_log(path, "survey.json", print).routes
    assert sum(map(len, routes)) == job["days"][0]["points"] + job["days"][1]["points"]
    assert routes == [
        own[: len(done)] for own, done in zip(stcvrp.read_solution("plan.json").routes, routes, strict=True)
    ]


def test_a_replan_starts_at_the_logs_last_sweep_unless_it_is_told_the_time(cli, job, tmp_path):
    (tmp_path / "log.csv").write_text("time,truck,point\n2027-03-04 07:10:00,1,8-1\n2027-03-04 07:45:30,2,8-9\n")
    replan = "plan", "survey.json", "--initial", "plan.json", "--done", "log.csv", "--iterations", 3000, "--json"
    for flags, start, first in (
        ([], "2027-03-04 07:45:30", "2027-03-04"),
        (["--start", "2027-03-09"], "2027-03-09", "2027-03-09"),
    ):
        found = json.loads(cli("stcvrp", *replan, *flags, "-o", "replan.json").out)
        assert found["conditions"] == job["conditions"] | {"start": start}
        assert (found["days"][0]["date"], sum(day["points"] for day in found["days"])) == (first, 118)
        assert datetime.fromisoformat(found["finish"]["mean"]).day > int(first[-2:])
    with pytest.warns(InputWarning, match="The time now is not known"):
        assert (
            stcvrp.plan("survey.json", initial="plan.json", done=[[1], []], iterations=1).forecast.days[0]["date"]
            is None
        )


def test_a_file_of_conditions_lies_between_a_plans_and_the_flags(cli, job, tmp_path):
    (tmp_path / "maps").mkdir()
    (tmp_path / "maps" / "fence.geojson").write_text('{"type": "LineString", "coordinates": [[12, 30], [12, 600]]}')
    stated = {"speed": 4, "spread": 0.1, "barriers": "fence.geojson", "fitted": "a log"}
    (tmp_path / "maps" / "ours.json").write_text(json.dumps(stated))
    stcvrp.write_instance(grid(6, 20, 2, service_time=120), "survey.json")
    command = "stcvrp", "simulate", "plan.json", "--conditions", "maps/ours.json"
    assert json.loads(cli(*command, "--json").out)["conditions"] == job["conditions"] | stated | {"barriers": 1}
    assert "90% by 2027-03-03" in cli(*command).out
    changed = json.loads(cli(*command, "--json", "--speed", 3, "--no-park", "--shift", "none", "--swath-lines", 0).out)
    assert changed["conditions"].keys() & {"park", "shift", "swath_lines", "fitted"} == set()
    assert (changed["conditions"]["speed"], changed["fitted"]) == (3, False)
    conditions = stcvrp.read_conditions("maps/ours.json", "survey.json")
    stcvrp.write_conditions(conditions, "again.json")
    assert stcvrp.read_conditions("again.json", "survey.json", {"stops": (1, 1)}) == conditions


@pytest.mark.parametrize(
    ("flags", "content", "message"),
    [
        (["--shift", "7-18"], "", "--shift: expected two times of day like 07:00-18:00, found '7-18'"),
        (["--start", "Monday"], "", "--start: expected a time like 07:30"),
        (["--swath-lines", -1], "", "--swath-lines: "),
        (["--live-swaths", 2], "", "--live-swaths counts swaths"),
        (["--speed", 0], "", "--speed: expected a number above 0"),
        (["--day-spread", 20], "", "For 20%, give 0.2"),
        (["--conditions", "c.json"], '{"sped": 3}', "c.json: unknown key 'sped'. Did you mean \"speed\"?"),
        (["--conditions", "c.json"], '{"park": "yes"}', "c.json: park: "),
        (["--conditions", "c.json"], '{"roads": "gone.osm"}', "gone.osm: cannot read it"),
        (["--conditions", "c.json"], '{"routes": [[1]]}', "c.json: expected conditions"),
    ],
)
def test_bad_conditions(cli, tmp_path, monkeypatch, flags, content, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "c.json").write_text(content)
    outcome = cli("stcvrp", "plan", "G6_2k_30d", *flags, "-o", "plan.json")
    assert (outcome.code, message in outcome.err) == (2, True), outcome.err


def test_points_take_their_times_from_a_column(tmp_path):
    (path := tmp_path / "points.csv").write_text("name,x,y,sweeps,seconds\nA,100,0,2,30.5\nB,200,0,4,8\ndepot,0,0,,\n")
    fleet = {"vehicles": 1, "rule": "none", "speed": 5}
    assert stcvrp.generate("points", path, service_column="seconds", **fleet).service_times == [30.5, 8]
    instance = stcvrp.generate("points", path, sweeps_column="sweeps", service_time=12, **fleet)
    assert stcvrp.plan(instance, EXACT, iterations=100).forecast.mean == 80 + 24 + 48
    assert stcvrp.without_tasks(instance, [1]).service_times == [48]
    for rows, options, message in (
        (
            "A,100,0,2.5,1\n",
            {"sweeps_column": "sweeps", "service_time": 1},
            "line 2: expected a whole number of sweeps",
        ),
        (
            "A,100,0,2,\nB,5,5,1,1\n",
            {"service_column": "seconds"},
            "line 2: expected the seconds in 'seconds', found an empty",
        ),
        (
            "A,100,0,2,1\nA,100,0,3,1\n",
            {"sweeps_column": "sweeps", "service_time": 1},
            r"line 3: A \(line 2\) takes 2, but 3",
        ),
        ("A,100,0,2,1\n", {"sweeps_column": "sweeps"}, "sweeps_column needs service_time"),
        ("A,100,0,2,1\n", {"service_column": "seconds", "service_time": 1}, "so leave out service_time"),
    ):
        path.write_text("name,x,y,sweeps,seconds\n" + rows)
        with pytest.raises(InputError, match=message):
            stcvrp.generate("points", path, label_column="name", **options, **fleet)


def test_the_planner_and_the_checker_take_own_times_beyond_the_matrices_limit():
    instance = grid(31, 100, 4, service_time=None, service_times=[8.0, 16.0] * 1550)
    found = stcvrp.plan(instance, iterations=1000)
    assert stcvrp.verify(found).valid
    assert sum(truck.sweep for truck in found.forecast.trucks) == 24 * 1550
    with pytest.raises(InputError, match="solvers and bounds take up to 3,000 tasks"):
        stcvrp.solve(instance)
    assert sorted(chain(*found.solution.routes)) == list(range(1, 3101))


def test_a_parked_trucks_map_has_no_way_home_and_a_day_ends_with_its_shift(job):
    ax = stcvrp.plot_routes("plan.json", Figure().subplots())
    steps = np.vstack([np.diff(line.get_xydata(), axis=0) for line in ax.lines if line.get_linestyle() == ":"])
    assert np.nanmax(np.abs(steps[:, 1])) <= 100  # the first swath's lines
    rows = list(openpyxl.load_workbook(stcvrp.write_timetable("plan.json", "a.xlsx")[0])["Summary"].values)
    assert [row[6].day for row in rows[1:]] == [1, 1, 2, 2, 3, 3]
