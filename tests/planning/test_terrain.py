import math
import signal
from itertools import pairwise

import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import shortest_path

import stcvrp
from stcvrp import InputError
from stcvrp.planning.ground import Terrain, blocked_tasks, without_tasks
from stcvrp.planning.obstacles import detours
from stcvrp.reference_solvers.interrupts import deferring_interrupts
from support import make


def box(left, bottom, right, top):
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def rings(polygon):
    return [list(ring.coords) for ring in shapely.get_rings(polygon)]


POND = [box(30, -40, 70, 50)]
MOAT = [box(100, -50, 200, 50), box(120, -30, 180, 30)]


def test_a_leg_round_a_box():
    terrain, slope = Terrain(make([(100, 0)], 1), [POND]), math.atan2(4, 3)
    assert terrain.path(0, 1).tolist() == [[0, 0], [30, -40], [70, -40], [100, 0]]
    assert terrain.legs(0, 1) == pytest.approx((140, -slope, slope, 2 * slope))
    assert terrain.legs(1, 0) == pytest.approx((140, slope - math.pi, math.pi - slope, 2 * slope))


def test_straight_legs_keep_their_shape_and_one_of_no_length_has_no_heading():
    legs = Terrain(make([(3, 4), (3, 4)])).legs([[0], [1]], [1, 2])
    assert (legs.length.tolist(), legs.bend.tolist()) == ([[5, 5], [0, 0]], [[0, 0], [0, 0]])
    assert np.isnan(legs.leaving).tolist() == [[False, False], [True, True]]
    assert Terrain(make([(100, 0)], 1), [POND]).legs([], []).length.shape == (0,)


@pytest.mark.parametrize("node", [-1, 3, 0.5])
def test_an_unknown_node_is_refused(node):
    with pytest.raises(InputError, match="from 0, the depot, to 2"):
        Terrain(make([(3, 4), (3, 5)])).legs([0], [node])


def test_a_course_marks_its_nodes():
    line, marks = Terrain(make([(100, 0), (100, 9)]), [POND]).marked_course([0, 1, 2])
    assert (len(line), line[marks].tolist()) == (5, [[0, 0], [100, 0], [100, 9]])


def test_of_two_equal_ways_both_directions_take_the_same():
    terrain = Terrain(make([(100, 0), (-1, 0)]), [[box(30, -40, 70, 40)]])
    assert terrain.path(1, 2).tolist() == terrain.path(2, 1)[::-1].tolist()


def test_edges_and_corners_may_be_touched():
    tasks = [(30, 0), (70, 0), (30, -40), (100, -40), (30.004, 10)]
    legs = Terrain(make(tasks), [POND]).legs([1, 3, 3, 0, 5], [2, 4, 2, 3, 1])
    assert legs.length == pytest.approx([120, 70, 80, 50, 10], abs=1e-5)
    assert np.degrees(legs.bend) == pytest.approx([180, 0, 90, 0, 0])


@pytest.mark.parametrize(
    "upper",
    [box(30, 0, 70, 50), box(40, 0, 60, 50), box(40, 0.06, 60, 50), box(30, -10, 70, 50)],
    ids=["shared wall", "part of a wall", "a wall that came apart", "overlap"],
)
def test_no_path_slips_between_neighbours(upper):
    assert Terrain(make([(100, 0)], 1), [[box(30, -30, 70, 0)], [upper]]).legs(0, 1).length == pytest.approx(124.8528)


def test_a_task_on_an_edge_that_has_a_tiny_step_is_reached():
    stepped = [(30, -40), (70, -40), (70, 50), (30, 50), (30 - 9e-7, 20), (30 + 9e-7, 20)]
    for ring in (stepped, [(x, 10 - y) for x, y in stepped]):
        assert Terrain(make([(30 + 5e-7, 5)], 1), [[ring]]).legs(0, 1).length == pytest.approx(math.hypot(30, 5))


def test_no_path_slips_through_a_shared_corner_but_a_real_gap_is_open():
    instance = make([(100, 100)], 1)
    assert Terrain(instance, [[box(20, 50, 50, 80)], [box(50, 20, 80, 50)]]).legs(0, 1).length == pytest.approx(
        164.9242
    )
    assert Terrain(instance, [[box(20, 50.2, 49.8, 80)], [box(50, 20, 80, 50)]]).legs(0, 1).bend == 0


def test_a_bow_tie_is_repaired():
    bow_tie = [[(30, -40), (70, 50), (30, 50), (70, -40)]]
    assert Terrain(make([(100, 0)], 1), [bow_tie]).legs(0, 1).length == pytest.approx(140)


