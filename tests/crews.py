"""A crew at work, in plain Python that shares no code with the package's simulation, and the log that it leaves."""

import math
import random
from datetime import datetime, timedelta

from plain_field import move_times

MORNING = datetime(2027, 3, 1, 7)


def log_normal(rng, spread):
    variance = math.log1p(spread**2)
    return math.exp(rng.gauss(-variance / 2, math.sqrt(variance)))


def sweeps(instance, routes, conditions, seed=0, shift=math.inf):
    """Yields (working seconds, truck from 1, task) for every start. Trucks book first come, first served."""
    rng, points, rule = random.Random(seed), instance.points(), instance.rule()
    driven = instance.model_copy(update={"speed": conditions.speed or instance.speed})
    moves = [move_times(driven, route, conditions.turn_time) for route in routes]
    an_hour, minutes = conditions.stops or (1e-12, 1)
    days, due, booked = {}, [rng.expovariate(an_hour / 3600) for _ in routes], []

    def arrival(k, free):
        day = days.setdefault(int(free / shift), log_normal(rng, conditions.day_spread))
        time = free + (moves[k][done[k]] + conditions.move_time) * day * log_normal(rng, conditions.spread)
        while due[k] < time:
            stop = rng.expovariate(1 / (60 * minutes))
            time, due[k] = time + stop, due[k] + stop + rng.expovariate(an_hour / 3600)
        return time

    done = [0] * len(routes)
    clock = {k: arrival(k, 0.0) for k in range(len(routes))}
    while clock:
        k = min(clock, key=clock.get)
        task, booked = routes[k][done[k]], [one for one in booked if one[2] > clock[k] - rule.max_gap]
        rivals = (one for one in booked if one[0] != k or conditions.own_slip)
        others = [(start, rule(math.dist(points[task], there))) for _, there, start in rivals]
        options = [clock[k], *(start + gap for start, gap in others if start + gap > clock[k])]
        start = min(t for t in options if all(abs(t - other) >= gap - 1e-9 for other, gap in others))
        booked.append((k, points[task], start))
        yield start, k + 1, task
        done[k] += 1
        clock[k] = arrival(k, start + service_at(instance, task))
        if done[k] == len(routes[k]):
            del clock[k]


def service_at(instance, task):
    return instance.service_times[task - 1] if instance.service_times else instance.service_time


def write_log(path, instance, routes, conditions, seed=0, shift=math.inf, timespec="seconds"):
    rows = []
    for seconds, truck, task in sorted(sweeps(instance, routes, conditions, seed, shift)):
        day, into = divmod(seconds, shift) if shift < math.inf else (0, seconds)
        moment = MORNING + timedelta(days=day, seconds=into)
        rows.append(
            f"{moment.isoformat(' ', timespec)},{truck},{instance.labels[task - 1] if instance.labels else task}\n"
        )
    path.write_text("time,truck,point\n" + "".join(rows))
    return path
