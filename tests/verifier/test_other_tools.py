"""Solutions as PyVRP, LKH and the vrplib package write them."""

import json

import numpy as np
import pytest
import vrplib

from fuzzing import fuzz
from stcvrp import InputError, read_solution, verify, write_solution
from support import INPUTS, SAVINGS

NAME, ROUTES, MAKESPAN = "G6_2k_30d", [[1, 2, 3], [4, 5, 6]], 40.6627
ROUTE_LINES = "Route #1: 1 2 3\nRoute #2: 4 5 6\n"
CLASH = [[2, 11, 20], [2, 11, 20]]
VALID = ["cost_is_distance.sol", "makespan_and_cost.sol", "solution_line.sol", "lkh_mtsp.sol", "six.tour"]
SALESMEN = (INPUTS / "lkh_mtsp.sol").read_text()


@pytest.fixture
def saved(tmp_path):
    def saved(text):
        (tmp_path / "s.txt").write_text(text)
        return tmp_path / "s.txt"

    return saved


def kinds(solution):
    return {violation.kind for violation in verify(solution, NAME).violations}


@pytest.mark.parametrize("name", VALID)
def test_a_sample_is_valid_however_it_is_saved_or_converted(tmp_path, name):
    for saving, save in SAVINGS.items():
        (tmp_path / saving).write_bytes(save((INPUTS / name).read_text()))
    for suffix in ("json", "sol"):
        write_solution(read_solution(INPUTS / name), tmp_path / f"converted.{suffix}")
    for path in [INPUTS / name, *tmp_path.iterdir()]:
        report = verify(path, NAME)
        assert (report.valid, report.routes, round(report.makespan, 4)) == (True, ROUTES, MAKESPAN), path.name


@pytest.mark.parametrize("name", ["solution_line.sol", "lkh_mtsp.sol"])
def test_lkh_names_the_instance(name):
    assert verify(INPUTS / name).instance.name == NAME


# The legs are 1, 1, 1, √5 and 2, 1, 1, √8.
@pytest.mark.parametrize("cost", [12.064495, 12.06, 12.1, 12, 11, 120, 12064])
def test_a_cost_that_is_the_total_distance_claims_nothing(saved, cost):
    path = saved(f"{ROUTE_LINES}Cost: {cost}\n")
    for solution in (path, vrplib.read_solution(path)):
        report = verify(solution, NAME)
        assert report.valid
        assert "total distance" in report.to_dict()["notes"][0]


@pytest.mark.parametrize("line", ["Cost 13", "Cost: 12.2", "cost = 40.6", "Cost 0"])
def test_any_other_wrong_cost_fails_and_says_how_it_was_read(saved, line):
    (violation,) = verify(saved(ROUTE_LINES + line), NAME).violations
    assert violation.kind == "false_claim"
    assert "Cost was read as the makespan, since it is not the total distance, 12.0645 m" in violation.message


def test_a_true_cost_is_still_the_makespan(saved):
    path = saved(f"{ROUTE_LINES}Cost: {MAKESPAN}")
    assert (read_solution(path).makespan, verify(path, NAME).valid, verify(path, NAME).notes) == (MAKESPAN, True, [])


@pytest.mark.parametrize("lines", ["Makespan: 12\nCost: 12", f"Cost: {MAKESPAN}\nMakespan (s): 12", "Makespan 12"])
def test_makespan_is_the_claim(saved, lines):
    assert kinds(saved(ROUTE_LINES + lines)) == {"false_claim"}


@pytest.mark.parametrize("key", ["cost", "Cost"])
def test_a_cost_counts_in_json_and_dicts_too(saved, key):
    solution = {"routes": ROUTES, key: 30}
    assert kinds(solution) == kinds(saved(json.dumps(solution))) == {"false_claim"}


@pytest.mark.parametrize(
    ("nodes", "routes"),
    [
        ("6 7 1 2 3 4 8 5 -1", ROUTES),
        ("1 2 3 4 1 5 6 7 1 -1", ROUTES),
        ("1 2 3 4 -1\n1 5 6 7 -1\n-1", ROUTES),
        ("1 7 8 2 3 4 5 6", [[6], [1, 2, 3, 4, 5]]),
    ],
)
def test_a_tour_is_a_cycle_that_is_cut_at_its_depots(saved, nodes, routes):
    report = verify(saved(f"NAME : {NAME}.0_15.tour\nCOMMENT : a\nCOMMENT : b\nTYPE : TOUR\nTOUR_SECTION\n{nodes}\n"))
    assert (report.valid, report.routes) == (True, routes)


@pytest.mark.parametrize(
    ("nodes", "kind"),
    [("1 2 3 4 5 6 7", "vehicle_count"), ("1 8 2 3 4 5 6 7", "vehicle_count"), ("1 2 3 4 8 5 6", "missing_task")],
)
def test_a_tour_faces_the_same_rules(saved, nodes, kind):
    assert kinds(saved(f"TOUR_SECTION\n{nodes}\n-1")) == {kind}


