"""The solved suite's store: one gzipped file, with a line of JSON for each instance and its optimal solutions."""

import gzip
import hashlib
import json
import zlib
from collections.abc import Iterable
from functools import cache
from typing import Any

from stcvrp.data.manifest import SOLVED_STORE, Release
from stcvrp.schemas import InputError, Instance, Solution
from stcvrp.schemas.json_files import json_text

AUTHORS = ["The stcvrp maintainers"]
METHOD = "stcvrp exact"


def solved_instance(release: Release) -> Instance:
    """Reads an instance from the store, and checks it against the manifest's hash."""
    instance = Instance.checked(_line(release)["instance"], SOLVED_STORE)
    if hashlib.sha256(json_text(instance).encode()).hexdigest() != release.file_sha256:
        raise _damaged()
    return instance


def optimal_solution(release: Release) -> Solution:
    """The instance's proven optimal solution. It has start times, since those from EDSSC may be worse."""
    pins = {"instance": release.name, "instance_sha256": release.instance_sha256}
    credit = {"authors": AUTHORS, "method": METHOD, "command": f"stcvrp solve {release.name} --solver exact"}
    return Solution.checked(pins | credit | _line(release)["optimum"], SOLVED_STORE)


def optimal_without_rule(release: Release) -> Solution:
    """The optimal routes for the instance's tasks and fleet when there is no separation rule."""
    credit = {"authors": AUTHORS, "method": METHOD}
    return Solution.checked(credit | _line(release)["without_rule"], SOLVED_STORE)


def optima(release: Release) -> tuple[float, float]:
    """The optimal makespans in seconds: (with the rule, without the rule)."""
    line = _line(release)
    return line["optimum"]["makespan"], line["without_rule"]["makespan"]


def store_bytes(entries: Iterable[tuple[Instance, Solution, Solution]]) -> bytes:
    """The store's content, from (instance, optimum with the rule, optimum without it) in the suite's order."""
    lines = (
        {
            "instance": instance.model_dump(exclude_none=True),
            "optimum": optimum.model_dump(include={"makespan", "routes", "start_times"}),
            "without_rule": without_rule.model_dump(include={"makespan", "routes"}),
        }
        for instance, optimum, without_rule in entries
    )
    return gzip.compress("".join(json.dumps(line, separators=(",", ":")) + "\n" for line in lines).encode(), mtime=0)


def _line(release: Release) -> dict[str, Any]:
    """The instance's parsed line of the store. The number that ends its name is the line's number, from 1."""
    try:
        line: dict[str, Any] = json.loads(_lines()[int(release.name.rpartition("_")[2]) - 1])
    except (OSError, EOFError, zlib.error, ValueError, IndexError):
        raise _damaged() from None
    return line


@cache
def _lines() -> list[bytes]:
    return gzip.decompress(SOLVED_STORE.read_bytes()).splitlines()


def _damaged() -> InputError:
    return InputError(f"{SOLVED_STORE}: the file differs from the release. Restore it or reinstall.")
