"""What a timetable gains by shaving: starting a little early, within the checker's tolerance, again and again."""

from stcvrp.verifier.checker import TOLERANCE
from stcvrp.verifier.recent import RecentStarts
from stcvrp.verifier.report import Report

#: Seconds that rounding can gain. Rounded start times do not add up their errors, so it is far less in practice.
ROUNDING = 1e-5


def strict_makespan(report: Report) -> float:
    """A valid solution's makespan once every start is put off until it keeps the rules with no tolerance."""
    starts = [(s, v.vehicle, i) for v in report.vehicles for i, s in enumerate(v.start_times)]
    longest_delay = len(starts) * TOLERANCE  # so a pair with more slack than this passes no delay on
    recent, delay = RecentStarts(report.instance), [0.0] * (report.instance.num_tasks + 1)
    for start, vehicle, i in sorted(starts):
        v = report.vehicles[vehicle - 1]
        task, earliest = v.route[i], v.arrivals[i] + delay[v.route[i - 1] if i else 0]
        for other_start, gap, other in recent.near(task, vehicle, start - longest_delay):
            earliest = max(earliest, other_start + delay[other] + gap)
        delay[task] = max(0.0, earliest - start)
        recent.add(task, vehicle, start)
    return max(v.finish + delay[v.route[-1]] for v in report.vehicles)


def fair_makespan(report: Report) -> float:
    """What a valid solution counts as beside others: its makespan, or the strict one if it is shaved."""
    makespan, strict = report.makespan or 0.0, strict_makespan(report)
    return strict if strict - makespan > ROUNDING else makespan
