"""The leaderboard's summary, standings.json, with which a makespan is compared without reading any solution."""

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

#: The leaderboard folder that is installed with the package.
INSTALLED = Path(__file__).parent
FILE = "standings.json"

#: A record falls only to a solution at least this many seconds better.
RECORD_MARGIN = 0.001
#: A solution that gains more seconds than this from the checker's tolerance is not filed.
MOST_SHAVED = RECORD_MARGIN / 2
#: A makespan within this many seconds of the lower bound is called optimal.
OPTIMAL_WITHIN = 1e-5


class Standing(NamedTuple):
    """One instance's figures on the leaderboard. Makespans and bounds are in seconds, and None if not known."""

    #: The record's makespan.
    best_known: float | None
    #: Who found the record.
    authors: list[str]
    #: What found the record.
    method: str | None
    #: The best proven lower bound on the makespan.
    lower_bound: float | None
    #: The bounding method that proved `lower_bound`.
    bound_method: str | None
    #: Each built-in solver's best makespan in the campaigns on file, under any time limit.
    reference: dict[str, float]
    #: The best known makespan of the same tasks and fleet with no rule.
    without_rule: float | None = None
    #: Each baseline solver's mean makespan over its runs with the ranking's time limit.
    at_budget: dict[str, float] | None = None
    #: The time limit of the MILP's best run, or its runtime if it had no limit.
    milp_seconds: float | None = None
    #: Whether that run ended no better than the nearest-neighbour solution from which it started.
    milp_unimproved: bool = False

    @property
    def rule_cost(self) -> float | None:
        """The fraction by which the rule lengthens the best known makespan: 0.2 means 20% longer than without it."""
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
        """Whether the record is proven optimal."""
        return self.best_known is not None and self.is_optimal(self.best_known)

    def is_optimal(self, makespan: float) -> bool:
        return self.lower_bound is not None and makespan - self.lower_bound <= OPTIMAL_WITHIN


def beats(makespan: float, record: float | None) -> bool:
    """Whether `makespan` is at least RECORD_MARGIN under `record`, or there is no record."""
    return record is None or record - makespan >= RECORD_MARGIN - 1e-9


def rounded_down(bound: float) -> float:
    """A lower bound rounded down to 8 decimals, less a small margin.

    The margin keeps the stored bound valid when another processor recomputes it with different rounding errors.
    """
    return max(0, math.floor(bound * (1 - 1e-13) * 1e8) - 1) / 1e8


@cache
def standings() -> dict[str, Standing]:
    """The installed standings, by instance name. They leave out the solved suite, which is not on the leaderboard."""
    return {name: Standing(**fields) for name, fields in read_json(INSTALLED / FILE)["instances"].items()}


def standing_of(instance: Instance) -> Standing | None:
    """The standing of the released instance that has this instance's problem data, or None if there is none."""
    release = released_as(instance)
    return standing_named(release.name) if release else None


def standing_named(name: str) -> Standing | None:
    """The standing of the released instance with this name, in any suite, or None if there is none."""
    release = release_named(name)
    if release is None or release.suite != SOLVED:
        return standings().get(name)
    optimum, without_rule = solved.optima(release)
    return Standing(optimum, solved.AUTHORS, solved.METHOD, rounded_down(optimum), "exact", {}, without_rule)


def standings_text(by_name: Mapping[str, Standing]) -> str:
    """The content of standings.json, with one instance a line."""
    lines = ",\n".join(f' "{name}": {json.dumps(standing._asdict())}' for name, standing in by_name.items())
    return f'{{"format": "stcvrp-standings", "version": 1, "instances": {{\n{lines}\n}}}}\n'
