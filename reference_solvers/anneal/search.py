"""The annealer's plan: which stages to run, in how many rounds."""

import numpy as np

from ...schemas import Instance
from ..core.kernel import Floats
from ..core.problem import Problem, problem_of
from ..run import Routes as Lists
from ..run import Run, StartTimes
from . import tuning
from .first_routes import best_shape, tour_routes
from .landscape import Landscape, landscape_of
from .routes import Routes, routes_of, turn_round
from .stages import Stages


def default_time_limit(instance: Instance) -> float:
    """A tenth of a second for each task, from 1 s to a minute."""
    return min(max(instance.num_tasks / 10, 1.0), 60.0)


def search(instance: Instance, run: Run) -> None:
    """Workers search independently, from seeds of their own."""
    if run.time_limit is None and run.iteration_limit is None:
        run.time_limit = default_time_limit(instance)
    land = _prepared(instance, run)
    run.on_every_worker(lambda own, worker: _work(Stages(land, own, worker)))


def anneal_within(instance: Instance, run: Run, iterations: int) -> None:
    """A short search on another solver's behalf, which leaves that solver's iterations alone."""
    land = _prepared(instance, run)
    _work(Stages(land, run.helper(iterations), 0))


def anneal_times(instance: Instance, run: Run) -> None:
    """Searches only the start times of the run's best routes."""
    land = _prepared(instance, run)
    stages = Stages(land, run.helper(tuning.RETIMING * instance.num_tasks), 0)
    assert run.best is not None
    routes, start = _renumbered(land, *run.best())
    rounds = min(_rounds(stages), 30)
    for done in range(1, rounds + 1):
        stages.pack(routes, done / rounds, begin=0.2 * (done % 3), start=start, press=tuning.TIMES_ONLY)


def _prepared(instance: Instance, run: Run) -> Landscape:
    p = problem_of(instance)
    with run.compiling():
        _warm_up(p)
    return landscape_of(p)


def _warm_up(p: Problem) -> None:
    """Runs every kernel once, on three tasks."""
    p = p._replace(xy=np.array([[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]), tasks=3, vehicles=1)
    stages = Stages(landscape_of(p), Run(iteration_limit=10), 0)
    routes = stages.route(routes_of(stages.p, [[1, 2, 3]]), 0.2)
    turn_round(stages.p, routes, 0)
    if p.max_gap > 0:
        stages.pack(routes, 1.0)


def _renumbered(land: Landscape, lists: Lists, starts: StartTimes | None) -> tuple[Routes, Floats | None]:
    own = np.argsort(land.number)
    routes = routes_of(land.p, [own[route].tolist() for route in lists])
    if starts is None:
        return routes, None
    start = np.zeros(land.p.tasks + 1)
    start[own[np.concatenate(lists)]] = np.concatenate(starts)
    return routes, start


def _rounds(stages: Stages) -> int:
    tasks = max(stages.p.tasks, 10)
    return max(1, int(stages.budget.iterations() / (tuning.ROUND * tasks**2 * max(1, tasks / 100) ** 2)))


def _work(stages: Stages) -> None:
    budget, initial, rounds = stages.budget, stages.run.initial, _rounds(stages)
    given = _renumbered(stages.land, initial.routes, initial.start_times) if initial else None
    routes = given[0] if given else tour_routes(stages)
    if stages.p.tasks > tuning.SIMULATED and _interferes(stages.p):
        _work_at_scale(stages, *(given or (best_shape(stages, tuning.SHAPES), None)))
        return
    for size in () if given else tuning.OPENING_ROUNDS:
        if (share := size * stages.p.tasks / budget.iterations()) <= tuning.OPENING_SHARE:
            routes = _round(stages, routes, budget.position() + share, None)
    for done in range(rounds):
        if stages.run.over():
            break
        end = budget.after(1 / (rounds - done), 1.0)
        packing = _turn_to_pack(stages, routes, done) if stages.p.tasks <= tuning.SMALL and rounds > 1 else None
        if stages.run.best and ((given and done < 2) or done >= (1 - tuning.REVISITS) * rounds):
            _improve(stages, *_renumbered(stages.land, *stages.run.best()), end, packing)
        else:
            routes = _round(stages, routes, end, packing)


def _turn_to_pack(stages: Stages, routes: Routes, done: int) -> bool:
    """On a small instance either plan can win, so both get rounds."""
    return done % tuning.PACKING_EVERY[stages.waiting(routes) > tuning.MUCH_WAITING] == 1


def _interferes(p: Problem) -> bool:
    return p.max_gap > 0 and p.vehicles > 1


def _work_at_scale(stages: Stages, routes: Routes, start: Floats | None) -> None:
    """One round, which keeps the overall shape of its first routes, and their timetable if it beats EDSSC's."""
    waiting = stages.waiting(routes)
    if start is None or stages.sim.finish.max() <= stages.run.makespan:
        share = tuning.blend(*tuning.BATCH_SHARES, waiting, tuning.BATCH_WAITING)
        routes, start = stages.route_in_batches(routes, stages.budget.after(share, 1.0)), None
    begin = 0.0 if start is None and waiting > tuning.BATCH_WAITING[0] else tuning.WARM_START
    if not stages.pack(routes, 1.0, begin=begin, start=start, press=tuning.HEAVY):
        stages.route_in_batches(routes, 1.0)


def _round(stages: Stages, routes: Routes, end: float, packing: bool | None) -> Routes:
    """Anneals from hot to cold. Returns good routes without waits, for the next round to start from.

    `packing` says which plan to follow. None leaves it to how much those routes wait.
    """
    p, after = stages.p, stages.budget.after
    if not _interferes(p):
        return stages.route(routes, end)
    enough = stages.budget.position() + tuning.LONGEST_PROBE * p.tasks / stages.budget.iterations()
    routes = stages.route(routes, min(after(tuning.PROBE, end), enough))
    if packing is None:
        packing = stages.waiting(routes) > tuning.WAITING
    if packing and stages.pack(routes, end):
        return routes
    if p.tasks > tuning.SMALL:
        routes = stages.route(routes, after(tuning.UNTIMED, end))
    _follow_routing(stages, routes, end, tuning.SIMULATED_FROM)
    return routes


def _follow_routing(stages: Stages, routes: Routes, end: float, begin: float) -> None:
    """Fits good routes to the rule: by simulating their waits, and then by a cool packing."""
    routes = stages.route(routes, stages.budget.after(stages.style.timed_share, end), timed=True, begin=begin)
    if not stages.pack(routes, end, begin=tuning.POLISH_FROM):
        stages.route(routes, end, begin=tuning.POLISH_FROM)


def _improve(stages: Stages, routes: Routes, start: Floats | None, end: float, packing: bool | None) -> None:
    """Like a round, but cool enough to keep the shape of a good solution."""
    p, begin = stages.p, tuning.WARM_START
    if not _interferes(p):
        stages.route(routes, end, begin=begin)
        return
    if packing is None:
        packing = stages.waiting(routes) > tuning.WAITING
    if not (packing and stages.pack(routes, end, begin=begin, start=start)):
        _follow_routing(stages, routes, end, begin)
