import csv
import sys
from datetime import timedelta

import pytest
from openpyxl import load_workbook

import stcvrp
from plans import INSTANCE, plan
from stcvrp.planning.logs import read_log
from stcvrp.readers.points.line_names import split_names
from support import ROOT, make
from surveys import survey

RELEASED = ["vehicle", "stop", "task", "point", "x", "y", "arrival", "wait", "start", "arrival_clock", "start_clock"]


@pytest.fixture
def sheet(tmp_path):
    def rows(report, **options):
        if isinstance(report, stcvrp.Instance):
            report = stcvrp.verify({"routes": [list(range(1, report.num_tasks + 1))]}, report)
        stcvrp.write_timetable(report, tmp_path / "sheet.csv", **options)
        return list(csv.DictReader((tmp_path / "sheet.csv").read_text(encoding="utf-8-sig").splitlines()))

    return rows


@pytest.mark.parametrize(
    ("points", "options", "columns"),
    [
        ([(1234.56, 98765.4), (1300.01, 98799.99)], {"units": "ft"}, "survey_x_ft survey_y_ft"),
        ([(2301234.57, 6950000.13), (2301334.5, 6950100)], {"crs": "EPSG:2276"}, "survey_x_us_ft survey_y_us_ft"),
        ([(512.345678, 4400.1), (512.4, 4400.200001)], {"units": "km"}, "survey_x_km survey_y_km"),
        ([(-119.0101234, 39.8001237), (-119.01, 39.8009999)], {"units": "degrees"}, "longitude latitude"),
        ([(179.9991234, -16.8), (-179.9990001, -16.8001)], {"units": "degrees"}, "longitude latitude"),
        ([(-1.5123457, 53.1234567), (-1.511, 53.1)], {"crs": "EPSG:4277"}, "survey_longitude survey_latitude"),
        ([(-1.5123457, 53.1234567), (-1.511, 53.1)], {"crs": "EPSG:27700", "units": "degrees"}, "longitude latitude"),
        ([(1287654.32, 6446275.84), (1287754.3, 6446375)], {"crs": "EPSG:3857"}, "survey_x_m survey_y_m"),
    ],
)
def test_positions_come_back_as_the_survey_file_had_them(tmp_path, sheet, points, options, columns):
    instance = survey(tmp_path / "a.csv", "x,y\n" + "".join(f"{x},{y}\n" for x, y in points), **options).instance
    assert [tuple(float(row[column]) for column in columns.split()) for row in sheet(instance)] == points


def test_new_columns_follow_the_released_ones_and_the_heading_is_on_each_trucks_first_row(sheet):
    rows = sheet(stcvrp.verify({"routes": [[1, 2, 3], [4, 5, 6]]}, INSTANCE), start="07:30")
    assert list(rows[0]) == [*RELEASED, "line", "station", "longitude", "latitude", "survey", "rule", "crs"]
    assert [row["survey"] for row in rows] == ["A & <B>", "", ""] * 2
    assert (rows[0]["rule"].split()[0], rows[0]["crs"].split()[0]) == ("0:8,150:0", "EPSG:32611")
    assert (rows[3]["line"], rows[3]["station"], rows[5]["station"]) == ("L-2", "103", "'=1+1")
    assert float(rows[0]["longitude"]) == pytest.approx(-117 + 100 / 85_680, abs=1e-5)


def test_a_run_sheet_can_still_be_read_as_source_points(tmp_path, sheet):
    first = survey(tmp_path / "a.csv", "line,point,x_ft,y_ft\n7,1,2301234.5,6950000\n7,2,2301334.5,6950100\n").instance
    sheet(first)
    assert survey(tmp_path / "sheet.csv").instance.tasks == first.tasks


@pytest.mark.parametrize(
    ("rows", "parts"),
    [
        ("5,1\n5,-2.5", [("5", "1"), ("5", "-2.5")]),
        ("A,1\nA,2", [("A", "1"), ("A", "2")]),
        ("N-1,7-b\nN-2,P8", [("N-1", "7-b"), ("N-2", "P8")]),
    ],
)
def test_line_and_point_come_back_as_the_survey_file_had_them(tmp_path, sheet, rows, parts):
    text = "line,point,x,y\n" + "".join(f"{row},{50 * k},0\n" for k, row in enumerate(rows.split()))
    found = sheet(survey(tmp_path / "a.csv", text).instance)
    assert [(row["line"], row["station"].lstrip("'")) for row in found] == parts


