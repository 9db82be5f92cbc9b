"""Keeps a method to its time limit."""

from dataclasses import dataclass

from stcvrp.reference_solvers.run import Run


@dataclass
class Clock:
    """A method asks the clock before each step, and starts none unless the step and the check can end in time."""

    run: Run
    #: Whether the method is to do only a small, fixed amount of work.
    quick: bool = False
    #: True once a step was refused.
    cut_short: bool = False
    _lap_began: float = 0.0

    def allows(self, seconds: float = 0.0) -> bool:
        """Whether the search may go on for this many seconds. A refusal sets `cut_short`."""
        allowed = not self.run.over() and seconds <= self.run.remaining()
        self.cut_short |= not allowed
        return allowed

    def lap(self) -> float:
        """The seconds since the last call, not counting time spent on compiling."""
        began, self._lap_began = self._lap_began, self.run.elapsed()
        return self._lap_began - began
