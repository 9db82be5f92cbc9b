"""Reads a point's name and a truck's number, as people type them and as spreadsheets save them."""

import re
import unicodedata
from collections import defaultdict
from functools import cached_property

from stcvrp.planning.logs.log_words import TRUCKS, plain
from stcvrp.planning.point_names import point_names
from stcvrp.readers.tables.numbers import Cell, cell_text
from stcvrp.schemas import Instance

# What a spreadsheet makes of a name like 3-12 or 5E10: 12-Mar, Mar-12, 3/12/2027, 3月12日, 46458, 5.00E+10.
_CONVERTED = re.compile(
    r"\d+[-. ]+[^\W\d]{3,5}\.?|[^\W\d]{3,5}\.?[- ]\d+|\d+([-./])\w+\1\d+.*|\d+[月年].*|\d{5,7}|[\d.,]+E[-+]\d+"
)
_TRUCK_TITLE = re.compile(rf"(?<![^\W\d_])(?:{'|'.join(TRUCKS)}|v)[-_. #]*(?:no|nr)?[. ]*([0-9]{{1,9}})(?![0-9])")


class Names:
    """Finds an instance's tasks by the names of their points."""

    def __init__(self, instance: Instance) -> None:
        self.names = point_names(instance)
        self._exact = _index(self.names)

    def tasks(self, name: str) -> list[int]:
        """The tasks with exactly this name, or if there are none, those whose name matches it `loosely`."""
        return self._exact.get(name) or self._exact.get(name.removeprefix("'")) or self._loose.get(loosely(name), [])

    @cached_property
    def _loose(self) -> dict[str, list[int]]:
        return _index(list(map(loosely, self.names)))


def _index(names: list[str]) -> dict[str, list[int]]:
    tasks = defaultdict(list)
    for task, name in enumerate(names, 1):
        tasks[name].append(task)
    return dict(tasks)


def loosely(name: str) -> str:
    """A form of a name in which different ways of typing it are equal.

    It ignores letter case, extra spaces, the kind of dash, Excel's marks for text ('name and ="name"), and zeros that
    do not change a number.
    """
    name = unicodedata.normalize("NFKC", name).casefold().removeprefix("'")
    name = name[2:-1] if name.startswith('="') and name.endswith('"') else name
    name = re.sub(r"\s*[-‐‑–—−]\s*", "-", " ".join(name.split()))
    return "-".join(map(_plain_number, name.split("-")))


def _plain_number(part: str) -> str:
    if match := re.fullmatch(r"(\d+)(?:[.,](\d*))?", part):
        return f"{match[1].lstrip('0') or 0}.{(match[2] or '').rstrip('0')}".rstrip(".")
    return part


def looks_converted(name: str) -> bool:
    """Whether a cell looks like what a spreadsheet makes of a name that it has taken for a date or a number."""
    return bool(_CONVERTED.fullmatch(name))


def truck_number(cell: Cell) -> int | None:
    """The number in a cell such as 3, 3.0, V03 or Truck 3, or None if the cell has no such form."""
    text = unicodedata.normalize("NFKC", cell_text(cell)).strip('=" ')
    match = re.fullmatch(r"(?:[^\W\d]+[-. ]*)?[#']?([0-9]{1,9})(?:[.,]0*)?(?:E\+0+)?", text)
    return int(match[1]) if match else None


def truck_in_title(title: str) -> str:
    """The truck's number in a sheet's name such as "Vib 21" or "Truck 3, 1 March", or "" if it names no truck."""
    match = _TRUCK_TITLE.search(plain(title))
    return match[1] if match else ""
