"""examples/order_annealer.cpp. Its runs have a limit on moves, so that no test depends on the machine's speed."""

import gzip
import json
import os
import re
import shlex
import shutil
import subprocess
import time
from pathlib import Path

import pytest

import brute_force
import stcvrp
from campaign_solvers import AMPLE_TIME
from stcvrp.schemas.instance import distance
from support import MANY_STEPS, ROOT, RULES, SAVINGS, make, random_instance

DEMO = {"name": "demo", "vehicles": 2, "speed": 5, "service_time": 8, "separation": [[0, 8], [150, 0]]}
DEMO |= {"depot": [0, 0], "tasks": [[30, 40], [-30, 40], [60, 80]]}
LATTICE = [(20 * x, 20 * y) for x in (-1, 1, 2) for y in (0, 2)]

#: Instances that are small enough for brute force.
TINY = {
    "steps": make(LATTICE, 3, RULES[4]),
    "many_steps": make(LATTICE, 2, MANY_STEPS),
    "never_zero": make(LATTICE, 3, RULES[5]),
    "no_rule": make(LATTICE, 2, []),
    "one_vehicle": make(LATTICE, 1, RULES[2]),
    "one_task": make([(3, 4)], 1),
    "a_vehicle_for_each_task": make(LATTICE[:4], 4, RULES[3]),
    "no_service": make(LATTICE, 2, RULES[3], service_time=0),
    "nothing_takes_time": make([(0, 0)] * 3, 2, [], service_time=0),
    "only_gaps_take_time": make([(0, 0)] * 4, 3, [(0, 3)], service_time=0),
    "slow": make([(1e8, 0), (0, 1e8), (1, 1e8), (-3e7, 0)], 2, [(0, 1e9), (2e8, 0)], speed=1 / 3),
    # A fused multiply-add puts the tasks of these two on the wrong side of a step.
    "onto_a_step": stcvrp.load(ROOT / "data" / "conformance" / "instances" / "rounds_onto_step.json"),
    "under_a_step": stcvrp.load(ROOT / "data" / "conformance" / "instances" / "rounds_under_step.json"),
}


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    compiler = next(filter(None, map(shutil.which, ("g++", "c++", "clang++"))), None)
    if not compiler:
        (pytest.fail if "CI" in os.environ else pytest.skip)("there is no C++ compiler on the path")
    flags = ["-O2", "-std=c++17", "-Wall", "-Wextra", "-Werror", "-ffp-contract=fast"]
    processor = Path("/proc/cpuinfo")
    if processor.exists() and "fma" in processor.read_text().split():  # ARM has it without a flag
        flags.append("-mfma")
    path = tmp_path_factory.mktemp("built") / "order_annealer"
    subprocess.run([compiler, *flags, "-o", path, ROOT / "examples" / "order_annealer.cpp"], check=True)
    return path


@pytest.fixture
def anneal(program, tmp_path):
    """Runs the program on an instance or a file's bytes, and returns the checker's report on what it wrote."""

    def run(instance, moves=2000, seed=0, time_limit=AMPLE_TIME, start=None):
        path, output = tmp_path / "instance.json", tmp_path / "output.json"
        path.write_bytes(instance if isinstance(instance, bytes) else instance.model_dump_json().encode())
        command = [program, path, str(seed), str(time_limit), output]
        if start:
            command.append(tmp_path / "start.json")
            command[-1].write_text(json.dumps(start))
        environment = os.environ | {"ORDER_ANNEALER_MOVES": str(moves)}
        printed = subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stdout
        report = stcvrp.verify(output, path)
        assert (report.valid, report.timed_by) == (True, "given")
        assert float(printed.split()[1]) == pytest.approx(report.makespan, abs=1e-6)
        return report

    return run


def test_it_finds_tiny_optima_through_bench(program, tmp_path, monkeypatch):
    monkeypatch.setenv("ORDER_ANNEALER_MOVES", "300000")
    instances = {name: instance.model_copy(update={"name": name}) for name, instance in TINY.items()}
    solver = f"order={shlex.quote(str(program))}"
    runs = stcvrp.bench(tmp_path, [solver], instances.values(), time_limit=AMPLE_TIME)
    found = {run.instance: (run.status, run.makespan) for run in runs}
    assert found == {name: ("ok", pytest.approx(brute_force.optimum(i), rel=1e-9)) for name, i in instances.items()}


