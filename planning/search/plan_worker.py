"""What one thread of the search works with."""

from dataclasses import dataclass, replace

import numpy as np

from stcvrp.planning.forecast.moves import Situation
from stcvrp.planning.forecast.runs import Stream, generator
from stcvrp.planning.search.job import Job
from stcvrp.planning.search.leg_table import KnownLegs
from stcvrp.planning.search.trials import ScoredRoutes, Trial, try_out
from stcvrp.reference_solvers.run import Run
from stcvrp.reference_solvers.run_budget import Budget

_TRIAL_ITERATIONS = 200  # iterations that a trial counts as, apart from its runs and its moves


def _iterations_of_a_run(tasks: int, trucks: int) -> float:
    return (tasks + 20) * (0.03 + 0.0015 * trucks)


def share_of_a_run(run: Run, tasks: int, trucks: int) -> float:
    """About what share of a search's limit one simulated run takes."""
    return _iterations_of_a_run(tasks, trucks) / Budget(run).iterations()


@dataclass
class PlanWorker:
    job: Job
    run: Run
    legs: KnownLegs
    #: The job's, but with `legs`.
    situation: Situation
    rng: np.random.Generator

    @property
    def budget(self) -> Budget:
        return Budget(self.run)

    def count(self, iterations: float) -> None:
        self.run.iterations += max(round(iterations), 1)

    def runs_within(self, share: float) -> int:
        """How many simulated runs this share of the whole search pays for: at least one."""
        return max(int(share / share_of_a_run(self.run, len(self.job.tasks), self.situation.p.vehicles)), 1)

    def try_out(self, candidate: ScoredRoutes, runs: int) -> Trial:
        before = len(candidate.estimates)
        trial = try_out(self.situation, candidate, runs, self.rng)
        runs = len(candidate.estimates) - before
        self.count(
            _TRIAL_ITERATIONS + (runs + 1) * _iterations_of_a_run(len(self.job.tasks), self.situation.p.vehicles)
        )
        self.run.offer(candidate.score, lambda: ([route.tolist() for route in candidate.routes], None))
        return trial


def new_worker(job: Job, run: Run, number: int) -> PlanWorker:
    legs = KnownLegs(job.situation.legs, straight=not job.situation.conditions.obstacles)
    return PlanWorker(job, run, legs, replace(job.situation, legs=legs), generator(run.seed, Stream.SEARCH, number))
