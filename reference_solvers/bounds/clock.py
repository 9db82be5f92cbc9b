"""Keeps a method to its time limit."""

from dataclasses import dataclass

from stcvrp.reference_solvers.run import Run


@dataclass
class Clock:
    """A method asks it before each step, so that none starts unless it can end in time and the result be checked."""

    run: Run
    #: A quick search does a small, fixed amount of work.
    quick: bool = False
    #: True once a step was refused.
    cut_short: bool = False
    _lap_began: float = 0.0

    def allows(self, seconds: float = 0.0) -> bool:
        """Whether the search may go on for this long."""
        allowed = not self.run.over() and seconds <= self.run.remaining()
        self.cut_short |= not allowed
        return allowed

    def lap(self) -> float:
        """Seconds since the last call, compiling aside."""
        began, self._lap_began = self._lap_began, self.run.elapsed()
        return self._lap_began - began
