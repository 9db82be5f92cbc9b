import itertools
import random
import signal

import numpy as np
import pytest

import brute_force
import stcvrp
from stcvrp import InputError
from stcvrp.leaderboard.bound_files import BoundFile
from stcvrp.reference_solvers.bounds import METHODS, prize_ascent, recompute, workload
from stcvrp.reference_solvers.bounds.prize_ascent import earliest_share
from stcvrp.reference_solvers.bounds.walks import new_walks
from stcvrp.reference_solvers.core.problem import problem_of
from stcvrp.reference_solvers.run import Run
from support import TINY_OPTIMA, make, random_instance

CERTIFIED = [method for method in METHODS if method != "exact"]


def bounds_of(instance):
    for method in CERTIFIED:
        try:
            yield stcvrp.lower_bound(instance, method=method)
        except InputError as error:
            assert "does not apply" in str(error) or "cannot beat the trivial" in str(error)


@pytest.mark.parametrize("seed", range(60))
def test_no_bound_is_above_the_optimum(seed):
    instance = random_instance(seed, max_tasks=8)
    optimum = stcvrp.solve(instance, "exact").makespan
    for bound in bounds_of(instance):
        assert 0 <= bound.lower_bound <= optimum, bound.method
        assert recompute(instance, bound.method, bound.certificate) == bound.lower_bound


@pytest.mark.parametrize("name", TINY_OPTIMA)
def test_on_the_papers_optima_interference_is_nearly_tight(name):
    values = {bound.method: bound.lower_bound for bound in bounds_of(stcvrp.load(name))}
    assert 0.9 * TINY_OPTIMA[name] < values["interference"] <= max(values.values()) <= TINY_OPTIMA[name] + 5e-5


@pytest.mark.parametrize("seed", range(150))
def test_no_certificate_proves_too_much(seed, monkeypatch):
    """Random certificates, with so few neighbours that the workload bound's far edges count too."""
    instance, rng = random_instance(seed, min_tasks=5, max_tasks=8), random.Random(seed)
    n, optimum = instance.num_tasks, stcvrp.solve(instance, "exact").makespan
    for name in ("_EDGES", "_NEIGHBOURS", "_MORE_NEIGHBOURS"):
        monkeypatch.setattr(workload, name, 2)
    prizes = {"prizes": [rng.randint(800, 1000) for _ in range(n)], "tick": instance.service_time / 40}
    certificates = [
        (
            "workload",
            {
                "angle": rng.random() * 7,
                "discount": rng.choice([0, 0.5, 1]),
                "unit": 0.1,
                "penalties": [rng.randint(-9, 9) for _ in range(n)],
            },
        ),
        ("interference", {"centre": instance.tasks[0], "radius": rng.uniform(0, 150), "slope": rng.uniform(0, 0.2)}),
        ("triples", {"tasks": rng.sample(range(1, n + 1), 5), "outer": [rng.uniform(-1, 1) for _ in range(5)]}),
        *[
            ("covering", prizes | {"horizon": optimum * 1.001} | more)
            for more in ({}, {"memory": 3})
            if instance.service_time
        ],
    ]
    for method, certificate in certificates:
        assert recompute(instance, method, certificate) <= optimum, method


@pytest.mark.parametrize("seed", range(30))
def test_walks_with_the_best_prizes_stay_under_the_optimum(seed):
    instance = random_instance(seed, min_tasks=6, max_tasks=10).model_copy(
        update={"separation": [], "service_time": 8.0}
    )
    p, optimum = problem_of(instance), stcvrp.solve(instance, "exact").makespan
    certificate = _covering(instance)
    prize = np.array([0.0, *(certificate["prizes"] if certificate else [1] * p.tasks)])
    assert 0 < earliest_share(p, new_walks(p, 0.1, 1.2 * optimum), prize) <= optimum


