"""One worker's stages of search. Each runs compiled moves in bursts, and offers what it finds to the run."""

import math

import numpy as np

from ..core.kernel import Floats, Ints
from ..core.legalise import legalise
from ..core.rng import new_rng
from ..core.simulation import new_simulation, simulate
from ..run import Run
from ..run import Timetable as Found
from . import tuning
from .budget import Budget
from .field import ramps_of
from .landscape import Landscape
from .packing import ALL_MOVES, pack
from .routes import Routes, copy_of, lists_of, routes_of
from .routing import Climate, improve, new_routing
from .timetable import Timetable

_STEPS = 200  # of a stage's cooling, at least
_BURST = 3_000  # iterations, at most, unless the instance is so large that timing it takes longer
_KEEP_BEST = 2_000  # tasks up to which routing copies every best solution, rather than each burst's last
_SWEEPS = 6  # of packing, between two changes of the horizon
# What other work counts as, in iterations for each task.
_SIMULATION, _SWEEP = 0.04, 0.2


class Stages:
    def __init__(self, land: Landscape, run: Run, worker: int) -> None:
        self.land, self.p, self.run, self.budget = land, land.p, run, Budget(run)
        self.rng, self.sim, self.ramps = new_rng(run.seed, worker), new_simulation(land.p), ramps_of(land.p)

    def time(self, following: Ints, hold: Floats | None = None) -> float:
        """Simulates routes and offers them. The start times stay in `self.sim`."""
        p = self.p
        self.sim.hold[:] = 0.0 if hold is None else hold
        makespan = simulate(p, self.sim, following[p.tasks + 1 :], following, 0.0 if hold is None else p.max_gap)
        self._offer(makespan, following, self.sim.start)
        return makespan

    def waiting(self, routes: Routes) -> float:
        """The share of the vehicles' time that they wait under EDSSC."""
        self.time(routes.next)
        total = float(self.sim.finish.sum())
        return 1 - (float(routes.leg.sum()) - self.p.vehicles * self.p.service) / total if total > 0 else 0.0

    def _offer(self, makespan: float, following: Ints, start: Floats) -> None:
        if makespan < self.run.makespan:
            following, start = following.copy(), start.copy()

            def found() -> Found:
                lists = lists_of(self.p, following)
                return [self.land.number[route].tolist() for route in lists], [start[route].tolist() for route in lists]

            self.run.offer(makespan, found)

    def route(self, routes: Routes, end: float, *, timed: bool = False, begin: float = 0.0) -> Routes:
        """Anneals the routes, with waits if `timed`, from `begin` along the cooling. Returns the best seen."""
        p, land = self.p, self.land
        s, keep_best = new_routing(p, copy_of(routes), land.near), timed or p.tasks <= _KEEP_BEST
        improve(p, s, self.rng, Climate(1.0, 0.0, 0.0, timed, True), 0)
        burst, offered = min(self.budget.burst(end, _STEPS), max(_BURST, p.tasks // 2)), math.inf
        moves = max(1, int(burst / (1 + timed * p.tasks * _SIMULATION / 3)))
        for share in self.budget.until(end):
            share = begin + (1 - begin) * share
            softness = tuning.ROUTING_SOFTNESS.at(share) * land.step
            temperature = tuning.ROUTING_TEMPERATURE.at(share) * land.hop
            climate = Climate(temperature, _horizon(s.finish, softness), tuning.BALANCE / 2 / softness, timed, keep_best)
            simulated = improve(p, s, self.rng, climate, self.run.allowed(moves))
            self.run.iterations += self.run.allowed(moves + int(simulated * p.tasks * _SIMULATION))
            if not keep_best:
                improve(p, s, self.rng, climate._replace(keep_best=True), 0)
            if s.best[0] < offered:
                offered = s.best[0]
                self.time(s.best_next, s.best_hold if timed else None)
        return routes_of(p, lists_of(p, s.best_next))

    def pack(
        self, routes: Routes, end: float, *, begin: float = 0.0, start: Floats | None = None, mix: Floats = ALL_MOVES
    ) -> bool:
        """Anneals a soft timetable, from `start` or EDSSC's. False if the instance does not allow it."""
        p, land, waiting = self.p, self.land, self.waiting(routes)
        heavy = min(max((waiting - tuning.LIGHT) / (tuning.HEAVY - tuning.LIGHT), 0.0), 1.0)
        start = self.sim.start if start is None else start
        legal, first = np.zeros(p.tasks + 1), slice(p.tasks + 1, None)
        horizon = legalise(p, routes.next[first], routes.next, start, legal)
        times = np.concatenate([legal, np.full(p.vehicles, -p.service), np.full(p.vehicles, horizon)])
        s = Timetable(copy_of(routes), land.near, times)
        sweeps = max(1, int(min(self.budget.burst(end, _STEPS) / _SWEEP / p.tasks, max(_SWEEPS, 2_000 / p.tasks))))

        def between(light: tuning.Cooling, dense: tuning.Cooling, share: float) -> float:
            return float(light.at(share) ** (1 - heavy) * dense.at(share) ** heavy)

        def offer() -> None:
            self._offer(legalise(p, s.routes.next[first], s.routes.next, times, legal), s.routes.next, legal)

        for burst, share in enumerate(self.budget.until(end)):
            share = begin + (1 - begin) * share
            temperature = between(tuning.LIGHT_TEMPERATURE, tuning.HEAVY_TEMPERATURE, share) * land.step**2
            pressure = between(tuning.LIGHT_PRESSURE, tuning.HEAVY_PRESSURE, share) * land.step * p.vehicles
            if not pack(p, s, self.ramps, self.rng, temperature, pressure, sweeps, mix):
                offer()
                return False
            self.run.iterations += self.run.allowed(math.ceil(sweeps * p.tasks * _SWEEP))
            if burst % (2 if share > 0.9 else 16) == 0:
                offer()
        offer()
        return True


def _horizon(finish: Floats, softness: float) -> float:
    """The time that the vehicles overrun by `softness` on average, counting those that are home by then as 0."""
    latest_first = np.sort(finish)[::-1]
    return float(((np.cumsum(latest_first) - softness * len(finish)) / np.arange(1, len(finish) + 1)).max())
