import math

import pytest

import stcvrp

pytest.importorskip("pyvrp")
import pyvrp_solver


def test_it_finds_the_optimum_of_a_small_instance_without_the_rule(monkeypatch):
    monkeypatch.setattr(pyvrp_solver, "MaxRuntime", lambda _: pyvrp_solver.pyvrp.stop.MaxIterations(400))
    # As on the slowest machine: too little time to evaluate the routes that PyVRP passes on the way.
    monkeypatch.setattr(pyvrp_solver, "TIMING_SHARE", 1e-15)
    instance = stcvrp.generate("random", tasks=12, vehicles=3, rule="none", seed=5)
    optimum = stcvrp.solve(instance, "exact").makespan
    assert pyvrp_solver.search(instance, 0, 1).makespan == pytest.approx(optimum, rel=pyvrp_solver.LEAST_RANGE)


def test_it_gives_every_vehicle_a_task_and_a_legal_timetable(tmp_path):
    far_apart = stcvrp.generate("clustered", tasks=9, vehicles=8, max_distance=900, seed=1)
    stcvrp.write_instance(far_apart, tmp_path / "i.json")
    pyvrp_solver.main(str(tmp_path / "i.json"), "0", "0.1", str(tmp_path / "s.json"))
    assert stcvrp.verify(tmp_path / "s.json", far_apart).valid


@pytest.mark.parametrize("seed", range(3))
def test_it_never_ends_behind_its_start_and_no_route_is_quicker_the_other_way(monkeypatch, seed):
    instance = stcvrp.generate("grid", tasks=60, vehicles=6, max_distance=600, seed=seed)
    monkeypatch.setattr(pyvrp_solver, "MaxRuntime", lambda _: pyvrp_solver.pyvrp.stop.MaxIterations(0))
    monkeypatch.setattr(pyvrp_solver, "TIMING_SHARE", math.inf)
    start = pyvrp_solver.search(instance, seed, 0)
    monkeypatch.setattr(pyvrp_solver, "MaxRuntime", lambda _: pyvrp_solver.pyvrp.stop.MaxIterations(50))
    found = pyvrp_solver.search(instance, seed, 1)
    assert found.makespan < start.makespan
    for k in range(instance.vehicles):
        turned = [route[::-1] if i == k else route for i, route in enumerate(found.routes)]
        assert stcvrp.verify(turned, instance).makespan >= found.makespan
