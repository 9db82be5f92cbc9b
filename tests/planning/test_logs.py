"""Logs, case by case. test_log_properties.py writes random ones."""

from datetime import datetime, time, timedelta

import pytest

import stcvrp
from fuzzing import fuzz
from log_files import book
from stcvrp import InputError
from stcvrp.planning.ground import without_tasks
from stcvrp.planning.logs import read_log, read_rows
from support import SAVINGS, make
from surveys import workbook

INSTANCE = make([(10 * k, 5) for k in range(1, 7)], 3, labels=["1-1", "1-2", "1-3", "20-101", "007", "=A é"])
ROUTES = [[2, 1], [4], []]
OLD_SHEET = """vehicle,stop,task,point,x,y,arrival,wait,start
1,1,2,1-2,20.0,5.0,4.123,0.0,4.123
1,2,1,1-1,10.0,5.0,14.123,0.0,14.123
2,1,4,20-101,40.0,5.0,8.062,3.0,11.062
"""
#: Task k is named Ak.
PLAIN = make([(10 * k, 5) for k in range(1, 7)], 2, labels=[f"A{k}" for k in range(1, 7)])


@pytest.fixture
def notes():
    return []


@pytest.fixture
def read(tmp_path, notes):
    def run(content, instance=INSTANCE, **options):
        notes.clear()
        (tmp_path / "log").write_bytes(content.encode() if isinstance(content, str) else content)
        return stcvrp.read_log(tmp_path / "log", instance, notes.append, **options)

    return run


def warnings_in(notes):
    return " ".join(note for note in notes if note.startswith("warning"))


def of_truck_1(header, cells):
    """A log of the points A1, A2 and so on, with further columns. Semicolons part the cells, and bars the rows."""
    return f"point;truck;{header}\n" + "".join(f"A{k};1;{row}\n" for k, row in enumerate(cells.split("|"), 1))


def run_sheet(header, cells):
    rows = (f"1;{k};{k};A{k};{60 * k};0;{60 * k};{row}\n" for k, row in enumerate(cells.split("|"), 1))
    return f"vehicle;stop;task;point;arrival;wait;start;{header}\n" + "".join(rows)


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
        "point,truck,planned time\n1-2,1,8:00\n20-101,2,7:00\n1-1,1,7:00\n",
        "point,truck\n1-2,1\n20-101,2\ntruck,point\n1,1-1\n",
        "point,vib,group\n1-2,1,1\n20-101,2,1\n1-1,1,1\n",
        "point,truck,shot\n1-2,1,1\n20-101,2,1\n1-1,1,2\n",
        "piste,truck,comment\n1-2,1,\n20-101,2,muddy\n1-1,1,\n",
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
def test_times_give_the_order_with_a_warning_if_rows_move(read, notes, late, middle, early):
    text = f"Time;Point;Truck\n{late};1-1;1\n{middle};20-101;2\n{early};1-2;1\n"
    assert read(text) == (ROUTES, [[0, 90], [9.5], []])
    assert "rows of truck 1 disagree, and sorting by time moved 2 rows (lines 2, 4)" in warnings_in(notes)
    assert read(text, order_by="rows").routes == [[1, 2], [4], []]


@pytest.mark.parametrize(
    ("header", "cells", "minutes"),
    [
        ("time", "2027-10-31 02:55 CEST|2027-10-31 02:05 CET", 10),
        ("time", "2027-10-31T02:55+02:00|2027-10-31T01:05Z", 10),
        ("time", "3/14/2027 11:59:00\u202fAM PDT|3/14/2027 12:01:00\u202fPM PDT", 2),
        ("time", "Sun Mar 14 17:30:00 PDT 2027|Mon Mar 15 06:30:00 PDT 2027", 780),
        ("time", "2027-03-14 07:30 GMT+0100 (Central European Time)|2027-03-14 07:31 GMT+0100", 1),
        ("time", "17:30 14/03/2027|7:10 15/03/2027", 820),
        ("time", "20270331235900123456|20270401000100123456", 2),
        ("time", "235900|100", 2),
        ("time", "2359|0001", 2),
        ("time", "07.30.15|08.00.15", 30),
        ("time", "0.25|0.5", 360),
        ("time", "05:00|20:00", 900),
        ("heure", "7h30|12h00", 270),
        ("时间", "2027年3月1日 上午7:30|2027年3月1日 下午1:30", 360),
        ("DOY;time", "60;08:30|61;09:10", 1480),
        ("time", "46477.9375|46478.03125", 135),
        ("DOY;time", "365;15:30|1;07:00", 930),
        ("day;time", "121;235800|122;000100", 3),
        ("day;time", "31;15:30|1;07:00", 930),
        ("year;month;day;time", "2027;3;31;16:45|2027;4;1;07:30", 885),
        ("year;doy;hour;min;sec", "2026;365;23;59;1|2027;1;0;0;1", 1),
        ("date;time", "31 Dec;15:30|1 Jan;07:00", 930),
        ("date;time", "2027-03-01;15:30|;16:00", 30),
        ("date;time", "270331;153000|270401;70000", 930),
        ("date;time", "46458;15:30|46459;07:00", 930),
        ("date;time", "3/13/2027 12:00:00 AM;15:30|3/14/2027 12:00:00 AM;07:00", 930),
        ("planned time;actual time", "9:00;7:10|8:00;7:12", 2),
    ],
)
def test_the_minutes_between_two_rows(read, notes, header, cells, minutes):
    log = read(of_truck_1(header, cells), PLAIN)
    assert (log.routes[0], log.times[0], warnings_in(notes)) == ([1, 2], pytest.approx([0, 60 * minutes]), "")


