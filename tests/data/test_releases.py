import csv
import hashlib
import json
import zipfile

import numpy as np
import pytest
import vrplib

import stcvrp
from stcvrp.data.manifest import FOLDER, on_board
from stcvrp.generator.suites import write_suites
from stcvrp.leaderboard.standings import standing_named
from support import make


def test_the_manifest_pins_every_file():
    assert [len(stcvrp.released(suite)) for suite in ("tiny", "paper", "field", "coupled")] == [6, 26, 10, 40]
    assert {release.path for release in stcvrp.released("streets")} == set(FOLDER.glob("streets/*.json"))
    assert {release.path for release in stcvrp.released()} == set(FOLDER.glob("*.json"))
    for release in on_board():
        assert hashlib.sha256(release.path.read_bytes()).hexdigest() == release.file_sha256
        assert stcvrp.load(release.name.upper()).sha256() == release.instance_sha256


def test_the_first_release_never_changes():
    pins = "".join(release.name + release.instance_sha256 for release in stcvrp.released()[:42])
    assert (
        hashlib.sha256(pins.encode()).hexdigest() == "07a2493c97d1727f06c3506f9ac43391b40813654a9978ad75f6f1389c03b0ad"
    )


@pytest.mark.parametrize("suite", ["tiny", "paper", "field", "coupled", "streets"])
def test_the_recipes_give_the_released_bytes(tmp_path, request, suite):
    folder = {"paper": "sources", "streets": "field"}.get(suite)
    sources = folder and request.getfixturevalue("shared") / folder
    assert tuple(write_suites(tmp_path, sources, suite)) == stcvrp.released(suite)
    for release in stcvrp.released(suite):
        assert (tmp_path / release.path.name).read_bytes() == release.path.read_bytes()


def test_the_streets_suite_never_changes_and_is_listed_only_by_name():
    streets = stcvrp.released("streets")
    pins = "".join(release.name + release.instance_sha256 for release in streets)
    assert (
        hashlib.sha256(pins.encode()).hexdigest() == "212f87677af7447c0c2ad813ac1786b36d71f683d80e45a8d1422d0ba19ef1fa"
    )
    assert (len(stcvrp.released()), len(streets), streets[0].tasks, streets[-1].tasks) == (82, 12, 25, 400)
    assert min(standing_named(release.name).rule_cost for release in streets) >= 0.05


@pytest.mark.parametrize("format", ["json", "vrplib"])
@pytest.mark.parametrize("name", ["Krems41_6k_long", "Krems41_6k_no_rule"])
def test_every_copy_of_a_streets_instance_has_its_credit(tmp_path, name, format):
    (file,) = stcvrp.export(tmp_path, [name], format=format)
    assert "OpenStreetMap contributors, ODbL" in (tmp_path / file).read_text("utf-8")
    assert stcvrp.load(tmp_path / file).sha256() == stcvrp.load(name).sha256()


def test_vrplib_reads_an_export_back(tmp_path):
    instance = stcvrp.load("C25_5k_150d")
    stcvrp.export(tmp_path, [instance], format="vrplib")
    theirs = vrplib.read_instance(tmp_path / "C25_5k_150d.vrp")
    assert np.array_equal(theirs["node_coord"], instance.points())
    assert (theirs["vehicles"], theirs["speed"], theirs["service_time"], list(theirs["depot"])) == (5, 5, 8, [0])
    assert theirs["separation"].tolist() == [[0, 8], [150, 0]]


def test_with_no_name_every_instance_is_exported(cli, tmp_path):
    assert cli("stcvrp", "export", "-o", tmp_path / "all.zip").code == 0
    with zipfile.ZipFile(tmp_path / "all.zip") as archive:
        assert "CREDITS.md" in archive.namelist()
        for release in stcvrp.released():
            assert archive.read(f"{release.name}.json") == release.path.read_bytes()


def test_a_name_chooses_no_path_and_a_label_no_formula(tmp_path):
    instance = make([(1, 2), (-3, 4)], name="../up", labels=["=A1", "b"])
    assert stcvrp.export(tmp_path, [instance], format="csv") == ["up.csv"]
    depot, first, second = csv.DictReader((tmp_path / "up.csv").read_text().splitlines())
    assert (json.loads(depot["separation"]), first["label"], second["x"]) == ([[0, 8], [150, 0]], "'=A1", "-3.0")
