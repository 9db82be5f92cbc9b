"""The leaderboard in brief, so that a solution can be placed without opening any other."""

import json
import math
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

from stcvrp.data import released_as, solved
from stcvrp.data.manifest import SOLVED, release_named
from stcvrp.schemas import Instance
from stcvrp.schemas.json_files import read_json
from stcvrp.verifier.report import relative_gap

INSTALLED = Path(__file__).parent
FILE = "standings.json"

#: A record falls only to a solution at least this many seconds better.
RECORD_MARGIN = 0.001
#: A solution that gains more seconds than this from the checker's tolerance is not filed.
MOST_SHAVED = RECORD_MARGIN / 2
#: A makespan this near the lower bound is called optimal.
OPTIMAL_WITHIN = 1e-5


class Standing(NamedTuple):
    best_known: float | None
    authors: list[str]
    method: str | None
    lower_bound: float | None
    bound_method: str | None
    #: Each reference solver's best makespan on file, whatever time it had.
    reference: dict[str, float]
    #: The best known makespan of the same tasks and fleet with no rule.
    without_rule: float | None = None
    #: Each baseline's mean makespan at the ranking's budget.
    at_budget: dict[str, float] | None = None
    #: The time limit of the MILP's best run, and whether that ended no better than its start.
    milp_seconds: float | None = None
    milp_unimproved: bool = False

    @property
    def rule_cost(self) -> float | None:
        """The share that the rule adds to the best known makespan."""
        if self.best_known is None or not self.without_rule:
            return None
        return max(0.0, self.best_known / self.without_rule - 1)

    @property
    def gap(self) -> float | None:
        if self.best_known is None or self.lower_bound is None:
            return None
        return relative_gap(self.best_known, self.lower_bound)

    @property
    def proven(self) -> bool:
        return self.best_known is not None and self.is_optimal(self.best_known)

    def is_optimal(self, makespan: float) -> bool:
        return self.lower_bound is not None and makespan - self.lower_bound <= OPTIMAL_WITHIN


def beats(makespan: float, record: float | None) -> bool:
    return record is None or record - makespan >= RECORD_MARGIN - 1e-9


def rounded_down(bound: float) -> float:
    """To 8 decimals and a little more, at any magnitude, so that another processor's last bit cannot fail it."""
    return max(0, math.floor(bound * (1 - 1e-13) * 1e8) - 1) / 1e8


@cache
def standings() -> dict[str, Standing]:
    """By released name, as this installation has them. The solved suite is not on the leaderboard."""
    return {name: Standing(**fields) for name, fields in read_json(INSTALLED / FILE)["instances"].items()}


def standing_of(instance: Instance) -> Standing | None:
    """None unless the instance has a released one's problem data."""
    release = released_as(instance)
    return standing_named(release.name) if release else None


def standing_named(name: str) -> Standing | None:
    """Of a released instance in any suite."""
    release = release_named(name)
    if release is None or release.suite != SOLVED:
        return standings().get(name)
    optimum, without_rule = solved.optima(release)
    return Standing(optimum, solved.AUTHORS, solved.METHOD, rounded_down(optimum), "exact", {}, without_rule)


def standings_text(by_name: Mapping[str, Standing]) -> str:
    lines = ",\n".join(f' "{name}": {json.dumps(standing._asdict())}' for name, standing in by_name.items())
    return f'{{"format": "stcvrp-standings", "version": 1, "instances": {{\n{lines}\n}}}}\n'
