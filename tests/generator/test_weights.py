"""`stcvrp-gen tsplib --weights`."""

import math

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import csr_array, eye, kron
from scipy.sparse.csgraph import connected_components

import stcvrp
from fuzzing import fuzz
from stcvrp import InputError, generate

TOUR = {"weights": True, "vehicles": 1, "rule": "none", "service_time": 0}
MATRIX = np.array([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]])
EXPLICIT = (
    "NAME: a\nTYPE: TSP (someone)\nOWN_KEY: 1\nDIMENSION: 4\n"
    "EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {}\nEDGE_WEIGHT_SECTION\n{}\nEOF\n"
)
#: As TSPLIB publishes them.
OPTIMA = {
    "br17.atsp": 39,
    "ftv33.atsp": 1286,
    "ulysses22.tsp": 7013,
    "bayg29.tsp": 1610,
}


def read(tmp_path, text, **options):
    (tmp_path / "a.tsp").write_text(text)
    return generate("tsplib", tmp_path / "a.tsp", **TOUR | options)


def shortest_tour(travel):
    """An assignment problem, solved again with a cut for each subtour until there is none."""
    size, ones = len(travel), np.ones((1, len(travel)))
    rows = [LinearConstraint(kron(*pair), 1, 1) for pair in ((eye(size), ones), (ones, eye(size)))]
    while True:
        limits = {"integrality": 1, "bounds": (0, 1 - np.eye(size).ravel()), "options": {"mip_rel_gap": 0}}
        used = milp(np.ravel(travel), constraints=rows, **limits).x.reshape(size, size) > 0.5
        count, tour_of = connected_components(csr_array(used))
        if count == 1:
            return np.array(travel)[used].sum()
        rows += [LinearConstraint(np.outer(tour_of == k, tour_of != k).ravel(), 1) for k in range(count)]


@pytest.mark.parametrize(
    ("form", "numbers"),
    [
        ("FULL_MATRIX", "9999 1 2 3 1\n1e99 4 5 2 4 0 6 3 5 6 0"),
        ("UPPER_ROW", "1 2 3\n4 5\n6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("upper_diag_col", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_every_layout_gives_the_matrix(tmp_path, form, numbers):
    instance = read(tmp_path, EXPLICIT.format(form, numbers))
    assert (instance.travel_times, instance.has_map) == (MATRIX.tolist(), False)
    chosen = read(tmp_path, EXPLICIT.format(form, numbers), depot_node=3, tasks=2)
    assert chosen.travel_times == MATRIX[np.ix_([2, 0, 1], [2, 0, 1])].tolist()


def test_a_row_is_where_a_leg_begins(cli, tmp_path):
    (tmp_path / "a.atsp").write_text(EXPLICIT.format("FULL_MATRIX", " ".join(map(str, range(16)))))
    flags = "--vehicles", 1, "--rule", "none", "--service-time", 0, "-o", tmp_path / "a.json"
    assert "give --weights" in cli("stcvrp-gen", "tsplib", tmp_path / "a.atsp", *flags).err
    assert "Not used: OWN_KEY" in cli("stcvrp-gen", "tsplib", tmp_path / "a.atsp", "--weights", *flags).err
    assert stcvrp.verify([[1, 2, 3]], tmp_path / "a.json").makespan == 1 + 6 + 11 + 12


@pytest.mark.parametrize(
    ("kind", "point", "weight"),
    [
        ("EUC_2D", "3 3.4", 5),
        ("CEIL_2D", "3 4.1", 6),
        ("MAN_2D", "3 4", 7),
        ("ATT", "30 40", 16),
        ("EUC_3D", "2 3 6", 7),
    ],
)
def test_distances_are_rounded_as_tsplib_does(tmp_path, kind, point, weight):
    text = f"EDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n2 {point}\n1{' 0' * len(point.split())}\n"
    instance = read(tmp_path, text)
    assert (instance.travel_times, instance.has_map) == ([[0, weight], [weight, 0]], kind != "EUC_3D")


def test_geo_follows_tsplibs_own_formula_with_its_short_pi(tmp_path):
    rng = np.random.RandomState(0)
    places = (rng.randint(0, (80, 179), (150, 2)) + rng.randint(0, 60, (150, 2)) / 100) * rng.choice([-1, 1], (150, 2))
    rows = "".join(f"{node} {lat:.2f} {lon:.2f}\n" for node, (lat, lon) in enumerate(places, 1))

    def weights(pi):
        lat, lon = (pi * (np.trunc(places) + 5 * (places - np.trunc(places)) / 3) / 180).T
        q1, q2, q3 = np.cos(lon[:, None] - lon), np.cos(lat[:, None] - lat), np.cos(lat[:, None] + lat)
        return ((6378.388 * np.arccos(0.5 * ((1 + q1) * q2 - (1 - q1) * q3)) + 1).astype(int) - np.eye(150)).tolist()

    found = read(tmp_path, f"EDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n{rows}").travel_times
    assert found == weights(3.141592) != weights(math.pi)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (
            EXPLICIT.format("UPPER_ROW", "1 2 3 4 5"),
            {},
            "line 7: UPPER_ROW for 4 nodes has 6 weights, but 5 were found",
        ),
        (EXPLICIT.format("UPPER_ROW", "1 2 3 4 5 6 7"), {}, "but 7 were found"),
        (EXPLICIT.format("UPPER_ROW", "1 2 3 4 5 x"), {}, "line 8: 'x' is not a number"),
        (EXPLICIT.format("UPPER_ROW", "1 2 3 4 5 -1"), {}, "from node 3 to node 4 is -1"),
        (EXPLICIT.format("FUNCTION", "1"), {}, "an EDGE_WEIGHT_FORMAT"),
        (EXPLICIT.format("UPPER_ROW", "1").replace("DIMENSION: 4", "DIMENSION: 5000"), {}, "up to 3,000"),
        (EXPLICIT.format("UPPER_ROW", "1 2 3 4 5 6"), {"speed": 2}, "leave out speed"),
        (EXPLICIT.format("UPPER_ROW", "1 2 3 4 5 6"), {"rule": "0:8,9:0"}, "no planar coordinates"),
        ("EDGE_WEIGHT_TYPE: SPECIAL\nNODE_COORD_SECTION\n1 0 0\n2 1 1\n", {}, "It has 'SPECIAL'"),
    ],
    ids=range(9),
)
def test_faulty_weights_are_refused(tmp_path, text, options, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, text, **options)


@pytest.mark.parametrize("name", OPTIMA)
def test_a_published_optimum_is_the_shortest_tour(shared, name):
    assert shortest_tour(generate("tsplib", shared / "sources" / name, **TOUR).travel_times) == OPTIMA[name]


def test_any_damaged_file_is_read_or_refused(tmp_path):
    samples = {"a.tsp": EXPLICIT.format("UPPER_ROW", "1 2 3 4 5 6").encode()}
    for kind, more in (("GEO", ""), ("ATT", ""), ("XRAY1", " 7")):
        samples[f"{kind}.tsp"] = (
            f"EDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1 1.5 2{more}\n2 3 4.3{more}\n".encode()
        )
    tokens = b"DEPOT_SECTION DISPLAY_DATA_SECTION EDGE_WEIGHT_SECTION EXPLICIT EUC_3D EUC_2D THREED_COORDS".split()
    outcomes = fuzz(lambda path: generate("tsplib", path, **TOUR), samples, tmp_path, tokens=tokens, rounds=400)
    assert set(outcomes) == {"read", "refused"}
