"""Reads the column that says how long each point takes, in seconds or as a number of sweeps."""

from stcvrp.readers.points.records import Choice
from stcvrp.readers.tables.attributes import Attributes
from stcvrp.readers.tables.headers import words_of
from stcvrp.readers.tables.numbers import cell_text, is_number, parse_numbers
from stcvrp.schemas import InputError
from stcvrp.schemas.errors import quote
from stcvrp.schemas.options import option

_OTHER_UNITS = {"min", "mins", "minute", "minutes", "h", "hr", "hrs", "hour", "hours", "ms", "msec", "milliseconds"}


def amount_columns(table: Attributes, choice: Choice) -> dict[str, list[int]]:
    """The column that the user named, if any, by its role."""
    if choice.service:
        return {"seconds": [table.column(choice.service, "service_column")]}
    return {"sweeps": [table.column(choice.sweeps, "sweeps_column")]} if choice.sweeps else {}


def amounts_of(table: Attributes, labels: list[str], choice: Choice) -> list[float] | None:
    """Each row's seconds or sweeps, or None if the user named no such column. The depot's row needs none."""
    for role, (column,) in amount_columns(table, choice).items():
        if role == "seconds" and (units := _OTHER_UNITS.intersection(words_of(table.header[column]))):
            cause = f"{table.shown(column)} seems to be in {min(units)}, and seconds are expected"
            raise InputError(f"{table.path}: {option('service_column')}: {cause}")
        cells = [0.0 if label == "depot" else cell for label, cell in zip(labels, table.cells(column), strict=True)]
        what = "the seconds" if role == "seconds" else "a whole number of sweeps from 1"
        expected = f"expected {what} in {table.shown(column)}"
        for index, cell in enumerate(cells):
            if not is_number(cell):
                raise table.fault(
                    index, f"{expected}, found {quote(cell_text(cell)) if cell != '' else 'an empty cell'}"
                )
        values = parse_numbers(
            list(zip(table.lines(), cells, strict=True)), table.path, choice.decimal, choice.delimiter
        )
        for index, (value, label) in enumerate(zip(values, labels, strict=True)):
            if value < 0 or (role == "sweeps" and label != "depot" and (value < 1 or value % 1)):
                raise table.fault(index, f"{expected}, found {value:g}")
        return values
    return None
