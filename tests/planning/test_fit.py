"""`fit` on the logs of a plain simulated crew, whose conditions are known, and on a real one."""

import json
import random

import pytest

import porotomo
import stcvrp
from crews import write_log
from stcvrp import Conditions, InputError, InputWarning
from support import make

TRUTH = {"move_time": 10, "speed": 2, "turn_time": 20, "spread": 0.25}


def wandering(points, trucks, rule):
    """An instance, and routes whose moves have many lengths and turns."""
    rng, tasks = random.Random(1), []
    for _ in range(trucks):
        x = y = 0.0
        for _ in range(points):
            step = rng.choice([10, 25, 60])
            x, y = 0.99 * x + rng.gauss(0, step), 0.99 * y + rng.gauss(0, step)
            tasks.append((x, y))
    routes = [list(range(1 + points * k, 1 + points * (k + 1))) for k in range(trucks)]
    return make(tasks, trucks, rule, service_time=12), routes


def fitted(tmp_path, truth, points=700, trucks=5, rule=((0, 12), (600, 0)), given=None, **log):
    instance, routes = wandering(points, trucks, rule)
    return stcvrp.fit(write_log(tmp_path / "log.csv", instance, routes, Conditions(**truth), **log), instance, given)


@pytest.mark.parametrize(("rule", "held"), [([], 0), ([(0, 12), (900, 0)], 0.3), ([(0, 12)], 0.7)])
def test_it_tells_waits_for_the_rule_from_slow_moves(tmp_path, rule, held):
    found = fitted(tmp_path, TRUTH, rule=rule)
    assert {key: getattr(found.conditions, key) for key in TRUTH} == pytest.approx(TRUTH, rel=0.1)
    assert (found.conditions.stops, found.conditions.day_spread, found.trucks, found.days) == (None, 0, 5, 1)
    assert held <= found.held <= 2 * held


def test_it_finds_stops_and_days(tmp_path):
    truth = TRUTH | {"day_spread": 0.2, "stops": (4, 5)}
    found = fitted(
        tmp_path, truth, points=3000, trucks=4, given={"shift": "07:00-07:30"}, shift=1800, timespec="milliseconds"
    ).conditions
    assert {key: getattr(found, key) for key in truth if key != "stops"} == pytest.approx(
        TRUTH | {"day_spread": 0.2}, rel=0.1
    )
    assert found.stops == pytest.approx((4, 5), rel=0.1)


def test_stops_that_fall_due_while_trucks_wait_are_not_counted_as_more_frequent(tmp_path):
    found = fitted(tmp_path, TRUTH | {"stops": (3, 4)}, points=500, trucks=6, rule=[(0, 25)])
    assert found.waiting > 0.4
    assert found.conditions.stops == pytest.approx((3, 4), rel=0.2)


def test_its_ranges_hold_the_truth_about_nine_times_in_ten(tmp_path):
    fits = [fitted(tmp_path, TRUTH, points=100, trucks=3, seed=seed) for seed in range(20)]
    inside = [found.ranges[key][0] <= value <= found.ranges[key][1] for found in fits for key, value in TRUTH.items()]
    assert 0.8 <= sum(inside) / len(inside) <= 0.98
    assert [found.conditions.stops for found in fits] == [None] * 20


def test_own_slip_is_not_taken_for_slow_moves(tmp_path):
    instance, routes = wandering(1500, 1, [(0, 50)])
    log = write_log(tmp_path / "log.csv", instance, routes, Conditions(**TRUTH, own_slip=True))
    assert stcvrp.fit(log, instance, {"own_slip": True}).conditions.move_time == pytest.approx(10, rel=0.15)
    assert stcvrp.fit(log, instance).conditions.move_time > 15


@pytest.mark.parametrize(
    ("speed", "kept", "words"),
    [
        (5, {"speed": 5, "move_time": 17.5}, "the speed stays 5"),
        (0.5, {"speed": 1.11, "move_time": 0}, "no time is fixed"),
    ],
)
def test_one_straight_line_cannot_show_a_turn_or_a_speed(tmp_path, speed, kept, words):
    instance = make([(25 * n, 0) for n in range(1, 301)], 1, speed=speed)
    found = stcvrp.fit(write_log(tmp_path / "log.csv", instance, [range(1, 301)], Conditions(**TRUTH)), instance)
    assert {key: getattr(found.conditions, key) for key in kept} == pytest.approx(kept, rel=0.05)
    assert (found.conditions.turn_time, found.ranges.keys() & {"turn_time", "day_spread"}) == (30, set())
    assert all(text in " ".join(found.limits) for text in ("turned too seldom", words, "One truck"))


def test_moves_that_never_vary_are_fitted_too(tmp_path):
    found = fitted(tmp_path, TRUTH | {"spread": 0}, points=100, timespec="milliseconds").conditions
    assert (found.move_time, found.speed, found.turn_time) == pytest.approx((10, 2, 20), rel=0.01)
    assert found.spread < 0.01


def test_the_command_writes_conditions_that_a_forecast_takes(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    instance, routes = wandering(200, 3, [(0, 12), (600, 0)])
    stcvrp.write_instance(instance, "survey.json")
    stcvrp.write_solution(stcvrp.verify(routes, instance), "routes.json")
    write_log(tmp_path / "log.csv", instance, routes, Conditions(**TRUTH))
    figures = json.loads(cli("stcvrp", "fit", "log.csv", "--instance", "survey.json", "--json", "-o", "ours.json").out)
    assert list(figures)[:6] == ["move_time", "speed", "turn_time", "spread", "stops", "day_spread"]
    assert all(
        words in cli("stcvrp", "fit", "log.csv", "--instance", "survey.json").out
        for words in ("90% range", "cannot show")
    )
    flags = "--instance", "survey.json", "--conditions", "ours.json"
    found = json.loads(cli("stcvrp", "simulate", "routes.json", *flags, "--json").out)
    assert (found["fitted"], found["mean"]) == (
        True,
        pytest.approx(stcvrp.simulate(routes, instance, TRUTH).mean, rel=0.03),
    )
    assert "fitted to 594 moves on 1 day in log.csv" in cli("stcvrp", "simulate", "routes.json", *flags).out


def test_logs_that_cannot_be_fitted(tmp_path):
    instance, routes = wandering(50, 2, [])
    log = write_log(tmp_path / "log.csv", instance, routes, Conditions(**TRUTH))
    with pytest.raises(InputError, match="left sooner than their service time allows"):
        stcvrp.fit(log, stcvrp.derive(instance, service_time=90))
    with pytest.warns(InputWarning, match="came sooner after another than the instance's rule allows"):
        stcvrp.fit(log, stcvrp.derive(instance, rule="0:20"))
    with pytest.raises(InputError, match="rounded to 60 s"):
        stcvrp.fit(write_log(log, instance, routes, Conditions(**TRUTH), timespec="minutes"), instance)
    with pytest.raises(InputError, match="shows the times of 8 moves, and a fit needs 20"):
        stcvrp.fit(write_log(log, instance, [routes[0][:10]], Conditions(**TRUTH)), instance)
    log.write_text("point,truck\n1,1\n2,1\n")
    with pytest.raises(InputError, match="no finished row has a real time"):
        stcvrp.fit(log, instance)


def test_each_day_of_a_real_log_is_forecast_from_the_others(shared):
    days = porotomo.days_left_out(shared / "field", runs=1000)
    assert sum(day.forecast.mean for day in days) == pytest.approx(sum(day.actual for day in days), rel=0.05)
    assert len(days) == 12
    assert 8 <= sum(day.forecast.p10 <= day.actual <= day.forecast.p90 for day in days) <= 11
