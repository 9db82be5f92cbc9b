import math

import pytest
from openpyxl import Workbook

from stcvrp import InputError, generate
from support import INPUTS
from surveys import SURVEY, survey

pytestmark = pytest.mark.filterwarnings("ignore::stcvrp.InputWarning")  # the tests of warnings listen with notify

POINTS = [(327000.25, 4400010.5), (327000.25, 4400050.5), (327040.25, 4400050.5)]
ROWS = "A1,327000.25,4400010.5\nA2,327000.25,4400050.5\nA3,327040.25,4400050.5\n"
CLEAN = "name,easting,northing\n" + ROWS


@pytest.fixture
def read(tmp_path):
    def read(content, name="points.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return generate("points", tmp_path / name, vehicles=1, max_distance=100, **options)

    return read


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.upper(),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-32-le"),
        ("点名,东坐标,北坐标\n" + ROWS).encode("utf-32-be"),
        ROWS,
        ROWS.replace("\n", ",35\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", ";").replace(".", ","),
        ROWS.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", ";").replace(".", ",").replace("327", "327.").replace("4400", "4.400."),
        "sep=|\n" + CLEAN.replace(",", "|"),
        "Block 7, x and y in UTM\n\n" + CLEAN + ",,\n\nTotal,981040.75,13200111.5\nEnd of list\n",
        ("Levé d'été\n" + CLEAN).encode("cp1252"),
        ("点名,东坐标,北坐标\n" + ROWS).encode("gbk"),
        "Point ID,X (m),Y (m)\n" + ROWS,
        "name,x,y\n,m,m\n" + ROWS,
        "name,x,y\n-,-,-\n" + ROWS,
        CLEAN + "A1,327000.25,4400010.5\n",
    ],
    ids=range(20),
)
def test_a_table_as_people_save_it_reads_like_a_clean_one(read, content):
    instance = read(content)
    assert (instance.tasks, instance.labels, instance.depot) == (POINTS, ["A1", "A2", "A3"], (327020.25, 4400030.5))


@pytest.mark.parametrize(
    ("label", "encoding"), [("Estação", "cp1252"), ("Süd", "cp1252"), ("炮点", "gbk"), ("井", "gbk")]
)
def test_names_survive_a_code_page(read, label, encoding):
    assert read(CLEAN.replace("A", label).encode(encoding)).labels[0] == label + "1"


def test_a_workbook(read, tmp_path):
    book = Workbook()
    book.active.append(["Notes"])
    for title in ("Sources", "Receivers"):
        sheet = book.create_sheet(title)
        for row in [["Block 7"], [], ["Line", "Point", "E", "N"], *([7, i, *p] for i, p in enumerate(POINTS))]:
            sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    content = (tmp_path / "book.xlsx").read_bytes()
    with pytest.raises(InputError, match=r"Sources, Receivers\. Choose one with the sheet argument"):
        read(content, "a.xlsx")
    instance = read(content, "a.xlsx", sheet="sources")
    assert (instance.tasks, instance.labels) == (POINTS, ["7-0", "7-1", "7-2"])
    book["Receivers"].sheet_state = "hidden"
    book.save(tmp_path / "book.xlsx")
    reading = survey(tmp_path / "book.xlsx")
    assert "Read the sheet 'Sources'. Sheets not used: 'Sheet', 'Receivers'." in reading.notes
    assert "were not read: 'Receivers'" in reading.warnings
    with pytest.raises(InputError, match="not a readable"):
        read(content[:500], "a.xlsx")


def test_feet_are_converted_with_the_depot(read):
    instance = read("x_ft,y_ft\n1000,0\n0,2000\n", depot=(10, 10))
    assert (instance.tasks, instance.depot) == ([(304.8, 0), (0, 609.6)], (3.048, 3.048))


