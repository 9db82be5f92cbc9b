"""Writes a closed tree as a certificate, and checks one by closing its leaves again from their stored duals."""

from collections.abc import Iterable

import numpy as np

from stcvrp.reference_solvers.exact.by_route.leaf import PRICING_BUDGET, exhaust_branch
from stcvrp.reference_solvers.exact.by_route.node import Node
from stcvrp.reference_solvers.exact.by_route.prices import Branch, Cut, Duals, Network, flags_of
from stcvrp.reference_solvers.exact.by_route.pricing import new_labels
from stcvrp.reference_solvers.exact.certificate import ByRoute, Leaf, Split
from stcvrp.reference_solvers.exact.search_basics import Steps, Tables
from stcvrp.reference_solvers.run import Run
from stcvrp.schemas.array_types import Flags


def certificate_of(root: Node, memory: Flags) -> ByRoute:
    index: dict[Cut, int] = {}
    tree: list[Split | Leaf] = []
    for node in root.walk():
        if node.duals is None:
            branch = node.children[0].branches[-1]
            tree.append(Split(tasks=[task + 1 for task in branch.tasks], legs=branch.legs))
        else:
            penalties = [(index.setdefault(cut, len(index)), penalty) for cut, penalty in node.duals.penalties.items()]
            tree.append(Leaf(prizes=node.duals.prizes, weights=node.duals.weights, penalties=penalties))
    cuts = [(cut.tasks[0] + 1, cut.tasks[1] + 1, cut.tasks[2] + 1, _hexadecimal(cut.memory)) for cut in index]
    return ByRoute(memory=[_hexadecimal(np.flatnonzero(row).tolist()) for row in memory[:-1]], cuts=cuts, tree=tree)


def replay(t: Tables, certificate: ByRoute, horizon: float, run: Run) -> Steps[None]:
    """Offers the run any solution under the horizon. Poor duals make it slow or too large, but never wrong."""
    memory = flags_of([*(_tasks(t, bits) for bits in certificate.memory), ()], t.tasks + 1)
    cuts = []
    for a, b, c, bits in certificate.cuts:
        three = a - 1, b - 1, c - 1
        cuts.append(Cut(three, _tasks(t, bits).union(three)))
    labels = new_labels(t.tasks)
    for path, leaf in certificate.leaves():
        branches = [
            Branch(tuple(task - 1 for task in split.tasks), split.legs if first else split.legs + 1, first)
            for split, first in path
        ]
        duals = Duals(leaf.prizes, leaf.weights, {cuts[cut]: penalty for cut, penalty in leaf.penalties})
        g = Network(t, horizon, branches, memory).prices(duals)
        # The memory may have grown since the leaf was closed, which makes more labels.
        yield from exhaust_branch(t, g, labels, horizon, run, 10 * PRICING_BUDGET)


def _hexadecimal(tasks: Iterable[int]) -> str:
    return f"{sum(1 << task for task in tasks):x}"


def _tasks(t: Tables, bits: str) -> frozenset[int]:
    number = int(bits, 16)
    return frozenset(task for task in range(t.tasks) if number >> task & 1)
