"""A CP-SAT model, for `stcvrp bench`: python cp_sat_solver.py INSTANCE SEED TIME_LIMIT OUTPUT. It needs ortools.

Node 0 is the depot. leg[i, j] is the time from the start at i to the arrival at j, and gap[i, j] is the rule's.

    minimise makespan, subject to
    routes      the chosen arcs make K circuits through the depot, which together visit each task once
    travel      arc[i, j]  =>  start[j] >= start[i] + leg[i, j]
                leg[0, i] <= start[i] <= makespan - leg[i, 0]
    vehicles    arc[0, j]  =>  route[j] = j,   and   arc[i, j]  =>  route[j] = route[i]
    separation  start[j] >= start[i] + gap[i, j],  or the same with i and j exchanged,  or  route[i] = route[j]

CP-SAT counts in whole ticks. Legs and gaps are rounded up, so its timetable is legal in real time too. Each start is
then moved as early as the order of the starts allows. OPTIMAL means within a tick a node of the true optimum.
"""

import sys
import time
from collections.abc import Callable
from itertools import chain, combinations, pairwise, permutations

BEGAN = time.perf_counter()  # before the slow imports, which count against the time limit too

# ruff: noqa: E402
import numpy as np
from local_search import first_routes
from ortools.sat.python import cp_model

import stcvrp

MAX_TASKS = 150  # the model grows with the square of the tasks
TICKS = 1_000_000  # in the first solution's makespan

Matrix = list[list[float]]
Found = cp_model.CpSolver | cp_model.CpSolverSolutionCallback
Routes = list[list[int]]
Starts = dict[int, float]


class Model(cp_model.CpModel):
    """In ticks. It is given a first solution, as a hint and as a limit on the makespan."""

    def __init__(self, leg: Matrix, gap: Matrix, routes: Routes, starts: Starts) -> None:
        super().__init__()
        self.leg, self.gap, self.vehicles, self.tasks = leg, gap, len(routes), range(1, len(leg))
        self.pairs = [(i, j) for i, j in combinations(self.tasks, 2) if gap[i][j] > 0]
        horizon = max(starts[i] + leg[i][0] for i in self.tasks)
        driven = {ends for route in routes for ends in pairwise((0, *route, 0))}
        head = {task: route[0] for route in routes for task in route}

        self.arc = {ends: self.boolean(ends in driven) for ends in permutations(range(len(leg)), 2)}
        self.start = {i: self.integer(leg[0][i], horizon, starts[i]) for i in self.tasks}
        self.route = {i: self.integer(1, len(self.tasks), head[i]) for i in self.tasks}
        self.before = {(i, j): self.boolean(starts[i] < starts[j]) for i, j in self.pairs}
        # Where the gap is no longer than the leg, one vehicle keeps it too, so the routes do not matter.
        self.apart = {(i, j): self.boolean(head[i] != head[j]) for i, j in self.pairs if gap[i][j] > leg[i][j]}
        self.makespan = self.integer(0, horizon, horizon)

        self.add_routes()
        self.add_travel()
        self.add_vehicles()
        self.add_separation()
        self.minimize(self.makespan)

    def boolean(self, hint: bool) -> cp_model.IntVar:
        return self.integer(0, 1, hint)

    def integer(self, least: float, most: float, hint: float) -> cp_model.IntVar:
        self.add_hint(variable := self.new_int_var(least, most, ""), int(hint))
        return variable

    def add_routes(self) -> None:
        self.add_multiple_circuit([(i, j, arc) for (i, j), arc in self.arc.items()])
        self.add(sum(self.arc[0, j] for j in self.tasks) == self.vehicles)

    def add_travel(self) -> None:
        for i, j in permutations(self.tasks, 2):
            self.add(self.start[j] >= self.start[i] + self.leg[i][j]).only_enforce_if(self.arc[i, j])
        for i in self.tasks:
            self.add(self.start[i] <= self.makespan - self.leg[i][0])

    def add_vehicles(self) -> None:
        for j in self.tasks:
            self.add(self.route[j] == j).only_enforce_if(self.arc[0, j])
        for i, j in permutations(self.tasks, 2):
            self.add(self.route[j] == self.route[i]).only_enforce_if(self.arc[i, j])
        for (i, j), apart in self.apart.items():
            self.add(self.route[i] == self.route[j]).only_enforce_if(~apart)

    def add_separation(self) -> None:
        for (i, j), before in self.before.items():
            apart = [self.apart[i, j]] if (i, j) in self.apart else []
            self.add(self.start[j] >= self.start[i] + self.gap[i][j]).only_enforce_if([before, *apart])
            self.add(self.start[i] >= self.start[j] + self.gap[i][j]).only_enforce_if([~before, *apart])

    def solution(self, solver: Found) -> tuple[Routes, Starts]:
        driven = [ends for ends, arc in self.arc.items() if solver.value(arc)]
        routes, successor = [[j] for i, j in driven if i == 0], dict(driven)
        for route in routes:
            while task := successor[route[-1]]:
                route.append(task)
        return routes, {i: solver.value(start) for i, start in self.start.items()}


