"""Greedy dispatching rules on `stcvrp.Environment`, scored on the solved suite: python dispatching.py."""

from collections.abc import Callable
from functools import cache
from itertools import groupby

import numpy as np

import stcvrp


class Episodes:
    """An environment that has each instance `copies` times, with the matrices that rules and policies look at."""

    def __init__(self, instances: stcvrp.InstanceBatch, copies: int = 1) -> None:
        evaluators = [stcvrp.Evaluator(instance) for instance in instances]
        self.environment = stcvrp.Environment(instances[np.arange(len(instances)).repeat(copies)])
        #: Each (episodes, 1 + tasks, 1 + tasks) seconds.
        self.travel = np.repeat([evaluator.travel_times() for evaluator in evaluators], copies, axis=0)
        self.gaps = np.repeat([evaluator.gaps() for evaluator in evaluators], copies, axis=0)
        #: (episodes, 1, 1 + tasks): the seconds from each task to the depot, for any vehicle.
        self.home = self.travel[:, None, 0]

    def legs(self, seen: stcvrp.Observation) -> np.ndarray:
        """By episode, vehicle and task: the seconds of travel from where the vehicle stands."""
        return np.take_along_axis(self.travel, seen.position[:, :, None], axis=1)

    def play(self, rule: "Rule") -> np.ndarray:
        """Always takes the allowed step to which the rule gives the least value. Returns the makespans."""
        seen, done = self.environment.reset(), False
        while not done:
            values = np.where(allowed(seen), rule(self, seen), np.inf)
            vehicle, task = np.divmod(values.reshape(len(values), -1).argmin(axis=1), values.shape[2])
            seen, _, done = self.environment.step(task, vehicle)
        return seen.makespan


def allowed(seen: stcvrp.Observation) -> np.ndarray:
    return seen.vehicle_mask[:, :, None] & seen.task_mask[:, None, :]


#: Gives a value to every step, by episode, vehicle and task.
Rule = Callable[[Episodes, stcvrp.Observation], np.ndarray]
RULES: dict[str, Rule] = {
    "Earliest start": lambda e, seen: seen.start,
    "First free vehicle, nearest task": lambda e, seen: 1e6 * seen.free[:, :, None] + e.legs(seen),
    "Earliest return to the depot": lambda e, seen: seen.start + e.home,
    "Earliest start, far tasks first": lambda e, seen: seen.start - 0.3 * e.home,  # the weight is tuned on samples
}


@cache
def solved_suite() -> list[tuple[Episodes, np.ndarray]]:
    """For each number of tasks: the instances, and their optimal makespans."""
    suite = []
    for _, releases in groupby(sorted(stcvrp.released("solved"), key=lambda r: r.tasks), key=lambda r: r.tasks):
        names = [release.name for release in releases]
        optima = np.array([stcvrp.best_solution(name).makespan for name in names])
        suite.append((Episodes(stcvrp.Environment(names).instances), optima))
    return suite


def excess(rule: Rule) -> np.ndarray:
    """By instance of the solved suite: the share by which the rule's makespan is over the optimum."""
    return np.concatenate([episodes.play(rule) / optima - 1 for episodes, optima in solved_suite()])


def show(name: str, rule: Rule) -> None:
    over = excess(rule)
    print(f"{name}: {over.mean():.1%} over the optima on average, and optimal on {(over < 1e-7).mean():.1%}")


if __name__ == "__main__":
    for name, rule in RULES.items():
        show(name, rule)
