"""Lets a run's workers compare their searches now and then, and all go on from the best."""

import math
import threading
from typing import Any, NamedTuple


class Report(NamedTuple):
    """Only reports from the same kind of stage are compared."""

    score: float
    worker: int
    stage: str
    state: Any


class Team:
    """Meetings are numbered by how far the run has come, so their outcome does not depend on the threads' timing."""

    def __init__(self, workers: int) -> None:
        self._latest = [-1.0] * workers
        self._reports: dict[int, list[Report]] = {}
        self._changed = threading.Condition()

    def meet(self, meeting: int, report: Report) -> Report:
        """Waits until every worker has come to this meeting or passed it, and returns the best report."""
        with self._changed:
            self._reports.setdefault(meeting, []).append(report)
            self._latest[report.worker] = meeting
            self._reports = {number: kept for number, kept in self._reports.items() if number >= min(self._latest)}
            self._changed.notify_all()
            self._changed.wait_for(lambda: min(self._latest) >= meeting)
            return min((other for other in self._reports[meeting] if other.stage == report.stage), key=lambda r: r[:2])

    def leave(self, worker: int) -> None:
        with self._changed:
            self._latest[worker] = math.inf
            self._changed.notify_all()
