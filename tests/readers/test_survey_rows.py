"""Which rows become tasks, and under what names."""

import gzip
import re
import warnings
from datetime import datetime

import pytest

import stcvrp
from stcvrp import InputError, InputWarning
from stcvrp.readers.tables import delimited
from support import make
from surveys import SURVEY, survey, unzipped, workbook, zipped

DAYS = """Line,VP,x,y,Date,Crew
5,T9,0,0,2027-03-01 07:30,North
5,T10,25,0,2027-03-01 18:00,north
6.0,T11,50,0,2027-03-02 07:30,"A, B"
12,T100,75,0,2027-03-10 07:30,
"""
HEADER = ["Line", "VP", "Easting", "Northing"]
ROWS = [[5, 101 + i, 410000 + 25 * i, 5200000] for i in range(3)]
SHEET = "xl/worksheets/sheet1.xml"


@pytest.mark.parametrize(
    ("where", "xs"),
    [
        ("line=5", [0, 25]),
        ("Line = 6, 12", [50, 75]),
        ("Line=5..6", [0, 25, 50]),
        ("Line=6-12", [50, 75]),
        ("1=6..", [50, 75]),
        ("Line!=..5,12", [50]),
        ("VP=T9..T11", [0, 25, 50]),
        ("Date=2027-03-01", [0, 25]),
        ("Date=2027-03-01 12:00..2027-03-02", [25, 50]),
        ("Crew=NORTH", [0, 25]),
        ("Crew=A, B", [50]),
        ("Crew=", [75]),
        (["Line=5..6", "x=25.."], [25, 50]),
        ({"Line": range(5, 7), "VP": ["T9", "T11"]}, [0, 50]),
        ({"Line": 12}, [75]),
    ],
)
def test_where(tmp_path, where, xs):
    assert [x for x, _ in survey(tmp_path / "a.csv", DAYS, where=where).instance.tasks] == xs


@pytest.mark.parametrize(
    ("where", "words"),
    [
        ("Line>=5", "expected a condition"),
        ("Day=1", "'Day' in the where argument is not a column.*The columns are: Line, VP"),
        ("Line=7", "where='Line=7' leaves no row. The column has: 5, 6.0, 12"),
        (["Line=5", "Line=6"], "list them"),
        ("Date=01/03/2027..02/03/2027", "dates like 2027-03-01"),
    ],
)
def test_a_faulty_where(tmp_path, where, words):
    with pytest.raises(InputError, match=words):
        survey(tmp_path / "a.csv", DAYS, where=where)


def test_where_keeps_the_depot_and_passes_over_other_days_faults(tmp_path):
    text = "name,x,y,day\ndepot,1,2,\n5-101,10,20,1\n50,30,40,1\nb,tbd,tbd,2\n"
    reading = survey(tmp_path / "a.csv", text, where=["day=1,7", "name=5-101"])
    assert (reading.instance.depot, reading.instance.labels) == ((1, 2), ["5-101"])
    assert reading.instance.source["where"] == ["day=1,7", "name=5-101"]
    assert "no row has '7'" in reading.warnings


def test_where_takes_a_workbooks_dates(tmp_path):
    book = workbook([[*HEADER, "Day"], *([*row, datetime(2027, 3, day)] for day, row in enumerate(ROWS, 1))])
    assert survey(tmp_path / "a.xlsx", book, where="Day=2027-03-02..").instance.labels == ["5-102", "5-103"]


def test_the_command_takes_the_flags_and_says_what_is_default(cli, tmp_path):
    command = (
        "stcvrp-gen",
        "points",
        SURVEY / "src_rcv.csv",
        "--vehicles",
        1,
        "--rule",
        "0:9",
        "-o",
        tmp_path / "a.json",
    )
    assert re.search("Type has several values.*--where Type=S.*5 m/s.*8 s", cli(*command).err, re.DOTALL)
    outcome = cli(*command, "--where", "Type=S", "--where", "Station=102", "--speed", 5, "--service-time", 8)
    assert not re.search("warning|default", outcome.err)
    assert stcvrp.load(tmp_path / "a.json").labels == ["5-102"]


def test_python_users_get_warnings_and_no_notes():
    with pytest.warns(InputWarning, match="Type has several values"):
        stcvrp.generate("points", SURVEY / "src_rcv.csv", vehicles=1, rule="0:9")
    with warnings.catch_warnings(action="error"):
        assert stcvrp.generate("points", SURVEY / "src_rcv.csv", vehicles=1, rule="0:9", where="Type=S").num_tasks == 2


