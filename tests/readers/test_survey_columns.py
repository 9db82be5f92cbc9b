"""Every column and row of a survey file is used or named, and nothing falls back to another in silence."""

import random
import re

import numpy as np
import pytest

from stcvrp import InputError
from surveys import SURVEY, survey, workbook


@pytest.fixture
def read(tmp_path):
    return lambda content, name="a.csv", **options: survey(tmp_path / name, content, **options)


def test_the_notes_account_for_the_file(read):
    text = "Block 7\nLine,VP,Type,x_ft,y_ft,Elev,\n5,101,S,0,0,9,ok\n5,102,R,50,0,9\n5,103,S,100,0,9\nTotal,,,150,0\n"
    assert read(text, where="Type=S").notes[:4] == [
        "Skipped titles and other rows that are not points: line 1 'Block 7', line 6 'Total 150 0'.",
        "Kept 2 of 3 rows by the where argument.",
        "Read 3 rows, with x from 'x_ft', y from 'y_ft', names from 'Line' and 'VP', the choice of rows from 'Type'. "
        "Not used: 'Elev', column 7.",
        "The coordinates are in ft (0.3048 m), by the header 'x_ft'.",
    ]


def test_the_samples():
    assert survey(SURVEY / "statics_as_names.csv").instance.labels == [
        f"{a}-{b}" for a in (100, 300) for b in (2, 4, 6)
    ]
    bearings = survey(SURVEY / "true_north.csv")
    assert (bearings.instance.num_tasks, bearings.instance.tasks[0], bearings.warnings) == (
        5,
        (500025.5, 4400010.5),
        "",
    )


@pytest.mark.parametrize(
    ("title", "values", "named"),
    [
        ("abc", "-15.4 -14.3 -13.2", False),
        ("abc", "1204 1190 1233", False),
        ("abc", "07:30 07:31 07:32", False),
        ("Station elevation", "1200 1201 1202", False),
        ("abc", "101 102 103", True),
        ("abc", "101 105 106", True),
        ("abc", "T7 T2 T9", True),
    ],
)
def test_measurements_are_not_names(read, title, values, named):
    text = f"rec,{title},x,y\n" + "".join(f"Q,{value},{25 * i},0\n" for i, value in enumerate(values.split()))
    assert read(text).instance.labels == (values.split() if named else None)
    assert read(text, label_column="rec,2").instance.labels == [f"Q-{value}" for value in values.split()]
    assert read(text, label_column="").instance.labels is None


@pytest.mark.parametrize(
    ("header", "row", "outcome"),
    [
        ("Easting,Northing,Lon,Lat", "410000,5200000,15.4,47.1", ""),
        ("Planned X,Planned Y,Actual X,Actual Y", "410000,5200000,,", ""),
        ("X,Y,Easting,Northing", "410000,5200000,410000,5200000", ""),
        ("Easting,Northing,Actual Easting,Actual Northing", "410000,5200000,410003,5200001", "warning: 'Actual East"),
        ("X,Y,Offset East,Offset North", "410000,5200000,3,1", "several columns"),
        ("Easting,Northing,Lon,Lat", ",,15.4,47.1", "several columns"),
        ("Easting,Northing,Easting,Northing", "410000,5200000,410900,5200000", "several columns"),
    ],
)
def test_a_second_pair_of_coordinates(read, header, row, outcome):
    if outcome == "several columns":
        with pytest.raises(InputError, match=r"several columns.*x_column and y_column"):
            read(f"{header}\n{row}\n")
    else:
        reading = read(f"{header}\n{row}\n")
        assert (reading.instance.tasks, reading.warnings[:21]) == ([(410000, 5200000)], outcome)


