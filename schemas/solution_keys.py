"""Other spellings of a solution's keys, as in .sol files and in the dicts that `vrplib.read_solution` returns.

A key that could change the checker's verdict, such as start times under another name, is never silently ignored: it is
either given its proper name or refused.
"""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from stcvrp.schemas.errors import InputError, nearest, quote
from stcvrp.schemas.values import native

#: Such as "Route #1", "Start 2" and "start_times_3".
NUMBERED = re.compile(r"(route|starts?|start[ _-]?times?)[\s_]*+#?\s*+(\d{1,9})", re.IGNORECASE | re.ASCII)

_OTHER_NAMES = {"author": "authors", "instance name": "instance"}
#: Words in a key's name that strongly suggest start times.
_START_WORDS = re.compile("(?<!re)start|begin|schedul|timetab|depart")
#: Words that suggest times of some kind. They count only if the key is numbered or its value has the routes' shape.
_TIME_WORDS = re.compile(f"{_START_WORDS.pattern}|time|timing|arriv|wait|delay")


class Cost(float):
    """A makespan that was given as `Cost`. Other routing tools mean the total distance by that."""


def with_proper_keys(data: Mapping[Any, Any]) -> dict[Any, Any]:
    """A copy of a solution's data with its keys renamed, numbered lines gathered, and `Cost` as the makespan."""
    found = dict(data)
    for other, proper in _OTHER_NAMES.items():
        if other in found and proper not in found:
            found[proper] = found.pop(other)
    if isinstance(found.get("authors"), str):
        found["authors"] = [found["authors"]]
    if type(found.get("instance")) is int:  # vrplib reads a name that is all digits as a number
        found["instance"] = str(found["instance"])
    for key in ("routes", "start_times", "history"):
        if isinstance(found.get(key), str):
            found[key] = _literal(found[key])
    _gather_numbered(found)
    costs = [key for key in found if str(key).strip().lower() == "cost" and isinstance(found[key], int | float | str)]
    if len(costs) > 1:
        raise InputError(f"{quote(costs[0])} and {quote(costs[1])} are the same key")
    if costs and found.get("makespan") is None:
        cost = found.pop(costs[0])
        if isinstance(cost, str | bool) or not abs(cost) < 1e300:
            raise InputError(f"{costs[0]}: expected a finite number, found {quote(cost)}")
        found["makespan"] = Cost(cost)
    return found


def numbers_in(text: str, whole: bool = False) -> list[float]:
    """The numbers of a line like "2 11 20" or "[2, 11, 20]"."""
    words = re.split(r",?\s+", _without_types(text).strip().removeprefix("[").removesuffix("]").strip())
    return [number(word, whole) for word in words if word]


def number(word: str, whole: bool = False) -> float:
    """Parses one word as a float, or as an int if `whole`. Raises InputError if it is neither."""
    try:
        if "_" not in word:  # Python would read 1_2 as 12
            return int(re.sub(r"\.0*$", "", word)) if whole else float(word)
    except ValueError:
        pass
    raise InputError(f"{quote(word)} is not a {'whole ' if whole else ''}number")


def stray_timetable(extras: Mapping[str, Any], lengths: list[int]) -> str | None:
    """The first unknown key that seems, by its name and shape, to hold start times, or None if there is none.

    `extras` holds the solution's unknown keys, and `lengths` the number of tasks on each route.
    """
    for key, value in extras.items():
        name, is_line = key.lower()[:200], isinstance(value, str)
        value = _literal(value) if is_line else value
        if is_line and name.startswith("start") and isinstance(value, list):
            return key
        value = [value] if "#" in name and isinstance(value, int | float) else value
        rows = list(value.values()) if isinstance(value, dict) else value
        if isinstance(rows, list | tuple):
            likely = _TIME_WORDS.search(name) or nearest(re.sub("[^a-z]", "", name), ["start"], 0.75)
            if re.search(r"#\s*\d+$", name) or (likely and (name[-1:].isdigit() or _shaped_like(rows, lengths))):
                return key
        count = sum(_named_times(value, bool(_START_WORDS.search(name)), listed=False))
        if 0 < sum(lengths) <= count <= sum(lengths) + 2 * len(lengths) + 1:
            return key
    return None


def _shaped_like(rows: list[Any] | tuple[Any, ...], lengths: list[int]) -> bool:
    """Whether there is a row for each route, with a value for each task and perhaps for the depot at either end."""
    return len(rows) == len(lengths) > 0 and all(
        isinstance(row, list | tuple) and length <= len(row) <= length + 2
        for row, length in zip(rows, lengths, strict=True)
    )


def _named_times(value: Any, named: bool, listed: bool, depth: int = 8) -> Iterator[int]:
    """Yields 1 for each number nested in `value` that could be a start time, so that the caller can count them.

    A number counts if it is `named`, meaning under a key with one of `_START_WORDS`, and `listed`, meaning inside a
    list or under a key that is a number. The two arguments say whether that is already true of `value` itself.
    """
    if depth and isinstance(value, dict):
        for key, item in value.items():
            name = str(key).lower()
            yield from _named_times(item, named or bool(_START_WORDS.search(name)), listed or name.isdigit(), depth - 1)
    elif depth and isinstance(value, list | tuple):
        for item in value:
            yield from _named_times(item, named, True, depth - 1)
    elif named and listed and isinstance(value, int | float):
        yield 1


def _gather_numbered(found: dict[Any, Any]) -> None:
    """Moves keys like "start #1" into the lists `routes` and `start_times`."""
    lists: dict[str, dict[int, Any]] = {"routes": {}, "start_times": {}}
    for key in list(found):
        if match := NUMBERED.fullmatch(str(key).strip()):
            name, value = "routes" if match[1].lower() == "route" else "start_times", native(found.pop(key))
            if int(match[2]) in lists[name] or found.get(name) not in (None, []):
                raise InputError(f'{quote(key)} repeats what "{name}" or another key gives')
            try:
                row = numbers_in(value, name == "routes") if isinstance(value, str) else value
            except InputError as error:
                raise InputError(f"{key}: {error}") from None
            lists[name][int(match[2])] = [row] if isinstance(row, int | float) else row
    if all(lists.values()) and (odd := lists["routes"].keys() ^ lists["start_times"].keys()):
        raise InputError(f"route {min(odd)} needs both a Route line and a Start line")
    found |= {name: [rows[k] for k in sorted(rows)] for name, rows in lists.items() if rows}


def _literal(text: str) -> Any:
    """Parses text that holds a list as Python prints it, or a line of numbers. Other text is returned unchanged.

    `vrplib.write_solution` writes lists in that way.
    """
    try:
        if not text.lstrip().startswith(("[", "(")):
            return row[0] if len(row := numbers_in(text)) == 1 else row or text
        return json.loads(_without_types(text).replace("(", "[").replace(")", "]"))
    except (ValueError, RecursionError):
        pass
    return text


def _without_types(text: str) -> str:
    """Replaces each np.float64(2.5), as NumPy prints a number inside a list, with the bare 2.5."""
    return re.sub(r"np\.\w{1,12}\(([^()]{1,40})\)", r"\1", text)
