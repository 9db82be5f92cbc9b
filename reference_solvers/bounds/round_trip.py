"""Some vehicle must drive to the farthest task, serve it, and drive back."""

from stcvrp.reference_solvers.bounds.certificate_values import Certificate, home_times, task_services
from stcvrp.reference_solvers.bounds.clock import Clock
from stcvrp.reference_solvers.core.problem import Problem


def find(p: Problem, clock: Clock) -> Certificate:
    return {}


def evaluate(p: Problem, certificate: Certificate) -> float:
    if p.dense:
        from stcvrp.reference_solvers.core.shortcuts import depot_times

        head, tail = depot_times(p.dense)
        return float((head + tail).max())
    return float((2 * home_times(p) + task_services(p)).max())
