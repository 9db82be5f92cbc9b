"""Field conditions from the values of the commands' flags."""

from pathlib import Path

from stcvrp.cli.condition_flags import Flags
from stcvrp.planning.conditions_file import stated_in, updated
from stcvrp.schemas import Conditions, InputError, Instance
from stcvrp.schemas.conditions import MAPS, MAX_SPREAD, MAX_STOPS_AN_HOUR, TIMING
from stcvrp.schemas.errors import quote
from stcvrp.schemas.limits import MAX_MAGNITUDE
from stcvrp.schemas.notes import Notify
from stcvrp.schemas.options import check_positive, option

_NONE = "none"
_ROAD_OPTIONS = ("layer", "all_roads", "ignore_oneway", "join_crossings")
# Conditions that mean nothing without another: that one, and the words for its absence. They go when it is taken away.
_NEEDS = {
    "clearance": ("obstacles", "widens obstacles, but there are none. Give --obstacles FILE."),
    "standoff": ("obstacles", "is a distance from obstacles, but there are none. Give --obstacles FILE."),
    "crossings": ("barriers", "opens barriers, but there are none. Give --barriers FILE."),
    "road_reach": ("roads", "is a distance from roads, but there are none. Give --roads FILE."),
    "live_swaths": ("swath_lines", "counts swaths, but there are none. Give --swath-lines N."),
}


def conditions_from_flags(instance: Instance, recorded: Conditions | None, flags: Flags, notify: Notify) -> Conditions:
    """The conditions that a plan `recorded` or the standard ones, under those of any file, under the other flags."""
    base, standard = recorded or Conditions(), Conditions()
    given = {key: _value(key, value) for key, value in flags.items() if key in Conditions.model_fields}
    values = stated_in(flags["conditions"]) if "conditions" in flags else {}
    if any(value != values.get(key, getattr(base, key)) for key, value in given.items() if key in TIMING):
        values["fitted"] = None
    values |= given
    for key, (needed, cause) in _NEEDS.items():
        if not values.get(needed, getattr(base, needed)):
            if given.get(key):
                raise InputError(f"{option(key)} {cause}")
            values[key] = getattr(standard, key)
    road_options = {key: flags[key] for key in _ROAD_OPTIONS if key in flags}
    conditions = updated(base, values, instance, "the conditions", notify, road_options)
    if given.get("max_offset") and not conditions.has_map:
        raise InputError("--max-offset moves blocked points, but nothing blocks any. Give --obstacles or --roads.")
    if road_options and not isinstance(values.get("roads"), Path):
        if not conditions.roads or road_options.keys() != {"ignore_oneway"}:
            raise InputError(f"{option(next(iter(road_options)))} is for reading roads, so give --roads FILE too")
        roads = conditions.roads.model_copy(update={"two_way": conditions.roads.lines, "one_way": []})
        conditions = conditions.model_copy(update={"roads": roads})
    return conditions


def _value(key: str, value: object) -> object:
    """A condition from its flag's value. The file of a map becomes a path."""
    if key == "stops":
        return parse_stops(str(value))
    if (key, value) == ("swath_lines", 0) or str(value).strip().lower() == _NONE:
        return Conditions.model_fields[key].default
    if isinstance(value, float):
        check_positive(key, value, or_zero=key != "speed")
        if key.endswith("spread") and value > MAX_SPREAD:
            raise InputError(f"{option(key)}: expected 0 to {MAX_SPREAD:g}, found {value:g}. For 20%, give 0.2.")
    return Path(str(value)) if key in MAPS else value


def parse_stops(text: str) -> tuple[float, float] | None:
    """(stops for each truck and hour, their mean length in minutes) from "0.5,10". None for "none" or for a zero."""
    if text.strip().lower() == _NONE:
        return None
    try:
        an_hour, minutes = map(float, text.split(","))
    except ValueError:
        raise InputError(
            f"--stops: {quote(text)} is not N,MINUTES. For a stop of 10 minutes every other hour, give 0.5,10."
        ) from None
    if not 0 <= an_hour <= MAX_STOPS_AN_HOUR:
        raise InputError(f"--stops: expected 0 to {MAX_STOPS_AN_HOUR:g} stops an hour, found {an_hour:g}")
    if not 0 <= minutes <= MAX_MAGNITUDE:
        raise InputError(f"--stops: the minutes: expected a number from 0 to {MAX_MAGNITUDE:,.0f}, found {minutes:g}")
    return (an_hour, minutes) if an_hour and minutes else None