@pytest.mark.parametrize("seed", range(60))
def test_bounds_hold_at_extreme_scales(seed):
    rng = random.Random(seed)
    metres, seconds = 10.0 ** rng.choice([-9, -3, 0, 6]), 10.0 ** rng.choice([-9, 0, 7])
    plain, shift = random_instance(seed, max_tasks=5, max_vehicles=3), rng.choice([0, 8e8])
    instance = make(
        [(shift + x * metres, y * metres) for x, y in plain.tasks],
        plain.vehicles,
        [(d * metres, gap * seconds) for d, gap in plain.separation],
        speed=rng.choice([1e-6, 5, 1e9]),
        service_time=plain.service_time * rng.choice([1e-9, seconds]),
        depot=(rng.choice([shift, -shift]), 0),
    )
    optimum = brute_force.optimum(instance)
    for bound in bounds_of(instance):
        assert bound.lower_bound <= optimum, bound.method
        assert BoundFile.of(instance, bound, "x", 1).fault(instance) is None


@pytest.mark.parametrize(
    ("method", "name"),
    [
        ("interference", "L50000_20k_step"),
        ("crossing", "L50000_20k_step"),
        ("workload", "L50000_20k_step"),
        ("triples", "G783_20k_800d"),
    ],
)
def test_no_step_starts_that_could_not_be_checked_in_time(method, name, monkeypatch):
    monkeypatch.setattr(Run, "elapsed", lambda run: 0.0)
    with pytest.raises(InputError, match="did not finish in the time"):
        stcvrp.lower_bound(name, method=method, time_limit=0.02)


def test_a_table_of_walks_is_given_up_when_its_check_would_end_late(monkeypatch):
    looks = itertools.count()
    monkeypatch.setattr(Run, "elapsed", lambda run: next(looks) / 100)
    with pytest.raises(InputError, match="did not finish in the time"):
        stcvrp.lower_bound("R783_20k_500d", method="covering", time_limit=0.3)


def _covering(instance):
    return next((b.certificate for b in bounds_of(instance) if b.method == "covering"), None)


def test_hand_worked_bounds():
    # Four tasks 10 m out on the axes, for two vehicles at 1 m/s: each serves two neighbours, 14.14 m apart.
    cross = make([(10, 0), (0, 10), (-10, 0), (0, -10)], separation=[], speed=1)
    values = {bound.method: bound.lower_bound for bound in bounds_of(cross)}
    assert values == pytest.approx({"round_trip": 28, "workload": 50.142, "covering": 50.142}, abs=0.02)
    # Five at one point 10 s away, 6 s apart: 10 + 4 × 6 + 8 + 10.
    heap = make([(50, 0)] * 5, 5, [(0, 6)])
    assert stcvrp.lower_bound(heap, method="interference").lower_bound == pytest.approx(52)


def test_crossing_the_lines_raises_the_workload_bound():
    instance = stcvrp.generate("lines", tasks=600, vehicles=6, rule="none")
    bound = stcvrp.lower_bound(instance, method="workload")
    assert bound.certificate["discount"] > 0
    assert bound.lower_bound <= stcvrp.solve(instance, iterations=200_000).makespan < 1.2 * bound.lower_bound


def test_the_ascent_comes_near_a_good_solution():
    instance = stcvrp.generate("grid", tasks=130, vehicles=6, rule="none")
    bound = stcvrp.lower_bound(instance, method="covering", time_limit=None).lower_bound
    assert bound <= stcvrp.solve(instance, iterations=300_000).makespan < 1.05 * bound


def test_ctrl_c_during_the_ascent_keeps_its_bound(monkeypatch):
    instance, rounds = stcvrp.generate("grid", tasks=130, vehicles=6, rule="none"), itertools.count()
    excess = prize_ascent._excess

    def interrupting(*arguments):
        if next(rounds) == 3:
            signal.raise_signal(signal.SIGINT)
        return excess(*arguments)

    monkeypatch.setattr(prize_ascent, "_excess", interrupting)
    bound = stcvrp.lower_bound(instance, method="covering", time_limit=1e6)
    assert bound.cut_short
    assert recompute(instance, "covering", bound.certificate) == bound.lower_bound > 0


