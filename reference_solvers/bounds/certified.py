"""The methods whose bounds come with a certificate that a short function checks.

Each is a module with two functions. `find(p, clock)` searches for a certificate, such as dual values, and returns
None if the method does not apply or has no time. If it has searched in vain, it raises NothingFoundError.
`evaluate(p, certificate)` gives the bound that it proves, and is right whatever the numbers in it are. So no bound
depends on a search or on an LP solver being right.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from stcvrp.reference_solvers.bounds.clock import Clock
from stcvrp.schemas import InputError, Instance, refuse_matrices
from stcvrp.schemas.options import option

if TYPE_CHECKING:
    from stcvrp.reference_solvers.core.problem import Problem

CERTIFIED = ("round_trip", "interference", "crossing", "workload", "covering", "triples", "forest", "one_machine")
#: Those whose proofs need no geometry, symmetry, triangle inequality or equal service times.
FOR_MATRICES = ("round_trip", "forest", "one_machine")
_ROUNDING = 1e-12  # the share of every bound that is given up to cover floating-point error


class MethodBound(NamedTuple):
    lower_bound: float
    certificate: dict[str, Any] | None


def check_applies(instance: Instance, method: str) -> None:
    """Refuses an instance with matrices, unless the method's proof holds for any."""
    if method in CERTIFIED and method not in FOR_MATRICES:
        advice = f"Leave out {option('method')}, or give one of {', '.join(FOR_MATRICES)} and exact."
        refuse_matrices(instance, f"the {method} method", advice)


def search(p: "Problem", method: str, clock: Clock) -> MethodBound | None:
    """Finds a certificate and checks it."""
    certificate = _module(method).find(p, clock)
    return None if certificate is None else MethodBound(_evaluate(p, method, certificate), certificate)


def recompute(instance: Instance, method: str, certificate: dict[str, Any]) -> float:
    """The bound that a certificate proves for this instance."""
    from stcvrp.reference_solvers.core.problem import problem_of

    if method not in CERTIFIED:
        raise InputError(f"no bound can be recomputed for the method {method!r}")
    check_applies(instance, method)
    try:
        return _evaluate(problem_of(instance), method, certificate)
    except (KeyError, IndexError, TypeError, ValueError, OverflowError) as error:
        cause = f"it has no key {error}" if isinstance(error, KeyError) else error
        raise InputError(f"the {method} certificate does not fit {instance.name}: {cause}") from None


def _evaluate(p: "Problem", method: str, certificate: dict[str, Any]) -> float:
    return max(0.0, float(_module(method).evaluate(p, certificate)) * (1 - _ROUNDING))


def _module(method: str) -> Any:
    return import_module(f"{__package__}.{method}")
