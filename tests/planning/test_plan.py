import json
import os
import signal
from itertools import chain, combinations, permutations

import pytest

import stcvrp
from plain_field import plain_makespan
from stcvrp import InputError, InputWarning
from stcvrp.planning.done import Done
from stcvrp.planning.earlier_plan import remaining_routes
from stcvrp.planning.forecast import runs, simulate
from stcvrp.planning.plan import plan
from stcvrp.planning.plan_result import write_plan
from stcvrp.planning.site import Site
from stcvrp.planning.work_left import work_left
from stcvrp.schemas import Conditions
from support import INPUTS, make, random_instance

QUICK = {"iterations": 6_000}
WALL = [(110, -40), (130, -40), (130, 160), (110, 160), (110, -40)]


def lines(tasks=400, vehicles=4):
    fleet = {"vehicles": vehicles, "rule": "0:12,500:0", "speed": 2.5, "service_time": 12}
    return stcvrp.generate("lines", tasks=tasks, line_spacing=50, seed=3, name="survey", **fleet)


def best_by_brute_force(instance, path=None):
    tasks = instance.num_tasks
    return min(
        plain_makespan(instance, [order[a:b] for a, b in zip((0, *cuts), (*cuts, tasks), strict=True)], 30, path)
        for order in permutations(range(1, tasks + 1))
        for cuts in combinations(range(1, tasks), instance.vehicles - 1)
    )


@pytest.mark.parametrize("seed", range(6))
def test_it_finds_the_optimum_with_turns(seed):
    instance = random_instance(seed, min_tasks=5, max_tasks=6, max_vehicles=2).model_copy(update={"separation": []})
    found = plan(instance, Conditions(spread=0), iterations=40_000)
    assert found.forecast.mean == pytest.approx(best_by_brute_force(instance), rel=1e-3)


def test_it_finds_the_optimum_round_an_obstacle():
    instance = make([(100, 0), (140, 0), (100, 60), (140, 60), (100, 120), (140, 120)], 1)
    found = plan(instance, Conditions(spread=0, obstacles=[[WALL]]), iterations=40_000)
    assert found.forecast.mean == pytest.approx(best_by_brute_force(instance, found.forecast.terrain.path))


def test_any_small_instance_gets_a_valid_plan():
    odd = [make([(0, 0)], 1), make([(5, 5)] * 4, 2), make([(0, 0)] * 3, 3, service_time=0, separation=[])]
    for seed, instance in enumerate(odd + [random_instance(seed) for seed in range(25)]):
        conditions = Conditions(turn_time=30 * (seed % 3), spread=0.2 * (seed % 2), stops=(5, 1) if seed % 5 else None)
        assert stcvrp.verify(plan(instance, conditions, **QUICK).solution, instance).valid


def test_it_beats_the_simple_layouts_and_its_forecast_is_simulate_s():
    instance = lines(1200, 6)
    found = plan(instance, iterations=300_000, seed=2)
    assert found.saving > 0.01
    assert found.forecast.sharp_turns < 0.03
    assert found.forecast == simulate(found.solution, instance, seed=2)
    assert found.blocks.mean == simulate(found.blocks.solution, instance, seed=2).mean


def test_it_returns_the_blocks_if_it_finds_nothing_better():
    found = plan(lines(), iterations=1)
    assert found.is_blocks
    assert found.saving == 0
    assert {len(route) for route in found.solution.routes} == {100}


def test_the_search_never_sees_the_forecast_s_numbers(monkeypatch):
    before = plan(lines(), **QUICK)
    monkeypatch.setattr(
        "stcvrp.planning.forecast.forecasting.generator", lambda seed, stream: runs.generator(seed + 1, stream)
    )
    after = plan(lines(), **QUICK)
    assert after.solution.routes == before.solution.routes
    assert after.forecast.mean != before.forecast.mean
    draws = {runs.generator(0, stream, *more).random() for stream in runs.Stream for more in ((), (0,), (1,))}
    assert len(draws) == 9


