from datetime import datetime, time, timedelta

import pytest

import stcvrp
from fuzzing import fuzz
from stcvrp import InputError
from stcvrp.planning.logs import read_log
from stcvrp.planning.obstacles import without_tasks
from support import SAVINGS, make
from surveys import workbook

INSTANCE = make([(10 * k, 5) for k in range(1, 7)], 3, labels=["1-1", "1-2", "1-3", "20-101", "007", "=A é"])
ROUTES = [[2, 1], [4], []]
OLD_SHEET = """vehicle,stop,task,point,x,y,arrival,wait,start
1,1,2,1-2,20.0,5.0,4.123,0.0,4.123
1,2,1,1-1,10.0,5.0,14.123,0.0,14.123
2,1,4,20-101,40.0,5.0,8.062,3.0,11.062
"""


@pytest.fixture
def read(tmp_path):
    def run(content, instance=INSTANCE, notify=lambda note: None):
        (tmp_path / "log").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_log(tmp_path / "log", instance, notify)

    return run


@pytest.mark.parametrize(
    "text",
    [
        "point,truck\n1-2,1\n20-101,2\n1-1,1\n",
        "1-2,1\n20-101,2\n1-1,1\n",
        "1\t1-2\n2\t20-101\n1\t1-1\n",
        "Points by truck, day 1\n\nVib No;VP\nV01;1 – 2\nTruck 2;20-101\n# lunch\n1,0;01-01\nTotal;3\n",
        "Line,Point,Fleet\n1.00,2.00,1\n20,101,2\n1,1,1\n",
        "Vehicle,Point,Done Before\n1,1-2,0\n2,20-101,0\n1,1-1,0\n",
        "task,vehicle\n2,1\n4,2\n1,1\n",
        "truck id,point name,move time\n1,1-2,30\n2,20-101,9\n1,1-1,20\n",
        "point,truck,done\n1-2,1,x\n1-3,1,\n20-101,2,Yes\n1-1,1,x\n007,3,no\n",
    ],
)
def test_a_log_in_order_of_time(read, text):
    assert read(text) == (ROUTES, None)


@pytest.mark.parametrize(
    ("late", "middle", "early"),
    [
        ("90", "9.5", "0"),
        ("7:31:30", "07:30:09,5", "7:30"),
        ("1:00:30 PM", "12:59:09.5 PM", "12:59 pm"),
        ("00:00:30", "23:59:09.5", "23:59"),
        ("24:00:30", "23:59:09.5", "23:59"),
        ("2027-03-02T00:00:30", "2027-03-01 23:59:09.5", "2027-03-01 23:59"),
        ("01.04.2027 0:00:30", "31.03.2027 23:59:09.5", "31.03.2027 23:59"),
        ("3/2/27 12:00:30 AM", "3/1/27 11:59:09.5 PM", "3/1/27 11:59 PM"),
    ],
)
def test_a_time_column_gives_the_order(read, late, middle, early):
    log = read(f"Time;Point;Truck\n{late};1-1;1\n{middle};20-101;2\n{early};1-2;1\n")
    assert log == (ROUTES, [[0, 90], [9.5], []])


def test_dates_in_their_own_column_and_days_with_none(read):
    assert read("date,time,point,truck\n2027-03-02,07:00,1-1,1\n2027-03-01,16:00,1-2,1\n").times[0] == [0, 15 * 3600]
    days = "time,point,truck\n09:00,1-3,1\n16:00,1-2,1\n07:00,1-1,1\n08:00,007,1\n"
    assert read(days).routes[0] == [3, 2, 1, 5]


@pytest.mark.parametrize("saving", SAVINGS)
def test_as_people_save_it(read, saving):
    assert read(SAVINGS[saving](OLD_SHEET)) == (ROUTES, [[4.123, 14.123], [11.062], []])


