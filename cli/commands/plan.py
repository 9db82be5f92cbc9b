"""stcvrp plan."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from stcvrp.cli.condition_flags import EVERY, DropBlocked, Flags, files_in, taking
from stcvrp.cli.console import note, result
from stcvrp.cli.log_flags import DateOrder, OrderBy, PointColumn, TickColumn, TimeColumn, TruckColumn, TruckNames
from stcvrp.cli.progress import showing_progress
from stcvrp.cli.shared_options import (
    InstanceArgument,
    Iterations,
    Json,
    Output,
    PlotFile,
    Quiet,
    Seed,
    TimeLimit,
    Workers,
    parse_numbers,
    refuse_overwriting,
)
from stcvrp.data import load
from stcvrp.reference_solvers.interrupts import deferring_interrupts
from stcvrp.schemas import read_solution

if TYPE_CHECKING:
    from stcvrp.planning.plan_result import Plan


def plan(
    instance: InstanceArgument,
    output: Output,
    *,
    flags: Flags,
    drop_blocked: DropBlocked = False,
    done: Annotated[
        Path | None, typer.Option(metavar="LOG", help="Plan the rest: a table of finished points and their trucks.")
    ] = None,
    point_column: PointColumn = None,
    truck_column: TruckColumn = None,
    time_column: TimeColumn = None,
    tick_column: TickColumn = None,
    truck_names: TruckNames = None,
    date_order: DateOrder = None,
    order_by: OrderBy = None,
    drop_skipped: Annotated[
        bool, typer.Option("--drop-skipped", help="Leave out the points that the log marks as skipped.")
    ] = False,
    without: Annotated[
        list[str] | None, typer.Option(metavar="TRUCK", help="Give this truck no more work. Such as 3, or 3,5.")
    ] = None,
    initial: Annotated[
        Path | None, typer.Option(metavar="PLAN", help="Go on from this plan or solution, and keep its conditions.")
    ] = None,
    time_limit: TimeLimit = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    workers: Workers = 1,
    as_json: Json = False,
    plot: PlotFile = None,
    quiet: Quiet = False,
) -> None:
    """Find routes with the earliest expected finish in the field, or replan the rest of a survey.

    The standard conditions are illustrative. Ctrl-C or SIGTERM stops the search and keeps its best plan.
    """
    from stcvrp.cli.condition_values import conditions_from_flags
    from stcvrp.planning import plan as planner
    from stcvrp.planning.earlier_plan import conditions_from
    from stcvrp.planning.plan_result import check_plan_path, instance_beside, write_plan

    survey = load(instance)
    refuse_overwriting(output, instance, done, *files_in(flags))
    check_plan_path(output)
    if plot:
        from stcvrp.planning.figures.forecast_panels import save_forecast_plot
        from stcvrp.plots.saving import check_plot_path

        check_plot_path(plot)
    out = [truck for text in without or [] for truck in parse_numbers(text, "--without", "3, or 3,5")]
    conditions = conditions_from_flags(
        survey, conditions_from(read_solution(initial) if initial else None), flags, note
    )
    if done and "start" not in flags:  # that of a plan or a file is when the job began, and not now
        conditions = conditions.model_copy(update={"start": None})
    if without or done or drop_blocked or conditions.max_offset:
        refuse_overwriting(instance_beside(output), instance)
    with deferring_interrupts():
        with showing_progress(quiet) as progress:
            found = planner.plan(
                survey,
                conditions,
                time_limit=time_limit,
                iterations=iterations,
                seed=seed,
                workers=workers,
                done=done,
                without=out,
                drop_blocked=drop_blocked,
                drop_skipped=drop_skipped,
                initial=initial,
                point_column=point_column,
                truck_column=truck_column,
                time_column=time_column,
                tick_column=tick_column,
                truck_names=truck_names,
                date_order=date_order,
                order_by=order_by,
                progress=progress,
                notify=note,
            )
        beside = write_plan(found, output, instance if found.instance == survey else None)
        _print(found, as_json)
        note(f"Written to {output}" + (f", with its instance in {beside}" if beside else ""))
        if plot:
            save_forecast_plot(found.forecast, plot)


def _print(found: "Plan", as_json: bool) -> None:
    from stcvrp.cli.forecast_text import comparison, print_forecast

    if as_json:
        print(json.dumps(found.to_dict()))
        return
    print_forecast(found.forecast)
    if found.forecast.points:
        result(f"{comparison(found)} ({found.runtime:.1f} s{', interrupted' * found.interrupted})")


def register(app: typer.Typer) -> None:
    app.command(no_args_is_help=True)(taking(EVERY, plan))
