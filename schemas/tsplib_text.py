"""TSPLIB's layout of keys and sections, which VRPLIB instances and LKH's tours share."""

import re
from collections.abc import Container, Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from stcvrp.schemas.errors import InputError, quote
from stcvrp.schemas.files import PathLike, numbered_lines
from stcvrp.schemas.instance import Point
from stcvrp.schemas.limits import MAX_MAGNITUDE, MAX_TASKS

#: Lines of a file, as (line number, text).
Lines = list[tuple[int, str]]

NUMBER = re.compile(r"[-+]?(\d++\.?\d*+|\.\d++)([eE][-+]?\d++)?", re.ASCII)
COORDINATES, DEPOTS, WEIGHTS = "NODE_COORD_SECTION", "DEPOT_SECTION", "EDGE_WEIGHT_SECTION"

_NOT_IN_NUMBERS = re.compile(r"[^-+.0-9eE\s]")
_KEY = re.compile(r"([A-Za-z][\w -]*+)\s*+[:=](.*)|([A-Za-z]\w*+)(.*)")
#: Keys that may not be repeated, whether or not the caller asks for them.
_ONCE = ("DIMENSION", "EDGE_WEIGHT_TYPE")


class TsplibFile(NamedTuple):
    """A TSPLIB file split into its keys and its sections' rows."""

    #: (line number, value) for each key and each section heading, by its name in capitals.
    keys: dict[str, tuple[int, str]]
    #: The lines of each section that was asked for, by its heading.
    rows: dict[str, Lines]

    def value(self, key: str) -> str:
        return self.keys.get(key, (0, ""))[1]

    def keys_besides(self, used: Container[str]) -> list[str]:
        """The keys and sections that are not `used`, in the file's order."""
        return [key[:80] for key in self.keys if key not in used]


def content_lines(text: str) -> Iterator[tuple[int, str]]:
    """The numbered lines that are neither blank nor comments."""
    return ((number, line) for number, line in numbered_lines(text) if not line.startswith("#"))


def has_heading(text: str, pattern: str) -> bool:
    """Whether any line begins with a match of the regular expression `pattern`, in any letter case."""
    return bool(re.search(rf"(?im)^[^\S\n]*+(?:{pattern})\b", text))


def split_layout(lines: Iterable[tuple[int, str]], path: PathLike, wanted: Container[str]) -> TsplibFile:
    """Splits numbered lines into all their keys, wherever they stand, and the rows of the `wanted` sections.

    `wanted` may name keys as well as sections. Raises InputError if one of them appears twice.
    """
    layout, section = TsplibFile({}, {}), None
    for number, line in lines:
        match = _KEY.fullmatch(line)
        key = (match[1] or match[3]).strip().upper() if match else ""
        is_heading = key.endswith("_SECTION")
        if match and (is_heading or match[1] or section != COORDINATES or len(line.split()) != 3):
            if key in layout.keys and (key in wanted or key in _ONCE):
                raise InputError(f"{path}, line {number}: {key} appears twice")
            value = (match[2] or match[4] or "").strip()
            layout.keys[key], section = (number, value), key if is_heading else None
            if is_heading and key in wanted:
                layout.rows[key] = [(number, value)] if NUMBER.match(value) else []
        elif section in layout.rows:
            layout.rows[section].append((number, line))
            if len(layout.rows[section]) > 2 * MAX_TASKS:
                raise InputError(f"{path}, line {number}: {section} is over the limit of {MAX_TASKS:,} tasks")
        elif section is None and layout.rows:
            raise InputError(f"{path}, line {number}: {quote(line)} stands outside any section")
    return layout


def parse_number(word: str, place: str, limit: float = MAX_MAGNITUDE) -> float:
    """Parses a finite number of a magnitude up to `limit`. `place` names the file and the line, for the message."""
    if not NUMBER.fullmatch(word) or abs(float(word)) > limit:
        raise InputError(f"{place}: {quote(word)} is not a finite number up to {limit:,.0f}")
    return float(word)


def parse_row(row: tuple[int, str], path: PathLike) -> list[float]:
    """The numbers of one (line number, text), of any size. It is quick, since a matrix has millions."""
    number, line = row
    if not _NOT_IN_NUMBERS.search(line):
        with suppress(ValueError):
            return list(map(float, line.split()))
    wrong = next((word for word in line.split() if not NUMBER.fullmatch(word)), line)
    raise InputError(f"{path}, line {number}: {quote(wrong)} is not a number")


def parse_node(word: str, place: str) -> int:
    if not (node := parse_number(word, place)).is_integer() or node < 0:
        raise InputError(f"{place}: {quote(word)} is not a node number")
    return int(node)


def parse_nodes(rows: Lines, path: PathLike, columns: int = 3) -> dict[int, Point]:
    """Each node's (x, y) by id, from rows of `columns` numbers that begin id, x, y. A final row of -1 is ignored."""
    rows = rows[:-1] if rows and rows[-1][1] == "-1" else rows
    if len(rows) > MAX_TASKS + 1:
        raise InputError(f"{path}: {len(rows):,} nodes are over the limit of {MAX_TASKS:,} tasks")
    nodes: dict[int, Point] = {}
    for number, line in rows:
        place, words = f"{path}, line {number}", line.split()
        if len(words) != columns:
            raise InputError(f"{place}: expected {columns} numbers, found {len(words)}: {quote(line)}")
        if (node := parse_node(words[0], place)) in nodes:
            raise InputError(f"{place}: node {node} appears twice")
        nodes[node] = parse_number(words[1], place), parse_number(words[2], place)
    return nodes


def node_list(rows: Lines, path: PathLike) -> Iterator[tuple[str, int]]:
    """Yields ("file, line N", node number) from a section that lists nodes, without the -1 that ends a list."""
    for number, line in rows:
        place = f"{path}, line {number}"
        yield from ((place, parse_node(word, place)) for word in line.split() if word not in ("-1", "-1.0"))


def check_dimension(layout: TsplibFile, path: PathLike, found: int, *also_right: int) -> None:
    """Raises InputError if DIMENSION is neither `found`, the number of nodes read, nor one of `also_right`.

    A wrong DIMENSION usually means that the file was cut short.
    """
    number, declared = layout.keys.get("DIMENSION", (0, str(found)))
    if declared.lstrip("0") not in map(str, (found, *also_right)):
        raise InputError(f"{path}, line {number}: {declared[:20] or 'no'} nodes declared, {found} found")
