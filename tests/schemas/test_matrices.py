"""Version 2 of the instance format: reading, writing, and the commands that take or refuse it."""

import hashlib
import json
import struct

import jsonschema
import numpy as np
import pytest
import vrplib

import stcvrp
from fuzzing import fuzz
from stcvrp import InputError, Instance
from stcvrp.leaderboard.campaigns.instance_features import features_of
from stcvrp.schemas.instance_vrp import vrplib_text
from stcvrp.schemas.json_files import json_text
from stcvrp.schemas.json_schema import schema_files
from support import INPUTS, random_matrix_instance

DEMO = json.loads((INPUTS / "demo.json").read_text())
CELL = {
    "version": 2,
    "name": "cell",
    "vehicles": 2,
    "travel_times": [[0, 1, 2], [3, 0, 4], [5, 6, 0]],
    "service_times": [7, 8],
    "gaps": [[0, 0, 0], [0, 0, 7], [0, 8, 0]],
}
SCHEMA = json.loads(next(iter(schema_files().values())))


def saved(tmp_path, data):
    (tmp_path / "i.json").write_text(json.dumps({key: value for key, value in data.items() if value is not None}))
    return tmp_path / "i.json"


def test_arrays_make_the_same_instance_as_its_file(tmp_path):
    arrays = {key: np.array(CELL[key]) for key in ("travel_times", "service_times")}
    instance = Instance(name="cell", vehicles=2, gaps=list(np.array(CELL["gaps"], np.float32)), **arrays)
    assert instance == stcvrp.load(saved(tmp_path, CELL)) == stcvrp.load(saved(tmp_path, CELL | {"version": None}))
    assert (instance.version, instance.num_tasks, instance.has_map, instance.speed) == (2, 2, False, None)


def test_the_hash_is_as_documented():
    digests = {
        key: hashlib.sha256(struct.pack(f"<{np.size(CELL[key])}d", *np.ravel(CELL[key]))).hexdigest()
        for key in ("gaps", "service_times", "travel_times")
    }
    text = json.dumps(digests | {"vehicles": 2}, separators=(",", ":"))
    assert Instance(**CELL).sha256() == hashlib.sha256(text.encode()).hexdigest()
    assert Instance(**CELL | {"gaps": [[-0.0, 0, 0], *CELL["gaps"][1:]]}).sha256() == Instance(**CELL).sha256()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"speed": 5}, '"travel_times" replaces "speed". Give one of them, not both'),
        ({"separation": []}, '"gaps" replaces "separation"'),
        ({"service_times": None}, 'the key "service_time" is missing. Give it, or "service_times"'),
        ({"travel_times": None, "speed": 5}, 'the key "depot" is missing'),
        ({"gaps": None, "separation": [[0, 8], [9, 0]]}, 'the key "tasks" is missing'),
        ({"service_times": [0, 7, 8]}, "service_times: expected 2 numbers, one for each task and none for the depot"),
        ({"gaps": [[0, 7], [8, 0]]}, "gaps: expected 3 rows, one for the depot"),
        ({"travel_times": [[0, 1, 2], [3, 0], [5, 6, 0]]}, r"travel_times\[1\]: expected 3 numbers"),
        ({"travel_times": [[0, 1, 2], [3, 0, -4], [5, 6, 0]]}, r"travel_times\[1\]\[2\]: it must be greater"),
        ({"gaps": [[0, 0, 0], [0, 0, float("inf")], [0, 8, 0]]}, r"gaps\[1\]\[2\]: numbers must be finite"),
        ({"gaps": [[0, 0, 0], [0, 0, True], [0, 8, None]]}, r"gaps\[1\]\[2\]: expected a number"),
        ({"travel_times": [0, 1, 2]}, r"travel_times\[0\]: expected a list"),
        ({"travel_times": []}, "travel_times: it has no task"),
        ({"tasks": [[0, 0]] * 3}, 'expected 4 rows.* that "tasks" has, found 3'),
        ({"travel_times": [[]] * 3002}, "3,001 tasks, but an instance with matrices has 1 to 3,000"),
        ({"vehicles": 3}, "3 vehicles but only 2 tasks"),
        ({"time_windows": []}, "unknown key 'time_windows'. Version 2 takes keys of your own only inside"),
        ({"gap": 1}, 'Did you mean "gaps"'),
        ({"version": 1}, '"travel_times" is a key of version 2'),
    ],
)
def test_a_faulty_instance_is_refused_with_its_place_and_cause(tmp_path, change, message):
    with pytest.raises(InputError, match=f"i.json: .*{message}"):
        stcvrp.load(saved(tmp_path, CELL | change))


