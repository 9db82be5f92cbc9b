"""Lets a run's workers compare their searches now and then, and all go on from the best."""

import math
import threading
from typing import Any, NamedTuple


class SharedState(NamedTuple):
    """What one worker brings to a meeting. Only states from the same kind of stage are compared."""

    score: float
    worker: int
    stage: str
    state: Any


class Team:
    """Meetings are numbered by how far the run has come, so their outcome does not depend on the threads' timing."""

    def __init__(self, workers: int) -> None:
        self._latest = [-1.0] * workers
        self._candidates: dict[int, list[SharedState]] = {}
        self._changed = threading.Condition()

    def meet(self, meeting: int, candidate: SharedState) -> SharedState:
        """Waits until every worker has come to this meeting or passed it, and returns the best state."""
        with self._changed:
            self._candidates.setdefault(meeting, []).append(candidate)
            self._latest[candidate.worker] = meeting
            for past in [number for number in self._candidates if number < min(self._latest)]:
                del self._candidates[past]
            self._changed.notify_all()
            self._changed.wait_for(lambda: min(self._latest) >= meeting)
            alike = [other for other in self._candidates[meeting] if other.stage == candidate.stage]
        return min(alike, key=lambda other: (other.score, other.worker))

    def leave(self, worker: int) -> None:
        with self._changed:
            self._latest[worker] = math.inf
            self._changed.notify_all()
