"""The cases in data/conformance/ agree with every scorer that we have, and tell a wrong port from a right one."""

import csv
import hashlib
import json
import math
import re
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import pytest

import stcvrp
from stcvrp.verifier import edssc
from support import ROOT

FOLDER = ROOT / "data" / "conformance"
HEADING, *LINES = (line.split(",") for line in (FOLDER / "cases.csv").read_text("ascii").splitlines())
CASES = [dict(zip(HEADING, line, strict=True)) for line in LINES]


def cases(*kinds):
    return pytest.mark.parametrize("case", [c for c in CASES if c["tests"] in kinds], ids=lambda case: case["case"])


def read(case, column):
    return json.loads((FOLDER / case[column]).read_text())


def near(expected):
    return pytest.approx(expected, rel=0, abs=1e-8)


def expected_starts(case):
    return [near([float(time) for time in route.split()]) for route in case["start_times"].split(";")]


def rounded_distance(dx, dy):
    return math.sqrt(dx * dx + dy * dy)


@dataclass
class Port:
    """The scoring as docs/problem.md words it, with no code of the package. Each default can be made wrong."""

    instance: dict
    distance: object = rounded_distance
    is_past: object = lambda distance, breakpoint: distance >= breakpoint
    keeps_last_gap: bool = True
    tie_key: object = lambda done, vehicle, task: (done, vehicle)
    tie_epsilon: float = 1e-9
    gap_epsilon: float = 1e-9
    travel_tolerance: float = 1e-6
    gap_tolerance: float = 1e-6
    claim_tolerance: float = 0.01
    own_gaps: bool = False
    last_start_only: bool = False
    edssc_fills_holes: bool = True
    order_waits_without_gap: bool = False

    def metres(self, a, b):
        (ax, ay), (bx, by) = ([self.instance["depot"], *self.instance["tasks"]][node] for node in (a, b))
        return self.distance(ax - bx, ay - by)

    def travel(self, a, b):
        if "travel_times" in self.instance:
            return self.instance["travel_times"][a][b]
        return self.metres(a, b) / self.instance["speed"]

    def gap(self, a, b):
        d, rule = self.metres(a, b), self.instance["separation"] or [[0, 0]]
        for (left, high), (right, low) in pairwise(rule):
            if not self.is_past(d, right):
                return high if left == right else high + (low - high) * (d - left) / (right - left)
        return rule[-1][1] if self.keeps_last_gap or len(rule) == 1 else 0

    def arrival(self, visits, task):
        """When a vehicle reaches a task or the depot after its (task, start) visits."""
        here, free = (visits[-1][0], visits[-1][1] + self.instance["service_time"]) if visits else (0, 0)
        return free + self.travel(here, task)

    def rivals(self, timetable, vehicle, task):
        """The (start, gap) of each visit in the timetable that a vehicle's task must mind."""
        routes = [visits for k, visits in enumerate(timetable) if k != vehicle or self.own_gaps]
        visits = [visit for route in routes for visit in (route[-1:] if self.last_start_only else route)]
        return [(start, self.gap(task, other)) for other, start in visits]

    def time_order(self, order, assigned):
        timetable = [[] for _ in range(self.instance["vehicles"])]
        for task, vehicle in zip(order, assigned, strict=True):
            rivals = self.rivals(timetable, vehicle - 1, task)
            after = [start + gap for start, gap in rivals if gap > 0 or self.order_waits_without_gap]
            timetable[vehicle - 1].append((task, max([self.arrival(timetable[vehicle - 1], task), *after])))
        return timetable

    def time_routes(self, routes):
        timetable = [[] for _ in routes]
        while due := {k: route[len(timetable[k])] for k, route in enumerate(routes) if route[len(timetable[k]) :]}:
            arrivals = {k: self.arrival(timetable[k], task) for k, task in due.items()}
            tied = [k for k in due if arrivals[k] <= min(arrivals.values()) + self.tie_epsilon]
            k = min(tied, key=lambda k: self.tie_key(len(timetable[k]), k, due[k]))
            rivals = [(start, gap) for start, gap in self.rivals(timetable, k, due[k]) if gap > 0]
            options = [arrivals[k], *(start + gap for start, gap in rivals if start + gap > arrivals[k])]
            free = [t for t in options if all(abs(t - start) >= gap - self.gap_epsilon for start, gap in rivals)]
            timetable[k].append((due[k], min(free, default=max(options)) if self.edssc_fills_holes else max(options)))
        return timetable

    def timing_faults(self, timetable):
        so_far = [[] for _ in timetable]
        for start, k, _, task in sorted((s, k, i, t) for k, v in enumerate(timetable) for i, (t, s) in enumerate(v)):
            if start < self.arrival(so_far[k], task) - self.travel_tolerance:
                yield "early_start"
            if any(start - other < gap - self.gap_tolerance for other, gap in self.rivals(so_far, k, task)):
                yield "separation"
            so_far[k].append((task, start))

    def passes(self, case):
        solution = read(case, "solution")
        if case["tests"] == "order":
            timetable = self.time_order(solution["order"], solution["assigned"])
        elif case["tests"] in ("edssc", "travel_times"):
            timetable = self.time_routes([[task for task in route if task] for route in solution["routes"]])
        else:
            pairs = zip(solution["routes"], solution["start_times"], strict=True)
            timetable = [list(zip(*pair, strict=True)) for pair in pairs]
        makespan = max(self.arrival(visits, 0) for visits in timetable)
        faults = set(self.timing_faults(timetable))
        if abs(solution.get("makespan", makespan) - makespan) > self.claim_tolerance:
            faults.add("false_claim")
        return (
            faults == set(case["violations"].split()) - {"wrong_instance"}
            and makespan == near(float(case["makespan"]))
            and (case["tests"] == "given" or [[s for _, s in visits] for visits in timetable] == expected_starts(case))
        )


