"""What packing works on: routes with explicit start times that may break the rules, and what that costs."""

from typing import NamedTuple

from stcvrp.reference_solvers.anneal.neighbours import Neighbours
from stcvrp.reference_solvers.anneal.routes import LinkedRoutes, leg
from stcvrp.reference_solvers.anneal.start_index import StartIndex, refile
from stcvrp.reference_solvers.jit import inline
from stcvrp.schemas.array_types import Floats


class SoftSchedule(NamedTuple):
    routes: LinkedRoutes
    #: By node. Heads stand one service time before 0, and tails at the horizon.
    time: Floats
    starts: StartIndex
    #: By task: its separation energy when that was last worked out, to reject hopeless moves early.
    overlap: Floats
    near: Neighbours
    #: A move is evaluated in full unless its quick estimate exceeds the limit by more than this energy.
    tolerance: float
    #: The energy of a second of any leg.
    leg_price: float


@inline
def clamp(value: float, low: float, high: float) -> float:
    """The value, limited to the range. NaN gives `low`, since times become array indices."""
    return min(value, high) if value > low else low


@inline
def squared(short: float) -> float:
    """The energy of a leg or a gap that lacks `short` seconds."""
    short = max(short, 0.0)
    return short * short


@inline
def leg_energy(s: SoftSchedule, a: int) -> float:
    """The energy of the leg that leaves node a."""
    length = s.routes.leg[a]
    return float(squared(s.time[a] + length - s.time[s.routes.next[a]]) + s.leg_price * length)


@inline
def new_leg_energy(s: SoftSchedule, a: int, b: int) -> float:
    """The energy that a leg from a to b would have."""
    length = leg(s.routes, a, b)
    return squared(s.time[a] + length - s.time[b]) + s.leg_price * length


@inline
def horizon(s: SoftSchedule) -> float:
    return float(s.time[len(s.time) - 1])


@inline
def within_horizon(s: SoftSchedule, time: float) -> float:
    return clamp(time, 0.0, horizon(s))


@inline
def move_start(s: SoftSchedule, task: int, time: float, vehicle: int) -> None:
    """Gives a task a new start time and vehicle. The index must have room at that time."""
    refile(s.starts, s.routes, task, s.time[task], time, vehicle)
    s.time[task] = time
    s.routes.vehicle[task] = vehicle
