"""Simulates runs of a survey, in which moves take random times and trucks have random long stops.

Trucks book their sweeps first come, first served, with the code of the benchmark's scheduler, EDSSC (see
docs/problem.md).
"""

import math
from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from stcvrp.planning.forecast.moves import Moves, Situation
from stcvrp.planning.shifts import Shifts
from stcvrp.reference_solvers.core.problem import Problem
from stcvrp.reference_solvers.core.rng import Rng, uniform
from stcvrp.reference_solvers.core.simulation import Simulation, book, new_simulation, next_to_book
from stcvrp.reference_solvers.jit import by_reference, hot, inline
from stcvrp.schemas import InputError
from stcvrp.schemas.array_types import Flags, Floats, Ints
from stcvrp.schemas.options import option

# The number of simulated moves in one batch of runs, which bounds memory.
_BATCH = 200_000
# Conditions are refused if one run could be expected to have more long stops than this, since each is simulated.
_MOST_STOPS = 1e7
# The most days of one run that have multiples of their own. Later days repeat those.
_MOST_DAYS = 1_000


class Stream(IntEnum):
    """The uses of random numbers. One seed gives each an independent stream, so that none biases another."""

    #: The forecast that is reported.
    FORECAST = 0
    #: The search, which has a stream for each worker.
    SEARCH = 1
    #: The final choice among the search's best candidates.
    CHOICE = 2


def generator(seed: int, stream: Stream, *more: int) -> np.random.Generator:
    """The random numbers of one stream of a seed. `more`, such as a worker's number, picks a stream within it."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(stream, *more)))


class Runs(NamedTuple):
    """A batch of simulated runs. Each array has a row for each run, and holds seconds."""

    #: For each move: how long it takes in this run, without long stops.
    seconds: Floats
    #: For each move: when the truck arrives, after any long stops on the way.
    arrival: Floats
    #: For each move: how long the truck then waits before the separation rule and the order of the swaths let it sweep.
    wait: Floats
    #: For each truck: when it is home, or has parked.
    finish: Floats
    #: For each truck: its total time in long stops, and the part of its waits in which its swath was not yet live.
    stopped: Floats
    held: Floats


class _Work(NamedTuple):
    """What is the same in every run. `first`, `target` and `made` are those of `Moves`."""

    first: Ints
    target: Ints
    made: Flags
    #: For each move: the seconds of sweeping at its target, and that point's swath.
    service: Floats
    swath: Ints
    #: For each truck: when it is free to leave.
    ready: Floats
    own_slip: bool
    #: The seconds that a shift lasts, and those of the first that have passed at time 0.
    shift: float
    passed: float
    #: The days of a run that have a multiple of their own. It is 1 if there is no `day_spread`.
    days: int


class _Spread(NamedTuple):
    """The receiver spread as it rolls from swath to swath, in the current run."""

    live: int
    #: For each swath: the points whose starts are not booked yet, and the latest start that is. Once a swath and all
    #: before it are booked, that is the latest of them all.
    left: Ints
    latest: Floats
    #: One cell: the lowest swath with points left, or the last.
    front: Ints


class _Stops(NamedTuple):
    """The random process of long stops. Their lengths and the times between them are exponential."""

    #: The mean seconds from the end of a truck's stop until its next is due. Infinite if there are no stops.
    apart: float
    #: The mean seconds that a stop lasts.
    length: float
    #: For each truck: the time at which its next stop is due, in the current run.
    due: Floats
    rng: Rng


def simulated_runs(situation: Situation, moves: Moves, count: int, rng: np.random.Generator) -> Iterator[Runs]:
    """Simulates `count` runs of the moves, and yields them in batches of bounded size."""
    p, conditions, size = situation.p, situation.conditions, len(moves.target)
    sim, stops, shifts = new_simulation(p), _stops(situation, moves, rng), Shifts.of(conditions)
    service, swath = situation.service[moves.target], situation.swaths[moves.target]
    by_move = moves.first, moves.target, moves.made, service, swath
    left, front = np.zeros(swath.max() + 1, np.int32), np.zeros(1, np.int32)
    spread = _Spread(conditions.live_swaths, left, np.zeros(len(left)), front)
    days = min(shifts.day(4 * _serial_time(situation, moves)) + 1, _MOST_DAYS) if conditions.day_spread else 1
    work = _Work(*by_move, situation.ready, conditions.own_slip, shifts.length, shifts.passed, days)
    batch = max(_BATCH // max(size, days), 1)
    for begin in range(0, count, batch):
        rows = min(batch, count - begin)
        seconds = moves.seconds * time_factors(conditions.spread, (rows, size), rng)
        by_day = time_factors(conditions.day_spread, (rows, days), rng) if days > 1 else np.ones((rows, 1))
        runs = Runs(seconds, *np.zeros((2, rows, size)), *np.zeros((3, rows, p.vehicles)))
        _simulate(p, sim, work, spread, stops, by_day, runs)
        yield runs


def time_factors(spread: float, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
    """Random factors on the moves' nominal times: log-normal, with mean 1 and standard deviation `spread`."""
    variance = math.log1p(spread**2)
    return np.exp(rng.normal(-variance / 2, math.sqrt(variance), shape))


