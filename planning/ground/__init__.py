"""Where trucks may drive and sweep: on roads, or in open country round obstacles and barriers.

access.py says which points can be reached and where a blocked one could go instead. terrain.py gives the legs between
points, and is all that the search and the forecast see. A survey without a map needs neither shapely nor numba here, so
both are imported only when they are used.
"""

from stcvrp.planning.ground.access import blocked_tasks
from stcvrp.planning.ground.blocked import Blocked, without_tasks
from stcvrp.planning.ground.legs import Legs
from stcvrp.planning.ground.line_files import read_barriers, read_crossings, read_roads
from stcvrp.planning.ground.terrain import Terrain
from stcvrp.planning.obstacles.obstacle_files import read_obstacles

__all__ = [
    "Blocked",
    "Legs",
    "Terrain",
    "blocked_tasks",
    "read_barriers",
    "read_crossings",
    "read_obstacles",
    "read_roads",
    "without_tasks",
]
