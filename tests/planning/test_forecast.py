import json
import math
import random
from statistics import fmean, stdev

import numpy as np
import pytest

import stcvrp
from plain_field import move_times, plain_makespan, plain_run
from stcvrp import InputError, Solution
from stcvrp.planning.durations import hours_and_minutes
from stcvrp.planning.forecast import simulate
from stcvrp.planning.forecast.moves import moves_of, situation_after
from stcvrp.planning.forecast.runs import simulated_runs
from stcvrp.planning.ground import Terrain
from stcvrp.schemas import Conditions, FieldPlan
from stcvrp.verifier import check
from support import INPUTS, make, random_instance, random_routes

ON_TIME = Conditions(spread=0)
WALL = [[[(40, -30), (60, -30), (60, 10), (40, 10), (40, -30)]]]


def one_truck(tasks, conditions=ON_TIME, runs=1, **more):
    instance = make(tasks, 1, speed=10, service_time=8, **more)
    return simulate(Solution(routes=[list(range(1, len(tasks) + 1))]), instance, conditions, runs=runs)


@pytest.mark.parametrize(
    ("tasks", "metres", "half_turns"),
    [
        ([(100, 0)], 200, 1),  # the move home has the turn, and the depot has none
        ([(100, 0), (200, 0)], 400, 1),
        ([(100, 0), (100, 100), (0, 100)], 400, 1.5),
        ([(100, 0), (100, -100), (0, -100)], 400, 1.5),
        ([(100, 0), (50, 0), (150, 0)], 400, 3),
        ([(100, 0), (100, 0)], 200, 0),  # both turns are beside a leg of no length
        ([(0, 0), (100, 0)], 200, 1),
        ([(0, 0)], 0, 0),
    ],
)
def test_turns_by_hand(tasks, metres, half_turns):
    found = one_truck(tasks)
    assert found.mean == pytest.approx(metres / 10 + 8 * len(tasks) + 30 * half_turns)
    assert (found.trucks[0].drive, found.trucks[0].turn) == pytest.approx((metres / 10, 30 * half_turns))


def test_a_turn_belongs_to_the_move_that_leaves():
    truck = one_truck([(100, 0), (100, 100), (0, 100)]).trucks[0]
    assert truck.start_times == truck.arrivals == pytest.approx([10, 10 + 8 + 15 + 10, 43 + 8 + 15 + 10])


def test_a_detour_by_hand():
    found = one_truck([(100, 0)], Conditions(spread=0, obstacles=WALL))
    slant = math.hypot(40, 10)
    assert found.trucks[0].detour == pytest.approx(2 * (2 * slant - 80) / 10)
    assert found.trucks[0].turn == pytest.approx(30 + 4 * 30 * math.atan(10 / 40) / math.pi)
    assert found.mean == pytest.approx(20 + 8 + found.trucks[0].detour + found.trucks[0].turn)


def test_without_turns_and_spread_it_is_edssc_exactly():
    for seed in range(150):
        instance = random_instance(seed, max_tasks=25, max_vehicles=6)
        solution = Solution(routes=random_routes(instance, seed))
        found, report = (
            simulate(solution, instance, Conditions(spread=0, turn_time=0), runs=3),
            check(instance, solution),
        )
        assert found.mean == found.p10 == found.p50 == found.p90 == report.makespan


