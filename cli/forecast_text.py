"""A forecast as simulate and plan print it."""

from stcvrp.cli.console import result, table
from stcvrp.planning.durations import hours_and_minutes
from stcvrp.planning.forecast.forecast_result import USES, Forecast
from stcvrp.planning.plan_result import Plan
from stcvrp.schemas.text import counted


def print_forecast(forecast: Forecast) -> None:
    mean, p10, p50, p90 = map(hours_and_minutes, (forecast.mean, forecast.p10, forecast.p50, forecast.p90))
    done, trucks = sum(len(truck.done) for truck in forecast.trucks), len(forecast.trucks)
    finish = f"the rest takes {mean}" if done else f"finishes in {mean}"
    result(f"{forecast.instance.name}: {finish} ({forecast.mean:,.0f} s), the mean of {counted(forecast.runs, 'run')}")
    result(f"  Conditions: {forecast.conditions}")
    result(f"  Percentiles: 10% by {p10}, 50% by {p50}, 90% by {p90}")
    work = f"{counted(forecast.points, 'point')}{f' after {done:,} done' * bool(done)}, {counted(trucks, 'truck')}"
    idle = sum(not truck.route for truck in forecast.trucks)
    work += f" ({idle} only driving home)" * bool(idle)
    rate = f", {forecast.points_per_hour:,.0f} points an hour" if forecast.points_per_hour else ""
    result(f"  Work: {work}{rate}, turns over 100 degrees at {forecast.sharp_turns:.1%} of the points")
    seconds = {name: sum(getattr(truck, use) for truck in forecast.trucks) / trucks for use, name in USES.items()}
    seconds["home before the last"] = forecast.mean - sum(truck.finish for truck in forecast.trucks) / trucks
    shown = {name: value for name, value in seconds.items() if value > 1e-9 * forecast.mean or name == USES["wait"]}
    rows = [[name, hours_and_minutes(value), f"{value / (forecast.mean or 1):.1%}"] for name, value in shown.items()]
    table(["A truck's time", "mean", "share"], rows, indent="  ")


def comparison(plan: Plan) -> str:
    """A sentence that compares the plan's expected finish with the baseline's, in which each truck works one block."""
    layout = f"the best layout of blocks, in {counted(plan.bands, 'band')}"
    if plan.is_blocks:
        return f"The plan is {layout}: the search found nothing better"
    verdict = f"{plan.saving:.1%} sooner than" if plan.saving >= 0.0005 else "No sooner, in these runs, than"
    return f"{verdict} {layout}, which takes {hours_and_minutes(plan.blocks.mean)}"
