"""Places a survey's depot, and notices one that was given in the wrong units."""

import math

import numpy as np

from stcvrp.readers.points.records import Records
from stcvrp.schemas import InputError, Point
from stcvrp.schemas.array_types import Points
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.options import option, spelled

_NEAR = 2000.0  # metres: a depot is far if its nearest task is further than this plus the tasks' diagonal


def warn_if_far(depot: Point, tasks: Points, advice: str, notify: Notify) -> None:
    away = np.hypot(*(tasks - depot).T).min()
    if away > math.hypot(*np.ptp(tasks, axis=0)) + _NEAR:
        warn(notify, f"The depot is far from the tasks: {away / 1000:,.1f} km from the nearest. {advice}")


def without_depot(records: Records, file: PathLike) -> tuple[Records, Point | None]:
    """Returns the records without any point named "depot", and the depot's position if the file has one."""
    if records.exported:
        return records, records.exported.depot
    found = [i for i, label in enumerate(records.labels) if label.casefold() == "depot"]
    if not found:
        return records, None
    if np.ptp(records.points[found], axis=0).any():
        raise InputError(f"{file}: {len(found)} points are named 'depot', but the model has one depot")
    x, y = records.points[found[0]].tolist()
    return records.only(sorted(set(range(len(records.labels))).difference(found))), (x, y)


def depot_or_centre(depot: Point | None, tasks: Points, notify: Notify) -> Point:
    """The given depot, with a warning if it is far away, or else the centre of the tasks' bounding box."""
    if depot is not None:
        warn_if_far(
            depot, tasks, f"{spelled('The depot argument', '--depot')} takes the file's own coordinates.", notify
        )
        return depot
    x, y = ((tasks.min(axis=0) + tasks.max(axis=0)) / 2).tolist()
    notify(f"No {option('depot')} given, so it is the centre of the points' bounding box: {x:.1f},{y:.1f} m.")
    return x, y
