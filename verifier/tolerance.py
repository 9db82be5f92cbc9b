"""Measures how much a timetable gains from the checker's tolerance.

The checker lets each task start up to 1e-6 s early. A timetable that does so at task after task, so that the gains add
up, is called shaved. It is valid, but the gain does not count when makespans are compared.
"""

from stcvrp.verifier.checker import TOLERANCE
from stcvrp.verifier.recent import RecentStarts
from stcvrp.verifier.report import Report

#: A gain of up to this many seconds is put down to rounded start times, whose errors do not add up, and is allowed.
ROUNDING = 1e-5
_MOST_PASSES = 100


def strict_makespan(report: Report) -> float:
    """A valid solution's makespan after each start is delayed just enough to keep the rules with no tolerance."""
    starts = sorted((s, v.vehicle, i) for v in report.vehicles for i, s in enumerate(v.start_times))
    delay = [0.0] * (report.instance.num_tasks + 1)
    for _ in range(_MOST_PASSES):
        if not _pass_delays_on(report, starts, delay):
            break
    return max(v.finish + delay[v.route[-1]] for v in report.vehicles)


def _pass_delays_on(report: Report, starts: list[tuple[float, int, int]], delay: list[float]) -> bool:
    """Raises each task's `delay` in order of time. Returns whether it had to delay a task that it had passed.

    That happens only where a gap is one-sided, and the task that must be first starts a trace later than the other.
    """
    # No start is delayed by more than this, so a pair with more slack cannot pass a delay on.
    longest_delay = len(starts) * TOLERANCE
    recent, went_back = RecentStarts(report.instance), False
    for start, vehicle, i in starts:
        v = report.vehicles[vehicle - 1]
        task, earliest = v.route[i], v.arrivals[i] + delay[v.route[i - 1] if i else 0]
        followers = []
        for other_start, before, after, other in recent.near(task, vehicle, start - longest_delay):
            if start >= other_start + after - TOLERANCE:
                earliest = max(earliest, other_start + delay[other] + after)
            else:
                followers.append((other, start + before - other_start))
        delay[task] = max(delay[task], earliest - start)
        for other, short in followers:
            went_back |= delay[task] + short > delay[other]
            delay[other] = max(delay[other], delay[task] + short)
        recent.add(task, vehicle, start)
    return went_back


def fair_makespan(report: Report) -> float:
    """The makespan by which a valid solution is compared: its own, or `strict_makespan` if it is shaved."""
    makespan, strict = report.makespan or 0.0, strict_makespan(report)
    return strict if strict - makespan > ROUNDING else makespan
