"""Puts the versions of a solver's output through the checker, once the run has ended."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from stcvrp.schemas import InputError, Instance, read_solution
from stcvrp.verifier import Report, check
from stcvrp.verifier.tolerance import fair_makespan


class Improvement(NamedTuple):
    """A valid version that was better than all before it."""

    #: When the campaign saw it, in seconds since the solver started.
    seconds: float
    #: In seconds, without any gain from the checker's tolerance.
    makespan: float
    report: Report


class Verdict(NamedTuple):
    #: (seconds, makespan) for each improvement.
    history: list[tuple[float, float]]
    best: Improvement | None
    best_in_budget: Improvement | None
    #: Why the last version was not valid, or "" if it was.
    last_fault: str


def judge(versions: Iterable[tuple[float, bytes]], instance: Instance, budget: float, path: Path) -> Verdict:
    """Checks each (seconds, content) against the campaign's own copy of the instance, by way of the file `path`.

    A version that is not valid is skipped, since it may have been half written. Of equally good versions the first
    sets the time, and the last is kept, as it may say more about itself.
    """
    history: list[tuple[float, float]] = []
    best, best_in_budget, fault = None, None, ""
    for seconds, content in versions:
        path.write_bytes(content)
        try:
            report = check(instance, read_solution(path))
        except InputError as error:
            fault = str(error)
            continue
        fault = "" if report.valid else report.violations[0].message
        if fault or (best and (report.makespan or 0.0) > best.makespan):
            continue
        makespan = fair_makespan(report)
        if best is None or makespan < best.makespan:
            best = Improvement(round(seconds, 3), makespan, report)
            history.append(best[:2])
        elif makespan == best.makespan:
            best = best._replace(report=report)
        if best.seconds <= budget:
            best_in_budget = best
    return Verdict(history, best, best_in_budget, fault)