def test_the_commands_in_the_docs_run(program, cli, tmp_path, monkeypatch):
    """All but the first, which builds the program."""
    monkeypatch.setenv("ORDER_ANNEALER_MOVES", "2000")
    monkeypatch.chdir(tmp_path)
    shutil.copy(program, tmp_path)
    page = (ROOT / "docs" / "other-languages.md").read_text()
    build, *lines = "".join(re.findall(r"^```bash\n(.*?)^```", page, re.DOTALL | re.MULTILINE)).splitlines()
    assert build == "g++ -O2 -std=c++17 -o order_annealer examples/order_annealer.cpp"
    for line in lines:
        words = [str(AMPLE_TIME) if word == "10" else word for word in shlex.split(line, comments=True)]
        assert (subprocess.call(words) if words[0] == "./order_annealer" else cli(*words).code) == 0, words
    assert [run.status for run in stcvrp.bench("campaign")] == ["ok"] * 3


def test_its_timetables_need_no_tolerance_and_have_no_needless_wait(anneal):
    """So each is the timetable of its own order of starts, to the last bit."""
    for instance in (random_instance(seed, 30, 6) for seed in range(30)):
        times, rule, points = [], instance.rule(), instance.points()
        for v in anneal(instance).vehicles:
            times += [(*visit, v.vehicle) for visit in zip(v.start_times, v.arrivals, v.route, strict=True)]
        for start, arrival, task, vehicle in times:
            gaps = [(s, rule(distance(points[task], points[t]))) for s, _, t, k in times if k != vehicle and s <= start]
            assert start == max([arrival, *(s + gap for s, gap in gaps if gap > 0)])


@pytest.mark.parametrize(("tasks", "vehicles"), [(15, 3), (100, 8), (1000, 20), (2001, 30)])
def test_it_beats_its_own_start(anneal, tasks, vehicles):
    """Over 2,000 tasks, it computes travel times and gaps without tables."""
    instance = stcvrp.generate("random", tasks=tasks, vehicles=vehicles, max_distance=300, seed=5)
    assert anneal(instance, moves=10_000).makespan < 0.99 * anneal(instance, time_limit=0).makespan


def test_a_seed_repeats_and_another_differs(anneal):
    instance = stcvrp.generate("grid", tasks=40, vehicles=4, max_distance=300, seed=5)
    first, again, other = (anneal(instance, seed=seed).start_times for seed in (1, 1, 2**32 - 1))
    assert first == again != other


def test_it_stops_at_the_time_limit(anneal, tmp_path):
    began = time.monotonic()
    anneal(TINY["steps"], moves=0, time_limit=0.1)
    assert time.monotonic() - began >= 0.1
    assert {path.name for path in tmp_path.iterdir()} == {"instance.json", "output.json"}


def test_it_writes_whole_improvements_while_it_runs(program, tmp_path):
    instance, output = stcvrp.generate("grid", tasks=60, vehicles=5, max_distance=300, seed=5), tmp_path / "out.json"
    stcvrp.write_instance(instance, tmp_path / "in.json")
    makespans = set()
    with subprocess.Popen([program, tmp_path / "in.json", "0", str(AMPLE_TIME), output]) as process:
        try:
            while len(makespans) < 2 and process.poll() is None:
                time.sleep(0.02)
                if output.exists():
                    makespans.add(stcvrp.verify(stcvrp.Solution(**json.loads(output.read_text())), instance).makespan)
            assert process.poll() is None
        finally:
            process.kill()
    assert stcvrp.verify(output, instance).makespan <= min(makespans) < max(makespans)


def test_it_polishes_a_given_solution(anneal):
    instance = stcvrp.generate("random", tasks=100, vehicles=5, max_distance=300, seed=5)
    given = anneal(instance, moves=2000)
    start = {"routes": given.routes, "start_times": given.start_times}
    padded = {key: [[0, *row, 0, 0] for row in rows] for key, rows in start.items()}
    for same in (start, padded, start | {"routes": padded["routes"]}):
        assert anneal(instance, time_limit=0, start=same).makespan <= given.makespan
    assert anneal(instance, time_limit=0).makespan > given.makespan > anneal(instance, 20_000, start=start).makespan


def test_it_reads_any_spelling_of_an_instance(anneal):
    decoys = {"tasks": [[1, 1]], "speed": 1, "deep": [{"vehicles": 1}, [], {}, None, True, -1.5e-7, "}]"]}
    labels = ['"tasks": [[9, 9]], "', "back\\slash\\", "speed \u2222\u5c5c \U0001f69a\n\t/"]
    full = {"source": decoys, "labels": labels, "version": 1, "format": "stcvrp-instance"} | dict(
        reversed(DEMO.items())
    )
    texts = [
        json.dumps(full, separators=(",", ":")),
        json.dumps(DEMO).replace('"tasks"', '"t\\u0061s\\u006Bs"').replace("[30, 40]", "[3.0E+1 , 400e-1 ]"),
        json.dumps(DEMO | {"vehicles": 2.0, "depot": [-0.0, 0.0], "note": ""}),
    ]
    wide = json.dumps(full, indent=1, ensure_ascii=False)
    files = [text.encode() for text in texts] + [
        wide.encode(),
        wide.encode("utf-32"),
        f"\ufeff{wide}".encode("utf-32-be"),
    ]
    files += [save(wide) for name, save in SAVINGS.items() if name != "tabs"] + [SAVINGS["tabs"](json.dumps(DEMO))]
    expected = anneal(stcvrp.Instance(**DEMO)).start_times
    assert [anneal(file).start_times for file in files] == [expected] * len(files)


