"""Solutions as VRPLIB text: `Route #1: 1 3`, with optional `Start #1: ...` and `Key: value` lines."""

import re
from typing import Any

from stcvrp.schemas.errors import InputError, quote
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.solution import Solution
from stcvrp.schemas.solution_keys import NUMBERED, number, numbers_in
from stcvrp.schemas.text import printable
from stcvrp.schemas.tsplib_text import content_lines

_WITH_COLON = re.compile(r"(?!(?i:cost|makespan)\s++[-+.\d])([A-Za-z][^:]*+):(.*)")
_WITHOUT_COLON = re.compile(r"([A-Za-z]\w*+)(?:\s*+=|\s)(.*)")
_HEADINGS = ("EOF", "SOLUTION")
_KEY_NAMES = {"time": "runtime", "start times": "start_times"}
#: The keys whose values are numbers, each with whether the number must be whole.
_NUMBER_KEYS = {"makespan": False, "cost": False, "runtime": False, "seed": True, "version": True}


def parse_sol(text: str, path: PathLike) -> dict[str, Any]:
    """The file's lines as a dict with lower-case keys. `Solution` gathers keys like "route #1" into lists."""
    data: dict[str, Any] = {}
    for line_number, line in content_lines(text):
        try:
            if line.upper() not in _HEADINGS:
                _add(line, data)
        except InputError as error:
            raise InputError(f"{path}, line {line_number}: {error}") from None
    if not any(key.startswith("route #") for key in data):
        raise InputError(f'{path}: found no line like "Route #1: 1 3"')
    return data


def _add(line: str, data: dict[str, Any]) -> None:
    """Parses one line, and stores its key and value in `data`."""
    if not (match := _WITH_COLON.fullmatch(line) or _WITHOUT_COLON.fullmatch(line)):
        raise InputError(f'expected a line like "Route #1: 1 3", found {quote(line)}')
    key, value = " ".join(match[1].lower().split()), match[2].strip()
    if numbered := NUMBERED.fullmatch(key):
        is_route = numbered[1] == "route"
        if (key := f"{'route' if is_route else 'start'} #{int(numbered[2])}") in data:
            raise InputError(f"{key.capitalize()} appears twice")
        data[key] = numbers_in(value, whole=is_route)
        return
    key = re.sub(r" ?\((s|sec|seconds)\)$", "", key)
    key = _KEY_NAMES.get(key, key)
    if key in data:
        raise InputError(f"{quote(line)} repeats a key")
    if key.startswith("route") or key in ("start", "starts"):
        raise InputError(f'expected a line like "{key[:5].capitalize()} #1: 1 3", found {quote(line)}')
    if value != "None" or key.startswith("instance"):  # as `vrplib.write_solution` writes what is not known
        data[key] = number(value, _NUMBER_KEYS[key]) if key in _NUMBER_KEYS else value


def sol_text(solution: Solution) -> str:
    """A solution as VRPLIB text: its routes, start times, makespan and instance. Authors and method are left out."""
    lines = [f"Route #{k}: {' '.join(map(str, route))}" for k, route in enumerate(solution.task_routes(), 1)]
    for k, times in enumerate(solution.task_start_times() or [], 1):
        lines.append(f"Start #{k}: {' '.join(map(repr, times))}")
    keys = {
        "Cost": solution.makespan,
        "Instance": solution.instance,
        "Instance_sha256": solution.instance_sha256,
        "Instance_file": solution.instance_file,
        "Split_at_depots": solution.split_at_depots,
    }
    lines += [f"{key}: {printable(str(value))}" for key, value in keys.items() if value is not None]
    return "\n".join(lines) + "\n"
