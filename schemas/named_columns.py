"""Reads our own CSV tables by their columns' names, also after a spreadsheet has saved them."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from stcvrp.schemas.errors import InputError, quote
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.limits import MAX_MAGNITUDE
from stcvrp.schemas.tsplib_text import parse_number

#: The header must lie within this many characters of the file's start.
_HEAD = 10_000


class Header(NamedTuple):
    #: The line's number, from 1. The lines above it are titles.
    line: int
    delimiter: str
    #: The columns' names as they are written.
    names: list[str]

    @property
    def keys(self) -> list[str]:
        """The names in lower case, with an underscore between words."""
        return [re.sub(r"[\s-]+", "_", name.lower()) for name in self.names]


class NamedRow(NamedTuple):
    #: "file, line N", for messages.
    place: str
    cells: dict[str, str]


def find_header(text: str, fits: Callable[[set[str]], bool]) -> Header | None:
    """The first line that some delimiter splits into `keys` that fit."""
    for number, line in enumerate(text[:_HEAD].split("\n"), 1):
        for delimiter in ",;\t|":
            header = Header(number, delimiter, [cell.strip().strip('"').strip() for cell in line.split(delimiter)])
            if fits(set(header.keys)):
                return header
    return None


class NamedColumns:
    """The rows under a header, with an account of the columns that hold something and are not used."""

    def __init__(
        self, text: str, path: PathLike, header: Header, needed: Sequence[str], optional: Sequence[str] = ()
    ) -> None:
        keys = header.keys
        if odd := [key for key in needed if keys.count(key) != 1]:
            raise InputError(f"{path}, line {header.line}: it needs one column named {odd[0]}")
        self._text, self._path, self._header = text, path, header
        self._used = {key: keys.index(key) for key in (*needed, *optional) if key in keys}
        self._others = [column for column in range(len(keys)) if column not in self._used.values()]
        self._filled: set[int] = set()
        self._decimal_marks: set[str] = set()

    def rows(self) -> Iterator[NamedRow]:
        """Yields each row that is not blank."""
        line, delimiter, names = self._header
        heading, body = f"{self._text}\n".split("\n", line)[line - 1 :]
        spaced = f"{delimiter} " in heading
        reader = csv.reader(io.StringIO(body), delimiter=delimiter, skipinitialspace=spaced, strict=True)
        try:
            for cells in reader:
                place = f"{self._path}, line {line + reader.line_num}"
                if any(cell.strip() for cell in cells[len(names) :]):
                    raise InputError(f"{place}: expected {len(names)} cells, found {len(cells)}")
                if any(cell.strip() for cell in cells):
                    cells += [""] * (len(names) - len(cells))
                    self._filled.update(column for column in self._others if cells[column].strip())
                    yield NamedRow(place, {key: cells[column] for key, column in self._used.items()})
        except csv.Error as error:
            raise InputError(f"{self._path}, line {line + reader.line_num}: not valid CSV: {error}") from None

    def number(self, row: NamedRow, key: str, limit: float = MAX_MAGNITUDE) -> float:
        """A cell's number, with a decimal point or a decimal comma. The whole file must keep to one of them."""
        cell = row.cells[key].strip()
        if self._header.delimiter == "," and re.fullmatch(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", cell):
            raise InputError(f"{row.place}: {quote(cell)} is ambiguous. Write numbers like 1234.5.")
        self._decimal_marks.update(mark for mark in ".," if mark in cell)
        if len(self._decimal_marks) > 1:
            raise InputError(f"{row.place}: {quote(cell)}: the file's numbers mix decimal points and commas")
        return parse_number(cell.replace(",", "."), f"{row.place}, column {key}", limit)

    def unused(self) -> list[str]:
        """The other columns that hold something in the rows read so far, by their names or else their numbers."""
        return [self._header.names[column] or f"column {column + 1}" for column in sorted(self._filled)]
