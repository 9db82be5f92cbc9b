"""`sample_instances`, `Environment`, its Gymnasium wrapper, and the dispatching rules of the learning example."""

import runpy
import warnings
from itertools import product

import numpy as np
import pytest

import stcvrp
from stcvrp import Environment, InputError
from stcvrp.generator import design, sampled
from support import ROOT, make, random_instance

MIXED = [random_instance(seed, max_tasks=5, min_tasks=5, max_vehicles=5) for seed in range(40)]


def random_step(masks, rng):
    return [(rng.random(mask.shape) * mask).argmax(axis=1) for mask in masks]


def test_the_rewards_add_up_to_minus_the_checkers_makespan():
    environment, rng = Environment(MIXED), np.random.default_rng(0)
    for _ in range(2):
        environment.reset()
        rewards, ended = zip(
            *(environment.step(*random_step(environment.masks(), rng))[1:] for _ in range(5)), strict=True
        )
        reports = [stcvrp.verify(environment.solution(i), instance) for i, instance in enumerate(MIXED)]
        assert (ended, {report.valid for report in reports}) == ((False,) * 4 + (True,), {True})
        assert -sum(rewards) == pytest.approx([report.makespan for report in reports], abs=1e-9)
        assert not any(mask.any() for mask in environment.masks())
    with pytest.raises(InputError, match="Call reset"):
        environment.step(1, 1)


def test_the_observed_start_is_the_one_that_the_step_gives():
    environment, rng, promised = Environment(MIXED), np.random.default_rng(1), []
    seen = environment.reset()
    while not environment.done:
        task, vehicle = random_step((seen.task_mask, seen.vehicle_mask), rng)
        promised.append(seen.start[np.arange(len(MIXED)), vehicle, task])
        seen.start[:] = -1  # an observation is the learner's own copy
        seen, _, _ = environment.step(task, vehicle)
        assert (seen.position[np.arange(len(MIXED)), vehicle] == task).all()
    for i, order in enumerate(environment.orders()[0]):
        solution = environment.solution(i)
        start = dict(zip(sum(solution.routes, []), sum(solution.start_times, []), strict=True))  # noqa: RUF017
        assert [start[task] for task in order] == [step[i] for step in promised]


@pytest.mark.parametrize("vehicles", [1, 2, 3, 4])
def test_the_masks_allow_exactly_the_steps_from_which_every_vehicle_can_get_a_task(vehicles):
    fleet = range(1, vehicles + 1)
    whole = [way for way in product(fleet, repeat=4) if set(way) == set(fleet)]
    environment = Environment([make([(10, 0), (20, 0), (30, 0), (40, 0)], vehicles)] * len(whole))
    for step in range(4):
        tasks, allowed = environment.masks()
        assert (tasks == [False] * (step + 1) + [True] * (4 - step)).all()
        for way, mask in zip(whole, allowed, strict=True):
            assert set(np.flatnonzero(mask)) == {other[step] for other in whole if other[:step] == way[:step]}
        environment.step(step + 1, [way[step] for way in whole])


@pytest.mark.parametrize(
    ("task", "vehicle", "message"),
    [
        ([2, 1], [2, 2], r"task\[1\]: expected a task that is not yet served, found 1"),
        ([2, 0], [2, 2], r"task\[1\]"),
        ([2, -1], [2, 2], r"task\[1\]"),
        ([2, 2**32 + 2], [2, 2], r"task\[1\]"),
        ([2, 2], [1, 2], r"vehicle\[0\]: expected a vehicle that the mask allows, found 1"),
        ([2, 2], [2, 3], r"vehicle\[1\]"),
        ([2, 2.5], [2, 2], "a whole number"),
        ([2, 2, 2], [2, 2], "one number for each of 2 episodes"),
    ],
)
def test_a_forbidden_step_is_refused_and_changes_nothing(task, vehicle, message):
    environment = Environment([make([(30, 40), (-30, 40)])] * 2)
    environment.step(1, 1)
    with pytest.raises(InputError, match=message):
        environment.step(task, vehicle)
    assert environment.step(2, 2)[0].makespan.tolist() == pytest.approx([14.8 + 8 + 10] * 2)


