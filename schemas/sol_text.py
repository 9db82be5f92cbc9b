"""Solutions as VRPLIB text: `Route #1: 1 3`, with optional `Start #1: ...` and `Key: value` lines."""

import re
from collections.abc import Callable
from typing import Any

from .errors import InputError, quote
from .files import PathLike, numbered_lines
from .solution import Solution
from .text import printable

_LIST_LINE = re.compile(r"(route|starts?|start[ _]times?)\s*#?\s*(\d{1,9})\s*:(.*)", re.IGNORECASE)
_KEY_LINE = re.compile(r"([A-Za-z][A-Za-z0-9_ -]*?)\s*:\s*(.*)|([A-Za-z]\w*)\s+(.*)")
_KEY_NAMES = {"cost": "makespan", "time": "runtime"}
_NUMBER_KEYS: dict[str, Callable[[str], float]] = {"makespan": float, "runtime": float, "seed": int, "version": int}


def parse_sol(text: str, path: PathLike) -> dict[str, Any]:
    """The keys of a Solution. `Cost` is the claimed makespan."""
    data: dict[str, Any] = {}
    routes: dict[int, list[float]] = {}
    starts: dict[int, list[float]] = {}
    for number, line in numbered_lines(text):
        place = f"{path}, line {number}"
        if line.startswith("#") or line.upper() == "EOF":
            continue
        if match := _LIST_LINE.fullmatch(line):
            lists, kind = (routes, int) if match[1].lower() == "route" else (starts, float)
            if int(match[2]) in lists:
                raise InputError(f"{place}: {match[1]} #{match[2]} appears twice")
            lists[int(match[2])] = [_number(word, kind, place) for word in match[3].split()]
        elif (match := _KEY_LINE.fullmatch(line)) and "#" not in line.partition(":")[0]:
            key, value = (match[1] or match[3]).lower(), match[2] or match[4] or ""
            key = _KEY_NAMES.get(key, key)
            if key in data or key.startswith(("route", "start")):
                raise InputError(f"{place}: {quote(line)} repeats a key or lacks its route number")
            data[key] = _number(value, _NUMBER_KEYS[key], place) if key in _NUMBER_KEYS else value
        else:
            raise InputError(f'{place}: expected a line like "Route #1: 1 3", found {quote(line)}')
    if not routes:
        raise InputError(f'{path}: found no line like "Route #1: 1 3"')
    if starts and (odd := starts.keys() ^ routes.keys()):
        raise InputError(f"{path}: route {min(odd)} needs both a Route line and a Start line")
    data["routes"] = [routes[key] for key in sorted(routes)]
    data["start_times"] = [starts[key] for key in sorted(starts)] or None
    return data


def _number(word: str, kind: Callable[[str], float], place: str) -> float:
    try:
        if "_" not in word:  # Python would read 1_2 as 12
            return kind(word)
    except ValueError:
        pass
    raise InputError(f"{place}: {quote(word)} is not a {'whole ' if kind is int else ''}number")


def sol_text(solution: Solution) -> str:
    """The routes, the times and what identifies the instance. Credits need the JSON format."""
    lines = [f"Route #{k}: {' '.join(map(str, route))}" for k, route in enumerate(solution.task_routes(), 1)]
    for k, times in enumerate(solution.task_start_times() or [], 1):
        lines.append(f"Start #{k}: {' '.join(map(repr, times))}")
    keys = {
        "Cost": solution.makespan,
        "Instance": solution.instance,
        "Instance_sha256": solution.instance_sha256,
        "Instance_file": solution.instance_file,
    }
    lines += [f"{key}: {printable(str(value))}" for key, value in keys.items() if value is not None]
    return "\n".join(lines) + "\n"
