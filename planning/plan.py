"""Plans a survey, or the rest of one, for the earliest expected finish under field conditions."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache

import numpy as np

from stcvrp.data.loader import InstanceLike, load
from stcvrp.planning.done import starting_now, work_done
from stcvrp.planning.earlier_plan import conditions_from, remaining_routes, sheet_numbering
from stcvrp.planning.forecast.forecasting import RUNS, forecast, warn_of_close_sweeps
from stcvrp.planning.forecast.moves import situation_after
from stcvrp.planning.ground import Terrain
from stcvrp.planning.logs.log_options import LogOptions, TruckNames
from stcvrp.planning.plan_result import Plan
from stcvrp.planning.plannable import check_plannable
from stcvrp.planning.search.job import new_job
from stcvrp.planning.search.plan_search import SearchOutcome, search, warm_up
from stcvrp.planning.search.plan_worker import share_of_a_run
from stcvrp.planning.search.swath_search import search_by_swath
from stcvrp.planning.site import Site
from stcvrp.planning.survey_lines import places_on_lines, swaths_of
from stcvrp.planning.work_left import WorkLeft, work_left
from stcvrp.reference_solvers.hardware import hardware
from stcvrp.reference_solvers.interrupts import raising_interrupts
from stcvrp.reference_solvers.run import Progress, Run, default_time_limit
from stcvrp.reference_solvers.solve import check_limits
from stcvrp.schemas import Conditions, Solution, read_solution
from stcvrp.schemas.array_types import Ints
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.notes import Notify, only_warnings

#: The longest default time limit when some work is already done.
REPLAN_SECONDS = 5.0
# A forecast has at least this many simulated runs, however short the time limit is.
_FEWEST_RUNS = 10
# The share of the time limit that the two final forecasts, of the plan and of the blocks, may take together.
_FORECAST_SHARE = 0.2


def plan(
    instance: InstanceLike,
    conditions: Conditions | None = None,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int = 1,
    done: PathLike | Sequence[Sequence[int]] | None = None,
    without: Iterable[int] = (),
    drop_blocked: bool = False,
    drop_skipped: bool = False,
    initial: Solution | PathLike | None = None,
    point_column: str | None = None,
    truck_column: str | None = None,
    time_column: str | None = None,
    tick_column: str | None = None,
    truck_names: TruckNames | None = None,
    date_order: str | None = None,
    order_by: str | None = None,
    progress: Callable[[Progress], None] | None = None,
    notify: Notify = only_warnings,
) -> Plan:
    """Finds routes, forecasts them, and compares them with the best simple layout.

    `done` is the path of a log, or each truck's finished tasks. The trucks whose numbers are in `without` get no more
    work, and `drop_blocked` leaves out the blocked tasks that have no offset. The search also starts from the `initial`
    solution, if one is given. `conditions` defaults to those that `initial` records, or else to the standard ones. The
    limits are as for `solve`, and Ctrl-C returns the best plan so far.

    `drop_skipped` leaves out the points that the log marks as skipped. The arguments from `point_column` to `order_by`
    say how to read the log, as for `read_log`.
    """
    check_limits(time_limit, iterations, seed, workers)
    survey = load(instance)
    check_plannable(survey)
    earlier = initial if initial is None or isinstance(initial, Solution) else read_solution(initial)
    conditions = conditions or conditions_from(earlier, replan=done is not None)
    swaths_of(survey, conditions)  # a survey without lines is refused before its map is prepared
    notify = cache(notify)  # the map may be prepared twice, but each note is given once
    options = LogOptions(point_column, truck_column, time_column, tick_column, truck_names, date_order, order_by)
    with raising_interrupts():  # there is no plan to keep yet, and a large map takes many seconds
        site = Site(survey, conditions, drop_blocked, notify)
    file = None if isinstance(initial, Solution) else initial
    finished = work_done(survey, done, options, drop_skipped, lambda: sheet_numbering(earlier, file, site), notify)
    conditions = starting_now(conditions, finished, notify)
    left = work_left(site, finished, without, notify)
    rest = remaining_routes(earlier, file, site, left) if earlier else None
    if time_limit is None and iterations is None:
        time_limit = min(default_time_limit(survey), REPLAN_SECONDS if any(left.done) else np.inf)
    with raising_interrupts():
        terrain = Terrain(left.instance, notify=notify, conditions=conditions)
    run = Run(time_limit, iterations, seed, workers, on_progress=progress)
    with run.catching_interrupts():
        with run.compiling():
            warm_up(terrain)
        runs = _forecast_runs(left, run)
        outcome = _search(left, conditions, terrain, run, runs, rest)
        runs = _FEWEST_RUNS if run.interrupted and runs * len(left.tasks) > 1e6 else runs
        keys = {"method": "stcvrp plan", "seed": seed, "runtime": round(run.elapsed(), 3), "hardware": hardware()}
        solution = left.solution(outcome.routes, conditions, **keys)
        own = blocks = forecast(left.instance, solution, runs=runs, seed=seed, terrain=terrain)
        if not all(map(np.array_equal, outcome.blocks, outcome.routes)):
            rival = left.solution(outcome.blocks, conditions)
            blocks = forecast(left.instance, rival, runs=runs, seed=seed, terrain=terrain)
        warn_of_close_sweeps(own, notify)
        return Plan(left.instance, solution, own, blocks, outcome.bands, run.elapsed(), run.interrupted, outcome.layout)
    raise KeyboardInterrupt  # reached only if Ctrl-C came while compiling, when there is no plan to keep


def _forecast_runs(left: WorkLeft, run: Run) -> int:
    """The number of simulated runs in each final forecast: `simulate`'s default, or fewer if time is short."""
    if run.time_limit is None:
        return RUNS
    affordable = _FORECAST_SHARE / 2 / share_of_a_run(Run(run.time_limit), len(left.tasks), len(left.trucks))
    return int(np.clip(affordable, _FEWEST_RUNS, RUNS))


def _search(
    left: WorkLeft, conditions: Conditions, terrain: Terrain, run: Run, runs: int, rest: list[Ints] | None
) -> SearchOutcome:
    """Searches for routes, and stops early enough to leave time for two forecasts of `runs` simulated runs each.

    `rest` is what remains of an earlier solution's routes, if there is one.
    """
    if not len(left.tasks):
        nothing = [left.tasks] * len(left.trucks)
        return SearchOutcome(nothing, nothing, "nothing to do", 0)
    # A slow day is slow for every plan, so in the search it would only add noise.
    situation = situation_after(left.instance, conditions.model_copy(update={"day_spread": 0.0}), terrain, left.done)
    job = new_job(situation, left.tasks, ~np.isin(left.trucks, left.without), places_on_lines(left.instance))
    reserved = min(2.2 * runs * share_of_a_run(run, len(left.tasks), len(left.trucks)), 1.5 * _FORECAST_SHARE)
    return (search_by_swath if conditions.swath_lines else search)(job, run, 1 - reserved, rest)