def changed(**keys):
    return json.dumps({key: value for key, value in (DEMO | keys).items() if value is not None}).encode()


BAD_INSTANCES = [
    (b"", "expected a JSON object"),
    (b"NAME : demo\n", "expected a JSON object"),
    (gzip.compress(changed()), "gzipped"),
    (changed()[:-1], "a closing bracket is missing"),
    (changed()[:5], "a string has no end"),
    (changed() + b"}", "more text"),
    (changed().replace(b"5,", b"5x,"), "misspelt"),
    (changed().replace(b"]]}", b"],]}"), "a value is missing"),
    (changed().replace(b'"speed":', b'"speed"'), "a colon"),
    (changed().replace(b'"speed"', b"speed"), "a key in quotes"),
    (changed().replace(b'"name"', b'"speed"'), '"speed" is missing or repeated'),
    (b'{"a": ' + b"[" * 100_000, "nested too deeply"),
    (changed(tasks=None, source={"tasks": [[1, 1]]}), '"tasks" is missing'),
    (changed(format="stcvrp-solution"), "format:"),
    (changed(version=2), "version:"),
    *((changed(vehicles=count), "vehicles:") for count in (0, 4, 1.5, "2")),
    *((changed(speed=speed), "speed:") for speed in (0, float("nan"), float("inf"))),
    (changed(service_time=-1), "service_time:"),
    (changed(depot=[0]), "depot:"),
    (changed(tasks=[[1, 2], [3, None]]), "tasks:"),
    *((changed(separation=rule), "separation:") for rule in (8, {}, [[1, 8]], [[0, 1], [5, 2]], [[0, -1]], [0, 8])),
]
BAD_STARTS = [
    ([[1, 3], [2]], None, '"start_times" is missing'),
    ([[1, 3, 2]], [[1, 2, 3]], "a list for each vehicle"),
    ([[1, 3], [2]], [[1], [3]], "a time is missing"),
    ([[1, 4], [2]], [[1, 2], [3]], "unknown"),
    ([[1, 2], [2]], [[1, 2], [3]], "repeated"),
    ([[1], [2]], [[1], [3]], "a task is missing"),
    ([[1, 2, 3], []], [[1, 2, 3], []], "no task"),
]


def complaint(program, *arguments):
    outcome = subprocess.run([program, *arguments], capture_output=True, text=True)
    assert (outcome.returncode, outcome.stdout, outcome.stderr.count("\n")) == (2, "", 1)
    return outcome.stderr


def test_a_bad_file_gets_one_message_that_names_it(program, tmp_path):
    good, bad, output = tmp_path / "good.json", tmp_path / "bad.json", tmp_path / "output.json"
    good.write_bytes(changed())
    for content, cause in BAD_INSTANCES:
        bad.write_bytes(content)
        assert re.match(f"{re.escape(str(bad))}: .*{cause}", complaint(program, bad, "0", "0", output)), content[:200]
    for routes, starts, cause in BAD_STARTS:
        bad.write_text(json.dumps({"routes": routes} | ({"start_times": starts} if starts else {})))
        assert re.match(f"{re.escape(str(bad))}: .*{cause}", complaint(program, good, "0", "0", output, bad)), routes
    assert not output.exists()


def test_bad_arguments_get_one_message(program, tmp_path):
    good, nowhere = tmp_path / "good.json", tmp_path / "missing" / "file.json"
    good.write_bytes(changed())
    assert complaint(program).startswith("usage: order_annealer INSTANCE")
    assert "SEED" in complaint(program, good, "one", "0", nowhere)
    assert "TIME_LIMIT" in complaint(program, good, "0", "10s", nowhere)
    assert "out of range" in complaint(program, good, "0", "nan", nowhere)
    assert complaint(program, nowhere, "0", "0", nowhere) == f"{nowhere}: the file cannot be opened\n"
    assert complaint(program, good, "0", "0", nowhere) == f"{nowhere}: the file cannot be written\n"