def test_every_run_passes_the_checker_and_equals_a_plain_simulation():
    for seed in range(60):
        instance = random_instance(seed, max_tasks=25, max_vehicles=6)
        routes = random_routes(instance, seed)
        conditions = Conditions(turn_time=seed % 40, spread=0.5, stops=(40, 0.2) if seed % 2 else None)
        situation = situation_after(instance, conditions, Terrain(instance), [[]] * len(routes))
        moves = moves_of(situation, routes)

        def by_route(values, first=moves.first):
            return [part.tolist() for part in np.split(values, first[1:-1])]

        expected = [time for route in routes for time in move_times(instance, route, conditions.turn_time)]
        assert moves.seconds == pytest.approx(expected)
        runs = next(simulated_runs(situation, moves, 4, np.random.default_rng(seed)))
        for seconds, arrival, wait, finish, stopped, _ in zip(*runs, strict=True):
            starts = [times[:-1] for times in by_route(arrival + wait)]
            quick = instance.model_copy(update={"speed": 1e9})  # since a move may also be early
            assert check(quick, Solution(routes=routes, start_times=starts)).valid
            busy = np.add.reduceat(seconds + wait, moves.first[:-1]) + [instance.service_time * len(r) for r in routes]
            assert finish == pytest.approx(busy + stopped)
            if not conditions.stops:
                plain_starts, plain_finish = plain_run(instance, routes, by_route(seconds))
                assert np.concatenate(starts) == pytest.approx(np.concatenate(plain_starts))
                assert finish == pytest.approx(plain_finish)


def test_means_match_a_plain_simulation_with_its_own_random_numbers():
    instance = stcvrp.generate("grid", tasks=20, vehicles=4, max_distance=300, seed=1)
    routes, rng, variance = random_routes(instance, 1), random.Random(0), math.log(1 + 0.2**2)
    times = [move_times(instance, route, 30) for route in routes]

    def late():
        return [[time * rng.lognormvariate(-variance / 2, variance**0.5) for time in own] for own in times]

    plain = [max(plain_run(instance, routes, late())[1]) for _ in range(400)]
    found = simulate(Solution(routes=routes), instance, runs=4000)
    assert abs(found.mean - fmean(plain)) < 3 * stdev(plain) / 20
    assert stdev(found.makespans) == pytest.approx(stdev(plain), rel=0.1)


def test_obstacles_match_a_plain_simulation():
    instance = make([(100, 0), (100, -20), (20, 0), (50, 30), (70, -40), (30, -35)])
    for seed in range(10):
        routes = random_routes(instance, seed)
        found = simulate(Solution(routes=routes), instance, Conditions(spread=0, obstacles=WALL), runs=1)
        assert found.mean == pytest.approx(plain_makespan(instance, routes, 30, found.terrain.path))


def test_a_late_move_is_log_normal_with_its_turn():
    found = one_truck([(100, 0)], Conditions(spread=0.5), runs=40_000)
    assert (found.mean, stdev(found.makespans)) == pytest.approx((58, 0.5 * math.hypot(10, 40)), rel=0.02)
    sigma, truck = math.sqrt(math.log(1.25)), found.trucks[0]
    expected = [10 * math.exp(-(sigma**2) / 2 + z * sigma) for z in (-1.2816, 1.2816)]
    assert truck.early + truck.late == pytest.approx(expected, rel=0.02)


def test_long_stops_come_at_their_rate():
    """An hour's work with 2 stops of 15 minutes: a Poisson sum of exponentials, which is 0 with a chance of e^-2."""
    found = one_truck([(17_960, 0)], Conditions(spread=0, turn_time=0, stops=(2, 15)), runs=20_000)
    assert (found.mean, found.trucks[0].stop) == pytest.approx((5400, 1800), rel=0.02)
    assert stdev(found.makespans) == pytest.approx(math.sqrt(2 * 2 * 900**2), rel=0.03)
    assert found.makespans.count(3600) / found.runs == pytest.approx(math.exp(-2), abs=0.01)


def test_the_uses_of_time_add_up():
    instance = make([(100, 0), (100, -20), (20, 0), (50, 30)])
    found = simulate(Solution(routes=[[1, 3], [4, 2]]), instance, Conditions(obstacles=WALL, stops=(20, 1)))
    for t in found.trucks:
        assert t.sweep + t.drive + t.detour + t.turn + t.wait + t.stop == pytest.approx(t.finish)
    assert sum(found.shares.values()) == pytest.approx(1)
    assert min(found.shares.values()) > 0


