"""Shares a run's time or iterations out among rounds and stages."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from stcvrp.reference_solvers.run import Run

#: An iteration is one routing move, or as much other work. A time limit is taken to allow this many for each second.
ITERATIONS_A_SECOND = 250_000
_BURSTS = 100  # calls of a kernel in one stage, between which its parameters change
_LEAST_BURST = 100  # iterations


@dataclass(frozen=True)
class Budget:
    """A run's progress as a position from 0 to 1: the larger of the shares of its time and of its iterations used.

    Stages are given the position at which they end. With an iteration limit alone, nothing depends on the clock.
    """

    run: Run

    def iterations(self) -> float:
        """An estimate of the iterations in the whole run."""
        by_time = (self.run.time_limit or math.inf) * ITERATIONS_A_SECOND
        return min(by_time, self.run.iteration_limit or math.inf)

    def position(self) -> float:
        run = self.run
        return max(run.elapsed() / (run.time_limit or math.inf), run.iterations / (run.iteration_limit or math.inf))

    def after(self, share: float, end: float) -> float:
        """The position after this share of the way from here to `end`."""
        here = self.position()
        return here + share * (end - here)

    def until(self, end: float) -> Iterator[float]:
        """Until the run reaches the position `end`, yields the share of the way there that is done."""
        begin = self.position()
        while (here := self.position()) < end and not self.run.over():
            yield (here - begin) / (end - begin)

    def burst(self, end: float) -> int:
        """The iterations to do at once on the way to `end`: few enough for a smooth cooling, but worth a call."""
        return max(_LEAST_BURST, int((end - self.position()) * self.iterations() / _BURSTS))
