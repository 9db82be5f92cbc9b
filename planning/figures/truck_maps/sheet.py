"""Lays out one A4 page: the title, the map, the table, the legend and the heading."""

import textwrap
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from stcvrp.planning.exports.heading import heading_lines
from stcvrp.planning.exports.work import Work
from stcvrp.planning.figures.map_layers import draw_changes, draw_map
from stcvrp.planning.figures.truck_maps.pagination import MapPage
from stcvrp.planning.figures.truck_maps.parts import MAP_SIZE, ROWS
from stcvrp.planning.figures.truck_maps.route import draw_route, paper_for
from stcvrp.planning.figures.truck_maps.scale_and_north import draw_north, draw_scale_bar, true_north
from stcvrp.plots.style import FINISHED, INK, RASTER_FROM, plain
from stcvrp.readers.coordinates.own_units import OwnUnits
from stcvrp.readers.coordinates.units import METRES_IN
from stcvrp.schemas.array_types import Points
from stcvrp.schemas.notes import Notify

_A4 = 11.69, 8.27  # width and height in inches, in landscape
# The map's left edge, bottom edge, width and height, as shares of the page's width or height.
_MAP = 0.075, 0.175, MAP_SIZE[0] / 72 / _A4[0], MAP_SIZE[1] / 72 / _A4[1]
# Shares of the page's width.
_TABLE_LEFT, _TABLE_WIDTH = 0.715, 0.255
_LONGEST_CELL = 22  # characters
_CHANGES_A_COLUMN = 45


class SharedContent(NamedTuple):
    """What is the same on every truck's pages."""

    work: Work
    #: Each node's position, in the instance's metres.
    points: Points
    #: The tasks that any truck had finished before a replan.
    finished: list[int]
    #: True north as a unit vector on the map, or None if it is not known.
    north: Points | None
    #: The unit of each scale bar: its name and its length in metres.
    units: list[tuple[str, float]]

    @classmethod
    def of(cls, work: Work, notify: Notify) -> "SharedContent":
        finished = [task for truck in work.forecast.trucks for task in truck.done] if work.forecast else []
        own, units = OwnUnits.of(work.instance), [("m", 1.0)]
        if own and np.isclose(own.unit, METRES_IN["ft"]):
            units.append(("ft", own.unit))
        return cls(work, np.array(work.instance.points()), finished, true_north(work, notify), units)


def page_figure(page: MapPage, shared: SharedContent) -> Figure:
    figure, terrain = Figure(_A4), shared.work.terrain
    ax = figure.add_axes(_MAP)
    paper = paper_for(ax, page)
    keys = draw_route(paper, page)
    others = paper.shows(shared.points)
    finished = np.isin(np.arange(len(others)), shared.finished)
    others[[0, *(stop.task for stretch in page.stretches for stop in stretch.stops)]] = False
    for shown, marker, size, label in (
        (others & ~finished, "o", 1.3 if others.sum() < RASTER_FROM else 0.6, "other points"),
        (others & finished, "x", 2.5, "finished"),
    ):
        if shown.any():
            style = {"color": FINISHED, "ms": size, "mew": 0.5, "zorder": 1, "rasterized": shown.sum() >= RASTER_FROM}
            keys += ax.plot(*shared.points[shown].T, marker, label=label, **style)
    keys += draw_map(ax, terrain.conditions) + draw_changes(ax, shared.work.changes)
    ax.ticklabel_format(useOffset=False, style="plain")
    ax.tick_params(labelsize=7)
    ax.locator_params(nbins=7)
    draw_north(ax, shared.north)
    for row, unit in enumerate(shared.units):
        draw_scale_bar(ax, float(np.ptp(ax.get_xlim())), unit, row)
    figure.text(_MAP[0], 0.94, plain(page.title, 110), fontsize=14, weight="bold")
    figure.legend(
        handles=keys, loc="upper left", bbox_to_anchor=(_MAP[0] - 0.01, 0.158), ncols=8, frameon=False, fontsize=7.5
    )
    lines = (textwrap.shorten(line, 190, placeholder="…") for line in heading_lines(shared.work, 170))
    figure.text(_MAP[0], 0.112, "\n".join(plain(line, 200) for line in lines), fontsize=6.5, va="top", color=INK)
    if page.stretches:
        _draw_table(figure, page.table)
    return figure


def change_figures(work: Work) -> Iterator[Figure]:
    """The pages that list the points which were moved or dropped, in two columns."""
    lines = [f"{plain(change.point, 30)}  {plain(str(change), 90)}" for change in work.changes]
    pages = range(0, len(lines), 2 * _CHANGES_A_COLUMN)
    for number, first in enumerate(pages, 1):
        figure = Figure(_A4)
        title = f"{plain(work.instance.name, 50)}: points that were moved or dropped"
        figure.text(_MAP[0], 0.94, title + f", {number} of {len(pages)}" * (len(pages) > 1), fontsize=14, weight="bold")
        for left, begin in ((_MAP[0], first), (0.53, first + _CHANGES_A_COLUMN)):
            figure.text(
                left, 0.9, "\n".join(lines[begin : begin + _CHANGES_A_COLUMN]), fontsize=7.5, va="top", linespacing=1.4
            )
        yield figure


def _draw_table(figure: Figure, table: list[list[str]]) -> None:
    """Draws the table beside the map, in a font that is small enough for the columns to fit.

    A name that is too long loses its beginning, since neighbouring points' names differ at the end.
    """
    cells = [[c if len(c) <= _LONGEST_CELL else "…" + c[1 - _LONGEST_CELL :] for c in row] for row in table]
    widths = np.array([max(map(len, column)) + 1.5 for column in zip(*cells, strict=True)])
    size = min(8.5, _TABLE_WIDTH * _A4[0] * 72 / (0.63 * widths.sum()))
    rights, top = _TABLE_LEFT + _TABLE_WIDTH * np.cumsum(widths) / widths.sum() - 0.003, _MAP[1] + _MAP[3]
    height = _MAP[3] / (ROWS + 1)
    for index, row in enumerate(cells):
        if index % 2 == 0:
            corner = _TABLE_LEFT, top - (index + 1) * height
            figure.add_artist(Rectangle(corner, _TABLE_WIDTH, height, color="#eeeeee" if index else "#d5d5d5", lw=0))
        for right, cell in zip(rights, row, strict=True):
            figure.text(
                right, top - (index + 0.5) * height, plain(cell), ha="right", va="center_baseline", fontsize=size
            )
