"""Reads and writes recipes.csv, which records enough to rebuild each instance of the design without a solver.

A `Recipe` here is one row of that table. The recipes of generate.py, such as "grid", are a different thing.
"""

import csv
import io
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from stcvrp.generator.design import MAX_COUNT, MIN_TASKS, draw
from stcvrp.generator.scaling import scaled
from stcvrp.schemas import InputError, Instance, write_instance
from stcvrp.schemas.errors import quote
from stcvrp.schemas.files import PathLike, read_text, write_atomic, written_together
from stcvrp.schemas.limits import MAX_MAGNITUDE, MAX_SEED, MAX_TASKS

FILE = "recipes.csv"
MAX_ATTEMPTS = 100


class Recipe(NamedTuple):
    #: The seed of the whole set of instances.
    seed: int
    #: The instance's position in the set, from 1.
    number: int
    #: The number of tasks.
    tasks: int
    #: The attempt that was accepted, from 1. Earlier attempts were rejected.
    attempt: int
    #: The scale at which the rule reached its target cost. See `scaled`.
    rule_scale: float

    def instance(self) -> Instance:
        return scaled(draw(self.seed, self.number, self.tasks, self.attempt).instance, self.rule_scale)


#: The lowest and highest allowed value of each field of Recipe, in order.
_RANGES = (0, MAX_SEED), (1, MAX_COUNT), (MIN_TASKS, MAX_TASKS), (1, MAX_ATTEMPTS), (1e-9, int(MAX_MAGNITUDE))


def write_recipes(recipes: Iterable[Recipe], path: PathLike) -> None:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([Recipe._fields, *recipes])
    write_atomic(path, text.getvalue())


def read_recipes(path: PathLike) -> list[Recipe]:
    """Reads a table of recipes. Columns are found by name, and may be separated by commas, semicolons or tabs."""
    lines = [(number, line) for number, line in enumerate(read_text(path).splitlines(), 1) if line.strip(",; \t")]
    delimiter = max(",;\t", key=lines[0][1].count) if lines else ","
    rows = [(number, [cell.strip(' \t"') for cell in line.split(delimiter)]) for number, line in lines]
    header = [cell.lower() for cell in rows[0][1]] if rows else []
    if any(header.count(key) != 1 for key in Recipe._fields):
        raise InputError(f"{path}: the first row must name the columns {', '.join(Recipe._fields)}, once each")
    return [_recipe(header, cells, f"{path}, line {number}") for number, cells in rows[1:]]


def remake(recipes: PathLike, output: PathLike) -> list[Instance]:
    """Writes the instances of a table of recipes to a folder."""
    instances = [recipe.instance() for recipe in read_recipes(recipes)]
    if not instances:
        raise InputError(f"{recipes}: there is no recipe under the header")
    with written_together():
        for instance in instances:
            write_instance(instance, Path(output) / f"{instance.name}.json")
    return instances


def _recipe(header: list[str], cells: list[str], place: str) -> Recipe:
    if any(cells[len(header) :]) or len(cells) <= max(map(header.index, Recipe._fields)):
        raise InputError(f"{place}: expected {len(header)} cells, found {len(cells)}")
    values = []
    for key, (low, high) in zip(Recipe._fields, _RANGES, strict=True):
        cell = cells[header.index(key)]
        kind, words = (float, "a number") if key == "rule_scale" else (int, "a whole number")
        try:
            values.append(kind(cell))
        except ValueError:
            raise InputError(f"{place}: {key}: expected {words}, found {quote(cell)}") from None
        if not low <= values[-1] <= high:
            raise InputError(f"{place}: {key}: expected {low:,} to {high:,}, found {quote(cell)}")
    return Recipe._make(values)
