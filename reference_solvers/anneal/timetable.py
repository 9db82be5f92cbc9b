"""The soft timetable that packing works on, and how a legal one is made from it."""

from typing import NamedTuple

from ..core.kernel import Floats, Ints, inline
from ..core.problem import Problem
from .routes import Routes, leg

LOOK_BACK = 16  # bookings for each vehicle that `legalise` looks at. It starts no task before older ones


class Timetable(NamedTuple):
    """Routes with explicit start times, which may break the rules."""

    routes: Routes
    near: Ints
    #: By node. Heads stand one service time before 0, and tails at the horizon.
    time: Floats
    #: By task: its separation energy when that was last worked out, to reject hopeless moves early.
    crowded: Floats


@inline
def strain(short: float) -> float:
    """The energy of a leg that lacks `short` seconds."""
    return max(short, 0.0) ** 2


@inline
def leg_strain(s: Timetable, a: int) -> float:
    """The energy of the leg that leaves node a."""
    return strain(s.time[a] + s.routes.leg[a] - s.time[s.routes.next[a]])


@inline
def new_strain(p: Problem, s: Timetable, a: int, b: int) -> float:
    """The energy that a leg from a to b would have."""
    return strain(s.time[a] + leg(p, a, b) - s.time[b])
