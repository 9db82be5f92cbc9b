"""Parameters that change along a stage, or from one kind of instance to another."""

import math
from typing import NamedTuple, TypeVar, cast

T = TypeVar("T")


class Cooling(NamedTuple):
    """A value that goes from `first` to `last` geometrically. With a `delay` above 1, it stays longer near `first`."""

    first: float
    last: float
    delay: float = 1.0

    def at(self, share: float) -> float:
        return float(self.first * (self.last / self.first) ** share**self.delay)


def blend(first: T, second: T, value: float, ends: tuple[float, float]) -> T:
    """Interpolates geometrically from `first` to `second` as `value` goes from ends[0] to ends[1].

    They are positive numbers, or tuples of them to any depth. Beyond the ends the result stays as it is at the nearer.
    """
    if isinstance(first, tuple) and isinstance(second, tuple):
        parts = (blend(a, b, value, ends) for a, b in zip(first, second, strict=True))
        return cast(T, getattr(first, "_make", tuple)(parts))
    share = math.log(min(max(value, ends[0]), ends[1]) / ends[0]) / math.log(ends[1] / ends[0])
    return cast(T, cast(float, first) ** (1 - share) * cast(float, second) ** share)
