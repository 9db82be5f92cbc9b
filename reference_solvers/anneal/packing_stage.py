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
from stcvrp.schemas.array_types import Floats


class PackingSettings(NamedTuple):
    """The unit of time is `Prepared.step`, or the rule's longest gap if that is longer."""

    #: In squared units, like the energy.
    temperature: Cooling
    #: The force on the horizon for each vehicle, in units.
    pressure: Cooling
    #: As in `PackingParameters`.
    margin: float
    #: The energy of a second of travel, as a multiple of the pressure.
    leg_price: float
    #: The last share of the stage, in which the temperature and the pressure fall to almost 0.
    settling: float
    mix: Mix


#: For routes that wait little, and much.
LIGHT = PackingSettings(Cooling(0.006, 0.0011), Cooling(0.08, 0.02), 0.22, 0.5, 0.05, Mix(0.5, 2.2, 2.7, 0.8))
HEAVY = PackingSettings(Cooling(0.007, 0.0006), Cooling(0.024, 0.01), 0.25, 0.08, 0.06, Mix(0.45, 1.5, 5.0, 1.5))
_TOLERANCE = 5.0  # `SoftSchedule.tolerance`, as a multiple of the temperature
_LEG_MARGIN = 0.35  # `Forces.leg_margin`, as a multiple of the pressure
_STEPS = 12  # time steps of the dynamics in a pass, rising to four times as many while settling
_COMPLIANCE = 0.055  # `Forces.compliance`, times the tasks and the squared unit
_GRID = 0.06  # `PackingParameters.grid` in units, unless the temperature moves starts by more
_MARGIN_RATE = 0.005
_PASS = 0.3  # iterations that a pass counts as, for each task
_BURST = 4_000  # passes × tasks in one call of the kernel, at most


def anneal_schedule(
    w: Worker,
    routes: LinkedRoutes,
    end: float,
    settings: PackingSettings,
    begin: float = 0.0,
    start: Floats | None = None,
) -> bool:
    """Packs until the run's position `end`, starting at `begin` on a cooling schedule that runs from 0 to 1.

    The first start times are `start`, or else EDSSC's. Returns False if too many starts coincide for `StartIndex`.
    """
    p, r = w.p, copy_of(routes)
    if start is None:
        w.time(r.next)
        start = w.sim.start
    legal, leads = np.zeros(p.tasks + 1), w.prepared.lead
    horizon = _offer(w, r, start, legal)
    time = np.concatenate([legal + leads, np.full(p.vehicles, -p.service_time), np.full(p.vehicles, horizon)])
    ramps, margin, overlap = w.prepared.ramps, np.zeros(p.tasks + 1), np.zeros(p.tasks + 1)
    dynamics, retiming, index = new_dynamics(p.tasks, p.vehicles), new_retiming(), None
    passes = max(1, int(min(w.budget.burst(end) / _PASS, _BURST) / p.tasks))
    for burst, share in enumerate(w.budget.until(end)):
        index = index or empty_index(ramps, margin, time[1 : p.tasks + 1], float(time[-1]))
        if index is None:
            return False
        settled = max(1 - (1 - share) / settings.settling, 0.0)
        how = _parameters(w, settings, min(begin + (1 - begin) * share / (1 - settings.settling), 1.0), settled)
        leg_price = settings.leg_price * how.forces.pressure / p.vehicles
        s = SoftSchedule(r, time, index, overlap, w.prepared.near, _TOLERANCE * how.temperature, leg_price)
        if not pack(Packing(s, dynamics, retiming, w.rng), how, passes):
            index = None
        w.count(passes * p.tasks * _PASS)
        if burst % (2 if settled else 32) == 0:
            _offer(w, r, time[: p.tasks + 1] - leads, legal)
        horizon += 0.2 * (time[-1] - horizon)
        if w.meet("packing", horizon, (*r[:4], time, margin, overlap, dynamics.velocity)):
            horizon = time[-1]
    _offer(w, r, time[: p.tasks + 1] - leads, legal)
    return True


def _offer(w: Worker, routes: LinkedRoutes, wanted: Floats, legal: Floats) -> float:
    """Writes legal start times near the `wanted` ones to `legal`, offers them, and returns their makespan."""
    makespan = legalise(w.p, routes.next[w.p.tasks + 1 :], routes.next, wanted, legal)
    w.offer(makespan, routes.next, legal)
    return makespan


def _parameters(w: Worker, settings: PackingSettings, share: float, settled: float) -> PackingParameters:
    """`share` goes from 0 to 1 along the cooling, and then `settled` does so while settling."""
    p, unit = w.p, max(w.prepared.step, w.p.max_gap)
    temperature = settings.temperature.at(share) * unit**2 * 1e-3**settled
    pressure = settings.pressure.at(share) * unit * 0.03**settled
    steps = round(_STEPS * (1 + 3 * settled))
    forces = Forces(
        temperature, pressure * p.vehicles, _LEG_MARGIN * pressure, steps, _COMPLIANCE / (p.tasks * unit**2)
    )
    grid = max(_GRID * unit * 0.1**settled, 1.2 * math.sqrt(temperature))
    return PackingParameters(temperature, settings.mix, grid, forces, settings.margin, _MARGIN_RATE + 0.1 * settled)