def test_workers_repeat_from_the_seed():
    first, second = (plan(lines(), iterations=30_000, workers=3).solution for _ in range(2))
    assert first.routes == second.routes
    assert stcvrp.verify(first, lines()).valid


def test_ctrl_c_keeps_the_best_so_far():
    sent = []

    def interrupt(progress):
        if progress.iterations > 2_000 and not sent:
            sent.append(os.kill(os.getpid(), signal.SIGINT))

    found = plan(lines(), iterations=10**9, progress=interrupt)
    assert found.interrupted
    assert stcvrp.verify(found.solution, lines()).valid


@pytest.mark.parametrize("count", [1, 50, 99, 100])
def test_a_replan_keeps_what_is_done_and_gives_a_truck_that_is_out_no_more(count):
    instance = lines()
    first = plan(instance, iterations=1).solution
    done = [route[:count] for route in first.routes]
    for initial in (None, first):
        found = plan(instance, done=done, without=[3], initial=initial, **QUICK)
        assert stcvrp.verify(found.solution, instance).valid
        assert [route[:count] for route in found.solution.routes] == done
        assert found.solution.routes[2] == done[2]
        assert (found.solution.field_plan.done, found.forecast.points) == ([count] * 4, 400 - 4 * count)


def test_a_replan_sends_the_truck_that_is_near():
    instance = make([(1000, 0), (0, 1000), (-1000, 0), (10, 1000)], 3, speed=10)
    found = plan(instance, Conditions(spread=0), done=[[1], [2], [3]], **QUICK)
    assert found.solution.routes == [[1], [2, 4], [3]]


def test_trucks_with_no_task_at_all_leave_the_instance(tmp_path):
    instance = make([(100, 0), (0, 100), (-100, 0), (0, -100)], 4)
    found = plan(instance, done=[[], [], [], [1, 2, 3]], without=[1], **QUICK)
    assert [(truck.truck, truck.route) for truck in found.forecast.trucks] == [(2, [4]), (4, [])]
    assert write_plan(found, tmp_path / "plan.json") == tmp_path / "plan.instance.json"
    assert stcvrp.verify(tmp_path / "plan.json").valid
    again = plan(instance, without=[1], initial=tmp_path / "plan.json", **QUICK)
    assert again.solution.field_plan.trucks == [2, 3, 4]


def test_an_earlier_plan_may_have_dropped_other_tasks(tmp_path):
    instance, conditions = lines(), Conditions(obstacles=[[WALL]])
    with pytest.warns(InputWarning):
        write_plan(plan(instance, conditions, drop_blocked=True, iterations=1), tmp_path / "plan.json")
    with pytest.raises(InputError, match="drop_blocked=True"):
        plan(instance, initial=tmp_path / "plan.json")
    earlier = stcvrp.verify(tmp_path / "plan.json")
    site, nothing = Site(instance, Conditions()), Done([[]] * instance.vehicles, [])
    rest = remaining_routes(earlier.solution, tmp_path / "plan.json", site, work_left(site, nothing, [], print))
    assert sorted(chain(*rest)) == list(range(1, 401))
    for old, new in zip(earlier.routes, rest, strict=True):
        assert [earlier.instance.labels[task - 1] for task in old] == [instance.labels[task - 1] for task in new[:-1]]
    with pytest.raises(InputError, match="has no point of G6_2k_30d"):
        plan("G6_2k_30d", Conditions(), initial=tmp_path / "plan.json")


def test_dropping_may_leave_more_trucks_than_tasks():
    instance, conditions = make([(120, 0), (120, 50), (50, 0)], 3), Conditions(obstacles=[[WALL]])
    with pytest.raises(InputError, match=r"inside an obstacle: 1, 2.*stcvrp\.plan with drop_blocked=True"):
        plan(instance, conditions, **QUICK)
    with pytest.warns(InputWarning, match="inside an obstacle: 1, 2"):
        found = plan(instance, conditions, drop_blocked=True, **QUICK)
    assert (found.solution.routes, found.instance.labels) == ([[1]], ["3"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"without": [3]}, "^without: there is no truck 3"),
        ({"without": [1, 2]}, "^without: that leaves no truck"),
        ({"done": [[1]]}, "each of the 2 trucks"),
        ({"done": [[1], [1]]}, "listed twice"),
        ({"done": [[4], []]}, "no task 4"),
        ({"initial": stcvrp.Solution(routes=[[1], [2]])}, "task 3 is missing"),
        ({"time_limit": 0}, "^time_limit: "),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        plan(make([(1, 0), (2, 0), (3, 0)]), **arguments)