@pytest.mark.parametrize("dates", [("02-Jan", "01-Jan"), ("01.02.2027", "01.01.2027"), ("46389", "46388")])
def test_a_run_sheet_whose_names_a_spreadsheet_made_dates_of(read, dates):
    header, *rows = OLD_SHEET.replace(",", ";").replace(".", ",").splitlines()
    text = "\n".join([header, *rows[::-1]]).replace("1-2", dates[0]).replace(";1-1;", f";{dates[1]};")
    assert read(text).routes == ROUTES


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_run_sheets_are_logs_even_if_names_are_shared(tmp_path, suffix):
    routes = [[6, 2], [5, 1, 3], [4]]
    for instance in (INSTANCE, make(INSTANCE.tasks, 3), make(INSTANCE.tasks, 3, labels=["A", "A", "", "2", "B", "B"])):
        stcvrp.write_timetable(stcvrp.verify({"routes": routes}, instance), tmp_path / f"a.{suffix}", start="07:30")
        assert read_log(tmp_path / f"a.{suffix}", instance).routes == routes


def test_times_that_a_crew_adds_to_a_run_sheet_come_first(read):
    rows = zip(OLD_SHEET.splitlines(), ["Actual start", "08:10", "08:05", ""], strict=True)
    notes = []
    assert read("\n".join(map(",".join, rows)), notify=notes.append).routes == [[1, 2], [], []]
    assert "nothing under 'Actual start' count as not finished: 1 row (line 4)" in notes[0]


@pytest.mark.parametrize("moment", [lambda m: datetime(2027, 3, 1, 0, m), lambda m: time(7, m), lambda m: timedelta(m)])
def test_a_workbooks_own_times(read, moment):
    rows = [["point", "truck", "time"], ["1-1", 1, moment(2)], ["1-2", 1, moment(0)], [7, 3, moment(1)]]
    assert read(workbook(rows)).routes == [[2, 1], [], [5]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "point,truck\n1-1,1\n20-110,2\nQ,1\n",
            r"line 3: test has no point named '20-110'\. Did you mean '20-101'.*'Q'",
        ),
        ("point,truck\n1-1,1\n1-2,1\n1-1,2\n", r"line 4: the point '1-1' is repeated from line 2"),
        ("point,truck\n02-Jan,1\n", r"line 2: .* format the column as text"),
        (OLD_SHEET.replace("1-2", "1-9"), r"line 2: test has no point named '1-9'"),
        ("point,truck\n1-1,4\n", r"line 2: expected a truck's number from 1 to 3, found '4'"),
        ("point,truck\n1-1\n", r"line 2: .* found an empty cell"),
        ("point,truck\n,1\n", r"line 2: this row names no point"),
        ("point,time\n1-1,7:30\n", r"a log needs a header with the columns point and truck"),
        ("point,truck,time\n1-1,1,7:30\n1-2,1,noon\n", r"line 3: expected a time"),
        ("point,truck,time\n1-1,1,1/2/27 7:30\n1-2,1,2/1/27 7:30\n", r"cannot tell the day from the month"),
        ("point,truck,status\n1-1,1,misfire\n", r"line 2: cannot tell from 'misfire'"),
        ("point,truck,done\n1-1,1,\n", r"no row has anything under 'done'"),
        (b"point,truck\n\x82\xa0\xff\x81\x90,1\n", r"Save the log as UTF-8"),
        ("%PDF-1.4", r"a PDF document.*Save the log"),
    ],
)
def test_a_faulty_log_is_refused_with_its_row(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_a_dropped_point_and_a_shared_name_are_explained(read):
    with pytest.raises(InputError, match="It was dropped"):
        read("point,truck\n1-3,1\n", without_tasks(INSTANCE, [3]))
    with pytest.raises(InputError, match="2 points are named 'A': tasks 1, 2"):
        read("point,truck\nA,1\n", make([(0, 1), (0, 2)], labels=["A", "A"]))


def test_a_header_alone_is_an_empty_log(read):
    assert read("point,truck,time\n") == ([[], [], []], None)


def test_any_log_is_read_or_refused(tmp_path):
    dated = b"date,time,line,point,truck,done\n01.03.2027,7:30 PM,1,2,V1,x\n02.03.2027,7:31 AM,1,1,V1,x\n"
    samples = {"sheet.csv": OLD_SHEET.encode(), "dated.csv": dated}
    assert set(fuzz(lambda path: read_log(path, INSTANCE, lambda note: None), samples, tmp_path)) == {"read", "refused"}
