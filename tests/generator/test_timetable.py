import csv
import json
from datetime import datetime

import pytest
from openpyxl import load_workbook

import stcvrp
from support import INPUTS, make

NAMES = ["=1+1", "炮2", "@x\x07"]
REPORT = stcvrp.verify({"routes": [[1, 3], [2]]}, make([(30, 40), (-30, 40), (0, 90)], labels=NAMES))


def test_csv_run_sheets(tmp_path):
    stcvrp.write_timetable(REPORT, tmp_path / "t.csv", start="23:59:50")
    rows = list(csv.reader((tmp_path / "t.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert rows[1][3] == "'=1+1"
    assert rows[3] == ["2", "1", "2", "炮2", "-30.0", "40.0", "10.0", "4.8", "14.8", "24:00:00.0", "24:00:04.8"]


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
