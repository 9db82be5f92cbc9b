"""Logs of the points that a crew has finished."""

from stcvrp.planning.logs.log_reader import Log, read_log

__all__ = ["Log", "read_log"]
