"""Draws obstacles on a map."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path

from stcvrp.planning.obstacles import Polygons
from stcvrp.planning.obstacles.shapes import merged, to_rings, valid_shapes, widened

_FILL, _EDGE = "#ddd3c0", "#8a7a5c"


def draw_obstacles(ax: Axes, polygons: Polygons, clearance: float) -> list[Patch | Line2D]:
    """Draws the obstacles and their clearance under everything else, and returns handles for a legend.

    The map's limits do not change.
    """
    if not len(polygons):
        return []
    shapes = merged(valid_shapes(polygons))
    paths = [Path.make_compound_path(*(Path(ring, closed=True) for ring in rings)) for rings in to_rings(shapes)]
    areas = PathCollection(paths, facecolors=_FILL, edgecolors=_EDGE, linewidths=0.4, zorder=0.5, label="obstacles")
    ax.add_collection(areas, autolim=False)
    keys: list[Patch | Line2D] = [Patch(facecolor=_FILL, edgecolor=_EDGE, lw=0.4, label="obstacle")]
    if clearance:
        rings = [np.array(ring) for polygon in to_rings(widened(shapes, clearance)) for ring in polygon]
        ax.add_collection(LineCollection(rings, colors=_EDGE, linewidths=0.3, zorder=0.5), autolim=False)
        keys.append(Line2D([], [], color=_EDGE, lw=0.5, label=f"clearance of {clearance:g} m"))
    return keys
