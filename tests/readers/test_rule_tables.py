"""A rule table is read in its own units, or refused."""

import random

import pytest

from stcvrp import InputError
from stcvrp.readers.rule_table import read_rule_table
from surveys import workbook


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "rule").write_bytes(content.encode() if isinstance(content, str) else content)
        notes = []
        return read_rule_table(tmp_path / "rule", notes.append), "\n".join(notes).replace(str(tmp_path), "")

    return read


@pytest.mark.parametrize(
    ("table", "metres"),
    [
        ("0,12\n500,0\n", 500),
        ("Rule\ndistance;gap\n0;12\n500,5;0\nChecked by the observer\n", 500.5),
        ("distance (miles),gap (s)\n0,12\n0.5,0\n", 804.672),
        ("distance (m),gap (min)\n0,0.2\n600,0\n", 600),
        ("Min. distance(s),min_gap_ms\n0,12000\n600,0\n", 600),
        ("slip (ms)\tdistance (km)\n12000\t0\n0\t0.5\n", 500),
        ("distance （km）,gap （min）\n0,0.2\n0.5,0\n", 500),
        ("minutes,yards\n0.2,0\n0,100\n", 91.44),
        ("distance,gap\nkm,min\n0,0.2\n0.5,0\n", 500),
        ("distance,gap\n,ms\n0,12000\n500,0\n", 500),
        ("# Gaps in ms, distances in km\n0,12000\n0.5,0\n", 500),
        ("# distance_km gap_minutes\n0 0.2\n0.5 0\n", 500),
        ("distance (US survey feet) gap (min)\n0 0.2\n3937 0\n", 1200),
        ("Slip rule in miles and minutes\n0,0.2\n0.5,0\n", 804.672),
        ("distance,gap\n0,12\n0.5,0\nAll distances are in km\n", 500),
        ("distance,unit,gap\n0,km,12\n0.5,km,0\n", 500),
        ("distance (km)\tgap (min)\n0\t\t0.2\n0.5\t0\n", 500),
        (",distance,gap\n0,0,12\n1,500,0\n", 500),
        ("The crew's rule for a 12 s sweep\ngap (m),time (ms)\n0,12000\n500,0\n", 500),
        ("距离(公里),时间(秒)\n0,12\n0.5,0\n".encode("gbk"), 500),
        ("0,12\n500,0\n".encode("utf-32-be"), 500),
    ],
    ids=range(21),
)
def test_units_and_order_wherever_they_are_stated(read, table, metres):
    rule, notes = read(table)
    assert rule == [(0, 12), (pytest.approx(metres), 0)]
    assert "warning" not in notes


def test_it_says_what_it_read_and_what_it_left(read):
    assert read("Block 7\ndistance (miles),gap,why\n0,12,sweep and listen\n0.5,0\n")[1] == (
        "Read the rule with distances in mi (1609.344 m) from 'distance (miles)', and gaps in seconds from 'gap'. "
        "In metres:seconds it is 0:12, 804.672:0. Not used: 'why', line 1."
    )


@pytest.mark.parametrize("top", ["distance_leagues,gap", "Odstęp,Czas", "Three Mile Creek"])
def test_words_that_may_be_a_unit_get_a_warning(read, top):
    rule, notes = read(f"{top}\n0,12\n500,0\n")
    assert (rule, "warning: /rule: the distances are taken as metres" in notes) == ([(0, 12), (500, 0)], True)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("distance (furlongs),gap\n0,12\n3,0\n", "unit from the header 'distance .furlongs.'"),
        ("distance (nautical miles),gap\n0,12\n3,0\n", "cannot tell the unit"),
        ("distance (100 m),gap\n0,12\n3,0\n", "cannot tell the unit"),
        ("distance,gap (tenths of a second)\n0,12\n3,0\n", "cannot tell the unit"),
        ("distance (in),gap\n0,12\n3,0\n", "cannot tell the unit"),
        ("0 m,20 s\n0,12\n3,0\n", "line 1: '0 m' is not a number"),
        ("distance,gap in sweeps\n0,12\n3,0\n", "cannot tell the unit"),
        ("distance,gap/samples\n0,12\n3,0\n", "cannot tell the unit"),
        ("distance (m),gap (m)\n0,12\n3,0\n", "cannot tell the unit"),
        ("distance,gap_min\n0,12\n3,0\n", "minutes or minimum"),
        ("Distances in stations\n0,12\n3,0\n", "unit from line 1"),
        ("distance,gap,unit\n0,12,li\n3,0,li\n", "cannot tell the unit"),
        ("Distances in km\ndistance (m),gap\n0,12\n3,0\n", "give different units"),
        ("from,to,gap\n0,200,12\n200,600,6\n", "line 2: expected two numbers"),
        ("0,20\n#N/A,10\n500,0\n", "line 2: '#N/A' is not a number"),
        ("distance,gap\nn/a,20\n0,10\n", "line 2: 'n/a' is not a number"),
        ("0,20\n500\n", "line 2: an empty cell"),
        ("0,20\n500,10\nover 900: none\n", "line 3"),
    ],
    ids=range(18),
)
def test_what_is_unclear_is_refused(read, table, words):
    with pytest.raises(InputError, match=words):
        read(table)


