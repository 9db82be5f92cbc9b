"""Our own VRPLIB and CSV exports load wherever an instance does."""

import json
import re

import pytest

import stcvrp
from fuzzing import fuzz
from stcvrp import InputError
from stcvrp.data.export import FORMATS
from stcvrp.schemas.files import encoded
from support import INPUTS, ROOT, SAVINGS, make, random_instance

DEMO = stcvrp.load(INPUTS / "demo.json")
BOTH = pytest.mark.parametrize("format", ["vrplib", "csv"])
ODD = [
    make([(1, 2)], 1, separation=[]),
    make([(1, 2)], 1, separation=[(0, 0)]),
    make([(0.1 + 0.2, -0.0), (1e-7, -1e9)], speed=1e-6, service_time=0, name="route 1: 炮, a"),
]


def exported(instance, folder, format):
    return folder / stcvrp.export(folder, [instance], format=format)[0]


def text_of(format):
    return encoded(FORMATS[format][1](DEMO)).decode().replace("\r\n", "\n")


@BOTH
def test_an_export_has_the_same_hash(tmp_path, format):
    for instance in [*ODD, stcvrp.load("L2000_12k_long"), *map(random_instance, range(30))]:
        assert stcvrp.load(exported(instance, tmp_path, format)).sha256() == instance.sha256()


@pytest.mark.parametrize("name", ["pinned.vrp", "pinned.csv"])
def test_the_releases_exports_load(name):
    folder = ROOT / "tests" / "release" / "1.0.0"
    instance = stcvrp.load(folder / "exports" / name)
    assert (instance.name, instance.sha256()) == ("pinned", stcvrp.load(folder / "instance.json").sha256())


def test_csv_keeps_the_labels(tmp_path):
    labels = ["=A1", "a,b\nc", "炮 7", "", "'quoted'", " 007", "Route #1: 2"]
    instance = make([(i, 0) for i in range(len(labels))], labels=labels)
    assert stcvrp.load(exported(instance, tmp_path, "csv")).labels == labels


@BOTH
@pytest.mark.parametrize("saving", SAVINGS)
def test_an_export_as_people_save_it(tmp_path, format, saving):
    (tmp_path / "demo.txt").write_bytes(SAVINGS[saving](text_of(format)))
    assert stcvrp.load(tmp_path / "demo.txt") == DEMO


def test_csv_as_a_european_spreadsheet_saves_it_sorted(tmp_path):
    (tmp_path / "a.csv").write_text(
        "sep=;\nY;X;ID;Vehicles;Speed;Service time;Separation;Note\n4,5;3;2;;;;;far\n1;2;1\n"
        "0;0;0;2;2,5;8;[[0.0, 8.0], [150.0, 0.0]]\n;;;;;;\n"
    )
    assert stcvrp.load(tmp_path / "a.csv").sha256() == make([(2, 1), (3, 4.5)], speed=2.5).sha256()


@pytest.mark.parametrize(
    ("format", "old", "new", "words"),
    [
        ("vrplib", "SPEED : 5.0\n", "", "needs SPEED"),
        ("vrplib", "SPEED : 5.0\n", "SPEED : 5\nSPEED : 6\n", "line 6: SPEED appears twice"),
        ("vrplib", "4 0.0 90.0\n", "", "4 nodes declared, 3 found"),
        ("vrplib", "DEPOT_SECTION\n1", "DEPOT_SECTION\n2", "the depot must be node 1"),
        ("vrplib", "2 150.0 0.0\nDEPOT_SECTION\n1\n-1\nEOF", "", "needs DEPOT_SECTION"),
        ("vrplib", "EOF", "SERVICE_TIME_SECTION\n2 30", "SERVICE_TIME_SECTION replaces SERVICE_TIME"),
        ("vrplib", "EUC_2D", "GEO", "not 'GEO'"),
        ("csv", "\n2,", "\n1,", "line 4: id 1 appears twice"),
        ("csv", "\n2,", "\n4,", "no row has id 2"),
        ("csv", "90.0,,,,,", "90.0,,,,30,", "line 5: only the depot's row, id 0, may give service_time"),
        ("csv", "90.0", '"1,090"', "'1,090' is ambiguous"),
        ("csv", "speed", "pace", "one column named speed"),
        ("csv", '"[[0.0, 8.0], [150.0, 0.0]]"', "", "expected a separation like"),
    ],
)
def test_an_edited_export_is_never_misread(tmp_path, format, old, new, words):
    (tmp_path / "a").write_text(text_of(format).replace(old, new))
    with pytest.raises(InputError, match=words):
        stcvrp.load(tmp_path / "a")


