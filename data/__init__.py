"""The released instances, their manifest, and the loader."""

from stcvrp.data.loader import instance_file_reference, instance_for, load, locate_instance
from stcvrp.data.manifest import Release, on_board, released, released_as

__all__ = [
    "Release",
    "instance_file_reference",
    "instance_for",
    "load",
    "locate_instance",
    "on_board",
    "released",
    "released_as",
]
