"""Fits conditions to a log, and says what the log cannot show."""

import math
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from statistics import NormalDist

import numpy as np

from stcvrp.data.loader import InstanceLike, load
from stcvrp.planning.fit.estimate import LENGTH, MOVE_TIME, PACE, RATE, SIGMA, TURN_TIME, Estimate, estimate
from stcvrp.planning.fit.fit_result import Fit
from stcvrp.planning.fit.held_starts import Holds, holds_of
from stcvrp.planning.fit.log_cycles import NIGHT, Cycles, Visits, cycles_of, visits_of
from stcvrp.planning.forecast.moves import Situation, situation_after
from stcvrp.planning.ground import Terrain
from stcvrp.planning.logs import LogOptions, read_rows
from stcvrp.planning.logs.log_options import TruckNames
from stcvrp.planning.plannable import check_plannable
from stcvrp.planning.site import Site
from stcvrp.schemas import Conditions, InputError, Instance
from stcvrp.schemas.conditions import MAX_SPREAD
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.notes import Notify, only_warnings, warn
from stcvrp.schemas.options import option, spelled
from stcvrp.schemas.text import counted

FEWEST_MOVES = 20
# A range reaches this many standard errors to each side.
_REACH = NormalDist().inv_cdf(0.95)
# Moves that show less than these are named as a limit: days, long stops, and the share of moves that were not held.
_FEW_DAYS, _FEW_STOPS, _FEW_FREE = 5, 20, 0.3
# The share of the cycles from which those that do not fit the instance are an error, and from which they get a warning.
_MOST_MISFITS, _SOME_MISFITS = 0.25, 0.02


def fit(
    log: PathLike,
    instance: InstanceLike,
    conditions: Conditions | None = None,
    *,
    point_column: str | None = None,
    truck_column: str | None = None,
    time_column: str | None = None,
    tick_column: str | None = None,
    truck_names: TruckNames | None = None,
    date_order: str | None = None,
    order_by: str | None = None,
    notify: Notify = only_warnings,
) -> Fit:
    """Estimates the times of moves and stops from a log with real times. The instance's service time is taken as given.

    `conditions` gives the map on which the trucks drove, any shift and swaths, and the values to keep where the log
    shows none. The arguments from `point_column` to `order_by` say how to read the log, as for `read_log`.
    """
    survey, conditions = load(instance), conditions or Conditions()
    check_plannable(survey)
    options = LogOptions(point_column, truck_column, time_column, tick_column, truck_names, date_order, order_by)
    rows = read_rows(log, survey, options, notify)
    visits = visits_of(rows, conditions)
    if not rows.on_clock:
        notify("The log's times are plain numbers, and are taken to be seconds.")
    return fit_visits(visits, survey, conditions, log, cache(notify))


def fit_visits(visits: Visits, survey: Instance, conditions: Conditions, log: PathLike, notify: Notify) -> Fit:
    """As `fit`, once the log is read. Its path `log` is for messages."""
    swept = set(visits.task.tolist())
    instance, dropped = Site(survey, conditions, True, notify).to_plan(swept, [], lambda note: None)
    visits = visits._replace(task=(visits.task - np.searchsorted(dropped, visits.task)).astype(np.int32))
    terrain = Terrain(instance, notify=notify, conditions=conditions)
    situation = situation_after(instance, conditions, terrain, [[]] * survey.vehicles)
    cycles, holds = _checked(cycles_of(visits, situation), visits, log, notify), holds_of(visits, situation)
    if holds.breaches > _SOME_MISFITS * len(cycles.visit):
        cause = f"{counted(holds.breaches, 'sweep')} came sooner after another than the instance's rule allows"
        warn(notify, f"{log}: {cause}. If the crew had another rule, its waits are taken for slow moves.")
    found, fixed = _what_it_shows(visits, cycles, holds, situation)
    values, ranges = _as_conditions(found, fixed, days := int(cycles.day.max()) + 1)
    origin = f"{counted(len(cycles.visit), 'move')} on {counted(days, 'day')} in {Path(log).name}"
    kept = {"day_spread": conditions.day_spread} if days == 1 else {}
    timing = Conditions.checked(values | kept | {"fitted": origin}, log)
    fitted = conditions.model_copy(update={key: getattr(timing, key) for key in timing.model_fields_set})
    held, spent = holds.holder[cycles.visit] >= 0, visits.start[cycles.visit] - cycles.free + cycles.service
    counts = len(cycles.visit), len(set(visits.truck[cycles.visit].tolist())), days
    limits = list(_limits(fitted, found, fixed, cycles, counts[1], float(held.mean())))
    return Fit(
        fitted, ranges, *counts, round(float(held.mean()), 4), round(found.waited / float(spent.sum()), 4), limits
    )


def _checked(cycles: Cycles, visits: Visits, log: PathLike, notify: Notify) -> Cycles:
    """The cycles, without any that leave no time for a move. Raises InputError if they cannot show a move's time."""
    seconds = visits.start[cycles.visit] - cycles.free
    if len(seconds) >= FEWEST_MOVES and visits.resolution > max(np.median(seconds), 2.0) / 2 and visits.resolution > 1:
        raise InputError(
            f"{log}: its times are rounded to {visits.resolution:g} s, which is too coarse for these moves"
        )
    if (short := seconds <= -visits.resolution / 2).any():
        cause = f"{short.sum():,} of {counted(len(short), 'point')} were left sooner than their service time allows"
        if short.mean() > _MOST_MISFITS:
            usual = f"A truck usually started its next point after {np.median(seconds + cycles.service):.4g} s"
            derive = spelled("stcvrp.derive", "stcvrp-gen derive --service-time")
            raise InputError(f"{log}: {cause}. {usual}. Correct the instance with {derive}.")
        warn(notify, f"{log}: {cause}, so those moves are not used.")
    if (count := len(seconds) - int(short.sum())) < FEWEST_MOVES:
        raise InputError(f"{log}: it shows the times of {counted(count, 'move')}, and a fit needs {FEWEST_MOVES}")
    kept = Cycles._make(values[~short] for values in cycles)
    return kept._replace(day=np.unique(kept.day, return_inverse=True)[1])


