"""Polygons that trucks drive round. Straight lines need neither shapely nor the compiler, so both load late."""

from .blocked import Blocked, blocked_tasks, without_tasks
from .reading import read_obstacles
from .shapes import Polygons
from .terrain import Legs, Terrain

__all__ = ["Blocked", "Legs", "Polygons", "Terrain", "blocked_tasks", "read_obstacles", "without_tasks"]
