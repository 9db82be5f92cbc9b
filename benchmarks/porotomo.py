"""Forecasts each day of a real log from the other days: python benchmarks/porotomo.py FOLDER.

FOLDER holds porotomo_timing_log.xlsx and porotomo_points.csv. A day runs from its first sweep to the first sweep at its
last point, through the points as the truck took them. Nothing of the day that is forecast goes into its fit, not even
into the service time.
"""

import sys
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

import stcvrp
from measuring import keep
from stcvrp.planning.fit.fitting import fit_visits
from stcvrp.planning.fit.log_cycles import Visits, visits_of
from stcvrp.planning.logs import read_rows

SWEEP = 20.0  # seconds that the last sweep at a point takes
RUNS = 4_000


class Day(NamedTuple):
    """Times are in seconds."""

    points: int
    actual: float
    forecast: stcvrp.Forecast
    plain: float


def days_left_out(folder: Path, runs: int = RUNS) -> list[Day]:
    survey = stcvrp.generate(
        "points", folder / "porotomo_points.csv", vehicles=1, rule="none", notify=lambda note: None
    )
    log = read_rows(folder / "porotomo_timing_log.xlsx", survey)
    visits, days = visits_of(log, stcvrp.Conditions()), []
    stays = [[row.time for row in run] for _, run in groupby(log.rows, lambda row: row.task)]
    for day in np.unique(visits.day):
        own, others = visits.only(visits.day == day), visits.only(visits.day != day)
        service = SWEEP + float(np.median([times[-1] - times[0] for times in stays if times[0] in others.start]))
        instance = stcvrp.derive(survey, service_time=service)
        conditions = fit_visits(others, instance, stcvrp.Conditions(), log.path, lambda note: None).conditions
        cycle = np.diff(others.start)[np.diff(others.day) == 0].mean()
        found = forecast(instance, own, conditions, runs)
        days.append(Day(len(own.task), float(np.ptp(own.start)), found, (len(own.task) - 1) * float(cycle)))
    return days


def forecast(survey: stcvrp.Instance, day: Visits, conditions: stcvrp.Conditions, runs: int) -> stcvrp.Forecast:
    """From the end of the sweeps at the day's first point to the end of those at its last, which takes as long."""
    tasks = [survey.tasks[task - 1] for task in day.task]
    instance = survey.model_copy(update={"tasks": tasks, "labels": None, "depot": tasks[0]})
    record = {"done": [1], "conditions": conditions.model_copy(update={"park": True})}
    return stcvrp.simulate({"routes": [list(range(1, len(tasks) + 1))], "field_plan": record}, instance, runs=runs)


def row(name: object, points: int, actual: float, mean: float, plain: float, *others: str) -> list[object]:
    hours = [f"{seconds / 3600:.1f}" for seconds in (actual, mean, plain)]
    return [name, points, *hours[:2], f"{mean / actual - 1:+.0%}", *others, hours[2], f"{plain / actual - 1:+.0%}"]


if __name__ == "__main__":
    days, rows = days_left_out(Path(sys.argv[1])), []
    inside = [day.forecast.p10 <= day.actual <= day.forecast.p90 for day in days]
    for number, (points, actual, found, plain) in enumerate(days, 1):
        between = f"{found.p10 / 3600:.1f} to {found.p90 / 3600:.1f}", "yes" if inside[number - 1] else "no"
        rows.append(row(number, points, actual, found.mean, plain, *between))
    totals = (
        sum(values) for values in zip(*((d.points, d.actual, d.forecast.mean, d.plain) for d in days), strict=True)
    )
    rows.append(row("All", *totals, "", f"{sum(inside)} of {len(days)}"))
    errors = np.abs([(day.forecast.mean / day.actual - 1, day.plain / day.actual - 1) for day in days]).mean(axis=0)
    rows.append(["Mean error of a day", "", "", "", f"{errors[0]:.0%}", "", "", "", f"{errors[1]:.0%}"])
    header = ["Day", "Points", "It took (h)", "Forecast (h)", "Error", "p10 to p90 (h)", "Inside"]
    keep("porotomo", [*header, "Plain estimate (h)", "Its error"], rows)