@pytest.mark.parametrize(
    ("content", "words", "flags", "first"),
    [
        (
            "x;y\n1,234;5,678\n2,234;9,678\n",
            "line 2: '1,234' may have.*Give decimal=",
            {"decimal": ","},
            (1.234, 5.678),
        ),
        ("A,10,20,5\nB,30,40,9\n", "Give x_column and y_column", {"x_column": "2", "y_column": "3"}, (10, 20)),
        (
            "old x,old y,new x,new y\n1,2,3,4\n5,6,7,8\n",
            "line 1: several",
            {"x_column": "NEW X", "y_column": "new y"},
            (3, 4),
        ),
        ("x,y\n-119.01,39.8\n-119.02,39.8\n", "look like degrees.*units='degrees'", {"units": "m"}, (-119.01, 39.8)),
        ("name,x,y\nТочка,1,2\nb,5,6\n".encode("cp1251"), "line 2.*encoding argument", {"encoding": "cp1251"}, (1, 2)),
    ],
    ids=range(5),
)
def test_an_ambiguous_file_names_the_argument_that_settles_it(read, content, words, flags, first):
    with pytest.raises(InputError, match=words):
        read(content)
    assert read(content, **flags).tasks[0] == first


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN + "A4,327000.25,\n", "line 5: an empty cell is not a number"),
        (CLEAN + "A4,nan,5\n", "line 5: 'nan' is not a number"),
        (CLEAN + "A4,327000,25,4400010,5\n", "line 5: 5 cells under a header of 3"),
        (CLEAN + "A4;327000.25;4400010.5\n", "line 5"),
        ("A0,32x7,4400010.5\n" + ROWS, "line 1: '32x7' is not a number"),
        ("name,x,y\na,5,5\nb,5,5\n", "all coincide"),
        ("lon,lat\n39.8,-119.0\n39.9,-119.0\n", "not a longitude and a latitude"),
        ("name,x,y\n", "no rows"),
        (CLEAN + "A4,327000¹,4400010.5\n", "line 5: '327000¹' is not a number"),
        ("VP,Easting\n101,410000\n102,410025\n", "cannot tell which columns"),
        ("name,x,y\na,410000 m,5200000 m\n" + ROWS, "line 2: '410000 m' is not a number"),
    ],
    ids=range(11),
)
def test_a_faulty_row_is_never_passed_over(read, content, words):
    with pytest.raises(InputError, match=words):
        read(content)


def test_the_sample_tables():
    notes = []
    instance = generate("points", INPUTS / "northing_first.csv", vehicles=1, max_distance=9, notify=notes.append)
    assert (instance.tasks, instance.labels) == (POINTS, ["A1", "A2", "A3"])
    assert any("No depot given" in note for note in notes)
    projected = generate("points", INPUTS / "lat_lon.csv", vehicles=1, max_distance=9)
    assert math.dist(*projected.tasks[:2]) == pytest.approx(44.4, abs=0.05)
    assert projected.source["crs"] == "EPSG:32611"


def rev0(line, point, x, y, index=1, code="V1"):
    return f"S{line:<16}{point:>8}{index}{code}{'':18}{x:9.1f}{y:10.1f}1269.9\n"


def rev21(line, point, x, y, index=1, code="V1"):
    return f"S{line:10.2f}{point:10.2f}  {index}{code}{'':20}{x:9.1f}{y:10.1f}1269.9 12junk  past column 80\n"


@pytest.mark.parametrize("record", [rev0, rev21])
def test_sps_records(read, record):
    text = (
        record(7, 101, 1234567.8, 14782327.8)  # its fields touch
        + record(7, 102.5, 20, 30)
        + "R" + record(9, 1, 1, 1)[1:]
        + record(7, 103, 0, 0, code="KL")[:40] + "\n"
        + record(7, 102.5, 21, 31, index=2)
    )  # fmt: skip
    instance = read(text, "survey.txt")
    assert (instance.tasks, instance.labels) == ([(1234567.8, 14782327.8), (21, 31)], ["7-101", "7-102.5"])


