"""A table's rows, SPS records or GIS features, as values in named columns."""

from typing import NamedTuple

from stcvrp.readers.tables.delimited import Row
from stcvrp.readers.tables.headers import column_of
from stcvrp.readers.tables.numbers import UNSAVED, Cell, cell_text, unsaved_formula
from stcvrp.schemas import InputError
from stcvrp.schemas.files import PathLike


class Attributes(NamedTuple):
    path: PathLike
    #: Empty where a column has no name.
    header: list[str]
    rows: list[Row]
    #: What a row's number counts.
    noun: str = "line"

    def column(self, wanted: str, flag: str) -> int:
        return column_of(self.header, wanted, flag, self.path)

    def title(self, column: int) -> str:
        """What a flag can call the column."""
        name = self.header[column]
        return name if name and not name.isdecimal() and self.header.count(name) == 1 else str(column + 1)

    def cells(self, column: int) -> list[Cell]:
        return [cells[column] if column < len(cells) else "" for _, cells in self.rows]

    def texts(self, column: int) -> list[str]:
        """A column that the result depends on, so that none of its cells may be unknown."""
        cells = self.cells(column)
        if UNSAVED in cells:
            raise unsaved_formula(self.path, self.rows[cells.index(UNSAVED)][0])
        return list(map(cell_text, cells))

    def joined(self, columns: list[int]) -> list[str]:
        if len(columns) < 2:
            return self.texts(columns[0]) if columns else [""] * len(self.rows)
        return ["-".join(filter(None, parts)) for parts in zip(*map(self.texts, columns), strict=True)]

    def lines(self) -> list[int]:
        return [line for line, _ in self.rows]

    def only(self, keep: list[bool]) -> "Attributes":
        return self._replace(rows=[row for row, kept in zip(self.rows, keep, strict=True) if kept])

    def fault(self, index: int, cause: str) -> InputError:
        return InputError(f"{self.path}, {self.noun} {self.rows[index][0]}: {cause}")
