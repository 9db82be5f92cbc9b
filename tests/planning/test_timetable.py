import csv
import json
from datetime import datetime

import pytest
from openpyxl import load_workbook

import stcvrp
from support import INPUTS, make
from surveys import survey

NAMES = ["=1+1", "炮2", "@x\x07"]
REPORT = stcvrp.verify({"routes": [[1, 3], [2]]}, make([(30, 40), (-30, 40), (0, 90)], labels=NAMES))


def test_csv_run_sheets(tmp_path):
    stcvrp.write_timetable(REPORT, tmp_path / "t.csv", start="23:59:50")
    rows = list(csv.reader((tmp_path / "t.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert rows[1][3] == "'=1+1"
    assert rows[3][:11] == ["2", "1", "2", "炮2", "-30.0", "40.0", "10.0", "4.8", "14.8", "24:00:00.0", "24:00:04.8"]


def test_xlsx_run_sheets(tmp_path):
    stcvrp.write_timetable(REPORT, tmp_path / "t.xlsx", start="2027-03-01 07:30")
    book = load_workbook(tmp_path / "t.xlsx")
    assert book.sheetnames == ["Vehicle 1", "Vehicle 2", "Summary"]
    assert (book["Vehicle 1"]["D2"].value, book["Vehicle 1"]["D2"].data_type) == ("=1+1", "s")
    assert book["Vehicle 2"]["K2"].value == datetime(2027, 3, 1, 7, 30, 14, 800_000)


def test_geojson_comes_back_to_the_surveys_own_degrees(tmp_path):
    instance = stcvrp.generate("points", INPUTS / "lat_lon.csv", vehicles=1, max_distance=9, depot=(-119.01, 39.8))
    stcvrp.write_timetable(stcvrp.verify({"routes": [[1, 2, 3]]}, instance), tmp_path / "r.geojson")
    depot, route, first, *_ = json.loads((tmp_path / "r.geojson").read_text())["features"]
    assert depot["geometry"]["coordinates"] == pytest.approx([-119.01, 39.8], abs=1e-7)
    assert route["geometry"]["coordinates"][1] == pytest.approx([-119.0101, 39.8001], abs=1e-7)
    assert first["properties"]["point"] == "A1"


def test_an_invalid_solution_gets_none(cli, tmp_path):
    assert cli("stcvrp", "timetable", INPUTS / "too_close.json", "-o", tmp_path / "t.csv").code == 1
    assert cli("stcvrp", "timetable", INPUTS / "routes_only.json", "-o", tmp_path / "t.csv", "--start", "7h").code == 2
    assert not list(tmp_path.iterdir())


def test_geojson_lines_are_cut_at_the_antimeridian(tmp_path):
    text = "lon,lat\n-179.997,-16.804\n-179.997,-16.8\n"
    instance = survey(tmp_path / "a.csv", text, depot=(179.999, -16.8)).instance
    stcvrp.write_timetable(stcvrp.verify({"routes": [[1, 2]]}, instance), tmp_path / "r.geojson")
    route = json.loads((tmp_path / "r.geojson").read_text())["features"][1]["geometry"]
    assert route["type"] == "MultiLineString"
    assert [[(round(x, 6), round(y, 6)) for x, y in part] for part in route["coordinates"]] == [
        [(179.999, -16.8), (180, -16.801)],
        [(-180, -16.801), (-179.997, -16.804), (-179.997, -16.8), (-180, -16.8)],
        [(180, -16.8), (179.999, -16.8)],
    ]


def test_geojson_checks_the_coordinate_system(tmp_path):
    report = stcvrp.verify({"routes": [[1]]}, make([(3380000, 520000)], 1, depot=(3380025, 520000)))
    with pytest.warns(stcvrp.InputWarning, match="inside with x and y swapped|ballpark") as caught:
        stcvrp.write_timetable(report, tmp_path / "r.geojson", crs="EPSG:4547")
    assert "swapped" in str(caught[0].message)
    with pytest.warns(stcvrp.InputWarning, match="may break the rule on the ground"):
        stcvrp.write_timetable(report, tmp_path / "r.geojson", crs="EPSG:3857")
    with pytest.raises(stcvrp.InputError, match="not a map"):
        stcvrp.write_timetable(report, tmp_path / "r.geojson", crs="EPSG:5703")


@pytest.mark.parametrize("name", ["new/", "new.csv/"])
def test_a_folder_is_no_file_name(cli, tmp_path, name):
    outcome = cli("stcvrp", "timetable", INPUTS / "routes_only.json", "-o", f"{tmp_path}/{name}")
    assert (outcome.code, "this is a folder" in outcome.err, list(tmp_path.iterdir())) == (2, True, [])


def test_run_sheets_do_not_replace_their_own_instance(cli, tmp_path):
    stcvrp.export(tmp_path, [REPORT.instance], format="csv")
    (tmp_path / "s.json").write_text('{"instance": "test.csv", "routes": [[1, 3], [2]]}')
    outcome = cli("stcvrp", "timetable", tmp_path / "s.json", "-o", tmp_path / "test.csv")
    assert (outcome.code, "also the input" in outcome.err) == (2, True)
