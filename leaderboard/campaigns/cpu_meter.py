"""Measures the CPU time of a solver's whole process tree, and notices if it uses more than one core."""

from contextlib import suppress

import psutil

from stcvrp.leaderboard.campaigns.watchdog import process_tree

#: The seconds between two readings. Each takes a few milliseconds.
_INTERVAL = 1.0
# One core's worth of CPU time is this multiple of the time on the clock, plus these seconds. The margins allow for
# the short-lived threads of runtimes and libraries.
_ONE_CORE, _SPARE_SECONDS = 1.05, 0.25


class CpuMeter:
    """Readings only ever understate the CPU time, so a solver is never wrongly found to use several cores."""

    def __init__(self, leader: int) -> None:
        self._leader, self._due = leader, _INTERVAL
        self._own: dict[psutil.Process, float] = {}  # by every process ever seen, even one that nobody waited for
        #: The CPU seconds so far.
        self.total = 0.0
        #: Whether any reading was over one core's worth.
        self.over_one_core = False

    def look(self, seconds: float) -> None:
        """Takes a reading if one is due. `seconds` is the time on the clock since the solver started."""
        if seconds >= self._due:
            self.read(seconds)

    def read(self, seconds: float, ended: float = 0.0) -> None:
        """`ended` is the CPU time of the leader and the children that it waited for, once it has been reaped."""
        living = 0.0
        for pid in self._pids():
            with suppress(psutil.Error):
                times = (process := psutil.Process(pid)).cpu_times()
                self._own[process] = times.user + times.system
                living += self._own[process] + times.children_user + times.children_system
        self.total = max(self.total, ended + living, sum(self._own.values()))
        self.over_one_core |= self.total > _ONE_CORE * seconds + _SPARE_SECONDS
        self._due = seconds + _INTERVAL

    def _pids(self) -> list[int]:
        """Parents come before their children, so that a child that is reaped meanwhile is not counted twice."""
        if tree := process_tree(self._leader):
            return tree
        with suppress(psutil.Error):  # where there is no /proc
            return [self._leader, *(child.pid for child in psutil.Process(self._leader).children(recursive=True))]
        return []
