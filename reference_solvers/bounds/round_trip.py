"""Some vehicle must drive to the farthest task, serve it, and drive back."""

from ..core.problem import Problem
from .clock import Clock
from .common import Certificate, home_times


def find(p: Problem, clock: Clock) -> Certificate:
    return {}


def evaluate(p: Problem, certificate: Certificate) -> float:
    return float(2 * home_times(p).max() + p.service)
