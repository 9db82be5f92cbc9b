"""The separation plot: pairs of tasks by their distance and the time between their starts, against the rule."""

from bisect import bisect

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from stcvrp.plots.style import INK, RASTER_FROM, SWEEP, VIOLATION, axes_or_new, legend_below
from stcvrp.schemas import Times, distance
from stcvrp.verifier import Report
from stcvrp.verifier.checker import TOLERANCE

#: If there are more pairs than this, an evenly spaced sample is drawn.
_MAX_DOTS = 20_000
#: With the starts sorted by time, a start is paired only with those fewer than this many places after it.
_MAX_LAG = 2_000


def plot_separation(report: Report, ax: Axes | None = None) -> Axes:
    """Draws the rule's curve, and a dot for each pair of tasks on different vehicles that falls within the axes.

    A dot's x is the distance between the two tasks in metres, and its y is the time between their starts in seconds.
    The curve is the gap that the rule requires, so legal pairs lie on or above it. Violations are red. If the gaps
    do not come from distances, a dot's x is the gap that its pair needs.
    """
    if report.instance.gaps is not None or report.instance.tasks is None:
        return _against_gaps(report, axes_or_new(ax))
    ax, rule, points = axes_or_new(ax), report.instance.rule(), Times(report.instance).points
    span = float(np.hypot(*np.ptp(np.array(report.instance.tasks), axis=0)))
    # The axes' upper limits, which leave some room beyond the rule's reach and above its longest gap.
    metres = max(min(span, rule.reach * 1.25) if rule.max_gap else span, rule.distances[-1] * 1.05) * 1.02 or 1.0
    seconds = 1.5 * (rule.max_gap or report.instance.service_time or 1.0)
    pairs = _near_pairs(report, metres, seconds)
    shown = pairs[:: len(pairs) // _MAX_DOTS + 1]
    size = float(np.clip(90 / np.sqrt(len(shown) + 1), 1.3, 5))
    label = "pair of starts" if len(shown) == len(pairs) else "pair of starts (a sample)"
    raster = len(shown) >= RASTER_FROM
    handles = ax.plot(*shown.T, "o", color=SWEEP, ms=size, mew=0, alpha=0.6, label=label, rasterized=raster)

    curve = [*rule.distances, metres], [*rule.gaps, rule.gaps[-1]]
    ax.fill_between(*curve, color="#eeeeee", zorder=0)
    handles += ax.plot(*curve, color=INK, lw=1.2, label="gap needed" if rule.max_gap else "no rule")
    broken = [v for v in report.violations if v.kind == "separation"]
    if broken:
        apart = [distance(points[v.tasks[0]], points[v.tasks[1]]) for v in broken]
        gaps = [rule(d) - (v.amount or 0.0) for d, v in zip(apart, broken, strict=True)]
        handles += ax.plot(apart, gaps, "o", color=VIOLATION, ms=5, mew=0, label="violation", clip_on=False)
    ax.set(xlim=(0, metres), ylim=(0, seconds), xlabel="distance (m)", ylabel="time between starts (s)")
    ax.set_title("Separation")
    legend_below(ax, handles)
    return ax


def _against_gaps(report: Report, ax: Axes) -> Axes:
    """Draws each pair at the gap that it needs in the order in which it starts. Legal pairs are not below the line."""
    times = Times(report.instance)
    seconds = 1.5 * (times.max_gap or 1.0)
    starts = sorted((s, t, v.vehicle) for v in report.vehicles for s, t in zip(v.start_times, v.route, strict=True))
    broken = {frozenset(v.tasks) for v in report.violations if v.kind == "separation"}
    legal, wrong = [], []
    for index, (start, task, vehicle) in enumerate(starts):
        for later, other, its_vehicle in starts[index + 1 : bisect(starts, (start + seconds,))]:
            pair = times.gap(task, other), later - start
            if frozenset((task, other)) in broken:
                wrong.append(pair)
            elif its_vehicle != vehicle and 0 < pair[0] <= pair[1] + TOLERANCE:
                legal.append(pair)
    shown = np.reshape(legal[:: len(legal) // _MAX_DOTS + 1], (-1, 2))
    label = "pair of starts" if len(shown) == len(legal) else "pair of starts (a sample)"
    handles = ax.plot(
        *shown.T, "o", color=SWEEP, ms=3, mew=0, alpha=0.6, label=label, rasterized=len(shown) >= RASTER_FROM
    )
    ax.fill_between([0, seconds], [0, seconds], color="#eeeeee", zorder=0)
    handles += ax.plot([0, seconds], [0, seconds], color=INK, lw=1.2, label="gap needed")
    if wrong:
        handles += ax.plot(*np.transpose(wrong), "o", color=VIOLATION, ms=5, mew=0, label="violation", clip_on=False)
    ax.set(xlim=(0, seconds / 1.4), ylim=(0, seconds), xlabel="gap needed (s)", ylabel="time between starts (s)")
    ax.set_title("Separation")
    legend_below(ax, handles)
    return ax


def _near_pairs(report: Report, metres: float, seconds: float) -> NDArray[np.float64]:
    """The pairs of tasks on different vehicles that are at most `metres` apart and start at most `seconds` apart.

    Each row is (distance, time between starts). To limit the work on a large instance, only an evenly spaced sample of
    the starts is paired with later ones, and the search ends once it has far more pairs than are drawn.
    """
    starts = sorted((s, t, v.vehicle) for v in report.vehicles for s, t in zip(v.start_times, v.route, strict=True))
    time, task, vehicle = np.array(starts).reshape(-1, 3).T
    xy, found = np.array(Times(report.instance).points)[task.astype(int)], [np.zeros((0, 2))]
    first = np.arange(0, len(time), len(time) // _MAX_DOTS + 1)
    for lag in range(1, _MAX_LAG):
        first = first[first + lag < len(time)]
        first = first[time[first + lag] - time[first] <= seconds]
        if not len(first) or sum(map(len, found)) > 20 * _MAX_DOTS:
            break
        pairs = np.column_stack([np.hypot(*(xy[first + lag] - xy[first]).T), time[first + lag] - time[first]])
        found.append(pairs[(pairs[:, 0] <= metres) & (vehicle[first + lag] != vehicle[first])])
    return np.concatenate(found)
