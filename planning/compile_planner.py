"""Compiles the kernels of forecasts and plans into numba's cache."""

from importlib.util import find_spec

from stcvrp.planning.ground import Terrain
from stcvrp.planning.search.plan_search import warm_up
from stcvrp.schemas import Conditions, Instance, Roads

_WALL = [[(4.0, -1.0), (6.0, -1.0), (6.0, 1.0), (4.0, 1.0), (4.0, -1.0)]]


def compile_planner() -> None:
    """Compiles the kernels by using them on a tiny instance. Those for maps need the `geo` extra."""
    tiny = Instance(name="tiny", vehicles=1, speed=1.0, service_time=1.0, separation=[], depot=(0, 0), tasks=[(10, 0)])
    terrain = Terrain(tiny, [_WALL] if find_spec("shapely") else [])
    warm_up(terrain)
    terrain.path(0, 1)
    if find_spec("shapely"):
        Terrain(tiny, conditions=Conditions(roads=Roads(two_way=[[(0, 0), (10, 0)]]))).path(0, 1)
