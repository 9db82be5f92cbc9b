"""One search's limits, clock and best solution, shared by all solvers."""

import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace

from stcvrp.reference_solvers.interrupts import announcing_interrupts, deferring_interrupts
from stcvrp.schemas import InputError, Instance
from stcvrp.schemas.options import option
from stcvrp.verifier import Report

Routes = list[list[int]]
StartTimes = list[list[float]]
#: Routes, with start times or with None to have EDSSC time them.
Timetable = tuple[Routes, StartTimes | None]

OPTIMALITY_TOLERANCE = 1e-6


def optimality_tolerance(makespan: float) -> float:
    """How near a bound must be to prove a makespan optimal: 1e-6 s, or what rounding leaves of that beyond 1e6 s."""
    return max(OPTIMALITY_TOLERANCE, 1e-12 * makespan)


class _CompilingStopped(KeyboardInterrupt):
    """Unwinds a search whose kernels were not ready when it was asked to stop."""


@dataclass(frozen=True)
class Progress:
    """A search as it stands. `note` is a line for the user, such as that compiling has begun."""

    elapsed: float
    #: The user's limit, whatever share of it a stage has.
    time_limit: float | None
    iterations: int
    makespan: float | None
    lower_bound: float | None
    note: str | None = None


@dataclass
class Run:
    """The state of one search that all solvers share.

    A solver reads its limits here, calls `over()` several times a second, and passes each solution to `offer`.
    """

    time_limit: float | None = None
    iteration_limit: int | None = None
    seed: int = 0
    workers: int = 1
    #: The checker's report on a valid solution to start from. It has been offered already.
    initial: Report | None = None
    on_progress: Callable[[Progress], None] | None = None

    iterations: int = 0
    #: The best solution so far: its makespan, and a function that lists its routes and start times.
    makespan: float = math.inf
    best: Callable[[], Timetable] | None = None
    lower_bound: float | None = None
    interrupted: bool = False
    #: What went wrong, if a part of the solver died and the search ended early.
    failure: str | None = None
    #: (seconds, makespan) at each improvement.
    history: list[tuple[float, float]] = field(default_factory=list)
    #: The run that this one is a `helper` of.
    _parent: "Run | None" = None
    #: Inside `share`, the time limit from outside it.
    _whole_limit: float | None = None
    _started: float = field(default_factory=time.perf_counter)

    def limit_by_default(self, instance: Instance) -> None:
        """Sets the default time limit if no limit was given, for a solver with no stopping rule of its own."""
        if self.time_limit is None and self.iteration_limit is None:
            self.time_limit = default_time_limit(instance)

    def elapsed(self) -> float:
        return time.perf_counter() - self._started

    def remaining(self) -> float:
        """Seconds left: infinite if there is no time limit."""
        return math.inf if self.time_limit is None else max(0.0, self.time_limit - self.elapsed())

    def over(self) -> bool:
        """Reports progress, and says whether a limit or Ctrl-C has ended the search."""
        self.say(None)
        if self._parent:
            self.interrupted = self._asked_to_stop()
        counted_out = self.iteration_limit is not None and self.iterations >= self.iteration_limit
        return self.interrupted or counted_out or self.remaining() <= 0

    def _asked_to_stop(self) -> bool:
        return any(run.interrupted for run in self._with_parents())

    def _with_parents(self) -> list["Run"]:
        return [self, *(self._parent._with_parents() if self._parent else [])]

    def offer(self, makespan: float, timetable: Callable[[], Timetable]) -> None:
        """Keeps a solution if it is the best so far. `timetable` is called only for the last one kept."""
        if makespan < self.makespan:
            self.history.append((self.elapsed(), makespan))
            self.best, self.makespan = timetable, makespan
            if self._parent:
                self._parent.offer(makespan, timetable)

    def allowed(self, iterations: int) -> int:
        """As many of `iterations` as the iteration limit leaves."""
        if self.iteration_limit is None:
            return iterations
        return min(iterations, self.iteration_limit - self.iterations)

    def helper(self, iterations: int) -> "Run":
        """A run for a side search: with its own iterations, and with this one's time, Ctrl-C and best solution."""
        seconds = None if self.time_limit is None else max(self.remaining(), 1e-9)
        return Run(seconds, iterations, self.seed, makespan=self.makespan, best=self.best, _parent=self)

    def on_every_worker(self, work: Callable[["Run", int], None]) -> None:
        """Calls work(run, worker) in a thread for each worker, with a run of its own and the same limits.

        Kernels release the GIL, so the threads use a core each. Of equal results the lowest worker's is
        kept, so that the outcome does not depend on timing. If a worker raises an error, the others stop and it is
        raised here.
        """
        if self.workers == 1:
            work(self, 0)
            return
        runs = [replace(self, on_progress=None, history=[]) for _ in range(self.workers)]
        with ThreadPoolExecutor(self.workers) as pool:
            try:
                jobs = [pool.submit(work, run, worker) for worker, run in enumerate(runs)]
                while not self.interrupted:
                    done, running = wait(jobs, timeout=0.05, return_when=FIRST_EXCEPTION)
                    if not running or any(job.exception() for job in done):
                        break
                    self._gather(runs)
                    self.say(None)
            finally:
                for run in runs:
                    run.interrupted = True
        self._gather(runs)
        self.best = min(runs, key=lambda run: run.makespan).best
        for job in jobs:
            job.result()

    def _gather(self, runs: list["Run"]) -> None:
        self.iterations = max(run.iterations for run in runs)
        for run in runs:
            if run.best:
                self.offer(run.makespan, run.best)

    def prove(self, lower_bound: float) -> None:
        """Records that no solution is better than `lower_bound`."""
        self.lower_bound = max(lower_bound, self.lower_bound or 0.0)

    def proven(self) -> bool:
        """Whether the best solution has met the bound."""
        bound = self.lower_bound
        return bound is not None and self.makespan - bound <= optimality_tolerance(bound)

    def say(self, note: str | None) -> None:
        """Passes the search's progress, and any note, to the user's callback. A helper reports its parent's."""
        if self._parent:
            self._parent.say(note)
        elif self.on_progress:
            best, limit = self.makespan if self.best else None, self._whole_limit or self.time_limit
            self.on_progress(Progress(self.elapsed(), limit, self.iterations, best, self.lower_bound, note))

    @contextmanager
    def share(self, share: float) -> Iterator[None]:
        """Brings the time limit forward for a block, to this share of the time that is left."""
        limit, whole = self.time_limit, self._whole_limit
        self._whole_limit = whole or limit
        self.time_limit = None if limit is None else self.elapsed() + share * self.remaining()
        try:
            yield
        finally:
            self.time_limit, self._whole_limit = limit, whole

    @contextmanager
    def compiling(self) -> Iterator[None]:
        """Stops the clock while a solver warms its kernels up, and says so if they are not in the cache.

        A request to stop does not wait for the compiler: it leaves the block of `catching_interrupts`.
        """
        from stcvrp.reference_solvers.jit import while_compiling

        notes = ["Compiling. This happens once, and is not counted as search."]

        def before_pass() -> None:
            if self._asked_to_stop():
                raise _CompilingStopped
            if notes:
                self.say(notes.pop())

        began = time.perf_counter()
        try:
            with announcing_interrupts(lambda: self.say("Stopping.")), while_compiling(before_pass):
                yield
        finally:
            for run in self._with_parents():
                run._started += time.perf_counter() - began

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """Turns Ctrl-C, SIGTERM and SIGHUP into `interrupted`. A second Ctrl-C raises KeyboardInterrupt as usual."""

        def request_stop() -> None:
            self.interrupted = True

        with deferring_interrupts(request_stop), suppress(_CompilingStopped):
            yield


def default_time_limit(instance: Instance) -> float:
    """A tenth of a second for each task, from 1 s to a minute."""
    return min(max(instance.num_tasks / 10, 1.0), 60.0)


def refuse_over(max_tasks: int, instance: Instance, solver: str) -> None:
    if instance.num_tasks > max_tasks:
        raise InputError(
            f"{instance.name}: {instance.num_tasks:,} tasks are too many for {solver}, which takes up to "
            f"{max_tasks:,}. Use {option('solver', 'anneal')}."
        )
