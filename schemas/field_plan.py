"""What a plan's file records beside its routes. The checker ignores it."""

from typing import Annotated

from pydantic import ConfigDict, Field

from stcvrp.schemas.conditions import Conditions
from stcvrp.schemas.document import Document
from stcvrp.schemas.limits import WHOLE

_Truck = Annotated[int, Field(strict=True, ge=1), WHOLE]
_Count = Annotated[int, Field(strict=True, ge=0), WHOLE]


class FieldPlan(Document):
    """The conditions that a plan was made for, and for a replan, how far the work had come."""

    model_config = ConfigDict(extra="forbid")

    done: list[_Count] | None = Field(
        None, description="For each route: how many of its first tasks were already finished."
    )
    without: list[_Truck] | None = Field(None, description="The trucks that were given no more work.")
    trucks: list[_Truck] | None = Field(
        None, description="For each route: its truck's number, if some trucks of the fleet have no route."
    )
    conditions: Conditions

    def check_against(self, lengths: list[int]) -> None:
        """Raises ValueError unless `done` and `trucks` fit routes whose numbers of tasks are `lengths`."""
        for key, values in (("done", self.done), ("trucks", self.trucks)):
            if values is not None and len(values) != len(lengths):
                raise ValueError(f"field_plan.{key}: {len(values)} numbers for {len(lengths)} routes")
        if self.trucks and len(set(self.trucks)) < len(self.trucks):
            raise ValueError("field_plan.trucks: a truck has two routes")
        for index, (done, length) in enumerate(zip(self.done or [], lengths, strict=False)):
            if done > length:
                raise ValueError(f"field_plan.done[{index}]: {done} finished tasks on a route of {length}")
