"""The points that a plan has moved or dropped. Its instance lists them in `source`, so that crew files can too."""

from contextlib import suppress
from typing import Any, NamedTuple

from stcvrp.planning.point_names import dropped_names, point_names
from stcvrp.schemas import InputError, Instance, Point, distance
from stcvrp.schemas.limits import MAX_MAGNITUDE

#: The sheet of a workbook of run sheets that lists the changes.
CHANGES_SHEET = "Moved and dropped"


class Change(NamedTuple):
    #: The point's name.
    point: str
    #: Such as "inside an obstacle".
    reason: str
    #: Where the survey has the point, in the instance's metres. It is None if the instance does not record that.
    surveyed: Point | None
    #: Where the point is now, or None if it was dropped.
    moved_to: Point | None = None

    @property
    def metres(self) -> float | None:
        """How far the point was moved."""
        return distance(self.surveyed, self.moved_to) if self.surveyed and self.moved_to else None

    def __str__(self) -> str:
        return f"dropped: {self.reason}" if self.metres is None else f"moved by {self.metres:.1f} m: {self.reason}"


def changed(instance: Instance, changes: dict[int, Change]) -> Instance:
    """A copy of the instance with these changes, which are given by task.

    The tasks that stay are renumbered, but keep their names as labels. The fleet is reduced if it would outnumber them.
    """
    if not changes:
        return instance
    names, gone = point_names(instance), sorted(task for task, change in changes.items() if not change.moved_to)
    places = [changes[task].moved_to if task in changes else at for task, at in enumerate(instance.tasks, 1)]
    kept = [index for index, place in enumerate(places) if place]
    if not kept:
        raise InputError(f"{instance.name}: no task would be left")
    source = (instance.source or {}) | {"derived_from": instance.name, "derived_from_sha256": instance.sha256()}
    source["dropped"] = dropped_names(instance) + [names[task - 1] for task in gone]
    source["changes"] = [_stored(one) for one in (*changes_of(instance), *map(changes.get, sorted(changes))) if one]
    keys = {
        "name": f"{instance.name[:180].removesuffix('_reachable')}_reachable",
        "vehicles": min(instance.vehicles, len(kept)),
        "tasks": [places[index] for index in kept],
        "labels": [names[index] for index in kept],
        "source": source,
    }
    if instance.service_times:
        keys["service_times"] = [instance.service_times[index] for index in kept]
    return Instance.checked(dict(instance) | keys, instance.name)


def _stored(change: Change) -> dict[str, Any]:
    fields = change._asdict().items()
    return {key: list(value) if isinstance(value, tuple) else value for key, value in fields if value is not None}


def changes_of(instance: Instance) -> list[Change]:
    """What the instance's `source` lists. The plans of release 1.1.0 list only the names of the dropped points."""
    stored, changes = (instance.source or {}).get("changes"), []
    for one in stored if isinstance(stored, list) else []:
        with suppress(TypeError, KeyError, ValueError):  # `source` may hold anything
            places = (_place(one[key]) if key in one else None for key in ("surveyed", "moved_to"))
            changes.append(Change(str(one["point"]), str(one["reason"]), *places))
    explained = {change.point for change in changes if not change.moved_to}
    return changes + [
        Change(name, "blocked or skipped", None) for name in dropped_names(instance) if name not in explained
    ]


def _place(stored: Any) -> Point:
    x, y = map(float, stored)
    if not abs(x) + abs(y) <= 2 * MAX_MAGNITUDE:
        raise ValueError(stored)
    return x, y


def moved_tasks(instance: Instance) -> dict[int, Change]:
    """The changes of the tasks that are in the instance, by task."""
    moved = {(change.point, change.moved_to): change for change in changes_of(instance) if change.moved_to}
    keys = zip(point_names(instance), instance.tasks, strict=True) if moved else ()
    return {task: moved[key] for task, key in enumerate(keys, 1) if key in moved}


def as_surveyed(instance: Instance) -> list[tuple[str, Point]]:
    """Each task's name and its position before any move, by which it is known in every plan of one survey."""
    keys = list(zip(point_names(instance), instance.tasks, strict=True))
    for task, change in moved_tasks(instance).items():
        keys[task - 1] = change.point, change.surveyed or instance.tasks[task - 1]
    return keys
