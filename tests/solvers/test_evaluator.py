"""`Evaluator` and `batch_makespans` give exactly what the plain verifier gives, or refuse."""

import array
import math
import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import brute_force
import stcvrp
from near_ties import near_ties
from stcvrp import Evaluator, InputError, Solution, batch_makespans
from stcvrp.verifier import check
from support import MANY_STEPS, ROOT, RULES, make, random_instance, random_routes

# Both vehicles arrive at 10, and need 4.8 s. So the first in the list starts at 10, and the second at 14.8.
# Task 3 is 50 m on from task 1, and 100 m from the depot: its vehicle is home 48 s after its first start.
TIED = make([(30, 40), (-30, 40), (60, 80)], service_time=9)
LONG_FIRST, SHORT_FIRST = 58, 62.8
ROUTES, TOUR = [[1, 3], [2]], [1, 3, 0, 2]
TERMS = {"vehicles": 2, "speed": 5, "service_time": 9, "rule": TIED.separation}


class Tensor:
    """Offers only `__array__`. With a fault, it raises as PyTorch's do on a GPU or with a gradient."""

    def __init__(self, values, fault=None):
        self.values, self.fault = values, fault

    def __array__(self, dtype=None, copy=None):
        if self.fault:
            raise self.fault("copy it to the host first")
        return np.array(self.values, dtype)


def tour_of(routes):
    return [task for route in routes for task in (0, *route)]


def plain(instance, routes):
    return check(instance, Solution(routes=routes))


@pytest.fixture(scope="module")
def evaluator():
    return Evaluator(TIED)


def test_by_hand(evaluator):
    assert (evaluator.makespan(ROUTES), evaluator.start_times(ROUTES)) == (LONG_FIRST, [[10, 29], [14.8]])
    assert evaluator.makespan(ROUTES[::-1]) == pytest.approx(SHORT_FIRST)
    assert evaluator.travel_times()[:2].tolist() == [[0, 10, 10, 20], [10, 0, 12, 10]]
    assert evaluator.gaps()[:2] == pytest.approx(np.array([[0, 0, 0, 0], [0, 0, 4.8, 16 / 3]]))


def test_a_makespan_may_be_zero():
    nowhere = Evaluator(make([(0, 0)], 1, service_time=0))
    assert (nowhere.makespan([[1]]), nowhere.start_times([1]), nowhere.makespans([[1]]).tolist()) == (0, [[0]], [0])


@settings(max_examples=200)
@given(st.integers(0, 10**9))
def test_it_equals_the_verifier_to_the_last_bit(seed):
    instance = near_ties(seed) if seed % 2 else random_instance(seed, max_tasks=30, max_vehicles=8)
    own, routes = Evaluator(instance), random_routes(instance, seed)
    report = plain(instance, routes)
    assert (own.makespan(routes), own.start_times(routes)) == (report.makespan, report.start_times)
    assert own.makespans([tour_of(routes)]).tolist() == [report.makespan]


@pytest.mark.parametrize("name", ["G783_40k_500d", "L2000_12k_long"])
def test_it_equals_the_verifier_on_large_instances(name):
    routes = stcvrp.read_solution(min((ROOT / "leaderboard" / "solutions" / name).iterdir())).routes
    assert Evaluator(name).start_times(routes) == stcvrp.edssc(name, routes)


