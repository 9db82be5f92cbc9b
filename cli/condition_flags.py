"""The flags for field conditions, which several commands share. A value that is not given is None."""

import inspect
from collections.abc import Callable, Collection
from functools import wraps
from typing import Annotated, Any

import typer

#: The values of the flags below that were given, by name.
Flags = dict[str, Any]

DropBlocked = Annotated[bool, typer.Option("--drop-blocked", help="Leave out the blocked tasks that have no offset.")]


def _flag(kind: Any, metavar: str, text: str, *names: str) -> Any:
    return Annotated[kind | None, typer.Option(*names, metavar=metavar or None, help=text, show_default=False)]


_FILE = {"conditions": _flag(str, "FILE", "Take the conditions from this file or plan. A flag replaces its own.")}
_TIMING = {
    "turn_time": _flag(float, "SECONDS", "To turn by 180 degrees.  [standard: 30]"),
    "move_time": _flag(float, "SECONDS", "What every move takes besides its distance and turns."),
    "speed": _flag(float, "M/S", "In place of the instance's speed."),
    "spread": _flag(float, "X", "A move's standard deviation, over its time.  [standard: 0.2]"),
    "day_spread": _flag(float, "X", "The same, of a multiple that all moves of a shift share."),
    "stops": _flag(str, "N,MINUTES", "Long stops: N for each truck and hour, of that mean length. Or none."),
}
_WORK = {
    "own_slip": _flag(bool, "", "The rule also holds between a truck's own sweeps.", "--own-slip/--no-own-slip"),
    "park": _flag(bool, "", "Each truck ends at its last point.", "--park/--no-park"),
    "shift": _flag(str, "HOURS", "Each day's working hours, such as 07:00-18:00. Or none."),
    "swath_lines": _flag(int, "N", "Work the lines in swaths of N, in the order of their names. 0 for none."),
    "live_swaths": _flag(int, "M", "How many swaths may be worked at once.  [default: 1]"),
}
_START = {"start": _flag(str, "TIME", 'When the work begins, such as 07:30 or "2027-03-01 07:30".')}
_MAP = {
    "obstacles": _flag(str, "FILE", "Polygons to drive round: GeoJSON, KML, shapefile or GeoPackage. Or none."),
    "clearance": _flag(float, "METRES", "Widen the obstacles by this much."),
    "standoff": _flag(float, "METRES", "No sweep this near to an obstacle."),
    "max_offset": _flag(float, "METRES", "Move a blocked point by up to this much."),
    "barriers": _flag(str, "FILE", "Lines that no truck crosses. Or none."),
    "crossings": _flag(str, "FILE", "Points or lines at which the barriers are open. Or none."),
    "roads": _flag(str, "FILE", "Keep to these roads: lines in a GIS file, or an OpenStreetMap extract. Or none."),
    "road_reach": _flag(float, "METRES", "A point further than this from a road is blocked.  [default: 30]"),
    "layer": _flag(list[str], "NAME", "The layer of roads, if their file has several."),
    "all_roads": _flag(bool, "", "Drive on footways and the like too.", "--all-roads"),
    "ignore_oneway": _flag(bool, "", "Drive every road in both directions.", "--ignore-oneway"),
    "join_crossings": _flag(bool, "", "Join roads wherever they cross.", "--join-crossings"),
}

#: Every flag, those that `fit` does not estimate, and those that change a map.
EVERY = _FILE | _TIMING | _WORK | _START | _MAP
UNFITTED = _FILE | _WORK | _MAP
OF_MAPS = _FILE | _MAP


def taking(annotations: dict[str, Any], command: Callable[..., None]) -> Callable[..., None]:
    """The command with these flags in place of its parameter `flags`, in which it gets those that are given."""
    parameters = []
    for own in inspect.signature(command).parameters.values():
        shared = [own.replace(name=name, annotation=kind, default=None) for name, kind in annotations.items()]
        parameters += shared if own.name == "flags" else [own]

    @wraps(command)
    def with_flags(**values: Any) -> None:
        flags = {name: value for name in annotations if (value := values.pop(name)) not in (None, [])}
        command(**values, flags=flags)

    with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return with_flags


def files_in(flags: Flags) -> Collection[str]:
    """The files that the flags name, which a command must not overwrite."""
    return [flags[name] for name in ("conditions", "obstacles", "roads", "barriers", "crossings") if name in flags]
