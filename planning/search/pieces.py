"""Cuts routes into the pieces that the annealer moves, and puts routes together again.

Straight runs are cut where they cross a grid that lies along the survey's lines, so that the cuts on neighbouring
lines face each other. All other legs are cut, so points that are not in lines are each a piece.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from stcvrp.planning.forecast.moves import Moves, Situation, turns_before
from stcvrp.planning.ground.legs import Legs, opposite
from stcvrp.planning.search.job import Job
from stcvrp.planning.search.piece_graph import PieceGraph
from stcvrp.schemas.array_types import Flags, Floats, Ints

_STRAIGHT = math.radians(30)  # the largest turn between two moves that are in line
#: The longest leg that counts as going to the next point of a line, as a multiple of the usual spacing.
HOP = 1.6


class Pieces(NamedTuple):
    graph: PieceGraph
    #: By piece: the move that leads to its first task.
    first: NDArray[np.intp]


def straight_moves(job: Job, moves: Moves) -> Flags:
    """By move: whether it is a short one between two tasks of a route, in line with the one before or after."""
    straight = (moves.legs.length < HOP * job.rows.spacing) & (moves.target > 0)
    straight[moves.first[:-1]] = False
    return straight & (np.minimum(moves.turn, np.roll(moves.turn, -1)) < _STRAIGHT)


def grid_cuts(job: Job, moves: Moves, size: float, offset: float) -> Flags:
    """By move: whether it crosses a grid whose cells hold about `size` tasks of a line."""
    cuts = np.zeros(len(moves.target), bool)
    for metres in (job.rows.along, job.rows.across):
        cell = np.floor(metres / (size * job.rows.spacing) + offset)
        cuts |= cell[moves.origin] != cell[moves.target]
    return cuts


def cut_up(job: Job, situation: Situation, moves: Moves, cuts: Flags, waits: Floats, variances: Floats) -> Pieces:
    """Makes pieces by cutting the moves that `cuts` flags, which must include all those from or to a terminal.

    `waits` and `variances` are by node: the mean wait to allow for there, and its variance. `measure_all` must still
    fill in the graph's costs, ranks and times.
    """
    p, trucks, cut = situation.p, len(situation.origins), np.flatnonzero(cuts)
    leads_to_task = moves.target[cut] > 0
    first, after = cut[leads_to_task], cut[np.roll(leads_to_task, 1)]  # by piece: the moves to it and from it
    terminals, ends = 2 * len(first), 2 * len(first) + 4 * trucks
    heads, tails = np.split(np.arange(terminals, ends, 2, dtype=np.int32), 2)
    leaves, reaches = np.zeros((2, len(cuts)), np.int32)  # by move: its two ends
    leaves[after], leaves[moves.first[:-1]] = np.arange(1, terminals, 2), heads
    reaches[first], reaches[moves.first[1:] - 1] = np.arange(0, terminals, 2), tails

    def by_end(at_origin: NDArray[Any], at_target: NDArray[Any], otherwise: float) -> NDArray[Any]:
        values = np.full(ends, otherwise, at_origin.dtype)
        values[leaves[cut]], values[reaches[cut]] = at_origin[cut], at_target[cut]
        return values

    def by_piece(of_tasks: Floats, of_moves: Floats) -> Floats:
        """Sums over its tasks and the moves between them, both given by move."""
        sums = np.cumsum(of_tasks + of_moves)
        return np.pad(sums[after - 1] - sums[first] + of_tasks[first], (0, 2 * trucks))

    legs, extra, extra_back = _quicker_ways(situation, moves)
    backwards, nothing = opposite(legs.arriving), np.zeros(len(cuts))
    node = by_end(moves.origin, moves.target, 0)
    node[heads + 1] = situation.origins
    inward = by_end(np.roll(backwards, 1), np.roll(legs.leaving, -1), np.nan)
    inward[heads], inward[tails] = opposite(situation.headings), np.nan
    travel, turns = situation.seconds_on(legs), turns_before(situation, moves.first, legs)
    inside = travel + ~np.roll(cuts, 1) * turns * situation.seconds_a_radian  # a first task's turn is its leg's
    stay = by_piece(situation.service[moves.target] + situation.conditions.move_time + waits[moves.target], inside)
    stay[heads // 2] = situation.ready
    ending = np.zeros(ends) if situation.ending is None else situation.ending[node] / p.speed
    x, y = ((p.xy[node] - p.xy[1]) / p.speed).T.copy()
    graph = PieceGraph(
        node=node,
        x=x,
        y=y,
        place=job.places[node],
        ending=ending,
        inward=inward,
        mate=by_end(reaches, leaves, -1),
        heading=by_end(legs.leaving, backwards, np.nan),
        travel=by_end(travel, travel, 0.0),
        cost=np.zeros(ends),
        extra=by_end(extra, extra_back, 0.0),
        through=np.column_stack([by_piece(nothing, extra), by_piece(nothing, extra_back)]).ravel(),
        ahead=np.zeros(ends),
        behind=np.zeros(ends),
        rank=np.zeros(ends, np.int32),
        clock=np.zeros(ends),
        variance=np.zeros(ends),
        stay=stay,
        stay_variance=by_piece(variances[moves.target], (situation.conditions.spread * inside) ** 2),
        size=np.pad(after - first, (0, 2 * trucks)).astype(np.int32),
        route=np.zeros(ends // 2, np.int32),
        head=heads,
        tail=tails,
        finish=np.zeros(trucks),
        terminals=terminals,
        open_ends=ends if situation.ending is None else int(tails[0]),
        directed=situation.directed,
        speed=p.speed,
        seconds_a_radian=situation.seconds_a_radian,
        spread=situation.conditions.spread,
    )
    return Pieces(graph, first)


def _quicker_ways(situation: Situation, moves: Moves) -> tuple[Legs, Floats, Floats]:
    """Each move's leg by the way of its quicker direction, and the extra seconds of the move and its reverse."""
    if not situation.directed:
        return moves.legs, np.zeros(len(moves.target)), np.zeros(len(moves.target))
    back = situation.legs(np.where(moves.made, moves.target, moves.origin), moves.origin).backwards()
    slower = np.where(moves.made, situation.seconds_on(moves.legs) - situation.seconds_on(back), 0.0)
    return moves.legs.unless(slower > 0, back), np.maximum(slower, 0.0), np.maximum(-slower, 0.0)


