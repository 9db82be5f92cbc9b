"""The annealer's tuned constants. They were fitted on generated instances, never on released ones.

Times scale with an instance's `hop`, the typical travel between neighbouring tasks, or with its `step`, which
is a hop and a service, so that the search behaves the same in any units.
"""

from typing import NamedTuple


class Cooling(NamedTuple):
    """A value that falls from `first` to `last`: geometrically, or later if `delay` is above 1."""

    first: float
    last: float
    delay: float = 1.0

    def at(self, share: float) -> float:
        return float(self.first * (self.last / self.first) ** share**self.delay)


# Rounds. Sizes are in iterations for each task.
OPENING_ROUNDS = (70, 700)  # short ones, for a good solution early
OPENING_SHARE = 0.06  # of the run, at most, for each
ROUND = 70  # a full round is this many times the square of the tasks, so small instances get many
BOTH_PLANS = 200  # up to this many tasks, rounds alternate between routing and packing
SIMULATED = 1_500  # up to this many tasks, routing can afford to simulate
WAITING = 0.045  # packing leads if vehicles wait for more than this share of their time
WARM_START = 0.5  # how far along its cooling a search from a given solution starts

# Routing.
ROUTING_TEMPERATURE = Cooling(7.5, 0.08)  # hops
ROUTING_SOFTNESS = Cooling(7.0, 0.12)  # steps: the mean overrun of the horizon
SIMULATED_FROM = 0.3  # how far along those coolings the simulated stage starts
BALANCE = 4.0  # how much more than the vehicles' total time their overruns weigh
ROUTE_MOVES = 0.15  # the share of 2-opt moves and tail swaps
HOLD_MOVES = 0.1
MAX_STRINGS = 3
MAX_STRING = 7
BLINK = 50  # an insertion overlooks one neighbour in this many
PLACES = 14  # neighbours beside which an insertion is tried
DEPOT_ROUTES = 6  # routes at whose ends it is tried too
EAGERNESS = 4.5  # an insertion weighs overruns by a random factor from this down
EAGERNESS_RANGE = 30.0  # to this many times less

# Packing, where waiting is a small and a large share of the time. Temperatures are in squared steps, and
# pressures in steps for each vehicle.
LIGHT, HEAVY = 0.1, 0.45
LIGHT_TEMPERATURE, HEAVY_TEMPERATURE = Cooling(0.06, 1e-4, 1.3), Cooling(0.014, 5e-5, 1.7)
LIGHT_PRESSURE, HEAVY_PRESSURE = Cooling(0.09, 0.002, 2.5), Cooling(0.03, 8e-4, 1.8)
POLISH_FROM = 0.7  # how far along its cooling packing starts when it follows routing
