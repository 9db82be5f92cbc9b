"""The separation rule W: the gap that two starts need, as a function of their distance."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise

from stcvrp.schemas.errors import InputError, quote
from stcvrp.schemas.options import option

Breakpoints = Sequence[tuple[float, float]]


class Rule:
    """W(d), from (distance, gap) breakpoints. Call it with metres to get seconds.

    W is linear between breakpoints and keeps the last gap beyond the last one. A repeated distance is a
    step, and the later gap holds at that distance. No breakpoints means no rule.
    """

    def __init__(self, breakpoints: Breakpoints) -> None:
        try:
            self.breakpoints = breakpoints = [(float(d), float(gap)) for d, gap in breakpoints]
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"a rule is a list of (distance, gap) pairs, but found {quote(breakpoints)}") from None
        check_breakpoints(breakpoints)
        self.distances = [d for d, _ in breakpoints] or [0.0]
        self.gaps = [gap for _, gap in breakpoints] or [0.0]
        #: W(0), the longest gap that any pair needs, in seconds.
        self.max_gap = self(0.0)
        #: The distance in metres from which no gap is needed. It is infinite if the last gap is not 0.
        self.reach = next((d for d, gap in zip(self.distances, self.gaps, strict=True) if gap == 0), math.inf)

    def __call__(self, distance: float) -> float:
        try:
            right = bisect_right(self.distances, distance)
        except (TypeError, ValueError):
            raise InputError(f"a rule takes one distance at a time, but found {quote(distance)}") from None
        if right == len(self.distances):
            return self.gaps[-1]
        near, far = self.distances[right - 1], self.distances[right]
        high, low = self.gaps[right - 1], self.gaps[right]
        return high + (low - high) * (distance - near) / (far - near)

    def __str__(self) -> str:
        """The rule in the form that `parse_rule` reads, such as "0:8,150:0" or "none"."""
        if self.max_gap == 0:
            return "none"
        return ",".join(f"{d:.12g}:{gap:.12g}" for d, gap in zip(self.distances, self.gaps, strict=True))


def check_breakpoints(breakpoints: Breakpoints) -> None:
    """Raises InputError unless distances start at 0 and never fall, and gaps never rise."""
    for number, (d, gap) in enumerate(breakpoints, 1):
        if not (0 <= d < math.inf and 0 <= gap < math.inf):
            raise InputError(f"breakpoint {number} is ({d:g}, {gap:g}): both must be finite and not negative")
    if len(breakpoints) and breakpoints[0][0] != 0:
        raise InputError(f"the first breakpoint's distance must be 0, found {breakpoints[0][0]:g}")
    for number, ((near, high), (far, low)) in enumerate(pairwise(breakpoints), 2):
        if far < near:
            raise InputError(f"distances must never fall, but breakpoint {number} has {far:g} after {near:g}")
        if low > high:
            raise InputError(f"gaps must never rise, but breakpoint {number} has {low:g} after {high:g}")


def parse_rule(text: str) -> list[tuple[float, float]]:
    """The (metres, seconds) breakpoints in text like "0:20,500:20,500:10,2000:0". "none" gives an empty list."""
    if text.strip().lower() in ("", "none", "[]"):
        return []
    breakpoints = []
    for part in text.strip().rstrip(",").split(","):
        try:
            d, gap = map(float, part.split(":"))
        except ValueError:
            raise InputError(
                f'{option("rule")}: {quote(part.strip())} is not DISTANCE:GAP. Write a rule like "0:20,500:10,2000:0".'
            ) from None
        breakpoints.append((d, gap))
    try:
        check_breakpoints(breakpoints)
    except InputError as error:
        raise InputError(f"{option('rule')}: {error}") from None
    return breakpoints