def test_times_without_dates_on_several_days(read, notes):
    text = of_truck_1("time", "09:00|16:00|07:00|08:00")
    assert read(text, PLAIN).routes[0] == [1, 2, 3, 4]
    assert "past midnight in 2 rows (lines 4, 5). If they are all of one day, give order_by='times'" in notes[2]
    assert read(text, PLAIN, order_by="times").routes[0] == [3, 4, 1, 2]
    times = read(of_truck_1("time", "08:30|10:45|07:30"), PLAIN, order_by="rows").times
    assert times[0] == [0, 2.25 * 3600, 23 * 3600]


def test_days_of_the_year_run_on_into_the_next_in_any_order_and_counted_days_do_not(read):
    assert read(of_truck_1("doy;time", "2;7:00|365;9:00|1;8:00"), PLAIN).routes[0] == [2, 3, 1]
    assert read(of_truck_1("day;time", "20;7:00|1;9:00"), PLAIN).routes[0] == [2, 1]


def test_the_newest_row_may_come_first(read):
    assert read(of_truck_1("time", "7:33|7:33|7:32|7:30"), PLAIN).routes[0] == [4, 3, 2, 1]


@pytest.mark.parametrize(
    "text",
    [
        of_truck_1("not done", "||x|x"),
        of_truck_1("not done", "no|no|yes|yes"),
        of_truck_1("to do", "||x|x"),
        of_truck_1("未完成", "||x|x"),
        of_truck_1("skipped", "0|0|1|1"),
        of_truck_1("Done (yes/no)", "yes|Yes.|no|"),
        of_truck_1("erledigt", "WAHR|WAHR|FALSCH|FALSCH"),
        of_truck_1("是否完成", "是|是|否|否"),
        of_truck_1("done;skipped", "x;|x;|;x|x;x"),
        of_truck_1("time;status", "7:00;|7:01;|7:02;skipped|7:03;void"),
        of_truck_1("time;done", "7:00;x|7:01;x|7:02;|7:03;"),
        of_truck_1("time", "7:00|7:01|-|skipped"),
        of_truck_1("planned time;actual time", "7:00;7:10|7:01;7:12|7:02;|7:03;"),
        run_sheet("Shot", "✔️|✔️||"),
        run_sheet("start", "7:30|7:31||"),
        run_sheet("done;actual", "x;7:30|x;|;|;"),
    ],
)
def test_only_the_first_two_rows_are_finished(read, text):
    assert read(text, PLAIN).routes == [[1, 2], []]


