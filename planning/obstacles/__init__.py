"""Obstacles: polygons that trucks drive round. `Terrain` gives the shortest legs among them.

A survey without obstacles needs neither shapely nor numba here, so both are imported only when they are used.
"""

from stcvrp.planning.obstacles.blocked import Blocked, blocked_tasks, without_tasks
from stcvrp.planning.obstacles.obstacle_files import read_obstacles
from stcvrp.planning.obstacles.shapes import Polygons
from stcvrp.planning.obstacles.terrain import Legs, Terrain

__all__ = ["Blocked", "Legs", "Polygons", "Terrain", "blocked_tasks", "read_obstacles", "without_tasks"]
