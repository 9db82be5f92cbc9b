"""The conditions that a crew meets in the field. docs/plans.md says what each means. The checker ignores them."""

import re
from datetime import datetime, timedelta
from typing import Annotated, Any, Self

from pydantic import AfterValidator, ConfigDict, Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from stcvrp.schemas.document import Document
from stcvrp.schemas.errors import quote
from stcvrp.schemas.limits import MAX_TASKS, WHOLE, Coordinate, NonNegative, Speed
from stcvrp.schemas.text import counted

MAX_SPREAD = 5.0
MAX_STOPS_AN_HOUR = 60.0
DAY = 86_400.0

#: The conditions that say how long moves take, which `stcvrp fit` estimates.
TIMING = ("move_time", "speed", "turn_time", "spread", "stops", "day_spread")
#: The conditions that hold a map's shapes.
MAPS = ("obstacles", "roads", "barriers", "crossings")
# These are always written. Any other is written only if it is set, so a plan that needs none opens in release 1.1.0.
_ALWAYS_WRITTEN = ("turn_time", "spread", "stops", "obstacles", "clearance")

#: A clock time: either a date and time, or the time since the first day's midnight.
Clock = datetime | timedelta


def parse_clock(text: str) -> Clock:
    """Reads a time of day, or an ISO date and time, whose time zone is ignored. Raises ValueError otherwise."""
    if match := re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?", text.strip()):
        return timedelta(hours=int(match[1]), minutes=int(match[2]), seconds=int(match[3] or 0))
    try:
        return datetime.fromisoformat(text.strip()).replace(tzinfo=None)
    except ValueError:
        raise ValueError(f'expected a time like 07:30 or "2027-03-01 07:30", found {quote(text)}') from None


def parse_shift(text: str) -> tuple[float, float]:
    """When a shift such as 07:00-18:00 begins, in seconds after midnight, and how many seconds it lasts."""
    clock = r"\s*([01]?\d|2[0-3]|24(?=:00)):([0-5]\d)\s*"
    if not (match := re.fullmatch(f"{clock}[-–]{clock}", text)):
        raise ValueError(f"expected two times of day like 07:00-18:00, found {quote(text)}")
    begin, end = (3600.0 * int(match[i]) + 60 * int(match[i + 1]) for i in (1, 3))
    return begin % DAY, (end - begin) % DAY or DAY


_Spread = Annotated[NonNegative, Field(le=MAX_SPREAD)]
_StopsAnHour = Annotated[NonNegative, Field(le=MAX_STOPS_AN_HOUR)]
_Count = Annotated[int, Field(strict=True, ge=1, le=MAX_TASKS), WHOLE]
_Flag = Annotated[bool, Field(strict=True)]
_Positions = list[tuple[Coordinate, Coordinate]]
_Ring = Annotated[_Positions, Field(min_length=4, fail_fast=True)]
_Polygon = Annotated[list[_Ring], Field(min_length=1, fail_fast=True)]
_Line = Annotated[_Positions, Field(min_length=2, fail_fast=True)]
_PointOrLine = Annotated[_Positions, Field(min_length=1, fail_fast=True)]
_Shift = Annotated[str, AfterValidator(lambda text: (parse_shift(text), text.strip())[1])]
_Start = Annotated[str, AfterValidator(lambda text: (parse_clock(text), text.strip())[1])]


class Roads(Document):
    """The lines that trucks keep to, in an instance's metres. They join wherever they share a vertex."""

    model_config = ConfigDict(extra="forbid")

    two_way: list[_Line] = Field([], repr=False)
    one_way: list[_Line] = Field([], repr=False, description="Each is driven only from its first vertex to its last.")
    attribution: str | None = Field(None, description="The credit for the map, which goes wherever it is shown.")

    @property
    def lines(self) -> list[list[tuple[float, float]]]:
        return self.two_way + self.one_way

    @model_validator(mode="after")
    def _check_lines(self) -> Self:
        if not any(len(set(line)) > 1 for line in self.lines):
            raise ValueError("expected at least one line in two_way or one_way")
        return self