@pytest.mark.parametrize(
    ("text", "words", "options", "route"),
    [
        (run_sheet("tick", "x|x||"), "'tick' has 'x' in 2 of 4 rows", {"tick_column": "tick"}, [1, 2]),
        (run_sheet("", "ü|ü||"), "column 8 has 'ü'", {"tick_column": "8"}, [1, 2]),
        (run_sheet("notes", "done|done||"), "'notes' has 'done'", {"tick_column": "notes"}, [1, 2]),
        (run_sheet("tila", "valmis|kesken"), "'tila' has 'valmis', 'kesken'", {"tick_column": "tila=valmis"}, [1]),
        (run_sheet("actual", "|"), "'actual' is empty", {"tick_column": "none"}, [1, 2]),
        (run_sheet("not done", "|x"), "no row is marked as finished", {"tick_column": "not done="}, [1]),
        (run_sheet("actual truck", "1|2"), "than by 'vehicle'", {"truck_column": "actual truck"}, [1]),
        (run_sheet("", "|").replace(";0;60;", ";0;500;"), "than by 'start'", {"time_column": "start"}, [2, 1]),
        (of_truck_1("force", "70||71"), "'force' has '70', '71' in 2 of 3", {"tick_column": "none"}, [1, 2, 3]),
        (of_truck_1("time;kesken", "7:00;|7:01;x"), "'kesken' has 'x'", {"tick_column": "kesken="}, [1]),
        (of_truck_1("klaar", "ja|nee"), "'klaar' has 'ja', 'nee'", {"tick_column": "klaar"}, None),
        (of_truck_1("tehty", "1|0"), "'tehty' has '1', '0'", {"tick_column": "tehty"}, [1]),
        (of_truck_1("done", "✓|x"), "cannot tell from 'x'", {"tick_column": "done=✓"}, [1]),
        (of_truck_1("done", "JB|KL|"), "cannot tell from 'JB'", {"tick_column": "done=*"}, [1, 2]),
        (of_truck_1("status", "|skipped"), "no row is marked as finished", {"tick_column": "status="}, [1]),
        (of_truck_1("date", "2027-03-01|"), "'date' has '2027-03-01' in 1 of 2", {"tick_column": "date"}, [1]),
        (of_truck_1("start;end", "7:00;7:01|7:02;"), "than by 'end'", {"time_column": "end"}, [1]),
        (of_truck_1("kesto", "0:30|0:20"), "than by its rows", {"time_column": "none"}, [1, 2]),
        (of_truck_1("time", "7:30|0:00|0:00"), "the time 0 in 2 rows", {"time_column": "none"}, [1, 2, 3]),
        (of_truck_1("time", "1/2/27 7:30|2/1/27 7:30"), "the day from the month", {"date_order": "dmy"}, [2, 1]),
        (of_truck_1("fleet", "2|1").replace("truck", "vib"), "than by 'fleet'", {"truck_column": "fleet"}, [2]),
        (of_truck_1("point", "A5|A6"), "than by column 3", {"point_column": "3"}, [5, 6]),
        (
            book({"Shot": "point,truck/A1,1", "To do": "point,truck/A2,1"}),
            "'To do'",
            {"tick_column": "sheet=Shot"},
            [1],
        ),
        (
            book({"a": "point,truck,time/A1,1,8:30/A2,1,9:45", "b": "point,truck,time/A3,1,9:00"}),
            "overlap",
            {"order_by": "rows"},
            [1, 2, 3],
        ),
        ("point,auto\nA1,2\nA2,1\n", "which column has the trucks", {"truck_column": "auto"}, [2]),
        ("point,time\nA1,7:30\n", "which column has the trucks", {"truck_column": "none"}, [1]),
        ("vib,point\n22,A1\nV21,A2\n", r"truck_names=\['V21', '22'\]", {"truck_names": [21, 22]}, [2]),
        ("vib,point\nA1,A1\nB1,A2\n", "would both be truck 1", {"truck_names": "B1,A1"}, [2]),
        ("vib,point\n7,A1\n8,A2\n", "from 1 to 2, found '7'", {"truck_names": {7: 1, 8: 1}}, [1, 2]),
        ("vib,point\nRed,A1\nBlue,A2\n", "found 'Red'", {"truck_names": "red=2,blue=1"}, [2]),
    ],
)
def test_a_refusal_names_the_option_that_settles_it(read, text, words, options, route):
    with pytest.raises(InputError, match=words) as refusal:
        read(text, PLAIN)
    assert all(name in str(refusal.value) for name in options)
    if route:
        assert read(text, PLAIN, **options).routes[0] == route
    else:
        with pytest.raises(InputError, match=r"cannot tell from 'nee'.* tick_column='klaar=ja'"):
            read(text, PLAIN, **options)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (of_truck_1("time;force", "7:00;70|7:01;"), "'force' has '70' in 1 of 2 rows, and is not used"),
        (of_truck_1("time;reshoot", "7:00;N|7:01;Y"), "'reshoot' has 'N', 'Y', and is not used"),
        (of_truck_1("tila", "valmis|kesken"), "'tila' has 'valmis', 'kesken', and is not used"),
        (book({"Tue": "point,truck,time/A1,1,7:30", "Mon": "point,truck,time/A2,1,9:00"}), "'Tue', 'Mon', and have no"),
        (book({"b": "point,truck/A1,1", "a": "point,truck/A2,1"}), "'b', 'a', and have no dates"),
        (run_sheet("done_before;done", "3;x|3;x"), "truck 1 had finished 3 points before this run sheet"),
        (run_sheet("notes", "|flat tyre"), "no ticks and no real times, so every row counts as finished"),
        (book({"Log": "point,truck/A1,1/A2,1", "More": "point,x/A3,5"}), "'More' names points, but is not used"),
    ],
)
def test_what_is_left_in_doubt_gets_a_warning(read, notes, text, words):
    assert read(text, PLAIN).routes == [[1, 2], []]
    assert words in warnings_in(notes)