def _serial_time(situation: Situation, moves: Moves) -> float:
    """The nominal seconds that the work would take if only one truck worked at a time."""
    return float((moves.seconds + situation.service[moves.target] + situation.p.max_gap).sum())


def _stops(situation: Situation, moves: Moves, rng: np.random.Generator) -> _Stops:
    p = situation.p
    an_hour, minutes = situation.conditions.stops or (0.0, 0.0)
    apart = 3600 / an_hour if an_hour and minutes else math.inf
    if _serial_time(situation, moves) / apart > _MOST_STOPS:
        raise InputError(
            f"{option('stops')}: the survey is so long that a run would have millions. Check the instance's units."
        )
    return _Stops(apart, 60.0 * minutes, np.zeros(p.vehicles), rng.integers(2**63, size=1, dtype=np.uint64))


@hot
def _simulate(
    problem: Problem, simulation: Simulation, job: _Work, rolling: _Spread, pauses: _Stops, days: Floats, batch: Runs
) -> None:
    """Fills in each run, given the moves' times in `batch.seconds`, and in `days` each run's multiples of them by day.

    The truck that arrives first books the earliest start that the rule allows, and is sent on its next move. Between
    bookings, `sim.heading` and `sim.arrival` hold every truck's next node and when it may book there. Bookings are thus
    made in order of arrival, and one that started over the rule's longest gap before the current arrival can be
    forgotten.
    """
    p, sim, work, spread = by_reference(problem), by_reference(simulation), by_reference(job), by_reference(rolling)
    stops, by_day, runs = by_reference(pauses), by_reference(days), by_reference(batch)
    for run in range(len(runs.finish)):
        _lay_out(spread, work)
        for k in range(p.vehicles):
            sim.done[k] = 0
            stops.due[k] = work.ready[k] + _exponential(stops.rng, stops.apart)
            _drive(work, stops, by_day, runs, run, k, work.first[k], work.ready[k])
            _queue(sim, work, spread, runs, run, k)
        bookings = 0
        for _ in range(len(work.target) - p.vehicles):
            k = next_to_book(p, sim)
            move = work.first[k] + sim.done[k]
            start, bookings = book(p, sim, k, bookings, sim.arrival[k] - p.max_gap - 1e-6)
            if work.own_slip and bookings:
                sim.booked_vehicle[bookings - 1] = -1  # so the booking binds its own truck too
            runs.wait[run, move] = start - runs.arrival[run, move]
            runs.held[run, k] += sim.arrival[k] - runs.arrival[run, move]
            sim.done[k] += 1
            _drive(work, stops, by_day, runs, run, k, move + 1, start + work.service[move])
            spread.left[work.swath[move]] -= 1
            spread.latest[work.swath[move]] = max(spread.latest[work.swath[move]], start)
            if _roll(spread):
                for other in range(p.vehicles):
                    _queue(sim, work, spread, runs, run, other)
            else:
                _queue(sim, work, spread, runs, run, k)


@inline
def _drive(work: _Work, stops: _Stops, by_day: Floats, runs: Runs, run: int, k: int, move: int, free: float) -> None:
    """Sends truck k on a move at the time `free`, adding the long stops that fall due before it would arrive."""
    if work.days > 1:
        runs.seconds[run, move] *= by_day[run, int((work.passed + free) / work.shift) % work.days]
    arrival = free + runs.seconds[run, move]
    while work.made[move] and stops.due[k] < arrival:
        length = _exponential(stops.rng, stops.length)
        arrival += length
        runs.stopped[run, k] += length
        stops.due[k] += length + _exponential(stops.rng, stops.apart)
    runs.arrival[run, move] = arrival
    runs.finish[run, k] = arrival


@inline
def _queue(sim: Simulation, work: _Work, spread: _Spread, runs: Runs, run: int, k: int) -> None:
    """Sets when truck k may book its next start: never if it has none, or until the spread has rolled far enough."""
    move = work.first[k] + sim.done[k]
    after = work.swath[move] - spread.live
    sim.heading[k] = work.target[move]
    if work.target[move] == 0 or after >= spread.front[0]:
        sim.arrival[k] = math.inf
    else:
        sim.arrival[k] = max(runs.arrival[run, move], spread.latest[after] if after >= 0 else 0.0)


@inline
def _lay_out(spread: _Spread, work: _Work) -> None:
    """Prepares the spread for a new run. The last one has left no points."""
    for swath in range(len(spread.latest)):
        spread.latest[swath] = 0.0
    for move in range(len(work.target)):
        spread.left[work.swath[move]] += work.target[move] > 0
    spread.front[0] = 0
    _roll(spread)


@inline
def _roll(spread: _Spread) -> bool:
    """Moves the front past the swaths that have no points left, and returns whether there were any."""
    was = front = spread.front[0]
    while front < len(spread.left) - 1 and spread.left[front] == 0:
        spread.latest[front] = max(spread.latest[front], spread.latest[max(front - 1, 0)])
        front += 1
    spread.front[0] = front
    return bool(front > was)


@inline
def _exponential(rng: Rng, mean: float) -> float:
    return -mean * math.log(1 - uniform(rng))
