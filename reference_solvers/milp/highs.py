"""Solves a model with HiGHS, passing each incumbent and bound to the run as it comes."""

import logging
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Generator
from contextlib import closing, suppress
from typing import Any

import numpy as np

from stcvrp.reference_solvers.core.legalise import left_shifted, legalise
from stcvrp.reference_solvers.core.problem import DenseTimes, Problem, problem_of
from stcvrp.reference_solvers.core.simulation import linked
from stcvrp.reference_solvers.interrupts import SIGNAL_SPREAD, is_stop_code
from stcvrp.reference_solvers.milp import highs_worker
from stcvrp.reference_solvers.milp.formulation import Model
from stcvrp.reference_solvers.run import Routes, Run
from stcvrp.schemas.array_types import Floats

#: Seconds. HiGHS's status "Optimal" is accepted only if the exactly timed solution is this near HiGHS's bound.
TOLERANCE = 1e-5
_NODE_LIMIT = "Solution limit reached"  # HiGHS's status when it stops at mip_max_nodes


def optimise(model: Model, run: Run, start: Floats | None) -> None:
    """An iteration limit counts branch-and-bound nodes. If HiGHS fails, the run keeps what it has found."""
    p = problem_of(model.instance)
    with run.compiling():
        _polish(p._replace(tasks=1, vehicles=1), [[1]], np.zeros(2), Run())
    options = {"mip_rel_gap": 0.0, "mip_abs_gap": 1e-7, "mip_feasibility_tolerance": 1e-7}
    options |= {"random_seed": run.seed % 2**31, "threads": run.workers}
    if run.iteration_limit:
        options["mip_max_nodes"] = min(run.iteration_limit, 2**31 - 1)
    bound = 0.0
    with closing(_messages(model.matrix.arrays(model.T) | {"options": options, "start": start}, run)) as messages:
        for kind, value in messages:
            if kind == "solution":
                _polish(p, *model.solution_of(value), run)
                if p.dense:
                    _shift(p.dense, *model.solution_of(value), run)
            elif kind == "bound":
                bound = min(value, model.horizon)
                run.prove(max(0.0, min(bound, run.makespan) - TOLERANCE))
            elif kind == "death":
                _fail(run, f"HiGHS {value}")
            elif value == "Optimal":
                if abs(run.makespan - bound) <= TOLERANCE:
                    run.prove(run.makespan)
            elif value != _NODE_LIMIT:
                _fail(run, f'HiGHS gave up with "{value}"')
                if value == "Infeasible":  # the horizon is a known solution's, so this is a numerical failure
                    run.lower_bound = None


def _fail(run: Run, failure: str) -> None:
    run.failure = failure
    logging.getLogger(__name__).warning(f"{failure}. Its search ended early.")


def _polish(p: Problem, routes: Routes, times: Floats, run: Run) -> None:
    """Offers the run an incumbent with exact start times.

    Only the order of HiGHS's times is kept, so that its tolerances cannot reach the checker.
    """
    start = np.zeros(p.tasks + 1)
    makespan = legalise(p, *linked(p, routes), times, start)
    run.offer(makespan, lambda: (routes, [start[route].tolist() for route in routes]))


def _shift(dense: DenseTimes, routes: Routes, times: Floats, run: Run) -> None:
    """As `_polish`, but keeps simultaneous starts with one-sided gaps, which an order of the times may lose."""
    if (start := left_shifted(dense, routes, times)) is not None:
        last = [route[-1] for route in routes]
        makespan = float((start[last] + dense.service[last] + dense.travel[last, 0]).max())
        run.offer(makespan, lambda: (routes, [start[route].tolist() for route in routes]))


def _messages(program: dict[str, Any], run: Run) -> Generator[tuple[str, Any], None, None]:
    """The worker's messages until the run is over, and ("death", how) if it ends without a status."""
    inbox: queue.Queue[tuple[str, Any] | None] = queue.Queue()
    command = [sys.executable, "-P", highs_worker.__file__]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True) as worker:

        def talk() -> None:
            assert worker.stdin and worker.stdout
            with suppress(EOFError, OSError, pickle.UnpicklingError):
                pickle.dump(program, worker.stdin)
                worker.stdin.flush()
                while True:
                    inbox.put(pickle.load(worker.stdout))
            inbox.put(None)

        thread = threading.Thread(target=talk)
        thread.start()
        try:
            while not run.over():
                with suppress(queue.Empty):
                    if (message := inbox.get(timeout=0.05)) is None:
                        if not _stopped_together(_exit_code(worker), run):
                            yield "death", _cause_of_death(worker.returncode)
                        return
                    yield message
                    if message[0] == "status":
                        return
        finally:
            worker.kill()
            thread.join()
            with suppress(OSError):  # closing flushes unsent data, which fails once the worker is dead
                assert worker.stdin
                worker.stdin.close()


def _exit_code(worker: subprocess.Popen[bytes]) -> int:
    """The exit code of a worker whose output has ended. The worker is killed if it does not exit soon."""
    try:
        return worker.wait(SIGNAL_SPREAD)
    except subprocess.TimeoutExpired:
        worker.kill()
        return worker.wait()


def _stopped_together(exit_code: int, run: Run) -> bool:
    """Whether the signal that ended the worker was meant for the whole job. It may reach this process a bit later."""
    deadline = time.monotonic() + SIGNAL_SPREAD
    while is_stop_code(exit_code) and not run.interrupted and time.monotonic() < deadline:
        time.sleep(0.02)
    return run.interrupted


def _cause_of_death(exit_code: int) -> str:
    if exit_code >= 0:
        return f"crashed with exit code {exit_code}"
    name = next((known.name for known in signal.Signals if known == -exit_code), f"signal {-exit_code}")
    return f"was killed by {name}" + (", perhaps for lack of memory" if name == "SIGKILL" else "")