@pytest.mark.parametrize(
    ("column", "values", "advice"),
    [
        ("What", "Receiver Source Receiver", "where='What=Source'"),
        ("Status", "ok ok redo", "where='Status=ok'"),
        ("Remarks", "- Killed -", "where='Remarks!=Killed'"),
        ("Code", "V1 KL V1", "where='Code!=KL'"),
        ("Type", "R R R", "Are these receivers"),
    ],
)
def test_rows_of_another_kind_are_pointed_out(tmp_path, column, values, advice):
    text = f"VP,x,y,{column}\n" + "".join(f"{i},{25 * i},0,{value}\n" for i, value in enumerate(values.split()))
    assert advice in survey(tmp_path / "a.csv", text).warnings


def test_the_command_quotes_a_suggested_condition_for_the_shell(cli, tmp_path):
    (tmp_path / "a.csv").write_text("VP,x,y,Code\n1,0,0,V1\n2,25,0,KL\n")
    outcome = cli("stcvrp-gen", "points", tmp_path / "a.csv", "--vehicles", 1, "--rule", "0:9", "-o", tmp_path / "o")
    assert "give --where 'Code!=KL'." in outcome.err


def test_a_stray_point_is_named():
    reading = survey(SURVEY / "stray_zero.csv")
    assert re.search(r"103 \(line 4\), 5,216.1 km away.*drop_strays=True", reading.warnings)
    assert reading.instance.depot == (410037.5, 5200000)
    assert survey(SURVEY / "stray_zero.csv", drop_strays=True).instance.labels == ["101", "102", "104"]


@pytest.mark.parametrize(
    ("extra", "strays"),
    [
        ([(420000, 5203000)], 1),  # beside a long line
        ([(5200000, 410000), (41000, 5200000)], 2),  # swapped, and a digit short
        ([(0, 0)] * 2000, 2000),
        ([(410000 + 25 * i, 5215000) for i in range(100)], 0),  # another line
        ([(410000, 5200300)], 0),  # moved round an obstacle
    ],
    ids=range(5),
)
def test_what_counts_as_stray(tmp_path, extra, strays):
    points = [(410000 + 25 * i, 5200000) for i in range(1000)] + extra
    text = "VP,x,y\n" + "".join(f"{i},{x},{y}\n" for i, (x, y) in enumerate(points))
    assert survey(tmp_path / "a.csv", text, drop_strays=True).instance.num_tasks == len(points) - strays


def test_a_stray_among_degrees(tmp_path):
    text = "VP,lon,lat\n1,179.9999,-16.8\n2,0,0\n3,-179.9999,-16.8\n"
    with pytest.raises(InputError, match="drop_strays=True"):
        survey(tmp_path / "a.csv", text)
    assert survey(tmp_path / "a.csv", text, drop_strays=True).instance.labels == ["1", "3"]
    with pytest.raises(InputError, match="look like degrees"):
        survey(tmp_path / "a.csv", "x,y\n15.4,47.1\n0,0\n15.401,47.1\n")


def test_a_logs_sweeps_are_one_point(tmp_path):
    instance = survey(SURVEY / "sweep_log.csv").instance
    assert (instance.labels, instance.tasks) == (
        ["1-101", "1-102"],
        [(410000.03, 5200000.01), (410025.015, 5200000.01)],
    )
    text = "VP,lon,lat\n1,15.4,47.1\n2,15.40001,47.1\n1,15.40002,47.1\n1,15.401,47.1\n"
    reading = survey(tmp_path / "a.csv", text)
    assert (reading.instance.labels, "set merge_by to" in reading.warnings) == (["1", "2", "1"], True)
    reading = survey(tmp_path / "a.csv", text, merge_by="vp")
    assert (reading.instance.labels, "1 (74 m)" in reading.warnings) == (["1", "2"], True)
    assert reading.degrees() == pytest.approx((15.40002, 47.1), abs=1e-7)


def test_a_log_whose_rows_have_other_numbers(tmp_path):
    rows = "1,101,0,0\n2,101,0.1,0\n3,102,25,0\n"
    assert survey(tmp_path / "a.csv", "Sweep No,VP No,x,y\n" + rows).instance.labels == ["101", "102"]
    assert "a log of sweeps, set merge_by to" in survey(tmp_path / "a.csv", "ID,Flag No,x,y\n" + rows).warnings


