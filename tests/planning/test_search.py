"""The annealer's parts, each against a plainer way to the same figure."""

from itertools import combinations, pairwise

import numpy as np
import pytest

import stcvrp
from plain_field import move_times
from road_maps import town
from stcvrp.planning.forecast.moves import moves_of, situation_after
from stcvrp.planning.forecast.runs import simulated_runs
from stcvrp.planning.ground import Terrain
from stcvrp.planning.search.block_layouts import Layout, Layouts
from stcvrp.planning.search.chains import anneal, measure_all
from stcvrp.planning.search.job import new_job
from stcvrp.planning.search.leg_table import KnownLegs
from stcvrp.planning.search.pieces import routes_of
from stcvrp.planning.search.plan_worker import new_worker
from stcvrp.planning.search.rounds import Allowance, Heat, prepare_round
from stcvrp.planning.search.trials import ScoredRoutes, try_out
from stcvrp.planning.survey_lines import places_on_lines
from stcvrp.reference_solvers.run import Run
from stcvrp.schemas import Conditions
from support import make, random_instance

WALL = [[[(290, 20), (310, 20), (310, 40), (290, 40), (290, 20)]], [[(60, 60), (500, 60), (500, 90), (60, 60)]]]


def job_of(instance, conditions, done=None):
    done = done or [[]] * instance.vehicles
    terrain = Terrain(instance, conditions=conditions)
    tasks = np.setdiff1d(np.arange(1, instance.num_tasks + 1), np.concatenate(done)).astype(np.int32)
    situation = situation_after(instance, conditions, terrain, done)
    return new_job(situation, tasks, np.ones(instance.vehicles, bool), places_on_lines(instance)), terrain


def lines(tasks, vehicles):
    fleet = {"vehicles": vehicles, "rule": "0:12,500:0", "speed": 2.5, "service_time": 12}
    return stcvrp.generate("lines", tasks=tasks, line_spacing=50, seed=1, **fleet)


def cases():
    for seed in range(25):
        yield random_instance(seed, max_tasks=30, min_tasks=3), Conditions(turn_time=30 * (seed % 2)), None
    yield lines(1500, 4), Conditions(), None
    yield lines(1500, 4), Conditions(obstacles=WALL), [[1, 2, 3], [], [700], []]
    yield lines(1500, 4), Conditions(park=True, move_time=5), [[1, 2, 3], [], [700], []]
    for seed in range(12):  # with no turns, since the annealer takes those of a leg's quicker direction
        instance, roads = town(seed, tasks=25, vehicles=3)
        yield instance, Conditions(roads=roads, turn_time=0, park=seed % 3 == 0), [[1], [], []] if seed % 2 else None


def test_after_many_exchanges_the_times_and_the_congestion_are_those_of_the_routes():
    changed = 0
    for instance, conditions, done in cases():
        job, terrain = job_of(instance, conditions, done)
        w, layouts = new_worker(job, Run(iteration_limit=10**6), 0), Layouts(job)
        start, _ = layouts.candidate(Layout(layouts.trucks, 1, 1))
        trial = w.try_out(start, 2)
        pieces, state, how = prepare_round(
            w, start, trial, Allowance(trial.waits, trial.variances, 1.0), Heat(1, 0.9, 0)
        )
        for _ in range(4):
            anneal(state, w.legs.table, how._replace(temperature=100.0, softness=1e5), 300.0)
            w.legs.fetch_wanted()
        routes = routes_of(pieces, trial.moves, job.situation.origins)
        changed += any(not np.array_equal(a, b) for a, b in zip(routes, start.routes, strict=True))
        assert sorted(np.concatenate(routes)) == job.tasks.tolist()
        expected = []
        for before, route in zip(done or [[]] * len(routes), routes, strict=True):
            assert before or len(route)
            moving = move_times(instance, before + route.tolist(), conditions.turn_time, terrain.path)[len(before) :]
            moving = [seconds + conditions.move_time for seconds in moving[:-1]] + moving[-1:] * (not conditions.park)
            expected.append(sum(moving) + trial.waits[route].sum() + instance.service_time * len(route))
        assert sorted(state.g.finish) == pytest.approx(sorted(expected), rel=3e-3)  # its bearings are rough
        pairs = state.paired.pairs[: len(routes)].copy()
        measure_all(state, how.price > 0)
        if not conditions.roads and (
            not conditions.turn_time or instance.num_tasks > 1000
        ):  # a trial may track a lone task one turn off
            assert state.paired.pairs[: len(routes)] == pytest.approx(pairs, rel=1e-2, abs=1e-3)
    assert changed > 30


def test_known_legs_answer_like_the_terrain_as_their_table_grows():
    terrain, rng, asked = Terrain(lines(400, 2), WALL), np.random.default_rng(0), []

    def legs(a, b):
        asked.extend(zip(a.tolist(), b.tolist(), strict=True))
        return terrain.legs(a, b)

    known = KnownLegs(legs, straight=False)
    for size in (10, 1500, 1500, 4000):
        a, b = rng.integers(0, 120, (2, size), dtype=np.int32)
        found, expected = known(a, b), terrain.legs(a, b)
        assert np.array([found.length, found.bend]) == pytest.approx(np.array([expected.length, expected.bend]))
        directions = [np.exp(1j * np.array([each.leaving, each.arriving])) for each in (found, expected)]
        assert np.allclose(*directions, equal_nan=True)
    assert len(asked) == len(set(asked))


def test_blocks_by_hand():
    """Four lines of four points, in two bands of two blocks."""
    instance = make([(10 * x, 40 * y) for y in range(4) for x in range(1, 5)], 4)
    layouts = Layouts(job_of(instance, Conditions())[0])
    for direction in (1, -1):
        routes = [route.tolist() for route in layouts.candidate(Layout(4, 2, direction))[0].routes]
        assert sorted(map(sorted, routes)) == [[1, 2, 5, 6], [3, 4, 7, 8], [9, 10, 13, 14], [11, 12, 15, 16]]
        assert all(abs(a - b) in (1, 4) for route in routes for a, b in pairwise(route))
        assert all((a[0] < a[-1]) == (b[0] < b[-1]) for a, b in combinations(routes, 2))


def test_spare_trucks_take_the_tasks_nearest_to_the_depot():
    instance = make([(10 * x, 40 * y) for y in range(4) for x in range(1, 5)], 4)
    candidate, _ = Layouts(job_of(instance, Conditions())[0]).candidate(Layout(2, 1, 1))
    assert [route.tolist() for route in candidate.routes[2:]] == [[1], [2]]
    assert candidate.working.tolist() == [True, True, False, False]


def test_a_trial_estimates_the_mean_of_plain_runs_with_less_noise():
    instance = lines(600, 5).model_copy(update={"depot": (-3000.0, 0.0)})
    job, rng = job_of(instance, Conditions())[0], np.random.default_rng(0)
    routes = Layouts(job).candidate(Layout(5, 1, 1))[0].routes
    runs = simulated_runs(job.situation, moves_of(job.situation, routes), 1000, rng)
    plain = np.concatenate([batch.finish.max(axis=1) for batch in runs])
    candidate = ScoredRoutes(routes, job.available)
    for _ in range(20):
        try_out(job.situation, candidate, 4, rng)
    assert candidate.score == pytest.approx(plain.mean(), rel=0.01)
    assert np.std(candidate.estimates) < plain.std() / 3
