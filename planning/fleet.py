"""How many vehicles are worth sending: the same survey, solved for each size of fleet."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from stcvrp.data.loader import InstanceLike, load
from stcvrp.planning.forecast.forecast_result import Forecast
from stcvrp.planning.plan_result import Plan
from stcvrp.planning.plannable import check_plannable
from stcvrp.reference_solvers.interrupts import raising_interrupts
from stcvrp.reference_solvers.run import Progress
from stcvrp.reference_solvers.solve import solve
from stcvrp.schemas import Conditions, InputError, Instance, Solution
from stcvrp.schemas.notes import Notify, only_warnings
from stcvrp.schemas.options import option
from stcvrp.verifier import check

DEFAULT_TIME_LIMIT = 10.0


@dataclass(frozen=True)
class FleetRow:
    """The result for one size of fleet. Under field conditions, the figures are the means of the plan's forecast."""

    vehicles: int
    #: Seconds until the last vehicle is home.
    makespan: float
    #: None if the makespan is 0.
    points_per_hour: float | None
    #: Seconds that the vehicles wait for the separation rule, summed over the fleet.
    total_wait: float
    #: `total_wait` as a share of the sum of the vehicles' finish times.
    wait_share: float
    #: The survey with this number of vehicles.
    instance: Instance = field(repr=False)
    solution: Solution = field(repr=False)
    #: None unless the study was made under field conditions.
    forecast: Forecast | None = field(default=None, repr=False)


def fleet(
    instance: InstanceLike,
    vehicles: Iterable[int],
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    iterations: int | None = None,
    seed: int = 0,
    workers: int = 1,
    progress: Callable[[Progress], None] | None = None,
    conditions: Conditions | None = None,
    drop_blocked: bool = False,
    notify: Notify = only_warnings,
) -> list[FleetRow]:
    """Solves the instance for each number of `vehicles`, and returns a row for each, smallest fleet first.

    The limits apply to each size separately. Without `conditions` the annealer solves the benchmark problem, and with
    them `plan` is used. Ctrl-C returns the rows that are complete.
    """
    base = load(instance)
    if conditions:
        from stcvrp.planning.plan import plan
        from stcvrp.planning.site import Site

        check_plannable(base)
        with raising_interrupts():  # there is no row to keep yet, and a large map takes many seconds
            base = Site(base, conditions, drop_blocked, notify).to_plan(set(), [], notify)[0]
    limits: dict[str, Any] = {"time_limit": time_limit, "iterations": iterations, "seed": seed, "workers": workers}
    limits["progress"] = progress
    sizes = sorted(set(vehicles))
    if not sizes:
        raise InputError(f"{option('vehicles')}: give at least one size of fleet")
    changes = ({"vehicles": size, "name": f"{base.name[:180]}_fleet{size}"} for size in sizes)
    problems = [Instance.checked(dict(base) | change, base.name, ["vehicles"]) for change in changes]
    rows: list[FleetRow] = []
    try:
        for problem in problems:
            found = plan(problem, conditions, notify=notify, **limits) if conditions else solve(problem, **limits)
            if found.interrupted or found.solution is None:  # a search cut short would not be a fair row
                break
            rows.append(_forecast_row(found.forecast) if isinstance(found, Plan) else _row(problem, found.solution))
    except KeyboardInterrupt:
        pass
    return rows


def _row(instance: Instance, solution: Solution) -> FleetRow:
    report = check(instance, solution)
    makespan, wait = report.makespan or 0.0, report.total_wait or 0.0
    rate = 3600 * instance.num_tasks / makespan if makespan else None
    share = wait / (sum(v.finish for v in report.vehicles) or 1.0)
    return FleetRow(instance.vehicles, makespan, rate, wait, share, instance, solution)


def _forecast_row(forecast: Forecast) -> FleetRow:
    instance, wait = forecast.instance, sum(truck.wait for truck in forecast.trucks)
    figures = forecast.mean, forecast.points_per_hour, wait, forecast.shares["wait"]
    return FleetRow(instance.vehicles, *figures, instance, forecast.solution, forecast)
