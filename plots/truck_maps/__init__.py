"""A map for each truck, to print."""

from .writing import write_truck_maps

__all__ = ["write_truck_maps"]