def failed_cases(**mistake):
    return [c["case"] for c in CASES if c["tests"] != "routes" and not Port(read(c, "instance"), **mistake).passes(c)]


def test_the_table_names_every_file_once_and_needs_no_csv_parser():
    with (FOLDER / "cases.csv").open(newline="") as table:
        assert list(csv.DictReader(table)) == CASES
    assert len({case["case"] for case in CASES}) == len({case["solution"] for case in CASES}) == len(CASES)
    named = {FOLDER / case[column] for case in CASES for column in ("instance", "solution")}
    assert named == set(FOLDER.glob("*/*"))
    assert {case["tests"] for case in CASES} == {"routes", "given", "edssc", "order", "travel_times"}


def test_every_kind_of_violation_has_a_case():
    rules = re.findall(r"^\| \w+ \|.*\| (`.*`) \|$", (ROOT / "docs" / "problem.md").read_text(), re.MULTILINE)
    assert {kind for case in CASES for kind in case["violations"].split()} == set(re.findall(r"\w+", " ".join(rules)))


def test_each_makespan_is_the_sum_in_its_description():
    for case in (case for case in CASES if case["tests"] != "routes"):
        terms = case["description"].removesuffix(".").rpartition("The makespan is ")[2].split(" + ")
        assert sum(map(Fraction, terms)) == Fraction(case["makespan"]), case["case"]


def test_the_readme_shows_the_text_that_is_hashed():
    text = re.search(r"```text\n(.*)\n```", (FOLDER / "README.md").read_text())[1]
    stated = stcvrp.read_solution(FOLDER / "solutions" / "hash_right.json").instance_sha256
    assert hashlib.sha256(text.encode()).hexdigest() == stated


@cases("routes", "given", "edssc")
def test_the_checker_agrees(case):
    report = stcvrp.verify(FOLDER / case["solution"], FOLDER / case["instance"])
    assert str(int(report.valid)) == case["valid"]
    assert sorted({violation.kind for violation in report.violations}) == case["violations"].split()
    if case["tests"] != "routes":
        assert (report.timed_by, report.makespan) == (case["tests"], near(float(case["makespan"])))


def test_a_solution_finds_its_own_instance(cli):
    outcome = cli("stcvrp-verify", FOLDER / "solutions" / "two_kinds.json", "--json")
    assert (outcome.code, json.loads(outcome.out)["makespan"]) == (1, 55)


@cases("edssc", "travel_times")
def test_plain_and_compiled_edssc_agree(case):
    evaluator = stcvrp.Evaluator(FOLDER / case["instance"])
    routes = stcvrp.read_solution(FOLDER / case["solution"]).task_routes()
    assert edssc(evaluator.instance, routes) == expected_starts(case)
    assert evaluator.start_times(routes) == expected_starts(case)
    assert evaluator.makespan(routes) == near(float(case["makespan"]))


