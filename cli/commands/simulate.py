"""stcvrp simulate."""

import json
from typing import Annotated

import typer

from stcvrp.cli.condition_flags import EVERY, Flags, taking
from stcvrp.cli.console import note
from stcvrp.cli.shared_options import InstanceOption, Json, PlotFile, Seed, SolutionArgument
from stcvrp.schemas import read_solution


def simulate(
    solution: SolutionArgument,
    instance: InstanceOption = None,
    rule: Annotated[
        str | None,
        typer.Option("--rule", metavar="RULE", help="Try another rule, such as 0:12,600:0, or a table's file."),
    ] = None,
    *,
    flags: Flags,
    runs: Annotated[int, typer.Option(metavar="N", help="How many times to simulate it.")] = 100,
    seed: Seed = 0,
    as_json: Json = False,
    plot: PlotFile = None,
) -> None:
    """Forecast a solution's finish in the field, with turns, late moves, long stops, maps, swaths and shifts.

    A condition that is not given is the one that a plan records, or else the standard one, which is illustrative.
    --instance may have another rule or speed than the solution was made for, if it has the same points.
    """
    from stcvrp.cli.condition_values import conditions_from_flags
    from stcvrp.cli.forecast_text import print_forecast
    from stcvrp.generator import derive
    from stcvrp.planning.earlier_plan import conditions_from
    from stcvrp.planning.forecast import forecasting
    from stcvrp.planning.issued import instance_to_try

    if plot:
        from stcvrp.planning.figures.forecast_panels import save_forecast_plot
        from stcvrp.plots.saving import check_plot_path

        check_plot_path(plot)
    given = read_solution(solution)
    problem = instance_to_try(given, solution, instance, note)
    if rule is not None:
        problem = derive(problem, rule=rule, name=problem.name, notify=note)
    conditions = conditions_from_flags(problem, conditions_from(given), flags, note)
    unpinned = given.model_copy(update={"instance_sha256": None})
    found = forecasting.simulate(unpinned, problem, conditions, runs=runs, seed=seed, notify=note)
    if as_json:
        print(json.dumps(found.to_dict()))
    else:
        print_forecast(found)
    if plot:
        save_forecast_plot(found, plot)
        note(f"Written to {plot}")


def register(app: typer.Typer) -> None:
    app.command(no_args_is_help=True)(taking(EVERY, simulate))
