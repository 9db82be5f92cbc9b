"""A map for each truck, to print.

Places and ways (polylines that a truck drives) are in the instance's metres. Sizes on paper are in typographic points,
written "pt" here to tell them from source points. An inch has 72 pt.
"""

from stcvrp.planning.figures.truck_maps.writing import write_truck_maps

__all__ = ["write_truck_maps"]