def test_a_salesman_may_start_at_a_copy_of_the_depot(saved):
    assert verify(saved(SALESMEN.replace("4 1 (", "4 8 (").replace("1 5 6", "8 5 6"))).routes == ROUTES


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("TOUR_SECTION\n0 1 2", "line 2: there is no node 0"),
        ("TOUR_SECTION\n2 3", "does not visit node 1"),
        ("MAKESPAN : 3\nTOUR_SECTION\n1 2", "line 1: a tour file has no key 'MAKESPAN'"),
        (SALESMEN.replace("the 2", "the 3"), "3 salesmen declared, 2 tours found"),
        (SALESMEN + "Start #1: 2 11 20", "line 5: expected a line like"),
        (ROUTE_LINES + "Cost 13 at 10:00", "line 3: '13 at 10:00' is not a number"),
        (ROUTE_LINES + "Cost: 12\nCost: 13", "line 4: .* repeats a key"),
    ],
)
def test_a_faulty_file_is_refused(saved, text, words):
    with pytest.raises(InputError, match=words):
        read_solution(saved(text))


def test_routes_may_be_padded_with_depots():
    assert verify(INPUTS / "padded.json", NAME).makespan == pytest.approx(44.2704, abs=1e-4)
    routes, times = [[0, 0, 1, 2, 3], [4, 5, 6, 0, 0]], [[0, 0, 1, 10, 19], [30, 39, 48, 0, 0]]
    report = verify({"routes": np.array(routes), "start_times": np.array(times)}, NAME)
    assert (report.valid, report.start_times) == (True, [[1, 10, 19], [30, 39, 48]])


@pytest.mark.parametrize("solution", [INPUTS / "node_ids.sol", {"routes": [[1, 2, 3, 4, 1], [1, 5, 6, 7, 1]]}])
def test_node_numbers_get_a_hint(solution):
    assert any("look like node numbers" in violation.message for violation in verify(solution, NAME).violations)


def test_vrplibs_dict_keeps_the_start_times(saved):
    theirs = vrplib.read_solution(INPUTS / "clash.sol")
    assert verify(theirs, NAME).violations == verify(INPUTS / "clash.sol", NAME).violations != []
    path = saved("Route #1: 1 2 3 4 5\nRoute #2: 6\nStart #1: 1 10 19 30 39\nStart #2: 99\nInstance: G6_2k_30d\n")
    assert verify(vrplib.read_solution(path)).start_times == [[1, 10, 19, 30, 39], [99]]


@pytest.mark.parametrize(
    "keys",
    [
        {"start_times": CLASH},
        {"Start times": [list(row) for row in np.array(CLASH, float)]},
        {"Start #1": CLASH[0], "Start #2": "2 11 20", "seed": None},
        {"start_1": "2 11 20", "start_2": "2 11 20"},
    ],
)
def test_start_times_that_vrplib_wrote_are_read(tmp_path, keys):
    vrplib.write_solution(tmp_path / "s.sol", ROUTES, keys)
    assert verify(tmp_path / "s.sol", NAME).start_times == CLASH


@pytest.mark.parametrize(
    "keys",
    [
        {"Times #1": "2 11 20", "Times #2": "2 11 20"},
        {"Strat #1": "2 11 20", "Strat #2": "2 11 20"},
        {"Start A": "2 11 20", "Start B": "2 11 20"},
        {"Schedule 1": "2 11 20"},
        {"service_begins": CLASH},
        {"arrival_times": [[0, *row, 31] for row in CLASH]},
        {"task_start": [2, 11, 20] * 2},
        {"Start #1": "2 11 20"},
        {"start #1": "2 11 20", "start #2": "2 11 20", "start_times": CLASH},
    ],
)
def test_times_under_another_name_are_never_dropped(tmp_path, keys):
    vrplib.write_solution(tmp_path / "s.sol", ROUTES, keys)
    for solution in ({"routes": ROUTES} | keys, tmp_path / "s.sol", vrplib.read_solution(tmp_path / "s.sol")):
        with pytest.raises(InputError, match=r"(?i)start"):
            verify(solution, NAME)


@pytest.mark.parametrize(
    "keys",
    [
        {"result": {"start_times": CLASH}},
        {"vehicles": [{"id": k, "starts": row} for k, row in enumerate(CLASH)]},
        {"start_of": {str(task): 2 for task in range(1, 7)}},
    ],
)
def test_nor_are_nested_times(keys):
    with pytest.raises(InputError, match='Did you mean "start_times"'):
        verify({"routes": ROUTES} | keys, NAME)


def test_keys_that_change_nothing_are_kept(saved):
    keys = {"started": "2026-01-01", "times_by_seed": [1] * 6, "loads": CLASH, "commands": ["a"], "cost": {"fuel": 3}}
    path = saved(json.dumps({"routes": ROUTES, "params": {"start_temperature": 9, "restarts": 3}} | keys))
    assert keys.items() <= read_solution(path).model_extra.items()
    assert verify(saved(f"{ROUTE_LINES}Time 1.5\nOptimal: True\nGap (%): 2\nStarted: 10:00"), NAME).valid


def fuzz_solutions(folder, **limit):
    names = [*VALID, "clash.sol", "padded.json", "node_ids.sol"]
    samples = {name: (INPUTS / name).read_bytes() for name in names}
    samples["lists.sol"] = f"{ROUTE_LINES}start_times: {CLASH}\nhistory: [(0.1, 31)]\nSeed: 1\n".encode()
    tokens = (
        b"Route Start #3 Cost Makespan TOUR_SECTION Instance split_at_depots: start_times None (#3) np.x(1)".split()
    )

    def read(path):
        json.dumps(verify(path, NAME).to_dict(), allow_nan=False)
        write_solution(read_solution(path), folder / "again.json")
        assert kinds(folder / "again.json") == kinds(path)

    return fuzz(read, samples, folder, tokens=tokens, **limit)


def test_any_solution_is_judged_or_refused(tmp_path):
    assert set(fuzz_solutions(tmp_path, rounds=600)) == {"read", "refused"}