@cases("routes")
def test_the_evaluator_refuses_what_is_not_a_solution(case):
    with pytest.raises(stcvrp.InputError, match="routes: "):
        stcvrp.Evaluator(FOLDER / case["instance"]).makespan(read(case, "solution")["routes"])


@cases("given", "order")
def test_the_evaluators_matrices_give_the_same_verdict(case):
    """The evaluator ignores given start times, so the port does the checking with its travel times and gaps."""
    evaluator, port = stcvrp.Evaluator(FOLDER / case["instance"]), Port(read(case, "instance"))
    port.travel, port.gap = evaluator.travel_times().item, evaluator.gaps().item
    assert port.passes(case)


@cases("order")
def test_the_evaluator_times_an_order_as_the_case_says(case):
    file = read(case, "solution")
    solution = stcvrp.Evaluator(FOLDER / case["instance"]).timetable(file["order"], file["assigned"])
    assert (solution.makespan, solution.start_times) == (near(float(case["makespan"])), expected_starts(case))


@cases("order")
def test_the_checker_accepts_an_orders_timetable(case):
    file = read(case, "solution")
    timetable = Port(read(case, "instance")).time_order(file["order"], file["assigned"])
    routes, starts = ([[visit[part] for visit in visits] for visits in timetable] for part in (0, 1))
    report = stcvrp.verify(stcvrp.Solution(routes=routes, start_times=starts), FOLDER / case["instance"])
    assert starts == expected_starts(case)
    assert (report.valid, case["valid"], report.makespan) == (True, "1", near(float(case["makespan"])))


def test_a_right_port_passes():
    assert failed_cases() == []


#: What a port may get wrong, each with a case that shows it.
MISTAKES = {
    "higher vehicle first": ({"tie_key": lambda done, k, task: (done, -k)}, "tie_lower_vehicle"),
    "lower task first": ({"tie_key": lambda done, k, task: (done, task)}, "tie_not_lower_task"),
    "tasks done ignored": ({"tie_key": lambda done, k, task: k}, "tie_fewer_done"),
    "exact ties only": ({"tie_epsilon": 0}, "tie_inside_epsilon"),
    "wide ties": ({"tie_epsilon": 2e-9}, "tie_outside_epsilon"),
    "exact gaps in EDSSC": ({"gap_epsilon": 0}, "room_inside_epsilon"),
    "loose gaps in EDSSC": ({"gap_epsilon": 2e-9}, "room_outside_epsilon"),
    "never before a waiting vehicle": ({"edssc_fills_holes": False}, "before_a_waiting_vehicle"),
    "earlier gap at a step": ({"is_past": lambda d, step: d > step}, "on_a_step"),
    "tolerance at a step": ({"is_past": lambda d, step: d >= step - 1e-6}, "under_a_step"),
    "no gap past the last breakpoint": ({"keeps_last_gap": False}, "last_gap_holds"),
    "no tolerance for travel": ({"travel_tolerance": 0}, "travel_inside_tolerance"),
    "wide tolerance for travel": ({"travel_tolerance": 2e-6}, "travel_outside_tolerance"),
    "no tolerance for gaps": ({"gap_tolerance": 0}, "gap_inside_tolerance"),
    "wide tolerance for gaps": ({"gap_tolerance": 2e-6}, "gap_outside_tolerance"),
    "strict claims": ({"claim_tolerance": 0.005}, "claim_low_inside"),
    "loose claims": ({"claim_tolerance": 0.02}, "claim_high_outside"),
    "gaps within one vehicle": ({"own_gaps": True}, "own_starts"),
    "each vehicle's last start only": ({"last_start_only": True}, "gap_to_an_older_start"),
    "an order that binds every pair": ({"order_waits_without_gap": True}, "order_without_a_gap"),
    "rounded distances": ({"distance": lambda x, y: round(math.hypot(x, y))}, "unrounded_travel"),
    "hypot": ({"distance": math.hypot}, "distance_rounds_under_a_step"),
    "x fused": (
        {"distance": lambda x, y: math.sqrt(Fraction(x) ** 2 + Fraction(y * y))},
        "distance_rounds_onto_a_step",
    ),
    "y fused": (
        {"distance": lambda x, y: math.sqrt(Fraction(x * x) + Fraction(y) ** 2)},
        "distance_rounds_onto_a_step",
    ),
}


@pytest.mark.parametrize(("mistake", "case"), MISTAKES.values(), ids=MISTAKES)
def test_a_wrong_port_fails(mistake, case):
    assert case in failed_cases(**mistake)