def test_the_notes_account_for_every_column_row_and_truck(read, notes):
    read("Crew 9\ndate,time,eta,vib,VP,status,force\n13/3/27,073000,7:00,2,A1,ok,70\n,,7:01,2,A2,skip,70\n", PLAIN)
    assert notes == [
        "Titles, further headers, comments and totals are not used: 1 row (line 1).",
        "Read the log with points in 'VP'; trucks in 'vib'; real times in 'date' and 'time' (hhmmss, dates with the "
        "day first); ticks in 'status'.",
        "Columns of the plan, which are not used: eta.",
        "Columns not used: force.",
        "It has 2 rows: 1 finished, 1 skipped.",
        "The log has 1 finished point of 6.",
        "  Truck 1 has finished 0 points, and stands at the depot.",
        "  Truck 2 has finished 1 point, and stands at A1 (line 3).",
    ]


def test_sweeps_and_reshoots_count_once_and_leave_the_truck_where_it_stands(read, notes):
    log = read("point,truck,time\nA1,1,0\nA2,1,10\nA2,1,20\nA3,1,30\nA1,1,40\nA1,1,50\n", PLAIN)
    assert (log, warnings_in(notes)) == (([[2, 3, 1], []], [[10, 30, 40], []]), "")
    assert "rows are merged at 2 points: A1, A2." in " ".join(notes)
    assert read("point,truck\nA1,1\nA2,1\nA2,2\nA3,2\n", PLAIN).routes == [[1, 2], [3]]
    assert "A2 (trucks 1 and 2, counted for 1)" in warnings_in(notes)


@pytest.mark.parametrize(
    ("sheets", "options"),
    [
        ({"2 March": "VP,vib,clock/A2,1,7:30/A3,2,7:30", "1 March": "point,truck,time/A1,1,8:30"}, {}),
        ({"Day 1": "point,truck,time/A1,1,23:30/A2,1,0:10", "Day 2": "point,truck,time/A3,2,23:00"}, {}),
        (
            {"2": "point,truck,time/A2,1,7:30/A3,2,7:30", "1": "point,truck,time/A1,1,8:30"},
            {"time_column": "sheet,time"},
        ),
        ({"Truck 2": "point/A3", "Vib 1": "point/A1/A2", "Totals": "truck,points/1,2/2,1"}, {}),
        ({"Red": "point/A1/A2", "Blue": "point/A3"}, {"truck_column": "sheet", "truck_names": ["Red", "Blue"]}),
        ({"a": "point,truck/A1,1", "b": "A2,1/A3,2"}, {}),
        ({"a": "point,truck,done/A1,1,x/A2,1,x/A4,1", "b": "point,truck,time/A3,2,7:30/A5,2"}, {}),
        (
            {
                "a": "point,truck,time,done/A1,1,7:00,x/A2,1,7:01,x/A3,2,7:02,x/A4,1,7:03",
                "b": "point,truck,time/A5,2,7:30",
            },
            {},
        ),
    ],
)
def test_a_workbooks_sheets_are_one_log(read, sheets, options):
    assert read(book(sheets), PLAIN, **options).routes == [[1, 2], [3]]


def test_a_crews_sheet_without_the_column_of_times_is_in_doubt(read):
    sheets = book({"Plan": "point,truck/A1,1/A2,1", "Log": "point,truck,time/A1,1,7:30"})
    with pytest.raises(InputError, match=r"the sheet 'Plan' has no column 'time'.*time_column='time'"):
        read(sheets, PLAIN)
    assert read(sheets, PLAIN, time_column="time").routes == [[1], []]


@pytest.mark.parametrize("saving", SAVINGS)
def test_as_people_save_it(read, saving):
    assert read(SAVINGS[saving](OLD_SHEET)) == (ROUTES, None)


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
        with pytest.warns(stcvrp.InputWarning, match="every row counts as finished") as caught:
            assert read_log(tmp_path / f"a.{suffix}", instance) == (routes, None)
        assert len(caught) == 1


