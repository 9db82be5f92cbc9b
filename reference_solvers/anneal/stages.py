"""Which stages the annealer runs, in how many rounds.

A round anneals from hot to cold in one or more stages. Each `end` is a position in the run, as `Budget` counts it.
"""

import numpy as np

from stcvrp.reference_solvers.anneal.dispatching import dispatch
from stcvrp.reference_solvers.anneal.first_routes import best_shape, tour_routes
from stcvrp.reference_solvers.anneal.ordering_stage import anneal_order, in_windows
from stcvrp.reference_solvers.anneal.packing import Mix
from stcvrp.reference_solvers.anneal.packing_stage import HEAVY, LIGHT, PackingSettings, anneal_schedule
from stcvrp.reference_solvers.anneal.routes import LinkedRoutes
from stcvrp.reference_solvers.anneal.routing_stage import Waits, route
from stcvrp.reference_solvers.anneal.worker import Worker
from stcvrp.reference_solvers.core.cooling import Cooling, blend
from stcvrp.schemas.array_types import Floats

_OPENING_ROUNDS = (60, 600)  # iterations for each task in two short first rounds, which give a good solution early
_OPENING_SHARE = 0.05  # such a round is left out if it would take more than this share of the run
_ROUND = 6  # a full round has at least this many iterations for each pair of tasks
_LARGE = 1_500  # over this many tasks, simulating each move is too slow
_PROBE = 500  # iterations for each task, at most, to see how much routes that ignore the rule would wait
_TRY = 80  # iterations for each task, at least, of each quick try in `_from_best_start`
_TRIES = 30  # at most
_TRYING = 0.4  # the share of a stage that goes to those tries
_FREE_TRY = 1 / 6  # the share of a large instance's routing that first ignores the rule
# These are shares of the vehicles' time that they spend waiting under EDSSC.
_NO_WAITS = 0.01  # up to this, a large instance's first routes may be replaced by ones annealed without the rule
_FEW_WAITS = 0.045  # up to this, a round simulates the waits, and over it the round packs
_LIGHT_AND_HEAVY = (0.15, 0.45)  # the range over which packing's settings change from LIGHT to HEAVY
# Where on its cooling schedule, which runs from 0 to 1, a stage may begin.
_MELTED = (-0.3, -0.9)  # a range that is hot enough to forget the given routes
_WARM = 0.3  # keeps their rough shape
_COOL = 0.65  # keeps most of their detail
_ORDERED = 5_000  # up to this many tasks, the run ends with ordering
_ORDERING = (0.1, 0.7)  # the share of the run that ordering gets, as the share of waiting goes through this range:
_ORDERING_WAITS = (0.02, 0.12)
_IN_WINDOWS = 0.4  # the factor on that share where ordering has to work in windows
_ORDERING_ROUND = 40  # a round of ordering has at least this many iterations for each pair of tasks
# No one temperature suits all rules, so the rounds of ordering go through these, and end with the first.
_ORDERING_COOLINGS = Cooling(0.05, 0.008), Cooling(0.1, 0.015), Cooling(0.2, 0.02), Cooling(0.4, 0.04)
_SHORT_HOP = 0.25  # dispatching is tried if a hop is under this share of a step
_DISPATCHING = 0.05, 0.75  # shares of the time that is left: for the trial of dispatching, and if that succeeds
_NEAR_ENOUGH = 1.01  # it succeeds if its makespan is at most this multiple of the best


def follow(w: Worker) -> None:
    """Runs one worker's whole search."""
    initial = w.run.initial
    routes, start = w.linked((initial.routes, initial.start_times)) if initial else (tour_routes(w), None)
    if w.p.tasks > _LARGE and _interferes(w):
        _large_round(w, routes, start)
    else:
        _many_rounds(w, routes)
    if w.p.dense and _interferes(w) and w.prepared.hop < _SHORT_HOP * w.prepared.step:
        _try_dispatching(w)
    _order(w)


