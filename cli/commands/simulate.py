"""stcvrp simulate."""

import json
from typing import Annotated

import typer

from stcvrp.cli.condition_flags import Clearance, Obstacles, Spread, Stops, TurnTime
from stcvrp.cli.console import note
from stcvrp.cli.shared_options import InstanceOption, Json, PlotFile, Seed, SolutionArgument
from stcvrp.data import instance_for, load
from stcvrp.schemas import read_solution


def simulate(
    solution: SolutionArgument,
    instance: InstanceOption = None,
    turn_time: TurnTime = None,
    spread: Spread = None,
    stops: Stops = None,
    obstacles: Obstacles = None,
    clearance: Clearance = None,
    runs: Annotated[int, typer.Option(metavar="N", help="How many times to simulate it.")] = 100,
    seed: Seed = 0,
    as_json: Json = False,
    plot: PlotFile = None,
) -> None:
    """Forecast a solution's finish in the field, with turns, late moves, long stops and obstacles.

    A condition that is not given is the one that a plan records, or else the standard one, which is illustrative.
    """
    from stcvrp.cli.condition_values import conditions_from_flags
    from stcvrp.cli.forecast_text import print_forecast
    from stcvrp.planning.forecast.forecasting import check_routes, forecast
    from stcvrp.planning.obstacles import Terrain

    if plot:
        from stcvrp.planning.figures.forecast_panels import save_forecast_plot
        from stcvrp.plots.saving import check_plot_path

        check_plot_path(plot)
    given = read_solution(solution)
    problem = instance_for(given, solution) if instance is None else load(instance)
    check_routes(problem, given, solution)
    recorded = given.field_plan.conditions if given.field_plan else None
    conditions = conditions_from_flags(problem, recorded, turn_time, spread, stops, obstacles, clearance, note)
    terrain = Terrain(problem, conditions.obstacles, conditions.clearance, note)
    found = forecast(problem, given, conditions, runs=runs, seed=seed, terrain=terrain)
    if as_json:
        print(json.dumps(found.to_dict()))
    else:
        print_forecast(found)
    if plot:
        save_forecast_plot(found, plot)
        note(f"Written to {plot}")


def register(app: typer.Typer) -> None:
    app.command(no_args_is_help=True)(simulate)
