"""Chooses the horizons that the search by time tries, and the table that prunes its labels.

The number of labels grows fast with the horizon, so short horizons come first. The first horizon that holds a solution
gives the optimum.
"""

import math
from contextlib import suppress

import numpy as np

from stcvrp.reference_solvers.exact.by_time import earliest, windows
from stcvrp.reference_solvers.exact.by_time.label_layers import build_layers
from stcvrp.reference_solvers.exact.by_time.labels import Pruning
from stcvrp.reference_solvers.exact.search_basics import (
    SHRINK,
    ProofProgress,
    Steps,
    Tables,
    TooLargeError,
    TooLongError,
    toy_tables,
    within,
)
from stcvrp.reference_solvers.exact.size_limits import MAX_TASKS_BY_SETS
from stcvrp.reference_solvers.run import Run

_WIDTHS = 100, 3_000  # labels per layer in the two beam searches that come first, with the table of sets
_LEAST_RISE = 0.005  # the smallest relative increase from one horizon to the next, with that table

#: By the size of the windows, in the order of their use: the rounds of the ascent on the prizes, and its first step.
_ASCENTS = {2: (1_000, 0.05), 3: (300, 0.008), 4: (60, 0.004)}
_WORTH_TRYING = 0.85  # windows are used only if the smallest give at least this share of the makespan to beat
_SURELY = 0.9998  # the first horizon is this share of the relaxation's makespan, so the table alone rules it out
_FIRST_RISE = 0.002  # the relative increase from one horizon to the next, until it is fitted
_GROWTH = 4.0  # the rises aim at this many times the steps from one horizon to the next
_LEAST_STEPS = 100_000  # a pass with fewer steps counts as having this many
_PATIENCE = 25  # a pass is given up at this many times the steps of the one before, and a lower horizon is tried


def search(t: Tables, run: Run, proved: ProofProgress) -> Steps[None]:
    """Raises the bound until it meets the run's makespan. Raises TooLargeError if it cannot."""
    return _with_sets(t, run, proved) if t.tasks <= MAX_TASKS_BY_SETS else _with_windows(t, run, proved)


def warm_up(tasks: int) -> None:
    """Compiles the kernels that an instance of this size needs."""
    t = toy_tables()
    e, w = earliest.no_earliest(), windows.no_windows()
    if tasks <= MAX_TASKS_BY_SETS:
        e = earliest.new_earliest(t)
        list(earliest.fill(t, e, math.inf))
    else:
        list(_warm_windows(t))
    list(build_layers(t, Pruning(e, w, 0.0, math.inf), Run()))


def _warm_windows(t: Tables) -> Steps[None]:
    t = t._replace(travel=np.zeros((4, 4)), gap=np.ones((4, 4)), tasks=3)
    w = yield from windows.new_windows(t, 2, np.zeros(t.tasks))
    yield from windows.tune(t, w, 1, 1.0)


def _with_sets(t: Tables, run: Run, proved: ProofProgress) -> Steps[None]:
    e = earliest.new_earliest(t)

    def one_pass(horizon: float, width: int | None) -> Steps[bool]:
        yield from earliest.fill(t, e, horizon)
        by = Pruning(e, windows.no_windows(), proved.horizon * SHRINK, horizon)
        return (yield from build_layers(t, by, run, width))

    for width in _WIDTHS:
        if (yield from one_pass(run.makespan * SHRINK, width)):
            proved.record(run.makespan * SHRINK)
            return
    lasts = np.flatnonzero(e.alive[-1] >> np.arange(t.tasks) & 1)
    horizon = min(e.start[-1, lasts] + t.service + t.travel[lasts, t.tasks], default=math.inf)
    while not proved.reaches(run.makespan):
        horizon = max(horizon, proved.horizon)
        horizon = min(horizon + max((run.makespan - horizon) / 3, _LEAST_RISE * horizon), run.makespan * SHRINK)
        yield from one_pass(horizon, None)
        proved.record(min(horizon, run.makespan * SHRINK))


def _with_windows(t: Tables, run: Run, proved: ProofProgress) -> Steps[None]:
    """Moves on to longer windows once the labels have cost as much as tuning those will.

    The prizes do not depend on the horizon or on the clock, so a recheck has the same tables as the proof had.
    """
    prize = np.zeros(t.tasks)
    for size, ascent in _ASCENTS.items():
        w = yield from windows.new_windows(t, size, prize)
        relaxed = yield from windows.tune(t, w, *ascent)
        if size == min(_ASCENTS) and relaxed < _WORTH_TRYING * run.makespan:
            raise TooLargeError
        if size == max(_ASCENTS):
            yield from _raise_horizons(t, w, run, proved, relaxed)
        else:
            with suppress(TooLargeError):
                tuning = _ASCENTS[size + 1][0] * windows.fill_steps(t, size + 1) / 2
                yield from within(tuning, _raise_horizons(t, w, run, proved, relaxed))
        if proved.reaches(run.makespan):
            return


def _raise_horizons(t: Tables, w: windows.Windows, run: Run, proved: ProofProgress, relaxed: float) -> Steps[None]:
    """Tries ever longer horizons, from the relaxation's makespan on, and fits each rise to the growth of the last."""
    rise, before = _FIRST_RISE, _LEAST_STEPS
    while not proved.reaches(run.makespan):
        horizon = min(max(_SURELY * relaxed, proved.horizon * (1 + rise)), run.makespan * SHRINK)
        yield from windows.fill(t, w, horizon)
        labels = build_layers(t, Pruning(earliest.no_earliest(), w, proved.horizon * SHRINK, horizon), run)
        try:
            steps = max((yield from within(_PATIENCE * before, labels)), _LEAST_STEPS)
        except TooLongError:
            rise, before = rise / 2, 2 * before
            continue
        proved.record(min(horizon, run.makespan * SHRINK))
        rise *= math.log(_GROWTH) / math.log(max(steps / before, 2.5))
        before = steps
