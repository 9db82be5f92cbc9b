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
from stcvrp.reference_solvers.core.problem import Problem, service, service_times
from stcvrp.reference_solvers.core.rng import Rng, uniform
from stcvrp.reference_solvers.core.simulation import Simulation, book, new_simulation, next_to_book
from stcvrp.reference_solvers.jit import by_reference, hot, inline
from stcvrp.schemas import InputError
from stcvrp.schemas.array_types import Floats, Ints
from stcvrp.schemas.options import option

# The number of simulated moves in one batch of runs, which bounds memory.
_BATCH = 200_000
# Conditions are refused if one run could be expected to have more long stops than this, since each is simulated.
_MOST_STOPS = 1e7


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
    #: For each move: how long the truck then waits before the separation rule lets it sweep.
    wait: Floats
    #: For each truck: when it is home.
    finish: Floats
    #: For each truck: its total time in long stops.
    stopped: Floats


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
    """Random factors on the moves' nominal times: log-normal, with mean 1 and standard deviation `spread`."""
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
    """Fills in the arrivals, waits, finishes and stops of each run, given the moves' times in `runs.seconds`.

    The truck that arrives first books the earliest start that the rule allows, and is sent on its next move. Between
    bookings, `sim.heading` and `sim.arrival` hold every truck's next node and when it gets there. Bookings are thus
    made in order of arrival, and one that started over the rule's longest gap before the current arrival can be
    forgotten.
    """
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
    """Sends truck k on a move at the time `free`, adding the long stops that fall due before it would arrive.

    A truck that drives home gets an infinite `sim.arrival`, so that it is never chosen to book again.
    """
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
