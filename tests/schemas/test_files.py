import gzip
import itertools
import os
import tracemalloc
from pathlib import Path
from unittest import mock

import pytest
import vrplib

import stcvrp
from stcvrp import InputError, Solution, read_solution, write_solution
from stcvrp.schemas import read_instance
from stcvrp.schemas.files import numbered_lines, read_text, write_atomic, written_together
from stcvrp.schemas.text import csv_text, file_stem, latex_text, markdown_text
from support import INPUTS, SAVINGS, make


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("name", ["demo.json", "exactly_tight.json", "routes.sol"])
def test_a_file_as_people_save_it_reads_like_a_clean_one(tmp_path, saving, name):
    read = read_instance if name == "demo.json" else read_solution
    (tmp_path / name).write_bytes(SAVINGS[saving]((INPUTS / name).read_text()))
    assert read(tmp_path / name) == read(INPUTS / name)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b'{"routes": [[1]],\n}', r"line \d, column \d+: not valid JSON"),
        (b'{"routes": [[1]], "routes": [[2]]}', "'routes' appears twice"),
        (b"[" * 200_000, "nested"),
        (b'{"routes": [[1]], "x": ' + b"[" * 100 + b"]" * 100 + b"}", "nested"),
        (b'{"routes": [[1]], "start_times": [[NaN]]}', r"start_times\[0\]\[0\]: numbers must be finite"),
        (b'{"routes": [[' + b"9" * 5000 + b"]]}", "thousands of digits"),
        (b'{"routes": [[1.5]]}', r"routes\[0\]\[0\]: expected a whole number, found 1.5"),
        (b"[[1, 3], [2]]", "expected a JSON object"),
        (b'{"method": "caf\xe9"}', "line 1: this is not UTF-8"),
        (b"Route #1: 1 x", "line 1: 'x' is not a whole number"),
        (b"Route #1: 1\nRoute #1: 2", "line 2: Route #1 appears twice"),
        (b"Route #1: 1\nRoute #2: 2\nStart #1: 5", "route 2 needs both"),
        (b"Route #1: 1\nRoute 2 3", "line 2"),
    ],
    ids=range(14),
)
def test_an_unreadable_solution_gets_one_clear_message(tmp_path, content, message):
    (tmp_path / "s.json").write_bytes(content)
    with pytest.raises(InputError, match=f"s.json.*{message}"):
        read_solution(tmp_path / "s.json")


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "big.json").open("wb") as file:
        file.truncate(256 * 2**20 + 1)
    with pytest.raises(InputError, match="limit of 256 MB"):
        read_solution(tmp_path / "big.json")


def test_a_reads_memory_follows_the_file():
    tracemalloc.start()
    read_text(INPUTS / "demo.json")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**20


def test_gzip_is_read_within_the_limit_once_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr("stcvrp.schemas.files.MAX_FILE_BYTES", 2**20)
    (path := tmp_path / "a.gz").write_bytes(gzip.compress(b"a" * 2**20))
    assert read_text(path) == "a" * 2**20
    for content, words in [
        (gzip.compress(b"a" * 2**21), "unpacked.*limit of 1 MB"),
        (path.read_bytes()[:99], "damaged"),
    ]:
        path.write_bytes(content)
        with pytest.raises(InputError, match=words):
            read_text(path)


def test_lines_keep_their_numbers():
    assert list(numbered_lines("\n a b \n\t\n\nc\nd\n")) == [(2, "a b"), (5, "c"), (6, "d")]


@pytest.mark.parametrize("name", ["new/", "new/.", "new.json/", "new/more/.."])
def test_a_folders_name_never_becomes_a_file(cli, tmp_path, name):
    with pytest.raises(InputError, match="this is a folder"):
        write_atomic(f"{tmp_path}/{name}", "text")
    code, _, err = cli("stcvrp-gen", "derive", "G6_2k_30d", "-o", f"{tmp_path}/{name}")
    assert (code, err) == (2, f"error: {tmp_path}/{name}: this is a folder. Give a file name.\n")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    "command",
    [
        "stcvrp solve G6_2k_30d -o",
        "stcvrp solve G6_2k_30d --plot",
        "stcvrp bound G6_2k_30d -o",
        "stcvrp fleet G6_2k_30d --vehicles 2 -o",
        "stcvrp model G6_2k_30d -o",
        "stcvrp plot G6_2k_30d -o",
        "stcvrp retime s.json -o",
        "stcvrp timetable s.json -o",
        "stcvrp-gen grid --tasks 4 --vehicles 2 --rule none -o",
        "stcvrp-gen points a.csv --vehicles 2 --rule none -o",
        "stcvrp-verify s.json --plot",
    ],
)
def test_no_command_writes_a_file_in_place_of_a_new_folder(cli, tmp_path, command):
    code, _, err = cli(*command.split(), f"{tmp_path}/new/")
    assert (code, "this is a folder" in err, list(tmp_path.iterdir())) == (2, True, [])


