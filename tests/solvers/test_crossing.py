import os
import random

import pytest

import stcvrp
from stcvrp import InputError
from stcvrp.reference_solvers.bounds import crossing, recompute
from support import make


def small_survey(rng):
    """Short lines, on one side of the depot or on both, some with noise and with holes."""
    spacing, noise, first = rng.choice([10, 30, 80]), rng.choice([0, 0, 1, 4]), rng.choice([0, 0, 1, -1])
    lines, length = rng.choice([(3, 3), (4, 2), (5, 2), (9, 1), (3, 4)])
    places = [(10 * x, spacing * (y + first)) for y in range(lines) for x in range(length)]
    tasks = [(x + rng.gauss(0, noise), y + rng.gauss(0, noise)) for x, y in rng.sample(places, rng.randint(6, 8))]
    cuts = [spacing * (y + 0.5) for y in range(lines + 1)]
    return make(tasks, rng.randint(1, 4), [], speed=1, service_time=rng.choice([0, 2, 12, 60])), cuts


@pytest.mark.parametrize("seed", range(int(os.environ.get("SEEDS", 60))))
def test_no_certificate_proves_too_much(seed, monkeypatch):
    rng = random.Random(seed)
    instance, cuts = small_survey(rng)
    optimum = stcvrp.solve(instance, "exact").makespan
    for _ in range(20):
        monkeypatch.setattr(crossing, "_NEIGHBOURS", rng.choice([2, 4, 20]))
        decay = rng.choice([1, 0.9, 0.5, 0.05])
        certificate = {
            "angle": rng.choice([0, 0, 0, rng.uniform(-3, 3)]),
            "discount": rng.choice([0, 1, rng.random(), rng.random()]),
            "radius": rng.choice([-99, 0, rng.uniform(0, 40)]),
            "weights": [decay**k * rng.uniform(0.9, 1) for k in range(instance.vehicles)],
            "cuts": rng.choice([cuts, cuts, [], [rng.uniform(0, 200) for _ in range(4)]]),
        }
        assert recompute(instance, "crossing", certificate) <= optimum


def test_a_hand_worked_bound():
    # Tasks 10, 20, 30 and 40 s straight out, 100 s each, for two vehicles. With a full discount, legs have no rest to
    # share. Both vehicles' work is 400, and they reach depths 40 and at least 10: (400 + 80 + 20) / 2.
    ladder = make([(0, 10), (0, 20), (0, 30), (0, 40)], separation=[], speed=1, service_time=100)
    certificate = {"angle": 0, "discount": 1, "radius": -1, "weights": [1, 1], "cuts": [15, 25, 35]}
    assert recompute(ladder, "crossing", certificate) == pytest.approx(250)
    # Weights of 6 to 5: each 10 s that the second goes deeper costs 5 × 20 and saves 100, so the sum is always 2880.
    assert recompute(ladder, "crossing", certificate | {"weights": [0.6, 0.5]}) == pytest.approx(2880 / 11)


def test_on_a_survey_it_beats_the_workload_bound_and_comes_near_a_solution():
    instance = stcvrp.generate("lines", tasks=600, vehicles=6, rule="none", rotation=25)
    bound = stcvrp.lower_bound(instance, method="crossing").lower_bound
    assert stcvrp.lower_bound(instance, method="workload").lower_bound < bound
    assert bound <= stcvrp.solve(instance, iterations=200_000).makespan < 1.12 * bound


@pytest.mark.parametrize("change", [{"weights": [1, 0]}, {"discount": 1.5}, {"cuts": 3}, {"angle": float("nan")}])
def test_numbers_outside_the_proof_are_refused(change):
    certificate = {"angle": 0, "discount": 0.5, "radius": 0, "weights": [1, 1], "cuts": []}
    with pytest.raises(InputError, match="does not fit"):
        recompute(stcvrp.load("G6_2k_30d"), "crossing", certificate | change)
