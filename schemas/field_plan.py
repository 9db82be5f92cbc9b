"""Field conditions, and what a plan's file records beside its routes. The checker ignores both."""

from typing import Annotated

from pydantic import ConfigDict, Field

from stcvrp.schemas.document import Document
from stcvrp.schemas.limits import WHOLE, Coordinate, NonNegative

MAX_SPREAD = 5.0
MAX_STOPS_AN_HOUR = 60.0

_Spread = Annotated[NonNegative, Field(le=MAX_SPREAD)]
_StopsAnHour = Annotated[NonNegative, Field(le=MAX_STOPS_AN_HOUR)]
_Ring = Annotated[list[tuple[Coordinate, Coordinate]], Field(min_length=4, fail_fast=True)]
_Polygon = Annotated[list[_Ring], Field(min_length=1, fail_fast=True)]
_Truck = Annotated[int, Field(strict=True, ge=1), WHOLE]
_Count = Annotated[int, Field(strict=True, ge=0), WHOLE]


class Conditions(Document):
    """What a crew meets in the field. The defaults are the standard conditions, which are illustrative."""

    model_config = ConfigDict(extra="forbid")

    turn_time: NonNegative = Field(30.0, description="Seconds to turn 180 degrees, pro rata for other angles.")
    spread: _Spread = Field(0.2, description="The standard deviation of each move's log-normal multiple of its time.")
    stops: tuple[_StopsAnHour, NonNegative] | None = Field(
        None, description="Long stops: how many for each truck and hour, and their mean length in minutes."
    )
    obstacles: list[_Polygon] = Field(
        [], repr=False, description="Polygons in the instance's metres: each a list of rings, the outer one first."
    )
    clearance: NonNegative = Field(0.0, description="Metres by which the obstacles are widened.")

    @property
    def illustrative(self) -> bool:
        """Whether the turn time and the spread are still the defaults, which are examples and not measurements."""
        standard = Conditions()
        return (self.turn_time, self.spread) == (standard.turn_time, standard.spread)

    def __str__(self) -> str:
        parts = [f"{self.turn_time:g} s to turn round", f"moves spread by {100 * self.spread:g}%"]
        if self.stops:
            parts.append(f"long stops of {self.stops[1]:g} min, {self.stops[0]:g} for each truck and hour")
        if count := len(self.obstacles):
            widened = f" widened by {self.clearance:g} m" if self.clearance else ""
            parts.append(f"{count:,} obstacle{'s' * (count > 1)}{widened}")
        return ", ".join(parts) + " (the standard turns and spread are illustrative, not measured)" * self.illustrative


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
