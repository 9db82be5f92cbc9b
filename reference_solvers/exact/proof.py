"""Makes exact proofs and checks them again. The kernels are imported only when a search starts."""

from dataclasses import dataclass, field
from typing import Any

from stcvrp.reference_solvers.exact.certificate import ByTime, read_certificate
from stcvrp.reference_solvers.exact.size_limits import MAX_TASKS as MAX_TASKS
from stcvrp.reference_solvers.exact.size_limits import MAX_TASKS_BY_SETS, MAX_TASKS_WITH_MATRICES
from stcvrp.reference_solvers.exact.size_limits import MAX_TASKS_WITHOUT_CERTIFICATE as MAX_TASKS_WITHOUT_CERTIFICATE
from stcvrp.reference_solvers.run import Run
from stcvrp.schemas import InputError, Instance


@dataclass(frozen=True)
class Proof:
    """No solution has a makespan under `lower_bound`."""

    lower_bound: float
    #: True if the bound is the optimum.
    complete: bool
    #: JSON for `recheck`. None for a small instance's optimum by time, which only another search can confirm.
    certificate: dict[str, Any] | None = field(repr=False)


def most_tasks(instance: Instance) -> int:
    """The most tasks that the exact search takes in an instance of this kind."""
    return MAX_TASKS_WITH_MATRICES if instance.has_matrices else MAX_TASKS


def prove(instance: Instance, run: Run) -> Proof | None:
    """Offers the run solutions and a bound. None if the instance has too many tasks, or nothing is proved in time."""
    if instance.num_tasks > most_tasks(instance):
        return None
    if instance.has_matrices:
        from stcvrp.reference_solvers.exact.matrix_search import optimum

        if (bound := optimum(instance, run)) is None:
            return None
        run.prove(bound)
        return Proof(bound, True, None)
    from stcvrp.reference_solvers.exact.portfolio import exhaust
    from stcvrp.reference_solvers.exact.search_basics import SHRINK

    proved = exhaust(instance, run, anneal=True)
    complete = proved.reaches(run.makespan)
    if not complete and not proved.horizon:
        return None
    certificate = proved.certificate or (None if complete and instance.num_tasks <= MAX_TASKS_BY_SETS else ByTime())
    run.prove(bound := min(proved.horizon, run.makespan * SHRINK) * SHRINK)
    return Proof(bound, complete, certificate.model_dump(mode="json") if certificate else None)


def refusal(instance: Instance, certificate: dict[str, Any] | None) -> str | None:
    """Why the exact search cannot have written this certificate, or None if no fault shows without searching."""
    if instance.has_matrices and (certificate is not None or instance.num_tasks > MAX_TASKS_WITH_MATRICES):
        return f"with matrices the exact search proves up to {MAX_TASKS_WITH_MATRICES} tasks, and has no certificate"
    most, kind = (MAX_TASKS_WITHOUT_CERTIFICATE, "without") if certificate is None else (MAX_TASKS, "with")
    if instance.num_tasks > most:
        return (
            f"{kind} a certificate the exact search proves up to {most} tasks, "
            f"and {instance.name} has {instance.num_tasks:,}"
        )
    if certificate is not None:
        try:
            read_certificate(instance, certificate)
        except InputError as error:
            return str(error)
    return None


def recheck(instance: Instance, lower_bound: float, certificate: dict[str, Any] | None, run: Run) -> bool | None:
    """Whether the bound holds, by its certificate or else by a new search. None if the run ends first.

    A solution under the bound is offered to the run.
    """
    if refusal(instance, certificate):
        return False
    if lower_bound <= 0:
        return True
    if instance.has_matrices:
        from stcvrp.reference_solvers.exact.matrix_search import optimum

        bound = optimum(instance, run)
        return None if bound is None and run.over() else bound is not None and lower_bound <= run.makespan
    from stcvrp.reference_solvers.exact.rechecks import holds

    return holds(
        instance, lower_bound, read_certificate(instance, certificate) if certificate is not None else None, run
    )


def why_unconfirmed(run: Run) -> str:
    """Why `recheck` has given False in this run, for a certificate that `refusal` accepts."""
    if run.best:
        return f"it found a counterexample, a solution of {run.makespan} s"
    return "it ran out of room for labels or routes, and found no counterexample"