@pytest.mark.parametrize(
    ("top", "metres"),
    [
        ("x (yd),y (yd)", 0.9144),
        ("X_cm,Y_cm", 0.01),
        ("X_yd_NAD27,Y_yd_NAD27", 0.9144),
        ("XFT,YFT", 0.3048),
        ("x,y\nmiles,miles", 1609.344),
        ("Coordinates in yards\nx,y", 0.9144),
        ("Coordinates in US survey feet\nx_ft,y_ft", 1200 / 3937),
        ("Twelve Mile\nx,y", 1),
        ("X (MI State Plane),Y (MI State Plane)", 1),
        ("Converted from feet\nx (m),y (m)", 1),
        ("x (varas),y (varas)", "cannot tell the unit from the header"),
        ("x (1000 m),y (1000 m)", "cannot tell the unit from the header"),
        ("x (ft),y (m)", "give different units"),
        ("x (m),y (m)\nft,ft", "give different units"),
        ("Coordinates in feet\nx (m),y (m)", "give different units"),
    ],
)
def test_every_statement_of_the_unit_counts(read, top, metres):
    text = f"{top}\n400000,0\n"
    if isinstance(metres, str):
        with pytest.raises(InputError, match=f"{metres}.*Give units="):
            read(text)
        assert read(text, units="0.5").instance.tasks == [(200000, 0)]
    else:
        assert read(text).instance.tasks[0][0] == pytest.approx(400000 * metres, abs=1e-3)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("VP,x,y\n1,0,0\n2,,\n3,50,0\n", {}, "no coordinates, so they did not become tasks: line 3"),
        ("1,0,0\nVP,x,y\n3,50,0\n", {}, "above the header, so they did not become tasks: line 1"),
        ("VP,x,y\n1,0,0\n# 2,25,0\n", {}, "start like comments"),
        ("VP,x,y\n1,0,0\nReceivers\nVP,x,y\n2,25,0\n", {}, "Receivers may follow"),
        ("x\ty\n1\t500\t700\n2\t525\t700\n", {}, "beyond the header's last column"),
        ("x (arshin),y (arshin)\n500,700\n", {}, "may name a unit"),
        ("Lon (NAD27),Lat (NAD27)\n-102,32\n", {}, "names NAD27, but the degrees were taken to be on WGS 84"),
        ("Lon,Lat,Datum\n110,36,Beijing 1954\n", {"crs": "EPSG:32649"}, "names Beijing 1954"),
        ("Coordinates in cubits\nx,y\n500,700\n", {}, "may name a unit"),
        ("x,y,Units\n500,700,cubits\n", {}, "may name a unit"),
        ("Line,VP,x,y\n#REF!,1,500,700\n", {}, "missing or error value, such as NaN or #N/A: 1 row (line 2)"),
        ("x,y\n500,700\n", {"sheet": "A"}, "Ignored sheet"),
    ],
    ids=range(12),
)
def test_what_may_have_been_misjudged_gets_a_warning(read, text, options, words):
    assert words in read(text, **options).warnings


def test_rows_in_several_systems(read):
    text = "x,y,UTM Zone,Datum\n499000,4400000,11N,1.3.2027\n499100,4400000,12N,2.3.2027\n"
    with pytest.raises(InputError, match=r"several coordinate systems.*where='UTM Zone=11N'"):
        read(text)
    assert read(text, where="UTM Zone=11N").instance.num_tasks == 1


def sps(revision, line, point, x, y):
    name = f"{line:<16}{point:>8}1V1" if revision == "0" else f"{line:10.2f}{point:10.2f}  1V1"
    return f"S{name:<45}{x:9.1f}{y:10.1f}\n"


def test_sps_accounts_for_its_records(read):
    top = f"H01 Area\n{'H14 Geodetic datum parameters':<32}-100 50 20\n{'H20 Grid units':<32}METRES\nC remark\n"
    notes = "\n".join(read(top + sps("0", 7, 101, 0, 0), "a.sps").notes)
    assert re.search("comments: 1 row.*not used: H01, H14.*datum_shift.*Not used: 'elevation', 'day'", notes, re.DOTALL)
    assert read(None, "a.sps", label_column="point").instance.labels == ["101"]
    with pytest.raises(InputError, match=r"H20 \(line 3\).* and header H20 \(line 6\).*different units"):
        read(top + sps("0", 7, 101, 0, 0) + "H20 Grid units: feet\n" + sps("0", 7, 102, 9, 0), "a.sps")
    mixed = sps("0", 7, 101, 0, 0) + sps("0", 7, 102, 25, 0) + sps("2.1", 8, 101, 50, 0)
    assert "only fit revision 2.1, so their names may be wrong: 1 row (line 3)" in read(mixed, "a.sps").warnings


