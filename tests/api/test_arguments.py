"""Every public function takes NumPy values and the API's own objects, or raises InputError."""

import inspect
import pickle
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest
from matplotlib.figure import Figure

import stcvrp
from stcvrp import InputError, Instance, Rule, Solution
from support import INPUTS, make

NAME, ROUTES = "G6_2k_30d", [[1, 2, 3], [4, 5, 6]]
FLEET = {"vehicles": 2, "max_distance": 150}
FUNCTIONS = [name for name in stcvrp.__all__ if name[0].islower()]


@pytest.fixture(scope="module")
def result():
    """Of an instance that is in no file, and has a released one's name."""
    return stcvrp.solve(stcvrp.generate("grid", tasks=6, vehicles=2, max_distance=30), "ga", iterations=2)


def file_of(instance, folder):
    stcvrp.write_instance(instance, folder / "a.json")
    return (folder / "a.json").read_bytes()


@pytest.mark.parametrize(
    ("recipe", "options"),
    [
        ("grid", {"tasks": 9, "seed": 3, "depot": [5, -5], "noise": 0.5, "speed": 4, "name": "a", **FLEET}),
        ("clustered", {"tasks": 9, "clusters": 2, "vehicles": 2, "rule": [[0, 8], [99, 0]]}),
        ("lines", {"tasks": 9, "holes": 1, "rotation": 30, "hole_radius": 2, **FLEET}),
        ("tsplib", {"file": str(INPUTS / "far.tsp"), "depot_node": 2, "rescale": False, **FLEET}),
        ("solomon", {"file": str(INPUTS / "custom_title.txt"), "depot": [1, 1], **FLEET}),
        ("points", {"file": str(INPUTS / "lat_lon.csv"), "speed": 3, "service_time": 9, **FLEET}),
    ],
)
def test_numpy_options_give_the_same_file(tmp_path, recipe, options):
    in_numpy = {key: np.array(value)[()] for key, value in options.items()}
    assert file_of(stcvrp.generate(recipe, **in_numpy), tmp_path) == file_of(
        stcvrp.generate(recipe, **options), tmp_path
    )


def test_derive_takes_arrays_and_a_rule():
    rule = stcvrp.load("L2000_12k_long").rule()
    derived = stcvrp.derive(stcvrp.released()[0], vehicles=np.int8(3), depot=np.array([1, 2], np.float32), rule=rule)
    assert (derived.vehicles, derived.depot, derived.separation) == (3, (1, 2), rule.breakpoints)
    assert Rule(np.array(rule.breakpoints))(np.float32(500)) == 10


def test_the_models_take_numpy_values_anywhere(tmp_path):
    fields = {"name": "a", "vehicles": np.int64(1), "speed": np.int32(5), "service_time": np.float32(8)}
    arrays = {"separation": np.zeros((0, 2)), "depot": np.zeros(2, int), "tasks": [np.array([3, 4], np.float32)]}
    instance = Instance(**fields, **arrays, labels=np.array(["x"]), source={"seed": np.int64(1), "xy": np.ones(2)})
    file_of(instance, tmp_path)
    assert stcvrp.load(tmp_path / "a.json") == instance
    solution = Solution(routes=[np.array([1])], start_times=[np.array([1])], makespan=np.float32(10), more=np.int8(1))
    stcvrp.write_solution(solution.model_copy(update={"seed": np.int64(7)}), tmp_path / "s.json")
    assert stcvrp.verify(tmp_path / "s.json", instance).valid
    assert stcvrp.read_solution(tmp_path / "s.json").seed == 7


@pytest.mark.parametrize(
    "routes",
    [
        ROUTES,
        np.array(ROUTES),
        np.array(ROUTES, float),
        tuple(map(np.array, ROUTES)),
        np.array([0, 1, 2, 3, 0, 4, 5, 6]),
    ],
)
def test_bare_routes_are_a_solution(routes):
    assert stcvrp.verify(routes, NAME).makespan == pytest.approx(40.6627, abs=1e-4)
    with pytest.raises(InputError, match="names no instance"):
        stcvrp.verify(routes)