def retime(w: Worker, routes: LinkedRoutes, start: Floats | None) -> None:
    """Packs with the routes fixed, in rounds that begin at different temperatures, and then orders."""
    last = 0.5 if _ends_with_ordering(w) else 1.0
    rounds = min(_rounds(w, last), 30)
    settings = _settings(w, routes)._replace(mix=Mix(retime=1.0, jump=0.5))
    for done in range(rounds):
        anneal_schedule(w, routes, last * (done + 1) / rounds, settings, _WARM * (done % 3), start)
    _order(w, fixed_routes=True)


def _many_rounds(w: Worker, routes: LinkedRoutes) -> None:
    """As many rounds as fit before ordering. The later half of them start from the best solution so far."""
    initial, budget = w.run.initial, w.budget
    for size in () if initial else _OPENING_ROUNDS:
        if (share := size * w.p.tasks / budget.iterations()) <= _OPENING_SHARE:
            routes = _round(w, routes, budget.position() + share)
    last = _start_of_ordering(w)
    rounds = _rounds(w, last)
    w.meets_in_stages = rounds == 1
    for done in range(rounds):
        if w.run.over():
            break
        end = budget.after(1 / (rounds - done), last)
        if (initial and done < 2) or done >= rounds / 2:
            _improve(w, *w.best_of_team(), end)
        else:
            routes = _round(w, routes, end)


def _rounds(w: Worker, share: float) -> int:
    """The rounds of routing and packing that fit into this share of the run."""
    tasks = max(w.p.tasks, 20)
    return max(1, int(share * w.budget.iterations() / (_ROUND * tasks**2 * max(1, tasks / 100) ** 2)))


def _ends_with_ordering(w: Worker) -> bool:
    return _interferes(w) and w.p.tasks <= _ORDERED


def _start_of_ordering(w: Worker) -> float:
    """The more the best routes so far would wait, the more there is to gain from choosing who goes first."""
    if not _ends_with_ordering(w) or w.run.best is None:
        return 1.0
    share = blend(*_ORDERING, w.waiting(w.linked(w.run.best())[0]), _ORDERING_WAITS)
    return w.budget.after(1 - (_IN_WINDOWS * share if in_windows(w) else share), 1.0)


def _try_dispatching(w: Worker) -> None:
    """Takes most of ordering's time, if a short trial comes near what routing and packing have found."""
    to_beat = w.run.makespan * _NEAR_ENOUGH
    if dispatch(w, w.budget.after(_DISPATCHING[0], 1.0)) <= to_beat:
        dispatch(w, w.budget.after(_DISPATCHING[1], 1.0))


def _order(w: Worker, fixed_routes: bool = False) -> None:
    """Spends the rest of the run on rounds of ordering, each from the best solution so far."""
    if not _ends_with_ordering(w):
        return
    iterations = (1 - w.budget.position()) * w.budget.iterations()
    for left in range(max(1, int(iterations / (_ORDERING_ROUND * max(w.p.tasks, 10) ** 2))), 0, -1):
        if w.run.over():
            break
        cooling = _ORDERING_COOLINGS[(left - 1) % len(_ORDERING_COOLINGS)]
        anneal_order(w, *w.best_of_team(), w.budget.after(1 / left, 1.0), cooling, fixed_routes)


def _interferes(w: Worker) -> bool:
    return w.p.max_gap > 0 and w.p.vehicles > 1


def _settings(w: Worker, routes: LinkedRoutes) -> PackingSettings:
    """Packing's settings for routes that wait as much as these do."""
    return blend(LIGHT, HEAVY, w.waiting(routes), _LIGHT_AND_HEAVY)


