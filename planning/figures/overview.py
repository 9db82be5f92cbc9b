"""The figure of `stcvrp plot`, for an instance, a solution or a plan."""

from typing import Any

from matplotlib.figure import Figure

from stcvrp.planning.drives import forecast_of
from stcvrp.planning.durations import hours_and_minutes
from stcvrp.planning.figures.expected_timeline import expected_timeline
from stcvrp.planning.figures.site_maps import plot_instance, plot_routes
from stcvrp.plots.heat_maps import matrix_figure
from stcvrp.plots.panels import solution_figure
from stcvrp.plots.saving import save_figure
from stcvrp.plots.separation import plot_separation
from stcvrp.plots.timeline import timeline
from stcvrp.schemas import Conditions, InputError, Instance
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.notes import Notify, only_warnings
from stcvrp.schemas.options import option
from stcvrp.verifier import Report

KINDS = ("all", "instance", "routes", "timeline", "separation")


def save_plot(
    subject: Instance | Report,
    path: PathLike,
    kind: str = "all",
    *,
    obstacles: PathLike | None = None,
    clearance: float | None = None,
    conditions: Conditions | None = None,
    notify: Notify = only_warnings,
) -> None:
    """Draws an instance, or the report on a solution, as PNG, SVG or PDF by the file's name.

    `kind` is "all", "instance", "routes", "timeline" or "separation". The map is that of `conditions`, or else the one
    that a plan records. A file of `obstacles` and a `clearance` in metres replace its own. Where there is no map, a
    solution is drawn as its timeline, and an instance as its matrices.
    """
    if kind not in KINDS:
        raise InputError(f"{option('kind')}: {kind!r} is not one of {', '.join(KINDS)}")
    if isinstance(subject, Instance) and kind not in ("all", "instance"):
        raise InputError(f"{option('kind', kind)} needs a solution, but {subject.name} is an instance")
    ground: dict[str, Any] = {
        "obstacles": obstacles,
        "clearance": clearance,
        "conditions": conditions,
        "notify": notify,
    }
    instance = subject if isinstance(subject, Instance) else subject.instance
    if not instance.has_map and (kind == "routes" or obstacles or clearance or conditions):
        raise InputError(f"{instance.name}: it has no map to draw on. Give only {option('kind', 'timeline')}.")
    if (isinstance(subject, Instance) or kind == "instance") and not instance.has_map:
        figure = matrix_figure(instance)
    elif isinstance(subject, Instance) or kind == "instance":
        figure = Figure((7.5, 7), layout="constrained")
        plot_instance(instance, figure.subplots(), **ground)
    else:
        figure = _solution_figure(subject, kind, ground)
    save_figure(figure, path)


def _solution_figure(report: Report, kind: str, ground: dict[str, Any]) -> Figure:
    """The panels of a solution. `ground` holds the arguments about the map for `plot_routes`.

    For a plan, "all" leaves out the separation panel, since a crew does not keep to exact start times.
    """
    forecast = None if kind == "separation" else forecast_of(report)
    every_kind = ["routes", "timeline"] if forecast else ["routes", "separation", "timeline"]
    every_kind = every_kind if report.instance.has_map else ["timeline"]
    verdict = (
        f"expected to take {hours_and_minutes(forecast.mean)}{' of work' * forecast.shifts.by_day}"
        if forecast
        else None
    )
    figure, panels = solution_figure(report, every_kind if kind == "all" else [kind], verdict)
    if "routes" in panels:
        plot_routes(report, panels["routes"], **ground)
    if "separation" in panels:
        plot_separation(report, panels["separation"])
    if "timeline" in panels and forecast:
        expected_timeline(report, forecast, panels["timeline"])
    elif "timeline" in panels:
        timeline(report, panels["timeline"])
    return figure