@pytest.mark.parametrize("change", [{"speed": 5}, {"gaps": None}, {"other": 1}, {"version": 1}, {"gaps": [[-1]]}])
def test_the_json_schema_refuses_too(change):
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(CELL | change, SCHEMA)


@pytest.mark.parametrize("version", [1, None])
def test_a_whole_version_1_file_keeps_a_matrix_as_an_unchecked_key(tmp_path, version):
    instance = stcvrp.load(saved(tmp_path, DEMO | {"version": version, "gaps": "mine"}))
    stcvrp.write_instance(instance, tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text())["gaps"] == "mine"
    assert (instance.has_matrices, instance.sha256()) == (False, Instance(**DEMO).sha256())
    assert 'set "version" to 2 and leave out "separation"' in stcvrp.verify([[1, 3], [2]], instance).notes[0]


def test_an_instance_that_needs_no_matrix_is_version_1():
    assert Instance(**DEMO | {"version": 2}) == Instance(**DEMO)
    with_gaps = Instance(**DEMO | {"version": 2, "separation": None, "gaps": np.ones((4, 4))})
    back = stcvrp.derive(with_gaps, rule=DEMO["separation"])
    assert (back.version, back.sha256()) == (1, Instance(**DEMO).sha256())


@pytest.mark.parametrize("suffix", [".json", ".vrp"])
def test_any_mix_of_keys_is_written_and_read_back(tmp_path, suffix):
    partly_mapped = [Instance(**CELL, depot=(1, 2)), Instance(**CELL, tasks=[(1, 2), (3, 4)])]
    for instance in [*partly_mapped, *(random_matrix_instance(seed, 4) for seed in range(25))]:
        stcvrp.write_instance(instance, path := tmp_path / f"i{suffix}")
        assert stcvrp.load(path) == instance
        if suffix == ".json":
            jsonschema.Draft202012Validator(SCHEMA).validate(json.loads(path.read_text()))


def test_the_vrplib_package_reads_the_matrices(tmp_path):
    stcvrp.write_instance(Instance(**CELL), tmp_path / "i.vrp")
    theirs = vrplib.read_instance(tmp_path / "i.vrp")
    found = [theirs[key].tolist() for key in ("edge_weight", "service_time", "gap")]
    assert found == [CELL["travel_times"], [0, 7, 8], CELL["gaps"]]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("5.0 6.0 0.0\n", "", "6 weights are no square matrix"),
        ("3.0 0.0 4.0", "3.0 0.0 4,5", "line 9: '4,5' is not a number"),
        ("FULL_MATRIX", "UPPER_ROW", "must be FULL_MATRIX"),
        ("1 0.0\n", "1 3.0\n", "0 for the depot"),
        ("3 0.0 8.0 0.0", "2 0.0 8.0 0.0", "node 2 appears twice"),
        ("DIMENSION : 3", "DIMENSION : 4", "4 nodes declared, 3 found"),
    ],
)
def test_an_edited_export_is_never_misread(tmp_path, old, new, words):
    stcvrp.write_instance(Instance(**CELL), path := tmp_path / "i.vrp")
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=words):
        stcvrp.load(path)


def test_a_file_with_matrices_has_the_larger_limit(tmp_path, monkeypatch):
    monkeypatch.setattr("stcvrp.schemas.files.MAX_FILE_BYTES", 50)
    assert stcvrp.load(saved(tmp_path, CELL)).num_tasks == 2
    with pytest.raises(InputError, match="over the limit"):
        stcvrp.load(saved(tmp_path, DEMO))


