"""What `fit` returns."""

from dataclasses import dataclass
from typing import Any

from stcvrp.schemas import Conditions
from stcvrp.schemas.conditions import TIMING


@dataclass(frozen=True)
class Fit:
    """The conditions that explain a log, how sure they are, and what the log cannot show."""

    #: The conditions that were given, with the fitted times in place of theirs.
    conditions: Conditions
    #: For each number that was fitted, the range that holds the true value in about nine logs of ten. The two numbers
    #: of `stops` are "stops_an_hour" and "stop_minutes".
    ranges: dict[str, tuple[float, float]]
    #: The moves that the fit rests on, and their trucks and days.
    moves: int
    trucks: int
    days: int
    #: The share of those moves that ended in a wait for the rule, and the share of the trucks' time that it took.
    held: float
    waiting: float
    #: Sentences on what this log cannot show.
    limits: list[str]

    def to_dict(self) -> dict[str, Any]:
        """The fit as `stcvrp fit --json` prints it."""
        figures = {key: value for key, value in vars(self).items() if key != "conditions"}
        return {key: getattr(self.conditions, key) for key in TIMING} | figures
