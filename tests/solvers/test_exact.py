import copy
import json
import math
import random
from itertools import pairwise, product

import numpy as np
import pytest

import brute_force
import stcvrp
from stcvrp.reference_solvers.core.problem import problem_of
from stcvrp.reference_solvers.exact import portfolio, prove, recheck, refusal
from stcvrp.reference_solvers.exact.bits import members_of
from stcvrp.reference_solvers.exact.by_route import listing, node, prices, pricing, tree
from stcvrp.reference_solvers.exact.by_time import earliest, horizons, label_layers, windows
from stcvrp.reference_solvers.exact.by_time.labels import Pruning
from stcvrp.reference_solvers.exact.search_basics import SHRINK, ProofProgress, TooLargeError, tables_of
from stcvrp.reference_solvers.run import Run
from support import INPUTS, TINY_OPTIMA, make, random_instance, random_routes


def outcome(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


def alone(search, instance):
    """One search from random routes, so that it must find the optimum itself. Returns that and the certificate."""
    start = stcvrp.verify(stcvrp.Solution(routes=random_routes(instance, 0)), instance)
    run = Run()
    run.offer(start.makespan, lambda: (start.routes, start.start_times))
    proved = ProofProgress(run)
    outcome(search(tables_of(problem_of(instance)), run, proved))
    routes, starts = run.best()
    assert stcvrp.verify(stcvrp.Solution(routes=routes, start_times=starts, makespan=run.makespan), instance).valid
    assert proved.reaches(run.makespan)
    return run.makespan, proved.certificate and proved.certificate.model_dump(mode="json")


def rescaled(instance, seed):
    """The instance with its lengths, its speed and its times each at one of the format's extremes, or as they are."""
    rng = random.Random(seed)
    metres, seconds = rng.choice([1e-9, 1, 1e6]), rng.choice([1e-12, 1e-6, 1, 1e6, 3e7])
    speed = min(max(rng.choice([instance.speed * metres / seconds] * 3 + [1e-6, 1e9]), 1e-6), 1e9)
    tasks = [(x * metres, y * metres) for x, y in instance.tasks]
    rule = [(d * metres, gap * seconds) for d, gap in instance.separation]
    return make(tasks, instance.vehicles, rule, speed, instance.service_time * seconds)


def scattered(seed, tasks, vehicles):
    """Under a weak rule, so that routing decides."""
    rng = random.Random(seed)
    return make([(rng.uniform(-50, 250), rng.uniform(-50, 250)) for _ in range(tasks)], vehicles, [(0, 4), (60, 0)])


@pytest.fixture
def narrow_beams(monkeypatch):
    """Leaves the optimum to the passes that prove it."""
    monkeypatch.setattr(horizons, "_WIDTHS", (1,))


@pytest.fixture
def eager_branching(monkeypatch):
    """Makes small instances grow trees, as large ones do, with short memories and routes that repeat tasks."""
    monkeypatch.setattr(node, "_LISTED_STEPS", 0)
    monkeypatch.setattr(node, "_NEIGHBOURS", 2)


@pytest.mark.parametrize("name", TINY_OPTIMA)
def test_the_papers_six_optima(name):
    found = stcvrp.solve(name, "exact")
    assert found.status == "optimal"
    assert (found.makespan, found.lower_bound) == pytest.approx((TINY_OPTIMA[name],) * 2, abs=5e-5)


@pytest.mark.usefixtures("narrow_beams")
@pytest.mark.parametrize("seed", range(30))
def test_both_searches_agree_with_brute_force(seed):
    instance = random_instance(seed, max_tasks=5, max_vehicles=3)
    optimum = brute_force.optimum(instance)
    for search in horizons.search, tree.search:
        assert alone(search, instance)[0] == pytest.approx(optimum, abs=1e-8)


@pytest.mark.parametrize("seed", range(40))
def test_both_searches_agree_with_brute_force_at_extreme_scales(seed):
    instance = rescaled(random_instance(seed, max_tasks=5, max_vehicles=3), seed)
    optimum, found = brute_force.optimum(instance), stcvrp.solve(instance, "exact")
    assert found.status == "optimal"
    assert found.lower_bound <= optimum
    assert (found.makespan, found.lower_bound) == pytest.approx((optimum, optimum), rel=1e-12, abs=0)
    run = Run(makespan=1.1 * optimum)
    outcome(tree.search(tables_of(problem_of(instance)), run, ProofProgress(run)))
    assert run.makespan == pytest.approx(optimum, rel=1e-12, abs=0)


def best_under(horizon, instance, size, rounds, seed):
    """The best makespan that one pass with windows finds, from random prizes that are tuned for so many rounds."""
    t, run = tables_of(problem_of(instance)), Run()
    w = outcome(windows.new_windows(t, size, np.random.default_rng(seed).uniform(-0.1, 0.3, t.tasks)))
    relaxed = outcome(windows.tune(t, w, rounds, 0.2))
    outcome(windows.fill(t, w, horizon))
    outcome(label_layers.build_layers(t, Pruning(earliest.no_earliest(), w, 0.0, horizon), run))
    assert relaxed <= horizon + 1e-5 * w.unit
    return run.makespan


@pytest.mark.parametrize("seed", range(30))
def test_windows_keep_the_optimum_of_brute_force_at_any_scale(seed):
    instance = random_instance(seed, min_tasks=4, max_tasks=5, max_vehicles=3)
    instance = rescaled(instance, seed) if seed % 2 else instance
    optimum = brute_force.optimum(instance)
    for size, rounds in product((2, 3, 4), (1, 40)):
        found = best_under(optimum * (1 + 1e-12), instance, size, rounds, seed)
        assert found == pytest.approx(optimum, rel=1e-12, abs=0)


@pytest.mark.parametrize("seed", range(30))
def test_windows_keep_the_optimum_that_the_table_of_sets_finds(seed):
    instance = random_instance(seed, min_tasks=8, max_tasks=10, max_vehicles=5)
    optimum = alone(horizons.search, instance)[0]
    for size in 2, 3, 4:
        assert best_under(optimum + 1e-9, instance, size, 60, seed) == pytest.approx(optimum, abs=1e-9)


def test_23_tasks_under_a_strong_rule_are_proven_by_time():
    instance, run = stcvrp.load("L23_4k_ramp"), Run(makespan=190.0)
    outcome(horizons.search(tables_of(problem_of(instance)), run, proved := ProofProgress(run)))
    routes, starts = run.best()
    assert stcvrp.verify(stcvrp.Solution(routes=routes, start_times=starts, makespan=185.06), instance).valid
    assert proved.reaches(run.makespan)
    assert recheck(instance, 184.0, {"search": "time"}, Run()) is True


def test_windows_are_not_used_where_routing_decides():
    run = Run(makespan=113.0)
    with pytest.raises(TooLargeError):
        outcome(horizons.search(tables_of(problem_of(stcvrp.load("R25_5k_150d"))), run, ProofProgress(run)))


def test_a_very_long_makespan():
    found = stcvrp.solve(INPUTS / "long_makespan.json", "exact")
    assert (found.status, found.makespan) == ("optimal", pytest.approx(106773370.977, abs=1e-3))


@pytest.mark.usefixtures("narrow_beams")
@pytest.mark.parametrize("seed", range(20))
def test_the_searches_agree_with_each_other_under_every_rule(seed):
    instance = random_instance(seed, min_tasks=6, max_tasks=6, max_vehicles=5)
    assert alone(tree.search, instance)[0] == pytest.approx(alone(horizons.search, instance)[0], abs=1e-8)


@pytest.mark.usefixtures("eager_branching")
@pytest.mark.parametrize("seed", [1, 2])
def test_a_tree_with_cuts_and_branches_proves_the_optimum_and_no_more(seed):
    instance = scattered(seed, 11, 3)
    optimum, certificate = alone(tree.search, instance)
    assert optimum == pytest.approx(alone(horizons.search, instance)[0], abs=1e-8)
    assert certificate["cuts"] or len(certificate["tree"]) > 1
    assert recheck(instance, optimum * SHRINK**2, json.loads(json.dumps(certificate)), Run()) is True
    assert recheck(instance, optimum + 1e-6, certificate, Run()) is False


@pytest.mark.parametrize("seed", range(30))
def test_pricing_and_listing_miss_no_route_whatever_the_duals(seed):
    rng, count = random.Random(seed), 7
    instance = scattered(seed, count, 2)
    horizon, t = rng.uniform(100, 190), tables_of(problem_of(instance))
    some = lambda size: tuple(rng.sample(range(count), size))  # noqa: E731
    branches = [prices.Branch(some(3), 1, at_most) for at_most in (True, False)]
    threes = [some(3) for _ in range(6)]
    penalties = {prices.Cut(three, frozenset(three + some(3))): rng.randint(1, 60) for three in threes}
    weights = [rng.randint(0, 30) * (seed % 2) for _ in branches]
    duals = prices.Duals([rng.randint(-10, 100) for _ in range(count)], weights, penalties)
    g = prices.Network(t, horizon, branches, prices.flags_of([some(3) for _ in t.travel], count + 1)).prices(duals)
    worth = {}
    for route in brute_force.routes_within(instance, horizon):
        route = [task - 1 for task in route]
        prize = sum(duals.prizes[task] for task in route)
        prize -= sum(penalty for cut, penalty in penalties.items() if len(set(cut.tasks) & set(route)) > 1)
        for branch, weight in zip(branches, duals.weights, strict=True):
            prize += branch.sign * weight * sum({*leg} <= {*branch.tasks} for leg in pairwise(route))
        worth[frozenset(route)] = max(2 * prize, worth.get(frozenset(route), -math.inf))
    labels, need = pricing.new_labels(count), sorted(worth.values())[-min(len(worth), 1 + seed % 8)]
    for greedy in True, False:
        assert pricing.label_routes(g, labels, need, pricing.ALL_RIVALS, greedy, 10**9)[0]
        assert labels.best_prize.max() >= max(worth.values())
    listed = {
        frozenset(members_of(row[:2])): row[2] for row in outcome(listing.list_sets(g, labels.bound, need, 10**5))
    }
    rich = {tasks: prize for tasks, prize in worth.items() if prize >= need}
    assert all(listed[tasks] >= prize for tasks, prize in rich.items())
    assert any(weights) or listed == rich  # with weights, paths that are merged may seem richer


def test_25_tasks_are_proven_with_a_certificate():
    instance = stcvrp.load("R25_5k_150d")
    proof = prove(instance, Run())
    assert (proof.complete, proof.lower_bound) == (True, pytest.approx(112.9987, abs=5e-5))
    assert recheck(instance, proof.lower_bound, proof.certificate, Run()) is True


def test_a_search_cut_short_claims_no_optimum():
    poor = stcvrp.Solution(routes=random_routes(stcvrp.load("G10_2k_30d"), 0))
    found = stcvrp.solve("G10_2k_30d", "exact", iterations=50, initial=poor)
    assert (found.status, found.iterations) == ("feasible", 50)
    assert 0 < found.lower_bound < TINY_OPTIMA["G10_2k_30d"] < found.makespan


def test_a_search_cut_short_has_the_interference_bound():
    instance = make([(40 * (i % 5), 40 * (i // 5)) for i in range(1, 17)], 5, [(0, 8), (300, 0)])
    found = stcvrp.solve(instance, "exact", iterations=1, initial=stcvrp.Solution(routes=random_routes(instance, 0)))
    quick = {name: stcvrp.lower_bound(instance, method=name).lower_bound for name in ("workload", "interference")}
    assert found.lower_bound == pytest.approx(quick["interference"], rel=0.01)
    assert found.lower_bound > quick["workload"]


@pytest.mark.parametrize(("tasks", "kind"), [(14, "time"), (40, "route")])
def test_a_search_cut_short_leaves_a_bound_that_can_be_rechecked(tasks, kind, monkeypatch):
    monkeypatch.setattr(horizons, "_WIDTHS", (1,))
    monkeypatch.setattr(portfolio, "_ANNEALING", 20)
    instance = scattered(1, tasks, 5)
    run = Run(iteration_limit=10**9, on_progress=lambda now: now.lower_bound and setattr(run, "interrupted", True))
    proof = prove(instance, run)
    assert (proof.complete, proof.certificate["search"]) == (False, kind)
    assert 0 < proof.lower_bound == run.lower_bound < run.makespan
    assert recheck(instance, proof.lower_bound, proof.certificate, Run()) is True
    assert recheck(instance, proof.lower_bound, proof.certificate, Run(interrupted=True)) is None


def test_a_search_that_is_too_large_says_so(monkeypatch):
    monkeypatch.setattr(label_layers, "_MAX_LABELS", 10)
    monkeypatch.setattr(pricing, "_MAX_LABELS", 50)
    notes = []
    found = stcvrp.solve("G10_2k_30d", "exact", progress=lambda now: notes.append(now.note))
    assert found.status == "feasible"
    assert any("stops here" in note for note in notes if note)


def test_a_recheck_by_search_confirms_a_true_bound_only():
    instance, optimum = stcvrp.load("G8_2k_30d"), TINY_OPTIMA["G8_2k_30d"]
    assert recheck(instance, optimum - 1e-4, None, Run()) is True
    assert recheck(instance, optimum + 1e-4, None, Run()) is False


def test_a_bound_on_too_many_tasks_is_refused():
    assert refusal(stcvrp.load("G25_5k_150d"), None) is None
    assert "up to 26 tasks" in refusal(stcvrp.load("G50_5k_150d"), None)
    assert "up to 45 tasks" in refusal(stcvrp.load("G50_5k_150d"), {"search": "time"})
    assert "has 575" in refusal(stcvrp.load("G575_30k_500d"), {"search": "time"})


LEAF = {"prizes": [0] * 6, "weights": [0], "penalties": [[0, 5]]}
BY_HAND = {
    "search": "route",
    "memory": ["3f"] * 6,
    "cuts": [[1, 2, 3, "7"]],
    "tree": [{"tasks": [1, 2], "legs": 0}, LEAF, LEAF],
}


@pytest.mark.parametrize("seed", range(10))
def test_no_numbers_make_a_certificate_prove_a_false_bound(seed):
    instance, rng, certificate = stcvrp.load("G6_2k_30d"), np.random.default_rng(seed), copy.deepcopy(BY_HAND)
    certificate["tree"][1:] = [
        {"prizes": prizes, "weights": [abs(weight)], "penalties": [[0, abs(penalty)]]}
        for *prizes, weight, penalty in (rng.integers(-3, 10, (2, 8)) * 10**seed // 10).tolist()
    ]
    assert recheck(instance, TINY_OPTIMA["G6_2k_30d"] - 1e-4, certificate, Run()) is True
    assert recheck(instance, TINY_OPTIMA["G6_2k_30d"] + 1e-4, certificate, Run()) is False


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"tree": BY_HAND["tree"][:2]}, "lacks a leaf"),
        ({"tree": [*BY_HAND["tree"], LEAF]}, "after its last leaf"),
        ({"tree": [LEAF]}, "a weight for each split"),
        ({"tree": [{"prizes": [10**10] * 6, "weights": [], "penalties": []}]}, "tree: 0"),
        ({"tree": [BY_HAND["tree"][0], LEAF, LEAF | {"weights": [-1]}]}, "tree: 2"),
        ({"cuts": [[1, 2, 2, "7"]]}, "repeats a task"),
        ({"cuts": [[1, 2, 7, "7"]]}, "unknown one"),
        ({"cuts": []}, "unknown cut"),
        ({"memory": ["3f"] * 5}, "for 5 tasks"),
        ({"search": "luck"}, "luck"),
    ],
)
def test_a_malformed_certificate_is_refused(change, cause):
    instance = stcvrp.load("G6_2k_30d")
    assert refusal(instance, BY_HAND) is None
    assert cause in refusal(instance, BY_HAND | change)
    assert recheck(instance, 1.0, BY_HAND | change, Run()) is False
