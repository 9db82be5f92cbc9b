"""Routing's bookkeeping, against figures that are worked out here from the routes alone."""

import itertools

import numpy as np
import pytest

import stcvrp
from stcvrp.reference_solvers.anneal.preparation import prepare
from stcvrp.reference_solvers.anneal.routes import linked_routes, lists_of
from stcvrp.reference_solvers.anneal.routing import RoutingParameters, anneal_routes
from stcvrp.reference_solvers.anneal.routing_stage import Waits, new_routing
from stcvrp.reference_solvers.anneal.ruin import RuinParameters
from stcvrp.reference_solvers.anneal.worker import Worker
from stcvrp.reference_solvers.core.problem import problem_of
from stcvrp.reference_solvers.run import Run
from support import make, random_instance, random_routes

# With all the weight on the total time, the energy is the routes' length.
TOTAL_TIME = RoutingParameters(
    temperature=0.0,
    k_opt_temperature=0.0,
    long_leg_temperature=0.0,
    softness=1.0,
    total_time=1.0,
    price=0.0,
    simulated=False,
    ruin=RuinParameters(3, 5, 1.0),
    k_opt=1.0,
    focus=0.2,
    detour=30.0,
    long_leg=20.0,
)


def routing(instance, routes, waits=Waits.IGNORED, seed=0):
    w = Worker(prepare(problem_of(instance)), Run(seed=seed))
    return w, new_routing(w, w.linked((routes, None))[0], waits)


def length(p, lists):
    return sum(np.hypot(*np.diff(p.xy[[0, *route, 0]], axis=0).T).sum() / p.speed for route in lists)


@pytest.mark.parametrize("k_opt", [0.0, 1.0])
@pytest.mark.parametrize("seed", range(12))
def test_at_zero_temperature_no_move_lengthens_the_routes(seed, k_opt):
    instance = random_instance(seed, 30, 6, min_tasks=12)
    w, search = routing(instance, random_routes(instance, seed), seed=seed)
    lengths = []
    for _ in range(60):
        lengths.append(length(w.p, lists_of(w.p, search.s.routes.next)))
        anneal_routes(search, TOTAL_TIME._replace(k_opt=k_opt), 0.2)
    assert np.diff(lengths).max() < 1e-9
    assert lengths[-1] < lengths[0]


@pytest.mark.parametrize("waits", Waits)
@pytest.mark.parametrize("seed", range(12))
def test_hot_moves_keep_every_task_on_one_route_and_no_route_empty(seed, waits):
    instance = random_instance(seed, 30, 6).model_copy(update={"separation": [(0, 8), (150, 0)]})
    w, search = routing(instance, random_routes(instance, seed), waits, seed)
    hot = TOTAL_TIME._replace(temperature=30.0, k_opt_temperature=30.0, total_time=0.1, k_opt=0.7)
    anneal_routes(
        search, hot._replace(price=0.01 * (waits is Waits.ESTIMATED), simulated=waits is Waits.SIMULATED), 500.0
    )
    r = search.s.routes
    lists = lists_of(w.p, r.next)
    assert sorted(itertools.chain(*lists)) == list(range(1, w.p.tasks + 1))
    again = linked_routes(w.p, lists)
    assert (r.prev.tolist(), r.vehicle.tolist()) == (again.prev.tolist(), again.vehicle.tolist())
    assert r.leg[1 : -r.vehicles] == pytest.approx(again.leg[1 : -r.vehicles])


def test_congestion_turns_one_of_two_vehicles_that_drive_side_by_side():
    """Two loops, one just inside the other, that are best driven in opposite directions."""
    angles = np.linspace(0.2, 2 * np.pi - 0.2, 30)
    loops = [(300 - radius * np.cos(a), radius * np.sin(a)) for radius in (300, 260) for a in angles]
    instance = make([tuple(point) for point in np.round(loops, 3).tolist()], 2, [(0, 30), (200, 0)])
    routes = [list(range(1, 31)), list(range(31, 61))]
    w, search = routing(instance, routes, Waits.ESTIMATED)
    how = TOTAL_TIME._replace(price=0.01, total_time=0.1, softness=10.0)
    together = anneal_routes(search, how, 0.0)
    assert anneal_routes(search, how, 3000.0) < together / 4
    assert w.time(search.s.routes.next) < 0.7 * stcvrp.verify({"routes": routes}, instance).makespan
