"""Tells which truck each of a log's rows means."""

import re
from collections.abc import Mapping

from stcvrp.planning.logs.log_cells import loosely, truck_in_title, truck_number
from stcvrp.planning.logs.log_options import TruckNames
from stcvrp.planning.logs.log_table import Column, LogTable
from stcvrp.planning.logs.log_words import TRUCKS, plain
from stcvrp.schemas import InputError
from stcvrp.schemas.errors import quote
from stcvrp.schemas.options import option


def trucks_of(table: LogTable, column: Column, rows: list[int], names: TruckNames | None, fleet: int) -> list[int]:
    """Each row's truck, from 1. With `names`, the cells are the crew's own names or numbers for its trucks."""
    texts = [column.texts[row] for row in rows]
    distinct = list(dict.fromkeys(texts))
    own = _crews_names(names, fleet) if names is not None else None
    numbers = {text: _number(text, own) for text in distinct}
    if own is None:
        _refuse_shared_numbers(table, numbers, fleet)
    for text, number in numbers.items():
        if not 1 <= number <= fleet:
            expected = f"a truck's number from 1 to {fleet}" if own is None else f"one of {option('truck_names')}"
            empty = f"an empty cell under {column}. Fill it in, or name another column with {option('truck_column')}."
            found = f"{quote(text)}. {_advice(distinct, fleet)}" if text else empty
            raise table.fault(rows[texts.index(text)], f"expected {expected}, found {found}")
    return [numbers[text] for text in texts]


def _crews_names(names: TruckNames, fleet: int) -> dict[str, int]:
    """The truck of each name. A list gives trucks 1, 2 and so on, unless an item says which, as "21=1" does."""
    if isinstance(names, Mapping):
        pairs = [(name, str(number)) for name, number in names.items()]
    else:
        items = [item.partition("=") for item in (names.split(",") if isinstance(names, str) else names)]
        pairs = [(name, number if equals else str(place)) for place, (name, equals, number) in enumerate(items, 1)]
    trucks: dict[str, int] = {}
    for name, text in pairs:
        if not 1 <= (number := truck_number(text) or 0) <= fleet:
            cause = f"{quote(name)} would be truck {text}, but trucks are 1 to {fleet}"
            raise InputError(f"{option('truck_names')}: {cause}")
        if trucks.setdefault(loosely(name), number) != number and name.strip():
            raise InputError(f"{option('truck_names')}: {quote(name)} is given for two trucks")
    return {name: number for name, number in trucks.items() if name}


def _number(text: str, names: dict[str, int] | None) -> int:
    """The truck that a cell or a sheet's name means, or 0. The crew's name 21 is also found in "V21"."""
    number = truck_number(text) or int(truck_in_title(text) or 0)
    if names is None:
        return number
    by_number = {truck for name, truck in names.items() if number and truck_number(name) == number}
    same_series = by_number if not _series(text) or loosely(str(number)) in names else set()
    return names.get(loosely(text)) or (same_series.pop() if len(same_series) == 1 else 0)


def _series(text: str) -> str:
    """The letters before a truck's number, unless they only say "truck"."""
    letters = re.split(r"[\W\d_]", plain(text))[0]
    return "" if letters in [*TRUCKS, "v", "t", "no", "nr"] else letters


def _refuse_shared_numbers(table: LogTable, numbers: dict[str, int], fleet: int) -> None:
    """Refuses names such as A1 and B1, which may be two trucks."""
    first: dict[int, str] = {}
    for text, number in numbers.items():
        if number and _series(text) and _series(other := first.setdefault(number, text)) != _series(text):
            cause = f"{quote(other)} and {quote(text)} would both be truck {number}"
            raise InputError(f"{table.path}: {cause}. {_advice(list(numbers), fleet)}")


def _advice(texts: list[str], fleet: int) -> str:
    names = sorted(filter(None, texts), key=lambda text: (truck_number(text) or 0, text))
    example = option("truck_names", [name[:20] for name in names[: min(fleet, 12)]])
    return (
        f"Give what the crew calls trucks 1, 2 and so on, as in {example}, "
        f"or name another column with {option('truck_column')}."
    )
