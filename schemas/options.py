"""Checks the values of options."""

from stcvrp.schemas.errors import InputError
from stcvrp.schemas.limits import MAX_MAGNITUDE


def check_positive(flag: str, value: float, *, or_zero: bool = False) -> None:
    if not 0 <= value <= MAX_MAGNITUDE or (value == 0 and not or_zero):
        low = "from 0" if or_zero else "above 0 and up"
        raise InputError(f"{flag}: expected a number {low} to {MAX_MAGNITUDE:,.0f}, found {value:g}")