def test_from_a_map_to_a_replan_with_no_flag_repeated(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stcvrp.write_instance(lines(), "survey.json")
    (tmp_path / "map.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [WALL]}))
    flags = ["--drop-blocked", "--iterations", 6000, "--json", "-q"]
    conditions = ["--obstacles", "map.geojson", "--clearance", 2, "--turn-time", 50, "--stops", "1,2"]
    first = cli("stcvrp", "plan", "survey.json", *conditions, *flags, "-o", "out/plan.json")
    assert "4 tasks are inside an obstacle" in first.err
    routes, names = stcvrp.read_solution("out/plan.json").routes, stcvrp.load("out/plan.instance.json").labels
    rows = [f"{names[task - 1]},{truck}" for truck, route in enumerate(routes, 1) for task in route[:20]]
    (tmp_path / "log.csv").write_text("\n".join(["name,truck", *rows]))
    replan = ["--initial", "out/plan.json", "--done", "log.csv", "--without", 3]
    second = cli("stcvrp", "plan", "survey.json", *replan, *flags, "-o", "out/replan.json")

    (tmp_path / "map.geojson").unlink()
    monkeypatch.chdir(INPUTS)
    for outcome, path in ((first, tmp_path / "out" / "plan.json"), (second, tmp_path / "out" / "replan.json")):
        assert cli("stcvrp-verify", path).code == 0
        figures = json.loads(cli("stcvrp", "simulate", path, "--json").out)
        assert figures.items() <= json.loads(outcome.out).items()
        assert figures["conditions"] == {
            "turn_time": 50,
            "spread": 0.2,
            "stops": [1, 2],
            "obstacles": 1,
            "clearance": 2,
        }
    assert [(truck["done"], truck["points"] > 0) for truck in figures["trucks"]] == [(20, k != 2) for k in range(4)]
    assert sorted(chain(*stcvrp.read_solution(path).routes)) == list(range(1, 397))
    changed = json.loads(cli("stcvrp", "simulate", path, "--json", "--obstacles", "none", "--stops", "none").out)
    assert changed["conditions"] == {"turn_time": 50, "spread": 0.2, "stops": None, "obstacles": 0, "clearance": 0}


def test_the_command_compares_with_blocks_and_keeps_to_json(cli, tmp_path):
    outcome = cli("stcvrp", "plan", "G25_2k_150d", "--iterations", 20_000, "-o", tmp_path / "plan.json")
    assert all(words in outcome.out for words in ("sooner than the best simple layout", "illustrative"))
    assert [path.name for path in tmp_path.iterdir()] == ["plan.json"]
    assert "cannot hold" in cli("stcvrp", "plan", "G25_2k_150d", "-o", tmp_path / "plan.sol").err


def test_fleet_under_conditions(cli, tmp_path):
    flags = ["--vehicles", "1,2", "--iterations", 6000, "--turn-time", 10]
    files = ["--keep", tmp_path, "--plot", tmp_path / "fleet.svg", "-o", tmp_path / "fleet.csv"]
    rows = list(map(json.loads, cli("stcvrp", "fleet", "G25_2k_150d", *flags, *files, "--json").out.splitlines()))
    assert rows[1]["makespan"] < rows[0]["makespan"] < rows[0]["p90"]
    assert rows[1]["makespan"] == simulate(tmp_path / "G25_2k_150d_fleet2_solution.json").mean
    assert "wait_share,p10,p50,p90" in (tmp_path / "fleet.csv").read_text()
    assert "10 s to turn round" in cli("stcvrp", "fleet", "G25_2k_150d", *flags).out
