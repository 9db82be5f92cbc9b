"""The GA, the MILP, the exact search and the bounds on instances with matrices, against brute force."""

import random
from functools import cache

import pytest

import matrix_brute_force as brute
import stcvrp
from stcvrp import Solution
from stcvrp.reference_solvers.milp.formulation import Model
from stcvrp.reference_solvers.milp.highs_worker import load
from stcvrp.verifier import edssc
from support import CIRCLE, random_matrix_instance, random_routes


@cache
def solved(seed):
    instance = random_matrix_instance(seed, 5, 4, 2)
    return instance, brute.optimum(instance)


def test_the_ga_finds_valid_solutions():
    for seed in range(30):
        instance, optimum = solved(seed)
        assert stcvrp.solve(instance, "ga", iterations=5).makespan >= optimum - 1e-9


def test_the_milps_optimum_is_the_true_one():
    for instance, optimum in [(CIRCLE, 6), *map(solved, range(30))]:
        model = Model(instance, 2 * optimum + 1)
        highs = load(model.matrix.arrays(model.T))
        highs.run()
        assert highs.getObjectiveValue() == pytest.approx(optimum, abs=0.01)


def test_the_milp_keeps_a_circle_of_simultaneous_starts():
    found = stcvrp.solve(CIRCLE, "milp")
    assert (found.status, found.makespan) == ("optimal", 6)


def test_the_milps_rows_agree_with_the_checker():
    verdicts = set()
    for seed in range(150):
        instance, rng = random_matrix_instance(seed, 7), random.Random(seed)
        routes = random_routes(instance, seed)
        starts = [[start + rng.choice([0] * 8 + [-1, 2]) for start in times] for times in edssc(instance, routes)]
        kinds = {
            v.kind for v in stcvrp.verify(Solution(routes=routes, start_times=starts), instance, milp=True).violations
        }
        assert ("milp" in kinds) == bool(kinds - {"milp"}), seed
        verdicts.add(bool(kinds))
    assert verdicts == {True, False}
