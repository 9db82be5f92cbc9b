"""The figure of an instance that has no map: its travel times and its gaps."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from stcvrp.plots.style import plain
from stcvrp.schemas import Instance, Times


def matrix_figure(instance: Instance) -> Figure:
    """Draws the travel times and the gaps as heat maps, in which node 0 is the depot."""
    times, nodes = Times(instance), range(instance.num_tasks + 1)
    gaps = np.array(instance.gaps or [[times.gap(a, b) for b in nodes] for a in nodes])
    gaps[0] = gaps[:, 0] = 0
    figure = Figure((12, 5.4), layout="constrained")
    panels = [
        ("Travel times", np.array(instance.travel_times), "from node", "to node"),
        ("Gaps", gaps, "task that starts first", "task that starts second"),
    ]
    for ax, (title, matrix, rows, columns) in zip(figure.subplots(1, 2), panels, strict=True):
        np.fill_diagonal(matrix, 0)  # it means nothing, and is often a huge number
        figure.colorbar(ax.imshow(matrix, cmap="Blues", vmin=0, vmax=matrix.max() or 1), label="seconds")
        ax.set(title=title, xlabel=columns, ylabel=rows)
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_locator(MaxNLocator(integer=True))
    figure.suptitle(f"{plain(instance.name, 40)}: {instance.num_tasks:,} tasks, {instance.vehicles} vehicles")
    return figure
