"""Field conditions from the values of the commands' flags."""

import os
from typing import Any

from stcvrp.planning.obstacles import read_obstacles
from stcvrp.schemas import Conditions, InputError, Instance
from stcvrp.schemas.errors import quote
from stcvrp.schemas.field_plan import MAX_SPREAD, MAX_STOPS_AN_HOUR
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.limits import MAX_MAGNITUDE
from stcvrp.schemas.notes import Notify, only_warnings
from stcvrp.schemas.options import check_positive

_NONE = "none"


def conditions_from_flags(
    instance: Instance,
    recorded: Conditions | None = None,
    turn_time: float | None = None,
    spread: float | None = None,
    stops: str | None = None,
    obstacles: PathLike | None = None,
    clearance: float | None = None,
    notify: Notify = only_warnings,
) -> Conditions:
    """The conditions that a plan `recorded`, or else the standard ones, overridden by each flag that is not None."""
    values: dict[str, Any] = dict(recorded or Conditions())
    for key, value in (("turn_time", turn_time), ("spread", spread), ("clearance", clearance)):
        if value is not None:
            check_positive(key, value, or_zero=True)
            values[key] = float(value)
    if values["spread"] > MAX_SPREAD:
        raise InputError(f"--spread: expected 0 to {MAX_SPREAD:g}, found {spread:g}. For 20%, give 0.2.")
    if stops is not None:
        values["stops"] = parse_stops(stops)
    if obstacles is not None and os.fspath(obstacles).lower() != _NONE:
        values["obstacles"] = read_obstacles(obstacles, instance, values["clearance"], notify)
    elif clearance and (obstacles or not values["obstacles"]):
        raise InputError("--clearance widens obstacles, but there are none. Give --obstacles FILE.")
    elif obstacles is not None:
        values |= {"obstacles": [], "clearance": 0.0}
    return Conditions.checked(values, "the conditions")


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
