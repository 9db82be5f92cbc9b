"""Simulated runs: EDSSC's booking, with moves that take random times and with long stops."""

import math
from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from stcvrp.planning.forecast.moves import Moves, Situation
from stcvrp.reference_solvers.core.problem import Problem, service, service_times
from stcvrp.reference_solvers.core.rng import Rng, uniform
from stcvrp.reference_solvers.core.simulation import Simulation, book, new_simulation, next_to_book
from stcvrp.reference_solvers.jit import by_reference, hot, inline
from stcvrp.schemas import InputError
from stcvrp.schemas.array_types import Floats, Ints
from stcvrp.schemas.options import option

_BATCH = 200_000  # moves
_MOST_STOPS = 1e7  # in one run


class Stream(IntEnum):
    """A seed gives each of these uses random numbers of its own."""

    FORECAST = 0
    SEARCH = 1
    CHOICE = 2


def generator(seed: int, stream: Stream, *more: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(stream, *more)))


class Runs(NamedTuple):
    """A batch of runs, one a row."""

    #: By move: its seconds in this run, when it ends, and how long the truck then waits to start.
    seconds: Floats
    arrival: Floats
    wait: Floats
    #: By truck: when it is home, and its seconds in long stops.
    finish: Floats
    stopped: Floats


class _Stops(NamedTuple):
    #: Mean seconds: of work from one stop to the next, infinite if there are none, and of a stop.
    apart: float
    length: float
    #: By truck: when its next stop is due.
    due: Floats
    rng: Rng


def simulated_runs(situation: Situation, moves: Moves, count: int, rng: np.random.Generator) -> Iterator[Runs]:
    """That many runs, in batches of bounded size."""
    p, size = situation.p, len(moves.target)
    sim, stops = new_simulation(p), _stops(situation, moves, rng)
    batch = max(_BATCH // size, 1)
    for begin in range(0, count, batch):
        rows = min(batch, count - begin)
        seconds = moves.seconds * time_factors(situation.conditions.spread, (rows, size), rng)
        by_move, by_truck = np.zeros((2, rows, size)), np.zeros((2, rows, p.vehicles))
        runs = Runs(seconds, *by_move, *by_truck)
        _simulate(p, sim, moves.first, moves.target, stops, runs)
        yield runs


def time_factors(spread: float, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
    """Log-normal multiples, with a mean of 1 and this standard deviation."""
    variance = math.log1p(spread**2)
    return np.exp(rng.normal(-variance / 2, math.sqrt(variance), shape))


def _stops(situation: Situation, moves: Moves, rng: np.random.Generator) -> _Stops:
    p = situation.p
    an_hour, minutes = situation.conditions.stops or (0.0, 0.0)
    apart = 3600 / an_hour if an_hour and minutes else math.inf
    work = (moves.seconds + service_times(p, moves.target) + p.max_gap).sum()
    if work / apart > _MOST_STOPS:
        raise InputError(
            f"{option('stops')}: the survey is so long that a run would have millions. Check the instance's units."
        )
    return _Stops(apart, 60.0 * minutes, np.zeros(p.vehicles), rng.integers(2**63, size=1, dtype=np.uint64))


@hot
def _simulate(problem: Problem, simulation: Simulation, first: Ints, target: Ints, stops: _Stops, runs: Runs) -> None:
    p, sim = by_reference(problem), by_reference(simulation)
    own_stops, own_runs, targets = by_reference(stops), by_reference(runs), by_reference(target)
    for run in range(len(runs.finish)):
        for k in range(p.vehicles):
            sim.done[k] = 0
            own_stops.due[k] = _exponential(own_stops.rng, stops.apart)
            _drive(sim, own_stops, own_runs, run, k, first[k], targets[first[k]], 0.0)
        bookings = 0
        for _ in range(len(target) - p.vehicles):
            k = next_to_book(p, sim)
            move = first[k] + sim.done[k]
            start, bookings = book(p, sim, k, bookings, sim.arrival[k] - p.max_gap - 1e-6)
            own_runs.wait[run, move] = start - sim.arrival[k]
            sim.done[k] += 1
            free = start + service(p, targets[move])
            _drive(sim, own_stops, own_runs, run, k, move + 1, targets[move + 1], free)


@inline
def _drive(sim: Simulation, stops: _Stops, runs: Runs, run: int, k: int, move: int, target: int, free: float) -> None:
    """Sends a truck on its next move. It first takes the stops that are due before it would arrive."""
    arrival = free + runs.seconds[run, move]
    while stops.due[k] < arrival:
        length = _exponential(stops.rng, stops.length)
        arrival += length
        runs.stopped[run, k] += length
        stops.due[k] += length + _exponential(stops.rng, stops.apart)
    runs.arrival[run, move] = arrival
    runs.finish[run, k] = arrival
    sim.heading[k] = target
    sim.arrival[k] = arrival if target > 0 else math.inf


@inline
def _exponential(rng: Rng, mean: float) -> float:
    return -mean * math.log(1 - uniform(rng))