def test_a_released_certificate_stands_although_an_ng_route_with_a_cycle_collects_its_share():
    x = [126, 128, 125, 130, 125, 111, 134, 133, 116, 116, 127, 121, 124, 112, 134, 142, 117, 124]
    y = [38, 14, 31, 11, 8, 15, 32, 26, 6, 22, 18, 17, 21, 17, 15, 26, -3, 11]
    prizes = [198962, 166611, 163856, 172619, 172619, 161704, 198962, 161049, 172619]
    prizes += [162098, 162754, 159999, 162360, 161704, 184190, 238372, 172619, 172619]
    instance = make(list(zip(x, y, strict=True)), 3, [], speed=5, service_time=20)
    certificate = {"horizon": 178.1651, "tick": 20 / 24, "memory": 10, "prizes": prizes}  # from release 1.1.0
    assert recompute(instance, "covering", certificate) == pytest.approx(178.1651, rel=2e-12)


@pytest.mark.parametrize("seed", range(40))
def test_the_check_over_ng_routes_agrees_with_brute_force_from_any_memory(seed):
    instance, rng = random_instance(seed, min_tasks=5, max_tasks=7), random.Random(seed)
    prizes = [rng.choice([0, 1, 2**24, rng.randrange(2**24)]) for _ in instance.tasks]
    for horizon in (rng.uniform(0.5, 2) * stcvrp.lower_bound(instance, method="round_trip").lower_bound, 1e-300, 1e30):
        collected = [sum(prizes[task - 1] for task in route) for route in brute_force.routes_within(instance, horizon)]
        holds = max(collected, default=0) * instance.vehicles < sum(prizes)
        certificate = {"horizon": horizon, "memory": seed % 4, "prizes": prizes}
        proved = recompute(instance, "covering", certificate)
        assert proved <= horizon * holds
        if instance.service_time and horizon < 1e30:  # cycles that take no time may make the check give up
            assert proved == pytest.approx(horizon * holds, rel=2e-12, abs=0)


@pytest.mark.parametrize(("horizon", "prize"), [(0, 1), (50, 0)])
def test_no_horizon_or_no_prize_proves_nothing(horizon, prize):
    certificate = {"horizon": horizon, "memory": 10, "prizes": [prize] * 6}
    assert recompute(stcvrp.load("G6_2k_30d"), "covering", certificate) == 0


def test_ng_routes_serve_up_to_120_tasks():
    largest, too_large = (stcvrp.generate("grid", tasks=tasks, vehicles=10, rule="none") for tasks in (120, 121))
    bound = stcvrp.lower_bound(largest, method="covering", time_limit=None)
    assert bound.certificate["memory"] == 10
    assert bound.lower_bound <= stcvrp.solve(largest, iterations=300_000).makespan < 1.1 * bound.lower_bound
    with pytest.raises(InputError, match="up to 120 tasks"):
        recompute(too_large, "covering", bound.certificate | {"prizes": [1] * 121})


def test_covering_says_that_it_cannot_beat_the_trivial_bound():
    one_each = make([(50, 0), (0, 50)], separation=[])
    with pytest.raises(InputError, match=r"covering method cannot beat the trivial bound of 28\.0000 s"):
        stcvrp.lower_bound(one_each, method="covering")
    assert stcvrp.lower_bound(one_each).lower_bound == pytest.approx(28)


def test_triples_count_the_time_to_reach_the_tasks_around_a_central_depot():
    assert 255 < stcvrp.lower_bound("G44_4k_step", method="triples", time_limit=None).lower_bound < 271


def test_a_certificate_that_does_not_fit_is_refused():
    with pytest.raises(InputError, match="does not fit"):
        recompute(stcvrp.load("G6_2k_30d"), "covering", {"prizes": [1], "horizon": 9, "tick": 0.1})


def test_an_unknown_method_is_refused_in_the_callers_words(cli):
    with pytest.raises(InputError, match=r"^method: 'magic' is not one of round_trip"):
        stcvrp.lower_bound("G6_2k_30d", method="magic")
    assert "--method: 'magic' is not one of" in cli("stcvrp", "bound", "G6_2k_30d", "--method", "magic").err
