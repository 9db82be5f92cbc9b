"""Draws a truck's route on its map. Everything can be told apart in black and white."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from stcvrp.planning.figures.truck_maps.lettering import draw_arrows, label_along, label_beside
from stcvrp.planning.figures.truck_maps.pagination import MapPage
from stcvrp.planning.figures.truck_maps.paper import Paper, length_of, places_along
from stcvrp.planning.figures.truck_maps.parts import MAP_SIZE, scale_for
from stcvrp.plots.style import INK
from stcvrp.schemas.array_types import Points

# The colour of the stretches that the truck sweeps.
_WORK = "#123f73"
# The style of the moves between stretches.
_MOVE: dict[str, Any] = {"linestyle": (0, (4, 2)), "linewidth": 0.8, "color": "#555555"}
# The circle round a stretch's or a sheet's number.
_NUMBER = {"boxstyle": "circle,pad=0.2", "facecolor": "white", "edgecolor": "black", "linewidth": 0.6}
# The box behind a sign at the start or the end of the page's route.
_SIGN = {"boxstyle": "round,pad=0.25", "facecolor": "black", "edgecolor": "none"}


def paper_for(ax: Axes, page: MapPage) -> Paper:
    """Sets the map's limits so that the page's stretches fill it, and returns the `Paper` that tracks its labels.

    The limits also take in the moves to the first stretch and from the last, if the map then keeps over 70% of its
    scale and stays legible.
    """
    ways = [*_moves(page), *map(page.way, page.stretches)]
    own = whole = np.vstack(ways)
    if page.stretches:
        own = page.course[page.mark(page.stretches[0].stops[0]) : page.mark(page.stretches[-1].stops[-1]) + 1]
    shown = whole if scale_for(whole) > max(0.7 * scale_for(own), page.least_scale) else own
    middle, half = (shown.min(axis=0) + shown.max(axis=0)) / 2, np.array(MAP_SIZE) / 2 / scale_for(shown)
    ax.set(xlim=(middle[0] - half[0], middle[0] + half[0]), ylim=(middle[1] - half[1], middle[1] + half[1]))
    return Paper(ax, ways)


def _moves(page: MapPage) -> list[Points]:
    """The polylines of the move to each of the page's stretches, and of the move on from the last stretch."""
    if not page.stretches:
        return [page.course]
    firsts, last = [stretch.stops[0] for stretch in page.stretches], page.stretches[-1].stops[-1]
    spans = [(page.mark(stop, -1), page.mark(stop)) for stop in firsts] + [(page.mark(last), page.mark(last, 1))]
    return [page.course[begin : end + 1] for begin, end in spans]


def draw_route(paper: Paper, page: MapPage) -> list[Any]:
    """Draws and labels the page's part of the route, and returns handles for the legend.

    Labels are placed in order of importance, so the least important are left out where space is short.
    """
    ax, ways, moves = paper.ax, list(map(page.way, page.stretches)), _moves(page)
    stops = page.course[[page.mark(stop) for stretch in page.stretches for stop in stretch.stops]]
    step = float(np.median(np.hypot(*np.diff(stops, axis=0).T))) * paper.scale if len(stops) > 1 else math.inf
    ax.add_collection(LineCollection(moves, zorder=2, **_MOVE), autolim=False)
    ax.add_collection(LineCollection(ways, colors=_WORK, linewidths=1.0, zorder=3), autolim=False)
    ax.plot(*stops.T, "o", color=_WORK, ms=float(np.clip(0.6 * step, 1.4, 3.5)), mew=0, zorder=3)
    _mark_ends(paper, page, moves)
    for stop in page.numbered.values():
        paper.reserve(page.course[page.mark(stop)], 1.5)
    for number, stop in page.numbered.items():
        label_beside(paper, page.course[page.mark(stop)], str(number), 7, needed=True, bbox=_NUMBER, color="black")
    _name_lines(paper, page, ways)
    draw_arrows(paper, ways, 70, 10, _WORK)
    draw_arrows(paper, moves, 110, 6, _MOVE["color"])
    if not page.overview:
        _name_points(paper, page, step)
    numbers = "sheet begins" if page.overview else "row of the table begins"
    return [
        Line2D(
            [],
            [],
            color=_WORK,
            marker="o",
            ms=3,
            lw=1,
            label="points to sweep" + " (lines in bold)" * any(s.along_line for s in page.stretches),
        ),
        Line2D([], [], label="drive only", **_MOVE),
        Line2D([], [], color="black", marker="o", mfc="white", ms=8, mew=0.6, ls="", label=numbers),
    ]


def _mark_ends(paper: Paper, page: MapPage, moves: list[Points]) -> None:
    """Marks where the truck comes from and where it goes after this page, each with a sign.

    If such a place is off the map, its sign stands where the way leaves the map, and gives the distance beyond there.
    """
    start = "START: " + ("last point done" if page.truck.drive.done else "depot")
    home = page.truck.drive.home
    end = "END: " + ("depot" if home else "stay here")
    signs = [start if page.begins else "from the sheet before", end if page.ends else "to the next sheet"]
    ways = moves[0][::-1], moves[-1]
    if page.begins and page.ends and home and not page.truck.drive.done and paper.shows(ways[1][-1]):
        signs = ["", "START and END: depot"]
    for sign, way, is_depot in zip(
        signs, ways, (page.begins and not page.truck.drive.done, page.ends and home), strict=True
    ):
        place = way[-1]
        if paper.shows(place):
            paper.ax.plot(*place, "s" if is_depot else "^", color="black", ms=7, zorder=5)
            paper.reserve(place, 5)
        else:
            place, beyond = _leaves_map(paper, way)
            sign += f", {beyond / 1000:,.1f} km"
        if sign:
            label_beside(paper, place, sign, 7, needed=True, bbox=_SIGN, color="white", weight="bold")


def _leaves_map(paper: Paper, way: Points) -> tuple[Points, float]:
    """The last place on the map of a way that starts on it, and the metres from there to its end."""
    distances = np.linspace(0, min(length_of(way), 3 * paper.size.sum() / paper.scale), 2_000)
    places = places_along(way, distances)
    last = max(np.flatnonzero(paper.shows(places)), default=0)
    return places[last], length_of(way) - float(distances[last])


def _name_lines(paper: Paper, page: MapPage, ways: list[Points]) -> None:
    """Writes each line's name on its stretches, longest first. If the longest has no room, the name goes beside it."""
    named = set()
    for stretch, way in sorted(zip(page.stretches, ways, strict=True), key=lambda pair: -length_of(pair[1])):
        line = stretch.stops[0].line
        if stretch.along_line and not label_along(paper, way, line, 7.5) and line not in named:
            label_beside(paper, way[len(way) // 2], line, 7.5, needed=not page.overview, weight="bold", color="black")
        named.add(line)


def _name_points(paper: Paper, page: MapPage, step: float) -> None:
    """Labels the first and last point of each stretch, and then points at regular intervals between them.

    `step` is the usual distance from one stop to the next, in pt.
    """
    every = next((count for count in (1, 2, 5, 10, 20, 50, 100) if count * step >= 30), 10**9)
    ends = [(stretch, stretch.stops[end]) for end in (0, -1) for stretch in page.stretches]
    between = [(s, stop) for s in page.stretches for stop in s.stops[every : len(s.stops) - max(every // 2, 1) : every]]
    for stretch, stop in {stop.task: (stretch, stop) for stretch, stop in ends + between}.values():
        name = stop.station if stretch.along_line else stop.name
        label_beside(paper, page.course[page.mark(stop)], name, 5.5, color=INK)