def test_a_prefix_is_no_line():
    assert split_names(["VP-1", "VP-2", "T9"]) == [("", "VP-1"), ("", "VP-2"), ("", "T9")]


def test_the_release_s_own_files_give_run_sheets(sheet):
    rows = sheet(stcvrp.verify(ROOT / "tests" / "release" / "1.0.0" / "solution.json"))
    assert (len(rows), rows[0]["survey"], rows[0]["crs"]) == (9, "pinned", "no system recorded, in metres")


def test_a_plans_times_have_its_detours_and_are_to_the_minute(sheet):
    # Truck 1 starts at 200 s and 408 s. Then come 8 s, 140 m round the pond, and turns of 3 x 53.13 degrees.
    rows = sheet(plan(), start="07:29:40")[:3]
    assert [row["start"] for row in rows] == ["180", "420", "720"]
    assert [row["start_clock"] for row in rows] == ["07:33", "07:36", "07:42"]
    assert (rows[2]["start_early_clock"], rows[2]["start_late_clock"]) == ("07:42", "07:42")
    assert ("1 obstacle" in rows[0]["conditions"], rows[0]["times"].startswith("Expected")) == (True, True)


def test_a_plans_workbook_prints_its_heading_on_every_page(tmp_path):
    stcvrp.write_timetable(plan(), tmp_path / "a.xlsx", start="07:30")
    page = load_workbook(tmp_path / "a.xlsx")["Vehicle 1"]
    assert (page["K4"].value, page["K4"].number_format) == (timedelta(hours=7, minutes=42), "[hh]:mm")
    assert all(
        words in page.oddHeader.left.text for words in ("Vehicle 1", "<B>", "0:8,150:0", "EPSG:32611", "expected")
    )


def test_a_replans_sheet_has_what_is_left_and_extends_the_log(tmp_path, sheet):
    first = sheet(plan())[:2]
    rest = sheet(plan([(1, 2, 6, 3), (4, 5)], done=[2, 0]))
    assert [(row["stop"], row["task"]) for row in rest] == [("3", "6"), ("4", "3"), ("1", "4"), ("2", "5")]
    first[1]["start"] = "9000"  # later than any on the replan's sheet, whose times start anew
    with (tmp_path / "log.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([first[0].keys(), *(row.values() for row in first + rest[:1])])
    assert read_log(tmp_path / "log.csv", INSTANCE, lambda note: None).routes == [[1, 2, 6], []]


def test_trucks_keep_their_numbers_and_one_with_no_work_gets_an_empty_sheet(tmp_path):
    files = stcvrp.write_timetable(plan(trucks=[1, 3], without=[2]), tmp_path / "a.csv", each_truck=True)
    found = {file.name: [line[0] for line in file.read_text().splitlines()[1:]] for file in files}
    assert found == {"a-1.csv": ["1"] * 3, "a-2.csv": [], "a-3.csv": ["3"] * 3}
    with pytest.raises(stcvrp.InputError, match=r"^trucks: expected trucks from 1 to 2, found 3"):
        stcvrp.write_timetable(plan(), tmp_path / "a.csv", trucks=[2, 3])


def test_without_the_geo_extra_only_degrees_and_obstacles_are_missing(tmp_path, sheet, monkeypatch):
    for module in ("pyproj", "shapely", "pyogrio"):
        monkeypatch.setitem(sys.modules, module, None)
    feet = make([(30.48, 3.048)], 1, source={"crs": "EPSG:2222", "metres_per_unit": 0.3048})
    with pytest.warns(stcvrp.InputWarning, match="no longitudes and latitudes.*geo extra"):
        (row,) = sheet(plan([[1]], feet, obstacles=()))
    assert (row["survey_x_ft"], row["survey_y_ft"], "EPSG:2222" in row["crs"]) == ("100.0", "10.0", True)
    with pytest.raises(stcvrp.InputError, match=r"obstacles need shapely.*geo extra"):
        sheet(plan())
