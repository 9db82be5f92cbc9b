"""Which start holds up each waiting vehicle."""

import math

import pytest

import stcvrp
from stcvrp.leaderboard.site.holds import waits_of
from support import make, random_instance, random_routes

#: Vehicles reach these tasks after 10 s. The first two are 60 m apart, and the third is 80 m and 100 m from them.
THREE = make([(30, 40), (-30, 40), (30, -40)], vehicles=3)


def waits(starts, instance=THREE):
    report = stcvrp.verify({"routes": [[1], [2], [3]], "start_times": [[start] for start in starts]}, instance)
    assert report.valid
    return waits_of(report)


def test_the_gap_that_ends_last_holds_a_vehicle_up():
    # Task 2 follows task 1 by 8 × (1 − 60/150) = 4.8 s. Task 3 could follow task 1 at 10 + 8 × (1 − 80/150) = 13.73 s,
    # but must also be 8 × (1 − 100/150) = 2.67 s from task 2, which starts after task 3's vehicle has arrived.
    assert waits([10, 14.8, 14.8 + 8 / 3]) == {2: (1, pytest.approx(4.8)), 3: (2, pytest.approx(8 / 3))}


def test_the_latest_start_need_not_be_the_one_that_holds_a_vehicle_up():
    # Task 3 starts last of the others, but only task 1 is near enough to task 2 for the gap of 20 s.
    instance = make(THREE.tasks, vehicles=3, separation=[(0, 20), (70, 20), (70, 1)])
    assert waits([10, 30, 11], instance) == {2: (1, 20), 3: (1, 1)}


def test_rounded_start_times_are_explained_and_needless_waits_are_not():
    assert waits([10, 14.8, 17.47])[3].task == 2
    assert waits([11, 15.8, 30]) == {1: None, 2: (1, pytest.approx(4.8)), 3: None}


def test_every_wait_of_edssc_ends_with_the_gap_that_is_named_and_they_add_up_to_the_checkers():
    explained = 0
    for seed in range(200):
        instance = random_instance(seed)
        report, points = stcvrp.verify(random_routes(instance, seed), instance), instance.points()
        start = {task: time for v in report.vehicles for task, time in zip(v.route, v.start_times, strict=True)}
        found = waits_of(report)
        for v in report.vehicles:
            held = [(task, arrival) for task, arrival in zip(v.route, v.arrivals, strict=True) if task in found]
            assert sum(start[task] - arrival for task, arrival in held) == pytest.approx(v.wait, abs=1e-6)
            for task, _ in held:
                other, gap = found[task]
                assert other not in v.route
                assert gap == pytest.approx(instance.rule()(math.dist(points[task], points[other])))
                assert start[task] == pytest.approx(start[other] + gap)
        explained += len(found)
    assert explained > 200