def test_a_result_stands_for_its_solution_and_its_instance(result, tmp_path):
    report = stcvrp.verify(result)
    assert (report.valid, report.makespan) == (True, result.makespan)
    assert stcvrp.load(result) is stcvrp.load(report) is result.instance
    for form in (result, report, result.solution, result.solution.model_dump(), result.solution.routes):
        stcvrp.write_solution(form, tmp_path / "s.json")
        assert stcvrp.verify(tmp_path / "s.json", result).makespan == result.makespan
        assert stcvrp.edssc(report, form) == report.start_times
        again = stcvrp.solve(result, "ga", iterations=np.int64(1), seed=np.uint8(1), initial=form)
        assert again.makespan <= result.makespan
    stcvrp.write_timetable(result, tmp_path / "sheets.csv")
    assert len((tmp_path / "sheets.csv").read_text().splitlines()) > 6
    with pytest.raises(InputError, match="no solution"):
        stcvrp.verify(replace(result, solution=None))


@pytest.mark.parametrize("solution", [{"routes": ROUTES, "makespan": 9}, {"routes": [[1, 2, 3], [4, 5, 99]]}])
def test_an_invalid_report_stays_invalid(solution):
    report = stcvrp.verify(solution, NAME)
    assert stcvrp.verify(report).violations == report.violations != []


def test_plots_take_results(result):
    for plot in (stcvrp.plot_instance, stcvrp.plot_routes, stcvrp.plot_timeline, stcvrp.plot_separation):
        assert plot(result, Figure().subplots()).get_title()
    for form in (result, [result], {"ga": result}, {"ga": [result.history]}, {"ga": np.array(result.history)}):
        ax = stcvrp.plot_convergence(form, ax=Figure().subplots())
        assert (ax.lines[0].get_ydata()[-1], ax.get_legend().get_texts()[0].get_text()) == (result.makespan, "ga")


def test_one_item_will_do_for_a_list(tmp_path):
    for instances in (NAME, np.array([NAME]), stcvrp.released()[0], stcvrp.released()[:1], stcvrp.load(NAME)):
        assert stcvrp.export(tmp_path, instances) == [f"{NAME}.json"]


def test_a_campaign_takes_objects_and_its_runs_are_solutions(result, tmp_path):
    (run,) = stcvrp.bench(tmp_path, "ga", result.instance, seeds=np.arange(1), iterations=np.int64(1))
    assert stcvrp.verify(run).makespan == run.makespan
    assert stcvrp.plot_convergence([run], ax=Figure().subplots()).lines[0].get_ydata()[-1] == run.makespan


def test_a_refusal_names_the_argument():
    with pytest.raises(InputError, match=r"^seed: expected a whole number, found 1\.5$"):
        stcvrp.solve(NAME, seed=1.5)
    with pytest.raises(InputError, match=r"^depot: expected a pair of numbers, or text, found array\(\[1, 2, 3\]\)$"):
        stcvrp.generate("grid", tasks=4, depot=np.array([1, 2, 3]), **FLEET)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_can_be_sent_to_another_process(name):
    assert pickle.loads(pickle.dumps(getattr(stcvrp, name))) is getattr(stcvrp, name)


def test_conditions_may_be_a_dict(result):
    calm = {"spread": np.float32(0), "turn_time": 0}
    assert stcvrp.simulate(result, conditions=calm, runs=1).mean == pytest.approx(result.makespan)
    with pytest.raises(InputError, match=r"^conditions: spread"):
        stcvrp.simulate(result, conditions={"spread": -1})


@pytest.fixture(scope="module")
def planned():
    plan = stcvrp.plan(NAME, iterations=1)
    return plan, stcvrp.simulate(plan, runs=2)


