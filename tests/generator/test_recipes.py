import numpy as np
import pytest

import stcvrp
from stcvrp import InputError, derive, generate
from support import INPUTS, SAVINGS

FLEET = {"vehicles": 2, "max_distance": 150}
PLAIN = [(40, 0), (40, 40), (80, 40), (80, 0)]


def mean_nearest(instance):
    xy = np.array(instance.points())
    return np.sort(np.linalg.norm(xy[:, None] - xy, axis=2), axis=1)[:, 1].mean()


@pytest.mark.parametrize("name", ["unknown_key.tsp", "header_after_nodes.tsp", "shuffled_ids.tsp"])
def test_awkward_tsplib_files_give_the_plain_reading(name):
    instance = generate("tsplib", INPUTS / name, **FLEET)
    assert (instance.depot, instance.tasks, instance.name) == ((0, 0), PLAIN, "R4_2k_150d")


def test_solomon_coordinates_may_have_decimals():
    instance = generate("solomon", INPUTS / "decimal_solomon.txt", **FLEET)
    assert (instance.tasks, instance.source["scale"]) == (PLAIN[:3], 16)


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize(("recipe", "name"), [("tsplib", "shuffled_ids.tsp"), ("solomon", "decimal_solomon.txt")])
def test_sources_as_people_save_them(tmp_path, saving, recipe, name):
    (tmp_path / name).write_bytes(SAVINGS[saving]((INPUTS / name).read_text()))
    assert generate(recipe, tmp_path / name, **FLEET) == generate(recipe, INPUTS / name, **FLEET)


@pytest.mark.parametrize(
    ("recipe", "name", "words"),
    [
        ("tsplib", "short_of_dimension.tsp", "6 nodes declared, 4 found"),
        ("tsplib", "repeated_id.tsp", "line 9: node 3 appears twice"),
        ("tsplib", "degrees.tsp", "'GEO' coordinates are not planar"),
        ("tsplib", "matrix_only.tsp", "no coordinates"),
        ("tsplib", "decimal_solomon.txt", "stcvrp-gen solomon"),
        ("solomon", "shuffled_ids.tsp", "stcvrp-gen tsplib"),
    ],
)
def test_faulty_sources_are_refused(cli, tmp_path, recipe, name, words):
    code, _, err = cli("stcvrp-gen", recipe, INPUTS / name, "--vehicles", 2, "--max-distance", 9, "-o", tmp_path / "o")
    assert (code, len(err.splitlines()), list(tmp_path.iterdir())) == (2, 1, [])
    assert name in err
    assert words in err


def test_python_is_told_the_function_that_reads_another_format():
    with pytest.raises(InputError, match=r"a Solomon file\. Use `stcvrp\.generate\('solomon', \.\.\.\)`"):
        generate("tsplib", INPUTS / "decimal_solomon.txt", **FLEET)


@pytest.mark.parametrize(("rows", "words"), [("1 5 5\n2 5 5", "all coincide"), ("1 5 nan\n2 1 1", "line 2: 'nan'")])
def test_points_that_cannot_be_rescaled(tmp_path, rows, words):
    (tmp_path / "a.tsp").write_text(f"NODE_COORD_SECTION\n{rows}\n")
    with pytest.raises(InputError, match=words):
        generate("tsplib", tmp_path / "a.tsp", **FLEET)


def test_a_node_can_be_the_depot_without_rescaling():
    instance = generate("tsplib", INPUTS / "shuffled_ids.tsp", vehicles=1, rule="none", depot_node=1, rescale=False)
    assert (instance.depot, instance.tasks, instance.separation) == ((10, 0), [(10, 10), (20, 10), (20, 0)], [])


@pytest.mark.parametrize("recipe", ["random", "clustered"])
def test_layouts_are_seeded_and_rescaled(recipe):
    first, again, other = (generate(recipe, tasks=200, seed=seed, **FLEET) for seed in (1, 1, 2))
    assert first == again
    assert first.tasks != other.tasks
    assert mean_nearest(first) == pytest.approx(40, abs=1e-3)
    assert (first.source["recipe"], first.source["seed"]) == (recipe, 1)


@pytest.mark.parametrize("name", ["C50_5k_150d", "R100_8k_150d", "R575_15k_500d"])
def test_released_sources_have_the_papers_spacing(name):
    assert mean_nearest(stcvrp.load(name)) == pytest.approx(40, abs=1e-3)


def test_a_grid_goes_row_by_row_from_the_depot():
    assert generate("grid", tasks=4, noise=0, **FLEET).tasks == [(40, 0), (80, 0), (0, 40), (40, 40)]
    assert generate("grid", tasks=3, noise=0, **FLEET).tasks == [(40, 0), (0, 40), (40, 40)]


def test_lines_turn_about_the_depot_and_avoid_holes():
    turned = generate("lines", tasks=4, spacing=10, line_spacing=12, rotation=90, noise=0, **FLEET)
    assert turned.tasks == [(0, 10), (0, 20), (-12, 10), (-12, 20)]
    assert turned.labels == ["1-1", "1-2", "2-1", "2-2"]
    holed = generate("lines", tasks=800, holes=3, hole_radius=250, noise=0, **FLEET)
    steps = np.diff(holed.tasks, axis=0)
    assert holed.num_tasks == 800
    assert 250 < steps[steps[:, 1] == 0, 0].max() <= 3 * 525  # a line jumps over a hole


def test_derive_changes_only_what_it_is_told_to():
    assert derive("G50_5k_150d", vehicles=8).sha256() == stcvrp.load("G50_8k_150d").sha256()
    assert derive("G50_5k_150d", max_distance=80).name == "G50_5k_80d"
    assert derive("G6_2k_30d", max_distance=60).separation == [(0, 6), (60, 0)]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"tasks": 1}, "2 vehicles but only 1 tasks"),
        ({"tasks": 10**7}, "limit of 1,000,000"),
        ({"noise": float("nan")}, "^noise: "),
        ({"seed": -1}, "^seed: "),
        ({"max_distance": None}, "give the rule"),
        ({"rule": "0:8"}, "leave out max_distance and max_gap"),
        ({"max_distance": None, "rule": "0:8,5"}, "'5' is not DISTANCE:GAP"),
        ({"holes": 2}, "holes"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(InputError, match=words):
        generate("grid", **({"tasks": 9} | FLEET | options))
