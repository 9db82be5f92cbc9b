"""A forecast as simulate and plan print it."""

from stcvrp.cli.console import result, table
from stcvrp.planning.durations import hours_and_minutes
from stcvrp.planning.forecast.forecast_result import USES, Forecast
from stcvrp.planning.plan_result import Plan
from stcvrp.schemas.text import counted

_MOST_DAYS = 60  # in the table of days


def print_forecast(forecast: Forecast) -> None:
    done, trucks = sum(len(truck.done) for truck in forecast.trucks), len(forecast.trucks)
    mean = hours_and_minutes(forecast.mean) + " of work" * forecast.shifts.by_day
    finish = f"the rest takes {mean}" if done else f"finishes in {mean}"
    result(f"{forecast.instance.name}: {finish} ({forecast.mean:,.0f} s), the mean of {counted(forecast.runs, 'run')}")
    result(f"  Conditions: {forecast.conditions}")
    if forecast.finish:
        result(f"  Finish: {forecast.finish['mean']}, from a start at {forecast.shifts.words(0)}")
    result(f"  {_range(forecast)}")
    work = f"{counted(forecast.points, 'point')}{f' after {done:,} done' * bool(done)}, {counted(trucks, 'truck')}"
    idle = sum(not truck.route for truck in forecast.trucks)
    work += f" ({idle} {'with no more work' if forecast.conditions.park else 'only driving home'})" * bool(idle)
    rate = f", {forecast.points_per_hour:,.0f} points an hour" if forecast.points_per_hour else ""
    result(f"  Work: {work}{rate}, turns over 100 degrees at {forecast.sharp_turns:.1%} of the points")
    seconds = {
        name: sum(getattr(truck, use) for truck in forecast.trucks) / trucks for use, name in forecast.uses.items()
    }
    seconds[f"{'parked' if forecast.conditions.park else 'home'} before the last"] = (
        forecast.mean - sum(truck.finish for truck in forecast.trucks) / trucks
    )
    shown = {name: value for name, value in seconds.items() if value > 1e-9 * forecast.mean or name == USES["wait"]}
    rows = [[name, hours_and_minutes(value), f"{value / (forecast.mean or 1):.1%}"] for name, value in shown.items()]
    table(["A truck's time", "mean", "share"], rows, indent="  ")
    if forecast.shifts.by_day:
        days = forecast.days
        rows = [[str(day["day"]), *filter(None, [day["date"]]), f"{day['points']:,}"] for day in days[:_MOST_DAYS]]
        table(["Day", *["date"] * bool(days[0]["date"]), "points"], rows, indent="  ")
        if len(days) > _MOST_DAYS:
            result(f"  --json has all {len(days):,} days.")


def _range(forecast: Forecast) -> str:
    """The percentiles if the conditions were fitted. Otherwise they would promise more than anyone knows."""
    times = forecast.finish or {key: hours_and_minutes(getattr(forecast, key)) for key in ("p10", "p50", "p90")}
    if forecast.conditions.fitted:
        return f"Percentiles: 10% by {times['p10']}, 50% by {times['p50']}, 90% by {times['p90']}"
    return "No range is given: these conditions are not fitted, and real work varies far more. See stcvrp fit."


def comparison(plan: Plan) -> str:
    """A sentence that compares the plan's expected finish with the baseline's."""
    layout = f"the best simple layout ({plan.layout})"
    if plan.is_blocks:
        return f"The plan is {layout}: the search found nothing better"
    verdict = f"{plan.saving:.1%} sooner than" if plan.saving >= 0.0005 else "No sooner, in these runs, than"
    return f"{verdict} {layout}, which takes {hours_and_minutes(plan.blocks.mean)}"
