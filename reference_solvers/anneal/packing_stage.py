"""Runs packing from warm to cold, in bursts, and makes legal timetables from its soft ones."""

import math
from typing import NamedTuple

import numpy as np

from stcvrp.reference_solvers.anneal.dynamics import Forces, new_dynamics
from stcvrp.reference_solvers.anneal.packing import Mix, Packing, PackingParameters, pack
from stcvrp.reference_solvers.anneal.retiming import new_retiming
from stcvrp.reference_solvers.anneal.routes import LinkedRoutes, copy_of
from stcvrp.reference_solvers.anneal.soft_schedule import SoftSchedule
from stcvrp.reference_solvers.anneal.start_index import empty_index
from stcvrp.reference_solvers.anneal.worker import Worker
from stcvrp.reference_solvers.core.cooling import Cooling
from stcvrp.reference_solvers.core.legalise import legalise
from stcvrp.reference_solvers.core.ramps import ramps_of
from stcvrp.schemas.array_types import Floats


class PackingSettings(NamedTuple):
    """The unit of time is a step, or the rule's longest gap if that is longer."""

    temperature: Cooling  # in squared units
    pressure: Cooling  # in units for each vehicle
    margin: float
    leg_price: float  # in pressures
    settling: float  # the last share of the stage, in which the temperature and the pressure are taken away
    mix: Mix


#: For routes that wait little, much, and so much that their legs hardly matter.
LIGHT = PackingSettings(Cooling(0.006, 0.0011), Cooling(0.08, 0.02), 0.22, 0.5, 0.05, Mix(0.5, 2.2, 2.7, 0.8))
HEAVY = PackingSettings(Cooling(0.007, 0.0006), Cooling(0.024, 0.01), 0.25, 0.08, 0.06, Mix(0.45, 1.5, 5.0, 1.5))
SATURATED = PackingSettings(
    Cooling(0.0038, 0.00017), Cooling(0.012, 0.0037), 0.25, 0.005, 0.16, Mix(0.3, 2.5, 6.0, 1.5)
)
_TOLERANCE = 5.0  # temperatures
_LEG_MARGIN = 0.35  # pressures
_STEPS = 12  # of the dynamics in a sweep, and four times as many once settled
_COMPLIANCE = 0.055
_GRID = 0.06  # units, unless the temperature moves starts by more
_MARGIN_RATE = 0.005
_SWEEP = 0.3  # iterations for each task
_BURST = 4_000  # sweeps × tasks


def anneal_schedule(
    w: Worker,
    routes: LinkedRoutes,
    end: float,
    settings: PackingSettings,
    begin: float = 0.0,
    start: Floats | None = None,
) -> bool:
    """Anneals a soft schedule until the position `end`, from `start` or EDSSC's times and from `begin` along the
    cooling. False if the starts are too bunched for it."""
    p, r = w.p, copy_of(routes)
    if start is None:
        w.time(r.next)
        start = w.sim.start
    legal = np.zeros(p.tasks + 1)
    horizon = _offer(w, r, start, legal)
    time = np.concatenate([legal, np.full(p.vehicles, -p.service_time), np.full(p.vehicles, horizon)])
    ramps, margin, overlap = ramps_of(p), np.zeros(p.tasks + 1), np.zeros(p.tasks + 1)
    dynamics, retiming, index = new_dynamics(p.tasks, p.vehicles), new_retiming(), None
    sweeps = max(1, int(min(w.budget.burst(end) / _SWEEP, _BURST) / p.tasks))
    for burst, share in enumerate(w.budget.until(end)):
        index = index or empty_index(ramps, margin, time[1 : p.tasks + 1], float(time[-1]))
        if index is None:
            return False
        settled = max(1 - (1 - share) / settings.settling, 0.0)
        how = _parameters(w, settings, min(begin + (1 - begin) * share / (1 - settings.settling), 1.0), settled)
        leg_price = settings.leg_price * how.forces.pressure / p.vehicles
        s = SoftSchedule(r, time, index, overlap, w.prepared.near, _TOLERANCE * how.temperature, leg_price)
        if not pack(Packing(s, dynamics, retiming, w.rng), how, sweeps):
            index = None
        w.count(sweeps * p.tasks * _SWEEP)
        if burst % (2 if settled else 32) == 0:
            _offer(w, r, time, legal)
        horizon += 0.2 * (time[-1] - horizon)
        if w.meet("packing", horizon, (*r[:4], time, margin, overlap, dynamics.velocity)):
            horizon = time[-1]
    _offer(w, r, time, legal)
    return True


def _offer(w: Worker, routes: LinkedRoutes, wanted: Floats, legal: Floats) -> float:
    makespan = legalise(w.p, routes.next[w.p.tasks + 1 :], routes.next, wanted, legal)
    w.offer(makespan, routes.next, legal)
    return makespan


def _parameters(w: Worker, settings: PackingSettings, share: float, settled: float) -> PackingParameters:
    """`settled` goes from 0 to 1 after the cooling."""
    p, unit = w.p, max(w.prepared.step, w.p.max_gap)
    temperature = settings.temperature.at(share) * unit**2 * 1e-3**settled
    pressure = settings.pressure.at(share) * unit * 0.03**settled
    steps = round(_STEPS * (1 + 3 * settled))
    forces = Forces(
        temperature, pressure * p.vehicles, _LEG_MARGIN * pressure, steps, _COMPLIANCE / (p.tasks * unit**2)
    )
    grid = max(_GRID * unit * 0.1**settled, 1.2 * math.sqrt(temperature))
    return PackingParameters(temperature, settings.mix, grid, forces, settings.margin, _MARGIN_RATE + 0.1 * settled)
