"""Logs of the points that a crew has finished.

Reading has two steps. `read_rows` turns a file into rows, each with its point, truck, real time and place in the file.
`finished_work` turns those into each truck's finished points. `read_log` does both.
"""

from stcvrp.planning.logs.finished_work import Log, finished_work, read_log
from stcvrp.planning.logs.log_options import LogOptions
from stcvrp.planning.logs.log_points import Numbering
from stcvrp.planning.logs.log_rows import LogRow, LogRows, read_rows

__all__ = ["Log", "LogOptions", "LogRow", "LogRows", "Numbering", "finished_work", "read_log", "read_rows"]
