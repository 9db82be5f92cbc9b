"""stcvrp fit."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from stcvrp.cli.condition_flags import UNFITTED, Flags, files_in, taking
from stcvrp.cli.console import note, result, table
from stcvrp.cli.log_flags import DateOrder, OrderBy, PointColumn, TickColumn, TimeColumn, TruckColumn, TruckNames
from stcvrp.cli.shared_options import Json, file_to_write, refuse_overwriting
from stcvrp.data import load
from stcvrp.schemas.files import check_writable
from stcvrp.schemas.text import counted

if TYPE_CHECKING:
    from stcvrp.planning.fit.fit_result import Fit

_LABELS = {
    "move_time": "move time (s)",
    "speed": "speed (m/s)",
    "turn_time": "turn time (s)",
    "spread": "spread",
    "day_spread": "day spread",
    "stops_an_hour": "long stops an hour",
    "stop_minutes": "their length (min)",
}


def fit(
    log: Annotated[
        Path, typer.Argument(metavar="LOG", help="A table of finished points, their trucks and real times.")
    ],
    instance: Annotated[str, typer.Option("--instance", metavar="INSTANCE", help="The survey that the log is of.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", parser=file_to_write, help="Write them here, for --conditions."),
    ] = None,
    point_column: PointColumn = None,
    truck_column: TruckColumn = None,
    time_column: TimeColumn = None,
    tick_column: TickColumn = None,
    truck_names: TruckNames = None,
    date_order: DateOrder = None,
    order_by: OrderBy = None,
    *,
    flags: Flags,
    as_json: Json = False,
) -> None:
    """Estimate a crew's move times, spreads and long stops from its log.

    The instance's service time and rule are taken as given. Give the map on which the trucks drove too, most simply as
    --conditions plan.json.
    """
    from stcvrp.cli.condition_values import conditions_from_flags
    from stcvrp.planning.conditions_file import write_conditions
    from stcvrp.planning.fit import fitting

    survey = load(instance)
    refuse_overwriting(output, log, instance, *files_in(flags))
    if output:
        check_writable(output)
    found = fitting.fit(
        log,
        survey,
        conditions_from_flags(survey, None, flags, note).model_copy(update={"start": None}),
        point_column=point_column,
        truck_column=truck_column,
        time_column=time_column,
        tick_column=tick_column,
        truck_names=truck_names,
        date_order=date_order,
        order_by=order_by,
        notify=note,
    )
    if as_json:
        print(json.dumps(found.to_dict()))
    else:
        _print(found)
    if output:
        write_conditions(found.conditions, output)
        note(f"Written to {output}")


def _print(found: "Fit") -> None:
    values = found.to_dict() | dict(
        zip(("stops_an_hour", "stop_minutes"), found.conditions.stops or (0, 0), strict=True)
    )
    ranges = {key: f"{low:g} to {high:g}" for key, (low, high) in found.ranges.items()}
    result(
        f"Fitted to {counted(found.moves, 'move')} of {counted(found.trucks, 'truck')} on {counted(found.days, 'day')}"
    )
    rows = [[label, f"{values[key]:g}", ranges.get(key, "not shown")] for key, label in _LABELS.items()]
    table(["Condition", "value", "90% range"], rows, indent="  ")
    if found.held:
        result(f"  The rule held {found.held:.0%} of the starts, for {found.waiting:.1%} of the trucks' time.")
    result("What this log cannot show:")
    for limit in found.limits:
        result(f"  {limit}")


def register(app: typer.Typer) -> None:
    app.command(no_args_is_help=True)(taking(UNFITTED, fit))
