"""Some vehicle must drive to the farthest task, serve it, and drive back."""

from ..core.problem import Problem
from ..run import Run
from .best import Certificate
from .common import home_times


def find(p: Problem, run: Run) -> Certificate:
    return {}


def evaluate(p: Problem, certificate: Certificate) -> float:
    return float(2 * home_times(p).max() + p.service)
