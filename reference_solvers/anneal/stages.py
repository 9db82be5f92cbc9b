"""One worker's stages of search. Each runs compiled moves in bursts, and offers what it finds to the run."""

import math
import random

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
from .packing import Weather, pack
from .route_energy import Climate, Routing, new_routing
from .routes import Routes, copy_of, lists_of, routes_of, turn_round
from .routing import improve
from .timetable import Timetable

_STEPS = 200  # of a stage's cooling, at least
_BURST = 3_000  # iterations, at most, unless the instance is so large that timing it takes longer
_KEEP_BEST = 2_000  # tasks up to which routing copies every best solution, rather than each burst's last
_LATE = 0.85  # of a cooling, from where packing is near enough to legal to be looked at often
_SWEEPS = 6  # of packing, between two changes of the horizon
# What other work counts as, in iterations for each task.
_SIMULATION, _SWEEP = 0.04, 0.2


class Stages:
    def __init__(self, land: Landscape, run: Run, worker: int) -> None:
        self.land, self.p, self.run, self.budget = land, land.p, run, Budget(run)
        self.rng, self.sim, self.ramps = new_rng(run.seed, worker), new_simulation(land.p), ramps_of(land.p)
        self.chance = random.Random(f"{run.seed} {worker}")
        self.style = tuning.blend(tuning.FEW, tuning.MANY, land.p.tasks, tuning.FEW_AND_MANY)

    def time(self, following: Ints, hold: Floats | None = None) -> float:
        """Simulates routes and offers them. The start times stay in `self.sim`."""
        p = self.p
        self.sim.hold[:] = 0.0 if hold is None else hold
        makespan = simulate(p, self.sim, following[p.tasks + 1 :], following, 0.0 if hold is None else p.max_gap)
        self._offer(makespan, following, self.sim.start)
        return makespan

    def waits(self, routes: Routes) -> Floats:
        """Each vehicle's total wait, for the routes that were timed last."""
        return self.sim.finish - np.bincount(routes.vehicle, routes.leg) + self.p.service

    def waiting(self, routes: Routes) -> float:
        """The share of the vehicles' time that they wait under EDSSC."""
        return float(self.waits(routes).sum() / self.sim.finish.sum()) if self.time(routes.next) > 0 else 0.0

    def count(self, iterations: float) -> None:
        self.run.iterations += self.run.allowed(math.ceil(iterations))

    def _offer(self, makespan: float, following: Ints, start: Floats) -> None:
        if makespan < self.run.makespan:
            following, start = following.copy(), start.copy()

            def found() -> Found:
                lists = lists_of(self.p, following)
                return [self.land.number[route].tolist() for route in lists], [start[route].tolist() for route in lists]

            self.run.offer(makespan, found)

    def route(self, routes: Routes, end: float, *, timed: bool = False, begin: float = 0.0) -> Routes:
        """Anneals the routes, with waits if `timed`, from `begin` along the cooling. Returns the best seen."""
        p = self.p
        s, keep_best = new_routing(p, copy_of(routes), self.land.near), timed or p.tasks <= _KEEP_BEST
        improve(p, s, self.rng, self._climate(s, begin, timed, True), 0)
        burst, offered = min(self.budget.burst(end, _STEPS), max(_BURST, p.tasks // 2)), math.inf
        moves = max(1, int(burst / (1 + timed * p.tasks * _SIMULATION / 3)))
        for share in self.budget.until(end):
            climate = self._climate(s, begin + (1 - begin) * share, timed, keep_best)
            improve(p, s, self.rng, climate, self.run.allowed(moves))
            self.count(moves + s.simulations[0] * p.tasks * _SIMULATION)
            s.simulations[0] = 0
            if not keep_best:
                improve(p, s, self.rng, climate._replace(keep_best=True), 0)
            if s.best[0] < offered:
                offered = s.best[0]
                self.time(s.best_next, s.best_hold if timed else None)
        return routes_of(p, lists_of(p, s.best_next))

    def route_in_batches(self, routes: Routes, end: float) -> Routes:
        """For instances too large to simulate each move: a batch is undone if it makes the timing much worse."""
        p = self.p
        s, begin = new_routing(p, copy_of(routes), self.land.near), tuning.BATCH_FROM
        best, best_makespan = routes, self.time(routes.next)
        kept, kept_score, s.wait[:] = routes, _score(self.sim.finish), self.waits(routes)
        moves = min(self.budget.burst(end, _STEPS), int(p.tasks * tuning.BATCH) + 1)
        improve(p, s, self.rng, self._climate(s, begin, False, False), 0)
        for share in self.budget.until(end):
            if turning := self.chance.random() < tuning.BATCH_TURNS:
                turn_round(p, s.routes, self.chance.randrange(p.vehicles))
            else:
                improve(p, s, self.rng, self._climate(s, begin + (1 - begin) * share, False, False), moves)
            self.count((not turning) * moves + p.tasks * _SIMULATION)
            makespan, score = self.time(s.routes.next), _score(self.sim.finish)
            if score <= kept_score * (1 + tuning.BATCH_SLACK * (1 - share)):
                kept, kept_score, s.wait[:] = copy_of(s.routes), score, self.waits(s.routes)
                best, best_makespan = (kept, makespan) if makespan < best_makespan else (best, best_makespan)
            else:
                s = s._replace(routes=copy_of(kept))
        return best

    def _climate(self, s: Routing, share: float, timed: bool, keep_best: bool) -> Climate:
        style, land = self.style, self.land
        span = max(self.p.tasks / self.p.vehicles / tuning.LONG_ROUTE, 1.0)
        softness = style.softness.at(share) * land.step * span ** (tuning.SOFTNESS_POWER * (1 - share))
        longest, places = round(style.longest_string), round(style.places)
        long_leg = self.p.service + tuning.LONG_LEG * land.hop if span > 2 else math.inf
        heat = span ** (tuning.HEAT_POWER * (1 - share))
        temperature, horizon = style.temperature.at(share) * land.hop, _horizon(s.finish, softness)
        weight = tuning.BALANCE / 2 / softness
        return Climate(temperature, horizon, weight, timed, keep_best, longest, places, style.eagerness, long_leg, heat)

    def pack(
        self,
        routes: Routes,
        end: float,
        *,
        begin: float = 0.0,
        start: Floats | None = None,
        press: tuning.Press | None = None,
    ) -> bool:
        """Anneals a soft timetable, from `start` or EDSSC's. False if the instance does not allow it.

        Making a soft timetable legal lengthens only its tightest chains of starts. So it is pressed again from
        there, gently, which puts all the force on those chains.
        """
        waiting = self.waiting(routes)
        press = press or tuning.blend(tuning.LIGHT, tuning.HEAVY, waiting, tuning.LIGHT_AND_HEAVY)
        start = self.sim.start if start is None else start
        found = self._press(routes, start, press, begin, self.budget.after(tuning.FIRST_PRESS, end))
        for share, temperature, pressure in tuning.SETTLINGS:
            gentle = press._replace(temperature=temperature, pressure=pressure, margin=0.0)
            found = found and self._press(*found, gentle, 0.0, self.budget.after(share, end))
        return found is not None

    def _press(
        self, routes: Routes, start: Floats, press: tuning.Press, begin: float, end: float
    ) -> tuple[Routes, Floats] | None:
        """One cooling. Returns the best legal timetable of its last part."""
        p, land = self.p, self.land
        legal, first = np.zeros(p.tasks + 1), slice(p.tasks + 1, None)
        horizon = legalise(p, routes.next[first], routes.next, start, legal)
        times = np.concatenate([legal, np.full(p.vehicles, -p.service), np.full(p.vehicles, horizon)])
        s = Timetable(copy_of(routes), land.near, times, np.zeros(p.tasks + 1))
        sweeps = max(1, int(min(self.budget.burst(end, _STEPS) / _SWEEP / p.tasks, max(_SWEEPS, 2_000 / p.tasks))))
        best, best_makespan = (routes, start), math.inf

        def offer(late: bool) -> None:
            nonlocal best, best_makespan
            makespan = legalise(p, s.routes.next[first], s.routes.next, times, legal)
            self._offer(makespan, s.routes.next, legal)
            if late and makespan < best_makespan:
                best, best_makespan = (copy_of(s.routes), legal.copy()), makespan

        for burst, share in enumerate(self.budget.until(end)):
            share = begin + (1 - begin) * share
            temperature = press.temperature.at(share) * land.step**2
            pressure = press.pressure.at(share) * land.step
            weather = Weather(temperature, pressure * p.vehicles, press.margin * pressure, press.hope * temperature)
            if not pack(p, s, self.ramps, self.rng, weather, sweeps, press.mix):
                offer(True)
                return None
            self.count(sweeps * p.tasks * _SWEEP)
            if burst % (4 if share > _LATE else 16) == 0:
                offer(share > _LATE)
        offer(True)
        return best


def _score(finish: Floats) -> float:
    return float(finish.max() + finish.mean())


def _horizon(finish: Floats, softness: float) -> float:
    """The time that the vehicles overrun by `softness` on average, counting those that are home by then as 0."""
    latest_first = np.sort(finish)[::-1]
    return float(((np.cumsum(latest_first) - softness * len(finish)) / np.arange(1, len(finish) + 1)).max())
