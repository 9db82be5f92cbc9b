"""TSPLIB, VRPLIB and Solomon files as the public sets have them."""

import gzip
import warnings

import pytest
import vrplib

from fuzzing import fuzz
from stcvrp import InputError, InputWarning, generate, load
from support import INPUTS, SAVINGS

FLEET = {"vehicles": 1, "max_distance": 150}
FLAGS = "--vehicles", 1, "--max-distance", 150
NODES = {1: (500, 500), 2: (530, 540), 3: (470, 540), 4: (500, 590)}
CVRP = (INPUTS / "depot_section.vrp").read_text()
OWN_DEPOT = "DEPOT_SECTION\n1\n-1\n"


@pytest.fixture
def read(tmp_path):
    """The depot, the tasks and the notes from a file with this text, but for the note on what is not used."""

    def read(text, recipe="tsplib", **options):
        (tmp_path / "a.txt").write_text(text)
        notes = []
        instance = generate(recipe, tmp_path / "a.txt", rescale=False, notify=notes.append, **FLEET, **options)
        return instance.depot, instance.tasks, " ".join(note for note in notes if "and not its" not in note)

    return read


def points(*nodes):
    return [NODES[node] for node in nodes]


@pytest.mark.parametrize(
    ("declaration", "depot"),
    [
        (OWN_DEPOT, 1),
        ("DEPOT_SECTION\n3\n-1\n", 3),
        ("DEPOT_SECTION\t\t\n\t4\t\n\t-1\t\n", 4),
        ("DEPOT_SECTION\n2\n", 2),
        ("DEPOT_SECTION :\n2 -1\n", 2),
        ("depot_section 2 -1\n", 2),
        ("DEPOT_SECTION\n2\n2\n-1\n", 2),
        ("DEPOT_SECTION\n2 530 540\n-1\n", 2),
        ("DEPOT : 3\n", 3),
        ("VEHICLES_DEPOT_SECTION\n1 4\n2 4\nDEPOT_SECTION\n4\n", 4),
    ],
)
def test_a_declared_depot_is_the_depot(read, declaration, depot):
    tasks = points(*(node for node in NODES if node != depot))
    assert read(CVRP.replace(OWN_DEPOT, declaration)) == (NODES[depot], tasks, "")


def test_a_declared_depot_gives_what_the_flag_gave():
    path = INPUTS / "depot_section.vrp"
    assert generate("tsplib", path, **FLEET) == generate("tsplib", path, depot_node=1, **FLEET)


def test_what_the_vrplib_package_writes(read, tmp_path):
    vrplib.write_instance(tmp_path / "b", {"NAME": "b", "NODE_COORD_SECTION": [*NODES.values()], "DEPOT_SECTION": [2]})
    assert read((tmp_path / "b").read_text()) == (NODES[2], points(1, 3, 4), "")


@pytest.mark.parametrize("declaration", ["1\n3", "1 3", "1 3 4", "0", "9"])
def test_several_depots_or_an_unknown_one_need_the_flag(read, declaration):
    text = CVRP.replace(OWN_DEPOT, f"DEPOT_SECTION\n{declaration}\n-1\n")
    with pytest.raises(InputError, match=r"(with|Give) depot_node"):
        read(text)
    assert read(text, depot_node=3)[0] == NODES[3]


def test_the_depots_that_were_not_chosen_are_no_tasks(read):
    depot, tasks, notes = read(CVRP.replace(OWN_DEPOT, "DEPOT_SECTION\n1\n3\n-1\n"), depot_node=3)
    assert (depot, tasks) == (NODES[3], points(2, 4))
    assert "left out: node 1" in notes


@pytest.mark.parametrize(("flag", "tasks"), [({"depot_node": 2}, (1, 3, 4)), ({"depot": (530, 540)}, (1, 2, 3, 4))])
def test_a_flag_overrules_the_file_with_a_warning(read, flag, tasks):
    depot, found, notes = read(CVRP, **flag)
    assert (depot, found) == (NODES[2], points(*tasks))
    assert "is a task: node 1" in notes


@pytest.mark.parametrize(("dimension", "x", "y"), [(4, 0, 0), (4, 510.5, -3), (5, 2, 3)])
def test_a_depot_given_by_its_coordinates(read, dimension, x, y):
    text = CVRP.replace(OWN_DEPOT, f"DEPOT_SECTION\n{x} {y}\n-1\n").replace(": 4", f": {dimension}")
    depot, tasks, notes = read(text)
    assert (depot, tasks) == ((x, y), points(1, 2, 3, 4))
    assert "coordinates" in notes


def test_nodes_may_be_numbered_from_a_depot_0(read):
    text = "DIMENSION: 2\nNODE_COORD_SECTION\n0 5 5\n1 6 6\n2 7 7\nDEPOT_SECTION\n0\n-1\n"
    assert read(text) == ((5, 5), [(6, 6), (7, 7)], "")


