"""Solves a model with HiGHS, passing each incumbent and bound to the run as it comes."""

import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Generator
from contextlib import closing, suppress
from typing import Any

import numpy as np

from ...schemas import InputError
from ..core.legalise import legalise
from ..core.problem import Problem, problem_of
from ..core.simulation import linked
from ..run import Routes, Run
from . import highs_worker
from .matrix import Floats
from .model import Model

#: HiGHS's word that it has finished is believed if the polished solution is this near its bound.
TOLERANCE = 1e-5


def optimise(model: Model, run: Run, start: Floats | None) -> None:
    """An iteration limit counts branch-and-bound nodes."""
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
            elif kind == "bound":
                bound = min(value, model.horizon)
                run.prove(max(0.0, min(bound, run.makespan) - TOLERANCE))
            elif value == "Optimal" and abs(run.makespan - bound) <= TOLERANCE:
                run.prove(run.makespan)
            elif value == "Infeasible":  # the horizon is a known solution's, so this is a numerical failure
                run.lower_bound = None


def _polish(p: Problem, routes: Routes, times: Floats, run: Run) -> None:
    """Keeps only the order of the solver's times, so that its tolerances cannot reach the checker."""
    start = np.zeros(p.tasks + 1)
    makespan = legalise(p, *linked(p, routes), times, start)
    run.offer(makespan, lambda: (routes, [start[route].tolist() for route in routes]))


def _messages(program: dict[str, Any], run: Run) -> Generator[tuple[str, Any], None, None]:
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
                        if run.best is None:
                            raise InputError("HiGHS stopped without an answer, perhaps for lack of memory")
                        return
                    yield message
                    if message[0] == "status":
                        return
        finally:
            worker.kill()
            thread.join()
            with suppress(OSError):  # what was still to be sent
                assert worker.stdin
                worker.stdin.close()