@pytest.mark.parametrize("header", ["", "H00 SPS format version number   SPS 2.1\n", "H000 version SPS V2.1,JAN2006\n"])
def test_an_sps_index_with_two_digits(read, header):
    instance = read(header + (SURVEY / "index01.sps").read_text().split("\n", 1)[1], "a.sps")
    assert (instance.labels, instance.tasks[1]) == (["7-201", "7-203"], (410052, 5200003))


@pytest.mark.parametrize(("version", "revision"), [("SPS 2.1", "2.1"), ("SPS001,02.1.21", "0")])
def test_the_sps_header_settles_a_record_that_fits_both_revisions(tmp_path, version, revision):
    text = f"H00 {version}\n{'SA               101':<46} 410000.0 5200000.0\n"
    assert f"Read as SPS revision {revision}." in survey(tmp_path / "a.sps", text).notes


@pytest.mark.parametrize(("record", "version"), [(rev0, "SPS 2.1"), (rev21, "SPS001")])
def test_an_sps_header_that_the_records_contradict(tmp_path, record, version):
    reading = survey(tmp_path / "a.sps", f"H00 {version}\n{record(7, 101, 0, 0)}")
    assert (reading.instance.labels, "the records only fit" in reading.warnings) == (["7-101"], True)


@pytest.mark.parametrize("record", [rev0, rev21])
def test_sps_records_can_be_picked(tmp_path, record):
    text = "".join(record(line, 101, 25 * line, 0, code="V1" if line < 9 else "E1") for line in range(5, 10))
    assert "where='code=V1'" in survey(tmp_path / "a.sps", text).warnings
    reading = survey(tmp_path / "a.sps", where=["line=5,7..", "code=V1"])
    assert (reading.instance.labels, reading.warnings) == (["5-101", "7-101", "8-101"], "")


def test_an_sps_log(read):
    text = rev21(7, 101, 0, 0) + rev21(7, 101, 1, 0)
    assert read(text, "a.sps").tasks == [(0.5, 0)]
    with pytest.raises(InputError, match=r"line 3: point 7-101 is repeated.*merge_by='line,point'"):
        read(text + rev21(7, 101, 90, 0), "a.sps")
    assert read(text + rev21(7, 101, 9, 0), "a.sps", merge_by="line,point").tasks == [(1, 0)]


@pytest.mark.parametrize(
    "header", ["H20 Grid units: feet", f"{'H201Factor to metre':<32}0.3048;", f"{'H20 Grid units':<32}Feet;"]
)
def test_sps_units(read, header):
    assert read(f"{header}\n{rev0('A', 1, 1000, 0)}{rev0('A', 2, 0, 10)}", "a.sps").tasks == [(304.8, 0), (0, 3.048)]


@pytest.mark.parametrize("shift", [-3, -2, -1, 1, 2, 3])
def test_shifted_sps_columns_are_refused(read, shift):
    good = rev0("A", 1, 738506.7, 2638188.8)
    with pytest.raises(InputError, match="line 2: expected the easting in columns 47-55"):
        read(good + good[:35].ljust(35 + shift)[: 35 + shift] + good[35:], "a.sps")


@pytest.mark.parametrize(
    ("name", "count", "first", "label"),
    [
        ("poland_Line_001.SPS", 251, (688081.8, 3838302.1), "LINE_001-701"),
        ("TestZipper1.S", 1600, (738506.7, 2638188.8), "5001-1001"),
        ("seisunix_l2sall.txt", 140, (338931.7, 5540693.4), "100-102"),
        ("porotomo_points.csv", 196, (327656.77, 4407742.7), "T169"),
    ],
)
def test_real_files(shared, name, count, first, label):
    instance = generate("points", shared / "field" / name, vehicles=4, max_distance=500)
    assert (instance.num_tasks, instance.tasks[0], instance.labels[0]) == (count, first, label)


def test_a_real_file_with_shifted_columns(shared):
    with pytest.raises(InputError, match="line 76: a leading blank"):
        generate("points", shared / "field" / "kanpur.sps", vehicles=4, max_distance=500)
