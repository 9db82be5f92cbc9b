"""What a crew calls its points."""

from stcvrp.readers.points.line_names import split_names
from stcvrp.schemas import Instance


def point_names(instance: Instance) -> list[str]:
    """Each task's label, or its number if it has none."""
    labels = instance.labels or [""] * instance.num_tasks
    return [label or str(task) for task, label in enumerate(labels, 1)]


def lines_and_stations(instance: Instance) -> list[tuple[str, str]]:
    """Each task's line, or "" if its name has none, and its number on that line."""
    lines = (instance.source or {}).get("lines")
    return split_names(point_names(instance), list(map(str, lines)) if isinstance(lines, list) else None)


def dropped_names(instance: Instance) -> list[str]:
    """The points that were dropped from the instance, because no truck can reach them."""
    dropped = (instance.source or {}).get("dropped")
    return list(map(str, dropped)) if isinstance(dropped, list) else []
