"""Performance profiles, after Dolan and Moré: how often a solver is within a factor of the best."""

from collections.abc import Mapping

from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from stcvrp.plots.for_print import Steps, draw_steps
from stcvrp.plots.style import axes_or_new


def plot_profiles(profiles: Mapping[str, Steps | None], ax: Axes | None = None) -> Axes:
    """Draws each solver's profile, which is a list of (factor, share of the instances) that starts at the factor 1."""
    ax = axes_or_new(ax)
    widest = max([0.01, *(steps[-1][0] - 1 for steps in profiles.values() if steps)])
    ax.set(xlim=(1, 1 + 1.08 * widest), ylim=(-0.03, 1.03))
    ax.set(xlabel="τ, a factor of the best solver's mean makespan", ylabel="instances within τ")
    ax.xaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    draw_steps(ax, profiles)
    return ax