def test_times_that_a_crew_adds_to_a_run_sheet_come_first(read, notes):
    rows = zip(OLD_SHEET.splitlines(), ["Actual start", "08:10", "08:05", ""], strict=True)
    assert read("\n".join(map(",".join, rows))).routes == [[1, 2], [], []]
    assert "nothing under 'Actual start' count as not finished: 1 row (line 4)" in warnings_in(notes)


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
        ("point,truck\n02-Jan,1\n", r"line 2: .* format the column as text"),
        (OLD_SHEET.replace("1-2", "1-9"), r"line 2: test has no point named '1-9'"),
        ("point,truck\n1-1,4\n", r"line 2: expected a truck's number from 1 to 3, found '4'"),
        ("point,truck\n1-1\n", r"line 2: .* found an empty cell"),
        ("point,truck\n,1\n", r"line 2: this row names no point"),
        ("east,north\nfar,near\n", r"a log needs a header with the columns point and truck"),
        ("point,truck,time\n1-1,1,7:30\n1-2,1,noon\n", r"line 3: expected a time"),
        ("point,truck,time\n1-1,1,31:43.0\n", r"line 2: expected a time"),
        (
            "point,truck,time\n1-1,1,7:30 IST\n1-2,1,7:40 UTC\n",
            r"line 3: cannot compare the time zones 'IST' and 'UTC'",
        ),
        ("point,truck,time\n1-1,1,2027-02-28 7:30\n1-2,1,2027-02-30 7:40\n", r"line 3: expected a date"),
        ("point,truck,status\n1-1,1,misfire\n", r"line 2: cannot tell from 'misfire'"),
        ("point,truck,done\n1-1,1,\n", r"no row has anything under 'done'"),
        (workbook([["point", "truck", "done"], ["1-1", 1, "=A1"]]), r"row 2: it has formulas with no saved values"),
        (b"point,truck\n\x82\xa0\xff\x81\x90,1\n", r"Save the log as UTF-8"),
        ("%PDF-1.4", r"a PDF document.*Save the log"),
    ],
)
def test_a_faulty_log_is_refused_with_its_row(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"time_column": "when"}, "time_column names 'when', which is not a column.* are: point, truck, done"),
        ({"tick_column": "done=y"}, "no row has 'y' under 'done'"),
        ({"point_column": "none"}, "a log must have a column of points"),
        ({"truck_names": [1, 2, 3]}, "'3' would be truck 3, but trucks are 1 to 2"),
        ({"truck_names": [1, 1]}, "'1' is given for two trucks"),
        ({"date_order": "dym"}, "date_order: expected dmy or mdy or ymd"),
    ],
)
def test_a_faulty_option_is_refused(read, options, words):
    with pytest.raises(InputError, match=words):
        read(of_truck_1("done", "x|"), PLAIN, **options)


def test_a_dropped_point_and_a_shared_name_are_explained(read):
    with pytest.raises(InputError, match="It was dropped"):
        read("point,truck\n1-3,1\n", without_tasks(INSTANCE, [3]))
    with pytest.raises(InputError, match="2 points are named 'A': tasks 1, 2"):
        read("point,truck\nA,1\n", make([(0, 1), (0, 2)], labels=["A", "A"]))


def test_a_header_alone_is_an_empty_log(read):
    assert read("point,truck,time\n") == ([[], [], []], None)


def test_a_recorders_own_log_of_sweeps(shared):
    survey = stcvrp.generate("points", file=shared / "field" / "porotomo_points.csv", vehicles=1, rule="none")
    log = read_rows(shared / "field" / "porotomo_timing_log.xlsx", survey)
    first, last = log.rows[0], log.rows[-1]
    assert (len(log.rows), len({row.task for row in log.rows}), log.on_clock) == (6633, 196, True)
    assert (survey.labels[first.task - 1], first.truck, str(last.place)) == ("T169", 1, "sheet 'Sheet1', row 6634")
    span = datetime(2016, 3, 26, 0, 58, 4, 907229) - datetime(2016, 3, 11, 17, 9, 10, 326508)
    assert last.time - first.time == pytest.approx(span.total_seconds(), abs=1e-6)


def test_any_log_is_read_or_refused(tmp_path):
    dated = b"date,time,line,point,truck,done\n01.03.2027,7:30 PM,1,2,V1,x\n02.03.2027,7:31 AM,1,1,V1,x\n"
    packed = b"year,month,day,time,point,vib,skipped\n2027,3,31,235810,1-2,1,\n2027,4,1,000050,1-1,1,x\n"
    samples = {"sheet.csv": OLD_SHEET.encode(), "dated.csv": dated, "packed.csv": packed}
    assert set(fuzz(lambda path: read_log(path, INSTANCE, lambda note: None), samples, tmp_path)) == {"read", "refused"}
