"""The STCVRP benchmark: load or generate an instance, solve it, verify the solution, and plot it."""

from importlib import import_module
from typing import TYPE_CHECKING

from stcvrp._arguments import converting
from stcvrp.schemas import Conditions, InputError, Instance, Roads, Rule, Solution
from stcvrp.schemas.notes import InputWarning
from stcvrp.verifier import Report, Violation

if TYPE_CHECKING:
    from stcvrp._environment import Environment
    from stcvrp._evaluator import Evaluator, batch_makespans, batch_order_makespans
    from stcvrp._order_of import order_of
    from stcvrp._verify import verify
    from stcvrp.data import load, released
    from stcvrp.data.export import export
    from stcvrp.generator import derive, generate
    from stcvrp.generator.sampled import sample_instances
    from stcvrp.leaderboard.best_solution import best_solution
    from stcvrp.leaderboard.campaigns.campaign import bench
    from stcvrp.leaderboard.campaigns.campaign_report import write_report
    from stcvrp.planning.conditions_file import read_conditions, write_conditions
    from stcvrp.planning.exports.timetable import write_timetable
    from stcvrp.planning.figures.expected_timeline import plot_timeline
    from stcvrp.planning.figures.fleet_curves import plot_fleet
    from stcvrp.planning.figures.forecast_panels import plot_forecast, save_forecast_plot
    from stcvrp.planning.figures.overview import save_plot
    from stcvrp.planning.figures.site_maps import plot_instance, plot_routes
    from stcvrp.planning.figures.truck_maps import write_truck_maps
    from stcvrp.planning.fit.fit_result import Fit
    from stcvrp.planning.fit.fitting import fit
    from stcvrp.planning.fleet import FleetRow, fleet
    from stcvrp.planning.forecast.forecast_result import Forecast, TruckForecast
    from stcvrp.planning.forecast.forecasting import simulate
    from stcvrp.planning.ground import (
        Terrain,
        blocked_tasks,
        read_barriers,
        read_crossings,
        read_obstacles,
        read_roads,
        without_tasks,
    )
    from stcvrp.planning.logs import read_log
    from stcvrp.planning.plan import plan
    from stcvrp.planning.plan_result import Plan, write_plan
    from stcvrp.plots.convergence import plot_convergence
    from stcvrp.plots.separation import plot_separation
    from stcvrp.reference_solvers import Progress, Result, solve
    from stcvrp.reference_solvers.bounds import Bound, lower_bound
    from stcvrp.reference_solvers.evaluator.episodes import Observation
    from stcvrp.reference_solvers.milp import write_model
    from stcvrp.reference_solvers.retime import retime
    from stcvrp.reference_solvers.rule_cost import Aim, aim_rule
    from stcvrp.reference_solvers.sampling import draw_instances
    from stcvrp.schemas import read_solution, write_instance, write_solution
    from stcvrp.schemas.instance_batch import InstanceBatch
    from stcvrp.verifier import edssc

# Each module, with the public names that come from it. A module is imported when one of its names is first used, so
# that verifying a solution does not wait for NumPy, numba or matplotlib to load.
_LAZY = {
    "_environment": "Environment",
    "_evaluator": "Evaluator batch_makespans batch_order_makespans",
    "_order_of": "order_of",
    "_verify": "verify",
    "data": "load released",
    "data.export": "export",
    "generator": "derive generate",
    "generator.sampled": "sample_instances",
    "leaderboard.best_solution": "best_solution",
    "leaderboard.campaigns.campaign": "bench",
    "leaderboard.campaigns.campaign_report": "write_report",
    "planning.exports.timetable": "write_timetable",
    "planning.fit.fit_result": "Fit",
    "planning.fit.fitting": "fit",
    "planning.fleet": "FleetRow fleet",
    "planning.forecast.forecasting": "simulate",
    "planning.forecast.forecast_result": "Forecast TruckForecast",
    "planning.logs": "read_log",
    "planning.conditions_file": "read_conditions write_conditions",
    "planning.ground": "Terrain blocked_tasks read_barriers read_crossings read_obstacles read_roads without_tasks",
    "planning.plan": "plan",
    "planning.plan_result": "Plan write_plan",
    "planning.figures.expected_timeline": "plot_timeline",
    "planning.figures.fleet_curves": "plot_fleet",
    "planning.figures.forecast_panels": "plot_forecast save_forecast_plot",
    "planning.figures.overview": "save_plot",
    "planning.figures.site_maps": "plot_instance plot_routes",
    "planning.figures.truck_maps": "write_truck_maps",
    "plots.convergence": "plot_convergence",
    "plots.separation": "plot_separation",
    "reference_solvers": "Progress Result solve",
    "reference_solvers.bounds": "Bound lower_bound",
    "reference_solvers.sampling": "draw_instances",
    "reference_solvers.evaluator.episodes": "Observation",
    "reference_solvers.milp": "write_model",
    "reference_solvers.retime": "retime",
    "reference_solvers.rule_cost": "Aim aim_rule",
    "schemas": "read_solution write_instance write_solution",
    "schemas.instance_batch": "InstanceBatch",
    "verifier": "edssc",
}

__all__ = [
    "Aim",
    "Bound",
    "Conditions",
    "Environment",
    "Evaluator",
    "Fit",
    "FleetRow",
    "Forecast",
    "InputError",
    "InputWarning",
    "Instance",
    "InstanceBatch",
    "Observation",
    "Plan",
    "Progress",
    "Report",
    "Result",
    "Roads",
    "Rule",
    "Solution",
    "Terrain",
    "TruckForecast",
    "Violation",
    "aim_rule",
    "batch_makespans",
    "batch_order_makespans",
    "bench",
    "best_solution",
    "blocked_tasks",
    "derive",
    "draw_instances",
    "edssc",
    "export",
    "fit",
    "fleet",
    "generate",
    "load",
    "lower_bound",
    "order_of",
    "plan",
    "plot_convergence",
    "plot_fleet",
    "plot_forecast",
    "plot_instance",
    "plot_routes",
    "plot_separation",
    "plot_timeline",
    "read_barriers",
    "read_conditions",
    "read_crossings",
    "read_log",
    "read_obstacles",
    "read_roads",
    "read_solution",
    "released",
    "retime",
    "sample_instances",
    "save_forecast_plot",
    "save_plot",
    "simulate",
    "solve",
    "verify",
    "without_tasks",
    "write_conditions",
    "write_instance",
    "write_model",
    "write_plan",
    "write_report",
    "write_solution",
    "write_timetable",
    "write_truck_maps",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _LAZY.items():
            if name in names.split():
                found = getattr(import_module(f"stcvrp.{module}"), name)
                # Classes are not wrapped. Nor are the batch calls, whose arrays `converting` would turn into lists.
                as_it_is = isinstance(found, type) or module == "_evaluator"
                return globals().setdefault(name, found if as_it_is else converting(found))
        if name == "__version__":
            return import_module("importlib.metadata").version("stcvrp")
        raise AttributeError(f"module 'stcvrp' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
