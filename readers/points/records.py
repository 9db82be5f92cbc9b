"""The options that every reader of source points takes, and the records that it returns."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from stcvrp.readers.coordinates.units import StatedUnit
from stcvrp.schemas import Instance
from stcvrp.schemas.array_types import Points

#: How x and y were told apart: "chosen" by the user, "named" by headers such as Easting or by the format, or "bare",
#: which is only by column order or the headers X and Y. Bare axes may be swapped, since X is north in some systems.
Axes = Literal["chosen", "named", "bare"]


class Condition(NamedTuple):
    """One condition of the `where` option, such as Line=5..9,12."""

    #: The column's name, or its number from 1.
    column: str
    #: True for != and False for =.
    negated: bool
    #: Everything after the sign, such as "5..9,12".
    text: str
    #: The separate values and ranges, such as ["5..9", "12"].
    values: list[str]


class Choice(NamedTuple):
    """The user's options for reading a file, as `generator.survey.points` takes them.

    `x`, `y`, `label`, `service` and `sweeps` are its options that end in `_column`, and `layers` is its `layer`. A
    column is given by its name, or by its number from 1.
    """

    x: str | None = None
    y: str | None = None
    label: str | None = None
    merge_by: Sequence[str] = ()
    where: Sequence[Condition] = ()
    units: str | None = None
    crs: str | None = None
    datum_shift: str | Sequence[float | str] | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    layers: Sequence[str] = ()
    skip_hidden: bool = False
    sps_revision: str | None = None
    service: str | None = None
    sweeps: str | None = None


class Records(NamedTuple):
    """Points in the file's own coordinates."""

    points: Points
    #: Each point's name, or "" if it has none.
    labels: list[str]
    #: Each point's line number in the file, or its number as whatever `noun` says. These are not survey lines.
    lines: list[int]
    #: Each point's value in the `merge_by` columns, or None without that option. Equal values are merged.
    groups: list[str] | None = None
    #: All that the file says about the coordinates' unit.
    units: Sequence[StatedUnit] = ()
    #: The coordinate system that the file states.
    crs: str | None = None
    #: How x and y were told apart.
    axes: Axes = "named"
    #: What the numbers in `lines` count: "line", "feature" or "task".
    noun: str = "line"
    #: The instance, if the file is one of our own exports. Its tasks are then taken as they are.
    exported: Instance | None = None
    #: The names of the survey lines, if the file has them in a column or field.
    line_names: Sequence[str] = ()
    #: The line number and text of each title or header that may name a coordinate system.
    texts: Sequence[tuple[int, str]] = ()
    #: Each point's value in the `service` or the `sweeps` column, or None without those options.
    amounts: list[float] | None = None

    def only(self, indices: list[int]) -> "Records":
        return self._replace(
            points=self.points[indices],
            labels=[self.labels[i] for i in indices],
            lines=[self.lines[i] for i in indices],
            groups=self.groups and [self.groups[i] for i in indices],
            amounts=self.amounts and [self.amounts[i] for i in indices],
        )

    def describe(self, index: int) -> str:
        place = f"{self.noun} {self.lines[index]}"
        return f"{self.labels[index][:40]} ({place})" if self.labels[index] else f"the one at {place}"
