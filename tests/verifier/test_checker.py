import random
import tracemalloc

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import brute_force
import stcvrp
from stcvrp import Solution, edssc
from stcvrp.verifier import check
from support import INPUTS, make, random_instance, random_routes

DEMO = stcvrp.load(INPUTS / "demo.json")


def kinds(**solution):
    return [violation.kind for violation in check(DEMO, Solution(**solution)).violations]


def test_each_vehicles_time_adds_up():
    # Vehicle 2 drives 50 m each way at 5 m/s, waits 4.8 s and sweeps for 8.
    second = check(DEMO, Solution(routes=[[1, 3], [2]])).vehicles[1]
    assert (second.sweep, second.move, second.wait, second.finish) == pytest.approx((8, 20, 4.8, 32.8))


def test_any_legal_timetable_counts():
    report = check(DEMO, Solution(routes=[[1, 3], [2]], start_times=[[100, 200], [10]]))
    assert report.valid
    assert report.makespan == 200 + 8 + 18


@pytest.mark.parametrize(
    ("routes", "expected"),
    [
        ([[1, 2, 3]], ["vehicle_count"]),
        ([[1, 2, 3], []], ["empty_route"]),
        ([[1, 2, 3], [0, 0]], ["empty_route"]),
        ([[1, 2], [2]], ["repeated_task", "missing_task"]),
        ([[1, 0, 3], [2]], ["unknown_task"]),
        ([[1, -1, 3], [2, 10**30]], ["unknown_task", "unknown_task"]),
        ([], ["vehicle_count", "missing_task", "missing_task", "missing_task"]),
    ],
)
def test_broken_routes(routes, expected):
    assert kinds(routes=routes) == expected


@pytest.mark.parametrize(("slip", "valid"), [(9e-7, True), (1.1e-6, False)])
def test_the_tolerance_is_a_microsecond(slip, valid):
    assert kinds(routes=[[1, 3], [2]], start_times=[[10 - slip, 40], [20]]) == ([] if valid else ["early_start"])
    assert kinds(routes=[[1, 3], [2]], start_times=[[10, 40], [14.8 - slip]]) == ([] if valid else ["separation"])


def test_claims_and_pins_are_checked():
    assert kinds(routes=[[1, 3], [2]], makespan=55.67, instance_sha256=DEMO.sha256().upper()) == []
    assert kinds(routes=[[1, 3], [2]], makespan=55.673, instance_sha256="0" * 64) == ["wrong_instance", "false_claim"]


def test_it_stops_after_a_thousand_violations_in_linear_memory():
    instance = make([(i % 100, i // 100) for i in range(10_000)], 20)
    routes = [list(range(k + 1, 10_001, 20)) for k in range(20)]
    tracemalloc.start()
    report = check(instance, Solution(routes=routes, start_times=[[50.0] * 500] * 20))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (len(report.violations), report.truncated) == (1000, True)
    assert peak < 10e6  # a matrix of bytes would take 100 MB


@settings(max_examples=400)
@given(st.integers(0, 10**9))
def test_it_agrees_with_an_all_pairs_checker_on_nudged_timetables(seed):
    instance, rng = random_instance(seed, max_tasks=30, max_vehicles=6), random.Random(seed)
    routes = random_routes(instance, seed)
    nudges = [0, 0, 0, 4e-7, -4e-7, 3e-6, -3e-6, 0.5, -0.5, -40]
    starts = [[start + rng.choice(nudges) for start in times] for times in edssc(instance, routes)]
    report = check(instance, Solution(routes=routes, start_times=starts))
    found = [v.tasks for v in report.violations if v.kind == "separation"]
    assert sorted(found) == sorted(brute_force.close_pairs(instance, routes, starts))


def test_rounded_start_times_get_advice_and_plain_faults_do_not():
    best = stcvrp.best_solution("L23_4k_ramp")
    for form, advised in [(".6g", True), (".2f", True), (".0f", False), (".17g", False)]:
        starts = [[float(format(start, form)) for start in times] for times in best.start_times]
        report = stcvrp.verify({"routes": best.routes, "start_times": starts}, "L23_4k_ramp")
        assert any("more digits" in note and "retime" in note for note in report.notes) == advised
