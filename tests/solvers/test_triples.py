import os
import random
from contextlib import suppress

import numpy as np
import pytest

import stcvrp
from stcvrp import InputError
from stcvrp.reference_solvers.bounds import recompute, sequences
from stcvrp.reference_solvers.bounds.best_bound import NoBoundError
from stcvrp.reference_solvers.core.problem import problem_of
from support import RULES, make


@pytest.mark.parametrize("seed", range(int(os.environ.get("SEEDS", 50))))
def test_no_certificate_proves_too_much(seed):
    """Random prizes, scaled up for as long as the check takes them, where the rule sets the makespan."""
    rng = random.Random(seed)
    count, side = rng.randint(5, 7), rng.choice([1, 2, 4])
    tasks = [(20 * rng.randint(0, side), 20 * rng.randint(0, side)) for _ in range(count)]
    instance = make(tasks, rng.randint(3, 4), rng.choice(RULES[1:]), rng.choice([3, 10, 40]), rng.choice([2, 8, 25]))
    optimum = stcvrp.solve(instance, "exact").makespan
    with suppress(NoBoundError):  # the best disc may hold one task
        assert stcvrp.lower_bound(instance, method="triples").lower_bound <= optimum
    for _ in range(3):
        chosen = rng.sample(range(1, count + 1), rng.choice([2, count - 1, count, count]))
        shape, low, high = np.array([rng.uniform(0.7, 1) for _ in chosen]), 0.0, 1.0
        rates = [rng.random() for _ in range(rng.randint(0, 3))]
        certificate = {"tasks": chosen, "rates": rates, "step": rng.choice([0.1, 0.5, 5])}
        for _ in range(6):
            scale = (low + high) / 2
            bound = recompute(instance, "triples", certificate | {"prizes": (scale * shape).tolist()})
            assert bound <= optimum
            low, high = (scale, high) if bound or scale < 0.3 else (low, scale)


@pytest.mark.parametrize("seed", range(5))
def test_the_pruned_passes_agree_with_trying_every_triple(seed):
    rng = np.random.default_rng(seed)
    count = int(rng.integers(17, 50))
    instance = make(rng.uniform(0, 130, (count, 2)).round(3).tolist(), 5, RULES[1 + seed % 5], 2, 20)
    s = sequences.starts_of(problem_of(instance), np.arange(1, count + 1, dtype=np.int32))
    r = sequences.rates_of(s.earliest.max() / 6, np.sort(rng.uniform(0.3, 1, 5)))

    def counted(times):
        return (np.clip(times[..., None] - r.step * np.arange(6), 0, [r.step] * 5 + [np.inf]) * r.rate).sum(axis=-1)

    a, b, z = np.indices((count,) * 3)
    span = np.maximum(s.least[a, b] + s.least[b, z], s.least[a, z])
    end = np.maximum(np.maximum(s.earliest[a] + span, s.earliest[b] + s.least[b, z]), s.earliest[z])
    cost, prize = (
        (counted(end) - counted(end - span)) / 2,
        rng.uniform(0.8, 1, count) * r.rate[np.minimum(s.earliest // r.step, 5).astype(int)],
    )
    while (prize := 0.9 * prize).any():  # the highest prizes under which the table settles
        table = sequences.new_table(s, r, prize)
        sequences.surpluses(table)[:] += rng.random((count, count), np.float32)
        for _ in range(20):
            sequences.relax(s, r, table)
        if not table.risen.any():
            break
    surplus = sequences.surpluses(table)
    assert (table.before >= 0).any()
    assert ((surplus[:, :, None] + prize - cost).max(axis=0) <= surplus + sequences.TOLERANCE).all()


def test_a_hand_worked_bound():
    # Five at one point 10 s away, 6 s apart: 10 + 4 × 6 + 8 + 10. Each start owns one whole gap.
    heap = make([(50, 0)] * 5, 5, [(0, 6)])
    certificate = {"tasks": [1, 2, 3, 4, 5], "prizes": [1] * 5, "rates": [], "step": 1}
    assert recompute(heap, "triples", certificate) == pytest.approx(52, abs=0.01)
    # If the first gap counted for nothing, the starts could collect prize for ever.
    assert recompute(heap, "triples", certificate | {"rates": [0]}) == 0


def test_it_closes_most_of_the_gap_that_the_disc_leaves():
    instance = stcvrp.generate("grid", tasks=24, vehicles=6, max_distance=300, seed=4)
    disc, bound = (stcvrp.lower_bound(instance, method=method) for method in ("interference", "triples"))
    found = stcvrp.solve(instance, iterations=200_000).makespan
    assert bound.certificate["rates"]
    assert (disc.lower_bound + found) / 2 < bound.lower_bound <= found


@pytest.mark.parametrize("change", [{"tasks": [1, 1]}, {"tasks": [0, 1]}, {"rates": [2]}, {"step": 0}, {"prizes": [1]}])
def test_numbers_outside_the_proof_are_refused(change):
    certificate = {"tasks": [1, 2], "prizes": [0.1, 0.1], "rates": [], "step": 1}
    with pytest.raises(InputError, match="does not fit"):
        recompute(stcvrp.load("G6_2k_30d"), "triples", certificate | change)
