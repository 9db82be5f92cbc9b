"""The input of a search: the tasks to do, the trucks that may do them, and the survey's lines."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stcvrp.planning.forecast.moves import Situation
from stcvrp.reference_solvers.core.rows import along_and_across, row_direction, row_numbers
from stcvrp.schemas.array_types import Flags, Floats, Ints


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


def new_job(situation: Situation, tasks: Ints, available: Flags) -> Job:
    p = situation.p
    angle, spacing = row_direction(p) if np.ptp(p.xy[1:], axis=0).any() else (0.0, 1.0)
    along, across = along_and_across(p.xy - p.xy[0], angle)
    row = np.insert(row_numbers(along[1:], across[1:], spacing), 0, 0)
    return Job(situation, tasks, available, Rows(along, across, row, spacing))