def retimed(routes: Routes, starts: Starts, leg: Matrix, gap: Matrix) -> Starts:
    """The earliest starts in the same order, in the units of `leg` and `gap`."""
    previous = {j: i for route in routes for i, j in pairwise((0, *route))}
    vehicle = {task: k for k, route in enumerate(routes) for task in route}
    order, new = sorted(previous, key=starts.__getitem__), {0: 0}  # a tie leaves a route in its order
    for place, j in enumerate(order):
        waits = [new[i] + gap[i][j] for i in order[:place] if gap[i][j] > 0 and vehicle[i] != vehicle[j]]
        new[j] = max([new[previous[j]] + leg[previous[j]][j], *waits])
    return new


class OnSolution(cp_model.CpSolverSolutionCallback):
    def __init__(self, action: Callable[[Found], None]) -> None:
        super().__init__()
        self.action = action

    def on_solution_callback(self) -> None:
        self.action(self)


def solve(evaluator: stcvrp.Evaluator, seed: int, deadline: float, output_path: str) -> None:
    """Writes the first solution, and then each that CP-SAT finds, with its status. UNKNOWN means that it has none."""
    leg, gap = evaluator.travel_times(), evaluator.gaps()
    leg[1:] += evaluator.instance.service_time
    first = stcvrp.verify(first_routes(evaluator), evaluator.instance)
    routes, starts = first.routes, dict(zip(chain(*first.routes), chain(*first.start_times), strict=True))
    tick = (first.makespan or 1) / TICKS
    # A gap that is longer than any timetable may as well fit in an integer.
    in_ticks = [np.ceil(seconds / tick).clip(max=2 * TICKS).astype(int).tolist() for seconds in (leg, gap)]

    def write(routes: Routes, starts: Starts, status: str) -> None:
        starts = retimed(routes, starts, leg.tolist(), gap.tolist())
        timetable = {"routes": routes, "start_times": [[starts[task] for task in route] for route in routes]}
        stcvrp.write_solution(timetable | {"method": "CP-SAT", "status": status}, output_path)

    write(routes, starts, "UNKNOWN")
    model = Model(*in_ticks, routes, retimed(routes, starts, *in_ticks))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(0, deadline - time.perf_counter())
    solver.parameters.random_seed = seed % 2**31
    solver.parameters.num_workers = 1  # bench gives each run one core
    solver.parameters.linearization_level = 0  # with one worker, the linear relaxation costs more than it gives
    status = solver.solve(model, OnSolution(lambda found: write(*model.solution(found), "FEASIBLE")))
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        write(*model.solution(solver), solver.status_name(status))


def main(instance_path: str, seed: str, time_limit: str, output_path: str) -> None:
    evaluator = stcvrp.Evaluator(instance_path)
    if evaluator.instance.num_tasks > MAX_TASKS:
        print(f"the model takes up to {MAX_TASKS} tasks")  # bench records no_solution, with this as the reason
    else:
        solve(evaluator, int(seed), BEGAN + float(time_limit), output_path)


if __name__ == "__main__":
    main(*sys.argv[1:])