@BOTH
def test_commands_and_solutions_take_an_export(cli, tmp_path, format):
    path = exported(DEMO, tmp_path, format)
    assert json.loads(cli("stcvrp", "show", path, "--json").out)["instance_sha256"] == DEMO.sha256()
    assert cli("stcvrp-gen", "derive", path, "-o", tmp_path / "derived.json").code == 0
    assert stcvrp.load(tmp_path / "derived.json").sha256() == DEMO.sha256()
    assert cli("stcvrp", "plot", path, "-o", tmp_path / "a.svg").code == 0
    for keys in ({"instance": "demo"}, {"instance": path.name}, {"instance_file": path.name}):
        (tmp_path / "s.json").write_text(json.dumps({"routes": [[1, 3], [2]], "instance_sha256": DEMO.sha256()} | keys))
        assert stcvrp.verify(tmp_path / "s.json").valid


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("recipe", ["tsplib", "solomon"])
def test_no_recipe_makes_another_instance_of_an_export(tmp_path, recipe, format):
    with pytest.raises(InputError, match=r"`stcvrp\.derive`"):
        stcvrp.generate(recipe, exported(DEMO, tmp_path, format), vehicles=2, max_distance=150)


@pytest.mark.parametrize(
    ("name", "in_python", "in_a_command"),
    [
        ("depot_section.vrp", "stcvrp.generate('tsplib', ...)", "stcvrp-gen tsplib"),
        ("custom_title.txt", "stcvrp.generate('solomon', ...)", "stcvrp-gen solomon"),
        ("lat_lon.csv", "stcvrp.generate('points', ...)", "stcvrp-gen points"),
        ("routes.sol", "this is a solution", "this is a solution"),
    ],
)
def test_a_file_of_another_kind_is_named(cli, name, in_python, in_a_command):
    with pytest.raises(InputError, match=re.escape(in_python)):
        stcvrp.load(INPUTS / name)
    assert in_a_command in cli("stcvrp", "show", INPUTS / name).err


def test_a_trailing_slash_makes_a_folder_of_any_name(cli, tmp_path):
    assert cli("stcvrp", "export", "G6_2k_30d", "-o", f"{tmp_path}/a.zip/").code == 0
    assert (tmp_path / "a.zip" / "G6_2k_30d.json").is_file()


def fuzz_exports(folder, **limit):
    samples = {f"demo{suffix}": encoded(render(DEMO)) for suffix, render in FORMATS.values()}
    tokens = b"SEPARATION_SECTION DEPOT_SECTION SPEED VEHICLES BREAKPOINTS id x separation [[0,8]] | tasks".split()
    return fuzz(lambda path: stcvrp.load(path).sha256(), samples, folder, tokens=tokens, **limit)


def test_any_export_is_read_or_refused(tmp_path):
    assert set(fuzz_exports(tmp_path, rounds=900)) == {"read", "refused"}


@pytest.mark.parametrize(
    ("name", "begins"), [("a.vrp", b"NAME"), ("a.CSV", b"id,x"), ("a.txt", b"{"), ("a.vrp.gz", b"\x1f\x8b")]
)
def test_an_instance_is_written_in_the_format_of_its_suffix(tmp_path, name, begins):
    stcvrp.write_instance(DEMO, tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(begins)
    assert stcvrp.load(tmp_path / name).sha256() == DEMO.sha256()


@pytest.mark.parametrize(
    ("format", "edits", "named"),
    [
        ("json", {"{": '{"time_windows": [], "end_depot": 1, "gaps": [[0]],'}, ["time_windows", "end_depot", "gaps"]),
        (
            "vrplib",
            {"SPEED": "CAPACITY : 1\nSPEED", "EOF": "DEMAND_SECTION\n1 0\nTIME_WINDOW_SECTION\n1 0 5"},
            ["CAPACITY", "DEMAND_SECTION", "TIME_WINDOW_SECTION"],
        ),
        ("csv", {"separation": "separation,Due,blank,", "90.0,,,,,": "90.0,,,,,,5,,x"}, ["Due", "column 11"]),
    ],
)
def test_the_verdict_names_what_was_not_checked(tmp_path, format, edits, named):
    (tmp_path / "a").write_text(text := text_of(format))
    assert stcvrp.verify([[1, 3], [2]], tmp_path / "a").notes == []
    for old, new in edits.items():
        text = text.replace(old, new, 1)
    (tmp_path / "a").write_text(text)
    stcvrp.write_instance(stcvrp.derive(tmp_path / "a"), tmp_path / "copy.json")
    for file in ("a", "copy.json"):
        report = stcvrp.verify({"routes": [[1, 3], [2]], "loads": [1, 2]}, tmp_path / file)
        assert report.valid
        assert all(key in report.notes[0] for key in named)
        assert report.instance.unchecked_keys() == named
        assert "the solution's loads" in report.notes[1]