def test_it_takes_names_batches_and_dicts_of_arrays():
    batch = stcvrp.InstanceBatch.of([stcvrp.load("G6_2k_30d")])
    forms = "G6_2k_30d", ["G6_2k_30d"], batch, dict(batch), dict(batch) | {"vehicles": 2, "rule": batch[0].rule()}
    assert len({Environment(form).reset().start.tobytes() for form in forms}) == 1
    assert batch[0].sha256() == stcvrp.load("G6_2k_30d").sha256()
    for wrong, message in [
        (["G6_2k_30d", "G7_2k_30d"], "some have 6 and some 7"),
        ([], "none"),
        ({"points": 1}, "keys"),
    ]:
        with pytest.raises(InputError, match=message):
            Environment(wrong)


@pytest.fixture(scope="module")
def sample():
    return stcvrp.sample_instances(300, 20, seed=3)


def test_a_sample_repeats_and_a_larger_one_begins_with_it(sample, monkeypatch):
    monkeypatch.setattr(sampled, "_CHUNK", 7)
    again, other = stcvrp.sample_instances(20, 20, seed=3), stcvrp.sample_instances(20, 20, seed=4)
    assert [own.sha256() for own in again] == [own.sha256() for own in sample[:20]]
    assert len({own.sha256() for own in (*again, *other)}) == 40


def test_a_sample_has_the_designs_fleets_and_rules(sample):
    assert (sample.points.shape, set(sample.speed), set(sample.service_time)) == ((300, 21, 2), {5}, {8})
    assert set(sample.vehicles) == set(range(2, 8))  # 20^0.25 to 20^0.65
    assert {len(own.separation) for own in sample} == {1, 2, 4, 5}
    assert (
        0 < min(own.rule().max_gap for own in sample) < max(own.rule().max_gap for own in sample) <= design.LONGEST_GAP
    )


def test_the_rules_of_a_sample_cost_about_what_the_design_aims_at(sample):
    def makespan(instance):
        return stcvrp.solve(instance, iterations=4_000).makespan

    costs = [makespan(own) / makespan(stcvrp.derive(own, rule="none")) - 1 for own in sample[:30]]
    low, middle, high = np.quantile(costs, [0.15, 0.5, 0.85])
    assert 0.03 < low < 0.2 < middle < 0.45 < high < 1


@pytest.mark.parametrize(("count", "tasks", "message"), [(0, 20, "count"), (10**9, 20, "count"), (1, 5, "tasks")])
def test_a_sample_of_no_size_is_refused(count, tasks, message):
    with pytest.raises(InputError, match=f"^{message}: expected"):
        stcvrp.sample_instances(count, tasks)


def test_the_gymnasium_wrapper_passes_its_checker_and_scores_like_the_verifier(sample):
    check_env = pytest.importorskip("gymnasium.utils.env_checker").check_env
    from stcvrp.learn import GymEnvironment

    environment = GymEnvironment(sample[:10])
    with warnings.catch_warnings(action="error"):
        check_env(environment, skip_render_check=True)
    environment.action_space.seed(0)
    for index in range(10):
        seen, _ = environment.reset(options={"index": index})
        total, done = 0.0, False
        while not done:
            action, mask = environment.action_space.sample(), environment.action_masks()
            seen, reward, done, _, info = environment.step(action)
            assert info["replaced"] != (mask[action[0]] and mask[20 + action[1]])
            assert seen in environment.observation_space
            total += reward
        report = stcvrp.verify(info["solution"], sample[index])
        assert (report.valid, report.makespan) == (True, pytest.approx(-total))


def test_no_dispatching_rule_of_the_example_beats_an_optimum():
    example = runpy.run_path(str(ROOT / "examples" / "dispatching.py"))
    for rule in example["RULES"].values():
        excess = example["excess"](rule)
        assert (len(excess), excess.min() > -1e-9, 0.05 < excess.mean() < 1) == (1_000, True, True)
