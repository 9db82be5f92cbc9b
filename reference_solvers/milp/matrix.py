"""A mixed-integer program, built in named groups of columns and rows."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array

from stcvrp.schemas.array_types import Floats

Indices = NDArray[Any]
#: (row within the group, column, coefficient), each an array or one value for all.
Term = tuple[ArrayLike, ArrayLike, ArrayLike]


@dataclass(frozen=True)
class Group:
    """Columns or rows of one kind. `keys` has a row for each, such as (i, j, k)."""

    name: str
    keys: Indices
    lower: Floats
    upper: Floats
    integer: bool = False

    def names(self) -> list[str]:
        return ["_".join([self.name, *map(str, key)]) for key in self.keys.tolist()]


class Matrix:
    def __init__(self) -> None:
        self.columns: list[Group] = []
        self.rows: list[Group] = []
        self._terms: list[tuple[Indices, ...]] = []

    def add_columns(
        self, name: str, keys: list[Indices], lower: ArrayLike = 0, upper: ArrayLike = 1, integer: bool = False
    ) -> Indices:
        """Returns the new columns' indices."""
        first = _count(self.columns)
        self.columns.append(_group(name, keys, lower, upper, integer))
        return np.arange(first, _count(self.columns))

    def add_rows(
        self, name: str, keys: list[Indices], terms: list[Term], lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf
    ) -> None:
        first = _count(self.rows)
        self.rows.append(_group(name, keys, lower, upper, False))
        for term in terms:
            rows, columns, values = np.broadcast_arrays(*term)
            self._terms.append((rows.ravel() + first, columns.ravel(), values.ravel().astype(float)))

    def coefficients(self) -> csr_array:
        rows, columns, values = (np.concatenate(part) for part in zip(*self._terms, strict=True))
        matrix = csr_array((values, (rows, columns)), shape=(_count(self.rows), _count(self.columns)))
        matrix.eliminate_zeros()
        return matrix

    def arrays(self, objective: int) -> dict[str, Any]:
        """What `highs_worker.load` takes: the program that minimises one column."""
        matrix = self.coefficients()
        return {
            "objective": objective,
            "lower": np.concatenate([group.lower for group in self.columns]),
            "upper": np.concatenate([group.upper for group in self.columns]),
            "integer": np.concatenate([np.full(len(group.keys), group.integer) for group in self.columns]),
            "row_lower": np.concatenate([group.lower for group in self.rows]),
            "row_upper": np.concatenate([group.upper for group in self.rows]),
            "rows": (matrix.indptr, matrix.indices, matrix.data),
        }


def _group(name: str, keys: list[Indices], lower: ArrayLike, upper: ArrayLike, integer: bool) -> Group:
    table = np.column_stack(keys) if keys else np.zeros((1, 0), int)
    bounds = (np.broadcast_to(np.asarray(bound, float), len(table)) for bound in (lower, upper))
    return Group(name, table, next(bounds), next(bounds), integer)


def _count(groups: list[Group]) -> int:
    return sum(len(group.keys) for group in groups)
