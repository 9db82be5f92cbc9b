"""Trains a small dispatching policy by REINFORCE, on one CPU core: python train_policy.py [UPDATES]. It needs PyTorch.

The policy scores every allowed pair of a vehicle and a task. It trains on sampled instances only, and is then tested on
the solved suite, where it always takes its best-scored step.
"""

import sys

import numpy as np
import torch
from dispatching import RULES, Episodes, allowed, show
from torch import nn

import stcvrp

UPDATES = 3_500
INSTANCES, COPIES = 16, 8  # in each update. An episode is compared with the other copies of its instance
FEATURES, WIDTH = 16, 48
LEARNING_RATE = 3e-3


def features(e: Episodes, seen: stcvrp.Observation) -> torch.Tensor:
    """By episode, vehicle and task: what the policy knows of that step. Times are in units of a typical leg."""
    legs, start, free = e.legs(seen), seen.start, seen.free[:, :, None]
    offered = np.where(allowed(seen), start, np.inf)
    unserved = seen.task_mask[:, None, :]
    left = unserved.sum(axis=2, keepdims=True)
    now = offered.min(axis=(1, 2), keepdims=True)
    times = [
        start - now,
        start - np.where(unserved, offered.min(axis=1, keepdims=True), 0),  # behind the vehicle that could be first
        start - free - legs,  # the wait
        legs,
        free - now,
        e.home,
        np.take_along_axis(e.travel[:, 0], seen.position, axis=1)[:, :, None],
        start + e.home - seen.makespan[:, None, None],
        (e.home * unserved).max(axis=2, keepdims=True),
        unserved @ e.travel / left,  # to the other unserved tasks, on average
        unserved @ e.gaps / left,
        np.take_along_axis(e.gaps, seen.position[:, :, None], axis=1),
        e.gaps.max(axis=(1, 2), keepdims=True),
    ]
    unit = e.travel.mean(axis=(1, 2), keepdims=True)
    counts = [seen.position[:, :, None] == 0, left / 10, seen.vehicle_mask.sum(axis=1)[:, None, None] / 4]
    columns = np.broadcast_arrays(*(time / unit for time in times), *counts)
    return torch.tensor(np.stack(columns, axis=-1), dtype=torch.float32)


class Policy(nn.Module):
    """Each step is described by itself, and then beside the other steps of its vehicle and of its task."""

    def __init__(self) -> None:
        super().__init__()
        self.describe = nn.Sequential(nn.Linear(FEATURES, WIDTH), nn.ReLU())
        self.own, self.of_vehicle, self.of_task = (nn.Linear(WIDTH, WIDTH) for _ in range(3))
        self.score = nn.Sequential(nn.ReLU(), nn.Linear(WIDTH, 1))

    def forward(self, e: Episodes, seen: stcvrp.Observation) -> torch.Tensor:
        mask = torch.from_numpy(allowed(seen))[..., None]
        steps = self.describe(features(e, seen)) * mask
        by_vehicle, by_task = (steps.sum(axis, keepdim=True) / mask.sum(axis, keepdim=True).clamp(1) for axis in (2, 1))
        scores = 5 * self.score(self.own(steps) + self.of_vehicle(by_vehicle) + self.of_task(by_task))
        return scores.masked_fill(~mask, -torch.inf).squeeze(-1)

    @torch.no_grad()
    def rule(self, e: Episodes, seen: stcvrp.Observation) -> np.ndarray:
        return -self(e, seen).numpy()


def loss_on(policy: Policy, instances: stcvrp.InstanceBatch) -> torch.Tensor:
    e = Episodes(instances, COPIES)
    seen, done, log_chance = e.environment.reset(), False, torch.zeros(1)
    while not done:
        scores = policy(e, seen)
        choices = torch.distributions.Categorical(logits=scores.flatten(1), validate_args=False)
        step = choices.sample()
        log_chance = log_chance + choices.log_prob(step)
        seen, _, done = e.environment.step(step % scores.shape[2], step // scores.shape[2])
    makespans = torch.from_numpy(seen.makespan).view(-1, COPIES)
    worse = makespans / makespans.mean(1, keepdim=True) - 1
    return (worse.flatten() * log_chance).mean()


def train(policy: Policy, updates: int) -> None:
    optimiser = torch.optim.Adam(policy.parameters(), LEARNING_RATE)
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimiser, updates)
    for update in range(updates):
        optimiser.zero_grad()
        loss_on(policy, stcvrp.sample_instances(INSTANCES, tasks=10 + update % 6, seed=update)).backward()
        optimiser.step()
        schedule.step()
        if (update + 1) % 100 == 0:
            print(f"{update + 1} of {updates} updates", file=sys.stderr)


if __name__ == "__main__":
    torch.manual_seed(0)
    torch.set_num_threads(1)
    for name, rule in RULES.items():
        show(name, rule)
    policy = Policy()
    show("The policy, untrained", policy.rule)
    train(policy, int(sys.argv[1]) if sys.argv[1:] else UPDATES)
    show("The policy, trained", policy.rule)