@pytest.mark.builds
def test_no_input_leaves_the_arrays_or_differs_from_the_verifier():
    """In a process of its own, since numba compiles its bounds checks in."""
    command = [sys.executable, Path(__file__).with_name("evaluator_fuzzing.py"), "150"]
    checking = os.environ | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_OPT": "1", "PYTHONPATH": str(ROOT / "tests")}
    done = subprocess.run(command, env=checking, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert min(map(int, done.stdout.split())) > 400


def test_an_instance_is_an_object_a_name_or_a_path(tmp_path):
    stcvrp.write_instance(TIED, tmp_path / "a.json")
    for form in (tmp_path / "a.json", str(tmp_path / "a.json"), TIED.model_dump()):
        assert Evaluator(form).instance == TIED
    assert repr(Evaluator("g6_2k_30d")) == "<Evaluator of <Instance 'G6_2k_30d': 6 tasks, 2 vehicles>>"
    with pytest.raises(InputError, match=r"^instance: expected an instance, or its name, or a path, found 3$"):
        Evaluator(3)


@pytest.mark.parametrize("change", [{"vehicles": 4}, {"vehicles": 0}, {"tasks": []}, {"depot": (0, math.nan)}])
def test_an_instance_that_was_never_validated_is_refused(change):
    with pytest.raises(InputError):
        Evaluator(TIED.model_copy(update=change))


@pytest.mark.parametrize(
    "routes",
    [
        TOUR,
        [0, 0, 1, 3, 0, 0, 2, 0],
        ((0, 1, 3, 0), (2,)),
        [[1.0, 3], range(2, 3)],
        [deque([1, 3]), [np.uint8(2)]],
        [np.array([1, 3]), np.array([2])],
        list(np.array(TOUR)),
        type("Individual", (list,), {})(TOUR),
        array.array("i", TOUR),
        np.array([[1, 3], [2, 0]], np.float32),
        np.array([[1, 3], [2]], object),
        Tensor(TOUR),
        [[Tensor(1), Tensor(3)], Tensor([2])],
        {"routes": ROUTES},
        Solution(routes=ROUTES, start_times=[[100, 200], [300]]),
        stcvrp.verify(ROUTES, TIED),
    ],
    ids=lambda routes: type(routes).__name__,
)
def test_routes_come_in_any_form(evaluator, routes):
    assert (evaluator.makespan(routes), evaluator.start_times(routes)) == (LONG_FIRST, [[10, 29], [14.8]])


def test_plain_lists_take_the_quick_way(evaluator):
    for routes in (ROUTES, TOUR, ((0, 1, 3), [2, 0])):
        assert evaluator._lists.makespan(routes) == LONG_FIRST


@pytest.mark.parametrize(
    ("routes", "message"),
    [
        ([[1, 2, 3], []], "routes: vehicle 2 serves no task"),
        ([[1, 0, 2, 3], [0]], "vehicle 1 visits the depot in mid-route"),
        ([[1, 3], [], [2]], "3 routes for 2 vehicles"),
        ([[1, 3, 0, 2]], "1 routes for 2 vehicles"),
        ([1, 0, 2, 0, 3], "3 routes for 2 vehicles"),
        ([], "0 routes for 2 vehicles"),
        ([[1, 1], [2]], "task 1 is served by vehicle 1 and again by vehicle 1"),
        ([[0, 2], [1]], "task 3 is missing. The ids look 0-based"),
        ([[1, -1], [2]], "vehicle 1 visits task -1, but tasks are 1 to 3"),
        ([[1, 2**32 + 3], [2]], "visits task 4294967299"),
        ([[1, 10**5000], [2]], "thousands of digits"),
        ([[True, 3], [2]], r"routes\[0\]\[0\]: expected a whole number, found True"),
        ([1, 3, False, 2], r"routes\[0\]"),
        ([[np.True_, 3], [2]], "expected numbers"),
        ([[1, 3.5], [2]], r"routes\[0\]\[1\]: expected a whole number, found 3.5"),
        ([[1, "3"], [2]], "expected a whole number"),
        ([b"\1\3", b"\2"], r"routes\[0\]"),
        ([{3, 1}, [2]], "a set has no order"),
        ([[[1, 3]], [[2]]], "expected a whole number"),
        (np.ma.array(TOUR, mask=[0, 1, 0, 0]), "masked"),
        (Tensor(TOUR, TypeError), "copy it to the host first"),
        (None, "routes: expected a solution, a result, a report or routes, found None"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_a_solution_is_refused(evaluator, routes, message):
    for call in (evaluator.makespan, evaluator.start_times):
        with pytest.raises(InputError, match=message):
            call(routes)


def test_a_solution_that_was_changed_in_place_is_read_again(evaluator):
    solution = Solution(routes=ROUTES)
    solution.routes[1][0] = np.int64(2)
    assert evaluator.makespan(solution) == LONG_FIRST
    solution.routes[0][0] = True
    with pytest.raises(InputError, match="found True"):
        evaluator.makespan(solution)


def test_zeros_never_make_a_vehicle(evaluator):
    """So vehicles are numbered by their place among the routes, and the first wins a tie."""
    tours = [[0, 0, 1, 3, 0, 0, 2], [2, 0, 0, 1, 3], [1, 3, 2, 0], [0, 1, 3, 2], [1, 0, 3, 0, 2], [0], []]
    assert evaluator.makespans(tours) == pytest.approx([LONG_FIRST, SHORT_FIRST, *[math.inf] * 5])
    assert Evaluator(stcvrp.derive(TIED, vehicles=3)).makespans([[1, 3, 0, 0, 2]]).tolist() == [math.inf]


def unaligned(values):
    return np.frombuffer(b"\0" + values.tobytes(), values.dtype, offset=1).reshape(values.shape)


LAYOUTS = {
    **{code: lambda a, code=code: a.astype(code) for code in [*"bBhHiIlLqQefdgO", ">i4", ">f8"]},
    "fortran": np.asfortranarray,
    "strided": lambda a: np.repeat(a, 2, axis=-1)[..., ::2],
    "backwards": lambda a: a[::-1].copy()[::-1],
    "read-only and unaligned": unaligned,
    "masked nowhere": np.ma.array,
    "tensor": Tensor,
    "tensors": lambda a: list(map(Tensor, a)),
    "lists": np.ndarray.tolist,
    "memoryview": memoryview,
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_arrays_come_in_any_type_and_layout(evaluator, layout):
    tours, points = np.array([TOUR, [1, 1, 0, 2]]), np.array([TIED.points()] * 2, int) + 30
    found = evaluator.makespans(LAYOUTS[layout](tours))
    assert (found.dtype, found.tolist()) == (np.float64, [LONG_FIRST, math.inf])
    assert batch_makespans(LAYOUTS[layout](points), LAYOUTS[layout](tours), **TERMS).tolist() == found.tolist()


def test_ragged_rows_are_padded(evaluator):
    tours = [TOUR, np.array([0, *TOUR], np.uint8), array.array("i", [*TOUR, 0, 0]), (1.0, np.int8(3), 0, 2), range(3)]
    assert evaluator.makespans(tours).tolist() == [LONG_FIRST] * 4 + [math.inf]


@pytest.mark.filterwarnings("error")
def test_no_number_wraps_round_to_a_task_or_a_depot(evaluator):
    for shift in (2**8, 2**16, 2**32, -(2**32), 2**63, 2**64, -(2**64), 10**400, 2.0**32, 1e300):
        tours = [[1, 3 + shift, 0, 2], [1, 3, shift, 2], TOUR]
        for form in (tours, np.array(tours), *([np.array(tours, np.uint64)] if shift == 2**63 else [])):
            assert evaluator.makespans(form).tolist() == [math.inf, math.inf, LONG_FIRST]


def test_a_batch_may_be_empty(evaluator):
    points = np.array([TIED.points()] * 2)
    assert evaluator.makespans([]).shape == evaluator.makespans(np.zeros((0, 4), int), workers=2).shape == (0,)
    assert evaluator.makespans(np.zeros((2, 0), int)).tolist() == [math.inf] * 2
    assert batch_makespans([], [], **TERMS).shape == (0,)
    assert batch_makespans(points[:0], np.zeros((0, 5, 4)), **TERMS | {"speed": [], "rule": []}).shape == (0, 5)
    assert batch_makespans(points, np.zeros((2, 0, 4)), **TERMS).shape == (2, 0)


def endless():
    rows = []
    rows.append(rows)
    return rows


@pytest.mark.parametrize(
    ("tours", "message"),
    [
        (TOUR, r"expected the shape \(tours, length\), found \(4,\)"),
        ([ROUTES], r"found \(1, 2, 2\)\. Each row is one solution's routes"),
        ([TOUR, 1], r"tours\[1\]: its shape is \(\), but that of tours\[0\] is \(4,\)"),
        ([[True, 3, 0, 2]], r"tours\[0\]\[0\]: expected numbers, found True"),
        (np.ones((1, 4), bool), "expected numbers, found an array of bool"),
        (np.array([TOUR], complex), "found an array of complex128"),
        (np.array([TOUR], "m8[s]"), "found an array of timedelta64"),
        ([[1, 3, 0, "2"]], r"tours\[0\]\[3\]: expected numbers, found '2'"),
        ([TOUR, [1, 3.5, 0, 2]], r"tours\[1\]\[1\]: expected a whole number, found 3.5"),
        (np.array([[1, 3, np.nan, 2]], np.float16), r"tours\[0\]\[2\]: expected a whole number, found nan"),
        ([[1, 3, math.inf, 2]], "found inf"),
        ([np.ma.array(TOUR, mask=[0, 1, 0, 0])], r"tours\[0\]: it has masked entries"),
        (Tensor([TOUR], RuntimeError), "copy it to the host first"),
        ([{1, 3, 0, 2}], "expected numbers"),
        (endless(), "nested too deeply"),
        (None, "expected numbers, found None"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_a_batch_of_tours_is_refused(evaluator, tours, message):
    with pytest.raises(InputError, match=message):
        evaluator.makespans(tours)


@pytest.mark.parametrize("workers", [0, -1, 257, 1.5, True, "2", None, [2], math.nan])
def test_workers_are_a_count(evaluator, workers):
    with pytest.raises(InputError, match=r"^workers: expected"):
        evaluator.makespans([TOUR], workers)


@pytest.fixture(scope="module")
def batch():
    """Instances of 12 tasks with their own fleets, speeds, services and rules, and three tours of each."""
    instances = [random_instance(seed, max_tasks=12, min_tasks=12, max_vehicles=6) for seed in range(60)]
    instances[-1] = stcvrp.derive(instances[-1], rule=MANY_STEPS)
    routes = [[random_routes(instance, seed) for seed in range(3)] for instance in instances]
    expected = [[plain(instance, r).makespan for r in own] for instance, own in zip(instances, routes, strict=True)]
    terms = {key: [getattr(instance, key) for instance in instances] for key in ("vehicles", "speed", "service_time")}
    terms |= {"points": [i.points() for i in instances], "rule": [i.separation for i in instances]}
    return terms, [[tour_of(r) for r in own] for own in routes], expected


def test_different_instances_equal_the_verifier(batch):
    terms, tours, expected = batch
    assert batch_makespans(tours=tours, **terms).tolist() == expected
    rules = {"rule": list(map(stcvrp.Rule, terms["rule"]))}
    assert batch_makespans(tours=[own[1] for own in tours], **terms | rules).tolist() == [own[1] for own in expected]


@pytest.mark.parametrize("workers", [1, 2, 7])
def test_workers_change_nothing(batch, workers):
    """The batch is cut into chunks in the middle of an instance's tours."""
    terms, tours, expected = batch
    many = np.tile([[tour + [0] * (18 - len(tour)) for tour in own] for own in tours], (1, 47, 1))
    assert np.array_equal(batch_makespans(tours=many, **terms, workers=workers), np.tile(expected, 47))


@pytest.mark.parametrize("rule", [*RULES, [(0, 9), (0, 4)], [(0, 9), (0, 4), (70, 0), (90, 0)], [(0, 0)]], ids=str)
def test_a_rule_is_one_for_all_or_one_for_each(rule):
    points, expected = [TIED.points()] * 2, [plain(stcvrp.derive(TIED, rule=rule), ROUTES[::-1]).makespan] * 2
    for form in (rule, stcvrp.Rule(rule), np.array(rule), [rule] * 2, np.reshape([rule] * 2, (2, len(rule), 2))):
        assert batch_makespans(points, [[2, 0, 1, 3]] * 2, **TERMS | {"rule": form}).tolist() == expected


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"points": [[(0, 0), (1, math.nan), (2, 2), (3, 3)]]}, r"points\[0\]\[1\]\[1\]: expected a number .* nan"),
        ({"points": np.full((1, 4, 2), np.inf, np.float16)}, r"points\[0\]\[0\]\[0\]: .* found inf"),
        ({"points": np.full((1, 4, 2), 2e9)}, r"from -1e\+09 to 1e\+09"),
        ({"points": TIED.points()}, r"points: expected the shape .* found \(4, 2\)"),
        ({"points": np.zeros((1, 4, 3))}, "points: expected the shape"),
        ({"points": np.zeros((1, 1, 2))}, "points: expected the shape"),
        ({"points": [TIED.points(), TIED.tasks]}, r"points\[1\]: its shape is \(3, 2\)"),
        ({"points": [[(0, 0), (1,), (2, 2), (3, 3)]]}, r"points\[0\]\[1\]: its shape is \(1,\)"),
        ({"tours": [TOUR, TOUR]}, r"tours: for 1 instances, expected .* found \(2, 4\)"),
        ({"tours": [1]}, "tours: for 1 instances"),
        ({"vehicles": 4}, "vehicles: expected at most 3, since each must serve a task, found 4"),
        ({"vehicles": [2**32 + 2]}, r"vehicles\[0\]: expected a number from 1 to 1000"),
        ({"vehicles": 2.5}, "vehicles: expected a whole number"),
        ({"vehicles": True}, "vehicles: expected numbers"),
        ({"vehicles": [2, 2]}, "vehicles: expected one number, or one for each of 1 instances"),
        ({"speed": 0}, "speed: expected a number from 1e-06"),
        ({"service_time": -1}, "service_time: expected a number from 0"),
        ({"rule": [(0, 1), (5, 2)]}, "rule: gaps must never rise"),
        ({"rule": [[(0, 2), (5, 1), (4, 0)]]}, r"rule\[0\]: distances must never fall"),
        ({"rule": [(1, 2)]}, "rule: the first breakpoint's distance must be 0"),
        ({"rule": [(0, math.nan)]}, r"rule\[0\]\[1\]: expected a number"),
        ({"rule": [0, 8]}, r"rule: expected \(distance, gap\) breakpoints"),
        ({"rule": [[], []]}, "rule: expected one rule, or one for each of 1 instances, found 2"),
        ({"rule": np.zeros((1001, 2))}, "more breakpoints than the limit"),
        ({"rule": None}, "rule: expected numbers"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_a_batch_of_instances_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        batch_makespans(**{"points": [TIED.points()], "tours": [TOUR]} | TERMS | change)


def test_the_matrices_hold_the_verifiers_numbers():
    for seed in range(30):
        instance = random_instance(seed)
        own, xy = Evaluator(instance), instance.points()
        metres = [[brute_force.metres(a, b) for b in xy] for a in xy]
        assert own.travel_times().tolist() == [[d / instance.speed for d in row] for row in metres]
        gaps = [[brute_force.gap(instance.separation, d) for d in row] for row in metres]
        assert own.gaps().tolist() == [
            [gap if a and b and a != b else 0 for b, gap in enumerate(row)] for a, row in enumerate(gaps)
        ]


def test_a_matrix_that_would_not_fit_is_refused(evaluator, monkeypatch):
    large = Evaluator("L20000_16k_ramp")
    for matrix in (large.travel_times, large.gaps):
        with pytest.raises(InputError, match="a matrix for 20,000 tasks takes 3,200,320,008 bytes"):
            matrix()
    assert evaluator.gaps(max_bytes=128).nbytes == 128
    with pytest.raises(InputError, match="takes 128 bytes, and max_bytes is 127: raise that"):
        evaluator.gaps(max_bytes=127)
    with pytest.raises(InputError, match="max_bytes: expected a number of bytes"):
        evaluator.gaps(math.nan)
    monkeypatch.setattr(os, "sysconf", lambda name: 10)
    with pytest.raises(InputError, match="this machine has 100"):
        evaluator.gaps(max_bytes=math.inf)


def test_threads_may_share_one():
    shared = Evaluator("G575_15k_500d")
    routes = [random_routes(shared.instance, seed) for seed in range(40)]

    def score(own):
        return shared.makespan(own), shared.start_times(own), shared.makespans([tour_of(own)] * 9).tolist()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(score, routes * 3)) == list(map(score, routes)) * 3


@pytest.mark.parametrize("call", ["makespan", "makespans"])
def test_a_call_releases_the_gil(call):
    """With no forced switches, the main thread can run between two calls only if one has let go."""
    own = Evaluator("L2000_12k_long")
    tour = tour_of(random_routes(own.instance, 0))
    score, argument = getattr(own, call), tour if call == "makespan" else np.array([tour])
    score(argument)
    woken, calls, interval = [], [], sys.getswitchinterval()

    def work():
        while not woken and len(calls) < 20_000:
            calls.append(score(argument))

    sys.setswitchinterval(1000)
    try:
        (thread := threading.Thread(target=work)).start()
        woken.append(True)
        thread.join()
    finally:
        sys.setswitchinterval(interval)
    assert 0 < len(calls) < 20_000


def test_it_can_be_sent_to_another_process(evaluator):
    script = f"import pickle, sys; print(pickle.load(sys.stdin.buffer)({ROUTES}))"
    printed = subprocess.check_output([sys.executable, "-c", script], input=pickle.dumps(evaluator.makespan))
    assert float(printed) == LONG_FIRST
    assert pickle.loads(pickle.dumps(evaluator)).makespans([TOUR]).tolist() == [LONG_FIRST]
