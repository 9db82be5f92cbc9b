"""Closes one tree under ever longer horizons, so that a search that is cut short still has a bound."""

import math

from stcvrp.reference_solvers.exact.by_route.node import Closer, Node, RootTooLargeError
from stcvrp.reference_solvers.exact.by_route.replay import certificate_of
from stcvrp.reference_solvers.exact.search_basics import (
    SHRINK,
    ProofProgress,
    Steps,
    Tables,
    TooLargeError,
    simple_bound,
    toy_tables,
)
from stcvrp.reference_solvers.run import Run

# A rise is the relative increase from one horizon to the next.
_FIRST_RISE = 0.002
_MAX_RISE = 0.01
_SMALL_RISE = 0.0015  # a rise up to this is never taken back, and rises shrink to no less than half of it
_NARROWEST = 0.0003  # the relative width at which bisection for a horizon with a listable root ends
_PATIENCE = 3  # a horizon is lowered when the search's steps reach this multiple of its steps before that horizon
_UNSPLIT = 3  # an unsplit root keeps no closed leaves for the next horizon, so its horizons may cost this much more
_MAX_NODES = 10_000
_TRIVIAL_STEPS = 30_000  # a horizon that took fewer steps is followed by a rise of at least _MAX_RISE
_CHEAP_STEPS = 1_000_000  # about a second's work, which is too little to economise on


def search(t: Tables, run: Run, proved: ProofProgress) -> Steps[None]:
    """Raises the bound until it meets the run's makespan, which must be finite."""
    tree = _Tree(t, run, proved)
    while not proved.reaches(run.makespan):
        tree.stay_listable()
        try:
            yield from tree.close()
        except RootTooLargeError:
            tree.unlistable = tree.horizon


class _Tree:
    """The branch-and-bound tree, and the choice of the next horizon to close it under."""

    def __init__(self, t: Tables, run: Run, proved: ProofProgress) -> None:
        self.run, self.proved = run, proved
        self.root, self.closer = Node(), Closer(t, run)
        self.horizon, self.rise = max(simple_bound(t), run.makespan / 2), _FIRST_RISE
        #: The steps taken under all horizons so far.
        self.spent = 0
        #: The latest horizon under which the root had too many routes to list.
        self.unlistable = math.inf

    def stay_listable(self) -> None:
        """Bisects below an unlistable horizon, and lets the root be split only once that interval is narrow.

        A listing at the root may still fit under a lower horizon, and find a better solution there.
        """
        proven = self.proved.horizon
        self.closer.may_split_root = not proven or self.unlistable < proven * (1 + _NARROWEST)
        if not (self.root.children or self.closer.may_split_root) and self.horizon >= self.unlistable:
            self.horizon = (proven + self.unlistable) / 2

    def close(self) -> Steps[None]:
        """Closes every leaf under the horizon and raises the horizon, or else lowers it if that takes too long."""
        before = self.spent
        for steps in _close_leaves(self.root, self.closer, self.horizon, self.rise):
            self.spent += steps
            yield steps
            if self._rose_too_far(before):
                self._halve_rise()
                return
        certificate = certificate_of(self.root, self.closer.context.memory)
        self.proved.record(min(self.horizon, self.run.makespan * SHRINK), certificate)
        self._raise_horizon(self.spent - before, self._weighted(before))

    def _weighted(self, steps: int) -> int:
        return steps if self.root.children else _UNSPLIT * steps

    def _rose_too_far(self, earlier_steps: int) -> bool:
        patience = _PATIENCE * max(self._weighted(earlier_steps), 3 * _CHEAP_STEPS)
        return self.spent > patience and 0 < self.proved.horizon * (1 + _SMALL_RISE) < self.horizon

    def _halve_rise(self) -> None:
        """The splits that were made and the leaves that were closed under the longer horizon are kept."""
        self.rise = (self.horizon / self.proved.horizon - 1) / 2
        self.horizon = self.proved.horizon * (1 + self.rise)

    def _raise_horizon(self, steps: int, earlier_steps: int) -> None:
        """Goes at least as far as the leaves' LPs alone are likely to close them.

        Beyond that, the rise is adjusted so that a horizon costs from a fifth to half as much as all earlier ones.
        """
        easy = min(max(node.horizon, node.likely_horizon) for node in self.root.walk() if not node.children)
        if steps < _TRIVIAL_STEPS:
            easy = max(easy, self.horizon * (1 + _MAX_RISE))
        if easy < self.horizon * (1 + self.rise):
            if steps < max(earlier_steps / 5, _CHEAP_STEPS / 2):
                self.rise = min(1.5 * self.rise, _MAX_RISE)
            elif steps > earlier_steps / 2:
                self.rise = max(self.rise / 1.5, _SMALL_RISE / 2)
        self.horizon = max(easy, self.horizon * (1 + self.rise))
        if self.horizon * (1 + self.rise / 2) > self.run.makespan:
            self.horizon = self.run.makespan


def _close_leaves(root: Node, closer: Closer, horizon: float, rise: float) -> Steps[None]:
    """Closes every leaf, splitting where necessary.

    A leaf whose LP is likely to close it under a much longer horizon tries that first, which spares the next few
    visits.
    """
    for count, node in enumerate(root.walk()):
        if count > _MAX_NODES:
            raise TooLargeError
        longest = closer.run.makespan * SHRINK
        if not node.children and node.horizon < min(horizon, longest) and node.likely_horizon > horizon * (1 + rise):
            yield from closer.try_closing(node, min(node.likely_horizon, longest))
        if not node.children and node.horizon < min(horizon, longest):
            yield from closer.close(node, min(horizon, longest))


def warm_up() -> None:
    list(Closer(toy_tables(), Run()).close(Node(), 3.0))