def test_a_clearance_is_kept_and_costs_little_more_than_the_arcs():
    terrain = Terrain(make([(100, 0), (80, 0), (76, 58)]), [POND], clearance=10)
    assert shapely.distance(shapely.LineString(terrain.path(0, 1)), shapely.Polygon(POND[0])) > 10 - 1e-3
    arcs = 40 + 2 * math.sqrt(50**2 - 10**2) + 2 * 10 * (math.atan2(4, 3) + math.asin(10 / 50))
    assert arcs - 1e-3 < terrain.legs(0, 1).length < arcs + 0.5


def test_blocked_tasks_are_named_and_can_be_dropped():
    instance = make([(50, 0), (150, 0), (90, 0), (75, 0), (0, 9)], labels=["wet", "isle", "A", "B", ""])
    with pytest.raises(
        InputError, match=r"1 task is inside an obstacle: wet\. 1 task is cut off .*: isle\..*drop_blocked=True"
    ):
        Terrain(instance, [POND, MOAT])
    blocked = blocked_tasks(instance, [POND, MOAT], clearance=6)
    assert (blocked.inside, blocked.cut_off) == ([1, 4], [2])
    rest = without_tasks(instance, blocked.tasks)
    assert (rest.labels, rest.tasks, rest.source["dropped"]) == (["A", "5"], [(90, 0), (0, 9)], ["wet", "isle", "B"])
    with pytest.raises(InputError, match="only 1 task would be left for 2 trucks"):
        without_tasks(rest, [1])


@pytest.mark.parametrize(("depot", "words"), [((50, 0), "depot is inside"), ((150, 0), "depot is cut off")])
def test_a_blocked_depot_is_an_error(depot, words):
    with pytest.raises(InputError, match=words):
        blocked_tasks(make([(0, 0)], 1, depot=depot), [POND, MOAT])


def test_a_survey_may_lie_in_a_hole():
    instance = make([(175, 0), (0, 0)], 1, depot=(125, 0))
    polygons = [MOAT, [box(140, -30, 160, 20)]]
    assert "which obstacles enclose: 2" in blocked_tasks(instance, polygons).describe(instance)
    assert Terrain(without_tasks(instance, [2]), polygons).legs(0, 1).length == pytest.approx(70)


@pytest.mark.parametrize("polygon", [[], [[(0, 1), (2, 3)]], [[(0, 1), (2, 3), (math.nan, 0)]], [[1, 2, 3]]])
def test_malformed_polygons_are_refused(polygon):
    with pytest.raises(InputError, match="polygon 2: expected a list of rings"):
        Terrain(make([(100, 0)], 1), [POND, polygon])


def lattice(rng):
    """Squares that share walls and corners, with points in the open squares' middles and on their edges."""
    filled = rng.random((6, 6)) < 0.35
    squares = [shapely.box(10 * i, 10 * j, 10 * i + 10, 10 * j + 10) for i, j in np.argwhere(filled)]
    middles = 10.0 * rng.permutation(np.argwhere(~filled))[:8] + 5
    return squares, np.vstack([(-5, -5), middles + rng.choice([(0, 0), (5, 0), (0, 5)], len(middles))])


def stars(rng):
    """Concave polygons that overlap, with points anywhere."""
    shapes = []
    for centre in rng.uniform(0, 300, (6, 2)):
        angles = (np.arange(6) + rng.random(6)) * np.pi / 3
        shapes.append(shapely.Polygon(centre + rng.uniform(10, 90, (6, 1)) * np.c_[np.cos(angles), np.sin(angles)]))
    return shapes, np.vstack([(-95, -95), rng.uniform(-20, 320, (10, 2))])


def street(rng):
    """Houses of any size and angle along a street, which is so long that legs are found at every level of sight."""
    centres = rng.uniform(0, (2000, 40), (50, 1, 2)) @ (1, 1j)
    corners = (rng.uniform(1, 6, (50, 1, 2)) * [(1, 1), (-1, 1), (-1, -1), (1, -1)]) @ (1, 1j)
    corners = centres + corners * np.exp(1j * rng.uniform(0, np.pi, (50, 1)))
    houses = shapely.polygons(np.stack([corners.real, corners.imag], axis=2))
    return houses, np.vstack([(-20, 20), rng.uniform(0, (2000, 40), (20, 2))])