def test_sol_text_keeps_exact_times_and_vrplib_reads_it(tmp_path):
    solution = Solution(instance="demo", routes=[[1, 3], [2]], start_times=[[10, 0.1 + 0.2], [14.8]], makespan=55.6)
    write_solution(solution, tmp_path / "s.sol")
    assert read_solution(tmp_path / "s.sol") == solution
    theirs = vrplib.read_solution(tmp_path / "s.sol")
    assert (theirs["routes"], theirs["cost"]) == ([[1, 3], [2]], 55.6)


def test_a_failed_write_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    write_atomic(tmp_path / "a.json", "old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="cannot write it: no space left"):
        write_atomic(tmp_path / "a.json", "new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.json", "old")]


def test_users_text_stays_text():
    assert [csv_text(text) for text in ("=1+1", " @a", "T169")] == ["'=1+1", "' @a", "T169"]
    assert [file_stem(text) for text in ("../../x", "CON", "")] == ["x", "_CON", "unnamed"]
    assert markdown_text("a|[b](c)<i>\nG6_2k") == r"a\|\[b\](c)&lt;i&gt;\\nG6_2k"
    assert latex_text(r"a_b\input") == r"a\_b\textbackslash{}input"
    assert latex_text("é--炮") == r"é-\kern0pt-\textless{}U+70AE\textgreater{}"


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def failing(function, at, error):
    calls = itertools.count(1)

    def stand_in(*args):
        if next(calls) == at:
            raise error
        return function(*args)

    return stand_in


@pytest.mark.parametrize("has_links", [True, False])
@pytest.mark.parametrize("at", [1, 2, 3])
@pytest.mark.parametrize("error", [OSError(28, "No space left on device"), KeyboardInterrupt()])
@pytest.mark.parametrize(("owner", "step"), [(os, "fsync"), (Path, "replace")])
def test_files_that_belong_together_are_all_replaced_or_none(tmp_path, monkeypatch, owner, step, error, at, has_links):
    def write_all():
        with written_together():
            for name in "abc":
                write_atomic(tmp_path / name, "new")

    for name in "ac":
        write_atomic(tmp_path / name, "old")
    monkeypatch.setattr(owner, step, failing(getattr(owner, step), at, error))
    if not has_links:
        monkeypatch.setattr(os, "link", mock.Mock(side_effect=PermissionError))
    with pytest.raises((InputError, KeyboardInterrupt)) as failure:
        write_all()
    assert failure.type is KeyboardInterrupt or str(failure.value).startswith(str(tmp_path / "abc"[at - 1]))
    assert contents(tmp_path) == {"a": b"old", "c": b"old"}
    write_all()
    assert contents(tmp_path) == dict.fromkeys("abc", b"new")


def test_a_plan_that_cannot_be_written_leaves_the_old_plan_with_its_instance(tmp_path, monkeypatch):
    def plan(tasks):
        solution = Solution(routes=[list(range(1, len(tasks) + 1))])
        return stcvrp.Plan(make(tasks, 1), solution, None, None, 1, 0.0, False)

    stcvrp.write_plan(plan([(1, 1)]), tmp_path / "plan.json")
    before = contents(tmp_path)
    monkeypatch.setattr(os, "fsync", failing(os.fsync, 3, OSError(28, "No space left on device")))
    with pytest.raises(InputError, match=r"plan\.json: cannot write it"):
        stcvrp.write_plan(plan([(1, 1), (2, 2)]), tmp_path / "plan.json")
    assert contents(tmp_path) == before


@pytest.mark.parametrize("command", ["stcvrp export tiny", "stcvrp-gen suite --suite Tiny"])
def test_a_full_disk_leaves_no_part_of_a_set_of_files(cli, tmp_path, monkeypatch, command):
    monkeypatch.setattr(os, "fsync", failing(os.fsync, 4, OSError(28, "No space left on device")))
    code, _, err = cli(*command.split(), "-o", tmp_path)
    assert (code, contents(tmp_path)) == (2, {})
    assert f"{tmp_path / 'G9_2k_30d.json'}: cannot write it: no space left" in err


@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_a_model_that_is_cut_short_in_the_temporary_folder_is_not_written(tmp_path, name):
    resource = pytest.importorskip("resource")
    stcvrp.write_model("G6_2k_30d", tmp_path / name)
    before, limits = contents(tmp_path), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2000, limits[1]))
    try:
        with pytest.raises(InputError, match="cannot write a temporary file here"):
            stcvrp.write_model("G6_2k_30d", tmp_path / name)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert contents(tmp_path) == before