def test_a_real_log(shared):
    log = survey(shared / "field" / "porotomo_timing_log.xlsx", merge_by="VP")
    points = survey(shared / "field" / "porotomo_points.csv").instance
    assert log.instance.labels == points.labels
    assert sum(log.instance.tasks, ()) == pytest.approx(sum(points.tasks, ()), abs=0.0051)
    assert re.findall(r"(T\d+) \(", log.warnings) == ["T117", "T193", "T138", "T201", "T51"]


def test_hidden_rows():
    assert re.search("3 rows are hidden.*skip_hidden=True", survey(SURVEY / "filtered.xlsx").warnings)
    for flags in ({"skip_hidden": True}, {"where": "Day=1"}):
        reading = survey(SURVEY / "filtered.xlsx", **flags)
        assert (reading.instance.labels, reading.warnings) == (["5-101", "5-102", "5-103"], "")


def test_formulas_need_their_values(tmp_path):
    parts = unzipped((SURVEY / "formulas.xlsx").read_bytes())
    for value in (b"<v />", b"<v>0</v>"):  # as openpyxl and XlsxWriter leave them
        with pytest.raises(InputError, match="row 4: it has formulas with no saved values"):
            survey(tmp_path / "a.xlsx", zipped(parts | {SHEET: parts[SHEET].replace(b"<v />", value)}))
    saved = zipped(parts | {SHEET: parts[SHEET].replace(b"<v />", b"<v>7</v>")})
    assert survey(tmp_path / "a.xlsx", saved).instance.tasks[2] == (7, 7)
    unused = workbook([[*HEADER, "Offset"], *([*row, "=C2-1"] for row in ROWS)])
    assert survey(tmp_path / "a.xlsx", unused).instance.num_tasks == 3
    (tmp_path / "rule.xlsx").write_bytes(workbook([[0, 20], [500, "=B1/2"]]))
    with pytest.raises(InputError, match="row 2: it has formulas"):
        stcvrp.generate("grid", tasks=3, vehicles=1, rule=tmp_path / "rule.xlsx")


def test_merged_cells_hold_for_each_row(tmp_path):
    labels = survey(SURVEY / "merged_line.xlsx").instance.labels
    assert labels == ["5-101", "5-102", "5-103", "6-101", "6-102", "6-103"]
    rows = [["VP", "Position", None, "Day"], [None, "X", "Y"], [1, 0, 0, 1], [2, 25, 0], [3, 50, 0, 2]]
    book = workbook(rows, lambda sheet: [sheet.merge_cells(area) for area in ("A1:A2", "B1:C1", "D1:D2", "D3:D4")])
    assert survey(tmp_path / "a.xlsx", book, where="Day=1").instance.labels == ["1", "2"]


@pytest.mark.parametrize(
    "text",
    [
        (SURVEY / "constant_id.csv").read_text(),
        "Line,VP,x,y\n5,101,0,0\n,102,25,0\n,103,50,0\n",
        "Source,Line,VP No,x,y\nVibe,5,101,0,0\nVibe,5,102,25,0\nVibe,5,103,50,0\n",
        "ID,Line,Point Code,Point Number,x,y\n1,5,V1,101,0,0\n1,5,V2,102,25,0\n1,5,V1,103,50,0\n",
        "Line,Name,x,y\n5,5-101,0,0\n5,5-102,25,0\n5,5-103,50,0\n",
    ],
    ids=range(5),
)
def test_names_tell_the_points_apart(tmp_path, text):
    assert survey(tmp_path / "a.csv", text).instance.labels == ["5-101", "5-102", "5-103"]


@pytest.mark.parametrize("far", [["XFD1"], ["A1048576"], ["XFD1048576"], [f"XFD{row}" for row in range(1, 3000)]])
def test_far_cells_are_passed_over(tmp_path, far):
    book = workbook([HEADER, *ROWS], lambda sheet: [sheet.__setitem__(cell, "note") for cell in far])
    assert survey(tmp_path / "a.xlsx", book).instance.labels == ["5-101", "5-102", "5-103"]


