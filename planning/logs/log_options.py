"""The options that settle what a log leaves in doubt."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from stcvrp.schemas import InputError
from stcvrp.schemas.errors import quote
from stcvrp.schemas.options import option

#: What the crew calls trucks 1, 2 and so on, or each of the crew's names with its truck's number.
TruckNames = Mapping[str, int] | Sequence[str] | str

#: The value of a column's option which says that the log has no such column.
NONE = "none"
#: The orders of a date's day, month and year, with how each is described.
DATE_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


@dataclass(frozen=True)
class LogOptions:
    """The keyword arguments of `read_log`, which explains them. None leaves the choice to the reader."""

    point_column: str | None = None
    truck_column: str | None = None
    time_column: str | None = None
    tick_column: str | None = None
    truck_names: TruckNames | None = None
    date_order: str | None = None
    order_by: str | None = None

    def __post_init__(self) -> None:
        for name, choices in (("date_order", list(DATE_ORDERS)), ("order_by", ["rows", "times"])):
            if getattr(self, name) not in (None, *choices):
                raise InputError(f"{option(name)}: expected {' or '.join(choices)}, found {quote(getattr(self, name))}")

    def given(self) -> list[str]:
        """The names of the options that have a value."""
        return [name for name, value in vars(self).items() if value is not None]
