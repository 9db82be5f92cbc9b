"""Lower bounds on file: each with its method, the command that reproduces it, and its certificate."""

import shlex
from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field

from stcvrp.leaderboard.standings import rounded_down
from stcvrp.reference_solvers.run import Run
from stcvrp.schemas import InputError, Instance
from stcvrp.schemas.document import Document
from stcvrp.schemas.files import PathLike, write_atomic
from stcvrp.schemas.json_files import json_text, read_json
from stcvrp.schemas.options import option

if TYPE_CHECKING:
    from stcvrp.reference_solvers.bounds import Bound


class UnfinishedProofError(InputError):
    """The time ran out before a proof was either confirmed or refuted."""


class BoundFile(Document):
    format: Literal["stcvrp-bound"] = "stcvrp-bound"
    version: Literal[1] = 1
    instance: str
    instance_sha256: str
    #: In seconds. No solution of the instance has a lower makespan.
    lower_bound: float = Field(ge=0, allow_inf_nan=False)
    #: The bounding method that proved it, such as "workload" or "exact".
    method: str
    #: The command that proves it again.
    command: str
    #: The seconds that the proof took on `hardware`.
    runtime: float
    hardware: str
    #: The method's data from which the bound can be checked. An exact search of a small instance may have none.
    certificate: dict[str, Any] | None = None

    @classmethod
    def of(cls, instance: Instance, bound: "Bound", argument: str, time_limit: float) -> "BoundFile":
        """The file for a bound just proved. `argument` is the instance's name or path, for the recorded command."""
        from stcvrp.reference_solvers.hardware import hardware

        command = ["stcvrp", "bound", argument, "--method", bound.method, "--time-limit", f"{time_limit:g}"]
        return cls(
            instance=instance.name,
            instance_sha256=instance.sha256(),
            lower_bound=rounded_down(bound.lower_bound),
            method=bound.method,
            command=shlex.join(command),
            runtime=round(bound.runtime, 1),
            hardware=hardware(),
            certificate=bound.certificate,
        )

    def write(self, path: PathLike) -> None:
        write_atomic(path, json_text(self))

    def fault(self, instance: Instance) -> str | None:
        """Why the bound does not hold for this instance, or None. An exact proof is checked only for its form."""
        from stcvrp.reference_solvers.bounds import recompute
        from stcvrp.reference_solvers.exact.proof import refusal

        if self.instance_sha256 != instance.sha256():
            return f"it was proved for other data: instance_sha256 is not that of {instance.name}"
        if self.method == "exact":
            return refusal(instance, self.certificate)
        if self.certificate is None:
            return f"a bound by {self.method} needs its certificate"
        try:
            proved = recompute(instance, self.method, self.certificate)
        except InputError as error:
            return str(error)
        if proved < self.lower_bound:
            return f"it claims a bound of {self.lower_bound}, but its certificate proves {proved}"
        return None

    def reproof_fault(self, instance: Instance, run: Run) -> str | None:
        """Like `fault`, but also runs an exact proof again. Raises UnfinishedProofError if `run` ends first."""
        from stcvrp.reference_solvers.exact.proof import recheck, why_unconfirmed

        if (fault := self.fault(instance)) or self.method != "exact":
            return fault
        try:
            holds = recheck(instance, self.lower_bound, self.certificate, run)
        except InputError as error:
            return str(error)
        if holds is None:
            raise UnfinishedProofError(
                f"{instance.name}: the proof did not finish in the time. Give a longer {option('time_limit')}."
            )
        claim = f"it claims a bound of {self.lower_bound}"
        return None if holds else f"{claim}, which the exact search does not confirm: {why_unconfirmed(run)}"


def read_bound(path: PathLike) -> BoundFile:
    return BoundFile.checked(read_json(path), path)
