"""The leaderboard in brief, so that a solution can be placed without opening any other."""

import json
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ..data import released_as
from ..schemas import Instance
from ..schemas.json_files import read_json
from ..verifier.report import relative_gap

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
    #: Each reference solver's best makespan on file.
    reference: dict[str, float]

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


@cache
def standings() -> dict[str, Standing]:
    """By released name, as this installation has them."""
    return {name: Standing(**fields) for name, fields in read_json(INSTALLED / FILE)["instances"].items()}


def standing_of(instance: Instance) -> Standing | None:
    """None unless the instance has a released one's problem data."""
    release = released_as(instance)
    return standings().get(release.name) if release else None


def standings_text(by_name: Mapping[str, Standing]) -> str:
    lines = ",\n".join(f' "{name}": {json.dumps(standing._asdict())}' for name, standing in by_name.items())
    return f'{{"format": "stcvrp-standings", "version": 1, "instances": {{\n{lines}\n}}}}\n'