def test_a_replan_runs_from_the_last_positions():
    instance = make([(100, 0), (100, 100), (0, 100), (0, -50)], separation=[], speed=10)
    record = FieldPlan(done=[2, 1], without=[3], trucks=[1, 3], conditions=ON_TIME)
    first, second = simulate(Solution(routes=[[1, 2, 3], [4]], field_plan=record), instance).trucks
    assert (first.done, first.route, first.start_times, first.finish) == ([1, 2], [3], [15 + 10], 25 + 8 + 15 + 10)
    assert (second.truck, second.route, second.finish) == (3, [], 30 + 5)


def test_the_seed_decides_and_start_times_do_not():
    instance, routes = make([(50, 0), (60, 0), (0, 70)]), [[1, 3], [2]]
    found = simulate(Solution(routes=routes), instance, seed=4)
    assert found == simulate(Solution(routes=routes, start_times=[[0, 0], [900]], makespan=1), instance, seed=4)
    assert found.mean != simulate(Solution(routes=routes), instance, seed=5).mean


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"routes": [[1], [2]]}, "task 3 is missing"),
        ({"routes": [[1, 2, 3], []]}, "vehicle 2 serves no task"),
        ({"routes": [[1, 2], [3, 10**20]]}, "tasks are 1 to 3"),
        ({"routes": [[1, 2], [3]], "instance_sha256": "0" * 64}, "made for other data"),
        ({"routes": [[1, 2], [3]], "field_plan": {"conditions": {}, "done": [1]}}, "1 numbers for 2 routes"),
        ({"routes": [[1, 2], [3]], "field_plan": {"conditions": {}, "done": [0, 2]}}, "2 finished tasks on a route"),
        ({"routes": [[1, 2], [3]], "field_plan": {"conditions": {}, "trucks": [2, 2]}}, "a truck has two routes"),
        ({"routes": [[1, 2], [3]], "field_plan": {"conditions": {"spred": 1}}}, 'Did you mean "spread"'),
    ],
)
def test_what_is_not_a_solution_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        simulate(keys, make([(50, 0), (60, 0), (0, 70)]))


@pytest.mark.parametrize(
    ("seconds", "text"),
    [(0, "0 s"), (59.6, "1 min 00 s"), (599.7, "10 min"), (3580, "1 h 00 min"), (7448, "2 h 04 min")],
)
def test_hours_and_minutes(seconds, text):
    assert hours_and_minutes(seconds) == text


DEMO = [INPUTS / "routes_only.json", "--instance", INPUTS / "demo.json"]


def test_the_command(cli, tmp_path):
    figures = json.loads(cli("stcvrp", "simulate", *DEMO, "--json", "--runs", 50).out)
    assert figures["runs"] == 50
    assert figures["p10"] < figures["p50"] < figures["p90"]
    plain = json.loads(cli("stcvrp", "simulate", *DEMO, "--json", "--spread", 0, "--turn-time", 0).out)
    assert plain["mean"] == json.loads(cli("stcvrp-verify", *DEMO, "--json").out)["makespan"]
    text = cli("stcvrp", "simulate", *DEMO, "--stops", "30,1", "--plot", tmp_path / "forecast.svg").out
    assert all(words in text for words in ("illustrative", "points an hour", "long stops", "turning", "No range"))
    assert "90%" not in text + (tmp_path / "forecast.svg").read_text()
    assert "<svg" in (tmp_path / "forecast.svg").read_text()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--spread", "20"], "For 20%, give 0.2"),
        (["--spread", "nan"], "--spread: expected a number from 0"),
        (["--turn-time", "-1"], "--turn-time: expected a number from 0"),
        (["--stops", "2"], "is not N,MINUTES"),
        (["--stops", "100,1"], "0 to 60 stops an hour"),
        (["--stops", "1,inf"], "the minutes"),
        (["--clearance", "5"], "there are none"),
        (["--obstacles", "missing.geojson"], "missing.geojson"),
        (["--runs", "0"], "--runs: expected 1 to"),
        (["--seed", "-1"], "--seed"),
    ],
)
def test_bad_flags(cli, flags, message):
    outcome = cli("stcvrp", "simulate", *DEMO, *flags)
    assert outcome.code == 2
    assert message in outcome.err
