import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import brute_force
from near_ties import near_ties
from stcvrp import Solution, edssc
from stcvrp.reference_solvers.core.problem import problem_of
from stcvrp.reference_solvers.core.simulation import compiled_edssc
from stcvrp.verifier import check
from support import make, random_instance, random_routes


@pytest.fixture(params=["plain", "compiled"])
def schedule(request):
    return edssc if request.param == "plain" else lambda instance, routes: compiled_edssc(problem_of(instance), routes)


def test_a_tie_goes_to_the_lower_vehicle(schedule):
    # Both arrive at 10. They are 60 m apart, so the gap is 8 × (1 - 60 / 150) = 4.8.
    instance = make([(30, 40), (-30, 40)])
    assert schedule(instance, [[1], [2]]) == [[10], [14.8]]
    assert schedule(instance, [[2], [1]]) == [[10], [14.8]]


def test_a_tie_goes_first_to_the_vehicle_that_has_done_fewer_tasks(schedule):
    # Vehicle 1 starts task 1 at 10, ends at 18, and reaches task 2 at 20, just as vehicle 2 reaches task 3.
    instance = make([(10, 0), (12, 0), (0, 20)], separation=[(0, 5)], speed=1)
    assert schedule(instance, [[1, 2], [3]]) == [[10, 25], [20]]


def test_arrivals_within_a_nanosecond_are_a_tie(schedule):
    instance = make([(10 + 5e-10, 0), (0, 10)], separation=[(0, 5)], speed=1)
    assert schedule(instance, [[1], [2]])[1] == pytest.approx([15])


def test_waits_cascade(schedule):
    # They arrive at 10, 11 and 12, and each must follow the one before by 6.
    instance = make([(10, 0), (0, 11), (-12, 0)], 3, [(0, 6)], speed=1)
    assert schedule(instance, [[1], [2], [3]]) == [[10], [16], [22]]


def test_a_vehicle_may_start_ahead_of_one_that_is_waiting(schedule):
    # Task 2 is 1 m from task 1, and waits from 11 to 30. Task 3 needs only 2 s from either, so it starts on arrival.
    instance = make([(10, 0), (11, 0), (-15, 0)], 3, [(0, 20), (5, 20), (5, 2)], speed=1)
    assert schedule(instance, [[1], [2], [3]]) == [[10], [30], [15]]


def test_a_start_that_does_not_fit_ahead_goes_behind(schedule):
    # As above, but task 3 is reached at 29, which is under 2 s before task 2's start.
    instance = make([(10, 0), (11, 0), (-29, 0)], 3, [(0, 20), (5, 20), (5, 2)], speed=1)
    assert schedule(instance, [[1], [2], [3]]) == [[10], [30], [32]]


def test_a_gap_outlasts_a_sweep_and_never_binds_one_vehicle(schedule):
    # Vehicle 1 is done at 3 and home at 6. Its last start still keeps vehicle 2 waiting until 3 + 50.
    instance = make([(1, 0), (3, 0), (0, 9)], separation=[(0, 50)], speed=1, service_time=0)
    assert schedule(instance, [[1, 2], [3]]) == [[1, 3], [53]]


def test_of_two_waits_that_end_within_a_nanosecond_the_one_that_began_first_counts(schedule):
    # Tasks 2 and 3 start at 30 and 15, booked in that order. Task 4 is reached at 29, and needs 2 s and 17 s.
    rule = [(0, 20), (5, 20), (5, 17 + 8e-10), (20, 17 + 8e-10), (20, 2)]
    instance = make([(10, 0), (11, 0), (-15, 0), (-29, 0)], 4, rule, speed=1)
    assert schedule(instance, [[1], [2], [3], [4]]) == [[10], [30], [15], [15 + (17 + 8e-10)]]


def test_no_gap_is_left_at_the_very_end_of_a_ramp(schedule):
    gap = next(gap for gap in (1e9 / n for n in range(2, 99)) if gap * 6 / 6 < gap)
    instance = make([(3, 4), (-3, 4)], separation=[(0, gap), (6, 0)])
    assert schedule(instance, [[1], [2]]) == [[1], [1]]


def test_plain_and_compiled_agree_to_the_last_bit_on_near_ties():
    for seed in range(2000):
        instance = near_ties(seed)
        routes = random_routes(instance, seed)
        assert compiled_edssc(problem_of(instance), routes) == edssc(instance, routes), seed


@settings(max_examples=400)
@given(st.integers(0, 10**9))
def test_plain_and_compiled_agree_and_are_legal_under_any_rule(seed):
    instance = random_instance(seed, max_tasks=40, max_vehicles=8)
    routes = random_routes(instance, seed)
    plain, compiled = edssc(instance, routes), compiled_edssc(problem_of(instance), routes)
    assert compiled == plain
    assert check(instance, Solution(routes=routes, start_times=compiled)).valid
    assert not brute_force.close_pairs(instance, routes, plain)