def test_a_scattered_sheet_is_refused(tmp_path):
    book = workbook([HEADER, *ROWS], lambda sheet: [sheet.cell(5 + i, 50 * i, 1) for i in range(1, 320)])
    with pytest.raises(InputError, match="too scattered"):
        survey(tmp_path / "a.xlsx", book)


@pytest.mark.parametrize(("name", "row"), [("a.csv", "1,2\n"), ("a.sps", "S 1\n")])
def test_too_many_rows_are_refused_before_any_is_read(tmp_path, name, row):
    with pytest.raises(InputError, match="more rows than the limit of 1,000,000"):
        survey(tmp_path / name, row * (delimited.MAX_ROWS + 2))


def test_our_own_export_gives_the_same_instance(tmp_path):
    tasks, labels = [(0.01, 0), (0.01, 0), (0.02, 1), (9000, 0)], ["=a", "=a", "Depot", ""]
    instance = make(tasks, 1, [(0, 8), (100, 0)], speed=2, service_time=13, depot=(5, 5), labels=labels)
    stcvrp.export(tmp_path, [instance], format="csv")
    again = survey(tmp_path / "test.csv").instance
    assert (again.sha256(), again.labels[:2]) == (instance.sha256(), labels[:2])
    assert survey(tmp_path / "test.csv", speed=3).instance.speed == 3


def test_a_gzipped_table(tmp_path):
    assert survey(tmp_path / "a.csv.gz", gzip.compress(DAYS.encode())).instance.num_tasks == 4


P190 = "H0100 SURVEY AREA\nSL-07               101  470600.00N 152400.00E 410000.05200000.0 350.1\n"


@pytest.mark.parametrize(
    ("name", "content", "format"),
    [
        ("a.txt", (SURVEY / "line.seg").read_bytes(), "SEG-P1"),
        ("a.sp1", "H header\n L-07 101 4100000 52000000\n", "SEG-P1"),
        ("a.txt", (SURVEY / "day.cog").read_bytes(), "COG"),
        ("a.sps", b"H26 centres\n" + (SURVEY / "day.cog").read_bytes(), "COG"),
        ("a.txt", P190, "P1/90"),
        ("a.txt", P190.split("\n")[1], "P1/90"),
        ("a.csv", "OGP,OGP P1,1,1.1,1\nS1,0,7,101,410000,5200000\n", "P1/11"),
        ("a.sgy", bytes(3600), "SEG-Y"),
        ("a.txt", "$GPGGA,123519,4807.038,N,01131.000,E,1,08\n", "NMEA"),
        ("a.txt", "  0\nSECTION\n  2\nENTITIES\n", "DXF"),
        ("a.mif", 'Version 300\nCharset "Neutral"\nData\nPoint 1 2\n', "MapInfo"),
        ("a.xml", '<?xml version="1.0"?>\n<LandXML><CgPoint>1 2</CgPoint></LandXML>', "LandXML"),
        ("a.xls", b"\xd0\xcf\x11\xe0" + bytes(99), "old .xls"),
        ("a.xls", "<html><table><tr><td>1</td></tr></table></html>", "HTML"),
        ("a.xlsx", zipped({"content.xml": "", "mimetype": ""}), "OpenDocument"),
        ("a.xlsb", zipped({"[Content_Types].xml": "", "xl/workbook.bin": ""}), "xlsb"),
        ("a.zip", zipped({"a.csv": DAYS}), "zip archive"),
        ("a.pdf", "%PDF-1.7\n1 0 obj\n", "PDF"),
        ("a.dbf", b"\x03\x7e" + bytes(99), "part of a shapefile"),
        ("a.json", "[[1, 2],\n[3, 4]]", "not GeoJSON"),
        ("a.json", make([(1, 2)], 1).model_dump_json(), "stcvrp instance"),
        ("a.vrp", "NAME : a\nDIMENSION : 2\nNODE_COORD_SECTION\n1 0 0\n2 5 5\n", "stcvrp.generate('tsplib', ...)"),
        ("a.vrp", "NAME : a\nTYPE : STCVRP\nNODE_COORD_SECTION\n1 0 0\n2 5 5\n", "stcvrp.derive"),
        ("a.csv", "WKT,line,point\nPOINT (15 47),5,101\n", "WKT"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_other_formats_are_refused_by_name(tmp_path, name, content, format):
    with pytest.raises(InputError) as refusal:
        survey(tmp_path / name, content)
    assert format in str(refusal.value).removeprefix(str(tmp_path))
