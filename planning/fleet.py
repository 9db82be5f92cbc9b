"""How many vehicles are worth sending: the same survey, solved for each size of fleet."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from ..data.loader import InstanceLike, load
from ..reference_solvers.run import Progress
from ..reference_solvers.solve import solve
from ..schemas import InputError, Instance, Solution
from ..verifier import check

DEFAULT_TIME_LIMIT = 10.0


@dataclass(frozen=True)
class FleetRow:
    vehicles: int
    makespan: float
    #: None if the makespan is 0.
    points_per_hour: float | None
    total_wait: float
    #: The share of the vehicles' time, until each is home, that they wait.
    wait_share: float
    instance: Instance = field(repr=False)
    solution: Solution = field(repr=False)


def fleet(
    instance: InstanceLike,
    vehicles: Iterable[int],
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    iterations: int | None = None,
    seed: int = 0,
    workers: int = 1,
    progress: Callable[[Progress], None] | None = None,
) -> list[FleetRow]:
    """A row for each size, from the annealer with these limits for each. Ctrl-C returns the rows so far."""
    base = load(instance)
    sizes = sorted(set(vehicles))
    if not sizes:
        raise InputError("--vehicles: give at least one size of fleet")
    problems = [
        Instance.checked(dict(base) | {"vehicles": size, "name": f"{base.name[:180]}_fleet{size}"}, base.name)
        for size in sizes
    ]
    rows: list[FleetRow] = []
    try:
        for problem in problems:
            found = solve(
                problem, time_limit=time_limit, iterations=iterations, seed=seed, workers=workers, progress=progress
            )
            if found.interrupted or found.solution is None:  # a search cut short would not be a fair row
                break
            rows.append(_row(problem, found.solution))
    except KeyboardInterrupt:
        pass
    return rows


def _row(instance: Instance, solution: Solution) -> FleetRow:
    report = check(instance, solution)
    makespan, wait = report.makespan or 0.0, report.total_wait or 0.0
    rate = 3600 * instance.num_tasks / makespan if makespan else None
    share = wait / (sum(v.finish for v in report.vehicles) or 1.0)
    return FleetRow(instance.vehicles, makespan, rate, wait, share, instance, solution)
