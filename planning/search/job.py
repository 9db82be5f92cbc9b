"""The input of a search: the tasks to do, the trucks that may do them, and the survey's lines."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stcvrp.planning.forecast.moves import Moves, Situation
from stcvrp.planning.survey_lines import LINE_APART
from stcvrp.reference_solvers.core.rows import along_and_across, row_direction, row_numbers
from stcvrp.schemas.array_types import Flags, Floats, Ints, Longs

# The price of passing points of a line by, as a multiple of the time from one sweep to the next. A crew can follow a
# line from end to end, but not a list that takes every third point on the way out and the others on the way home.
# Where lines branch, a truck must double back anyway, and the price is the second.
_SKIP, _SKIP_AMONG_BRANCHES = 5.0, 0.2
# Points whose names have no lines are one line if there are at least this many, and if driving them as listed is at
# most this many times as far as from the first to the last.
_UNNAMED_LINE, _CROOKED = 20, 2.0


class Rows(NamedTuple):
    """The survey's source lines, as found from the points' positions. Points that form no lines are cut into strips."""

    #: For each node: its metres from the depot in the direction of the lines.
    along: Floats
    #: For each node: its metres from the depot at right angles to the lines.
    across: Floats
    #: For each node: the number of its line, which rises with `across`. The depot's entry has no meaning.
    row: Ints
    #: The median distance from a task to its nearest neighbour, in metres.
    spacing: float


@dataclass(frozen=True)
class Job:
    situation: Situation
    #: The tasks still to do. There are at least as many as there are trucks at the depot, since each of those needs
    #: one.
    tasks: Ints
    #: For each truck: whether it may be given work.
    available: Flags
    rows: Rows
    #: For each node: its number from `places_on_lines`, with only the tasks still to do counted along a line.
    places: Longs
    #: False if this is one stage of a survey in swaths.
    is_whole: bool = True
    #: Whether the points lie in short lines that lead off each other, as streets do. See `is_branching`.
    branching: bool = False

    @property
    def skip_price(self) -> float:
        """The seconds that a truck must save to be told to pass points of a line by."""
        p, price = self.situation.p, _SKIP_AMONG_BRANCHES if self.branching else _SKIP
        return price * (self.rows.spacing / p.speed + self.situation.conditions.move_time + p.service_time)


def skips(job: Job, moves: Moves) -> int:
    """The number of moves that go along a line past points that are still to do."""
    apart = np.abs(job.places[moves.origin] - job.places[moves.target])
    return int(np.count_nonzero((apart > 1) & (apart < LINE_APART)))


def new_job(situation: Situation, tasks: Ints, available: Flags, places: Longs) -> Job:
    """`places` is from `places_on_lines`."""
    p = situation.p
    angle, spacing = row_direction(p) if np.ptp(p.xy[1:], axis=0).any() else (0.0, 1.0)
    along, across = along_and_across(p.xy - p.xy[0], angle)
    row = np.insert(row_numbers(along[1:], across[1:], spacing), 0, 0)
    return Job(situation, tasks, available, Rows(along, across, row, spacing), _places_left(p.xy, places, tasks))


def _places_left(xy: Floats, places: Longs, tasks: Ints) -> Longs:
    """Numbers the tasks anew along their lines. All other nodes get 0, which is on no line."""
    lines, steps = places // (2 * LINE_APART), np.hypot(*np.diff(xy[1:], axis=0).T)
    has_no_lines = len(np.unique(lines)) == len(lines) > _UNNAMED_LINE
    if has_no_lines and steps.sum() <= _CROOKED * np.hypot(*(xy[-1] - xy[1])):
        lines[:] = 1
    order, left = tasks[np.argsort(places[tasks])], np.zeros(len(places), np.int64)
    left[order] = 2 * LINE_APART * lines[order] + np.arange(len(order))
    return left
