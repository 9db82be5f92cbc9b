"""Every mutant of a survey file ends in an instance or an InputError. STCVRP_FUZZ_SECONDS makes each test run long."""

import os

import pytest

from fuzzing import fuzz
from stcvrp import generate
from support import INPUTS, ROOT
from surveys import SURVEY, survey, unzipped, workbook, zipped

pytestmark = pytest.mark.filterwarnings("error")

SECONDS = float(os.environ.get("STCVRP_FUZZ_SECONDS", 0))
SHEET = "xl/worksheets/sheet1.xml"
WORDS = b"N S E W ft deg depot KL lat lon x y Line Type Units Total 180 -180 90 360 1e9 -1e9 sep=; 0,0".split()
FLAGS = [
    {},
    {"drop_strays": True, "skip_hidden": True},
    {"where": "2=..102,T1..", "merge_by": "1"},
    {"crs": "EPSG:32633"},
    {},
    {"units": "degrees", "depot": (15, 47)},
    {"x_column": "2", "y_column": "3", "crs": "EPSG:4547"},
]


def points(path):
    survey(path, **FLAGS[sum(path.read_bytes()) % len(FLAGS)])


def rule(path):
    generate("grid", tasks=2, vehicles=1, rule=path, notify=lambda note: None)


def samples(*patterns):
    return {path.name: path.read_bytes() for pattern in patterns for path in SURVEY.glob(pattern)}


def run(read, files, folder, rounds, tokens=WORDS, **options):
    outcomes = fuzz(read, files, folder, rounds=rounds, seconds=SECONDS, tokens=tokens, **options)
    print(outcomes)
    assert outcomes["read"] > 0 and outcomes["refused"] > 0


def test_sps(tmp_path):
    old = f"{'H20 Grid units':<32}FEET\n{'H201Factor to metre':<32}0.3048\n"
    old += "".join(f"S{'A':<16}{101 + i:>8}1V1{'':18}{410000 + 25 * i:9.1f} 5200000.0\n" for i in range(3))
    files = samples("*.sps", "*.seg", "*.cog") | {"old.sps": old.encode()}
    run(points, files, tmp_path, 200, [b"H00", b"H20", b"H201", b"SPS001", b"KL", b"S", b"R", b"DEGREES"])


def test_text_tables(tmp_path):
    files = samples("*.csv") | {name: (INPUTS / name).read_bytes() for name in ("lat_lon.csv", "northing_first.csv")}
    files["parts.csv"] = b"Lat Deg;Lat Min;N/S;Lon Deg;Lon Min;E/W\n47;6,1;N;15;24,1;E\n47;6,2;N;15;24,1;E\n"
    files["bare.txt"] = b"1 410000.5 5200000.5 350\n2 410025.5 5200000.5 351\n"
    run(points, files, tmp_path, 300)


@pytest.mark.parametrize("part", [SHEET, "xl/workbook.xml"])
def test_workbooks(tmp_path, part):
    books = samples("*.xlsx")
    others = unzipped(books["filtered.xlsx"])
    files = {name: unzipped(book)[part] for name, book in books.items()}
    tokens = [b"XFD1", b"A1048576", b"A1", b"s", b"b", b"d", b"e", b"str", b"hidden", *WORDS]
    run(points, files, tmp_path, 60, tokens, wrap=lambda xml: zipped(others | {part: xml}))


def test_damaged_workbooks(tmp_path):
    assert fuzz(points, samples("*.xlsx"), tmp_path, rounds=30, seconds=SECONDS)["refused"] > 0


def test_rule_tables(tmp_path):
    files = {"a.csv": (ROOT / "examples" / "rule.csv").read_bytes(), "b.csv": b"ms;km\n20000;0\n10500,5;0,5\n"}
    run(rule, files, tmp_path, 200)


def test_rule_workbooks(tmp_path):
    parts = unzipped(workbook([["distance", "gap"], [0, 20], [500, 10.5]]))
    run(rule, {"a.xlsx": parts[SHEET]}, tmp_path, 60, wrap=lambda xml: zipped(parts | {SHEET: xml}))


def test_gis_text(tmp_path):
    run(points, samples("pts.*"), tmp_path, 90, [b"crs", b"MultiPoint", b"Polygon", b"NaN", b"Folder", b"rtept"])
