"""Merges rows that describe the same point, such as the repeated sweeps in a vibrator's log."""

import math
from collections.abc import Iterable

import numpy as np

from stcvrp.readers.points.records import Records
from stcvrp.schemas import InputError
from stcvrp.schemas.array_types import Points
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.options import spelled
from stcvrp.schemas.text import counted, listing, some

#: Metres within which rows of one name are one point. A vibrator is about twice as long.
SAME_POINT = 5.0

_FAR_FROM_MEDIAN = 10.0  # metres from a merged point beyond which one of its rows gets a warning
_STANDING = 1.0  # metres that a position may wander while the truck stands


def merged(records: Records, metres: Points, path: PathLike, notify: Notify) -> Records:
    """Replaces each group of rows by one point at their median. `metres` is the length of a unit of x and of y.

    Rows are grouped by `records.groups`, if the user gave `merge_by`, or else by having one name and nearly one
    position.
    """
    ground = records.points * metres
    groups = _near_namesakes(records, ground) if records.groups is None else _by_key(records.groups)
    _check_amounts(records, groups, path)
    if len(groups) == len(ground):
        result = records
    else:
        result = records.only([rows[0] for rows in groups])
        for index, rows in enumerate(groups):
            if len(rows) > 1:
                result.points[index] = np.median(records.points[rows], axis=0)
    repeats = sorted(records.lines[row] for rows in groups for row in rows[1:])
    if records.groups is not None:
        notify(f"Merged {counted(len(ground), 'row')} into {counted(len(groups), 'point')}, each at its rows' median.")
        _warn_of_outliers(result, [ground[rows] for rows in groups], metres, notify)
    elif repeats:
        found = some(repeats, records.noun)
        notify(f"Merged rows that repeat an earlier point's name and position, within {SAME_POINT:g} m: {found}.")
    _say_what_is_shared(result, notify)
    if records.groups is None:
        _warn_of_a_log(result, metres, notify)
    return result


def _check_amounts(records: Records, groups: list[list[int]], path: PathLike) -> None:
    """Refuses rows of one point that differ in its seconds or sweeps, since those may be parts or corrections."""
    for first, *others in groups if (amounts := records.amounts or []) else ():
        for row in (row for row in others if amounts[row] != amounts[first]):
            cause = f"{records.describe(first)} takes {amounts[first]:g}, but {amounts[row]:g} by this row"
            raise InputError(f"{path}, {records.noun} {records.lines[row]}: {cause}. Give every row its point's total.")


def _by_key(keys: Iterable[object]) -> list[list[int]]:
    """Groups the row indices by equal keys. A row with an empty key is a group by itself."""
    groups: dict[object, list[int]] = {}
    for row, key in enumerate(keys):
        groups.setdefault(key or row, []).append(row)
    return list(groups.values())


def _near_namesakes(records: Records, ground: Points) -> list[list[int]]:
    """Groups rows that share a name and lie within SAME_POINT. Unnamed rows must coincide exactly."""
    places = zip(records.labels, *records.points.T.tolist(), strict=True)
    groups = []
    for rows in _by_key(label or (x, y) for label, x, y in places):
        groups += [rows] if len(rows) == 1 else _clusters(rows, ground[rows].tolist())
    return sorted(groups)


def _clusters(rows: list[int], places: list[list[float]]) -> list[list[int]]:
    """Puts each row in a cluster whose first row is within SAME_POINT, found through a grid, or in a new cluster."""
    grid: dict[tuple[float, float], list[tuple[list[float], list[int]]]] = {}
    for row, place in zip(rows, places, strict=True):
        i, j = place[0] // SAME_POINT, place[1] // SAME_POINT
        around = (found for di in (0, -1, 1) for dj in (0, -1, 1) for found in grid.get((i + di, j + dj), ()))
        if cluster := next((own for first, own in around if math.dist(first, place) <= SAME_POINT), None):
            cluster.append(row)
        else:
            grid.setdefault((i, j), []).append((place, [row]))
    return [cluster for cell in grid.values() for _, cluster in cell]


def _warn_of_outliers(points: Records, rows: list[Points], metres: Points, notify: Notify) -> None:
    reach = [np.hypot(*(own - median).T).max() for own, median in zip(rows, points.points * metres, strict=True)]
    if far := sorted((i for i, away in enumerate(reach) if away > _FAR_FROM_MEDIAN), key=lambda i: -reach[i]):
        names = listing([f"{points.labels[i]} ({reach[i]:,.0f} m)" for i in far], 20)
        warn(
            notify, f"A row lies over {_FAR_FROM_MEDIAN:g} m from the median at {counted(len(far), 'point')}: {names}."
        )


def _warn_of_a_log(records: Records, metres: Points, notify: Notify) -> None:
    """Warns if many consecutive points nearly coincide, as a log's sweeps do when they share no name."""
    steps = np.hypot(*np.diff(records.points * metres, axis=0).T)
    if (close := int((steps < _STANDING).sum())) > len(steps) / 4:
        warn(
            notify,
            f"Kept {counted(close, 'point')} within {_STANDING:g} m of the one before. If this is a log of sweeps, "
            f"{spelled('set merge_by to', 'give --merge-by and')} the column of the points' names.",
        )


def _say_what_is_shared(records: Records, notify: Notify) -> None:
    if shared := len(records.points) - len(np.unique(records.points @ (1, 1j))):
        notify(f"Kept {counted(shared, 'point')} at the position of a point with another name.")
    if len(set(records.labels)) < len(records.labels):
        names = [records.labels[rows[0]] for rows in _by_key(records.labels) if len(rows) > 1]
        if names and records.groups is None:
            warn(
                notify,
                f"Kept a task at each place for {counted(len(names), 'name')} found at several: {listing(names)}. "
                f"If each is one point, {spelled('set merge_by to', 'give --merge-by and')} the column of names.",
            )
