"""What a crew calls its points."""

from stcvrp.readers.points.line_names import split_names
from stcvrp.schemas import Instance


def point_names(instance: Instance) -> list[str]:
    """Each task's label, or its number if it has none."""
    labels = instance.labels or [""] * instance.num_tasks
    return [label or str(task) for task, label in enumerate(labels, 1)]


def lines_and_stations(instance: Instance) -> list[tuple[str, str]]:
    """Each task's name split into its line and its station on that line. The line is "" if the name has none."""
    return split_into_lines(instance, point_names(instance))


def split_into_lines(instance: Instance, names: list[str]) -> list[tuple[str, str]]:
    """As `lines_and_stations`, for any names of this survey's points."""
    lines = (instance.source or {}).get("lines")
    return split_names(names, list(map(str, lines)) if isinstance(lines, list) else None)


def dropped_names(instance: Instance) -> list[str]:
    """The names of the points that were dropped from the instance, as blocked or as skipped."""
    dropped = (instance.source or {}).get("dropped")
    return list(map(str, dropped)) if isinstance(dropped, list) else []
