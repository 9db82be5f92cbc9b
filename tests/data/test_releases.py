import csv
import hashlib
import json
import zipfile

import numpy as np
import pytest
import vrplib

import stcvrp
from stcvrp.data.manifest import FOLDER
from stcvrp.generator.suites import write_suites
from support import make


def test_the_manifest_pins_every_file():
    assert [len(stcvrp.released(suite)) for suite in ("tiny", "paper", "field", "coupled")] == [6, 26, 10, 40]
    assert {release.path for release in stcvrp.released()} == set(FOLDER.glob("*.json"))
    for release in stcvrp.released():
        assert hashlib.sha256(release.path.read_bytes()).hexdigest() == release.file_sha256
        assert stcvrp.load(release.name.upper()).sha256() == release.instance_sha256


def test_the_first_release_never_changes():
    pins = "".join(release.name + release.instance_sha256 for release in stcvrp.released()[:42])
    assert (
        hashlib.sha256(pins.encode()).hexdigest() == "07a2493c97d1727f06c3506f9ac43391b40813654a9978ad75f6f1389c03b0ad"
    )


@pytest.mark.parametrize("suite", ["tiny", "paper", "field", "coupled"])
def test_the_recipes_give_the_released_bytes(tmp_path, request, suite):
    sources = request.getfixturevalue("shared") / "sources" if suite == "paper" else None
    assert tuple(write_suites(tmp_path, sources, suite)) == stcvrp.released(suite)
    for release in stcvrp.released(suite):
        assert (tmp_path / release.path.name).read_bytes() == release.path.read_bytes()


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
