"""The released instances, their manifest, and the loader."""

from .loader import instance_file_reference, instance_for, load
from .manifest import Release, released, released_as

__all__ = ["Release", "instance_file_reference", "instance_for", "load", "released", "released_as"]
