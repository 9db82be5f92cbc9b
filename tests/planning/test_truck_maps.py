import json
import re

import numpy as np
import pytest
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.text import Text

import stcvrp
from plans import EAST, INSTANCE, NORTH, plan
from stcvrp.planning.exports.work import work_of
from stcvrp.planning.figures.truck_maps import write_truck_maps
from stcvrp.planning.figures.truck_maps.pagination import truck_pages
from stcvrp.planning.figures.truck_maps.parts import ROWS
from stcvrp.planning.figures.truck_maps.sheet import SharedContent, page_figure
from stcvrp.planning.survey_lines import places_on_lines
from support import make, random_routes


def pages(report, start=None):
    work = work_of(report, start, None, [1])
    around = SharedContent.of(work, print)
    return list(truck_pages(work, work.trucks[0], places_on_lines(work.instance), around.points)), around


def test_a_page_has_the_lines_the_direction_and_the_bearings():
    (page,), around = pages(plan([(3, 2, 1, 4), (5, 6)]), "07:30")
    assert [row[:5] for row in page.table[1:]] == [["1", "L-1", "103", "101", "3"], ["2", "L-2", "103", "103", "1"]]
    ax = page_figure(page, around).axes[0]
    assert {"L-1", "L-2", "101", "102", "north", "50 m", "START and END: depot"} <= {
        t.get_text() for t in ax.findobj(Text)
    }
    heads = next(c for c in ax.collections if isinstance(c, PolyCollection)).get_paths()
    assert {bool(head.vertices[0, 0] < head.vertices[2, 0]) for head in heads} == {True}  # all point west
    assert [EAST + 230, NORTH - 40] in page.way(page.stretches[0]).tolist()


def test_north_is_true_north():
    far_east = make([(EAST + 200_000, NORTH)], 1, depot=(EAST + 199_000, NORTH), source={"crs": "EPSG:32611"})
    east, north = pages(stcvrp.verify({"routes": [[1]]}, far_east))[1].north
    assert np.degrees(np.arctan2(east, north)) == pytest.approx(-2.334 * np.sin(np.radians(39.73)), abs=0.01)


def test_a_long_route_is_divided_among_sheets_that_list_every_point_once():
    scattered = stcvrp.generate("random", tasks=400, vehicles=1, max_distance=9)
    (route,) = random_routes(scattered, 0)
    (overview, *sheets), _ = pages(stcvrp.verify({"routes": [route]}, scattered))
    assert (overview.overview, len(sheets), max(len(sheet.stretches) for sheet in sheets) <= ROWS) == (True, 3, True)
    assert [stop.task for sheet in sheets for stretch in sheet.stretches for stop in stretch.stops] == route


@pytest.mark.parametrize(("apart", "rows"), [(200, [3]), (50, [3, 1, 1, 1])])
def test_lines_too_close_for_the_scale_get_sheets_of_their_own(apart, rows):
    places = [(line, point) for line in range(3) for point in range(101)]
    instance = make([(100 * p, apart * line) for line, p in places], 1, labels=[f"{line}-{p}" for line, p in places])
    found, _ = pages(stcvrp.verify({"routes": [list(range(1, 304))]}, instance))
    assert [len(page.table) - 1 for page in found] == rows


def test_a_pdf_has_a_page_for_each_truck_even_one_with_nothing_to_do(tmp_path):
    instance = make([(0, 0), (0, 0)], labels=["$\\frac{", "炮"], name="$a^$")
    write_truck_maps(plan([[1], [2]], instance, (), done=[1, 0], trucks=[1, 3], without=[1, 2]), tmp_path / "a.pdf")
    assert len(re.findall(rb"/Type /Page\b", (tmp_path / "a.pdf").read_bytes())) == 3


def test_a_plans_plot_has_its_obstacles_and_the_ways_round_them():
    ax = stcvrp.plot_routes(plan(), Figure().subplots())
    assert any([EAST + 270, NORTH - 40] in line.get_xydata().tolist() for line in ax.lines)
    assert "obstacles" in [collection.get_label() for collection in ax.collections]


def test_the_plot_of_an_instance_names_the_tasks_that_obstacles_block(cli, tmp_path):
    stcvrp.write_instance(INSTANCE, tmp_path / "i.json")
    ring = [(EAST + x, NORTH + y) for x, y in [(190, -9), (210, -9), (200, 9), (190, -9)]]
    (tmp_path / "o.json").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    outcome = cli("stcvrp", "plot", tmp_path / "i.json", "--obstacles", tmp_path / "o.json", "-o", tmp_path / "a.svg")
    assert (outcome.code, "1 task is inside an obstacle: L-1-102" in outcome.err) == (0, True)