def two_sheets(sheet):
    sheet.parent.create_sheet("Night").append([0, 30])


@pytest.mark.parametrize(
    "content",
    ["0;12\n1,500;0\n", "расстояние,время\n0,12\n".encode("cp1251"), workbook([[0, 12]], two_sheets)],
    ids=range(3),
)
def test_no_option_is_advised_that_a_rule_lacks(read, content):
    with pytest.raises(InputError, match=r"Save the rule alone.*rule='0:20") as refusal:
        read(content)
    assert "argument" not in str(refusal.value) and "decimal=" not in str(refusal.value)


LENGTHS = {"m": 1, "Metres": 1, "km": 1000, "feet": 0.3048, "yd": 0.9144, "miles": 1609.344, "rods": 5.0292, "li": 500}
TIMES = {"s": 1, "sec": 1, "ms": 0.001, "minutes": 60, "min": 60, "h": 3600, "ticks": 0.1}


def written(rng, rule):
    """The rule in random units, with them stated in a random way, and saved in a random form."""
    (length, metres), (time, seconds) = rng.choice(list(LENGTHS.items())), rng.choice(list(TIMES.items()))
    names = rng.choice(["Distance", "separation", "min dist"]), rng.choice(["gap", "Slip time", "DELAY"])
    form = rng.choice(["{} ({})", "{} [{}]", "{} in {}", "{}/{}", "{}_{}", "row", "title"])
    rows = [list(names), *([d / metres, gap / seconds] for d, gap in rule)]
    if form == "row":
        rows.insert(1, [length, time])
    elif form != "title":
        rows[0] = [form.format(*pair) for pair in zip(names, (length, time), strict=True)]
    rows = [row[::-1] for row in rows] if rng.random() < 0.5 else rows
    rows = [[*row, "remark"] for row in rows] if rng.random() < 0.3 else rows
    rows = [["", *row] for row in rows] if rng.random() < 0.3 else rows
    if form == "title":
        rows.insert(rng.choice([0, len(rows)]), [f"Distances in {length} and gaps in {time}"])
    if rng.random() < 0.05:
        return workbook(rows)
    delimiter, mark = rng.choice([",.", ";,", "\t.", "|."])
    lines = (delimiter.join(f"{c:.12f}".replace(".", mark) if isinstance(c, float) else c for c in row) for row in rows)
    return rng.choice(["\n", "\r\n", "\n\n"]).join(lines).encode(rng.choice(["utf-8", "utf-16", "utf-32-le"]))


def test_a_rule_written_in_many_ways_comes_back_or_is_questioned(read):
    rng, exact = random.Random(0), 0
    for _ in range(400):
        rule = [(0, rng.randint(13, 30)), (rng.randint(1, 400), 12), (rng.randint(500, 3000), 0)]
        content = written(rng, rule)
        try:
            found, notes = read(content)
        except InputError:
            continue
        right = sum(found, ()) == pytest.approx(sum(rule, ()))
        assert right or "name another unit?" in notes, content
        exact += right
    assert exact > 200
