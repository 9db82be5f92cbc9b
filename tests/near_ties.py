"""Instances on which EDSSC's tolerance decides, and where one wrong bit can move a start by a whole gap."""

import random

from support import make


def near_ties(seed):
    """Points on a line, and gaps that differ by under a nanosecond. In the longer units, rounding is as large."""
    rng = random.Random(seed)
    unit, vehicles = rng.choice([1, 1, 1, 1e5 / 3, 5e6 / 7]), rng.randint(3, 8)
    tasks = [(rng.randint(-6, 6), 0) for _ in range(rng.randint(vehicles, 30))]
    long, middle, short = (gap * unit + rng.choice([-8e-10, -4e-10, 0, 4e-10, 8e-10]) for gap in (6, 4, 2))
    steps = [(0, long), (2, long), (2, middle), (5, middle), (5, short)]
    rule = rng.choice([steps, steps, [(0, long), (6, 0)], [(0, long), (4, short)]])
    return make(tasks, vehicles, rule, 1 / unit, rng.choice([0, 1, 2]) * unit)
