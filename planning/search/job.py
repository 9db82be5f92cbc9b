"""The work that a search shares out."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stcvrp.planning.forecast.moves import Situation
from stcvrp.reference_solvers.core.rows import along_and_across, row_direction, row_numbers
from stcvrp.schemas.array_types import Flags, Floats, Ints


class Rows(NamedTuple):
    """The survey's lines, or strips if it has none."""

    #: By node: metres along and across the lines, and its line's number.
    along: Floats
    across: Floats
    row: Ints
    #: The usual metres from a task to the nearest.
    spacing: float


@dataclass(frozen=True)
class Job:
    situation: Situation
    #: Those still to do. They are at least as many as the trucks at the depot, which need one each.
    tasks: Ints
    #: By truck: whether it may be given work.
    available: Flags
    rows: Rows


def new_job(situation: Situation, tasks: Ints, available: Flags) -> Job:
    p = situation.p
    angle, spacing = row_direction(p) if np.ptp(p.xy[1:], axis=0).any() else (0.0, 1.0)
    along, across = along_and_across(p.xy - p.xy[0], angle)
    row = np.insert(row_numbers(along[1:], across[1:], spacing), 0, 0)
    return Job(situation, tasks, available, Rows(along, across, row, spacing))
