"""What every solver returns."""

from dataclasses import dataclass, field
from typing import Literal

from ..schemas import Solution

Status = Literal["optimal", "feasible", "no_solution"]


@dataclass(frozen=True)
class Result:
    """A search's outcome. The solution has start times and has passed the checker."""

    solver: str
    status: Status
    #: None only if the status is "no_solution".
    solution: Solution | None = field(repr=False)
    makespan: float | None
    total_wait: float | None
    #: What this search proved, if it proves anything.
    lower_bound: float | None
    #: Seconds of search, without compiling.
    runtime: float
    iterations: int
    #: True if Ctrl-C ended the search.
    interrupted: bool
    #: (seconds, best makespan) as the search improved.
    history: list[tuple[float, float]] = field(repr=False)