def test_a_vehicle_problem_with_no_depot_gets_a_warning(read):
    depot, tasks, notes = read(CVRP.replace(OWN_DEPOT, ""))
    assert (depot, len(tasks)) == ((0, 0), 4)
    assert "give depot_node=1." in notes


def test_a_far_depot_keeps_the_released_numbers_and_gets_a_warning(cli, tmp_path):
    code, _, err = cli("stcvrp-gen", "tsplib", INPUTS / "far.tsp", *FLAGS, "-o", tmp_path / "a.json")
    assert (code, load(tmp_path / "a.json").tasks[:2]) == (0, [(102.618, 171.029), (102.754, 171.029)])
    assert "0.14 m apart" in err
    assert "Give --depot-node ID, --depot X,Y or --no-rescale." in err
    with pytest.warns(InputWarning, match=r"0.14 m.*Give depot_node, depot=\(x, y\) or rescale=False\."):
        generate("tsplib", INPUTS / "far.tsp", **FLEET)
    assert cli("stcvrp-gen", "tsplib", INPUTS / "far.tsp", *FLAGS, "--depot-node", 1, "-o", tmp_path / "b").err == ""


def test_display_coordinates_are_used_with_a_note_when_there_are_no_others(read):
    depot, tasks, notes = read((INPUTS / "display.tsp").read_text())
    assert (depot, tasks) == ((0, 0), points(1, 2, 3, 4))
    assert "display coordinates" in notes
    assert read(CVRP.replace("EOF", "DISPLAY_DATA_SECTION\n1 0 0\n2 1 1\n3 2 2\n4 3 3")) == read(CVRP)


def test_gzipped_sources(tmp_path):
    assert generate("tsplib", INPUTS / "four.tsp.gz", rescale=False, **FLEET).tasks == points(1, 2, 3, 4)
    (tmp_path / "a.gz").write_bytes(gzip.compress((INPUTS / "custom_title.txt").read_bytes()))
    assert generate("solomon", tmp_path / "a.gz", **FLEET).num_tasks == 2


@pytest.mark.parametrize("title", ["custom_3", "CUSTOMER", "Customers of 2020", "dimension test", "route 66", ""])
@pytest.mark.parametrize("ending", ["", "999 0.00 0.00 0.00 0.00 0.00 0.00\n"])
def test_a_solomon_file_may_have_any_title(read, title, ending):
    text = (INPUTS / "custom_title.txt").read_text().replace("custom_3", title) + ending
    assert read(text, "solomon") == ((4.5, 5.25), [(1.5, 2), (3, 4)], "")


@pytest.mark.parametrize("saving", SAVINGS)
def test_a_depot_survives_any_saving(tmp_path, saving):
    (tmp_path / "a.vrp").write_bytes(SAVINGS[saving](CVRP))
    assert generate("tsplib", tmp_path / "a.vrp", rescale=False, **FLEET).points() == points(1, 2, 3, 4)


def fuzz_sources(recipe, folder, **limit):
    suffixes = {"tsplib": (".tsp", ".vrp", ".gz"), "solomon": (".txt",)}[recipe]
    samples = {path.name: path.read_bytes() for path in INPUTS.iterdir() if path.suffix in suffixes}
    tokens = b"DEPOT_SECTION NODE_COORD_SECTION DISPLAY_DATA_SECTION DIMENSION DEPOT GEO CUSTOMER 999".split()
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        return fuzz(lambda path: generate(recipe, path, **FLEET), samples, folder, tokens=tokens, **limit)


@pytest.mark.parametrize("recipe", ["tsplib", "solomon"])
def test_any_source_is_read_or_refused(tmp_path, recipe):
    assert set(fuzz_sources(recipe, tmp_path, rounds=300)) == {"read", "refused"}


@pytest.mark.parametrize(
    ("recipe", "text", "unused"),
    [
        ("tsplib", CVRP, "CAPACITY, DEMAND_SECTION."),
        ("tsplib", CVRP.replace("EUC_2D", "MAN_2D"), "MAN_2D distances, CAPACITY, DEMAND_SECTION."),
        (
            "solomon",
            (INPUTS / "custom_title.txt").read_text(),
            "fleet, capacity, demands, time windows or service times.",
        ),
    ],
    ids=range(3),
)
def test_what_is_not_used_of_a_source_is_named(tmp_path, recipe, text, unused):
    (tmp_path / "a").write_text(text)
    notes = []
    generate(recipe, tmp_path / "a", rescale=False, notify=notes.append, **FLEET)
    assert [note.partition("and not its ")[2] for note in notes] == [unused]
