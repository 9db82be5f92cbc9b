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
from stcvrp.schemas.named_columns import NamedColumns, NamedRow, find_header
from stcvrp.schemas.notes import Notify, only_warnings
from stcvrp.schemas.text import listing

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


def read_recipes(path: PathLike, notify: Notify = only_warnings) -> list[Recipe]:
    """Reads a table of recipes, also after a spreadsheet has saved it. Columns are found by name."""
    text = read_text(path)
    if (header := find_header(text, lambda keys: len(keys & set(Recipe._fields)) > 2)) is None:
        raise InputError(f"{path}: a row must name the columns {', '.join(Recipe._fields)}, once each")
    table = NamedColumns(text, path, header, Recipe._fields)
    recipes = [_recipe(table, row) for row in table.rows()]
    if unused := table.unused():
        notify(f"{path}: these columns are not used: {listing(unused, len(unused))}.")
    return recipes


def remake(recipes: PathLike, output: PathLike, notify: Notify = only_warnings) -> list[Instance]:
    """Writes the instances of a table of recipes to a folder."""
    instances = [recipe.instance() for recipe in read_recipes(recipes, notify)]
    if not instances:
        raise InputError(f"{recipes}: there is no recipe under the header")
    with written_together():
        for instance in instances:
            write_instance(instance, Path(output) / f"{instance.name}.json")
    return instances


def _recipe(table: NamedColumns, row: NamedRow) -> Recipe:
    values = []
    for key, (low, high) in zip(Recipe._fields, _RANGES, strict=True):
        value, found = table.number(row, key, max(high, MAX_MAGNITUDE)), quote(row.cells[key].strip())
        if key != "rule_scale" and not value.is_integer():
            raise InputError(f"{row.place}: {key}: expected a whole number, found {found}")
        if not low <= value <= high:
            raise InputError(f"{row.place}: {key}: expected {low:,} to {high:,}, found {found}")
        values.append(value if key == "rule_scale" else int(value))
    return Recipe._make(values)