def test_derive_replaces_or_scales_a_matrix():
    cell = Instance(**CELL)
    assert (
        stcvrp.derive(cell, max_gap=4).gaps
        == stcvrp.derive(cell, rule_scale=0.5).gaps
        == [[0, 0, 0], [0, 0, 3.5], [0, 4, 0]]
    )
    plain = stcvrp.derive(cell, vehicles=1, rule="0:3", service_time=2)
    assert (plain.name, plain.matrix_keys(), plain.separation) == ("cell_1k_0d", ["travel_times"], [(0, 3)])


def test_fleet_names_its_own_flag(cli, tmp_path):
    assert "--vehicles: it must be" in cli("stcvrp", "fleet", saved(tmp_path, CELL), "--vehicles", "0").err


def test_a_campaigns_report_has_the_features_that_matrices_have():
    features = features_of(Instance(**CELL))
    assert (features.tasks, features.rule_reach, features.rule_max_gap) == (2, None, 8)


def test_commands_show_and_draw_an_instance_without_a_map(cli, tmp_path):
    path = saved(tmp_path, CELL)
    facts = json.loads(cli("stcvrp", "show", path, "--json").out)
    assert facts["travel_times"] == {"min": 1, "mean": 3.5, "max": 6, "symmetric": False}
    (solution := tmp_path / "s.json").write_text('{"instance": "i", "routes": [[1], [2]]}')
    assert "makespan 21.0000 s" in cli("stcvrp-verify", solution, "--milp").out
    for subject, kind, title in [
        (path, "all", "Travel times"),
        (solution, "all", "Timeline"),
        (solution, "separation", "gap needed"),
    ]:
        assert cli("stcvrp", "plot", subject, "--kind", kind, "-o", tmp_path / "a.svg").code == 0
        assert title in (tmp_path / "a.svg").read_text()
    assert "--kind timeline" in cli("stcvrp", "plot", solution, "--kind", "routes", "-o", tmp_path / "a.svg").err


@pytest.mark.parametrize(
    "command",
    [
        "stcvrp plan i.json -o p.json",
        "stcvrp plan i.json -o p.json --obstacles i.json",
        "stcvrp simulate s.json",
        "stcvrp timetable s.json -o t.csv",
        "stcvrp timetable s.json -o t.pdf",
        "stcvrp fleet i.json --vehicles 1 --field --drop-blocked",
        "stcvrp export i.json --format csv -o out",
        "stcvrp-gen derive i.json --depot 1,2 -o d.json",
    ],
)
def test_what_needs_geometry_refuses_with_one_message(cli, tmp_path, monkeypatch, command):
    monkeypatch.chdir(saved(tmp_path, CELL).parent)
    (tmp_path / "s.json").write_text('{"instance": "i", "routes": [[1], [2]]}')
    code, _, err = cli(*command.split())
    takes_services = command.split()[1] not in ("export", "derive")
    refused = "travel_times, gaps" if takes_services else "travel_times, service_times, gaps"
    assert (code, err.count("\n")) == (2, 1)
    assert f"but this instance has {refused}. " in err


def test_any_damaged_file_is_read_or_refused(tmp_path):
    def read(path):
        instance = stcvrp.load(path)
        return instance.sha256(), stcvrp.verify([[1], [2]], instance)

    mapped = Instance(**CELL, depot=(0, 0), tasks=[(1, 2), (3, 4)])
    samples = {"a.json": json.dumps(CELL).encode(), "a.vrp": vrplib_text(Instance(**CELL)).encode()}
    samples |= {"b.json": json_text(mapped).encode(), "b.vrp": vrplib_text(mapped).encode()}
    tokens = b'GAP_SECTION EDGE_WEIGHT_SECTION SERVICE_TIME_SECTION SPEED "speed":1, "version":1, null []'.split()
    assert set(fuzz(read, samples, tmp_path, tokens=tokens, rounds=400)) == {"read", "refused"}
