"""A table's rows, SPS records or GIS features, as values in named columns."""

from typing import NamedTuple

from stcvrp.readers.tables.delimited import Row
from stcvrp.readers.tables.headers import column_of
from stcvrp.readers.tables.numbers import UNSAVED, Cell, cell_text, unsaved_formula
from stcvrp.schemas import InputError
from stcvrp.schemas.errors import quote
from stcvrp.schemas.files import PathLike


class Attributes(NamedTuple):
    #: The file, for messages.
    path: PathLike
    #: Each column's name, or "" if it has none.
    header: list[str]
    rows: list[Row]
    #: What messages call the number that locates a row in the file, such as "line" or "feature".
    noun: str = "line"

    def column(self, wanted: str, argument: str) -> int:
        """The index of the column that the user gave as `wanted` in the option named `argument`."""
        return column_of(self.header, wanted, argument, self.path)

    def title(self, column: int) -> str:
        """How the user can refer to the column: by its name if that is unambiguous, or else by its number."""
        name = self.header[column]
        return name if name and not name.isdecimal() and self.header.count(name) == 1 else str(column + 1)

    def shown(self, column: int) -> str:
        """The column for a message: its name in quotes, or else its number and any name that does not identify it."""
        name = self.header[column]
        return quote(name) if self.title(column) == name else f"column {column + 1}" + f" ({quote(name)})" * bool(name)

    def cells(self, column: int) -> list[Cell]:
        return [cells[column] if column < len(cells) else "" for _, cells in self.rows]

    def texts(self, column: int) -> list[str]:
        """The column's cells as text. Refuses a formula that was saved without its value."""
        cells = self.cells(column)
        if UNSAVED in cells:
            raise unsaved_formula(self.path, self.rows[cells.index(UNSAVED)][0])
        return list(map(cell_text, cells))

    def joined(self, columns: list[int]) -> list[str]:
        """Each row's non-empty texts in these columns, joined by dashes, as in the point name 5-101."""
        if len(columns) < 2:
            return self.texts(columns[0]) if columns else [""] * len(self.rows)
        return ["-".join(filter(None, parts)) for parts in zip(*map(self.texts, columns), strict=True)]

    def lines(self) -> list[int]:
        return [line for line, _ in self.rows]

    def only(self, keep: list[bool]) -> "Attributes":
        return self._replace(rows=[row for row, kept in zip(self.rows, keep, strict=True) if kept])

    def fault(self, index: int, cause: str) -> InputError:
        """An error that says where in the file the row at `index` is."""
        return InputError(f"{self.path}, {self.noun} {self.rows[index][0]}: {cause}")