def test_an_sps_record_that_fits_neither_revision_better(read):
    text = f"{'SA         7     101 9':<46} 410000.0 5200000.0\n"
    assert "sps_revision='2.1'" in read(text, "a.sps").warnings
    assert read(text, "a.sps", sps_revision=0).instance.labels == ["A         7-101 9"]
    assert read(text, "a.sps", sps_revision=2.1).instance.labels == ["A-7     101"]


AXES = [("Easting", "Northing"), ("X", "Y"), ("UTM_E", "UTM_N"), ("Source X", "Source Y"), ("grid east", "grid north")]
UNITS = {"m": 1, "ft": 0.3048, "US survey feet": 1200 / 3937, "km": 1000, "yards": 0.9144, "varas": 0.8467}
OTHERS = ["Elevation (ft)", "Bearing from true north", "Station static", "Line azimuth", "Offset East", "abc", "Z"]


def written(rng, points):
    """The points in a random unit, among random other columns in random order, and saved in a random form."""
    (unit, metres), axes = rng.choice(list(UNITS.items())), rng.choice(AXES)
    place = rng.choice(["header", "row", "title", "column"])
    columns = {rng.choice(["Line", "LIN", "Line No"]): [str(p[0]) for p in points]}
    columns[rng.choice(["Station", "stk", "VP", "Point Number"])] = [str(p[1]) for p in points]
    for axis, name in enumerate(axes):
        columns[f"{name} ({unit})" if place == "header" else name] = [p[2 + axis] / metres for p in points]
    others = rng.sample(OTHERS, rng.randint(0, 4))
    columns |= {name: [rng.uniform(-90, 90) for _ in points] for name in others}
    columns |= {"Units": [unit] * len(points)} if place == "column" else {}
    header = rng.sample(list(columns), len(columns))
    rows = [header, *map(list, zip(*(columns[name] for name in header), strict=True))]
    if place == "row":
        rows.insert(1, [unit if name in axes else "" for name in header])
    if place == "title":
        rows.insert(rng.choice([0, len(rows)]), [f"Coordinates in {unit}"])
    if rng.random() < 0.05:
        return workbook(rows), others
    delimiter, mark = rng.choice([",.", ";,", "\t.", "|."])
    lines = (delimiter.join(f"{c:.7f}".replace(".", mark) if isinstance(c, float) else c for c in row) for row in rows)
    return rng.choice(["\n", "\r\n"]).join(lines).encode(rng.choice(["utf-8", "utf-16", "utf-32-le"])), others


def test_a_survey_written_in_many_ways_comes_back_or_is_refused(read):
    rng, opened = random.Random(0), 0
    for _ in range(200):
        east, north = rng.randint(200_000, 800_000), rng.randint(10**6, 6 * 10**6)
        points = [(5 + i // 3, 101 + i % 3, east + 25.5 * i, north + 200.0 * (i // 3)) for i in range(6)]
        if rng.random() < 0.1:
            revision = rng.choice(["0", "2.1"])
            content, others = "".join(sps(revision, *point) for point in points), ["elevation"]
        else:
            content, others = written(rng, points)
        try:
            reading = read(content)
        except InputError as error:
            assert re.search("units=|x_column", str(error)), content
            continue
        assert np.array(reading.instance.tasks) == pytest.approx(np.array(points)[:, 2:], abs=2e-3), content
        assert reading.instance.labels == [f"{line}-{point}" for line, point, _, _ in points], content
        assert all(repr(name) in "".join(reading.notes).partition("Not used:")[2] for name in others), content
        opened += 1
    assert opened > 150