def _what_it_shows(
    visits: Visits, cycles: Cycles, holds: Holds, situation: Situation
) -> tuple[Estimate, dict[int, float]]:
    """The estimate, and the fields that keep their given values, since the log leaves them wholly in doubt."""
    given = {TURN_TIME: situation.conditions.turn_time, PACE: 1 / situation.p.speed}
    fixed: dict[int, float] = {}
    found = estimate(visits, cycles, holds, fixed)
    for field, usual in ((TURN_TIME, Conditions().turn_time), (PACE, 0.0)):
        if _REACH * found.errors[field] > max(found.model[field], given[field], usual):
            fixed[field] = given[field]
            found = estimate(visits, cycles, holds, fixed)
    if PACE in fixed and found.model.move_time == 0:  # the moves are quicker than the given speed allows
        del fixed[PACE]
        fixed[MOVE_TIME] = 0.0
        found = estimate(visits, cycles, holds, fixed)
    return found, fixed


def _as_conditions(
    found: Estimate, fixed: dict[int, float], days: int
) -> tuple[dict[str, object], dict[str, tuple[float, float]]]:
    """The values of the conditions, and the ranges of those that were fitted."""
    model, errors = found.model, _REACH * found.errors

    def around(value: float, error: float) -> list[float]:
        return [value, max(value - error, 0.0), value + error]

    def in_proportion(field: int, unit: float) -> list[float]:
        return [unit * model[field] * math.exp(side * min(errors[field] / model[field], 9)) for side in (0, -1, 1)]

    def spreads(sigma: float, error: float) -> list[float]:
        return [min(math.sqrt(math.expm1(min(value, 3.0) ** 2)), MAX_SPREAD) for value in around(sigma, error)]

    speed, slowest, fastest = (1 / pace for pace in in_proportion(PACE, 1.0))
    figures = {
        "move_time": around(model.move_time, errors[MOVE_TIME]),
        "speed": [speed, fastest, slowest],
        "turn_time": around(model.turn_time, errors[TURN_TIME]),
        "spread": spreads(model.sigma, errors[SIGMA]),
        "day_spread": spreads(found.day_sigma, _REACH * found.day_error),
    }
    if model.rate:
        figures |= {"stops_an_hour": in_proportion(RATE, 3600), "stop_minutes": in_proportion(LENGTH, 1 / 60)}
    rounded = {key: [float(f"{round(value, 6):.3g}") for value in own] for key, own in figures.items()}
    values: dict[str, object] = {key: own[0] for key, own in rounded.items()}
    values["stops"] = (values.pop("stops_an_hour"), values.pop("stop_minutes")) if model.rate else None
    unfitted = [("move_time", "speed", "turn_time")[field] for field in fixed] + ["day_spread"] * (days == 1)
    return values, {key: (low, high) for key, (_, low, high) in rounded.items() if key not in unfitted}


def _limits(
    fitted: Conditions, found: Estimate, fixed: dict[int, float], cycles: Cycles, trucks: int, held: float
) -> Iterator[str]:
    days, hours = cycles.day.max() + 1, (cycles.service + found.model.nominal(cycles, 0.0 * cycles.free)).sum() / 3600
    if TURN_TIME in fixed:
        yield f"Its trucks turned too seldom to show what that takes, so the turn time stays {fitted.turn_time:g} s."
    if fixed.keys() & {PACE, MOVE_TIME}:
        kept = f"the speed stays {fitted.speed:g} m/s" if PACE in fixed else "no time is fixed"
        yield f"Its moves are too alike to tell the speed from a fixed time for each, so {kept}."
    if held > 1 - _FEW_FREE:
        yield f"The rule held {held:.0%} of the starts, which hides most moves, so the ranges may be too narrow."
    if not fitted.stops:
        yield f"It has no long stops in {hours:,.1f} truck hours, which does not show that there will be none."
    elif (stops := fitted.stops[0] * hours) < _FEW_STOPS and not found.uneven_stops:
        yield f"It has only about {counted(max(round(stops), 1), 'long stop')}, and a rarer one may be far longer."
    if found.uneven_stops:
        yield "Its stops range from short to very long. The fitted ones are fewer, with the same total and variance."
    if days < _FEW_DAYS:
        yield f"It has only {counted(int(days), 'day')}. Days may differ more, which would widen a forecast's range."
    if trucks == 1:
        yield "One truck shows nothing of how trucks hold each other up."
    if not fitted.has_map:
        yield f"With no map, every move counts as straight. If trucks kept to roads, give {option('conditions')}."
    pauses = "what lies between shifts" if fitted.shift else f"pauses of the whole crew of over {NIGHT / 3600:g} h"
    yield f"No log shows the drives out and home, {pauses}, or other ground and weather."
    yield "The service time is taken as given, and any error in it goes into the move time."