def _round(w: Worker, routes: LinkedRoutes, end: float) -> LinkedRoutes:
    """Anneals from hot to cold. Returns good routes, for the next round to start from.

    If routes that ignore the rule would wait much, it routes with estimated waits and then packs. Otherwise it routes
    with simulated waits.
    """
    after = w.budget.after
    if not _interferes(w):
        return _from_best_start(w, routes, end)
    routes = route(w, routes, min(after(0.15, end), w.budget.position() + _PROBE * w.p.tasks / w.budget.iterations()))
    waiting = w.waiting(routes)
    if waiting > _FEW_WAITS:
        spread = route(w, routes, after(blend(0.52, 0.2, waiting, _LIGHT_AND_HEAVY), end), Waits.ESTIMATED)
        if anneal_schedule(w, spread, end, _settings(w, spread)):
            return routes
    routes = _from_best_start(w, routes, after(0.5, end))
    route(w, routes, end, Waits.SIMULATED, 0.5)
    return routes


def _from_best_start(w: Worker, routes: LinkedRoutes, end: float) -> LinkedRoutes:
    """Routing that begins with several quick tries, each hotter than the last, and goes on from the best.

    Which vehicle serves which region is settled early in a cooling, and differently each time: the tries choose that.
    """
    left = (end - w.budget.position()) * w.budget.iterations()
    tries = min(int(_TRYING * left / (_TRY * w.p.tasks)), _TRIES)
    if tries < 2:
        return route(w, routes, end)
    meets, w.meets_in_stages = w.meets_in_stages, False
    stop = w.budget.after(_TRYING, end)
    for done, begin in enumerate(np.linspace(*_MELTED, tries).tolist()):
        routes = route(w, routes, w.budget.after(1 / (tries - done), stop), begin=begin)
    w.meets_in_stages = meets
    return route(w, routes, end, begin=_WARM)


def _improve(w: Worker, routes: LinkedRoutes, start: Floats | None, end: float) -> None:
    """Like a round, but cool enough to keep the shape of a good solution."""
    if not _interferes(w):
        route(w, routes, end, begin=_COOL)
    elif w.waiting(routes) <= _FEW_WAITS or not anneal_schedule(w, routes, end, _settings(w, routes), _WARM, start):
        route(w, routes, end, Waits.SIMULATED, _COOL)


def _large_round(w: Worker, routes: LinkedRoutes, start: Floats | None) -> None:
    """The only round of a large instance: routing with estimated waits, and then packing.

    Routing can destroy a good overall shape and fail to find another, so its result is used only if it is better.
    """
    if not w.run.initial:
        routes = best_shape(w, 0.1)
    last, waiting = _start_of_ordering(w), w.waiting(routes)
    if start is None or w.sim.finish.max() <= w.run.makespan:
        end = w.budget.after(blend(0.9, 0.3, waiting, (0.03, 0.15)), last)
        spread = _spread(w, routes, end, keep_shape=bool(w.run.initial) or waiting > _NO_WAITS)
        routes, start = min(routes, spread, key=lambda candidate: _packed_makespan(w, candidate)), None
    if not anneal_schedule(w, routes, last, _settings(w, routes), 0.0 if start is None else _WARM, start):
        route(w, routes, last, Waits.ESTIMATED, _COOL)


def _spread(w: Worker, routes: LinkedRoutes, end: float, keep_shape: bool) -> LinkedRoutes:
    """Routing with estimated waits, which moves the vehicles apart.

    Unless it is to `keep_shape`, it first anneals without the rule, and starts from those routes if they wait little.
    """
    if not keep_shape:
        free = route(w, routes, w.budget.after(_FREE_TRY, end), begin=_MELTED[0])
        if w.waiting(free) <= _FEW_WAITS:
            return route(w, free, end, Waits.ESTIMATED, 0.0)
    return route(w, routes, end, Waits.ESTIMATED, _WARM)


def _packed_makespan(w: Worker, routes: LinkedRoutes) -> float:
    """An estimate of the makespan after packing, which removes part of the waits and part of the imbalance."""
    w.time(routes.next)
    saved = w.waits(routes) - w.lasting_waits(routes)
    finish = w.sim.finish - np.bincount(routes.vehicle[1 : w.p.tasks + 1], saved[1:])
    return float(2 * finish.mean() + finish.max()) / 3
