"""Known work is written as a log in many ways. Each must be read back, or be refused with an option that settles it."""

import csv
import io
import random
from collections import Counter, defaultdict
from datetime import datetime, timedelta

import pytest

import stcvrp
from log_files import book
from support import make

LINES = [(line, station) for line in (3, 12, 5001) for station in range(1, 9)]
SURVEY = make([(10 * k, 5) for k in range(len(LINES))], 3, labels=[f"{line}-{station}" for line, station in LINES])
FIRST_DAYS = [datetime(2026, 12, 31), datetime(2027, 3, 31), datetime(2027, 2, 1), datetime(2027, 6, 12)]
#: Each way to write a time: its columns' headers and strftime formats, and the order of its dates.
CLOCKS = [
    ({"time": "%Y-%m-%d %H:%M:%S"}, None),
    ({"Timestamp (UTC)": "%Y-%m-%dT%H:%M:%SZ"}, None),
    ({"DAQ_DateTime": "%Y%m%d%H%M%S000000"}, None),
    ({"Actual start": "%m/%d/%Y %I:%M:%S\u202f%p PST"}, "mdy"),
    ({"when": "%a %d %b %y %H:%M:%S"}, "dmy"),
    ({"Datum": "%d.%m.%y", "Uhrzeit": "%H:%M:%S"}, "dmy"),
    ({"date": "%d/%m", "time": "%H:%M:%S"}, "dmy"),
    ({"date": "%Y%m%d", "GPS time": "%H%M%S"}, None),
    ({"Julian day": "%j", "time": "%H%M%S"}, None),
    ({"year": "%Y", "month": "%b", "day": "%d", "hour": "%H", "min": "%M", "sec": "%S"}, None),
    ({"日期": "%Y年%m月%d日", "时间": "%H:%M:%S"}, None),
]
#: Each way to tick: the header, a finished row's mark, an unfinished row's, and the option for it.
TICKS = [
    ("done", "x", "", "done"),
    ("Status", "OK", "pending", "Status"),
    ("Shot?", "TRUE", "FALSE", "Shot?"),
    ("完成", "√", "", "完成"),
    ("not done", "", "x", "not done="),
    ("tick", "✓", "", "tick"),
    ("tehty", "1", "0", "tehty"),
    ("kesken", "", "k", "kesken="),
    ("完成", "√", "×", "完成=√"),
]


def known_work(rng):
    """Each truck's (task, time) pairs over a few days, and each truck's tasks that are left."""
    tasks, first = rng.sample(range(1, len(LINES) + 1), len(LINES)), rng.choice(FIRST_DAYS)
    work, left = [], []
    for truck in range(3):
        own, count = tasks[truck::3], rng.choice([0, 3, 6]) if truck else 4
        seconds = sorted(rng.sample(range(6 * 3600, 60 * 3600, 61), count))
        work.append([(task, first + timedelta(seconds=second)) for task, second in zip(own, seconds, strict=False)])
        left.append(own[count:])
    return work, left


def saved(rng, tables):
    """The bytes of a workbook with these sheets, or if there is one, perhaps of a text file."""
    if len(tables) > 1 or rng.random() < 0.1:
        return book(tables)
    text = io.StringIO()
    csv.writer(text, delimiter=rng.choice(",;\t|")).writerows(*tables.values())
    return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))


def crews_log(rng, work, left):
    """A log in a crew's own layout, the options that say what it holds, and whether it has times."""
    clock, date_order = rng.choice([*CLOCKS, ({}, None)])
    tick = rng.choice([*TICKS, None, None, None])
    point, truck, first = (
        rng.choice(["point", "VP", "Station"]),
        rng.choice(["truck", "Vib No"]),
        rng.choice([1, 1, 21]),
    )
    apart, sweeps, label = rng.random() < 0.3, rng.choice([1, 1, 3]), rng.choice(["{}", "V{:02}", "Truck {}"])
    events = [(at + timedelta(seconds=9 * n), k, task) for k in range(3) for task, at in work[k] for n in range(sweeps)]
    events.sort()
    if clock and rng.random() < 0.4:
        rng.shuffle(events)
    events += [(None, k, task) for k in range(3) for task in left[k] if tick or clock]
    by_truck, sheets = rng.random() < 0.15, defaultdict(list)
    for at, k, task in events:
        line, station = LINES[task - 1]
        row = {"Line": line, point: station} if apart else {point: f"{line}-{station}"}
        row |= {truck: label.format(k + first), "Comment": rng.choice(["", "", "soft ground"]), "Force": 70}
        row |= {header: at.strftime(form) if at else "" for header, form in clock.items()}
        sheets[f"Vib {k + first}" if by_truck else "Log"].append(
            row | ({tick[0]: tick[1 if at else 2]} if tick else {})
        )
    tables = {}
    for title, rows in sheets.items():
        header = rng.sample(list(rows[0]), len(rows[0]))
        tables[title] = [["Crew 9"]] * rng.randrange(2) + [header, *([row[name] for name in header] for row in rows)]
    options = {"truck_names": [21, 22, 23] if first > 1 else None, "date_order": date_order}
    return saved(rng, tables), options | {"tick_column": tick and tick[3]}, bool(clock)


def filled_run_sheet(rng, work, left):
    """Our own run sheet with ticks or times added, which a driver who did nothing has left as it was."""
    header, yes, no, option = rng.choice([*TICKS[:4], TICKS[5], ("actual start", None, "", None)])
    own = ["vehicle", "stop", "task", "point", "arrival", "wait", "start", "start_clock"]
    tables = {}
    for k in range(3):
        stops = enumerate([*work[k], *((task, None) for task in left[k])], 1)
        rows = [
            [k + 1, n, task, SURVEY.labels[task - 1], 60 * n, 0, 60 * n, f"07:{n:02}", (yes or f"{at}") if at else no]
            for n, (task, at) in stops
        ]
        tables[f"Vehicle {k + 1}"] = [[*own, header], *rows] if work[k] else [own, *(row[:-1] for row in rows)]
    if rng.random() < 0.7:
        tables = {"All": [[*own, header], *(row for rows in tables.values() for row in rows[1:])]}
    return saved(rng, tables), {"tick_column": option}, yes is None


def read_back(path, options, outcomes):
    """Reads a log as a user would, who adds each option that a refusal names."""
    given = {}
    while True:
        try:
            log = stcvrp.read_log(path, SURVEY, lambda note: None, **given)
        except stcvrp.InputError as refusal:
            named = {name: value for name, value in options.items() if value and name in str(refusal)}
            assert named.keys() - given.keys(), refusal
            given |= named
        else:
            outcomes["settled" if given else "read"] += 1
            return log


@pytest.mark.parametrize(("writer", "count"), [(crews_log, 120), (filled_run_sheet, 30)])
def test_known_work_comes_back(tmp_path, writer, count):
    outcomes = Counter()
    for seed in range(count):
        rng = random.Random(seed)
        work, left = known_work(rng)
        content, options, timed = writer(rng, work, left)
        (tmp_path / "log").write_bytes(content)
        log = read_back(tmp_path / "log", options, outcomes)
        assert log.routes == [[task for task, _ in own] for own in work], seed
        if timed:
            zero = min(at for own in work for _, at in own)
            assert log.times == [[(at - zero).total_seconds() for _, at in own] for own in work], seed
        else:
            assert log.times is None, seed
    assert outcomes["read"] > count / 3 and outcomes["settled"]
