"""The state of one thread of the search, and the accounting of its simulated runs against the budget."""

from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np

from stcvrp.planning.forecast.moves import Situation
from stcvrp.planning.forecast.runs import Stream, generator
from stcvrp.planning.search.job import Job, skips
from stcvrp.planning.search.leg_table import KnownLegs
from stcvrp.planning.search.trials import ScoredRoutes, Trial, try_out
from stcvrp.reference_solvers.run import Run
from stcvrp.reference_solvers.run_budget import Budget

# The fixed cost of a trial, in iterations. The cost of listing its moves and simulating its runs is added.
_TRIAL_ITERATIONS = 200


def _iterations_of_a_run(tasks: int, trucks: int) -> float:
    """The estimated cost of one simulated run, in iterations."""
    return (tasks + 20) * (0.03 + 0.0015 * trucks)


def share_of_a_run(run: Run, tasks: int, trucks: int) -> float:
    """The estimated share of a search's whole budget that one simulated run takes. `run` holds the limits."""
    return _iterations_of_a_run(tasks, trucks) / Budget(run).iterations()


@dataclass
class PlanWorker:
    job: Job
    #: The search's limits, clock and best solution. It is not a simulated run.
    run: Run
    #: This worker's own cache of legs.
    legs: KnownLegs
    #: The job's situation, changed to get its legs from that cache.
    situation: Situation
    rng: np.random.Generator

    @property
    def budget(self) -> Budget:
        return Budget(self.run)

    def count(self, iterations: float) -> None:
        """Charges work to the budget, as at least one iteration."""
        self.run.iterations += max(round(iterations), 1)

    def runs_within(self, share: float) -> int:
        """How many simulated runs this share of the whole search pays for: at least one."""
        return max(int(share / share_of_a_run(self.run, len(self.job.tasks), self.situation.p.vehicles)), 1)

    def try_out(self, candidate: ScoredRoutes, runs: int) -> Trial:
        """Gives the candidate a trial, charges it to the budget, and offers its makespan to `run` as a best so far."""
        before = len(candidate.estimates)
        trial = try_out(self.situation, candidate, runs, self.rng)
        candidate.penalty = self.job.skip_price * skips(self.job, trial.moves) / self.job.available.sum()
        runs = len(candidate.estimates) - before
        self.count(
            _TRIAL_ITERATIONS + (runs + 1) * _iterations_of_a_run(len(self.job.tasks), self.situation.p.vehicles)
        )
        if self.job.is_whole:
            self.run.offer(fmean(candidate.estimates), lambda: ([route.tolist() for route in candidate.routes], None))
        return trial


def new_worker(job: Job, run: Run, number: int) -> PlanWorker:
    legs = KnownLegs(job.situation.legs, not job.situation.conditions.has_map, job.situation.directed)
    return PlanWorker(job, run, legs, replace(job.situation, legs=legs), generator(run.seed, Stream.SEARCH, number))
