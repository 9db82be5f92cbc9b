"""The formats' limits, and the number types that enforce them."""

from typing import Annotated

from pydantic import BeforeValidator, Field

MAX_TASKS = 1_000_000
MAX_MATRIX_TASKS = 3_000
MAX_VEHICLES = 1_000
MAX_BREAKPOINTS = 1_000
MAX_SEED = 2**32 - 1
MAX_FILE_BYTES = 256 * 2**20
#: Two matrices of the largest size take up to this much, with every digit of their numbers.
MAX_MATRIX_FILE_BYTES = 512 * 2**20

# Magnitudes are capped so that no distance or time computed from a legal file can overflow.
MAX_MAGNITUDE = 1e9
MIN_SPEED = 1e-6
MAX_TIME = 1e15


def _whole(value: object) -> object:
    """Converts 3.0 or a NumPy integer, as numerical tools often give them, to an int. Other values are unchanged."""
    if isinstance(value, float):
        return int(value) if value.is_integer() else value
    return value.__index__() if hasattr(value, "__index__") and not isinstance(value, int) else value


#: Add this to a strict int field to let it accept those forms of a whole number.
WHOLE = BeforeValidator(_whole)

Coordinate = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=-MAX_MAGNITUDE, le=MAX_MAGNITUDE)]
NonNegative = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=MAX_MAGNITUDE)]
Speed = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=MIN_SPEED, le=MAX_MAGNITUDE)]
Time = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=-MAX_TIME, le=MAX_TIME)]
Integer = Annotated[int, Field(strict=True), WHOLE]
