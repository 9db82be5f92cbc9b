"""The formula behind `sample_instances`: python benchmarks/sampled.py [fit].

With `fit`, it prints the weights for generator/sampled.py, from short searches on fresh drafts of 10 to 300 tasks. It
draws each load at random round the present formula's. Otherwise it measures how the rule costs of samples spread.
"""

import sys

import numpy as np

import stcvrp
from measuring import keep
from stcvrp.generator import sampled
from stcvrp.generator.design import COSTS
from stcvrp.generator.scaling import without_rule
from stcvrp.reference_solvers.rule_cost import ITERATIONS_A_TASK

#: Tasks, and the number of instances.
FITTED = {10: 120, 20: 140, 50: 140, 120: 70, 300: 30}
MEASURED = {20: 100, 50: 100, 200: 20}


def rule_cost(instance: stcvrp.Instance, iterations_a_task: int) -> float:
    iterations = iterations_a_task * instance.num_tasks
    ruled, free = (stcvrp.solve(own, iterations=iterations).makespan for own in (instance, without_rule(instance)))
    return max(ruled / free - 1, 0.0)


def fit() -> None:
    state, rows, costs = np.random.RandomState(2027), [], []
    for tasks, count in FITTED.items():
        drafts = sampled.drafts(count, tasks, state)
        rules = sampled.rules_at(drafts, sampled.load_for(drafts) * np.exp(state.normal(0, 0.15, count)))
        batch = stcvrp.InstanceBatch(drafts.points, drafts.vehicles, np.full(count, 5.0), np.full(count, 8.0), rules)
        mean_gaps = [np.interp(apart, *rule.T).mean() for apart, rule in zip(drafts.apart, rules, strict=True)]
        load = tasks * np.array(mean_gaps) / sum(sampled.busy_times(drafts))
        rows += np.column_stack([sampled.features(drafts), np.log(load)]).tolist()
        costs += [rule_cost(instance, ITERATIONS_A_TASK) for instance in batch]
    weights = np.linalg.lstsq(np.array(rows), np.log(np.maximum(costs, 0.01)), rcond=None)[0].round(3)
    print(f"_WEIGHTS = np.array({weights[:-1].tolist()})\n_LOAD_WEIGHT = {weights[-1]}")


def measure() -> None:
    rows = []
    for tasks, count in MEASURED.items():
        costs = np.array([rule_cost(own, 4 * ITERATIONS_A_TASK) for own in stcvrp.sample_instances(count, tasks)])
        bands = [(0, 0.05), *COSTS.values()]
        shares = [((low <= costs) & (costs < high)).mean() for low, high in bands]
        rows.append([tasks, count, *(f"{value:.0%}" for value in (*np.quantile(costs, [0.1, 0.5, 0.9]), *shares))])
    quantiles = "10th percentile", "Median", "90th percentile"
    keep("sampled", ["Tasks", "Instances", *quantiles, "Under 5%", "5 to 15%", "15 to 40%", "Over 40%"], rows)


if __name__ == "__main__":
    fit() if sys.argv[1:] == ["fit"] else measure()
