"""What every solver returns."""

from dataclasses import dataclass, field
from typing import Literal

from stcvrp.schemas import Instance, Solution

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
    #: True if Ctrl-C, SIGTERM or SIGHUP ended the search.
    interrupted: bool
    #: (seconds, best makespan) as the search improved.
    history: list[tuple[float, float]] = field(repr=False)
    #: What went wrong, if a part of the solver died and the search ended early. The solution is the best until then.
    failure: str | None = None
    #: What was solved, so that the result can be verified or drawn by itself.
    instance: Instance | None = field(default=None, repr=False, compare=False)
