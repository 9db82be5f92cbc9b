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

_LEAST_RISE, _FIRST_RISE, _MAX_RISE = 0.0015, 0.002, 0.01  # shares of the horizon
_NARROWEST = 0.0003  # likewise: the range in which to look for a horizon under which the root can be listed
_PATIENCE = 3  # with a horizon, as a multiple of all the steps before it
_UNSPLIT = 3  # a root without children keeps nothing for the next horizon, so each may cost so many times more
_MAX_NODES = 10_000
_TRIVIAL, _CHEAP = 30_000, 1_000_000  # steps


def search(t: Tables, run: Run, proved: ProofProgress) -> Steps[None]:
    """Raises the bound until it meets the run's makespan, which must be finite."""
    root, closer = Node(), Closer(t, run)
    horizon = max(simple_bound(t), run.makespan / 2)
    rise, spent, unlistable = _FIRST_RISE, 0, math.inf
    while not proved.reaches(run.makespan):
        before = spent
        # A listing at the root may still fit under a lower horizon, and find a better solution there.
        closer.may_split_root = not proved.horizon or unlistable < proved.horizon * (1 + _NARROWEST)
        if not (root.children or closer.may_split_root) and horizon >= unlistable:
            horizon = (proved.horizon + unlistable) / 2
        try:
            for steps in _close_leaves(root, closer, horizon, rise):
                spent += steps
                yield steps
                patience = _PATIENCE * max(_weight(root) * before, 3 * _CHEAP)
                if spent > patience and 0 < proved.horizon * (1 + _LEAST_RISE) < horizon:
                    # It has risen too far at once. The splits that it made, and the leaves that it closed, are kept.
                    rise = (horizon / proved.horizon - 1) / 2
                    horizon = proved.horizon * (1 + rise)
                    break
            else:
                proved.record(min(horizon, run.makespan * SHRINK), certificate_of(root, closer.context.memory))
                horizon, rise = _raised(root, horizon, rise, spent - before, _weight(root) * before)
                if horizon * (1 + rise / 2) > run.makespan:
                    horizon = run.makespan
        except RootTooLargeError:
            unlistable = horizon


def _weight(root: Node) -> int:
    return 1 if root.children else _UNSPLIT


def _raised(root: Node, horizon: float, rise: float, steps: int, earlier_steps: int) -> tuple[float, float]:
    """The next horizon and rise. Once LPs alone no longer close every leaf, each should cost half of all before."""
    cheap = min(max(node.horizon, node.reach) for node in root.walk() if not node.children)
    if steps < _TRIVIAL:
        cheap = max(cheap, horizon * (1 + _MAX_RISE))
    if cheap < horizon * (1 + rise):
        if steps < max(earlier_steps / 5, _CHEAP / 2):
            rise = min(1.5 * rise, _MAX_RISE)
        elif steps > earlier_steps / 2:
            rise = max(rise / 1.5, _LEAST_RISE / 2)
    return max(cheap, horizon * (1 + rise)), rise


def _close_leaves(root: Node, closer: Closer, horizon: float, rise: float) -> Steps[None]:
    """A leaf that is likely to close under a much longer horizon gets that, which spares it the next few visits."""
    for count, node in enumerate(root.walk()):
        if count > _MAX_NODES:
            raise TooLargeError
        longest = closer.run.makespan * SHRINK
        if not node.children and node.horizon < min(horizon, longest) and node.reach > horizon * (1 + rise):
            yield from closer.try_closing(node, min(node.reach, longest))
        if not node.children and node.horizon < min(horizon, longest):
            yield from closer.close(node, min(horizon, longest))


def warm_up() -> None:
    list(Closer(toy_tables(), Run()).close(Node(), 3.0))
