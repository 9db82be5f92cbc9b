"""One stage of ordering: anneals the order of starts from hot to cold, a window at a time."""

import numpy as np

from stcvrp.reference_solvers.anneal.order_moves import Order
from stcvrp.reference_solvers.anneal.order_window import timeline_of, window_of
from stcvrp.reference_solvers.anneal.ordering import OrderingParameters, Scratch, anneal_window
from stcvrp.reference_solvers.anneal.routes import LinkedRoutes, lists_of
from stcvrp.reference_solvers.anneal.worker import Worker
from stcvrp.reference_solvers.core.cooling import Cooling
from stcvrp.reference_solvers.core.start_order import Timeline
from stcvrp.reference_solvers.run import Timetable
from stcvrp.schemas.array_types import Floats, Ints

_WINDOW_A_VEHICLE, _WINDOWS = 4, (60, 250)  # a window has this many places for each vehicle, in this range
_LONG_RUN = 15  # iterations for each pair of tasks, from which a run can afford to work on the whole order
_LARGEST_WHOLE = 1_000  # tasks. A window has tables by pair of tasks
_GOLDEN = 0.618034  # steps of this share of the order spread the windows evenly
_DRIVING_PRICE = 0.12  # the energy of a second more of driving for every vehicle
_DETOUR = 2.0  # `OrderingParameters.detour`, as a multiple of the time that a vehicle has for each task
_FULL_HEAT = 25  # iterations for each task and each place of a window, under which a stage runs colder in proportion
_WORK_AN_ITERATION = 300  # as `anneal_window` counts work
_BURST = 1 / 6  # iterations in one call of the kernel, at most, for each pair of places in the window
_LEAST_BURST = 500


def in_windows(w: Worker) -> bool:
    """Whether to work on part of the order at a time. That gives up moves between distant times, for cheaper ones."""
    tasks = w.p.tasks
    return tasks > _WINDOWS[1] and (tasks > _LARGEST_WHOLE or w.budget.iterations() < _LONG_RUN * tasks**2)


def anneal_order(
    w: Worker, routes: LinkedRoutes, start: Floats | None, end: float, cooling: Cooling, fixed_routes: bool = False
) -> None:
    """Anneals until the run's position `end`, from the order of the `start` times, or else of EDSSC's.

    The temperature's unit is the first makespan over the number of tasks, or less if the stage is too short to repair
    what that much heat would undo.
    """
    p = w.p
    if start is None:
        w.time(routes.next)
        start = w.sim.start
    tasks = np.concatenate(lists_of(p, routes.next))
    tasks = tasks[np.argsort(start[tasks], kind="stable")]
    order, makespan = _timed(w, tasks, routes.vehicle[tasks])
    _offer(w, order, makespan)
    unit = makespan / p.tasks
    size = int(np.clip(_WINDOW_A_VEHICLE * p.vehicles, *_WINDOWS)) if in_windows(w) else p.tasks
    iterations = (end - w.budget.position()) * w.budget.iterations()
    heat = unit * min(iterations / (_FULL_HEAT * p.tasks * size), 1.0)
    burst = min(w.budget.burst(end), max(int(_BURST * size**2), _LEAST_BURST))
    scratch = Scratch(np.zeros(size), np.zeros(p.vehicles, np.int32), np.zeros(p.vehicles))
    first, window = 0, window_of(w.prepared, order, 0, size)
    current, trial, best = (_part(w, order, 0, size) for _ in range(3))
    for done, share in enumerate(w.budget.until(end), 1):
        how = OrderingParameters(
            cooling.at(share) * heat, _DRIVING_PRICE / p.vehicles, _DETOUR * unit * p.vehicles, fixed_routes
        )
        least = anneal_window(window, current, trial, best, scratch, w.rng, how, burst * _WORK_AN_ITERATION)
        w.count(burst)
        if least < w.run.makespan:
            _offer(w, *_with_part(w, order, first, best))
        if size < p.tasks:
            order = _with_part(w, order, first, current)[0]
            first = int(np.clip(done * _GOLDEN % 1 * p.tasks - size / 2, 0, p.tasks - size))
            window, current = window_of(w.prepared, order, first, first + size), _part(w, order, first, size)


def offer_order(w: Worker, tasks: Ints, vehicles: Ints) -> float:
    """Offers the earliest starts of an order to the run, and returns their makespan."""
    order, makespan = _timed(w, tasks, vehicles)
    _offer(w, order, makespan)
    return makespan


def _part(w: Worker, order: Timeline, first: int, size: int) -> Order:
    """The places from `first` on, in the window's numbering and not yet timed."""
    tasks, sinks = (np.arange(count, dtype=np.int32) for count in (size, w.p.vehicles))
    return Order(tasks, order.vehicle[first : first + size].copy(), np.zeros(size), sinks)


def _with_part(w: Worker, order: Timeline, first: int, part: Order) -> tuple[Timeline, float]:
    """The whole order with a window's in its place. Each vehicle goes on with the route of the sink that it reaches."""
    end = first + len(part.task)
    tasks = np.concatenate([order.task[:first], order.task[first + part.task], order.task[end:]])
    vehicles = np.concatenate([order.vehicle[:first], part.vehicle, np.argsort(part.sink)[order.vehicle[end:]]])
    return _timed(w, tasks, vehicles)


def _timed(w: Worker, tasks: Ints, vehicles: Ints) -> tuple[Timeline, float]:
    """An order's earliest starts, sorted by time, and its makespan."""
    order, makespan = timeline_of(w.p, tasks, vehicles)
    places = np.argsort(order.start, kind="stable")
    return order._replace(task=order.task[places], vehicle=order.vehicle[places], start=order.start[places]), makespan


def _offer(w: Worker, order: Timeline, makespan: float) -> None:
    def timetable() -> Timetable:
        routes = [order.vehicle == k for k in range(w.p.vehicles)]
        tasks = w.prepared.number[order.task]
        return [tasks[own].tolist() for own in routes], [order.start[own].tolist() for own in routes]

    w.run.offer(makespan, timetable)
