"""A map for each truck, to print."""

from stcvrp.planning.figures.truck_maps.writing import write_truck_maps

__all__ = ["write_truck_maps"]
