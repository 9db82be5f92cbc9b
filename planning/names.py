"""What a crew calls its points."""

from ..schemas import Instance


def point_names(instance: Instance) -> list[str]:
    """Each task's label, or its number if it has none."""
    labels = instance.labels or [""] * instance.num_tasks
    return [label or str(task) for task, label in enumerate(labels, 1)]


def dropped_names(instance: Instance) -> list[str]:
    """The points that were dropped from the instance, because no truck can reach them."""
    dropped = (instance.source or {}).get("dropped")
    return list(map(str, dropped)) if isinstance(dropped, list) else []