def movable_ends(pieces: Pieces, moves: Moves, working: Flags) -> Ints:
    """The ends of the legs of the trucks that are `working`."""
    truck = np.searchsorted(moves.first, pieces.first, side="right") - 1
    by_piece = np.concatenate([working[truck], working, working])
    return np.flatnonzero(by_piece.repeat(2) & (pieces.graph.mate >= 0)).astype(np.int32)


def nearest_ends(g: PieceGraph, movable: Ints, width: int) -> Ints:
    """By end: the nearest movable ends of other tasks. A lone task is listed by its even end."""
    sites = movable[(g.node[movable] > 0) & ((movable % 2 == 0) | (g.size[movable // 2] > 1))]
    points = np.column_stack([g.x[sites], g.y[sites]])
    points += np.random.RandomState(0).uniform(0, 1e-11 * (np.ptp(points) + 1), points.shape)  # ties slow the tree
    ranks = list(range(min(2, len(sites)), min(width + 1, len(sites)) + 1))
    near = np.zeros((len(g.node), len(ranks)), np.int32)
    near[sites] = sites[KDTree(points).query(points, k=ranks)[1]]
    lone = sites[g.size[sites // 2] == 1]
    near[lone + 1] = near[lone]
    return near


def routes_of(pieces: Pieces, moves: Moves, origins: Ints) -> list[Ints]:
    """By truck: its tasks in the order that the graph now has them."""
    g, count = pieces.graph, len(pieces.first)
    order = np.lexsort((g.rank[: 2 * count : 2], g.route[:count]))
    size, backwards = g.size[order], g.rank[2 * order] % 2 == 1
    within = np.arange(size.sum()) - np.repeat(np.cumsum(size) - size, size)
    begin, step = pieces.first[order] + backwards * (size - 1), 1 - 2 * backwards
    tasks = moves.target[np.repeat(begin, size) + np.repeat(step, size) * within]
    lengths = np.bincount(g.route[:count], g.size[:count], len(origins)).astype(int)
    by_route = np.split(tasks, np.cumsum(lengths)[:-1])
    # A route belongs to the truck that stands at its head. Those at the depot keep their order.
    route_of = np.empty(len(origins), int)
    route_of[np.argsort(origins, kind="stable")] = np.argsort(g.node[g.head], kind="stable")
    return [by_route[k] for k in route_of]