class Conditions(Document):
    """What a crew meets in the field. The defaults are the standard conditions, which are illustrative."""

    model_config = ConfigDict(extra="forbid")

    turn_time: NonNegative = Field(30.0, description="Seconds to turn 180 degrees, pro rata for other angles.")
    spread: _Spread = Field(0.2, description="The standard deviation of each move's log-normal multiple of its time.")
    stops: tuple[_StopsAnHour, NonNegative] | None = Field(
        None, description="Long stops: how many for each truck and hour, and their mean length in minutes."
    )
    move_time: NonNegative = Field(0.0, description="Seconds that every move takes besides its distance and turns.")
    speed: Speed | None = Field(None, description="Metres a second, in place of the instance's.")
    day_spread: _Spread = Field(0.0, description="As spread, of a further multiple that all of a shift's moves share.")
    fitted: str | None = Field(None, description="The log that the conditions above were fitted to, in words.")
    own_slip: _Flag = Field(False, description="Whether the rule also holds between a truck's own sweeps.")
    park: _Flag = Field(False, description="Whether each truck ends at its last point, and not at the depot.")
    shift: _Shift | None = Field(None, description="The working hours of each day, such as 07:00-18:00.")
    start: _Start | None = Field(None, description="The clock at time 0, such as 07:30 or 2027-03-01 07:30.")
    swath_lines: _Count | None = Field(None, description="The lines of each swath, in the order of their names.")
    live_swaths: _Count = Field(1, description="A point waits for all that are this many swaths earlier, or more.")
    clearance: NonNegative = Field(0.0, description="Metres by which the obstacles are widened.")
    standoff: NonNegative = Field(0.0, description="Metres from an obstacle within which no truck sweeps.")
    max_offset: NonNegative = Field(0.0, description="Metres by which a blocked point may be moved.")
    road_reach: NonNegative = Field(30.0, description="Metres from a road beyond which a point is blocked.")
    obstacles: list[_Polygon] = Field(
        [], repr=False, description="Polygons in the instance's metres: each a list of rings, the outer one first."
    )
    roads: Roads | None = Field(None, repr=False)
    barriers: list[_Line] = Field([], repr=False, description="Lines that no truck crosses.")
    crossings: list[_PointOrLine] = Field(
        [], repr=False, description="Where the barriers are open: each a line, or a list of one point."
    )

    @model_serializer(mode="wrap")
    def _without_unset(self, dump: SerializerFunctionWrapHandler) -> Any:
        fields = type(self).model_fields
        return {
            key: value for key, value in dump(self).items() if key in _ALWAYS_WRITTEN or value != fields[key].default
        }

    @property
    def illustrative(self) -> bool:
        """Whether the turn time and the spread are still the defaults, which are examples and not measurements."""
        standard = Conditions()
        return (self.turn_time, self.spread) == (standard.turn_time, standard.spread) and not self.fitted

    @property
    def has_map(self) -> bool:
        """Whether anything keeps trucks from driving straight."""
        return bool(len(self.obstacles) or self.roads or self.barriers)

    def map_lines(self) -> dict[str, list[list[tuple[float, float]]]]:
        """Those of "road", "one-way road", "barrier" and "crossing" that there are, each with its lines."""
        roads = {"road": self.roads.two_way, "one-way road": self.roads.one_way} if self.roads else {}
        return {
            kind: own for kind, own in (roads | {"barrier": self.barriers, "crossing": self.crossings}).items() if own
        }

    def summary(self) -> dict[str, Any]:
        """The conditions as they are written, but with the number of each map's shapes in place of the shapes."""
        counts = {
            key: len(shapes.lines if key == "roads" else shapes) for key in MAPS if (shapes := getattr(self, key))
        }
        return self.model_dump(exclude=set(MAPS)) | {"obstacles": 0} | counts

    def __str__(self) -> str:
        if self.fitted:
            origin = f" (times fitted to {self.fitted})"
        else:
            origin = " (the standard turns and spread are illustrative, not measured)" * self.illustrative
        return ", ".join(filter(None, [*self._timing_words(), *self._work_words(), *self._map_words()])) + origin

    def _timing_words(self) -> list[str]:
        an_hour, minutes = self.stops or (0, 0)
        return [
            f"{self.speed:g} m/s" if self.speed else "",
            f"{self.move_time:g} s more for each move" * bool(self.move_time),
            f"{self.turn_time:g} s to turn round",
            f"moves spread by {100 * self.spread:g}%",
            f"days by {100 * self.day_spread:g}%" * bool(self.day_spread),
            f"long stops of {minutes:g} min, {an_hour:g} for each truck and hour" * bool(self.stops),
        ]

    def _work_words(self) -> list[str]:
        return [
            "the rule between a truck's own sweeps too" * self.own_slip,
            f"shifts {self.shift}" * bool(self.shift),
            f"swaths of {counted(self.swath_lines, 'line')} with {self.live_swaths} live" if self.swath_lines else "",
            "trucks park at their last points" * self.park,
        ]

    def _map_words(self) -> list[str]:
        widened = f" widened by {self.clearance:g} m" * bool(self.clearance)
        opened = f" with {counted(len(self.crossings), 'crossing')}" * bool(self.crossings)
        return [
            f"on roads within {self.road_reach:g} m of each point" * bool(self.roads),
            (counted(len(self.obstacles), "obstacle") + widened) * bool(len(self.obstacles)),
            (counted(len(self.barriers), "barrier") + opened) * bool(self.barriers),
            f"a standoff of {self.standoff:g} m" * bool(self.standoff),
            f"offsets up to {self.max_offset:g} m" * bool(self.max_offset),
        ]