def good_calls(result, plan, forecast):
    """Quick calls. Those that would search for long stop at their last argument, which is out of range."""
    report, ax = stcvrp.verify(result), Figure().subplots()
    return {
        "aim_rule": {"instance": NAME, "rule_cost": -1},
        "batch_makespans": {
            "points": [[(0, 0), (3, 4)]],
            "tours": [[1]],
            "vehicles": 1,
            "speed": 5,
            "service_time": 8,
            "rule": [(0, 8)],
        },
        "bench": {"folder": "runs", "solvers": ["ga"], "instances": [NAME], "iterations": 1, "workers": -1},
        "best_solution": {"instance": NAME},
        "blocked_tasks": {"instance": NAME, "polygons": [[[(900, 900), (910, 900), (900, 910)]]]},
        "derive": {"instance": NAME},
        "draw_instances": {"seed": 2, "count": 1, "min_tasks": -1, "max_tasks": -1},
        "edssc": {"instance": NAME, "routes": ROUTES},
        "export": {"output": "out", "instances": [NAME]},
        "fit": {"log": "none.csv", "instance": NAME},
        "fleet": {"instance": NAME, "vehicles": [2], "workers": -1},
        "generate": {"recipe": "lines", "tasks": 4, **FLEET},
        "batch_order_makespans": {
            "orders": [[1]],
            "assigned": [[1]],
            **dict(stcvrp.InstanceBatch.of([make([(1, 1)], 1)])),
        },
        "order_of": {"solution": ROUTES, "instance": NAME},
        "sample_instances": {"count": 1, "tasks": 6},
        "load": {"instance": NAME},
        "lower_bound": {"instance": NAME, "method": "none"},
        "plan": {"instance": NAME, "workers": -1},
        "plot_convergence": {"histories": result, "ax": ax},
        "plot_fleet": {"rows": [stcvrp.FleetRow(2, 9, 1, 0, 0, report.instance, result.solution)], "ax": ax},
        "plot_forecast": {"forecast": forecast, "ax": ax},
        "plot_instance": {"instance": NAME, "ax": ax},
        **{f"plot_{kind}": {"report": report, "ax": ax} for kind in ("routes", "separation", "timeline")},
        "read_conditions": {"path": "none.toml", "instance": NAME},
        "read_log": {"path": "none.csv", "instance": NAME},
        **{
            f"read_{kind}": {"path": "none.geojson", "instance": NAME}
            for kind in ("barriers", "crossings", "obstacles", "roads")
        },
        "read_solution": {"path": INPUTS / "routes.sol"},
        "released": {},
        "retime": {"solution": result, "seed": -1},
        "save_forecast_plot": {"forecast": forecast, "path": "a.none"},
        "save_plot": {"subject": report, "path": "a.svg", "kind": "none"},
        "simulate": {"solution": result, "runs": 2},
        "solve": {"instance": NAME, "solver": "ga", "iterations": 1},
        "verify": {"solution": ROUTES, "instance": NAME},
        "without_tasks": {"instance": NAME, "tasks": [1]},
        "write_conditions": {"conditions": stcvrp.Conditions(), "path": "c.toml"},
        "write_instance": {"instance": NAME, "path": "a.json"},
        "write_model": {"instance": NAME, "path": "a.lp"},
        "write_plan": {"plan": plan, "path": "p.json"},
        "write_report": {"folder": "runs"},
        "write_solution": {"solution": result, "path": "s.json"},
        "write_timetable": {"report": report, "path": "a.csv"},
        "write_truck_maps": {"report": report, "path": "a.pdf", "trucks": [3]},
    }


@pytest.mark.filterwarnings("ignore::stcvrp.InputWarning")
@pytest.mark.parametrize("name", FUNCTIONS)
def test_any_value_for_any_argument_works_or_is_refused(name, result, planned, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    function, good = getattr(stcvrp, name), good_calls(result, *planned)[name]
    values = [
        *(object(), "x", "a\0", b"x", -1, 2.5, float("nan"), 10**5000, 1j, Decimal("-1"), [], [[]], [None], {}, {1: 2}),
        *(np.int64(-2), np.float32(2.5), np.array(-2), np.array([1.5, 2]), np.ones((2, 2, 2)), np.array(ROUTES)),
        *(
            result,
            result.solution,
            result.instance,
            stcvrp.verify(result),
            stcvrp.released()[0],
            result.instance.rule(),
        ),
    ]
    arguments = {*inspect.signature(function).parameters, *good} - {"options"}
    for argument in sorted(arguments | ({"depot", "holes", "rotation", "seed"} if name == "generate" else set())):
        required = argument in good and argument not in ("ax", "workers", "seed", "method", "iterations", "instances")
        for value in values + [None] * required:
            with suppress(InputError):
                function(**good | {argument: value})
