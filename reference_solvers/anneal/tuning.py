"""The annealer's tuned constants. They were fitted on generated instances, never on released ones.

Times scale with an instance's `hop`, the typical travel between neighbouring tasks, or with its `step`, which
is a hop and a service, so that the search behaves the same in any units.
"""

import math
from typing import NamedTuple, TypeVar, cast


class Cooling(NamedTuple):
    """A value that falls from `first` to `last`: geometrically, or later if `delay` is above 1."""

    first: float
    last: float
    delay: float = 1.0

    def at(self, share: float) -> float:
        return float(self.first * (self.last / self.first) ** share**self.delay)


class Style(NamedTuple):
    """How routing searches."""

    temperature: Cooling  # in hops
    softness: Cooling  # in steps: the vehicles' mean overrun of the horizon
    longest_string: float
    places: float  # neighbours beside which an insertion is tried
    eagerness: float  # an insertion weighs overruns by a random factor from this down
    timed_share: float  # of what is left of a round, for the simulated stage. Packing gets the rest


class Mix(NamedTuple):
    """How many times each task tries each of packing's moves in a sweep."""

    shift: float = 0.0
    jump: float = 0.0
    slide: float = 0.0
    relocate: float = 0.0
    swap: float = 0.0
    cross: float = 0.0
    reorder: float = 0.0
    even: float = 0.0
    uneven: float = 0.0


class Press(NamedTuple):
    """How packing searches."""

    temperature: Cooling  # in squared steps
    pressure: Cooling  # in steps for each vehicle
    margin: float  # in pressures
    hope: float  # temperatures by which a move's quick estimate may be too high, and it still gets a full look
    mix: Mix


T = TypeVar("T")


def blend(first: T, second: T, value: float, ends: tuple[float, float]) -> T:
    """Settings between two, geometrically, as `value` goes from one end to the other."""
    if isinstance(first, tuple) and isinstance(second, tuple):
        return type(first)(*(blend(a, b, value, ends) for a, b in zip(first, second, strict=True)))
    share = math.log(min(max(value, ends[0]), ends[1]) / ends[0]) / math.log(ends[1] / ends[0])
    return cast(T, cast(float, first) ** (1 - share) * cast(float, second) ** share)


# Rounds. Sizes are in iterations for each task.
OPENING_ROUNDS = (60, 600)  # short ones, for a good solution early
OPENING_SHARE = 0.05  # of the run, at most, for each
ROUND = 6  # a full round is this many times the square of the tasks, or more, so small instances get many
REVISITS = 0.5  # the last share of the rounds, which start from the best solution
SMALL = 200  # up to this many tasks, rounds take turns between routing and packing
PACKING_EVERY = (10, 2)  # rounds, where routes wait less and more than MUCH_WAITING
MUCH_WAITING = 0.12
SIMULATED = 1_500  # up to this many tasks, routing can afford to simulate
WAITING = 0.045  # packing leads if vehicles wait for more than this share of their time
# Shares of what is left of a round, for the stages that lead it.
SHAPES, PROBE, UNTIMED = 0.15, 0.15, 0.5
LONGEST_PROBE = 1_500  # it only has to show how much good routes wait
RETIMING = 20_000  # at most, when only the start times are searched
WARM_START = 0.65  # how far along its cooling a search from a given solution starts

# Routing, for instances of few and of many tasks.
FEW_AND_MANY = (100, 500)
FEW = Style(Cooling(24, 1.1), Cooling(0.6, 0.02), 3, 5, 2, 0.97)
MANY = Style(Cooling(15, 0.15), Cooling(5, 0.06), 5, 10, 4, 0.85)
SIMULATED_FROM = 0.5  # how far along its cooling the simulated stage starts
BALANCE = 7.0  # how much more than the vehicles' total time their overruns weigh
REWIRES = 0.07  # of the moves
TO_DEPOT = 0.1  # of the rewires
WHOLE_TURNS = 0.02
HOLDS = 0.13  # of the moves
HOLD_PRICE = 3.0  # temperatures. Without a price, chance would give a hold to every other task
MAX_STRINGS = 5
BLINK = 60  # an insertion overlooks one neighbour in this many
DEPOT_TRIES = 0.7  # the share of insertions that are also tried at the ends of routes
DEPOT_ROUTES = 6
EAGERNESS_RANGE = 35.0
LOOK_AHEAD = 0.15  # the share of the removed tasks' service that an insertion may leave room for

# Long routes, whose faults are a few long legs. Softness and heat start at powers of their length.
LONG_ROUTE = 50  # tasks
LONG_LEG = 2.0  # hops
SOFTNESS_POWER, HEAT_POWER = 1.5, 0.9
FOCUS = 200  # tasks that are passed over, at most, to reach a long leg
REWIRES_AT_LONG_LEGS = 0.8

# Routing in batches, on instances too large to simulate each move.
BATCH = 0.02  # moves for each task
BATCH_FROM = 0.2
BATCH_SLACK = 0.002  # how much worse a batch may make the timing, at first
BATCH_TURNS = 0.1  # the share of batches that just turn a route round
BATCH_SHARES = (0.85, 0.15)  # of the run, where waiting is a small and a large share of the time
BATCH_WAITING = (0.01, 0.08)

# Packing, where waiting is a small and a large share of the vehicles' time.
LIGHT_AND_HEAVY = (0.1, 0.4)
LIGHT = Press(
    Cooling(0.035, 1e-4, 2.2),
    Cooling(0.065, 0.007, 3.3),
    margin=0.3,
    hope=8.5,
    mix=Mix(shift=0.5, jump=0.75, relocate=7.0, swap=5.5, cross=0.5, reorder=0.28, even=0.35, uneven=1.15),
)
HEAVY = Press(
    Cooling(0.008, 1e-4, 2.2),
    Cooling(0.016, 0.003, 3.5),
    margin=2.0,
    hope=2.0,
    mix=Mix(shift=0.7, jump=0.55, relocate=1.5, swap=5.3, cross=1.2, reorder=0.1, even=0.05, uneven=0.55),
)
TIMES_ONLY = HEAVY._replace(mix=Mix(shift=2.0, jump=2.0, slide=1.0))
FIRST_PRESS = 0.88  # of packing's time
# Then gentler ones, each from a legal timetable: its share of the time left, temperature and pressure.
SETTLINGS = (
    (0.6, Cooling(1.5e-4, 6e-6), Cooling(2.2e-3, 6e-4)),
    (1.0, Cooling(2e-5, 1e-6), Cooling(7e-4, 2e-4)),
)
POLISH_FROM = 0.7  # how far along its cooling packing starts when it follows routing
SHIFT = 1.7  # a shift's reach, in roots of the temperature
SWAPS_AMONG, RELOCATES_AMONG = 14, 32  # nearest neighbours
LONGEST_SLIDE = 7
LONGEST_TURN = 5
