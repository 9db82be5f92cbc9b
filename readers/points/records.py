"""What every reader of source points is asked for, and what it returns."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from stcvrp.readers.coordinates.units import Unit
from stcvrp.schemas import Instance
from stcvrp.schemas.array_types import Points

#: How x and y were told apart: by the user, by names such as easting, or only by their order or as X and Y.
Axes = Literal["chosen", "named", "bare"]


class Condition(NamedTuple):
    """One --where. `values` are values and ranges, and `text` is all of them as typed."""

    column: str
    negated: bool
    text: str
    values: list[str]


class Choice(NamedTuple):
    """The user's flags. Columns go by name, or by number from 1."""

    x: str | None = None
    y: str | None = None
    label: str | None = None
    merge_by: Sequence[str] = ()
    where: Sequence[Condition] = ()
    units: str | None = None
    crs: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    layers: Sequence[str] = ()
    skip_hidden: bool = False


class Records(NamedTuple):
    """Points in the file's own coordinates."""

    points: Points
    #: Empty where a point has no name.
    labels: list[str]
    #: Where each is in the file, counted in `noun`s.
    lines: list[int]
    #: What --merge-by groups them by.
    groups: list[str] | None = None
    unit: Unit = None
    #: The coordinate system that the file states.
    crs: str | None = None
    axes: Axes = "named"
    noun: str = "line"
    #: The instance, if the file is one of our own exports. Its tasks are then taken as they are.
    exported: Instance | None = None
    #: The survey's lines, if the file has them in a column or field.
    line_names: Sequence[str] = ()

    def only(self, indices: list[int]) -> "Records":
        return self._replace(
            points=self.points[indices],
            labels=[self.labels[i] for i in indices],
            lines=[self.lines[i] for i in indices],
            groups=self.groups and [self.groups[i] for i in indices],
        )

    def describe(self, index: int) -> str:
        place = f"{self.noun} {self.lines[index]}"
        return f"{self.labels[index][:40]} ({place})" if self.labels[index] else f"the one at {place}"
