"""Makes exact proofs and checks them again. The kernels are imported only when a search starts."""

from dataclasses import dataclass, field
from typing import Any

from ...schemas import Instance
from ..run import Run

MAX_TASKS = 26
MAX_TASKS_WITHOUT_CERTIFICATE = 26


@dataclass(frozen=True)
class Proof:
    """No solution has a makespan under `lower_bound`."""

    lower_bound: float
    #: True if the bound is the optimum.
    complete: bool
    #: JSON that spares `recheck` most of the search, or None if only another search can confirm the bound.
    certificate: dict[str, Any] | None = field(repr=False)


def prove(instance: Instance, run: Run) -> Proof | None:
    """Offers the run its solutions and its bound. None if it has too many tasks, or proves nothing in the time."""
    from .common import SHRINK
    from .turns import exhaust

    if instance.num_tasks > MAX_TASKS or not exhaust(instance, run, anneal=True):
        return None
    proof = Proof(run.makespan * SHRINK**2, True, None)
    run.prove(proof.lower_bound)
    return proof


def refusal(instance: Instance, certificate: dict[str, Any] | None) -> str | None:
    """Why the search cannot have made a bound with this certificate, as far as that shows without searching."""
    if certificate is not None:
        return "the exact search writes no such certificate"
    if instance.num_tasks > MAX_TASKS_WITHOUT_CERTIFICATE:
        return (
            f"without a certificate the exact search proves up to {MAX_TASKS_WITHOUT_CERTIFICATE} tasks, "
            f"and {instance.name} has {instance.num_tasks:,}"
        )
    return None


def recheck(instance: Instance, lower_bound: float, certificate: dict[str, Any] | None, run: Run) -> bool | None:
    """Whether the bound holds, by its certificate or else by a new search. None if the run ends first."""
    from .turns import exhaust

    if refusal(instance, certificate):
        return False
    trial = run.helper(2**62)
    trial.makespan = lower_bound
    finished = exhaust(instance, trial, anneal=False)
    return False if trial.best else finished or None