def brute_force(shapes, points):
    """Joins every two vertices that see each other. The shapes grow a little, which shuts shared walls and corners."""
    grown = shapely.union_all(shapely.buffer(shapes, 1e-4, join_style="mitre"))
    spots = shapely.points(points)
    on_edge = shapely.dwithin(grown.boundary, spots, 1e-3)
    points = np.where(
        on_edge[:, None], shapely.get_coordinates(shapely.shortest_line(grown.boundary, spots))[::2], points
    )
    nodes, core = np.vstack([points, shapely.get_coordinates(grown)]), grown.buffer(-1e-6, join_style="mitre")
    shapely.prepare(core)
    a, b = np.triu_indices(len(nodes), 1)
    lines, graph = shapely.linestrings(np.stack([nodes[a], nodes[b]], axis=1)), np.zeros((len(nodes), len(nodes)))
    graph[a, b] = np.where(shapely.intersects(core, lines), 0, shapely.length(lines) + 1e-7)
    return shortest_path(graph, directed=False, indices=range(len(points)))[:, : len(points)]


def check_against_brute_force(layout, seed):
    rng = np.random.default_rng(seed)
    shapes, points = layout(rng)
    expected = brute_force(shapes, points)
    angle = rng.choice([0, rng.uniform(0, 7)])
    turn, shift = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]), (680_212.3, 5_540_300.7)
    shapes, points = shapely.transform(shapes, lambda xy: xy @ turn + shift), points @ turn + shift
    instance, polygons = make(points[1:].tolist(), 1, depot=points[0].tolist()), list(map(rings, shapes))
    blocked, reached = blocked_tasks(instance, polygons).tasks, np.flatnonzero(np.isfinite(expected[0]))
    assert blocked == np.flatnonzero(np.isinf(expected[0])).tolist()
    terrain, nodes = Terrain(without_tasks(instance, blocked), polygons), np.arange(len(reached))
    legs = terrain.legs(nodes[:, None], nodes)
    assert legs.length == pytest.approx(expected[np.ix_(reached, reached)], abs=0.01)
    tour = rng.permutation(nodes)
    course = shapely.LineString(terrain.course(tour))
    assert course.length == pytest.approx(sum(legs.length[a, b] for a, b in pairwise(tour)))
    assert not shapely.intersects(shapely.buffer(shapes, -1e-5), course).any()


@pytest.mark.parametrize("layout", [lattice, stars])
@pytest.mark.parametrize("seed", range(15))
def test_ways_are_as_short_as_brute_force_finds(layout, seed):
    check_against_brute_force(layout, seed)


@pytest.mark.parametrize("seed", range(2))
def test_ways_are_the_shortest_even_if_edges_are_forgotten(seed, monkeypatch):
    monkeypatch.setattr(detours, "_MOST_EDGES", 0)
    monkeypatch.setattr(detours, "_MOST_LEGS", 30)
    check_against_brute_force(street, seed)


def test_a_leg_goes_round_the_far_end_of_a_wall_that_is_much_longer_than_it():
    houses = [[box(x, 300, x + 2, 302)] for x in range(-1500, 1500, 10)]
    tasks, wall = [(0, 20)], [box(-3000, 9, 2000, 11)]
    assert Terrain(make(tasks, 1), [wall, *houses]).legs(0, 1).length == pytest.approx(2 * math.hypot(2000, 9) + 2)


def test_a_search_that_tries_too_many_edges_settles_for_a_slightly_longer_way(monkeypatch):
    houses = [[box(x, y, x + 20, y + 20)] for x in range(10, 2400, 30) for y in range(10, 150, 30)]
    instance, tasks = make([(x, 155) for x in range(305, 2400, 300)]), range(1, 8)
    shortest = Terrain(instance, houses).legs(0, tasks).length
    monkeypatch.setattr(detours, "MOST_TRIED", 0)
    terrain = Terrain(instance, houses)
    assert 1 + 1e-6 < (terrain.legs(0, tasks).length / shortest).max() <= detours.WEIGHT
    insides = shapely.buffer([shapely.Polygon(outline) for (outline,) in houses], -1e-5)
    assert not any(shapely.intersects(insides, shapely.LineString(terrain.path(0, task))).any() for task in tasks)


@pytest.mark.parametrize("drop_blocked", [False, True])
def test_preparing_a_large_map_shows_progress_and_ends_at_the_first_ctrl_c(monkeypatch, drop_blocked):
    notes = []

    def interrupt(note):
        notes.append(note)
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr("stcvrp.planning.obstacles.shapes._SLOW_VERTICES", 5)
    instance, conditions = make([(100, 0)], 1), stcvrp.Conditions(obstacles=[POND])
    with pytest.raises(KeyboardInterrupt), deferring_interrupts():  # as the command does, to keep a search's result
        stcvrp.plan(instance, conditions, iterations=1, drop_blocked=drop_blocked, notify=interrupt)
    assert notes == ["Preparing 1 obstacle: closing narrow gaps."]
