"""A TSPLIB file's own weights, as tsplib95 defines them: nine layouts of an explicit matrix, and the rounded distances.

Only its matrices and distance functions are used. Its parser fails on unknown keys, does not count the weights, and
numbers the nodes from 0 or from 1 according to whether the file has coordinates.
"""

import math
from collections.abc import Callable
from itertools import chain

import numpy as np

from stcvrp.schemas import InputError
from stcvrp.schemas.array_types import Floats
from stcvrp.schemas.errors import quote
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.limits import MAX_MAGNITUDE
from stcvrp.schemas.tsplib_text import COORDINATES, WEIGHTS, TsplibFile, parse_number, parse_row

#: TSPLIB's published optima for GEO rest on this value. tsplib95 takes the true one, which moves some weights by 1 km.
_TSPLIB_PI = 3.141592

Weight = Callable[[int, int], float]


def weight_type(layout: TsplibFile) -> str:
    return layout.value("EDGE_WEIGHT_TYPE").upper() or "EXPLICIT" * (WEIGHTS in layout.keys)


def weights_between(layout: TsplibFile, file: PathLike, ids: list[int], chosen: list[int]) -> Floats:
    """The matrix of weights among the nodes with the `chosen` ids, with a diagonal of 0. `ids` are all, in order."""
    explicit = weight_type(layout) == "EXPLICIT"
    weight = _explicit(layout, file, len(ids)) if explicit else _by_distance(layout, file)
    symmetric = not explicit or layout.value("EDGE_WEIGHT_FORMAT").upper() != "FULL_MATRIX"
    index_of = {node: index for index, node in enumerate(ids)}
    indices, matrix = [index_of[node] for node in chosen], np.zeros((len(chosen), len(chosen)))
    for row, a in enumerate(indices):
        others = indices[:row] if symmetric else indices
        matrix[row, : len(others)] = [weight(a, b) for b in others]
    np.fill_diagonal(matrix, 0)  # ATSP files have a huge number there
    matrix = matrix + matrix.T if symmetric else matrix
    for a, b in np.argwhere(~((matrix >= 0) & (matrix <= MAX_MAGNITUDE)))[:1]:
        raise InputError(
            f"{file}: the weight from node {chosen[a]} to node {chosen[b]} is {matrix[a, b]:g}, but a travel time is "
            f"from 0 to {MAX_MAGNITUDE:,.0f}"
        )
    return matrix


def _explicit(layout: TsplibFile, file: PathLike, size: int) -> Weight:
    from tsplib95.matrix import TYPES

    form = layout.value("EDGE_WEIGHT_FORMAT").upper()
    if WEIGHTS not in layout.keys or form not in TYPES:
        raise InputError(f"{file}: EXPLICIT weights need an {WEIGHTS}, and an EDGE_WEIGHT_FORMAT: {', '.join(TYPES)}")
    numbers = list(chain.from_iterable(parse_row(row, file) for row in layout.rows[WEIGHTS]))
    expected = size * size if form == "FULL_MATRIX" else size * (size + 1 if "DIAG" in form else size - 1) // 2
    if len(numbers) != expected:
        raise InputError(
            f"{file}, line {layout.keys[WEIGHTS][0]}: {form} for {size:,} nodes has {expected:,} weights, "
            f"but {len(numbers):,} were found"
        )
    weight: Weight = TYPES[form](numbers, size).value_at
    return weight


def _by_distance(layout: TsplibFile, file: PathLike) -> Weight:
    from tsplib95.distances import TYPES

    if (kind := weight_type(layout)) not in TYPES:
        found = quote(kind) if kind else "none"
        raise InputError(
            f"{file}: weights need an EDGE_WEIGHT_TYPE among EXPLICIT, {', '.join(TYPES)}. It has {found}."
        )
    if not layout.rows.get(COORDINATES):
        raise InputError(f"{file}: {kind} weights need a {COORDINATES} with nodes in it")
    rows = sorted(
        [parse_number(word, f"{file}, line {number}") for word in line.split()]
        for number, line in layout.rows[COORDINATES]
        if line != "-1"
    )
    points = [row[1:] for row in rows]
    if kind == "GEO":
        points = [[_for_true_pi(angle) for angle in point] for point in points]
    distance = TYPES[kind]
    return lambda a, b: float(distance(points[a], points[b]))


def _for_true_pi(angle: float) -> float:
    """The angle, as DEGREES.MINUTES, that has the same radians under the true pi as this one has under TSPLIB's."""
    minutes, degrees = math.modf(angle)
    fraction, whole = math.modf((degrees + minutes * 5 / 3) * _TSPLIB_PI / math.pi)
    return whole + fraction * 3 / 5
