"""Times `sample_instances` and `Environment`, in CPU time on one core: python benchmarks/learning.py."""

import time

import stcvrp
from measuring import keep

SAMPLE = 100_000
#: Tasks, and episodes in the batch.
BATCHES = [(12, 1), (12, 1_024), (50, 1_024), (200, 256)]
SECONDS = 2.0


def steps_a_second(tasks: int, count: int) -> float:
    """Of single episodes, with their resets and observations. The actions are chosen beforehand."""
    environment = stcvrp.Environment(stcvrp.sample_instances(count, tasks))
    while not environment.done:
        environment.step(*(mask.argmax(axis=1) for mask in environment.masks()))
    actions = list(zip(*(array.T for array in environment.orders()), strict=True))
    began, steps = time.process_time(), 0
    while (seconds := time.process_time() - began) < SECONDS:
        environment.reset()
        for task, vehicle in actions:
            environment.step(task, vehicle)
        steps += tasks * count
    return steps / seconds


rows = [
    [f"Steps a second, {count:,} × {tasks} tasks", f"{steps_a_second(tasks, count):,.0f}"] for tasks, count in BATCHES
]
began = time.process_time()
stcvrp.sample_instances(SAMPLE, 50)
rows.append([f"Seconds to sample {SAMPLE:,} instances of 50 tasks", f"{time.process_time() - began:.0f}"])
keep("learning", ["What", "Measured"], rows)
