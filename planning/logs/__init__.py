"""Logs of the points that a crew has finished."""

from .reading import Log, read_log

__all__ = ["Log", "read_log"]
